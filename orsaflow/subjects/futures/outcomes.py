"""What becomes of an insurer in each future, at each year-end."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.subjects.outlook.projection import PlanYear


class Outcomes(NamedTuple):
    """Each has a row for each future, and a column for each year-end from 0."""

    own_funds: Array
    scr: Array
    mcr_own_funds: Array
    mcr: Array
    funds: Array
    """Basic own funds before deferred tax, with all the tax and dividends that have been paid added back."""

    @classmethod
    def of(cls, years: Sequence[PlanYear]) -> Outcomes:
        """Those of one projection."""
        positions = [year.solvency for year in years]
        requirements = [(each.own_funds, each.scr, each.mcr_own_funds, each.mcr) for each in positions]
        return cls._make(np.column_stack([requirements, funds_before_payouts(years)]).T[:, None])

    @classmethod
    def joined(cls, parts: Sequence[Outcomes]) -> Outcomes:
        """The futures of all the parts."""
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def between(self, first: int, end: int | None = None) -> Outcomes:
        """Some of the futures, as a slice takes them."""
        return Outcomes._make(figures[first:end] for figures in self)

    @property
    def futures(self) -> int:
        """Their number."""
        return len(self.scr)

    @property
    def ratio(self) -> Array:
        """Eligible own funds over the SCR; NaN where there is no SCR."""
        return np.divide(self.own_funds, self.scr, out=np.full(self.scr.shape, np.nan), where=self.scr > 0)


def paid_out(years: Sequence[PlanYear]) -> Array:
    """The tax and the dividends of the plan, up to each year-end."""
    return np.cumsum([year.dividend - year.cash.get("tax", 0.0) for year in years])


def funds_before_payouts(years: Sequence[PlanYear]) -> Array:
    """The `funds` of one projection. A year's change in them is its gain before tax, with what management did."""
    accounts = [year.solvency.state.tax for year in years]
    deferred_tax = np.array([account.liability - account.asset for account in accounts])
    return np.array([year.solvency.basic_own_funds for year in years]) + deferred_tax + paid_out(years)
