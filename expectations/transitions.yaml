# Events and exposure by transition, age and year.
relevance:
  year_by_valuation_date:
    expect: A row's year has begun by the valuation date.
    column: year
    holds: year <= year($valuation_date)
    severity: out_of_period
    effect: Later years are left out.
  age_possible:
    expect: Ages run from 0 to 130.
    column: age
    between: [0, 130]
    remedy: Give the age last birthday in years, or a band such as 20-24 or 90+.
  year_possible:
    expect: Years are calendar years from 1700.
    column: year
    between: [1700, null]
    remedy: Give the year with four digits.

accuracy:
  events_not_negative:
    expect: Events are not negative.
    column: events
    between: [0, null]
    remedy: Give the number of transitions, or 0.
  exposure_not_negative:
    expect: Exposure is not negative.
    column: exposure
    between: [0, null]
    remedy: Give the years spent in the state that is left.
  events_have_exposure:
    expect: A cell with events has exposure.
    column: exposure
    holds: exposure != 0 OR events <= 0
    remedy: Give the cell's exposure, or join it to a neighbouring age.
  cells_distinct:
    expect: No two rows of a transition and year cover the same age.
    column: age
    holds: >-
      age > max(coalesce(age_to, 999)) OVER (
        PARTITION BY transition, year ORDER BY age, row ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
    severity: stop
    remedy: Sum rows that are split by sex or product, and remove totals and repeats.
  rate_plausible:
    expect: Below age 90, an active life makes under one transition a year.
    column: events
    where: transition IN ('active_disabled', 'active_dead') AND age < 90 AND exposure >= 10
    holds: events < exposure
    severity: warning
    remedy: Check that events and exposure are not swapped, and that exposure is in years and not in thousands.

exhaustiveness:
  years_consecutive:
    expect: No year is missing between a transition's first and its last.
    column: year
    holds: >-
      year - max(year) OVER (PARTITION BY transition ORDER BY year RANGE BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) = 1
    severity: warning
    remedy: Add the missing years. Until then the random walk steps over them.
