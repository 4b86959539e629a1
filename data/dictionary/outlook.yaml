# Solvency over the plan and under stress.
projection:
  about: Solvency over the plan in the standard view, without a stress and under each, before management actions
  keys: [scenario, year]
  columns: &projection
    scenario: text | base, or the stress's name
    year: integer | Years from the valuation date; under a stress, year 0 is just after it strikes
    date: date | The date
    rules: text | The rule set applied, current or 2027
    assets: money | Total assets, without recoverables
    best_estimate: money | Best estimate, less recoverables
    risk_margin: money | Risk margin
    basic_own_funds: money | Assets less technical provisions, other liabilities, net deferred tax and foreseeable dividends
    profit: money | The year's gain in basic own funds, after tax and before the dividend
    dividend: money | Dividend paid at the year's end, apart from position.foreseeable_dividends
    own_funds: money | Own funds eligible to cover the SCR
    scr: money | Solvency capital requirement
    mcr: money | Minimum capital requirement
    ratio: rate? | Eligible own funds over the SCR; empty where the SCR is 0
    mcr_ratio: rate? | Own funds eligible to cover the MCR, over the MCR

projection_tax:
  about: Tax over the plan, without a stress and under each, before management actions
  keys: [scenario, year]
  columns:
    scenario: text | As in projection
    year: integer | As in projection
    pre_tax_profit: money | The year's gain in basic own funds before tax; 0 in year 0
    tax_paid: money | Tax paid on it, after the losses carried forward
    deferred_tax_liability: money | The net deferred tax liability that is left
    deferred_tax_asset: money | The net deferred tax asset; 0 without a tax balance sheet
    losses_carried: money | Losses that have had no relief yet, before tax
    planned_profits: money? | The plan's profits before tax over the horizon, in year 0 less the part of the stress's loss that released deferred tax; empty where the study's figure is not tested
    future_profits: money | The future profits that count in the tax adjustment
    adjustment: money | The adjustment to the SCR for the loss-absorbing capacity of deferred taxes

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
  about: Each stress, with its effect at once and at its worst over the plan, before management actions
  keys: [scenario]
  columns:
    scenario: text | base, or the stress's name
    kind: text | base; stress; mitigation, for a quota share alone; or decision, for prices, sales, renewals and trades, alone or with a quota share
    description: text | Its changes in words
    own_funds: money | Eligible own funds just after it strikes
    scr: money | The SCR then
    ratio: rate? | The ratio then
    change: rate? | That ratio less today's
    lowest_ratio: rate? | The lowest ratio over the plan
    lowest_year: integer? | The year of that ratio
    status: text | At the lowest ratio, within_appetite, below_appetite or below_scr; below_mcr if the MCR is ever breached
    wording: text | The description as a message in JSON, which the report translates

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
    wording: text | The description as a message in JSON, which the report translates

projection_cash:
  about: The cash that each year of the plan brings in, without a stress and apart from the investments
  keys: [year, item]
  columns:
    year: integer | As in projection
    item: text | premiums, benefits, expenses, reinsurance, other, tax or dividends
    amount: money | Negative if paid out

plan_results:
  about: The result of each year of the plan, without a stress. A cost is negative, and the items add up to the profit
  keys: [year]
  columns:
    year: integer | As in projection, from 1
    premiums: money | Premiums received, before reinsurance
    claims: money | Benefits paid, with maturities and surrenders, on the same footing
    expenses: money | Expenses, commission and the cost of acquisition
    reinsurance: money | Cash received from the treaties, less cash paid to them
    provisions: money | The fall in the best estimate and the risk margin, net of recoverables
    investment_and_other: money | The return on assets, less the cost of other liabilities, with plan.other_profit
    tax: money | Tax paid, and the change in deferred tax
    profit: money | As in projection
    unasked: text? | fall or jump, where the life and SLT health premiums move by more than plan.new_business explains

stress_modules:
  about: The modules of the standard SCR just after each stress, before management actions
  keys: [scenario, module]
  columns:
    scenario: text | As in stresses
    module: text | As in scr
    amount: money | The charge

managed_projection:
  about: Solvency over the plan after management actions, where the study has some
  keys: [scenario, year]
  columns: *projection

managed_stresses:
  about: Each stress after management actions, where the study has some
  keys: [scenario]
  columns:
    scenario: text | As in stresses
    actions: text? | The names of the actions taken
    ratio: rate? | The ratio just after the stress and any action taken at once
    lowest_ratio: rate? | The lowest ratio over the plan
    lowest_year: integer? | The year of that ratio
    status: text | As in stresses

actions_taken:
  about: Each management action that a stress sets off
  keys: [scenario, action, year]
  columns:
    scenario: text | As in stresses
    action: text | The action's name
    year: integer | As in projection
    description: text | What is done, in words
    ratio_before: rate? | The ratio just before
    ratio_after: rate? | The ratio just after; a cut in new business shows only in later years
    wording: text | The description as a message in JSON, which the report translates

alternatives:
  about: The plan and each of the study's alternatives in the standard view, before management actions
  keys: [alternative]
  columns:
    alternative: text | base for the plan, or the alternative's name
    description: text | Its changes in words
    profit: money | The gain in basic own funds over the whole plan, after tax and before dividends, with any on the first day
    own_funds: money | Eligible own funds today, once it is decided
    scr: money | The SCR then
    ratio: rate? | The ratio then
    lowest_ratio: rate? | The lowest ratio over the plan
    lowest_year: integer? | The year of that ratio
    final_scr: money | The SCR at the end of the plan
    final_ratio: rate? | The ratio then
    worst_stress: text? | The stress that gives the lowest ratio with the alternative in force; empty if none is run
    stressed_ratio: rate? | That lowest ratio
    stressed_year: integer? | Its year
    guaranteed_premiums: money | Annual premiums in force that its change in prices cannot reach, as they are guaranteed
    bound_premiums: money | Premiums of renewable cover that it cannot reach, as the cover is already bound
    wording: text | The description as a message in JSON, which the report translates

