"""Events and exposure of one transition, by age and year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orsaflow.core.bands import group_starts
from orsaflow.core.curve import Array
from orsaflow.core.errors import NotEnoughDataError

MIN_YEARS = 3
_NAMED = 8


@dataclass(frozen=True)
class Panel:
    """`events` and `exposure` are `(age groups, years)`; a cell with no exposure is missing.

    A group runs from `first_ages` to `last_ages` (NaN for an open band), and its rate is taken to hold at `ages`.
    `rows` counts the ages or bands of the data that were pooled into it.
    """

    first_ages: Array
    last_ages: Array
    ages: Array
    rows: Array
    years: NDArray[np.int64]
    events: Array
    exposure: Array

    @classmethod
    def from_cells(cls, cells: pd.DataFrame) -> "Panel":
        """Arrange rows of `age`, `age_to`, `year`, `events` and `exposure`."""
        cells = _on_common_bands(cells[cells.exposure > 0])
        if (count := cells.year.nunique()) < MIN_YEARS:
            raise NotEnoughDataError(f"a trend needs {MIN_YEARS} years of exposure, and it has {count}")
        bands = cells.drop_duplicates("age")
        first, last = bands.age.to_numpy(float), bands.age_to.to_numpy(float)
        widths = last - first
        if np.isnan(last[-1]):  # an open band is centred as if it were as wide as the one below
            widths[-1] = widths[-2] if len(widths) > 1 else 0
        table = cells.groupby(["age", "year"])[["events", "exposure"]].sum().unstack(fill_value=0)
        events, exposure = table["events"].to_numpy(float), table["exposure"].to_numpy(float)
        years = table["events"].columns.to_numpy(np.int64)
        return cls(first, last, first + widths / 2, np.ones_like(first), years, events, exposure)

    @classmethod
    def of(cls, first_age: int, first_year: int, events: Array, exposure: Array) -> "Panel":
        """A panel of consecutive single ages and years."""
        ages, years = first_age + np.arange(len(events), dtype=float), first_year + np.arange(events.shape[1])
        return cls(ages, ages, ages, np.ones_like(ages), years, events, exposure)

    @property
    def observed(self) -> NDArray[np.bool_]:
        """The cells that have exposure."""
        return self.exposure > 0

    @property
    def rates_by_age(self) -> Array:
        """Each group's rate over all years; one with no event at all is given half of one."""
        events = self.events.sum(axis=1)
        return np.where(events > 0, events, 0.5) / self.exposure.sum(axis=1)

    def pooled(self, min_events: float) -> "Panel":
        """Join neighbouring groups, from the youngest, until each averages `min_events` a year."""
        starts = group_starts(self.events.mean(axis=1), min_events)
        if len(starts) == len(self.ages):
            return self
        weights = self.exposure.sum(axis=1)
        ages = np.add.reduceat(self.ages * weights, starts) / np.add.reduceat(weights, starts)
        rows, events, exposure = (np.add.reduceat(part, starts) for part in (self.rows, self.events, self.exposure))
        last = self.last_ages[[*(start - 1 for start in starts[1:]), -1]]
        return Panel(self.first_ages[starts], last, ages, rows, self.years, events, exposure)

    def crude_log_rates(self) -> Array:
        """`ln(events / exposure)`, NaN where a cell is missing.

        A cell with no event is given half of one, or half of what its age's overall rate would bring if that is less.
        """
        events = np.where(self.events > 0, self.events, np.minimum(self.rates_by_age[:, None] * self.exposure, 1) / 2)
        return np.log(np.divide(events, self.exposure, out=np.full(events.shape, np.nan), where=self.observed))

    def deviance(self, log_rates: Array) -> float:
        """The Poisson deviance, `2 Σ D ln(D / fitted) - (D - fitted)`, of the observed cells."""
        events, fitted = self.events[self.observed], (self.exposure * np.exp(log_rates))[self.observed]
        some = events > 0
        return float(2 * (events[some] @ np.log(events[some] / fitted[some]) - (events - fitted).sum()))

    def label(self, group: int | np.integer) -> str:
        """An age group as the user would write it."""
        first, last = self.first_ages[group], self.last_ages[group]
        return f"{first:.0f}+" if np.isnan(last) else f"{first:.0f}" if first == last else f"{first:.0f}-{last:.0f}"

    def name_cells(self, marked: NDArray[np.bool_]) -> str:
        """The marked cells, for a message."""
        return first_few([f"age {self.label(group)} in {self.years[year]}" for group, year in np.argwhere(marked)])


def _on_common_bands(cells: pd.DataFrame) -> pd.DataFrame:
    """The rows in order of age, with bands that overlap widened to their union, so that all years share their bands."""
    cells = cells.sort_values("age", kind="stable")
    reach = cells.age_to.astype(float).fillna(np.inf).cummax()
    band = (cells.age > reach.shift(fill_value=-1)).cumsum()
    last = reach.groupby(band).transform("max").replace(np.inf, np.nan)
    return cells.assign(age=cells.age.groupby(band).transform("min"), age_to=last)


def first_few(items: list[str]) -> str:
    """The first few items, and how many more there are."""
    return ", ".join(items[:_NAMED]) + (f" and {len(items) - _NAMED} more" if len(items) > _NAMED else "")
