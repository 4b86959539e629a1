{%- macro money(millions) %}{{ (millions * 1e6 * scale) | round | int }}{% endmacro -%}
plan:
  years: 5
  new_business: [1.0, 1.05, 1.1]    # times the last 12 months' contracts; the last figure holds
  acquisition_cost: 0.2       # times the annual premium
  excess_return: 0.008
  other_profit: {{ money(-1) }}     # the coupon on subordinated debt
  tax_rate: 0.25
  payout: 0.4

# These run beside a default stress of each risk, a recession and a pandemic.
stresses:
  scenarios:
    housing_crash: {property: -0.3, equity: {all: -0.1, K: -0.3}, incidence: {mortgage: [0.3, 0.2, 0.1, 0]}}

# Each is taken, in this order, when the ratio falls below its trigger.
actions:
  no_dividend: {trigger: 1.5, pass_dividend: true}
  less_risk: {trigger: 1.4, sell_equities: 0.5, cut_new_business: 0.3}
  reprice: {trigger: 1.3, price: 0.05}    # from the next renewal, and on new business
  reinsure: {trigger: 1.3, cede: 0.25, delay: 1}

# The report sets each beside the plan. They are written as stresses are.
alternatives:
  higher_prices: {price: 0.05, price_lapse: 0.4}    # 2% of the repriced policies leave
  safer_bonds: {trade: {sell: corporate_bond, buy: government_bond, share: 0.5}}
