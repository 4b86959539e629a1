# The checks of a mortality table. Unreadable cells and empty required cells are checked for every input.

relevance:
  age_within_life:
    expect: An age is at most 120.
    column: age
    between: [null, 120]
    severity: warning
    effect: Older ages are not used.

accuracy:
  age_not_negative:
    expect: An age is not negative.
    column: age
    between: [0, null]
    remedy: Give the age last birthday.
  age_not_repeated:
    expect: An age appears once for each sex and segment.
    unique: [age, sex, segment]
    remedy: Give one table for each, or choose the rows of one with `where`.
  death_rate_possible:
    expect: A death rate is from 0 to 1.
    column: death_rate
    between: [0, 1]
    remedy: Give it as a fraction, not per cent or per mille.
  disabled_death_rate_possible:
    expect: A death rate of the disabled is from 0 to 1.
    column: disabled_death_rate
    between: [0, 1]
    remedy: Give it as a fraction, not per cent or per mille.
  survivors_not_negative:
    expect: Survivors are not negative.
    column: survivors
    between: [0, null]
    remedy: Give the lives that reach the age.
  survivors_do_not_rise:
    expect: No age has more survivors than a younger one.
    column: survivors
    holds: >-
      NOT EXISTS (FROM input AS younger WHERE (younger.sex, younger.segment) IS NOT DISTINCT FROM (input.sex, input.segment)
      AND younger.age < input.age AND younger.survivors BETWEEN 0 AND input.survivors - 1e-9)
    remedy: Check that the column holds survivors, and not deaths.

exhaustiveness:
  rate_or_survivors_given:
    expect: An age has a death rate or survivors.
    column: death_rate
    holds: coalesce(death_rate, survivors) IS NOT NULL
    severity: warning
    effect: The rate at that age follows from the other ages.
    remedy: Name the column under `columns`, as death_rate or survivors.
