"""Incidence of disability: the actuarial and Hoem estimators, by age and by band."""

import numpy as np
import pandas as pd

from orsaflow.core.bands import ALL, COCHRAN, Bands, group_starts
from orsaflow.subjects.experience.bases import Floats
from orsaflow.subjects.experience.cells import by_class, exposure_by_age


def hoem(claims: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """The force n / E, and its Poisson standard error."""
    return claims / exposure, np.sqrt(claims) / exposure


def actuarial(claims: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """The probability q = n / (E + n/2), and its binomial standard error; Poisson's where q reaches 1."""
    lives = exposure + claims / 2
    rate = claims / lives
    return rate, np.sqrt(rate * np.where(rate < 1, 1 - rate, 1) / lives)


ESTIMATORS = {"actuarial": actuarial, "hoem": hoem}


def incidence_by_age(cells: pd.DataFrame, force: Floats) -> pd.DataFrame:
    """Crude rates beside the valuation's force, with ages merged until each group expects five claims."""
    classes = by_class(cells)
    classes["expected"] = exposure_by_age(classes) @ force
    group = np.searchsorted(group_starts(classes.expected, COCHRAN), classes.index, side="right")
    ages = classes.groupby(group).agg(
        first_age=("first_age", "min"),
        last_age=("last_age", "max"),
        claims=("events", "sum"),
        exposure=("exposure", "sum"),
        expected=("expected", "sum"),
    )
    for name, estimator in ESTIMATORS.items():
        ages[name], ages[f"{name}_std_error"] = estimator(ages.claims.to_numpy(), ages.exposure.to_numpy())
    return ages.assign(graduated=ages.pop("expected") / ages.exposure)


def series_bands(bands: Bands, level: pd.DataFrame, history: pd.DataFrame) -> Bands:
    """The study's bands, less the cuts that would split a class, and merged until each has five claims a year."""
    classes = pd.concat([level, history])
    whole = [age for age in bands.starts if not ((classes.first_age < age) & (classes.last_age >= age)).any()]
    bands = Bands.cut((bands.starts[0], bands.last_age), whole)
    in_level, in_history = (np.bincount(bands.index(c.first_age), c.events, len(bands)) for c in (level, history))
    return bands.merged(np.minimum(in_level, in_history / history.year.nunique()) if len(history) else in_level)


def band_rates(cells: pd.DataFrame, bands: Bands, estimator: str, by_year: bool = False) -> pd.DataFrame:
    """Incidence in each band and in all of them together, over the cells' years or in each."""
    band = bands.index(cells.first_age)
    both = pd.concat([cells.assign(band=band), cells.assign(band=len(bands))])
    rates = both.groupby(["band", "year"] if by_year else ["band"], as_index=False)[["events", "exposure"]].sum()
    rates["rate"], rates["std_error"] = ESTIMATORS[estimator](rates.events.to_numpy(), rates.exposure.to_numpy())
    if not by_year:
        rates[["first_age", "last_age"]] = np.array([*bands.ranges, (bands.starts[0], bands.last_age)])[rates.band]
    return rates.assign(band=np.array([*bands.labels, ALL])[rates.band], risk="incidence", step="year", claim_year=None)
