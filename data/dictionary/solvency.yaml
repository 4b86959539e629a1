# The solvency position.
basic_curve:
  about: The risk-free curve without the volatility adjustment, for the risk margin and the shocks to rates
  keys: [maturity]
  columns:
    maturity: number | Years
    rate: rate | Annual spot rate

headline:
  about: The figures that a run prints
  keys: [rank]
  columns:
    rank: integer | Order of printing
    label: text | The figure's name
    view: text? | standard, usp or own, where the figure depends on the view
    value: number | The figure
    unit: text | money, or ratio (1.5 is 150%)
    caveat: text? | What must be read with the figure

scr:
  about: The solvency capital requirement and its modules, each parent before its parts
  keys: [view, module]
  columns:
    view: text | standard (the law), usp (with the insurer's own shocks) or own (with the models and the insurer's own risks as well)
    module: text | The module; interest, lapse and health disability also have a row for each scenario, as in life.lapse.mass, and each own risk has one, as in own_risks.cyber
    parent: text? | The module of which it is a part
    label: text | Its name in words
    amount: money | The charge; the adjustment is not positive
    source: text | computed, supplied (by the study), model (adopted), none (no such exposure) or missing (counted as 0)
    lacks: text? | What the figure leaves out, in words

scr_gaps:
  about: What the SCR of the standard view leaves out
  private: true
  columns:
    module: text? | A module that counts as zero; empty for a business that has no value
    label: text | The module or the business, in words

unvalued:
  about: Business that the study shows to exist and that could not be valued
  private: true
  keys: [label]
  columns:
    label: text | The business, in words

scr_allocation:
  about: The SCR allocated by Euler's rule; the rows of one depth, with the undivided rows above it, add up to the SCR
  keys: [view, module]
  columns:
    view: text | As in scr
    module: text | As in scr
    label: text | Its name in words
    depth: integer | 1 for market, life, health, operational and their like; 2 and 3 for their parts
    divided: boolean | Whether its parts have rows; the undivided rows add up to the SCR
    standalone: money | The charge before diversification
    allocated: money | Its contribution to the SCR
    share: rate | That contribution as a share of the SCR

own_adoptions:
  about: From the usp view to the own view, one model or own risk at a time; the effects add up to the difference in the SCR
  keys: [model]
  columns:
    model: text | predictive_shocks, medical_index, pmi, dependence, whole_contracts, or an own risk as in scr
    label: text | What is adopted, in words
    adopted: boolean | Whether it is adopted, by the study or by default
    replaced: money | The figure before this step; for whole_contracts, the basic SCR
    amount: money | The model's figure or the risk's charge, net of treaties
    effect: money | Change in the SCR that was taken, after the adoptions above
    indicated: money | The change that the model asks for, taken or not
    taken: boolean | Whether the view holds it - it is adopted, and is no credit from a model in doubt
    doubt: text? | Why the model is in doubt, as a clause that follows its name
    stated: boolean | Whether the study itself adopts it; one that is adopted and not stated is orsaflow's default

own_risk_losses:
  about: What the stress of each own risk costs just after it strikes, before tax
  private: true
  keys: [risk]
  columns:
    risk: text | Its name in own.risks
    description: text | What the stress changes, in words
    loss: money | The fall in assets and recoverables less the best estimate; a gain is negative
    risk_margin: money | The rise in the risk margin
    wording: text | The description as a message in JSON, which the report translates

own_risks:
  about: The risks that the standard formula omits and the own view adds; amounts are before tax
  keys: [risk]
  columns:
    risk: text | Its name in own.risks
    label: text | Its name in words
    stress: text? | The stress that measures it; empty where the study states an amount
    description: text? | What that stress changes, in words
    loss: money? | The loss of basic own funds just after it strikes, with the risk margin held still; a gain is negative
    risk_margin: money? | The rise in the risk margin under the stress, which the loss leaves out
    charge: money? | The stated amount, or the loss and at least 0; empty where the stress could not be valued
    correlation: number | With the basic SCR
    allocated: money? | Its contribution to the own view's SCR, as in scr_allocation
    wording: text? | The description as a message in JSON, which the report translates

formula_fit:
  about: The standard formula against the insurer's models, risk by risk
  keys: [risk, method]
  columns:
    risk: text | The risk
    label: text | Its name in words
    method: text? | The model; empty where none covers the risk
    standard: money | The standard formula's figure, net of treaties but for trend; for dependence, with the own view's shocks
    model: money? | The model's figure
    gap: money? | Model less standard
    relative_gap: rate? | The gap as a share of the standard figure; empty where that is 0
    threshold: rate | The insurer's threshold for a significant gap
    exceeds: boolean? | Whether the gap, in either direction, exceeds the threshold
    standing: text? | counted (the own view holds the model's figure), not_counted, or superseded (it holds another method's for this risk)

