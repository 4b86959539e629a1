{%- macro ramp(size, years) %}[{% for year in range(1, years + 1) %}{{ (size * year / years) | round(3) }}{{ ", " if not loop.last }}{% endfor %}]{% endmacro -%}
# ILLUSTRATIONS: these sizes are invented. Put your own in their place, and remove `illustrative`.
# A list is by year, and its last figure lasts. B, C19 and the like are NACE sectors.
climate:
  illustrative: true
  years: 20
  below_2c:                   # early and costly policy
    equity: {all: {{ ramp(-0.05, 5) }}, B: {{ ramp(-0.5, 5) }}, C19: {{ ramp(-0.5, 5) }}}
    spread: {B: {{ ramp(0.02, 5) }}, C19: {{ ramp(0.02, 5) }}, H: {{ ramp(0.01, 5) }}}
    property: {{ ramp(-0.1, 5) }}
  above_2c:                   # heat, floods and slower growth
    equity: {{ ramp(-0.3, 10) }}
    property: {{ ramp(-0.3, 10) }}
    incidence: 0.04
    mortality: 0.03
