"""Each year of the plan as an account of its result."""

from __future__ import annotations

from typing import NamedTuple

from orsaflow.subjects.outlook.projection import PlanYear
from orsaflow.subjects.solvency.position import Solvency


class YearResult(NamedTuple):
    """What each item adds to a year's gain in basic own funds, so a cost is negative. They add up to `profit`."""

    year: int
    premiums: float
    claims: float
    expenses: float
    reinsurance: float
    provisions: float
    investment_and_other: float
    tax: float
    profit: float


def result_of(before: PlanYear, year: PlanYear) -> YearResult:
    """The account of a year, from its cash and the positions at its two ends.

    The investments' result is the change in assets that no cash explains. Tax is what then separates the result from
    the profit, so it holds the change in deferred tax as well as the tax paid.
    """
    cash = year.cash
    investments = year.solvency.assets - before.solvency.assets - sum(cash.values())
    before_tax = {
        "premiums": cash["premiums"],
        "claims": cash["benefits"],
        "expenses": cash["expenses"],
        "reinsurance": cash["reinsurance"],
        "provisions": _net_provisions(before.solvency) - _net_provisions(year.solvency),
        "investment_and_other": investments + cash["other"],
    }
    return YearResult(year.year, **before_tax, tax=year.profit - sum(before_tax.values()), profit=year.profit)


def _net_provisions(position: Solvency) -> float:
    owed = position.liabilities
    return owed.best_estimate + owed.risk_margin - owed.recoverables
