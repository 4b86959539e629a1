estimation_error:
  about: >-
    95% intervals for the error of estimating the rates from the insurer's own events. They are for the contracts and
    the claims together, gross of reinsurance.
  keys: [figure]
  columns:
    figure: text | best_estimate, or benefits (the present value of those on disability and on death)
    estimate: money | The figure on the basis
    low: money | Lower end of its interval
    high: money | Upper end

ratio_error:
  about: The solvency ratio of the standard formula, at both ends of the best estimate's interval; one row
  columns:
    estimate: number | The ratio on the basis
    low: number | The lower of the two
    high: number | The higher

rate_errors:
  about: The standard error of each estimated rate, over the ages and policy years that lie ahead
  keys: [risk]
  columns:
    risk: text | incidence, recovery (with the other exits from claim), mortality or lapse
    std_error: number | Standard error of the rate's logarithm, so about a share of the rate
    change: money | Change in the best estimate if the rate is higher by that much

assumption_effects:
  about: What the estimated rates assume, and what an alternative would do to the best estimate
  keys: [risk, choice]
  columns:
    risk: text | As in rate_errors
    choice: text | The assumption's name
    assumed: text | What the basis does
    alternative: text | The other choice
    change: money | Change in the best estimate under it, roughly
