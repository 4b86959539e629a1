"""The mean degree of benefit: the share of the insured benefit that a claim is paid, as on partial disability.

Claims come summed by `segment`, `years_ago` of onset and `degree` to the nearest per cent, with their number of
`claims`, their `weight` and the `squares` of their weights. A claim's weight is its insured benefit times its days
paid, so that short partial claims do not speak for long full ones.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

_TELLING = 2.0  # standard errors


class Degree(NamedTuple):
    """A `mean` at the valuation date, and its standard `error`.

    `yearly_growth` is how far the claims' benefits have fallen behind those insured today, for each year since onset.
    """

    mean: float
    error: float
    yearly_growth: float = 0.0


def observed_degree(sums: pd.DataFrame) -> Degree:
    """The weighted mean, after taking out any growth of the cover since each claim began.

    A row of the individuals has today's benefit, and a claim that of its onset. Growth would pass for partial benefit.
    """
    growth = _growth(sums)
    degree = sums.degree * np.exp(growth * sums.years_ago)
    mean = float(np.average(degree, weights=sums.weight))
    variance = np.average((degree - mean) ** 2, weights=sums.claims) + 1 / sums.claims.sum() ** 2
    return Degree(mean, float(np.sqrt(variance * sums.squares.sum()) / sums.weight.sum()), float(np.expm1(growth)))


def _growth(sums: pd.DataFrame) -> float:
    """The fall of ln degree for each year since onset, by statsmodels' least squares, if it is beyond chance."""
    from statsmodels.regression.linear_model import WLS

    if sums.years_ago.nunique() < 2 or sums.degree.nunique() < 2 or len(sums) < 3:
        return 0.0
    x = np.column_stack([np.ones(len(sums)), sums.years_ago])
    fit = WLS(np.log(sums.degree.to_numpy()), x, weights=sums.claims.to_numpy(float), hasconst=True).fit()
    error = np.sqrt(fit.normalized_cov_params[1, 1] * fit.ssr / (sums.claims.sum() - 2))
    return -float(fit.params[1]) if abs(fit.params[1]) > _TELLING * error else 0.0


def credible_degree(observed: Degree, prior: float) -> float:
    """The `prior`, unless the claims differ from it by over two standard errors. Their credibility is 1 - 1 / z²."""
    gap = observed.mean - prior
    if abs(gap) <= max(_TELLING * observed.error, 0.005):
        return prior
    return prior + gap * (1 - (observed.error / gap) ** 2)
