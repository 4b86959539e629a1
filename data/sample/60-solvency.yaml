# The risk-free curve: a flat annual rate, a maturity/rate file or EIOPA's workbook.
curve: 0.0225

position:
  market: {{ (14e6 * scale) | round | int }}
  default: {{ (2e6 * scale) | round | int }}
  non_life: 0
  assets: {{ (120e6 * scale) | round | int }}
