good: |
  age,death_rate,survivors,disabled_death_rate
  40,0.002,,0.01
  41,,1000,
  42,,990,
fails:
  age_within_life: 121,1,,
  age_not_negative: -1,0.1,,
  age_not_repeated: 40,0.003,,
  death_rate_possible: 43,2.5,,
  disabled_death_rate_possible: 44,0.003,,12
  survivors_not_negative: 45,,-1,
  survivors_do_not_rise: 46,,2000,
  rate_or_survivors_given: 47,,,0.02
