# How rates are estimated from the bases. These are the defaults.
experience:
  bands: [25, 30, 35, 40, 45, 50, 55]   # ages at which a new band begins
  level_years: 5                        # latest years that set the level of incidence, mortality and lapses
  reporting_lag_months: 0               # years that ended less long ago are left out
  # deferred_days: 90                   # if not stated, it is taken from entry_date - start_date
  # complete_from: {individuals: 2021}  # if not stated, it is found from when the base's exits begin

# How the insurer's own disability shocks are calibrated.
shocks:
  step: month          # or year: the period of the recovery rates that are shocked
  model: ar1           # or lognormal
  quantile: normal     # or student, which allows for a short history
  credibility: lower   # the lower of limited_fluctuation and history; or either alone; or buhlmann_straub
