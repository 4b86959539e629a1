# The checks of a table of continuance in invalidity, which cannot do without any of its rows.
any_failure_stops: true

accuracy:
  duration_not_repeated:
    expect: A duration appears once for each age, segment and sex.
    unique: [segment, sex, age, duration]
    remedy: Keep one row, or give the segment or sex of each.
  duration_possible:
    expect: A duration is from 0 to 120 years, and is whole where it has a rate.
    column: duration
    holds: duration BETWEEN 0 AND 120 AND (exit_rate IS NULL OR duration = round(duration))
    remedy: Count in years from the entry into invalidity.
  survivors_not_negative:
    expect: Survivors are not negative.
    column: survivors
    between: [0, null]
    remedy: Give the invalids who are still paid.
  survivors_do_not_rise:
    expect: No duration has more survivors than a shorter one.
    column: survivors
    where: survivors IS NOT NULL
    holds: >-
      NOT EXISTS (FROM input AS other WHERE other.segment IS NOT DISTINCT FROM input.segment
      AND other.sex IS NOT DISTINCT FROM input.sex AND other.age = input.age
      AND other.duration < input.duration AND other.survivors < input.survivors * (1 - 1e-9))
    remedy: Check that the table holds invalids still paid. If it holds chances of exit, name them exit_rate.
  rate_possible:
    expect: A chance of exit is from 0 to 1.
    column: exit_rate
    between: [0, 1]
    remedy: Give it as a fraction, or convert it with `scale`.

exhaustiveness:
  one_measure_given:
    expect: A row has survivors, or a chance of exit, as the other rows do.
    holds: if((SELECT count(exit_rate) > 0 FROM input), exit_rate IS NOT NULL, survivors IS NOT NULL)
    remedy: Give survivors in every row, or exit_rate in every row.
  survivors_begin_at_entry:
    expect: An age's survivors begin at duration 0, with 1 or more.
    column: survivors
    where: survivors IS NOT NULL AND exit_rate IS NULL
    holds: >-
      EXISTS (FROM input AS other WHERE other.segment IS NOT DISTINCT FROM input.segment
      AND other.sex IS NOT DISTINCT FROM input.sex AND other.age = input.age
      AND other.duration = 0 AND other.survivors >= 1)
    remedy: >-
      Add duration 0, at which all are still paid. If a wide table holds chances of exit, put `wide: exit_rate` beside
      its `file`.
