# The checks of the insurer's own futures. A row that was set aside would change its future, so none can be.
any_failure_stops: true

relevance:
  year_from_today:
    expect: A year is counted from the valuation date, which is year 0.
    column: year
    between: [0, 200]
    remedy: Number the year-ends 0, 1, 2 and so on, and not by the calendar.

accuracy:
  year_not_repeated:
    expect: A future has one row for each year.
    unique: [path, year]
    remedy: Give each future its own path, with all its keys in one row for each year.
  incidence_possible:
    expect: "incidence is from -1 to 10."
    column: incidence
    between: [-1, 10]
    remedy: &fraction Give the change against the plan, as in a stress. A share is a fraction, so 0.1 is 10%.
  recovery_possible: {expect: "recovery is from -1 to 10.", column: recovery, between: [-1, 10], remedy: *fraction}
  mortality_possible: {expect: "mortality is from -1 to 10.", column: mortality, between: [-1, 10], remedy: *fraction}
  lapse_possible: {expect: "lapse is from -1 to 10.", column: lapse, between: [-1, 10], remedy: *fraction}
  mass_lapse_possible: {expect: "mass_lapse is from 0 to 1.", column: mass_lapse, between: [0, 1], remedy: *fraction}
  medical_inflation_possible: {expect: "medical_inflation is from -0.2 to 0.2.", column: medical_inflation, between: [-0.2, 0.2], remedy: *fraction}
  medical_claims_possible: {expect: "medical_claims is from -1 to 10.", column: medical_claims, between: [-1, 10], remedy: *fraction}
  inflation_possible: {expect: "inflation is from -0.2 to 0.2.", column: inflation, between: [-0.2, 0.2], remedy: *fraction}
  rates_possible: {expect: "rates is from -0.2 to 0.2.", column: rates, between: [-0.2, 0.2], remedy: *fraction}
  assets_possible: {expect: "assets is from -1 to 20.", column: assets, between: [-1, 20], remedy: *fraction}
  equity_possible: {expect: "equity is from -1 to 20.", column: equity, between: [-1, 20], remedy: *fraction}
  property_possible: {expect: "property is from -1 to 20.", column: property, between: [-1, 20], remedy: *fraction}
  spread_possible: {expect: "spread is from -0.2 to 0.2.", column: spread, between: [-0.2, 0.2], remedy: *fraction}
  downgrade_possible: {expect: "downgrade is from 0 to 6.", column: downgrade, between: [0, 6], remedy: *fraction}
  currency_possible: {expect: "currency is from -1 to 20.", column: currency, between: [-1, 20], remedy: *fraction}
  reinsurer_default_possible: {expect: "reinsurer_default is from 0 to 1.", column: reinsurer_default, between: [0, 1], remedy: *fraction}
  quota_share_possible: {expect: "quota_share is from 0 to 1.", column: quota_share, between: [0, 1], remedy: *fraction}
  price_possible: {expect: "price is from -0.5 to 1.", column: price, between: [-0.5, 1], remedy: *fraction}
  price_lapse_possible: {expect: "price_lapse is from 0 to 10.", column: price_lapse, between: [0, 10], remedy: *fraction}
  new_business_possible: {expect: "new_business is from -1 to 10.", column: new_business, between: [-1, 10], remedy: *fraction}
  renewals_possible: {expect: "renewals is from -1 to 0.", column: renewals, between: [-1, 0], remedy: *fraction}
  quota_share_level:
    expect: A future's quota share is the same in all its years.
    column: quota_share
    holds: quota_share = min(quota_share) OVER (PARTITION BY path)
    remedy: A quota share is bought on the valuation date. For a later one, use a management action.

