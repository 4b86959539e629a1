{%- macro money(millions) %}{{ (millions * 1e6 * scale) | round | int }}{% endmacro -%}
{%- macro to_date(millions) %}{{ money(millions * valuation_date.month / 12) }}{% endmacro -%}
# What only the supervisor's templates need. The sheet Filing of results.xlsx lists what they still lack.
filing:
  share_capital: {{ money(40) }}
  share_premium: {{ money(15) }}
  with_options: [life]        # the endowments can be surrendered

# The financial statements for the year to date, which the template S.05.01 shows. These figures are invented.
ledger:
  lines:
    medical_expense:
      written: {{ to_date(24.0) }}
      earned: {{ to_date(23.8) }}
      claims: {{ to_date(18.5) }}
      expenses: {administration: {{ to_date(1.5) }}, claims_handling: {{ to_date(0.9) }}, acquisition: {{ to_date(2.2) }}}
      ceded: {written: {{ to_date(2.4) }}, earned: {{ to_date(2.38) }}, claims: {{ to_date(1.85) }}, expenses: {acquisition: {{ to_date(0.36) }}}}
    health:
      written: {{ to_date(21.2) }}
      earned: {{ to_date(21) }}
      claims: {{ to_date(13) }}
      expenses: {administration: {{ to_date(1.3) }}, claims_handling: {{ to_date(0.5) }}, acquisition: {{ to_date(2.1) }}}
    life:
      written: {{ to_date(17.1) }}
      earned: {{ to_date(17) }}
      claims: {{ to_date(10) }}
      expenses: {administration: {{ to_date(0.9) }}, claims_handling: {{ to_date(0.3) }}, acquisition: {{ to_date(1.8) }}}
      surrenders: {{ to_date(0.7) }}
