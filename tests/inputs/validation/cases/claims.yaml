# Rows that pass every check, and for each check the rows that fail it once they are added to those.
good: |
  claim_id,cover,birth_date,start_date,entry_date,end_date,outcome,annual_benefit,cover_end_date
  A,disability,1980-05-05,2020-01-01,2020-02-01,2020-06-30,recovered,5000,2040-01-01
  A,death,1980-05-05,2021-01-01,,,,,
  ,,1970-01-01,2025-12-31,,,,,
fails:
  starts_by_valuation_date: B1,,1980-05-05,2026-01-01,,,,,
  ends_by_valuation_date: B2,,1980-05-05,2025-01-01,,2026-01-01,died,,
  onset_within_claim_ages: B3,,1950-05-05,2021-05-05,,,,,
  starts_after_birth: B4,,1980-05-05,1980-05-04,,,,,
  ends_after_start: B5,,1980-05-05,2020-01-01,,2019-12-31,recovered,,
  enters_after_start: B6,,1980-05-05,2020-01-01,2019-12-31,,,,
  enters_before_end: B7,,1980-05-05,2020-01-01,2020-04-01,2020-03-31,recovered,,
  starts_under_cover: B8,,1980-05-05,2020-01-01,,2020-01-01,recovered,,2019-12-31
  benefit_not_negative: B9,,1980-05-05,2020-01-01,,,,-1,
  identifier_not_repeated: A,,1981-05-05,2022-01-01,,,,,
  rows_not_identical: ",,1970-01-01,2025-12-31,,,,,"
  age_at_death_plausible: B10,death,1900-01-01,2020-01-01,,,,,
  end_plausible: B11,,1980-05-05,2020-01-01,,2209-05-06,ongoing,,
  ends_under_cover: B12,,1980-05-05,2020-01-01,,2020-03-01,recovered,,2020-02-29
  closed_spell_has_end: B13,,1980-05-05,2020-01-01,,,transferred,,
  ended_spell_has_outcome: B14,,1980-05-05,2020-01-01,,2020-03-01,,,
  open_spell_has_cover: B15,,1980-05-05,2020-01-01,,,ongoing,,2025-12-30
  ongoing_spell_followed_to_date: B16,,1980-05-05,2020-01-01,,2025-12-30,ongoing,,
  reported_by_valuation_date:
    instead: |
      birth_date,start_date,report_date
      1980-05-05,2025-12-01,2026-01-01
  reported_after_start:
    instead: |
      birth_date,start_date,report_date
      1980-05-05,2025-12-01,2025-11-30
  amount_due_not_negative:
    instead: |
      cover,birth_date,start_date,amount_due
      death,1980-05-05,2025-12-01,-1
  amount_due_is_of_a_death:
    instead: |
      cover,birth_date,start_date,amount_due
      disability,1980-05-05,2025-12-01,1000
  closed_spell_has_ended: B17,,1980-05-05,2020-01-01,,2030-01-01,recovered,,
  death_has_no_spell: B18,death,1980-05-05,2020-01-01,,2020-06-30,recovered,,
  settled_after_death:
    instead: |
      cover,birth_date,start_date,amount_due,settlement_date
      death,1980-05-05,2025-12-01,1000,1950-01-01
  end_is_not_the_extract:
    instead: |
      birth_date,start_date,end_date
      1980-05-05,2025-01-01,2025-12-31
      1981-05-05,2025-02-01,2025-12-31
      1982-05-05,2025-03-01,2025-12-31