exhaustiveness:
  no_year_missing:
    expect: Every future starts in the same year, 0 or 1, and skips none.
    column: year
    holds: year = least(min(year) OVER (), 1) + dense_rank() OVER (PARTITION BY path ORDER BY year) - 1
    remedy: Give every future a row for each year from 0.
  incidence_filled:
    expect: "incidence is given in every row or in none."
    column: incidence
    where: (SELECT count(incidence) FROM input) > 0
    filled: true
    remedy: &filled Fill the cell, with 0 where the risk is as planned.
  recovery_filled:
    expect: "recovery is given in every row or in none."
    column: recovery
    where: (SELECT count(recovery) FROM input) > 0
    filled: true
    remedy: *filled
  mortality_filled:
    expect: "mortality is given in every row or in none."
    column: mortality
    where: (SELECT count(mortality) FROM input) > 0
    filled: true
    remedy: *filled
  lapse_filled:
    expect: "lapse is given in every row or in none."
    column: lapse
    where: (SELECT count(lapse) FROM input) > 0
    filled: true
    remedy: *filled
  mass_lapse_filled:
    expect: "mass_lapse is given in every row or in none."
    column: mass_lapse
    where: (SELECT count(mass_lapse) FROM input) > 0
    filled: true
    remedy: *filled
  medical_inflation_filled:
    expect: "medical_inflation is given in every row or in none."
    column: medical_inflation
    where: (SELECT count(medical_inflation) FROM input) > 0
    filled: true
    remedy: *filled
  medical_claims_filled:
    expect: "medical_claims is given in every row or in none."
    column: medical_claims
    where: (SELECT count(medical_claims) FROM input) > 0
    filled: true
    remedy: *filled
  inflation_filled:
    expect: "inflation is given in every row or in none."
    column: inflation
    where: (SELECT count(inflation) FROM input) > 0
    filled: true
    remedy: *filled
  rates_filled:
    expect: "rates is given in every row or in none."
    column: rates
    where: (SELECT count(rates) FROM input) > 0
    filled: true
    remedy: *filled
  assets_filled:
    expect: "assets is given in every row or in none."
    column: assets
    where: (SELECT count(assets) FROM input) > 0
    filled: true
    remedy: *filled
  equity_filled:
    expect: "equity is given in every row or in none."
    column: equity
    where: (SELECT count(equity) FROM input) > 0
    filled: true
    remedy: *filled
  property_filled:
    expect: "property is given in every row or in none."
    column: property
    where: (SELECT count(property) FROM input) > 0
    filled: true
    remedy: *filled
  spread_filled:
    expect: "spread is given in every row or in none."
    column: spread
    where: (SELECT count(spread) FROM input) > 0
    filled: true
    remedy: *filled
  downgrade_filled:
    expect: "downgrade is given in every row or in none."
    column: downgrade
    where: (SELECT count(downgrade) FROM input) > 0
    filled: true
    remedy: *filled
  currency_filled:
    expect: "currency is given in every row or in none."
    column: currency
    where: (SELECT count(currency) FROM input) > 0
    filled: true
    remedy: *filled
  reinsurer_default_filled:
    expect: "reinsurer_default is given in every row or in none."
    column: reinsurer_default
    where: (SELECT count(reinsurer_default) FROM input) > 0
    filled: true
    remedy: *filled
  quota_share_filled:
    expect: "quota_share is given in every row or in none."
    column: quota_share
    where: (SELECT count(quota_share) FROM input) > 0
    filled: true
    remedy: *filled
  price_filled:
    expect: "price is given in every row or in none."
    column: price
    where: (SELECT count(price) FROM input) > 0
    filled: true
    remedy: *filled
  price_lapse_filled:
    expect: "price_lapse is given in every row or in none."
    column: price_lapse
    where: (SELECT count(price_lapse) FROM input) > 0
    filled: true
    remedy: *filled
  new_business_filled:
    expect: "new_business is given in every row or in none."
    column: new_business
    where: (SELECT count(new_business) FROM input) > 0
    filled: true
    remedy: *filled
  renewals_filled:
    expect: "renewals is given in every row or in none."
    column: renewals
    where: (SELECT count(renewals) FROM input) > 0
    filled: true
    remedy: *filled
