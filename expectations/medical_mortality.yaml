# The checks of the medical cover's mortality table. Every age is needed, so no row can be set aside.
any_failure_stops: true

accuracy:
  age_possible:
    expect: An age lies from 0 to 130.
    column: age
    between: [0, 130]
    remedy: Give whole ages.
  age_not_repeated:
    expect: An age appears once.
    unique: [age]
    remedy: Give one table, for both sexes together.
  death_rate_is_a_chance:
    expect: A death rate lies from 0 to 1.
    column: death_rate
    between: [0, 1]
    remedy: Give a fraction, and not a rate per hundred or per thousand.
  survivors_do_not_rise:
    expect: Survivors are not negative, and are no more than at the age before.
    column: survivors
    holds: >-
      survivors >= 0 AND survivors <= (SELECT max(other.survivors) FROM input AS other WHERE other.age = input.age - 1)
    remedy: Give the number alive at each age.

exhaustiveness:
  no_age_missing:
    expect: Each age but the youngest follows one that is in the table.
    column: age
    holds: age = (SELECT min(age) FROM input) OR age - 1 IN (SELECT age FROM input WHERE age IS NOT NULL)
    remedy: Add the missing ages.
  mortality_at_every_age:
    expect: Every age has its death rate, or else its survivors, up to the last age that has one.
    column: death_rate
    holds: >-
      CASE WHEN (SELECT count(death_rate) FROM input) > 0
      THEN death_rate IS NOT NULL OR age > (SELECT max(age) FROM input WHERE death_rate IS NOT NULL)
      ELSE survivors IS NOT NULL OR age > (SELECT coalesce(max(age), 999) FROM input WHERE survivors IS NOT NULL) END
    remedy: Fill the cell, or name the file's column as death_rate or survivors under inputs.medical_mortality.columns.
