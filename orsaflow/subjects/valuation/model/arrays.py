"""Small conversions that the whole model uses."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orsaflow.core.day_count import DAYS_IN_MONTH, OLDEST_AGE

Array = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

AGES = OLDEST_AGE + 1
# A certain exit is held just short of certainty, so that a claim open beyond it still has a value.
NEARLY_CERTAIN = 1 - 1e-12
_WIDE = 250  # from so many columns, adding row by row is quicker than NumPy's cumsum


def chance(force: ArrayLike) -> Array:
    """The probability of a constant force: q = 1 - exp(-μ)."""
    return -np.expm1(-np.asarray(force, dtype=float))


def force(chance: ArrayLike) -> Array:
    """The constant force of a probability, which is first clipped to [0, 1): μ = -ln(1 - q)."""
    return -np.log1p(-np.clip(np.asarray(chance, dtype=float), 0, NEARLY_CERTAIN))


def accumulated(values: Array) -> Array:
    """The totals of the first 0, 1, 2, ... rows, so one row more than the values."""
    totals = np.zeros((len(values) + 1, *values.shape[1:]))
    if totals[0].size < _WIDE:
        np.cumsum(values, axis=0, out=totals[1:])
        return totals
    for number, row in enumerate(values):
        np.add(totals[number], row, out=totals[number + 1])
    return totals


def by_year(path: Array, years: ArrayLike) -> Array:
    """A path's entries for some years from 0. Its last entry applies from then on."""
    return path[np.clip(years, 0, len(path) - 1)]


def month_ends(months: int) -> Integers:
    """The days in 0, 1, 2, ... `months` months."""
    return np.rint(np.arange(months + 1) * DAYS_IN_MONTH).astype(np.int64)
