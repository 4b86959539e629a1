# The basis as it would have been fitted at an earlier date, against what then happened.
past_forecasts:
  about: The forecasts of the earlier basis and their outcomes, before they are judged
  private: true
  keys: [test]
  columns:
    test: &test text | new_claims, claim_days, transfers, lapses, deaths or long_claims
    first_day: &first date | First day compared. The basis is fitted as at the day before; for long_claims, the first day of onset
    last_day: &last date | Last day compared; for long_claims, the last day of onset
    forecast: &forecast number | Events or days forecast; for long_claims, by the Kaplan-Meier curve
    actual: &actual number | Those that happened
    todays_forecast: &today number? | Those that today's basis expects in the same time
    outcome_variance: number | Variance of the outcome, were the forecast's rates true
    fit_variance: number | Variance of the forecast, from the sampling error of its rates and their swings from year to year
    most: number? | The largest possible outcome; empty for a count of events
    step: number | The most that one claim or event adds to the outcome, on average
    unit_cost: money? | Mean benefit of a day in claim, or of a year for a new claim or a transfer
    entry_depends_on_exit: &entry boolean | Whether the claims' entry_date was found to depend on their end, and so was not believed

back_test:
  about: Each forecast of the basis as fitted at an earlier date, against what then happened
  keys: [test]
  columns:
    test: *test
    first_day: *first
    last_day: *last
    forecast: *forecast
    actual: *actual
    gap: rate? | Actual over forecast, less 1; empty where nothing was forecast
    low: number | The least outcome that chance and the error of the fit explain
    high: number | The greatest such outcome
    significant: boolean | Whether the outcome is outside that range, and over 5% from the forecast
    cost: money? | For a significant gap, the rise of the best estimate if today's basis errs as much; a fall is negative
    large: boolean | Whether that rise is over 10% of the standard SCR, which turns the verdict amber
    todays_forecast: *today
    entry_depends_on_exit: *entry

claim_cohorts:
  about: The claims of each year of onset that lasted over a year, by plain count and by the Kaplan-Meier curve
  keys: [year]
  columns:
    year: integer | Year of onset
    claims: integer | Claims whose cover would last over a year
    counted: integer | Those that lasted over 365 days
    by_curve: number | Those that the curve of all ages expects to be seen to
