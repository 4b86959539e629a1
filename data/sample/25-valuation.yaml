{%- macro stated(name) %}{% for key, value in terms[name].items() %}{{ "\n    " if not loop.first }}{{ key }}: {{ value }}{% endfor %}{% endmacro -%}
# The terms of every product that states none of its own. Lapses are measured on the individual base.
valuation:
  transfer_ends_contract: true    # a life transferred to permanent disability keeps its benefit alone
  expenses:
    per_contract: 18      # a year
    inflation: 0.02
    of_premiums: 0.08     # commission
    of_benefits: 0.04     # handling of claims

# Each segment's own terms. Its rates are estimated from its own rows, by sex.
products:
  mortgage:
    {{ stated("mortgage") }}
  consumer loan:
    {{ stated("consumer loan") }}
    lapse_rate: 0.086
    expenses: {per_contract: 8, of_premiums: 0.15}
  protection:
    {{ stated("protection") }}
  endowment:
    {{ stated("endowment") }}
    surrender_share: 0.8
  group income:
    {{ stated("group income") }}
  # The yearly medical products of the PMI accounts, with the date on which all their contracts renew.
{% for name, own in yearly.items() %}
  {{ name }}: {renewal_date: {{ own.renewal_date }}, notice_days: {{ own.notice_days }}}
{% endfor %}
