"""How a year's premiums and claims fall over its months."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array

EVEN = np.full(12, 1 / 12)
_AS_CLAIMS = ("claims", "ceded_claims")


class Seasons(NamedTuple):
    """Each calendar month's share of a year's amounts. `source` names what showed those of the claims."""

    premium: Array = EVEN
    written_premium: Array = EVEN
    claims: Array = EVEN
    source: str = "none"

    def of(self, figure: str) -> Array:
        """Expenses and the other amounts follow the earned premiums."""
        if figure == "written_premium":
            return self.written_premium
        return self.claims if figure in _AS_CLAIMS else self.premium


def monthly_shares(periods: pd.DataFrame, figure: str) -> Array | None:
    """The mean over the calendar years that some periods divide and cover whole; None if there is none.

    The shares hold the growth within a year as well as its seasons.
    """
    years = []
    for _, own in periods[periods["months"] < 12].groupby(periods["first"] // 12):
        amounts = np.zeros(12)
        is_given = np.zeros(12, bool)
        for first, months, amount in own[["first", "months", figure]].itertuples(index=False):
            within = slice(first % 12, first % 12 + months)
            amounts[within] += amount / months
            is_given[within] = True
        if is_given.all() and amounts.sum() > 0 and (figure == "written_premium" or (amounts > 0).all()):
            years.append(amounts / amounts.sum())
    return np.mean(years, axis=0) if years else None


def seasons_of(plan: pd.DataFrame, accounts: pd.DataFrame, origins: pd.DataFrame) -> Seasons:
    """Those of the first of these that has a whole year by quarter or by month. `origins` are the triangle's."""
    stated = {"plan": plan, "accounts": accounts}

    def first_known(figure: str, sources: dict[str, pd.DataFrame]) -> tuple[Array, str]:
        shares = ((monthly_shares(rows, figure), name) for name, rows in sources.items() if len(rows))
        return next(((found, name) for found, name in shares if found is not None), (EVEN, "none"))

    premium, _ = first_known("premium", stated)
    written, known = first_known("written_premium", {"accounts": accounts})
    claims, source = first_known("claims", stated | {"triangle": origins})
    return Seasons(premium, premium if known == "none" else written, claims, source)
