good: |
  age,cost,death_rate,survivors,lapse_rate,exposure
  20,100,0.001,1000,0.1,50
  20,120,0.001,1000,0.1,40
  21,0,0.002,999,0,
fails:
  age_possible: 22-125,100,0.1,990,0,
  cost_not_negative: 22,-1,0.1,990,0,
  death_rate_is_a_chance: 22,100,1.5,990,0,
  lapse_rate_is_a_chance: 22,100,0.1,990,1,
  survivors_do_not_rise: 22,100,0.1,1000,0,
  exposure_positive: 22,100,0.1,990,0,0
  age_not_repeated: 20,100,0.001,1000,0,
  bands_do_not_overlap: 20-21,100,0.1,1000,0,5
  no_age_missing: 23,100,0.1,990,0,
  death_rate_at_every_age: 22,100,,990,0,
  survivors_at_every_age: 22,100,0.1,,0,
  lapse_rate_at_every_age: 22,100,0.1,990,,
