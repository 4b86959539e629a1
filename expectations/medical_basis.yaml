# The checks of the medical technical basis. `age` is the first age of a row and `age_to` its last, which is empty for
# an open band. Every age is needed, so no row can be set aside.
any_failure_stops: true

accuracy:
  age_possible:
    expect: A row begins at an age from 0 to 120, and ends neither before that nor after 120.
    column: age
    holds: age BETWEEN 0 AND 120 AND coalesce(age_to BETWEEN age AND 120, true)
    remedy: Give an age last birthday, or a band such as 30-34.
  cost_not_negative:
    expect: A cost is not negative.
    column: cost
    between: [0, null]
    remedy: Give the expected claims of one policy in a year.
  death_rate_is_a_chance:
    expect: A death rate lies from 0 to 1.
    column: death_rate
    between: [0, 1]
    remedy: Give a fraction, and not a rate per hundred or per thousand.
  lapse_rate_is_a_chance:
    expect: A lapse rate is at least 0 and below 1.
    column: lapse_rate
    holds: lapse_rate >= 0 AND lapse_rate < 1
    remedy: Give a fraction, and not a percentage.
  survivors_do_not_rise:
    expect: Survivors are given at single ages, are not negative, and are no more than at the age before.
    column: survivors
    where: survivors IS NOT NULL
    holds: >-
      survivors >= 0 AND age_to IS NOT DISTINCT FROM age
      AND survivors <= (SELECT max(other.survivors) FROM input AS other WHERE other.age = input.age - 1)
    remedy: Give the number alive at each age, or name the mortality apart as inputs.medical_mortality.
  exposure_positive:
    expect: An exposure is positive.
    column: exposure
    holds: exposure > 0
    remedy: Give the years of cover, or remove the row.
  age_not_repeated:
    expect: Rows of the same age each have an exposure, by which they are averaged.
    column: age
    holds: exposure IS NOT NULL OR (SELECT count(*) FROM input AS other WHERE other.age = input.age) = 1
    remedy: Remove the repeat, or add a column of exposure.
  bands_do_not_overlap:
    expect: No age is in two different bands.
    column: age
    holds: >-
      NOT EXISTS (FROM input AS other WHERE other.age <= input.age AND coalesce(other.age_to, 999) >= input.age
      AND (other.age < input.age OR coalesce(other.age_to, 999) > coalesce(input.age_to, 999)))
    remedy: Correct the bands, and remove any subtotal.

exhaustiveness:
  no_age_missing:
    expect: Each row but the youngest follows the age before it, unless the file gives only the first ages of cost bands.
    column: age
    where: >-
      EXISTS (FROM input AS other
      WHERE coalesce(other.death_rate, other.survivors) IS NOT NULL OR other.age_to IS DISTINCT FROM other.age)
    holds: >-
      age = (SELECT min(age) FROM input)
      OR EXISTS (FROM input AS other WHERE other.age < input.age AND coalesce(other.age_to, 999) >= input.age - 1)
    remedy: Add the missing ages, or write bands such as 20-24.
  death_rate_at_every_age:
    expect: Where some rows have a death rate, all do.
    column: death_rate
    where: (SELECT count(death_rate) FROM input) > 0
    filled: true
    remedy: Fill the cell.
  survivors_at_every_age:
    expect: Where some rows have survivors, all do.
    column: survivors
    where: (SELECT count(survivors) FROM input) > 0
    filled: true
    remedy: Fill the cell, with 0 once nobody is left.
  lapse_rate_at_every_age:
    expect: Where some rows have a lapse rate, all do.
    column: lapse_rate
    where: (SELECT count(lapse_rate) FROM input) > 0
    filled: true
    remedy: Fill the cell, with 0 where nobody lapses.
