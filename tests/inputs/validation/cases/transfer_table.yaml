good: |
  age,month,transfers,transfer_rate
  40,0,1,
  40,35,20,
fails:
  month_not_repeated: 40,35,20,
  month_possible: 40,1.5,1,
  transfers_not_negative: 40,2,-1,
  rate_possible:
    instead: |
      age,month,transfer_rate
      40,1,-0.1
  one_measure_given: 40,4,,
