"""An effect at issue that wears off, as medical selection and early lapses do.

    s(t) = 1 + (s(0) - 1) exp(-t / τ),    t years after issue

A young book shows only the start of that curve. So its `years` τ lean on a prior, and stay uncertain.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.subjects.experience.regression import Floats

ULTIMATE_YEAR = 15
"""The policy year from which no rate is taken to change."""
USUAL_YEARS = 2.5
"""The prior's median of τ. Nine tenths of the effect are then gone after six years."""
SPREAD_OF_YEARS = 0.5
"""The prior's deviation of ln τ."""
_SPREAD_AT_ISSUE = 1.5  # of ln s(0)
_MIDDLES = np.arange(ULTIMATE_YEAR) + 0.5


class WearingOff(NamedTuple):
    """s(0), and τ."""

    at_issue: float
    years: float

    @property
    def log_factors(self) -> Floats:
        """ln s in each policy year, against the ultimate year."""
        return _log_factors(self.at_issue, self.years)

    @property
    def by_pace(self) -> Floats:
        """What those gain for each 1 added to ln τ."""
        return (self._replace(years=self.years * np.exp(0.01)).log_factors - self.log_factors) / 0.01


def _log_factors(at_issue: ArrayLike, years: ArrayLike) -> Floats:
    left = np.exp(-_MIDDLES / np.expand_dims(years, -1))
    log_factors = np.log1p((np.expand_dims(at_issue, -1) - 1) * left)
    return log_factors - log_factors[..., -1:]


def likeliest(observed: Floats, precision: Floats) -> WearingOff:
    """The posterior's centre, on a grid, from an estimate of ln s in each policy year and the `precision` of that."""
    log_at_issue, log_years = (
        axis.ravel() for axis in np.meshgrid(np.linspace(-3, 3.5, 260), np.log(USUAL_YEARS) + np.linspace(-2, 1.2, 65))
    )
    gaps = _log_factors(np.exp(log_at_issue), np.exp(log_years)) - observed
    log_likelihood = -((gaps @ precision) * gaps).sum(axis=1) / 2
    log_prior = -(((log_years - np.log(USUAL_YEARS)) / SPREAD_OF_YEARS) ** 2) / 2
    log_prior -= (log_at_issue / _SPREAD_AT_ISSUE) ** 2 / 2
    weights = np.exp(log_likelihood + log_prior - (log_likelihood + log_prior).max())
    return WearingOff(*(float(np.exp(np.average(axis, weights=weights))) for axis in (log_at_issue, log_years)))
