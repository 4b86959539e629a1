{%- macro money(millions) %}{{ (millions * 1e6 * scale) | round | int }}{% endmacro -%}
# The risk-free curve: a flat annual rate, a maturity/rate file or EIOPA's workbook.
curve: 0.0225

# The asset side, and the charges on it, come from your own systems.
position:
  assets: {{ money(232) }}
  other_liabilities: {{ money(14) }}
  asset_duration: 5
  restricted_tier1: {{ money(8) }}
  tier2: {{ money(20) }}
  market:                     # or one amount
    interest_up: {{ money(6.5) }}
    equity: {{ money(13) }}
    property: {{ money(4) }}
    spread: {{ money(9) }}
    concentration: {{ money(1.5) }}
  default: {{ money(3) }}
  non_life: 0
  adjustment: {{ money(-8) }}       # deferred taxes
  earned_premiums: [{{ money(35) }}, {{ money(34) }}]   # life and SLT health: the last 12 months, and the 12 before

rules:
  absolute_mcr: {{ money(6.7) }}       # the Directive's floor is 6,700,000 euros for a composite insurer

appetite:
  ratio: 1.5                  # the board wants own funds of at least 150% of the SCR
  deviation: 0.1              # a model that is 10% from the standard formula is a significant deviation

plan:
  years: 5
  new_business: [1.0, 1.05, 1.1]    # times the last 12 months' contracts; the last figure holds
  acquisition_cost: 0.2       # times the annual premium
  excess_return: 0.008
  other_profit: {{ money(-1) }}     # the coupon on subordinated debt
  tax_rate: 0.25
  payout: 0.4

# These run beside a default stress of each risk.
stresses:
  scenarios:
    recession: {incidence: 0.15, recovery: -0.1, assets: -0.08, rates: -0.005}
