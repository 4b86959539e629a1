# The board is shown the whole register, so no row can be set aside.
any_failure_stops: true

accuracy:
  limits_in_order:
    expect: A minimum is not above its maximum.
    column: minimum
    holds: minimum <= maximum
    remedy: Swap the two.
  one_source:
    expect: An indicator is either a figure of the run or a stated value.
    column: value
    holds: figure IS NULL OR value IS NULL
    remedy: Empty the value, which would go stale, or the figure.
  ratio_as_fraction:
    expect: A limit on a solvency ratio is a fraction, of at most 20.
    column: minimum
    where: figure LIKE '%ratio' OR figure LIKE 'stress.%'
    holds: greatest(minimum, maximum) <= 20
    remedy: Write 150% as 1.5.
  share_as_fraction:
    expect: A limit on a share of the assets is a fraction, of at most 1.
    column: maximum
    where: figure LIKE 'allocation.%'
    holds: greatest(minimum, maximum) <= 1
    remedy: Write 15% as 0.15.

exhaustiveness:
  limit_can_be_tested:
    expect: A minimum or a maximum has a figure or a value to be held against.
    column: figure
    where: minimum IS NOT NULL OR maximum IS NOT NULL
    holds: figure IS NOT NULL OR value IS NOT NULL
    severity: warning
    remedy: Name a figure of the run, or give the indicator's value.
