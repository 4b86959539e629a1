"""Events beside the active exposure in which they happened, by class of age and year.

A class is one age in the individual base, and may be a band in the class base. Cells are a frame of `first_age`,
`last_age`, `year`, `events` and `exposure` in years.
"""

import numpy as np
import pandas as pd

from orsaflow.core.day_count import DAYS_IN_YEAR, OLDEST_AGE
from orsaflow.subjects.experience.bases import ANY, GROUP, NO_SEGMENT, Floats

AGES = np.arange(OLDEST_AGE + 1)
CLASS = ["first_age", "last_age"]
UNLABELLED = {"segment": NO_SEGMENT, "sex": ANY}
NO_ROWS = pd.DataFrame({key: [] for key in GROUP}, dtype="str").assign(age=0, year=0, days=0, events=0)
_WIDEST_SPREAD = 10


def active_cells(
    cover: pd.DataFrame, in_claim: pd.DataFrame, events: pd.DataFrame, years: range, ages: tuple[int, int]
) -> tuple[pd.DataFrame, int]:
    """The cells of these years and ages that have active exposure, and the number of events that fall in none.

    `cover` has `first_age`, `last_age`, `year` and `exposure`. `in_claim` has the `days` to take off, and `events`
    the `events`, by `age` and `year`. Classes that overlap, as when a base changes its bands, are joined.
    """
    cover, classes, class_of = _classed(cover, years, ages)
    events = events[events.year.isin(years) & events.age.between(*ages)]

    def summed(frame: pd.DataFrame, age: pd.Series, column: str) -> pd.Series:
        return frame.groupby([age.map(class_of).fillna(-1).astype(int).rename("row"), "year"])[column].sum()

    exposure = summed(cover, cover.first_age.clip(*ages), "exposure")
    exposure -= summed(in_claim, in_claim.age, "days").reindex(exposure.index, fill_value=0) / DAYS_IN_YEAR
    cells = exposure[exposure > 1e-9].rename("exposure").to_frame()
    cells["events"] = summed(events, events.age, "events").reindex(cells.index, fill_value=0)
    cells = cells.reset_index().join(classes, on="row").drop(columns="row")
    return cells, int(events.events.sum() - cells.events.sum())


def _classed(
    cover: pd.DataFrame, years: range, ages: tuple[int, int]
) -> tuple[pd.DataFrame, pd.DataFrame, dict[int, int]]:
    """The cover of these years and ages, its classes with those that overlap joined, and the class of each age."""
    cover = cover[cover.year.isin(years) & (cover.last_age >= ages[0]) & (cover.first_age <= ages[1])]
    cover = cover[cover.exposure > 0]
    classes = cover[CLASS].clip(*ages).drop_duplicates().sort_values(CLASS)
    apart = classes.first_age > classes.last_age.cummax().shift(fill_value=-1)
    classes = classes.groupby(apart.cumsum()).agg({"first_age": "min", "last_age": "max"}).reset_index(drop=True)
    return cover, classes, {age: row for row, first, last in classes.itertuples() for age in range(first, last + 1)}


def shared_keys(cover: pd.DataFrame, events: pd.DataFrame) -> list[str]:
    """Those of segment and sex in which the two have some label in common."""
    return [key for key in GROUP if {*cover[key].unique()} & {*events[key].unique()} - {UNLABELLED[key]}]


def group_cells(
    cover: pd.DataFrame, in_claim: pd.DataFrame, events: pd.DataFrame, years: range, ages: tuple[int, int]
) -> pd.DataFrame:
    """Active cells by `segment` and `sex` as well, from frames that have both.

    Days and events without a label, or with one in a column that the cover does not share, are spread over the groups
    of their class and year, in proportion to what the labelled ones lead one to expect.
    """
    cover, classes, class_of = _classed(cover, years, ages)
    cover = cover.assign(row=cover.first_age.clip(*ages).map(class_of))
    cells = cover.groupby([*GROUP, "row", "year"], as_index=False).exposure.sum()

    def spread(rows: pd.DataFrame, column: str) -> Floats:
        rows = rows[rows.year.isin(years)].assign(row=rows.age.map(class_of)).dropna(subset="row").astype({"row": int})
        keys, total = shared_keys(cells, rows), np.zeros(len(cells))
        known = {key: (rows[key] != UNLABELLED[key]) | (cells[key] == UNLABELLED[key]).any() for key in keys}
        for labels in ([*keys], *([[key] for key in keys] if len(keys) > 1 else []), *([[]] if keys else [])):
            chosen = np.all([np.ones(len(rows), bool), *(known[key] == (key in labels) for key in keys)], axis=0)
            if chosen.any():
                by, sums = [*labels, "row", "year"], cells.assign(total=total).groupby(GROUP)
                weight = cells.exposure * (sums.total.transform("sum") / sums.exposure.transform("sum")).clip(
                    lower=1e-12
                )
                share = weight / weight.groupby([cells[key] for key in by]).transform("sum")
                total += share * cells.join(rows[chosen].groupby(by)[column].sum(), on=by)[column].fillna(0)
        return np.asarray(total)

    active = np.maximum(cells.exposure - spread(in_claim, "days") / DAYS_IN_YEAR, 1e-6 * cells.exposure)
    return cells.assign(events=spread(events, "events"), exposure=active).join(classes, on="row").drop(columns="row")


def by_class(cells: pd.DataFrame) -> pd.DataFrame:
    """Cells summed over their years, in order of age."""
    return cells.groupby(CLASS, as_index=False)[["events", "exposure"]].sum()


def exposure_by_age(classes: pd.DataFrame) -> Floats:
    """Each class's exposure at every age: spread evenly over it, or over its first ten ages if it is open-ended."""
    first, last = classes.first_age.to_numpy()[:, None], classes.last_age.to_numpy()[:, None]
    last = np.where(last == OLDEST_AGE, np.minimum(last, first + _WIDEST_SPREAD - 1), last)
    return ((first <= AGES) & (last >= AGES)) * classes.exposure.to_numpy()[:, None] / (last - first + 1)
