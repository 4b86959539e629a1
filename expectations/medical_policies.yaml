# The checks of the lifelong medical policies. Unreadable cells and empty required cells are checked for every input.

amounts:
  annual premium: annual_premium * coalesce(policies, 1)

relevance:
  started_by_valuation_date:
    expect: A policy has started by the valuation date.
    column: start_date
    holds: start_date <= $valuation_date
    severity: out_of_period
    effect: Later policies are left out.

accuracy:
  born_before_cover:
    expect: The insured is born by the start of cover, or without a start by the valuation date.
    column: birth_date
    holds: birth_date <= coalesce(start_date, $valuation_date)
    remedy: Correct the dates; a year of two digits may have been read in the wrong century.
  age_possible:
    expect: The insured of a policy in force is aged 0 to 120.
    column: birth_date
    where: coalesce(exit_date > $valuation_date, true)
    holds: coalesce(birth_date > $valuation_date - INTERVAL 121 YEAR, age BETWEEN 0 AND 120)
    remedy: Correct the date of birth or the age.
  exit_after_start:
    expect: A policy does not end before it starts.
    column: exit_date
    holds: exit_date >= start_date
    remedy: Correct the dates.
  premium_possible:
    expect: A premium is not negative, and is below a billion.
    column: annual_premium
    holds: annual_premium >= 0 AND annual_premium < 1e9
    remedy: Give the current premium of one policy for a year.
  premium_paid:
    expect: A policy in force pays a premium.
    column: annual_premium
    where: coalesce(exit_date > $valuation_date, true)
    holds: annual_premium <> 0
    severity: warning
    effect: The policy is valued as free for life.
  cost_factor_possible:
    expect: A cost factor lies from 0.001 to 1,000.
    column: cost_factor
    between: [0.001, 1000]
    remedy: Give the policy's expected claims as a multiple of the basis's.
  policies_possible:
    expect: A row stands for 0 to a billion policies.
    column: policies
    between: [0, 1000000000]
    remedy: Give the number of like policies, or leave the cell empty for one.
  policy_not_repeated:
    expect: An identifier appears once.
    where: policy_id IS NOT NULL
    unique: [policy_id]
    remedy: Give each insured person one row, with an identifier of their own.
  most_policies_remain:
    expect: Half of the policies do not end in the last quarter.
    headline: Most medical policies are shown as ending in the last quarter, and are not valued.
    column: exit_date
    where: exit_date BETWEEN $valuation_date - 92 AND $valuation_date
    holds: >-
      (SELECT count(*) FILTER (exit_date <= $valuation_date) <= greatest(2, count(*) / 2)
      FROM input WHERE coalesce(exit_date >= $valuation_date - 92, true))
    severity: warning
    misread: true
    effect: They are not valued.
    remedy: >-
      If that is the day of the extract, map it to null under `values.exit_date`. If the column is the end of the
      policy year, set `columns.exit_date` to null.

exhaustiveness:
  age_known:
    expect: Every row has a date of birth or an age.
    column: birth_date
    holds: birth_date IS NOT NULL OR age IS NOT NULL
    remedy: Fill the cell, or name the file's column under `columns.birth_date` in its block of inputs.medical_policies.
