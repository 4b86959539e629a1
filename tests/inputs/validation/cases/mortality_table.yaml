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
  policy_year_possible: {instead: "age,policy_year,death_rate\n40,0,0.001\n"}
  select_rates_are_not_survivors: {instead: "age,policy_year,survivors\n40,1,990\n"}
  disabled_rate_is_ultimate: {instead: "age,policy_year,death_rate,disabled_death_rate\n40,1,0.1,0.3\n40,2,0.2,0.4\n"}
  no_policy_year_missing: {instead: "age,policy_year,death_rate\n40,1,0.001\n40,3,0.002\n"}
  policy_year_given: {instead: "age,policy_year,death_rate\n40,1,0.001\n40,,0.002\n"}
