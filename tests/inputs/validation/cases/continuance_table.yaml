good: |
  age,month,day,survivors,exit_rate
  40,0,,1000,
  40,1,,600,
  41,0,,1000,
  41,1,,650,
fails:
  duration_not_repeated: 40,1,,600,
  duration_not_negative: 40,-1,,1000,
  survivors_not_negative: 40,2,,-1,
  survivors_do_not_rise: 41,2,,700,
  rates_possible:
    instead: |
      age,month,recovery_rate,death_rate
      40,1,0.7,0.4
  one_duration_given: 41,3,90,500,
  one_measure_given: 41,4,,,
  survivors_at_two_durations: 42,0,,1000,
  survivors_begin_whole: |
    43,1,,0.3,
    43,2,,0.2,
