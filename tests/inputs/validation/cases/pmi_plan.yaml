good: |
  year,business,premium,claims,expenses,lives,ceded_premium,ceded_claims,new_premium,quarter,month,reinsurance_commission
  2023,group,1000,800,150,2,100,80,,,,
  2024,group,1000,800,150,2,,,,,,
fails:
  year_plausible: 25,group,1000,800,150,2,,,,,,
  premium_not_negative: 2025,group,-1000,800,150,2,,,,,,
  claims_not_negative: 2025,group,1000,-800,150,2,,,,,,
  expenses_not_negative: 2025,group,1000,800,-150,2,,,,,,
  lives_not_negative: 2025,group,1000,800,150,-2,,,,,,
  ceded_premium_within_gross: 2025,group,1000,800,150,2,1001,,,,,
  ceded_claims_within_gross: 2025,group,1000,800,150,2,,-80,,,,
  loss_ratio_plausible: 2025,group,1000,0.8,150,2,,,,,,
  premium_per_life_plausible: 2025,group,1000,800,150,2000,,,,,,
  one_row_a_year: 2024,group,1000,800,150,2,,,,,,
  lives_covered: 2025,group,1000,800,150,0,,,,,,
  no_year_missing: 2021,group,1000,800,150,2,,,,,,
  new_premium_within_premium: 2025,group,1000,800,150,2,,,1001,,,
  quarter_of_the_year: 2025,group,1000,800,150,2,,,,5,,
  month_of_the_year: 2025,group,1000,800,150,2,,,,1,4,
  commission_within_ceded_premium: 2025,group,1000,800,150,2,100,,,,,101
  product_named: 2025,,1000,800,150,2,,,,,,
