good: |
  contract_id,birth_date,start_date,exit_date,exit_reason,maturity_date,annual_premium,disability_benefit,death_benefit,survival_benefit,loan_rate
  A,1980-05-05,2010-01-01,,,2030-01-01,300,4000,48000,0,0.03
  ,1970-01-01,2015-06-01,2015-06-01,lapsed,,,,,,
fails:
  starts_by_valuation_date: B1,1980-05-05,2026-01-01,,,,,,,,
  exits_by_valuation_date: B2,1980-05-05,2010-01-01,2026-01-01,died,,,,,,
  active_contract_has_no_exit: C1,1980-05-05,2010-01-01,2025-12-31,Active,,,,,,
  active_contract_has_not_left: C2,1980-05-05,2010-01-01,2025-06-30,Active,,,,,,
  exit_is_not_the_extract:
    instead: |
      birth_date,start_date,exit_date
      1980-05-05,2010-01-01,2025-12-15
      1981-05-05,2010-01-01,2025-12-15
  insured_is_not_a_child: B3,2000-05-05,2010-01-01,,,,,,,,
  starts_after_birth: B4,1980-05-05,1980-05-04,,,,,,,,
  exits_after_start: B5,1980-05-05,2010-01-01,2009-12-31,lapsed,,,,,,
  matures_after_start: B6,1980-05-05,2010-01-01,,,2009-12-31,,,,,
  premium_not_negative: B7,1980-05-05,2010-01-01,,,,-1,,,,
  disability_benefit_not_negative: B8,1980-05-05,2010-01-01,,,,,-1,,,
  death_benefit_not_negative: B9,1980-05-05,2010-01-01,,,,,,-1,,
  survival_benefit_not_negative: B10,1980-05-05,2010-01-01,,,,,,,-1,
  loan_rate_is_a_fraction: B11,1980-05-05,2010-01-01,,,2030-01-01,,,,,3.5
  identifier_not_repeated: A,1981-05-05,2011-01-01,,,,,,,,
  rows_not_identical: ",1970-01-01,2015-06-01,2015-06-01,lapsed,,,,,,"
  loan_rate_plausible: B12,1980-05-05,2010-01-01,,,2030-01-01,,,,,0.9
  age_plausible: B13,1900-01-01,2010-01-01,,,,,,,,
  end_plausible: B14,1980-05-05,2010-01-01,5009-05-06,other,,,,,,
  exits_by_maturity: B15,1980-05-05,2010-01-01,2020-01-01,lapsed,2019-12-31,,,,,
  ended_contract_has_exit: B16,1980-05-05,2010-01-01,,died,,,,,,
  matured_contract_has_exit: B17,1980-05-05,2010-01-01,,,2025-12-30,,,,,
  other_exit_has_date: B18,1980-05-05,2010-01-01,,other,,,,,,
  exit_has_reason: B19,1980-05-05,2010-01-01,2020-01-01,,,,,,,
  loan_has_maturity: B20,1980-05-05,2010-01-01,,,,,,,,0.03
  surrender_value_not_negative:
    instead: |
      birth_date,start_date,surrender_value
      1980-05-05,2010-01-01,-1
  count_is_positive:
    instead: |
      birth_date,start_date,count
      1980-05-05,2010-01-01,0
  matures_at_maturity: B21,1980-05-05,2010-01-01,2020-01-01,matured,2030-01-01,,,,,
  ended_contract_has_ended: B22,1980-05-05,2010-01-01,2030-01-01,lapsed,,,,,,
  most_contracts_remain:
    instead: |
      birth_date,start_date,exit_date,exit_reason
      1980-05-05,2010-01-01,2025-12-31,lapsed
      1981-05-05,2010-01-01,2025-11-30,lapsed
      1982-05-05,2010-01-01,2025-12-31,lapsed
