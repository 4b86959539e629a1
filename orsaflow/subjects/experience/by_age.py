"""Rates by age for each segment and sex, from cells of events and exposure: incidence, mortality and lapses.

    rate = reference(group, age) x base(age) x exp(terms of the book + terms of the segment)

as in credibility.py. The reference is a table, a law or 1, and the base a graduated or a constant ratio to it.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from orsaflow.subjects.experience.bases import ANY, BOOK, GROUP, SEXES, Floats, Group, crossed, femaleness, nearest
from orsaflow.subjects.experience.cells import AGES, CLASS, exposure_by_age
from orsaflow.subjects.experience.credibility import CredibilityFit, credible_ratio, fit_with_base, hats
from orsaflow.subjects.experience.graduation import graduate

Rates = Mapping[Group, Floats]
FLAT: Rates = {BOOK: np.ones(len(AGES))}
_KNOTS = (20, 35, 50, 65)


def expected_events(cells: pd.DataFrame, rates: Rates) -> Floats:
    """The events that rates expect in each cell."""
    place, classes = _classes(cells)
    spread, found = exposure_by_age(classes.assign(exposure=1.0)), np.zeros(len(cells))
    for group, where in cells.groupby(GROUP).indices.items():
        found[where] = (spread @ rates[nearest(rates, *group)])[place[where]]
    return found * cells.exposure.to_numpy()


def _classes(cells: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    grouped = cells.groupby(CLASS)
    return grouped.ngroup().to_numpy(), grouped.size().reset_index()[CLASS]


def rates_by_age(
    cells: pd.DataFrame,
    keys: Sequence[str],
    reference: Rates = FLAT,
    table_weight: float | None = None,
    rising_until: int = 0,
) -> dict[Group, Floats]:
    """The rates of the book, and of the groups that differ from it in the data or in the reference.

    `keys` are those of segment and sex that the events have. Given a `table_weight`, the reference keeps its shape,
    and its level is worth so many events. `rising_until` is as in `graduate`.
    """
    cells = cells.groupby([*GROUP, *CLASS], as_index=False)[["events", "exposure"]].sum()
    (place, classes), events = _classes(cells), cells.events.to_numpy(float)
    shape = exposure_by_age(classes.assign(exposure=1.0)) * np.maximum(reference[BOOK], 1e-12)
    shape /= shape.sum(axis=1, keepdims=True)
    expected = np.maximum(expected_events(cells, reference), 1e-12)

    def base(factor: Floats) -> tuple[Floats, Floats]:
        if table_weight is None:
            ratio = graduate(
                np.bincount(place, events).astype(float),
                shape * np.bincount(place, expected * factor)[:, None],
                rising_until,
            )
        else:
            ratio = np.full(len(AGES), credible_ratio(events.sum(), float(expected @ factor), table_weight))
        return ratio, (shape @ ratio)[place] * expected

    segment, segments = pd.factorize(cells.segment) if "segment" in keys else (np.zeros(len(cells), np.intp), [])
    female = femaleness(cells.sex) if "sex" in keys else np.full(len(cells), np.nan)
    by_age = ["age", "sex by age"] if table_weight is None and len(classes) > 1 else []

    known = np.isfinite(female)
    centre = np.average(female[known], weights=events[known] + 1e-9) if known.any() else np.nan

    def terms(female: Floats | float, ages: Floats) -> dict[str, Floats]:
        one, age = np.ones((len(ages), 1)), hats(ages, _KNOTS)
        sex = one * np.nan_to_num(np.reshape(female, (-1, 1)) - centre)
        return {"level": one, "age": age, "sex": sex, "sex by age": sex * age}

    def fitted(*of_segments: str) -> CredibilityFit[Floats]:
        covariates = terms(female, (shape @ AGES)[place])
        return fit_with_base(events, base, segment, covariates, ["sex", *by_age[1:]], of_segments)

    book = fitted()
    apart = fitted("level", "sex", *by_age[:1]) if len(segments) > 1 else book
    places = {str(name): k for k, name in enumerate(segments)} if apart.own else {}
    by_sex = [(ANY, SEXES[0])] if book.has("sex", "sex by age") or apart.has("sex", "sex by age") else []
    observed = AGES.clip(*AGES[shape.any(axis=0)][[0, -1]]).astype(float)
    found = {}
    for name, sex in crossed([*reference, *by_sex], places):
        fit, own = (apart, places[name]) if name in places else (book, None)
        factor = fit.factor(terms(SEXES.index(sex) if sex != ANY else np.nan, observed), own)
        found[name, sex] = reference[nearest(reference, name, sex)] * fit.base * factor
    for name, rows in {ANY: cells, **dict(iter(cells.groupby("segment")))}.items():
        if (name, SEXES[0]) in found and (rows.sex != ANY).any():  # a life of unknown sex is like the cover at its age
            women = _share_of_women(rows[rows.sex != ANY])
            found[str(name), ANY] = (1 - women) * found[str(name), SEXES[0]] + women * found[str(name), SEXES[1]]
    return found


def _share_of_women(cells: pd.DataFrame) -> Floats:
    """At every age, leaning on all ages where the exposure is thin."""
    exposure = exposure_by_age(cells)
    women, both = femaleness(cells.sex) @ exposure, exposure.sum(axis=0)
    return (women + women.sum() / 10_000) / (both + both.sum() / 10_000)


def standardised(cells: pd.DataFrame) -> Floats:
    """The events expected in each cell from the crude rates of its class of age and of its group, and nothing else."""
    expected = cells.exposure.to_numpy(float)
    margins = [cells.groupby(keys).ngroup().to_numpy() for keys in (CLASS, GROUP)]
    for margin in margins * 2 if len(cells) else ():
        ratio = np.bincount(margin, cells.events).clip(1e-6) / np.bincount(margin, expected)
        expected = expected * ratio[margin]
    return expected
