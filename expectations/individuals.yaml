# The checks of the individual base. Unreadable cells and empty required cells are checked for every input.
# Only the impossible is quarantined. The implausible is kept, with a warning.

amounts:
  annual premium: annual_premium * coalesce("count", 1)
  disability benefit: disability_benefit * coalesce("count", 1)
  death benefit: death_benefit * coalesce("count", 1)
  survival benefit: survival_benefit * coalesce("count", 1)

read_as:
  exit_date: coalesce(exit_date, if(exit_reason = 'matured', maturity_date, NULL))
  exit_reason: if(exit_reason = 'active' AND exit_date IS NULL, NULL, exit_reason)

relevance:
  starts_by_valuation_date:
    expect: A contract starts on or before the valuation date.
    column: start_date
    holds: start_date <= $valuation_date
    severity: out_of_period
    effect: Later contracts are left out.
  exits_by_valuation_date:
    expect: A contract's exit is known at the valuation date.
    column: exit_date
    holds: exit_date <= $valuation_date
    severity: info
    then:
      exit_date: if(maturity_date < $valuation_date, maturity_date, NULL)
      exit_reason: if(maturity_date < $valuation_date, 'matured', NULL)
      maturity_date: coalesce(maturity_date, if(exit_reason = 'matured', exit_date, NULL))
    effect: A contract that exits later is taken as in force, unless it has matured.
  active_contract_has_no_exit:
    expect: A contract whose status is active has no exit date.
    headline: Some active contracts have an exit date, and are taken as in force.
    column: exit_date
    where: exit_reason = 'active' AND coalesce(maturity_date >= $valuation_date, true)
    holds: exit_date > $valuation_date
    severity: warning
    sized: true
    then: {exit_date: null, exit_reason: null}
    effect: The date is taken as that of the extract, and the contract as in force.
  insured_is_not_a_child:
    expect: The insured is at least 16 when cover starts.
    column: birth_date
    holds: (start_date - birth_date) >= 16 * 365.25
    severity: warning

