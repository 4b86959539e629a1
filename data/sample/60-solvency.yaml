{%- macro money(millions) %}{{ (millions * 1e6 * scale) | round | int }}{% endmacro -%}
# The risk-free curve: a flat annual rate, a maturity/rate file or EIOPA's workbook.
curve: 0.0225
# From 2027 the insurer states its volatility adjustment, and the run checks it against EIOPA's spread:
# curve: {rate: 0.0225, volatility_adjustment: 0.0021, risk_corrected_spread: 0.004}

# Total assets and the market and default charges are computed from inputs.assets. A figure given here would win.
position:
  authorisation: composite    # life, and accident and sickness; it sets the MCR's absolute floor
  disability_activity: non_life
  other_liabilities: {{ money(14) }}
  future_profits: {{ money(32) }}   # taxable, and probable even after the loss of the SCR: they limit the tax adjustment
  foreseeable_dividends: 0    # none is still to be paid out of the profits to date
  restricted_tier1: {{ money(8) }}
  tier2: {{ money(20) }}
  symmetric_adjustment: 0.079
  non_life: 0
  earned_premiums: [{{ money(38) }}, {{ money(37) }}]   # life and SLT health: the last 12 months, and the 12 before

# reinsurance:
#   main: {kind: quota_share, share: 0.3, commission: 0.15, credit_step: 2}
#   bad_year: {kind: stop_loss, from_ratio: 0.85, to_ratio: 1.05, premium_rate: 0.005, credit_step: 2}
# adjustments:
#   court_ruling: {target: claims, amount: {{ money(2) }}, reason: Awards may rise, owner: Chief actuary, expiry: 2026-12-31}

# The own view takes orsaflow's models by default, and the report says so. `true` adopts one as the insurer's own.
# own:
#   predictive_shocks: true
#   risks:                    # which the standard formula omits; each adds in full unless it has a correlation
#     cyber: {amount: {{ money(4) }}, correlation: 0.25}
#     state_debt: {stress: sovereign, correlation: 0.5}
# The second needs this line under stresses.scenarios: `sovereign: {spread: {government: 0.02}}`

rules:
  absolute_mcr: {{ money(6.7) }}       # the Directive's floor is 6,700,000 euros for a composite insurer

appetite:
  ratio: 1.5                  # the board wants own funds of at least 150% of the SCR
  odds: {scr: 0.15}           # and at most a 15% chance of falling under the SCR during the plan
  deviation: 0.1              # a model that is 10% from the standard formula is a significant deviation
