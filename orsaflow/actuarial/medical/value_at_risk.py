"""The quantile of a loss that is a function of one normal shock, plus an independent normal term."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr, ndtri

from orsaflow.actuarial.medical.basis import Array

LEVEL = 0.995
_REACH = 6.0


def shock_grid(kinks: Array, step: float = 0.02) -> Array:
    """Values of a standard normal shock, between which the loss is taken as linear."""
    even = np.linspace(-_REACH, _REACH, round(2 * _REACH / step) + 1)
    return np.unique(np.append(even, kinks[np.abs(kinks) < _REACH]).round(9))


def value_at_risk(z: Array, conditional_mean: Array, residual: Array, level: float = LEVEL) -> Array:
    """For each row, the quantile of m(Z) + s W, where Z and W are independent standard normals.

    `conditional_mean` holds m at each `z`, and `residual` holds s. P(loss > x) = E[Φ((m(Z) - x) / s)], and Φ is
    integrated in closed form across each step of z. So m need not be monotone, and s may be zero, as it is at
    correlations of -1 and 1.
    """
    from scipy.optimize.elementwise import find_root

    mass = np.diff(ndtr(z)) / (ndtr(z[-1]) - ndtr(z[0]))
    mean = (conditional_mean[:, 1:] + conditional_mean[:, :-1]) / 2 @ mass
    centred = conditional_mean - mean[:, None]
    deviation = np.sqrt((centred[:, 1:] ** 2 + centred[:, :-1] ** 2) / 2 @ mass + residual**2)
    risky = deviation > 1e-10 * np.abs(mean)
    if not risky.any():
        return mean
    # In units of the loss's own deviation, with s raised just enough to divide by.
    s = np.maximum(residual[risky] / deviation[risky], 1e-6)
    m = centred[risky] / (deviation[risky] * s)[:, None]

    def excess(x: Array, row: Array) -> Array:
        rows = row.astype(np.int64)
        chance = _mean_normal_cdf(m[rows] - (x / s[rows])[:, None]) @ mass
        return ndtri(np.clip(chance, 1e-15, 1 - 1e-15)) - ndtri(1 - level)

    # Cantelli's inequality brackets the quantile of any distribution.
    bracket = -np.sqrt((1 - level) / level) - 0.1, np.sqrt(level / (1 - level)) + 0.1
    found = find_root(
        excess, bracket, args=(np.arange(len(s), dtype=float),), tolerances={"xatol": 1e-7, "fatol": 1e-7}
    )
    if not found.success.all():
        raise ArithmeticError("the search for the loss's quantile did not converge")
    mean[risky] += found.x * deviation[risky]
    return mean


def _mean_normal_cdf(u: Array) -> Array:
    """The mean of Φ between neighbouring columns, from its integral u Φ(u) + φ(u)."""
    cdf, width = ndtr(u), np.diff(u)
    integral = u * cdf + np.exp(-(u**2) / 2) / np.sqrt(2 * np.pi)
    return np.divide(np.diff(integral), width, out=(cdf[:, 1:] + cdf[:, :-1]) / 2, where=np.abs(width) > 1e-3)