balance_sheet:
  about: The balance sheet and own funds by tier; only the technical provisions where the study gives no assets
  keys: [item]
  columns:
    item: text | assets, recoverables, deferred_tax_asset, best_estimate, risk_margin, other_liabilities, deferred_tax_liability (where computed), foreseeable_dividends, adjustments, own_funds, or a tier of own funds
    label: text | Its name in words
    amount: money | Its value; a liability is positive, and so are recoverables that are an asset
    source: text | computed or supplied
    eligible_scr: money? | For a tier, the amount that may cover the standard SCR
    eligible_mcr: money? | For a tier, the amount that may cover the MCR

position:
  about: Solvency on the valuation date. The risk margin, and so basic own funds, and the MCR are the standard view's.
  keys: [view]
  columns:
    view: text | As in scr
    rules: text | The rule set's title
    scr: money | Solvency capital requirement
    own_funds: money? | Own funds eligible to cover it; empty where the study gives no assets
    ratio: rate? | Those own funds over the SCR
    appetite: rate | The lowest ratio that the board accepts
    surplus: money? | Eligible own funds above the appetite times the SCR
    linear_mcr: money | The MCR before its floors and cap
    absolute_mcr: money | Its absolute floor
    mcr: money | Minimum capital requirement
    mcr_own_funds: money? | Own funds eligible to cover it
    mcr_ratio: rate? | Those own funds over the MCR
    lacks: text? | What the SCR leaves out, in words

mcr_notional:
  about: The MCR by activity. A composite has two rows, the notional MCRs of Art. 252; any other insurer has one, its MCR.
  keys: [activity]
  columns:
    activity: text | life or non_life
    authorisation: text | life, non_life or composite
    stated: boolean | Whether position.authorisation states it; otherwise it is the prudent reading of the business
    medical_expense_provisions: money | Best estimate of NSLT medical expense; like the next five, net and at least 0
    medical_expense_premiums: money | Its premiums written in the last 12 months
    income_protection_provisions: money | Best estimate of NSLT income protection
    income_protection_premiums: money | Its premiums written in the last 12 months
    life_provisions: money | Best estimate of the activity's life and SLT health obligations
    capital_at_risk: money | Their capital at risk
    linear_non_life: money | The linear formula's component for the NSLT obligations
    linear_life: money | Its component for the life and SLT health obligations
    linear: money | The sum of both
    scr: money | The standard SCR, shared between the activities in proportion to that sum
    cap: money | 45% of that SCR
    floor: money | 25% of it
    combined: money | The linear MCR, held between the floor and the cap
    absolute_floor: money | The activity's absolute floor
    mcr: money | The higher of the last two
    life_provisions_after_default: money | As life_provisions, with the reinsurers' expected default, as S.28.02 has it

risk_margin:
  about: The risk margin, year by year; the costs add up to it
  keys: [year]
  columns:
    year: integer | Years from the valuation date
    scr: money | SCR of the reference undertaking, which runs the business off
    cost: money | Present value of the cost of holding that SCR for the year

volatility_adjustment:
  about: The volatility adjustment in use, and the insurer's own by the 2027 rules where the study gives the spread
  keys: [source]
  columns:
    source: text | eiopa (its workbook), stated (by the study) or none
    used: rate | The adjustment in the curve in use
    effect: money | What it adds to the gross best estimate; usually negative
    spread: rate? | The risk-corrected spread, as the study states it
    notional: rate? | 85% of it; like the rest, empty without the spread or without holdings
    assets_fall: money? | Fall in the bonds and loans in the insurer's currency, on the curve with that notional adjustment
    best_estimate_fall: money? | Fall in the gross best estimate on that curve
    sensitivity_ratio: rate? | The credit spread sensitivity ratio, which is the first over the second, between 0 and 1
    own: rate? | The insurer's own adjustment, which is 85% of that ratio times the spread
    own_effect: money? | What that would add to the gross best estimate

