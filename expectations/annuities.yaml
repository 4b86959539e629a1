# The checks of the annuities. Unreadable cells and empty required cells are checked for every input.

amounts:
  annual benefit: annual_benefit

relevance:
  starts_by_valuation_date:
    expect: An annuity starts by the day after the valuation date.
    column: start_date
    holds: start_date <= $valuation_date + 1
    severity: out_of_period
    effect: Later annuities are left out.
  ends_by_valuation_date:
    expect: An annuity's end is known at the valuation date.
    headline: Some annuities have an end date that lies in the future, and are taken as in payment.
    column: end_date
    holds: end_date <= $valuation_date
    severity: warning
    then:
      end_date: null
      cover_end_date: coalesce(cover_end_date, if(kind = 'child' AND end_age IS NULL, end_date, NULL))
    effect: One that ends later is taken as in payment. That day is its term only for a child who has no other.
    remedy: If the column holds the day on which each annuity is due to stop, map it to cover_end_date.
    sized: true

accuracy:
  born_by_valuation_date:
    expect: The person who is paid is born by the valuation date, and is at most 120.
    column: birth_date
    where: end_date IS NULL
    holds: birth_date <= $valuation_date AND year($valuation_date) - year(birth_date) <= 120
    remedy: Correct the date; a two-digit year may have been put in the wrong century.
  starts_after_birth:
    expect: An annuity does not start before the birth.
    column: start_date
    holds: start_date >= birth_date
    remedy: Correct the dates, and give the birth of the person who is paid.
  ends_after_start:
    expect: An annuity does not end before the eve of its start.
    column: start_date
    holds: least(end_date, cover_end_date) >= start_date - 1
    remedy: Correct the dates, and leave end_date empty for an annuity that goes on.
  benefit_not_negative:
    expect: The annuity is not negative.
    column: annual_benefit
    between: [0, null]
    remedy: Give it as a positive amount, and remove reversals with the rows that they cancel.
  end_age_possible:
    expect: The age at which it stops is from 1 to 121.
    column: end_age
    between: [1, 121]
    remedy: Give the age in years, or leave it empty.
  identifier_not_repeated:
    expect: An annuity's identifier appears once for each kind.
    column: annuity_id
    where: annuity_id IS NOT NULL
    unique: [annuity_id, kind]
    remedy: The first row is kept. Remove the repeats, or give each annuity its own identifier.
  rows_not_identical:
    expect: Rows without an identifier differ from each other.
    where: annuity_id IS NULL
    unique: [kind, birth_date, annual_benefit, start_date, cover_end_date, end_age, end_date, claim_id, contract_id, sex,
             segment]
    severity: warning
    effect: Each counts as an annuity.
    remedy: Remove them if they are repeats.
  child_is_young:
    expect: A child who is paid is at most 30.
    headline: Some annuities are paid to children over 30.
    column: birth_date
    where: kind = 'child' AND end_date IS NULL
    holds: year($valuation_date) - year(birth_date) <= 31
    severity: warning
    remedy: Check that the date of birth is the child's, and not the insured's.
    status: kind
  paid_within_its_term:
    expect: An annuity without an end date has not passed its term.
    headline: Some annuities have passed their term without an end date, and are not valued.
    column: cover_end_date
    where: end_date IS NULL
    holds: coalesce(cover_end_date, (birth_date + to_years(least(abs(end_age), 200)::INTEGER))::DATE - 1) >= $valuation_date
    severity: warning
    sized: true
    effect: Nothing more is valued for it.
    remedy: Give its end_date if it has ended, and otherwise correct cover_end_date or end_age.
  most_annuities_go_on:
    expect: Half of the annuities in payment do not end in the last quarter, other than at their term.
    headline: Most annuities are shown as ending in the last quarter, and are not valued.
    column: end_date
    where: end_date BETWEEN $valuation_date - 92 AND $valuation_date AND end_date IS DISTINCT FROM cover_end_date
    holds: >-
      (SELECT count(*) FILTER (end_date <= $valuation_date AND end_date IS DISTINCT FROM cover_end_date)
      <= greatest(2, count(*) / 2) FROM input WHERE coalesce(end_date >= $valuation_date - 92, true))
    severity: warning
    misread: true
    effect: They are not valued.
    remedy: >-
      If that is the day of the extract, map it to null under `values.end_date`. If the column is the last day paid,
      set `columns.end_date` to null.

exhaustiveness:
  child_has_term:
    expect: A child's annuity says when it stops.
    column: cover_end_date
    where: kind = 'child' AND end_date IS NULL
    holds: cover_end_date IS NOT NULL OR end_age IS NOT NULL
    severity: stop
    remedy: Give cover_end_date or end_age, which the file's `defaults` can set. For life, give an end_age of 121.
