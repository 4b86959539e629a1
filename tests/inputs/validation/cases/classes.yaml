good: |
  age,year,exposure,sex
  30-39,2024,100.5,male
  30-39,2024,90,female
  40+,2024,0,male
  30-39,2025,110,male
fails:
  year_by_valuation_date: 30-39,2026,100,male
  age_possible: 121,2025,1,male
  year_possible: 30-39,25,100,male
  exposure_not_negative: 40+,2025,-0.5,male
  class_not_repeated: 30-39,2025,7,male
  bands_do_not_overlap: 35,2025,7,male
  no_year_missing: 30-39,2022,100,male
