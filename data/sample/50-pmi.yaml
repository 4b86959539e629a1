# Yearly medical cover (PMI). Its accounts, plan, provisions and triangle are simulated too.
pmi:
  # The ICA keeps the chance of a negative surplus, at any year-end of the horizon, under this.
  ruin_probability: 0.02
  horizon: 5
  interest: 0.02
  payout: 0.25                    # of each year's profit, in tax and dividends
  # Every risk is on, at the paper's size. Resize one, or turn it off, as in `strike: off`.
  risks:
    single_event: {probability: 0.10, lives: 20, cost: 10000}
    epidemic: {probability: 0.02, share: 0.02, cost: 500}
  correlation: {claims_pricing: 0.5}
  triangle:
    provision: tested             # the booked claims provision stands, unless the triangle's back-test supports another
  reinsurer: {credit_step: 2}     # who bears the ceded amounts of the accounts
  nslt:
    usp: false                    # true uses the book's own premium volatility, which the supervisor must approve
  # Health catastrophe covers all the health business: this book, lifelong medical cover and income protection.
  catastrophe:
    countries: {FR: 0.6, BE: 0.4}
    accident_cost: 8000
    hospital_cost: 4000
    consultation_cost: 80
    buildings: []                 # no group income protection, so no accident concentration
