"""Rates that depend on the policy year.

Select rates are indexed [policy year - 1, attained age]. The last row is the ultimate, and holds from then on. The
selection factor of a policy year is its rate over the ultimate rate at the same attained age.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from orsaflow.subjects.experience.bases import GROUP, Floats, Group, nearest
from orsaflow.subjects.experience.cells import AGES

SelectRates = Mapping[Group, Floats]


def policy_years(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """One group's rows of each policy year, from the first. Rows that give none are the ultimate, and come last."""
    year = rows.policy_year.astype(float).fillna(0)
    year = year.where(year > 0, year.max() + 1)
    return [rows[(year == number).to_numpy()] for number in range(1, int(year.max()) + 1)]


def to_one_period(rates: SelectRates) -> dict[Group, Floats]:
    """Every group's rates for as many policy years as the longest has, by repeating its ultimate ones."""
    years = max(map(len, rates.values()))
    return {group: own[np.minimum(np.arange(years), len(own) - 1)] for group, own in rates.items()}


def has_selection(rates: SelectRates) -> bool:
    """Whether any group's rates depend on the policy year."""
    return any((own != own[-1]).any() for own in rates.values())


def ultimate_rates(rates: SelectRates) -> dict[Group, Floats]:
    """Each group's rates by age, after the select period."""
    return {group: own[-1] for group, own in rates.items()}


def selection_factors(rates: Floats) -> Floats:
    """Each policy year's rate over the ultimate; 1 where that is zero."""
    return np.divide(rates, rates[-1], out=np.ones_like(rates), where=rates[-1] > 0)


def without_selection(rates: Mapping[Group, Floats]) -> dict[Group, Floats]:
    """Rates by age as those of every policy year."""
    return {group: own[np.newaxis] for group, own in rates.items()}


def with_selection(ultimate: Mapping[Group, Floats], table: SelectRates) -> dict[Group, Floats]:
    """Ultimate rates by age, times a table's selection factors."""
    return {group: own * selection_factors(table[nearest(table, *group)]) for group, own in ultimate.items()}


def as_rows(rates: Floats, name: str) -> pd.DataFrame:
    """One group's rates by `policy_year` and `age`, up to the year from which they no longer change."""
    select_years = np.flatnonzero((rates != rates[-1]).any(axis=1))
    years = select_years[-1] + 2 if select_years.size else 1
    policy_year = np.repeat(np.arange(1, years + 1), len(AGES))
    return pd.DataFrame({"policy_year": policy_year, "age": np.tile(AGES, years), name: rates[:years].ravel()})


@dataclass(frozen=True)
class ObservedSelection:
    """The mean selection `factor` in the cover observed, by `segment`, `sex`, `first_age` and `year`.

    Events expected = ultimate rate x exposure x factor. So a level that is fitted to the exposure times the factor is
    an ultimate one, and the selection that the insurer's events already show is not counted again when it is applied.
    """

    cells: pd.DataFrame | None = None

    @classmethod
    def of(cls, table: SelectRates, cover: pd.DataFrame) -> "ObservedSelection":
        """From the `days` of cover by `segment`, `sex`, `age`, `year` and `policy_year`."""
        factor = np.ones(len(cover))
        for group, where in cover.groupby(GROUP).indices.items():
            factors = selection_factors(table[nearest(table, *group)])
            rows = cover.iloc[where]
            factor[where] = factors[rows.policy_year - 1, rows.age]
        weighted = cover.assign(first_age=cover.age, select_days=cover.days * factor)
        return cls(weighted.groupby([*GROUP, "first_age", "year"])[["select_days", "days"]].sum())

    @property
    def is_known(self) -> bool:
        """Whether the table has selection, and the cover's policy years are known."""
        return self.cells is not None

    def factors(self, cells: pd.DataFrame) -> Floats:
        """Each cell's mean factor. One that the individuals do not have, such as a class, takes the mean of all."""
        if self.cells is None:
            return np.ones(len(cells))
        own = (self.cells.select_days / self.cells.days).rename("factor")
        found = cells.join(own, on=[*GROUP, "first_age", "year"]).factor.where(cells.first_age == cells.last_age)
        return np.asarray(found.fillna(self.cells.select_days.sum() / self.cells.days.sum()))

    def as_ultimate(self, cells: pd.DataFrame) -> pd.DataFrame:
        """The cells, each with the exposure that would give as many events at the ultimate rates."""
        return cells.assign(exposure=cells.exposure * self.factors(cells))


NO_SELECTION = ObservedSelection()
