# The checks of a continuance table, which cannot do without any of its rows.
any_failure_stops: true

accuracy:
  duration_not_repeated:
    expect: A duration appears once for each age, segment and sex.
    unique: [segment, sex, age, month, day]
    remedy: Keep one row, or give the segment or sex of each.
  duration_not_negative:
    expect: A duration is not negative.
    holds: coalesce(month, day) >= 0
    remedy: Count from the onset of the claim.
  survivors_not_negative:
    expect: Survivors are not negative.
    column: survivors
    between: [0, null]
    remedy: Give the claims that are still open.
  survivors_do_not_rise:
    expect: No duration has more survivors than a shorter one.
    column: survivors
    where: survivors IS NOT NULL
    holds: >-
      NOT EXISTS (FROM input AS other WHERE other.segment IS NOT DISTINCT FROM input.segment
      AND other.sex IS NOT DISTINCT FROM input.sex AND other.age = input.age
      AND coalesce(other.month, other.day) < coalesce(input.month, input.day) AND other.survivors < input.survivors * (1 - 1e-9))
    remedy: Check that the table holds claims still open. If it holds chances of exit, name them exit_rate.
  survivors_begin_whole:
    expect: An age's survivors begin at 1 or more.
    column: survivors
    where: survivors IS NOT NULL
    holds: >-
      (SELECT max(survivors) >= 1 FROM input AS other WHERE other.segment IS NOT DISTINCT FROM input.segment
      AND other.sex IS NOT DISTINCT FROM input.sex AND other.age = input.age)
    remedy: >-
      Add the duration at which all are still in claim, with 1. If a wide table holds chances of exit, put
      `wide: exit_rate` beside its `file`.
  rates_possible:
    expect: The chances of exit are not negative, and add up to at most 1.
    holds: >-
      least(exit_rate, recovery_rate, death_rate, transfer_rate) >= 0 AND coalesce(exit_rate, 1) <= 1
      AND coalesce(recovery_rate, 0) + coalesce(death_rate, 0) + coalesce(transfer_rate, 0) <= coalesce(exit_rate, 1) + 1e-9
    where: coalesce(exit_rate, recovery_rate, death_rate, transfer_rate) IS NOT NULL
    remedy: Give each as a fraction for one month or day, and not per cent or per mille.

exhaustiveness:
  one_duration_given:
    expect: A row has a month or a day, as the other rows do.
    holds: (month IS NULL) <> (day IS NULL) AND (month IS NULL) = (SELECT count(month) = 0 FROM input)
    remedy: Give every duration in months, or every one in days.
  one_measure_given:
    expect: A row has survivors, or chances of exit, as the other rows do.
    holds: >-
      if((SELECT count(coalesce(exit_rate, recovery_rate)) > 0 FROM input), coalesce(exit_rate, recovery_rate) IS NOT NULL,
      survivors IS NOT NULL AND coalesce(death_rate, transfer_rate) IS NULL)
    remedy: Give survivors alone, or exit_rate or recovery_rate, in every row. Rates of death and transfer go with those.
  survivors_at_two_durations:
    expect: An age has survivors at its first duration, and a later duration.
    column: survivors
    where: coalesce(exit_rate, recovery_rate) IS NULL
    holds: >-
      (SELECT count(*) > 1 AND max(survivors) > 0 FROM input AS other WHERE other.segment IS NOT DISTINCT FROM input.segment
      AND other.sex IS NOT DISTINCT FROM input.sex AND other.age = input.age)
    remedy: Give the age more durations, or remove it.