alternative_projection:
  about: Solvency over the plan under each alternative, whose name is in scenario, without a stress or management actions
  keys: [scenario, year]
  columns: *projection

alternative_modules:
  about: The modules of today's standard SCR under each alternative
  keys: [alternative, module]
  columns:
    alternative: text | As in alternatives
    module: text | As in scr
    amount: money | The charge

scenarios:
  about: The stresses that were run
  private: true
  keys: [scenario]
  columns:
    scenario: text | As in stresses
    rank: integer | Its place
    kind: text | As in stresses
    description: text | As in stresses
    changes: text | Each change's risk, path and segment, as JSON
    wording: text | The description as a message in JSON, which the report translates

borne_risks:
  about: The risks of a scenario to which the businesses respond
  private: true
  keys: [risk]
  columns:
    risk: text | A setting of a stress

run_offs:
  about: Each business at every later year-end, gross and by treaty, without a scenario or under one
  private: true
  columns:
    changes: text | The scenario's changes to the businesses, as JSON, or another name for it
    business: text | As in volumes
    treaty: text? | The treaty whose part it is
    written: integer | The year of the plan in which the contracts are first sold; 0 if they are in force today
    bound: integer | The first year-end at which they are on the balance sheet
    shift: rate | What is added to the curve's rates; cash flows are given only where it is 0
    item: text | flow, loss, volume, or sold for the annual premiums of new contracts
    name: text | The kind of cash flow, the shock or the measure
    times: numbers? | When each cash flow falls, in years from the valuation date
    amounts: numbers | The cash flows, or the figure at each year-end from today's

reverse_trials:
  about: The position at each multiple of a stress that the search for its reverse has tried
  private: true
  keys: [scenario, multiple]
  columns:
    scenario: text | As in stresses
    multiple: number | The multiple of the stress
    own_funds: money | Eligible own funds just after it strikes
    scr: money | The SCR then
    profits: money? | The plan's profits before tax under it, where the credit for future profits needed them

liquidity:
  about: Cash in and out in each year of the plan, without a stress and under each, before management actions
  keys: [scenario, year]
  columns:
    scenario: text | As in projection
    year: integer | The year, from 1
    date: date | Its last day
    premiums: money | Premiums received
    investment_income: money? | Coupons, dividends, rent and interest, less credit losses; empty without holdings
    redemptions: money? | Bonds, loans and deposits repaid
    other_in: money | Reinsurance and other items, where they bring cash in
    benefits: money | Claims and surrenders paid
    expenses: money | Expenses and commission
    tax_and_dividends: money | Tax and dividends
    other_out: money | Reinsurance and other items, where they take cash out
    cash_in: money | The sum of what comes in
    cash_out: money | The sum of what goes out
    liquid_assets: money? | At the year's start, after haircuts, and without what is repaid in the year
    headroom: money? | Liquid assets plus cash in, less cash out; a shortfall if negative
    cover: number? | Liquid assets plus cash in, over cash out

liquidity_shortfalls:
  about: When cash first runs short, in the plan and under each stress
  keys: [scenario]
  columns:
    scenario: text | As in projection
    first_outflow_year: integer? | First year in which more goes out than comes in; empty if none
    first_shortfall_year: integer? | First year in which the liquid assets cannot fill that gap
    shortfall: money? | By how much
    lowest_cover: number? | The least cover in any year
    lowest_year: integer? | That year

climate_exposure:
  about: The investments by sector, after look-through, without cash, receivables and derivatives
  keys: [sector, exposed]
  columns:
    sector: text | A NACE section or division, a sector as the holdings name it, government, property or unknown
    label: text | Its name in words
    amount: money | Value held
    share: rate | That as a share of the investments
    exposed: boolean? | Whether it counts as exposed to climate risk; empty where the sector is unknown, or too broad to tell
    wording: text | The label as a message in JSON, which the report translates

climate_materiality:
  about: The test of whether the investments' exposure to climate risk is material
  columns:
    exposed: money | Held in exposed sectors and in buildings
    unknown: money | Held in no known sector, or in one too broad to tell
    investments: money | All investments
    share: rate | The exposed share
    threshold: rate | The share from which it is material
    verdict: text | material, not_material, or undetermined where the unknown sectors could tip it

climate_scenarios:
  about: The outcome of each long climate scenario in the standard view, without management actions
  keys: [scenario]
  columns:
    scenario: text | base, below_2c or above_2c
    label: text | Its name in words
    description: text | Its changes in words
    illustrative: boolean | Whether the study marks its sizes as illustrations
    lowest_ratio: rate? | The lowest ratio of own funds to the SCR
    lowest_year: integer? | Its year
    final_year: integer | The horizon
    final_ratio: rate? | The ratio then
    final_own_funds: money | Eligible own funds then
    own_funds_change: money | Those less the base's
    wording: text | The description as a message in JSON, which the report translates

climate_projection:
  about: Solvency in each year of the climate scenarios
  keys: [scenario, year]
  columns:
    scenario: text | As in climate_scenarios
    year: integer | Years from the valuation date
    date: date | The date
    assets: money | Total assets, without recoverables
    own_funds: money | Own funds eligible to cover the SCR
    scr: money | Solvency capital requirement
    ratio: rate? | Those own funds over the SCR
