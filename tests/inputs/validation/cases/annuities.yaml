good: |
  annuity_id,kind,birth_date,annual_benefit,start_date,cover_end_date,end_age,end_date
  A,invalidity,1975-05-05,9000,2020-01-01,,,
  B,child,2015-05-05,2000,2020-01-01,,26,
  ,survivor,1960-01-01,4000,,,,
fails:
  starts_by_valuation_date: C1,survivor,1960-01-01,1,2026-01-02,,,
  ends_by_valuation_date: C2,survivor,1960-01-01,1,,,,2026-01-01
  born_by_valuation_date: C3,survivor,2060-01-01,1,,,,
  starts_after_birth: C4,survivor,1960-01-01,1,1959-12-31,,,
  ends_after_start: C5,survivor,1960-01-01,1,2020-01-01,,,2019-12-30
  benefit_not_negative: C6,survivor,1960-01-01,-1,,,,
  end_age_possible: C7,survivor,1960-01-01,1,,,2040,
  identifier_not_repeated: A,invalidity,1976-05-05,9000,2020-01-01,,,
  rows_not_identical: ",survivor,1960-01-01,4000,,,,"
  child_is_young: C8,child,1975-05-05,1,,2040-01-01,,
  child_has_term: C9,child,2015-05-05,1,,,,
  paid_within_its_term: C10,invalidity,1960-05-05,1,,,62,
  most_annuities_go_on:
    instead: |
      kind,birth_date,annual_benefit,end_date
      survivor,1960-01-01,4000,2025-12-31
      survivor,1961-01-01,4000,2025-11-30
      survivor,1962-01-01,4000,2025-12-31
