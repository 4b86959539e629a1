# Every cell enters the development factors, so none can be set aside.
any_failure_stops: true

accuracy:
  paid_not_negative:
    expect: Cumulative claims are not negative.
    column: paid
    between: [0, null]
    remedy: Give amounts without a minus sign, and each period's own payments in the column payments.
  development_not_negative:
    expect: Development is not negative.
    column: development
    between: [0, null]
    remedy: Count the periods from the period of treatment.

exhaustiveness:
  one_amount:
    expect: A row has paid or payments.
    column: paid
    holds: coalesce(paid, payments) IS NOT NULL
    severity: warning
    effect: The row is taken as not yet known.
    remedy: Give the cumulative amount as paid, or the period's own as payments.
