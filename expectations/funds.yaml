# A position that was set aside would leave its risk out of the charges, so none can be.
any_failure_stops: true

read_as:
  currency: upper(trim(currency))
  fund_currency: upper(trim(fund_currency))
  cic: upper(trim(cic))

accuracy:
  cic_is_a_code:
    expect: A complementary identification code is a country, a category and a subclass.
    column: cic
    holds: regexp_full_match(cic, '[A-Z0-9][A-Z0-9][0-9A-F][0-9]')
    severity: warning
    effect: A position whose category cannot be read is of the kind other.
  currency_is_a_code:
    expect: A currency is a code of three letters.
    column: currency
    holds: length(currency) = 3 AND NOT regexp_matches(currency, '[^A-Z]')
    remedy: Give a code such as EUR or USD.
  fund_currency_is_a_code:
    expect: A fund's currency is a code of three letters, where it stands for a position's.
    column: fund_currency
    where: currency IS NULL
    holds: length(fund_currency) = 3 AND NOT regexp_matches(fund_currency, '[^A-Z]')
    remedy: Give a code such as EUR or USD.
  fund_has_value:
    expect: A fund's net asset value is positive.
    column: net_asset_value
    holds: net_asset_value > 0
    remedy: Ask the fund's manager for a corrected file.
  coupon_possible:
    expect: A coupon lies from -2 to 50 for 100 of nominal.
    column: coupon_points
    between: [-2, 50]
    severity: warning
    then: {coupon_points: null}
    effect: The bond is priced from its duration.

exhaustiveness:
  cic_is_filled:
    expect: Every position has its complementary identification code.
    column: cic
    filled: true
    severity: warning
    effect: It is of the kind other, which is charged as type 2 equity.
  value_known:
    expect: Every position has a value or a weight.
    column: market_value
    holds: market_value IS NOT NULL OR weight IS NOT NULL
    remedy: Fill field 24, with 0 for a leg that has no value of its own.
