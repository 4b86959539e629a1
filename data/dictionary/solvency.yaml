# The solvency position and its outlook.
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
    view: text | standard (the law), usp (with the insurer's own shocks) or own (with the models adopted as well)
    module: text | The module; lapse and health disability also have a row for each scenario, as in life.lapse.mass
    parent: text? | The module of which it is a part
    label: text | Its name in words
    amount: money | The charge; the adjustment is not positive
    source: text | computed, supplied (by the study), model (adopted), none (no such exposure) or missing (counted as 0)
    lacks: text? | What the figure leaves out, in words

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
  about: From the usp view to the own view, one model at a time; the effects add up to the difference in the SCR
  keys: [model]
  columns:
    model: text | medical_index, pmi or dependence
    label: text | What is adopted, in words
    adopted: boolean | Whether the study adopts it
    replaced: money | The figure in the usp view
    amount: money | The model's figure
    effect: money | Change in the SCR, after the adoptions above; 0 if not adopted

formula_fit:
  about: The standard formula against the insurer's models, risk by risk
  keys: [risk, method]
  columns:
    risk: text | The risk
    label: text | Its name in words
    method: text? | The model; empty where none covers the risk
    standard: money | The standard formula's figure
    model: money? | The model's figure
    gap: money? | Model less standard
    relative_gap: rate? | The gap as a share of the standard figure; empty where that is 0
    threshold: rate | The insurer's threshold for a significant gap
    exceeds: boolean? | Whether the gap, in either direction, exceeds the threshold

balance_sheet:
  about: The balance sheet and own funds by tier; only the technical provisions where the study gives no assets
  keys: [item]
  columns:
    item: text | assets, best_estimate, risk_margin, other_liabilities, own_funds, or a tier of own funds
    label: text | Its name in words
    amount: money | Its value; a liability is positive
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

risk_margin:
  about: The risk margin, year by year; the costs add up to it
  keys: [year]
  columns:
    year: integer | Years from the valuation date
    scr: money | SCR of the reference undertaking, which runs the business off
    cost: money | Present value of the cost of holding that SCR for the year

rate_sensitivity:
  about: The best estimate under other curves
  keys: [scenario]
  columns:
    scenario: text | base, up, down (the standard formula's shocks), plus_100bp, minus_100bp or no_volatility_adjustment
    label: text | The curve in words
    best_estimate: money | The best estimate
    change: money | Change from the base; a rise is a loss, before any change in assets

projection:
  about: Solvency over the plan in the standard view, without a stress and under each
  keys: [scenario, year]
  columns:
    scenario: text | base, or the stress's name
    year: integer | Years from the valuation date; under a stress, year 0 is just after it strikes
    date: date | The date
    rules: text | The rule set applied, current or 2027
    assets: money | Total assets
    best_estimate: money | Best estimate
    risk_margin: money | Risk margin
    basic_own_funds: money | Assets less technical provisions and other liabilities
    profit: money | The year's gain in basic own funds, after tax and before the dividend
    dividend: money | Dividend paid at the year's end
    own_funds: money | Own funds eligible to cover the SCR
    scr: money | Solvency capital requirement
    mcr: money | Minimum capital requirement
    ratio: rate? | Eligible own funds over the SCR; empty where the SCR is 0
    mcr_ratio: rate? | Own funds eligible to cover the MCR, over the MCR

projection_modules:
  about: The main modules of the SCR over the plan, without a stress
  keys: [year, module]
  columns:
    year: integer | As in projection
    module: text | As in scr
    amount: money | The charge

rule_change:
  about: Each year of the plan under both rule sets, with the same assets and business
  keys: [year, rules]
  columns:
    year: integer | As in projection
    rules: text | current or 2027
    applied: boolean | Whether the projection uses this set in this year
    risk_margin: money | Risk margin
    own_funds: money | Own funds eligible to cover the SCR
    scr: money | Solvency capital requirement
    mcr: money | Minimum capital requirement
    ratio: rate? | Eligible own funds over the SCR

stresses:
  about: Each stress, with its effect at once and at its worst over the plan
  keys: [scenario]
  columns:
    scenario: text | base, or the stress's name
    description: text | Its changes in words
    own_funds: money | Eligible own funds just after it strikes
    scr: money | The SCR then
    ratio: rate? | The ratio then
    change: rate? | That ratio less today's
    lowest_ratio: rate? | The lowest ratio over the plan
    lowest_year: integer? | The year of that ratio
    status: text | At the lowest ratio, within_appetite, below_appetite or below_scr; below_mcr if the MCR is ever breached

reverse_stresses:
  about: The size at which each stress takes the ratio, just after it strikes, to a target
  keys: [scenario, target]
  columns:
    scenario: text | The stress's name
    target: text | appetite, or scr for 100%
    target_ratio: rate | The target
    outcome: text | reached, not_reached (even at the largest size tried, which the row describes) or already_below
    multiple: number? | Where reached, the multiple of the stress that does it
    size: rate? | Where reached by a stress of one risk, the value of its setting
    description: text | The changes in words
    ratio: rate? | The ratio under those changes
