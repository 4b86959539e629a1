"""Events beside the active exposure in which they happened, by class of age and year.

A class is one age in the individual base, and may be a band in the class base. Cells are a frame of `first_age`,
`last_age`, `year`, `events` and `exposure` in years.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orsaflow.actuarial.experience.day_count import DAYS_IN_YEAR, OLDEST_AGE

AGES = np.arange(OLDEST_AGE + 1)
_CLASS = ["first_age", "last_age"]
_WIDEST_SPREAD = 10


def active_cells(
    cover: pd.DataFrame, in_claim: pd.DataFrame, events: pd.DataFrame, years: range, ages: tuple[int, int]
) -> tuple[pd.DataFrame, int]:
    """The cells of these years and ages that have active exposure, and the number of events that fall in none.

    `cover` has `first_age`, `last_age`, `year` and `exposure`. `in_claim` has the `days` to take off, and `events`
    the `events`, by `age` and `year`. Classes that overlap, as when a base changes its bands, are joined.
    """
    cover = cover[cover.year.isin(years) & (cover.last_age >= ages[0]) & (cover.first_age <= ages[1])]
    cover = cover[cover.exposure > 0]
    events = events[events.year.isin(years) & events.age.between(*ages)]
    classes = cover[_CLASS].clip(*ages).drop_duplicates().sort_values(_CLASS)
    apart = classes.first_age > classes.last_age.cummax().shift(fill_value=-1)
    classes = classes.groupby(apart.cumsum()).agg({"first_age": "min", "last_age": "max"}).reset_index(drop=True)
    class_of = {age: row for row, first, last in classes.itertuples() for age in range(first, last + 1)}

    def summed(frame: pd.DataFrame, age: pd.Series, column: str) -> pd.Series:
        return frame.groupby([age.map(class_of).fillna(-1).astype(int).rename("row"), "year"])[column].sum()

    exposure = summed(cover, cover.first_age.clip(*ages), "exposure")
    exposure -= summed(in_claim, in_claim.age, "days").reindex(exposure.index, fill_value=0) / DAYS_IN_YEAR
    cells = exposure[exposure > 1e-9].rename("exposure").to_frame()
    cells["events"] = summed(events, events.age, "events").reindex(cells.index, fill_value=0)
    cells = cells.reset_index().join(classes, on="row").drop(columns="row")
    return cells, int(events.events.sum() - cells.events.sum())


def by_class(cells: pd.DataFrame) -> pd.DataFrame:
    """Cells summed over their years, in order of age."""
    return cells.groupby(_CLASS, as_index=False)[["events", "exposure"]].sum()


def exposure_by_age(classes: pd.DataFrame) -> NDArray[np.float64]:
    """Each class's exposure at every age: spread evenly over it, or over its first ten ages if it is open-ended."""
    first, last = classes.first_age.to_numpy()[:, None], classes.last_age.to_numpy()[:, None]
    last = np.where(last == OLDEST_AGE, np.minimum(last, first + _WIDEST_SPREAD - 1), last)
    return ((first <= AGES) & (last >= AGES)) * classes.exposure.to_numpy()[:, None] / (last - first + 1)
