"""The year to date against its budget, and what that says of the rest of the year. The method is ours.

    rest of the year = budget × (1 + weight × (actual / budget to date - 1))

It applies to the premiums, and then to the ratios of claims and of expenses to premiums. By default a rise counts in
full, and a fall by the share of the year that has shown it. A fall that only a triangle shows does not count, as slow
payment looks the same.
"""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from orsaflow.core.curve import Array

Year = Mapping[str, Array]
"""By figure, the twelve months of a calendar year."""
_WITH_PREMIUMS = ("premium", "written_premium", "new_premium", "ceded_premium", "reinsurance_commission")


class AgainstBudget(NamedTuple):
    """The first `months` of a year, as the `source` shows them and as they were budgeted."""

    source: str
    months: int
    budget_premium: float
    premium: float
    budget_claims: float
    claims: float
    budget_expenses: float
    expenses: float

    @classmethod
    def of(cls, source: str, actual: Year, budget: Year, months: int) -> "AgainstBudget":
        """From both, month by month."""
        sums = (
            year[figure][:months].sum() for figure in ("premium", "claims", "expenses") for year in (budget, actual)
        )
        return cls(source, months, *map(float, sums))

    def factors(self, weight: float | None) -> dict[str, float]:
        """By figure, the multiple of its budget that the rest of the year is expected to have."""

        def carried(ratio: float) -> float:
            of_a_fall = 0.0 if self.source == "triangle" else self.months / 12
            by_default = 1.0 if ratio > 1 else of_a_fall
            return 1 + (by_default if weight is None else weight) * (ratio - 1)

        premiums = _ratio(self.premium, self.budget_premium)
        volume = carried(premiums)
        claims = volume * carried(_ratio(self.claims, self.budget_claims * premiums))
        expenses = volume * carried(_ratio(self.expenses, self.budget_expenses * premiums))
        return dict.fromkeys(_WITH_PREMIUMS, volume) | {"claims": claims, "ceded_claims": claims, "expenses": expenses}


def _ratio(actual: float, budget: float) -> float:
    return actual / budget if budget > 0 else 1.0


def claims_against_budget(origins: pd.DataFrame, budget: Array, year: int, last_years_claims: float | None) -> float:
    """What a triangle shows of a year's claims so far, as a multiple of their `budget` by month.

        claims paid / Σ over origins of (budget × the share that is paid by now)

    The triangle is first brought to the level of the accounts, by last year's claims in both.
    """
    this_year = origins[origins["first"] // 12 == year]
    budgeted = [budget[first % 12 :][:months].sum() for first, months in this_year[["first", "months"]].to_numpy()]
    ratio = _ratio(this_year["paid"].sum(), float(this_year["share_paid"].to_numpy() @ budgeted))
    last_year = origins[origins["first"] // 12 == year - 1]
    if last_years_claims and last_year["months"].sum() == 12:
        return ratio * _ratio(last_years_claims, last_year["claims"].sum())
    return ratio
