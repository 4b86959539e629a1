# Each row is a large part of the book, so none can be set aside.
any_failure_stops: true

accuracy:
  amount_not_negative:
    expect: Amounts are not negative.
    column: amount
    between: [0, null]
    remedy: Give liabilities without a minus sign, and an overdraft as other_liabilities.
  ceded_claims_provision_within_gross:
    expect: The reinsurers' share of the claims provision is no more than the whole.
    column: amount
    where: item = 'ceded_claims_provision'
    holds: >-
      (SELECT sum(amount) FROM input WHERE item = 'ceded_claims_provision')
      <= (SELECT coalesce(sum(amount), 0) FROM input WHERE item = 'claims_provision')
    remedy: Give claims_provision before reinsurance.
  ceded_unearned_premium_within_gross:
    expect: The reinsurers' share of unearned premiums is no more than the whole.
    column: amount
    where: item = 'ceded_unearned_premium'
    holds: >-
      (SELECT sum(amount) FROM input WHERE item = 'ceded_unearned_premium')
      <= (SELECT coalesce(sum(amount), 0) FROM input WHERE item = 'unearned_premium')
    remedy: Give unearned_premium before reinsurance.

exhaustiveness:
  no_row_repeated:
    expect: No row is there twice.
    column: item
    unique: [item, amount, segment]
    severity: warning
    remedy: Remove the row if it is a copy; rows of one item are added up.
