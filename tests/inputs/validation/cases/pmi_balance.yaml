good: |
  item,amount
  cash,500
  claims_provision,100
  ceded_claims_provision,10
fails:
  amount_not_negative: other_liabilities,-5
  ceded_claims_provision_within_gross: ceded_claims_provision,91
  ceded_unearned_premium_within_gross: ceded_unearned_premium,1
  no_row_repeated: cash,500
