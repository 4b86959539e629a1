segment_results:
  about: >-
    Each product's result and capital in each year of the plan, without a stress. A cost is negative, and the items add
    up to the profit. The rows of a year add up to plan_results, and to the profit and the SCR of projection
  keys: [segment, year]
  columns:
    segment: text | The product, a pool of small ones, investments, or unallocated for what belongs to no segment
    year: integer | As in projection. Year 0 has only the capital
    kind: text | segment (of the contracts and claims), medical, yearly (of the PMI accounts), investments or unallocated
    premiums: money | Premiums received, before reinsurance
    claims: money | Benefits paid, with maturities and surrenders, before reinsurance; negative
    expenses: money | Expenses, commission and the cost of acquisition; negative
    reinsurance: money | Cash received from the treaties, less cash paid to them
    provisions: money | The fall in its best estimate and its part of the risk margin, net of recoverables
    investment_and_other: money | Risk-free interest on its provisions and cash flows. The investments have the rest of the return on assets, and unallocated has plan.other_profit
    tax: money | Tax at the insurer's effective rate of the year; positive on a loss that is relieved
    profit: money | Its part of the gain in basic own funds, after tax
    capital: money | Its part of the standard SCR at the year's end, by Euler's rule; negative where it offsets other risks
    profit_from_rule_change: money | The part of the profit that a change of rules releases from its provisions
    interest_rate_capital: money | The part of the capital that is interest risk on its provisions

segment_returns:
  about: Each product's loss ratio and return on capital over the plan. The amounts are means over its years
  keys: [segment]
  columns:
    segment: text | As in segment_results
    kind: text | As in segment_results
    is_open: boolean | Whether the plan sells or renews any of it. If not, its profit is only the release of its risk margin
    premiums: money | Premiums received in a year, before reinsurance
    loss_ratio: rate? | Benefits paid over those premiums; empty without premiums
    profit: money | Profit after tax, without that from a change of rules
    capital: money | Its part of the SCR as a year opens
    interest_rate_capital: money | The part of that capital that is interest risk on its provisions
    return_on_capital: rate? | That profit over that capital; empty unless the capital is positive
    cost_of_capital: money | The capital times the risk margin's cost-of-capital rate under the rules of its date
    economic_profit: money | The profit less that cost. A product earns its capital where this is not negative

segment_new_business:
  about: >-
    The value and the strain of each year's new business at the end of that year, net of reinsurance. A cost is
    negative. Segments with under ten new contracts are pooled
  keys: [segment, year]
  columns:
    segment: text | As in segment_results
    year: integer | The year of the plan in which it is written, from 1
    kind: text | As in segment_results. A yearly product's new business is all the cover that it binds, with its renewals
    premiums: money | Its annual premiums, before reinsurance
    expected_profit: money | Its cash flows of the year with interest, less its best estimate up to the contracts' boundary
    acquisition_cost: money | plan.acquisition_cost on those premiums, with interest
    risk_margin: money | Its part of the risk margin
    value: money | The sum of those three, before tax
    tax: money | Tax on that value, at the insurer's effective rate of the year
    capital: money | Its part of the SCR
    strain: money | That capital less the value after tax; negative where it adds more to own funds than to the SCR
