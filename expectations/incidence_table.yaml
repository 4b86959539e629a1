# The checks of an incidence table, which cannot do without any of its rows.
any_failure_stops: true

accuracy:
  age_not_repeated:
    expect: An age appears once for each segment and sex.
    unique: [segment, sex, age]
    remedy: Keep one rate, or give the segment or sex of each.
  bands_do_not_overlap:
    expect: No age falls in the band of another row.
    column: age
    holds: >-
      NOT EXISTS (FROM input AS other WHERE other.segment IS NOT DISTINCT FROM input.segment
      AND other.sex IS NOT DISTINCT FROM input.sex AND other.age < input.age AND coalesce(other.age_to, 120) >= input.age)
    remedy: End each band at the age before the next begins.
  rate_possible:
    expect: A rate is from 0 to 5 claims a year.
    column: rate
    between: [0, 5]
    remedy: Give it as a fraction, or set its `scale` if it is per cent or per mille.
  rate_plausible:
    expect: A rate is at most 0.5 claims a year.
    column: rate
    between: [null, 0.5]
    severity: warning
    remedy: If it is per cent or per mille, set its `scale`.
