contract_values:
  about: Best estimate of each contract in force
  private: true
  columns:
    row: integer | The contract's row in `individuals`
    line: integer | Its line in the file
    life: money | Best estimate of death and survival cover
    health: money | Best estimate of disability cover
    contract_id: text? | Its identifier

model_points:
  about: Contracts summed by segment, year of age, band of duration, year of term and response to the shocks; a group may be one person
  private: true
  columns:
    treaty: text | The treaty whose part this is; empty for the gross book
    business: text | contracts (in force), or new (written in the last twelve months, as at their start)
    segment: text? | The segment
    age: integer | Age in months, at the middle of the year of age
    months: number | Mean months to the contract's boundary
    claim_months: number | Mean months for which a claim can be paid
    response: integer | One bit for each shock that raises these contracts' provisions
    contracts: number | Number of contracts
    waived_premium: money | A year's premiums that stop in claim
    premium: money | A year's other premiums
    disability: money | A year's disability benefits
    death: money | Level death benefits
    instalment: money | A year's instalments of the loans that are repaid on death
    loan_force: rate | The loans' mean force of interest
    survival: money | Survival benefits
    surrender: money | Surrender values today
    surrender_share: rate | Mean share of the survival benefit that they reach
    life_share: rate | Life's mean share of premiums and expenses
    health_value: money | Exact value of the disability benefits and their handling
    life_value: money | Exact value of the death and survival benefits
    premium_value: money | Exact value of the premiums, with those unearned today, less commission
    expense_value: money | Exact value of the expenses for each contract
    value: money | Exact best estimate
    duration: number | Mean months since issue; 0 where no rate depends on them
    in_claim: integer | 1 for contracts whose life is in claim or transferred
    transferred: integer | 1 for those whose life is transferred
    days_open: number | Their claims' mean days since onset; for transferred claims, days paid where the terms need them
    wait: number | Their claims' mean days from onset to benefit
    on_balance: rate | Share of the premiums that follows the loans' balance
    anniversary: number | Mean months to the next anniversary, as far as the premiums depend on them
    months_paid: number | Mean months for which premiums are already paid
    renewal_health_value: money | What one more year of cover would add to health_value; 0 unless the contracts are renewable
    renewal_life_value: money | The same for life_value
    renewal_premium_value: money | The same for premium_value, at today's premiums unless the terms move them
    renewal_expense_value: money | The same for expense_value

book_charges:
  about: The charges that the model points stand for, with those of a year's new business
  private: true
  keys: [treaty, view, module, scenario, business]
  columns:
    treaty: text | As in model_points
    view: text | As in charges
    module: text | As in charges
    scenario: text | As in charges
    business: text | contracts, new, claims or unreported
    amount: money | The loss

book_cash_flows:
  about: The cash flows that the model points stand for, with those of a year's new business
  private: true
  columns:
    treaty: text | As in model_points
    business: text | As in book_charges
    module: text | As in cash_flows
    kind: text | As in cash_flows
    time: number | As in cash_flows
    amount: money | As in cash_flows

book_volumes:
  about: The volumes that the model points stand for, with those of a year's new business
  private: true
  keys: [treaty, business, measure]
  columns:
    treaty: text | As in model_points
    business: text | As in book_charges
    measure: text | As in volumes
    amount: number | As in volumes

split_charges:
  about: The life charges of the contracts that have both life and health cover, in the standard view
  keys: [module, scenario]
  columns:
    module: text | As in charges
    scenario: text | As in charges
    amount: money | The loss; a gain is negative

deferred_shock:
  about: What the recovery shock inside deferred periods adds to the standard income protection charge; one row
  columns:
    amount: money | The charge
    added: money | The part of it that comes from more claims outlasting their deferred period

recovery_step:
  about: The income protection charge when the recovery shock applies to monthly or to yearly rates
  keys: [step]
  columns:
    step: text | month or year
    adopted: boolean | Whether the study uses this step
    amount: money | The charge under the standard shocks
    usp: money? | The charge under the insurer's own shocks, calibrated on this step

segments:
  about: The best estimate by the bases' segments. A segment of under ten rows is pooled, so that no person shows.
  keys: [business, segment]
  columns:
    business: text | contracts (in force), claims (in payment) or unreported
    segment: text? | The segment; empty for those pooled, and for rows without one
    count: integer | Contracts or claims valued, or claims expected
    best_estimate: money | Their best estimate

ceded_charges:
  about: Losses under each shock of the part that each treaty takes contract by contract, before its commission and margin
  keys: [treaty, view, module, scenario, business]
  columns:
    treaty: text | The treaty's name
    view: text | As in charges
    module: text | As in charges
    scenario: text | As in charges
    business: text | As in charges
    amount: money | As in charges

ceded_cash_flows:
  about: Expected cash flows of the part that each treaty takes contract by contract, before its commission and margin
  keys: [treaty, business, module, kind, time]
  columns:
    treaty: text | The treaty's name
    business: text | As in cash_flows
    module: text | As in cash_flows
    kind: text | As in cash_flows
    time: number | As in cash_flows
    amount: money | As in cash_flows

ceded_volumes:
  about: Measures of the size of the part that each treaty takes contract by contract, before its commission and margin
  keys: [treaty, business, measure]
  columns:
    treaty: text | The treaty's name
    business: text | As in volumes
    measure: text | As in volumes
    amount: number | As in volumes
