good: |
  policy_id,birth_date,age,start_date,exit_date,annual_premium,cost_factor,policies
  A,1980-02-29,,2010-01-01,,300,1.5,
  B,1900-01-01,,1970-01-01,1990-01-01,0,,
  ,,45,,,250,,12.5
  ,,46,,,250,,3
fails:
  started_by_valuation_date: C,1980-01-01,,2026-01-01,,300,,
  born_before_cover: C,2011-01-01,,2010-01-01,,300,,
  age_possible: C,1904-12-31,,2010-01-01,,300,,
  exit_after_start: C,1980-01-01,,2010-01-01,2009-12-31,300,,
  premium_possible: C,1980-01-01,,2010-01-01,,-1,,
  premium_paid: C,1980-01-01,,2010-01-01,,0,,
  cost_factor_possible: C,1980-01-01,,2010-01-01,,300,0,
  policies_possible: C,1980-01-01,,2010-01-01,,300,,-2
  policy_not_repeated: A,1981-01-01,,2010-01-01,,300,,
  age_known: C,,,2010-01-01,,300,,
  most_policies_remain:
    instead: |
      birth_date,annual_premium,exit_date
      1960-01-01,400,2025-12-31
      1961-01-01,400,2025-11-30
      1962-01-01,400,2025-12-31
