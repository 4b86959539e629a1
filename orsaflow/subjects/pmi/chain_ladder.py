"""The chain ladder, with its error by Mack, "Distribution-free calculation of the standard error..." (1993).

C(i, k) is what origin i has paid by the end of its development period k: an array `(origins, periods)`, NaN where that
is still to come, or was before the extract began.
Given C(i, k), the next has the mean f(k) C(i, k) and the variance σ²(k) C(i, k).
"""

from dataclasses import dataclass

import numpy as np

from orsaflow.core.curve import Array

FEWEST_PERIODS = 3


@dataclass(frozen=True)
class ChainLadder:
    """`factors` f and `sigmas` σ by period; the others are by origin. `total_error` is that of the sum."""

    factors: Array
    sigmas: Array
    latest: Array
    ultimate: Array
    errors: Array
    total_error: float

    @property
    def reserves(self) -> Array:
        """What each origin has still to pay."""
        return self.ultimate - self.latest


def periods_run(paid: Array) -> np.ndarray:
    """How many periods each origin has behind it."""
    return np.asarray(paid.shape[1] - np.argmax(~np.isnan(paid[:, ::-1]), axis=1))


def steps(paid: Array) -> tuple[Array, Array]:
    """C(i, k) and C(i, k + 1) where both are known, and 0 elsewhere."""
    both = ~np.isnan(paid[:, :-1] + paid[:, 1:])
    return np.where(both, paid[:, :-1], 0), np.where(both, paid[:, 1:], 0)


def chain_ladder(paid: Array, tail: float = 1.0, elapsed: float = 1.0) -> ChainLadder:
    """Volume-weighted factors, and the root of the mean squared error of each reserve and of their sum.

    With U the ultimate, S(k) the claims behind f(k), and sums over the periods that an origin has still to pass:

        mse(i) = U(i)² Σ σ²(k) / f(k)² × (1 / C(i, k) + 1 / S(k))

    Origins share their factors, so in the total the second term is on the square of the sum of U. The `tail` factor
    beyond the last period is taken as known. The factors develop a whole origin, so where only the share `elapsed` of
    the newest has run, only that share of its ultimate has been incurred.

    >>> ladder = chain_ladder(np.array([[100, 150, 165], [200, 300, np.nan], [100, np.nan, np.nan]]))
    >>> ladder.reserves.round(9).tolist()
    [0.0, 30.0, 65.0]
    """
    last = periods_run(paid) - 1
    is_passed = np.arange(paid.shape[1] - 1) < last[:, None]
    before, after = steps(paid)
    behind = before.sum(axis=0)
    factors = after.sum(axis=0) / behind
    variances = _variances(before, after, factors)
    full = paid.copy()
    for period, factor in enumerate(factors):
        full[:, period + 1] = np.where(is_passed[:, period], paid[:, period + 1], full[:, period] * factor)
    full[-1] *= elapsed
    onward = np.cumprod(factors[::-1])[::-1] * tail  # from each period to the ultimate
    ahead = np.where(is_passed, 0, full[:, :-1])
    weight = variances * (onward / factors) ** 2
    process, parameter = ahead @ weight, ahead**2 @ (weight / behind)
    total = process.sum() + ahead.sum(axis=0) ** 2 @ (weight / behind)
    latest = paid[np.arange(len(paid)), last]
    errors = np.sqrt(process + parameter)
    return ChainLadder(factors, np.sqrt(variances), latest, full[:, -1] * tail, errors, float(np.sqrt(total)))


def _variances(before: Array, after: Array, factors: Array) -> Array:
    """σ²(k). Where one origin alone cannot give it, Mack's rule carries on the fall of the two before."""
    some = before > 0
    squares = np.divide((after - factors * before) ** 2, before, out=np.zeros_like(before), where=some).sum(axis=0)
    variances: list[float] = []
    for square, origins in zip(squares, some.sum(axis=0), strict=True):
        earlier = variances[-2:] or [0.0]
        falling = earlier[-1] ** 2 / earlier[0] if earlier[0] else 0.0
        variances.append(square / (origins - 1) if origins > 1 else min(falling, *earlier))
    return np.array(variances)