accuracy:
  starts_after_birth:
    expect: A contract does not start before the birth.
    column: start_date
    holds: start_date >= birth_date
    remedy: Correct the dates; a two-digit year may have been put in the wrong century.
  exits_after_start:
    expect: A contract does not exit before it starts.
    column: exit_date
    holds: exit_date >= start_date
    remedy: Correct the dates, and leave the exit empty for a contract in force.
    status: exit_reason
  active_contract_has_not_left:
    expect: A contract whose status is active did not exit more than a quarter before the valuation date.
    column: exit_date
    where: exit_reason = 'active'
    holds: exit_date >= $valuation_date - 92 OR exit_date IS NOT DISTINCT FROM maturity_date
    remedy: The status contradicts the date. Correct one of them.
    status: exit_reason
  exit_is_not_the_extract:
    expect: A quarter of the contracts do not exit without a reason on the last day that the base shows.
    column: exit_date
    where: exit_reason IS NULL AND exit_date BETWEEN $valuation_date - 92 AND $valuation_date
    holds: >-
      exit_date IS DISTINCT FROM (SELECT any_value(exit_date) FROM input
      WHERE exit_reason IS NULL AND exit_date = (SELECT max(exit_date) FROM input WHERE exit_date <= $valuation_date)
      HAVING count(*) > greatest(1, (SELECT count(*) FROM input) / 4))
    severity: stop
    remedy: >-
      If that is the day of the extract, map it to null under `values.exit_date`. If they did exit, give the reason.
  matures_after_start:
    expect: A contract does not mature before it starts.
    column: maturity_date
    holds: maturity_date >= start_date
    remedy: Correct the dates, or leave the maturity empty.
  premium_not_negative:
    expect: The annual premium is not negative.
    column: annual_premium
    between: [0, null]
    remedy: &amounts Give the amount as a positive figure, and remove reversals with the rows that they cancel.
  disability_benefit_not_negative:
    expect: The disability benefit is not negative.
    column: disability_benefit
    between: [0, null]
    remedy: *amounts
  death_benefit_not_negative:
    expect: The death benefit is not negative.
    column: death_benefit
    between: [0, null]
    remedy: *amounts
  survival_benefit_not_negative:
    expect: The survival benefit is not negative.
    column: survival_benefit
    between: [0, null]
    remedy: *amounts
  surrender_value_not_negative:
    expect: The surrender value is not negative.
    column: surrender_value
    between: [0, null]
    remedy: *amounts
  count_is_positive:
    expect: A row stands for more than zero contracts.
    column: count
    holds: '"count" > 0'
    remedy: Leave the count empty for a single contract, and remove a row that stands for none.
  loan_rate_is_a_fraction:
    expect: A loan's rate is between -5% and 100%.
    column: loan_rate
    between: [-0.05, 1]
    remedy: Write 3.5% as 0.035.
  identifier_not_repeated:
    expect: A contract's identifier appears once.
    column: contract_id
    unique: [contract_id]
    remedy: The first row is kept. Remove the repeats, or give each life and each period of cover its own identifier.
  rows_not_identical:
    expect: Rows without an identifier differ from each other.
    where: contract_id IS NULL
    unique: [birth_date, start_date, exit_date, exit_reason, maturity_date, annual_premium, disability_benefit,
             death_benefit, survival_benefit, loan_rate, sex, segment]
    severity: warning
    effect: Each counts as a contract.
    remedy: Remove them if they are repeats.
  loan_rate_plausible:
    expect: A loan's rate is at most 25%.
    column: loan_rate
    between: [null, 0.25]
    severity: warning
    remedy: Write 0.9% as 0.009.
  age_plausible:
    expect: Nobody is covered beyond the age of 100.
    column: birth_date
    holds: year(least(exit_date, maturity_date, $valuation_date)) - year(birth_date) <= 100
    severity: warning
    remedy: Look for a date such as 1 January 1900 that stands for an unknown birth.
  end_plausible:
    expect: A contract exits and matures by the age of 120.
    column: exit_date
    holds: year(greatest(exit_date, maturity_date)) - year(birth_date) <= 120
    severity: warning
    remedy: Leave a date empty where it stands for no end.
  exits_by_maturity:
    expect: A contract does not exit after its maturity.
    headline: Some contracts end after their maturity.
    column: exit_date
    holds: exit_date <= maturity_date
    severity: warning
    sized: true
  matures_at_maturity:
    expect: A contract that has matured did not exit more than a month before its maturity.
    headline: Some contracts are shown as matured well before their maturity, and are not valued.
    column: exit_date
    where: exit_reason = 'matured' AND exit_date <= $valuation_date
    holds: exit_date >= maturity_date - 31
    severity: warning
    status: exit_reason
    effect: It is taken to have ended on its exit date. It is not valued, and does not count as a lapse.
    remedy: A surrender or an early repayment is `lapsed`, and a contract in force is `active`.
  ended_contract_has_ended:
    expect: A death or lapse is at most a year after both the valuation date and the file's latest start.
    headline: Some contracts have an exit date far in the future, and are taken as in force.
    column: exit_date
    where: exit_reason IN ('died', 'lapsed') AND exit_date > $valuation_date + 366
    holds: exit_date <= (SELECT max(start_date) FROM input) + 366
    severity: warning
    status: exit_reason
    effect: It cannot have been known when the file was made, so the contract is taken as in force.
    remedy: If the column holds the day on which each contract is due to end, map it to maturity_date.
  most_contracts_remain:
    expect: Half of the contracts do not end in the last quarter, other than at maturity.
    headline: Most contracts are shown as ending in the last quarter, and are not valued.
    column: exit_date
    where: exit_date BETWEEN $valuation_date - 92 AND $valuation_date AND exit_reason IN ('died', 'lapsed', 'other')
    holds: >-
      (SELECT count(*) FILTER (exit_date <= $valuation_date AND exit_reason IN ('died', 'lapsed', 'other'))
      <= greatest(2, count(*) / 2) FROM input WHERE coalesce(exit_date >= $valuation_date - 92, true))
    severity: warning
    misread: true
    effect: They are not valued.
    remedy: Map the status of contracts in force to active under `values.exit_reason`.

exhaustiveness:
  ended_contract_has_exit:
    expect: A contract that ended by death, lapse or maturity has an exit date.
    column: exit_date
    where: exit_reason IN ('died', 'lapsed', 'matured')
    filled: true
    remedy: Give the last day of cover, or empty the reason if the contract is in force.
    status: exit_reason
  matured_contract_has_exit:
    expect: A contract past its maturity has an exit date, and is not active.
    headline: Some contracts are still shown as active after their maturity, and are taken as ended.
    column: exit_date
    where: maturity_date < $valuation_date
    holds: exit_date IS NOT NULL AND exit_reason IS DISTINCT FROM 'active'
    severity: warning
    then: {exit_date: maturity_date, exit_reason: "'matured'"}
    effect: Such a contract is taken to have ended at maturity.
    remedy: Check that maturity_date is the end of cover, and not the last renewal.
    status: exit_reason
  other_exit_has_date:
    expect: A contract that ended for another reason has an exit date.
    headline: Some contracts are shown as ended without a date, and are taken as in force.
    column: exit_date
    where: exit_reason = 'other' AND coalesce(maturity_date >= $valuation_date, true)
    filled: true
    severity: warning
    then: {exit_reason: null}
    effect: Such a contract is taken as in force.
    status: exit_reason
  exit_has_reason:
    expect: A contract that has exited says why.
    headline: Some contracts do not say why they ended, and count as neither deaths nor lapses.
    column: exit_reason
    where: exit_date <= $valuation_date
    filled: true
    severity: warning
    effect: Such an exit counts as neither a death nor a lapse.
    sized: true
  loan_has_maturity:
    expect: A loan has a maturity date.
    column: maturity_date
    where: loan_rate IS NOT NULL AND exit_date IS NULL
    filled: true
    severity: warning
