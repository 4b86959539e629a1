good: |
  year,company,market
  2021,,98
  2022,100,100
  2023,104,102
fails:
  year_by_valuation_date: |
    2024,105,103
    2025,106,104
    2026,107,105
  year_possible: 24,105,103
  year_not_repeated: 2023,104,102
  company_positive: 2024,0,103
  market_positive: 2024,105,-0.02
  no_break_in_series: 2024,105,70
  no_year_missing: 2025,105,103
  company_unbroken: |
    2024,,103
    2025,106,104
  market_unbroken: |
    2024,105,
    2025,106,104
