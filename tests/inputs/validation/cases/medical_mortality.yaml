good: |
  age,death_rate,survivors
  0,0.1,1000
  1,0.5,900
fails:
  age_possible: -1,0.1,1000
  age_not_repeated: 1,0.5,900
  death_rate_is_a_chance: 2,1.2,450
  survivors_do_not_rise: 2,1,901
  no_age_missing: 3,1,450
  mortality_at_every_age: |
    2,,450
    3,1,100
