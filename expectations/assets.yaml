# One holding may be a large part of the assets, so none can be set aside.
any_failure_stops: true

read_as:
  currency: upper(trim(currency))

relevance:
  not_matured:
    expect: A holding has not matured by the valuation date.
    column: maturity_date
    holds: maturity_date > $valuation_date
    severity: warning
    effect: It is taken to be repaid at once.
    remedy: Check that the list is that of the valuation date.

accuracy:
  value_possible:
    expect: A value lies within a thousand billion of zero.
    column: market_value
    between: [-1e12, 1e12]
    remedy: Give the value in the study's money.
  value_not_negative:
    expect: Only cash, a derivative or an asset of the kind other has a negative value.
    column: market_value
    where: kind NOT IN ('cash', 'derivative', 'other')
    holds: market_value >= 0
    severity: warning
    effect: It lowers the assets, and earns no credit in the spread, equity, property or default charges.
  currency_is_a_code:
    expect: A currency is a code of three letters.
    column: currency
    holds: length(currency) = 3 AND NOT regexp_matches(currency, '[^A-Z]')
    remedy: Give a code such as EUR or USD.
  coupon_is_a_fraction:
    expect: A coupon lies from -2% to 30%.
    column: coupon
    between: [-0.02, 0.3]
    remedy: Write 2.5% as 0.025, or set inputs.assets.scale.coupon to 0.01.
  frequency_possible:
    expect: There are at most 12 coupons a year.
    column: frequency
    between: [0, 12]
    remedy: Give 1, 2, 4 or 12, or leave the cell empty for 1.
  duration_possible:
    expect: The duration of debt lies from -1 to 100 years.
    column: duration
    where: suffix(kind, 'bond') OR kind IN ('deposit', 'loan', 'defaulted_loan', 'guaranteed_loan')
    between: [-1, 100]
    remedy: Give the modified duration in years.
  duration_within_term:
    expect: A duration is not much longer than the time to maturity.
    column: duration
    where: maturity_date IS NOT NULL
    holds: duration <= greatest(maturity_date - $valuation_date, 0) / 365.25 * 1.05 + 0.3
    severity: warning
    effect: Spread risk takes the duration, and interest risk the maturity.
    remedy: Check that the duration is in years, and the century of the maturity.
  one_kind_each:
    expect: The rows of one identifier are of one kind.
    column: kind
    holds: asset_id NOT IN (SELECT asset_id FROM input WHERE asset_id IS NOT NULL GROUP BY 1 HAVING count(DISTINCT kind) > 1)
    severity: warning
    remedy: Give each asset an identifier of its own.

exhaustiveness:
  no_row_repeated:
    expect: No holding is there twice with the same value.
    column: asset_id
    unique: [asset_id, market_value]
    severity: warning
    remedy: Remove the row if it is a copy; rows of one asset are added up.
