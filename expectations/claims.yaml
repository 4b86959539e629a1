# The checks of the claims base. Unreadable cells and empty required cells are checked for every input.
# Only the impossible is quarantined, with claims outside the ages of cover. The implausible is kept, with a warning.

amounts:
  annual benefit: annual_benefit
  sums due on death: amount_due

read_as:
  cover: coalesce(cover, 'disability')
  # A death has one date, and no spell.
  entry_date: if(cover = 'death', start_date, coalesce(entry_date, start_date))
  end_date: if(cover = 'death', NULL, coalesce(end_date, if(outcome = 'expired', cover_end_date, NULL)))
  outcome: if(cover = 'death', NULL, coalesce(outcome, if(end_date IS NULL, 'ongoing', NULL)))

relevance:
  starts_by_valuation_date:
    expect: A claim starts on or before the valuation date.
    column: start_date
    holds: start_date <= $valuation_date
    severity: out_of_period
    effect: Later claims are left out.
  reported_by_valuation_date:
    expect: A claim is reported on or before the valuation date.
    column: report_date
    holds: report_date <= $valuation_date
    severity: out_of_period
    effect: Later reports are left out, and are valued among the claims not yet on file.
  ends_by_valuation_date:
    expect: A spell's end is known at the valuation date.
    column: end_date
    holds: end_date <= $valuation_date
    severity: info
    then:
      end_date: if(cover_end_date < $valuation_date, cover_end_date, NULL)
      outcome: if(cover_end_date < $valuation_date, 'expired', 'ongoing')
      cover_end_date: coalesce(cover_end_date, if(outcome = 'expired', end_date, NULL))
    effect: A spell that ends later is taken as ongoing, unless its cover has ended.
  onset_within_claim_ages:
    expect: The age at onset of disability is within the study's claim ages.
    column: birth_date
    where: cover = 'disability' AND start_date >= birth_date
    # Age last birthday, from the dates written as yyyymmdd. It puts a 29 February birthday on 1 March.
    holds: >-
      (10000 * (year(start_date) - year(birth_date)) + 100 * (month(start_date) - month(birth_date))
      + day(start_date) - day(birth_date)) // 10000 BETWEEN $claim_ages[1] AND $claim_ages[2]
    remedy: Correct the date of birth, or widen claim_ages.

