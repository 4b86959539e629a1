# The checks of the medical index series. A missing year would distort a rate of growth, so no row can be set aside.
any_failure_stops: true

relevance:
  year_by_valuation_date:
    expect: A year has begun by the valuation date.
    column: year
    holds: year <= year($valuation_date)
    severity: out_of_period
    effect: Later years are left out.

accuracy:
  year_possible:
    expect: A year is written in full, and is 1900 or later.
    column: year
    between: [1900, null]
    remedy: Write the year with four digits.
  year_not_repeated:
    expect: A year appears once.
    unique: [year]
    remedy: Give one level of each index for each year.
  company_positive:
    expect: The company's index is positive.
    column: company
    holds: company > 0
    remedy: Give the index's level, and not its rate of growth.
  market_positive:
    expect: The market's index is positive.
    column: market
    holds: market > 0
    remedy: Give the index's level, and not its rate of growth.
  no_break_in_series:
    expect: Neither index falls by more than 15% or rises by more than 30% in a year.
    column: year
    holds: >-
      NOT EXISTS (FROM input AS other WHERE other.year = input.year - 1
      AND (input.company NOT BETWEEN 0.85 * other.company AND 1.3 * other.company
      OR input.market NOT BETWEEN 0.85 * other.market AND 1.3 * other.market))
    severity: warning
    effect: The jump counts as inflation, and raises the volatility.
    remedy: Give levels on one base throughout, chaining any change of base.

exhaustiveness:
  no_year_missing:
    expect: Each year but the first follows one that is in the series.
    column: year
    holds: year = (SELECT min(year) FROM input WHERE year >= 1900) OR year - 1 IN (SELECT year FROM input WHERE year > 0)
    remedy: Add the missing years, or remove those before the gap.
  company_unbroken:
    expect: The company's index is given, and has no gap between its first and last years.
    column: company
    where: year BETWEEN (SELECT coalesce(min(year), 0) FROM input WHERE company IS NOT NULL)
      AND (SELECT coalesce(max(year), 9999) FROM input WHERE company IS NOT NULL)
    filled: true
    remedy: Fill the cell, or name the file's column as company under inputs.medical_indices.columns.
  market_unbroken:
    expect: The market's index is given, and has no gap between its first and last years.
    column: market
    where: year BETWEEN (SELECT coalesce(min(year), 0) FROM input WHERE market IS NOT NULL)
      AND (SELECT coalesce(max(year), 9999) FROM input WHERE market IS NOT NULL)
    filled: true
    remedy: Fill the cell, or name the file's column as market under inputs.medical_indices.columns.
