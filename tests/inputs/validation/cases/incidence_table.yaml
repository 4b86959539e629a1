good: |
  age,rate,sex
  30-39,0.01,male
  30-39,0.02,female
  40+,0.03,male
fails:
  age_not_repeated: 30-39,0.015,female
  bands_do_not_overlap: 35,0.01,male
  rate_possible: 20,-0.1,male
  rate_plausible: 21,0.8,male
  policy_year_possible: {instead: "age,policy_year,rate\n40,0,0.01\n"}
  no_policy_year_missing: {instead: "age,policy_year,rate\n40,1,0.01\n40,3,0.02\n"}
  policy_year_given: {instead: "age,policy_year,rate\n40,1,0.01\n40,,0.02\n"}
