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
    expect: An age appears once for each sex, segment and policy year.
    unique: [age, sex, segment, policy_year]
    remedy: Give one table for each, or choose the rows of one with `where`.
  policy_year_possible:
    expect: A policy year is from 1 to 121.
    column: policy_year
    between: [1, 121]
    severity: stop
    remedy: Count the first year of a contract as 1. If the column counts from 0, add 1 to it.
  select_rates_are_not_survivors:
    expect: A row with a policy year gives a death rate, and not survivors alone.
    column: survivors
    holds: policy_year IS NULL OR survivors IS NULL OR death_rate IS NOT NULL
    severity: stop
    remedy: Give death_rate, which is 1 less the ratio of the next year's survivors of the same age at issue to these.
  disabled_rate_is_ultimate:
    expect: The death rate of the disabled is the same in every policy year that gives it.
    column: disabled_death_rate
    holds: >-
      NOT EXISTS (FROM input AS other WHERE other.sex IS NOT DISTINCT FROM input.sex
      AND other.segment IS NOT DISTINCT FROM input.segment AND other.age = input.age
      AND other.policy_year IS DISTINCT FROM input.policy_year AND other.disabled_death_rate != input.disabled_death_rate)
    severity: stop
    remedy: Give it once for each attained age, as selection does not apply to disabled lives.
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
    where: policy_year IS NULL
    holds: >-
      NOT EXISTS (FROM input AS younger WHERE (younger.sex, younger.segment) IS NOT DISTINCT FROM (input.sex, input.segment)
      AND younger.policy_year IS NULL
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
  no_policy_year_missing:
    expect: The policy years of each sex and segment run from 1 without a gap.
    column: policy_year
    where: policy_year > 1
    holds: >-
      EXISTS (FROM input AS earlier WHERE earlier.sex IS NOT DISTINCT FROM input.sex
      AND earlier.segment IS NOT DISTINCT FROM input.segment AND earlier.policy_year = input.policy_year - 1)
    severity: stop
    remedy: Add the rates of the policy year before. Only the last one given applies to later years.
  policy_year_given:
    expect: Where a sex and segment has rates by policy year, each of its rows gives one.
    column: policy_year
    where: policy_year IS NULL
    holds: >-
      NOT EXISTS (FROM input AS other WHERE other.sex IS NOT DISTINCT FROM input.sex
      AND other.segment IS NOT DISTINCT FROM input.segment AND other.policy_year IS NOT NULL)
    severity: warning
    effect: A row without one is taken as the ultimate rate, which applies after the last policy year given.
    remedy: Give those rows the first policy year to which they apply.
