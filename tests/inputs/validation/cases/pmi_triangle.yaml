good: |
  origin,development,paid,payments,business
  2024,0,100,,
  2024,1,,-5,
fails:
  paid_not_negative: 2025,0,-100,,
  development_not_negative: 2025,-1,100,,
  one_amount: 2025,0,,,
