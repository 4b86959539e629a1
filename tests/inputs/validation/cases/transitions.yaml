good: |
  transition,age,year,events,exposure
  active_dead,30-39,2024,2.5,1000
  active_dead,40+,2024,9,800
  active_dead,30-39,2025,0,0
  disabled_active,30,2025,50,20
fails:
  year_by_valuation_date: active_dead,30-39,2026,1,1000
  age_possible: disabled_active,131,2025,1,10
  year_possible: disabled_dead,30,25,1,10
  events_not_negative: active_dead,20,2025,-1,100
  exposure_not_negative: active_dead,20,2025,0,-100
  events_have_exposure: active_dead,20,2025,3,0
  cells_distinct: active_dead,55,2024,1,100
  rate_plausible: active_dead,20,2025,1000,12
  years_consecutive: active_dead,30-39,2021,1,1000