rate_sensitivity:
  about: The gross best estimate, before adjustments, under other curves
  keys: [scenario]
  columns:
    scenario: text | base, up, down (the standard formula's shocks), plus_100bp, minus_100bp or no_volatility_adjustment
    label: text | The curve in words
    best_estimate: money | The best estimate
    change: money | Change from the base; a rise is a loss, before any change in assets

judgement_effects:
  about: What each subject's choices do, as the change if the alternative were taken
  private: true
  keys: [judgement, module]
  columns:
    judgement: text | The choice's name
    label: text | The choice made, in words
    alternative: text | The other choice, in words
    best_estimate: money? | Change in the best estimate
    scr: money? | Change in the SCR, where no module is given
    view: text? | own, if only the own view changes; otherwise standard
    module: text? | A shock, as in scr
    charge: money? | Change in the gross loss under that shock
    wording: text? | The label as a message in JSON, which the report translates; empty where the label is a fixed text

key_judgements:
  about: The choices that move the ratio, each with the position under its alternative
  keys: [judgement]
  columns:
    judgement: text | The choice's name
    rank: integer | 1 for the choice that moves the ratio most
    label: text | The choice made, in words
    alternative: text | The other choice, in words
    view: text | standard, or own where only the own view changes
    own_funds: money | Eligible own funds under the alternative
    scr: money | The SCR under the alternative
    ratio: rate | The ratio under the alternative
    change: rate | That ratio less today's in the same view
    wording: text? | The label as a message in JSON, which the report translates; empty where the label is a fixed text

supplied_charges:
  about: Each charge that the study supplies, beside the computed one; both are before adjustments
  keys: [module]
  columns:
    module: text | As in scr
    label: text | Its name in words
    supplied: money | The study's figure, which stands
    computed: money? | The computed one, where the study has the data; without holdings, interest is by the assets' duration

deferred_tax:
  about: The adjustment for the loss-absorbing capacity of deferred taxes, in the standard view
  columns:
    loss: money | The basic SCR plus operational risk
    tax_rate: rate | The rate at which a loss saves tax
    cap: money | The tax on the whole loss
    capacity: money | The net deferred tax liability, plus the tax on demonstrated future profits
    adjustment: money | The lesser of those two, negated, or the supplied figure
    liability: money | The net deferred tax liability, stated or computed
    asset: money | The net deferred tax asset that is computed, as far as future profits support it
    losses: money | What the tax balance sheet leaves to deduct from future profits, before tax
    future_profits: money | The stated future profits, less those that support the asset

tax_gap:
  about: The balance sheet against that for tax, where the study gives one. Deferred tax is the rate times the sum of the gaps.
  keys: [item]
  columns:
    item: text | assets, technical_provisions (net of reinsurance, with the risk margin), other_liabilities or losses
    label: text | Its name in words
    solvency_value: money | Its value for solvency; a liability is negative
    tax_value: money | Its value for tax
    gap: money | The first less the second, which is positive if it is still to be taxed

provisions:
  about: The best estimate by business, with the totals that tie the valuation to the balance sheet
  keys: [item]
  columns:
    item: text | A business, adjustments or recoverables; or the total disability, long_term, gross or net
    label: text | Its name in words
    amount: money | Its value; a liability is positive
    total: boolean | Whether it is the sum of the other rows above it

treaties:
  about: Each reinsurance treaty on the valuation date
  keys: [treaty]
  columns:
    treaty: text | Its name
    kind: text | quota_share, surplus or excess
    description: text | Its terms in words
    credit_step: integer? | The reinsurer's credit quality step; empty if unrated
    recoverables: money | Ceded benefits and commission less ceded premiums, after expected default
    expected_default: money | The loss expected from the reinsurer's default
    mitigation: money | Underwriting capital without the treaty, less that with it
    loss_given_default: money | As the default module takes it
    probability: rate | The reinsurer's probability of default within a year
    wording: text | The description as a message in JSON, which the report translates

recoverables:
  about: Each treaty's recoverables by business, after expected default
  keys: [treaty, business]
  columns:
    treaty: text | As in treaties
    business: text | As in volumes
    amount: money | Positive when an asset

adjustments:
  about: The amounts booked by judgement
  keys: [adjustment]
  columns:
    adjustment: text | Its name
    target: text | own_funds, a provision or a module of the SCR
    label: text | The target in words
    amount: money | What is added to the target
    reason: text | Why
    owner: text | Who answers for it
    expires: date | The last valuation date on which it may be used

adjustment_effects:
  about: The main figures of the standard view, without and with the adjustments
  keys: [figure]
  columns:
    figure: text | best_estimate, risk_margin, scr, mcr, own_funds or ratio
    label: text | Its name in words
    unit: text | money, or ratio (1.5 is 150%)
    without: number? | Its value without any adjustment
    with_adjustments: number? | Its value as reported
