# Tables to which several stages add rows. A reader sees the rows of all of them.
notes:
  about: Every fallback, warning and remark of the run
  columns:
    stage: text | The stage that made the note
    level: text | fallback (something stood in for what was missing), warning or info
    message: text | The note
    cost: money? | The amount at stake, where it can be told
    code: text | The kind of note, such as valuation.unreported. It stays the same when the wording changes
    figures: text | The note's figures by name, in JSON
    headline: text? | For a note that can reach the board, the entry of the catalogues that says it in one sentence

charges:
  about: Loss of own funds under each shock of the standard formula, by business, before aggregation
  keys: [view, module, scenario, business]
  columns:
    view: text | standard, or usp where the insurer's own shocks give another figure
    module: text | The sub-module, such as life.lapse or health.slt.disability
    scenario: text | up, down or mass for lapse; income, medical_up or medical_down for health disability; otherwise shock
    business: text | contracts, claims, unreported, medical or pmi
    amount: money | The loss; a gain is negative

best_estimate:
  about: Present value of each kind of cash flow; the amounts add up to the best estimate
  keys: [business, module, kind]
  columns:
    business: text | contracts (in force), claims (in payment), unreported (claims not yet on file), medical or pmi
    module: text | life, health (SLT) or nslt
    kind: text | premium, expense, disability, death, survival, annuity, surrender or medical
    amount: money | Present value; what the insurer pays is positive, and premiums are negative

cash_flows:
  about: Expected cash flows of the business in force, whose present value is the best estimate
  keys: [business, module, kind, time]
  columns:
    business: text | As in best_estimate
    module: text | As in best_estimate
    kind: text | As in best_estimate
    time: number | Years from the valuation date to the payment
    amount: money | Undiscounted; what the insurer pays is positive

volumes:
  about: Measures of each business's size, for operational risk, the MCR and the plan
  keys: [business, measure]
  columns:
    business: text | contracts, claims, unreported, medical or pmi
    measure: text | count, annual_premium, capital_at_risk, or another that the business names
    amount: number | The measure's value

curve:
  about: The risk-free curve in use
  keys: [maturity]
  columns:
    maturity: number | Years
    rate: rate | Annual spot rate
