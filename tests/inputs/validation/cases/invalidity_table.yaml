good: |
  age,duration,survivors,exit_rate
  40,0,1000,
  40,1,950,
  41,0,1000,
  41,1,940,
fails:
  duration_not_repeated: 40,1,950,
  duration_possible: 40,121,1,
  survivors_not_negative: 40,2,-1,
  survivors_do_not_rise: 41,2,950,
  rate_possible:
    instead: |
      age,duration,exit_rate
      40,1,-0.1
  one_measure_given: 41,4,,
  survivors_begin_at_entry: 42,1,900,
