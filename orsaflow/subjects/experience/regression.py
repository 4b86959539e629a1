"""The Poisson regression from which every factor on a rate comes. It is statsmodels' GLM.

    events ~ Poisson(expected × exp(x'β)),    β(j) ~ Normal(0, variance(j))

A prior enters the GLM as one more row of data (data augmentation). A row with w events, an expectation of w and the
covariate 1/S adds w (β/S - exp(β/S)) to the log-likelihood. That is -β² / (2 variance) and a constant, where
w = S² / variance and S is large.
"""

import warnings

import numpy as np
from numpy.typing import NDArray

from orsaflow.subjects.experience.convergence import did_not_converge

Floats = NDArray[np.float64]

WIDE_PRIOR = 4.0
"""The variance of a coefficient that the data alone should set."""
_SCALE = 100.0
_MOST_ITERATIONS = 50
_TOLERANCE = 1e-4  # on the coefficients


def poisson_coefficients(events: Floats, expected: Floats, x: Floats, variances: Floats, start: Floats) -> Floats:
    """The most likely β. `x` has a row for each cell, and a column for each coefficient."""
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM
    from statsmodels.tools.sm_exceptions import PerfectSeparationWarning

    prior_events = _SCALE**2 / variances
    model = GLM(
        endog=np.concatenate([events, prior_events]),
        exog=np.vstack([x, np.eye(len(variances)) / _SCALE]),
        exposure=np.concatenate([np.maximum(expected, 1e-12), prior_events]),
        family=Poisson(),
        hasconst=False,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PerfectSeparationWarning)  # an exact fit is no fault where there is a prior
        fit = model.fit(start, maxiter=_MOST_ITERATIONS, tol=_TOLERANCE, tol_criterion="params")
    if not fit.converged:
        did_not_converge("the Poisson regression")
    return np.asarray(fit.params, dtype=float)


def posterior_covariance(x: Floats, fitted: Floats, variances: Floats) -> Floats:
    """The covariance of β, from the `fitted` events in each cell: (X' diag(fitted) X + diag(1 / variances))^-1."""
    precision = x.T @ (x * fitted[:, None]) + np.diag(1 / variances)
    return np.linalg.inv(precision).astype(float)
