"""Cash in against cash out, year by year, with the assets that could be sold."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from orsaflow.subjects.outlook.projection import PlanYear
    from orsaflow.subjects.outlook.settings import Liquidity


class CashYear(NamedTuple):
    """A row of the table `liquidity`. What needs a list of the assets is None without one."""

    scenario: str
    year: int
    date: date
    premiums: float
    investment_income: float | None
    redemptions: float | None
    other_in: float
    benefits: float
    expenses: float
    tax_and_dividends: float
    other_out: float
    cash_in: float
    cash_out: float
    liquid_assets: float | None
    headroom: float | None
    cover: float | None


def cash_years(scenario: str, years: Sequence[PlanYear], settings: Liquidity) -> Iterator[CashYear]:
    """Each year of a plan.

    The liquid assets are those of the year's start, as the scenario has struck them by then. Debt that matures within
    the year is left out of them, as its repayment is among the cash that comes in.
    """
    for opening, closing in pairwise(years):
        cash, before, after = dict(closing.cash), opening.solvency.portfolio, closing.solvency.portfolio
        premiums = cash.pop("premiums")
        paid = [0.0 - cash.pop("benefits"), 0.0 - cash.pop("expenses"), 0.0 - cash.pop("tax") - cash.pop("dividends")]
        other_in, other_out = (sum(max(sign * amount, 0.0) for amount in cash.values()) for sign in (1, -1))
        invested: tuple[float | None, float | None] = (after.income, after.redemptions) if after else (None, None)
        cash_in, cash_out = premiums + other_in + sum(filter(None, invested)), sum(paid) + other_out

        liquid = headroom = cover = None
        if before:
            liquid = before.liquid(settings.haircuts, beyond=1)
        elif settings.liquid_share is not None:
            liquid = min(settings.liquid_share * opening.solvency.assets, opening.solvency.assets)
        if liquid is not None:
            headroom, cover = liquid + cash_in - cash_out, (liquid + cash_in) / cash_out if cash_out > 0 else None
        flows = (premiums, *invested, other_in, paid[0], paid[1], paid[2], other_out, cash_in, cash_out)
        yield CashYear(scenario, closing.year, closing.day, *flows, liquid, headroom, cover)
