"""The force at which contracts leave, where the individual base holds only those still in force.

The claims base still has the claims of the contracts that have gone. Of the lives that recovered t years ago, a share
exp(c - force × t) is still in the individual base. c allows for claims whose identifier never matches.
"""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from orsaflow.core.day_count import DAYS_IN_YEAR
from orsaflow.subjects.experience.convergence import did_not_converge

_LONGEST = 10  # years
_FEWEST = 30


class Departures(NamedTuple):
    """A yearly `force`, its standard `error`, and the number of former claimants that are `gone`."""

    force: float
    error: float
    gone: int


def departures(former: pd.DataFrame) -> Departures | None:
    """From the `claims` that ended so many `days_since`, and those whose contract is `in_base`.

    This is statsmodels' binomial GLM, with a logarithmic link. There is none unless it is far beyond chance.
    """
    from statsmodels.genmod.families import Binomial, links
    from statsmodels.genmod.generalized_linear_model import GLM
    from statsmodels.tools.sm_exceptions import ModelWarning

    sums = former[former.days_since <= _LONGEST * DAYS_IN_YEAR].groupby("days_since")[["claims", "in_base"]].sum()
    stayed = sums.in_base.to_numpy(float)
    gone = sums.claims.to_numpy(float) - stayed
    if min(stayed.sum(), gone.sum()) < _FEWEST or len(sums) < 12:
        return None
    years = sums.index.to_numpy(float) / DAYS_IN_YEAR
    gone[0] += 0.5  # so that the share stays under 1 at the start
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)  # that the link could give a share above 1
        model = GLM(np.column_stack([stayed, gone]), np.column_stack([years**0, -years]), Binomial(links.Log()))
        fit = model.fit(start_params=[-0.1, 0.05])
    if not fit.converged:
        did_not_converge("the binomial regression")
    found = Departures(float(fit.params[1]), float(fit.bse[1]), int(gone.sum()))
    return found if found.force > 4 * found.error else None
