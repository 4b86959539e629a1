good: |
  fund_id,net_asset_value,priced_on,cic,currency,market_value,weight,coupon_points,fund_currency
  F1,1000,2025-12-31,FR21,EUR,1000,1,3.5,EUR
fails:
  cic_is_a_code: F1,1000,2025-12-31,bond,EUR,1,,,EUR
  currency_is_a_code: F1,1000,2025-12-31,FR21,Euro,1,,,EUR
  fund_has_value: F2,0,2025-12-31,FR21,EUR,1,,,EUR
  coupon_possible: F1,1000,2025-12-31,FR21,EUR,1,,350,EUR
  cic_is_filled: F1,1000,2025-12-31,,EUR,1,,,EUR
  value_known: F1,1000,2025-12-31,FR21,EUR,,,,EUR
  fund_currency_is_a_code: F1,1000,2025-12-31,FR21,,1,,,Euro
