good: |
  risk,figure,value,minimum,maximum
  Capital,ratio,,1.5,
  Cyber,,6,,24
fails:
  limits_in_order: Fraud,,6,30,24
  one_source: Fraud,scr,6,,24
  ratio_as_fraction: Capital,own_ratio,,150,
  share_as_fraction: Equities,allocation.equity,,,15
  limit_can_be_tested: Fraud,,,,24
