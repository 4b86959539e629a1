# Each row is a large part of the book, so none can be set aside.
any_failure_stops: true

relevance:
  year_plausible:
    expect: The year is a calendar year.
    column: year
    between: [1900, 2200]
    remedy: Give the year in four digits.

accuracy:
  premium_not_negative:
    expect: Premiums are not negative.
    column: premium
    between: [0, null]
    remedy: Give the amount without a minus sign.
  claims_not_negative:
    expect: Claims are not negative.
    column: claims
    between: [0, null]
    remedy: Give the amount without a minus sign.
  expenses_not_negative:
    expect: Expenses are not negative.
    column: expenses
    between: [0, null]
    remedy: Give the amount without a minus sign.
  lives_not_negative:
    expect: Lives are not negative.
    column: lives
    between: [0, null]
    remedy: Give the amount without a minus sign.
  ceded_premium_within_gross:
    expect: Ceded premiums lie between zero and gross premiums.
    column: ceded_premium
    holds: ceded_premium BETWEEN 0 AND premium
    remedy: Give premiums before reinsurance, and the reinsurers' share without a minus sign.
  ceded_claims_within_gross:
    expect: Ceded claims lie between zero and gross claims.
    column: ceded_claims
    holds: ceded_claims BETWEEN 0 AND claims
    remedy: Give claims before reinsurance, and the reinsurers' share without a minus sign.
  loss_ratio_plausible:
    expect: Claims are between 20% and 200% of premiums.
    column: claims
    holds: claims BETWEEN 0.2 * premium AND 2 * premium
    severity: warning
    remedy: Check that claims and premiums are in the same unit.
  premium_per_life_plausible:
    expect: The premium for a life is at least 10.
    column: premium
    holds: premium >= 10 * lives
    severity: warning
    remedy: Give amounts in units of the currency, not in thousands or millions.
  written_premium_not_negative:
    expect: Written premiums are not negative.
    column: written_premium
    between: [0, null]
    remedy: Give the amount without a minus sign.
  first_estimate_not_negative:
    expect: First estimates are not negative.
    column: first_estimate
    between: [0, null]
    remedy: Give the amount without a minus sign.
  catastrophes_within_claims:
    expect: Catastrophe claims lie between zero and all claims.
    column: catastrophe_claims
    holds: catastrophe_claims BETWEEN 0 AND claims
    remedy: Include them in the claims too.

exhaustiveness:
  one_row_a_year:
    expect: Each business has one row a year.
    column: year
    unique: [year, business]
    remedy: Add the rows together.
  lives_covered:
    expect: Business with premiums covers some lives.
    column: lives
    holds: lives > 0 OR premium <= 0
    remedy: Give the average number of people covered.
  no_year_missing:
    expect: The years follow one another.
    column: year
    holds: year = (SELECT min(year) FROM input) OR year - 1 IN (SELECT year FROM input)
    severity: warning
    remedy: Add the year before this one.