accuracy:
  starts_after_birth:
    expect: A claim does not start before the birth.
    column: start_date
    holds: start_date >= birth_date
    remedy: Correct the dates; a two-digit year may have been put in the wrong century.
  ends_after_start:
    expect: A spell does not end before it starts.
    column: end_date
    holds: end_date >= start_date
    remedy: Correct the dates, and leave the end empty for a spell that goes on.
    status: outcome
  enters_after_start:
    expect: A spell is not observed before it starts.
    column: entry_date
    holds: entry_date >= start_date
    remedy: Correct the dates, or leave the entry empty for a spell observed from its start.
  reported_after_start:
    expect: A claim is not reported before it starts.
    column: report_date
    holds: report_date >= start_date
    severity: warning
    then: {report_date: start_date}
    effect: Such a claim is taken as reported on its first day.
  enters_before_end:
    expect: A spell does not end before its first day observed.
    column: entry_date
    where: end_date >= start_date AND outcome IS DISTINCT FROM 'ongoing'
    holds: entry_date <= end_date
    remedy: Correct the dates, or remove the spells that ended within their deferred period.
  starts_under_cover:
    expect: A claim does not start after the end of its cover.
    column: cover_end_date
    holds: cover_end_date >= start_date
    remedy: Correct the dates, or leave the end of cover empty.
  benefit_not_negative:
    expect: The annual benefit is not negative.
    column: annual_benefit
    between: [0, null]
    remedy: Give the benefit as a positive amount, and remove reversals with the rows that they cancel.
  amount_due_not_negative:
    expect: The sum due on a death is not negative.
    column: amount_due
    where: cover = 'death'
    between: [0, null]
    remedy: Give the sum as a positive amount, and remove reversals with the rows that they cancel.
  amount_due_is_of_a_death:
    expect: Only a death has an amount that is still due.
    headline: Some disability claims show an amount still due, which is not valued.
    column: amount_due
    where: cover = 'disability' AND settlement_date IS NULL
    holds: amount_due = 0
    severity: warning
    effect: That of a disability claim is not valued.
    remedy: Give a death the cover `death`. Book the arrears of disability claims as an adjustment.
    sized: true
  identifier_not_repeated:
    expect: A claim's identifier appears once for each cover.
    column: claim_id
    where: claim_id IS NOT NULL
    unique: [claim_id, cover]
    remedy: The first row is kept. Remove the repeats, or give each spell its own identifier.
  rows_not_identical:
    expect: Rows without an identifier differ from each other.
    where: claim_id IS NULL
    unique: [birth_date, start_date, entry_date, end_date, outcome, cover, annual_benefit, cover_end_date, sex, segment,
             contract_id, amount_due, settlement_date]
    severity: warning
    effect: Each counts as a claim.
    remedy: Remove them if they are repeats.
  age_at_death_plausible:
    expect: A death is at an age of 110 at most.
    column: birth_date
    where: cover = 'death'
    holds: year(start_date) - year(birth_date) <= 110
    severity: warning
  end_plausible:
    expect: A spell ends by the age of 120.
    column: end_date
    holds: year(end_date) - year(birth_date) <= 120
    severity: warning
  ends_under_cover:
    expect: A spell does not outlast its cover.
    headline: Some claims last beyond the end of their cover.
    column: end_date
    holds: end_date <= cover_end_date
    severity: warning
    sized: true
  closed_spell_has_ended:
    expect: A recovery, death or transfer is at most six months after both the valuation date and the file's latest start.
    headline: Some claims have an end date far in the future, and are taken as in payment.
    column: end_date
    where: outcome IN ('recovered', 'died', 'transferred') AND end_date > $valuation_date + 183
    holds: end_date <= (SELECT max(start_date) FROM input) + 183
    severity: warning
    status: outcome
    effect: It cannot have happened when the file was made, so the spell is taken as ongoing.
    remedy: If the column holds the day on which each claim is due to stop, map it to cover_end_date.
  end_is_not_the_extract:
    expect: Where no spell is open, a third of the last year's ends are not on the last day that the base shows.
    headline: Many claims end on the file's last day, and none is valued as in payment.
    column: end_date
    where: end_date BETWEEN $valuation_date - 92 AND $valuation_date
    holds: >-
      end_date IS DISTINCT FROM (SELECT max(end_date) FROM input
      HAVING NOT bool_or(coalesce(outcome = 'ongoing', false))
      AND (SELECT if(count(DISTINCT start_date) > 2, count(*), 0) FROM input
      WHERE end_date = (SELECT max(end_date) FROM input)) > count(*) FILTER (end_date > $valuation_date - 365) / 3)
    severity: warning
    misread: true
    effect: No claim is valued as in payment.
    remedy: >-
      If that is the day of the extract, map it to null under `values.end_date`, and map the status of open claims to
      ongoing under `values.outcome`.
  death_has_no_spell:
    expect: A death has no recovery, transfer or benefit in payment.
    headline: Some deaths also show a disability benefit, which is not valued.
    column: cover
    where: cover = 'death' AND outcome_as_read IS NOT NULL
    holds: >-
      outcome_as_read NOT IN ('recovered', 'transferred')
      AND NOT (outcome_as_read = 'ongoing' AND coalesce(annual_benefit, 0) > 0 AND amount_due IS NULL)
    severity: warning
    status: cover
    effect: It counts as a death, and no benefit is valued for it.
    remedy: Give a spell of disability the cover `disability`.
  settled_after_death:
    expect: A death is not settled before it happens.
    headline: Some death claims are shown as settled before the death, and are not valued.
    column: settlement_date
    where: cover = 'death'
    holds: settlement_date >= start_date
    severity: warning
    sized: true
    effect: Its sum is taken as paid, and is not valued.
    remedy: Leave the date empty until the sum is paid.

exhaustiveness:
  closed_spell_has_end:
    expect: A spell that has ended has an end date.
    column: end_date
    where: outcome <> 'ongoing'
    filled: true
    remedy: Give the spell's last day, or mark it as ongoing.
    status: outcome
  ended_spell_has_outcome:
    expect: A spell with an end date says how it ended.
    headline: Some claims do not say how they ended, and are taken as recoveries.
    column: outcome
    where: end_date <= $valuation_date
    filled: true
    severity: warning
    then: {outcome: "'recovered'"}
    effect: Such a spell is taken as a recovery, which overstates recoveries if it ended otherwise.
    sized: true
  open_spell_has_cover:
    expect: A spell without an end date is still under cover.
    headline: Some open claims are no longer under cover, and are taken as ended.
    column: cover_end_date
    where: outcome = 'ongoing' AND end_date IS NULL
    holds: cover_end_date >= $valuation_date
    severity: warning
    then: {end_date: cover_end_date, outcome: "'expired'"}
    effect: Such a spell is taken to have expired with its cover.
    remedy: Check that cover_end_date is the last day that can be paid, and not the contract's next renewal.
    status: outcome
  ongoing_spell_followed_to_date:
    expect: An ongoing spell is followed up to the valuation date.
    headline: Some open claims were last seen before the valuation date, and are not valued as in payment.
    column: end_date
    where: outcome = 'ongoing'
    holds: end_date >= $valuation_date
    severity: warning
    effect: One last seen earlier is censored there, and is not valued as in payment.
    remedy: >-
      Empty the end date of a claim that is still in payment. Where it is the day of the extract, map that day to null
      under `values.end_date`.
    status: outcome
