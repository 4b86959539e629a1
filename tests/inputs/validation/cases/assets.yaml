good: |
  asset_id,kind,market_value,currency,duration,coupon,frequency,maturity_date
  B1,corporate_bond,1000,EUR,4.5,0.03,1,2030-12-31
  C1,cash,-50,usd,,,,
fails:
  not_matured: B2,corporate_bond,10,EUR,,0.03,,2025-12-31
  value_possible: B3,property,5e12,EUR,,,,
  value_not_negative: E1,equity_type_1,-10,EUR,,,,
  currency_is_a_code: E2,equity_type_1,10,Euro,,,,
  coupon_is_a_fraction: B4,corporate_bond,10,EUR,,3.5,,2030-12-31
  frequency_possible: B5,corporate_bond,10,EUR,,0.03,365,2030-12-31
  duration_possible: B6,corporate_bond,10,EUR,1640,,,
  duration_within_term: B7,corporate_bond,10,EUR,54,0.03,,2030-12-31
  one_kind_each: C1,deposit,20,EUR,,,,
  no_row_repeated: B1,corporate_bond,1000,EUR,4.5,0.03,1,2030-12-31
