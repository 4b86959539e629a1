predictive_shocks:
  about: The own view's disability shocks, one for the whole book, each as a positive size
  keys: [risk, claim_year]
  columns:
    risk: &shocked_risk text | incidence_first_year, incidence_later or recovery
    claim_year: &claim_year integer? | Year of claim, for recovery
    estimate: rate? | The 99.5% point of next year's true rate, against the valuation's; empty with too little history
    shock: &shock rate | The estimate after the floor, or the standard shock where there is no estimate
    standard: rate | The standard formula's shock
    source: text | estimate, floor or standard
    reason: text? | Why the standard shock stands
    shocked: text | The rate that is shocked on the study's step - incidence, non_recovery (p) or recovery (1 - p)
    change: rate? | The estimate as a rise in the force of incidence, or a fall in that of recovery
    trend: rate? | Next year's expected force over the valuation's, less 1
    noise: rate? | Standard deviation of next year's count by chance alone, as a share of it; not part of the shock
    years: integer | Whole years of history
    events: number | Claims, or recoveries, in those years

own_shocks:
  about: The predictive shocks as the valuation applies them. A risk or year of claim without a row takes the standard shock.
  keys: [risk, first_age, claim_year]
  columns:
    risk: *shocked_risk
    first_age: integer | First age at onset
    last_age: integer | Last age at onset
    claim_year: *claim_year
    shock: *shock

predictive_history:
  about: The years behind each predictive shock, each tested against the forecast from those before it
  keys: [risk, claim_year, year]
  columns:
    risk: &risk text | incidence or recovery
    claim_year: *claim_year
    year: integer | Calendar year
    events: number | Claims, or recoveries
    expected: number | Those expected at the valuation's level
    ratio: rate | Actual over expected
    chance_lower: rate? | The chance of a lower count, as forecast from the years before; empty for the first four
    unforeseen: boolean | Whether the chance of so high a count, or so low a one, was under 0.02%

predictive_fan:
  about: Quantiles of the true rate in each of the next five years, without sampling noise
  keys: [risk, claim_year, year, probability]
  columns:
    risk: *risk
    claim_year: *claim_year
    year: number | Calendar year; a fraction where the twelve months do not begin in January
    probability: rate | Chance of a lower rate
    ratio: rate | That quantile of the force, over the valuation's

shock_coverage:
  about: How each method fares on simulated insurers with this one's years of history and events a year
  keys: [risk, truth, method]
  columns:
    risk: text | incidence, or recovery in the first year of claim
    truth: text | How the true rate moves - constant, independent, autoregressive, random_walk, drift, jumps or heavy_tails
    method: text | predictive, before its floor; or slides, blended and on the default bands, model and credibility
    years: integer | Years of each history
    yearly_events: number | Mean events a year
    histories: integer | Histories simulated
    passed: rate | Share of them in which next year's true rate went beyond the shock; 0.5% is intended
    shock: rate | The mean shock
    needed: rate | The one shock that would have been passed in 0.5% of them
