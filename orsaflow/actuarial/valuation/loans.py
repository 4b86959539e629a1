"""The outstanding balance of loans repaid by level instalments.

With a force of interest δ and t years to run, the balance is the instalment times ā(t) = (1 - exp(-δt)) / δ. That is
not linear in δ, so unit values are computed at a few rates, and each loan is interpolated between them.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.actuarial.valuation.continuance import Array

INTERPOLATION_ERROR = 1e-7


def annuity_certain(years: ArrayLike, force: ArrayLike) -> Array:
    """ā(t): the value of 1 a year, paid continuously."""
    term = np.asarray(years, dtype=float)
    x = term * np.asarray(force, dtype=float)
    return term * np.divide(-np.expm1(-x), x, out=np.ones_like(x), where=x != 0)


def balances(force: float, months: int) -> Array:
    """The balance for each 1 of yearly instalment: by term in months (rows), in the middle of each month (columns)."""
    balance = np.concatenate([[0.0], annuity_certain((np.arange(months) + 0.5) / 12, force)])
    return balance[np.maximum(np.arange(months + 1)[:, None] - np.arange(months), 0)]


def interpolation(forces: Array, years: float) -> tuple[Array, Array]:
    """Chebyshev nodes that span these forces, and each loan's (columns) weight on each node (rows).

    There are enough for the bound on the error of exp(-δt), up to `years`, to be under INTERPOLATION_ERROR.
    """
    low, high = forces.min(), forces.max()
    count = 1
    while 2 * ((high - low) * years / 4) ** count / math.factorial(count) > INTERPOLATION_ERROR:
        count += 1
    if count == 1:
        return np.array([(low + high) / 2]), np.ones((1, len(forces)))
    nodes = np.polynomial.chebyshev.chebpts1(count)
    vandermonde = np.polynomial.chebyshev.chebvander
    weights = (
        np.linalg.inv(vandermonde(nodes, count - 1)).T
        @ vandermonde((2 * forces - low - high) / (high - low), count - 1).T
    )
    return (low + high + nodes * (high - low)) / 2, weights
