"""The square-root formula, and its allocation by Euler's rule."""

import math
from collections.abc import Mapping
from functools import reduce
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orsaflow.core.rules import Correlation

Amounts: TypeAlias = Any  # one amount, or an array with one for each year or each simulated future


def least(*amounts: float) -> float:
    """As `min`, for a rule that is written for one insurer and is also applied to arrays of its futures."""
    return reduce(np.minimum, amounts) if any(map(np.ndim, amounts)) else min(amounts)


def most(*amounts: float) -> float:
    """The same for `max`."""
    return reduce(np.maximum, amounts) if any(map(np.ndim, amounts)) else max(amounts)


def square_root(charges: ArrayLike, matrix: ArrayLike) -> float:
    """sqrt(sum_ij C_ij x_i x_j).

    >>> square_root([3, 4], [[1, 0], [0, 1]])
    5.0
    """
    x = np.asarray(charges, dtype=float)
    return math.sqrt(max(float(x @ np.asarray(matrix, dtype=float) @ x), 0.0))


def matrix_root(matrix: ArrayLike) -> NDArray[np.float64]:
    """A correlation matrix's symmetric square root. Unlike Cholesky's, it exists for correlations of 1."""
    values, vectors = np.linalg.eigh(np.asarray(matrix, dtype=float))
    return np.asarray((vectors * np.sqrt(values.clip(0))) @ vectors.T)


def aggregate(charges: Mapping[str, Amounts], correlation: Correlation) -> Amounts:
    """The square-root formula over named charges. A risk that is not named counts as zero."""
    x = _in_order(charges, correlation)
    total = np.sqrt(np.maximum((x * (np.asarray(correlation.matrix) @ x)).sum(axis=0), 0.0))
    return total if total.ndim else float(total)


def euler_shares(charges: Mapping[str, float], correlation: Correlation) -> dict[str, float]:
    """Each risk's share of the aggregate, x_i (C x)_i / (x' C x). They add up to 1, or are all 0."""
    x = _in_order(charges, correlation)
    parts = x * (np.asarray(correlation.matrix) @ x)
    shares = parts / parts.sum() if parts.sum() > 0 else np.zeros_like(parts)
    return dict(zip(correlation.names, shares.tolist(), strict=True))


def _in_order(charges: Mapping[str, Amounts], correlation: Correlation) -> NDArray[np.float64]:
    if unknown := charges.keys() - correlation.rows.keys():
        raise ValueError(f"{correlation.article} has no risk {sorted(unknown)}")
    return np.array(np.broadcast_arrays(*(charges.get(name, 0.0) for name in correlation.rows)), dtype=float)
