# The checks of an incidence table, which cannot do without any of its rows.
any_failure_stops: true

accuracy:
  age_not_repeated:
    expect: An age appears once for each segment, sex and policy year.
    unique: [segment, sex, age, policy_year]
    remedy: Keep one rate, or give the segment, sex or policy year of each.
  policy_year_possible:
    expect: A policy year is from 1 to 121.
    column: policy_year
    between: [1, 121]
    severity: stop
    remedy: Count the first year of a contract as 1. If the column counts from 0, add 1 to it.
  bands_do_not_overlap:
    expect: No age falls in the band of another row.
    column: age
    holds: >-
      NOT EXISTS (FROM input AS other WHERE other.segment IS NOT DISTINCT FROM input.segment
      AND other.sex IS NOT DISTINCT FROM input.sex AND other.policy_year IS NOT DISTINCT FROM input.policy_year
      AND other.age < input.age AND coalesce(other.age_to, 120) >= input.age)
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

exhaustiveness:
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
