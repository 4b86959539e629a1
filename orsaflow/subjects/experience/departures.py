"""The force at which contracts leave, where the individual base holds only those still in force.

The claims base still has the claims of the contracts that have gone. Of the lives that recovered t years ago, a share
exp(c - force × t) is still in the individual base. c allows for claims whose identifier never matches.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from orsaflow.core.day_count import DAYS_IN_YEAR
from orsaflow.subjects.experience.convergence import did_not_converge

_LONGEST = 10  # years
_FEWEST = 30
_FEWEST_MONTHS = 12
_TELLING = 4  # standard errors


class Departures(NamedTuple):
    """A yearly `force`, its standard `error`, and the number of former claimants that are `gone`."""

    force: float
    error: float
    gone: int


def departures(former: pd.DataFrame) -> Departures | None:
    """From the `claims` that ended so many `days_since`, and those whose contract is `in_base`.

    This is statsmodels' Poisson GLM, with robust errors as the counts are binomial. There is none unless it is far
    beyond chance.
    """
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    sums = former[former.days_since <= _LONGEST * DAYS_IN_YEAR].groupby("days_since")[["claims", "in_base"]].sum()
    gone = int(sums.claims.sum() - sums.in_base.sum())
    if min(sums.in_base.sum(), gone) < _FEWEST or len(sums) < _FEWEST_MONTHS:
        return None
    years = sums.index.to_numpy(float) / DAYS_IN_YEAR
    x = np.column_stack([np.ones(len(years)), -years])
    fit = GLM(sums.in_base.to_numpy(float), x, Poisson(), exposure=sums.claims.to_numpy(float)).fit(cov_type="HC0")
    if not fit.converged:
        did_not_converge("the regression of former claimants")
    found = Departures(float(fit.params[1]), float(fit.bse[1]), gone)
    return found if found.force > _TELLING * found.error else None
