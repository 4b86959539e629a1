# The valuation of the contracts and the claims in payment. Lapses are measured on the individual base.
valuation:
  expenses:
    per_contract: 18      # a year
    inflation: 0.02
    of_premiums: 0.08     # commission
    of_benefits: 0.04     # handling of claims
