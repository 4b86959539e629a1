"""Whether a row earns its capital over the plan.

    return on capital = Σ profit of a year, without the gain from a change of rules / Σ capital as that year opens

A product earns no interest on its capital, so this is a return above the risk-free rate, as the cost of capital is.
"""

from __future__ import annotations

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from orsaflow.subjects.profitability.accounts import SegmentResult

_NIL = 0.5  # an amount that rounds to nothing


class SegmentReturn(NamedTuple):
    """The figures of a row of `segment_returns`. The amounts are means over the years of the plan."""

    premiums: float
    loss_ratio: float | None
    profit: float
    capital: float
    interest_rate_capital: float
    return_on_capital: float | None
    cost_of_capital: float
    economic_profit: float


def return_over_plan(results: Sequence[SegmentResult], rates: Sequence[float]) -> SegmentReturn:
    """From a row's results from year 0 on, and the cost-of-capital rate as each year opens."""
    years = results[1:]
    openings = results[:-1]
    premiums = fmean(year.premiums for year in years)
    claims = -fmean(year.claims for year in years)
    profit = fmean(year.profit - year.profit_from_rule_change for year in years)
    capital = fmean(opening.capital for opening in openings)
    cost = fmean(rate * opening.capital for rate, opening in zip(rates, openings, strict=True))
    return SegmentReturn(
        premiums=premiums,
        loss_ratio=claims / premiums if premiums > _NIL else None,
        profit=profit,
        capital=capital,
        interest_rate_capital=fmean(opening.interest_rate_capital for opening in openings),
        return_on_capital=profit / capital if capital > _NIL else None,
        cost_of_capital=cost,
        economic_profit=profit - cost,
    )
