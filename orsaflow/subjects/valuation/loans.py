"""The outstanding balance of loans repaid by level instalments.

With a force of interest δ and t years to run, the balance is the instalment times ā(t) = (1 - exp(-δt)) / δ. That is
not linear in δ, so unit values are computed at a few rates, and each loan is interpolated between them.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.subjects.valuation.continuance import Array, accumulated


def annuity_certain(years: ArrayLike, force: ArrayLike) -> Array:
    """ā(t): the value of 1 a year, paid continuously."""
    term = np.asarray(years, dtype=float)
    x = term * np.asarray(force, dtype=float)
    return term * np.divide(-np.expm1(-x), x, out=np.ones_like(x), where=x != 0)


class Balances:
    """The balance for each 1 of yearly instalment, at each of some forces (first axis of the results).

    At time t of a loan of term T it is ā(T) - exp(-δT) s̄(t). Its sum over steps therefore needs running totals alone.
    """

    def __init__(self, forces: Array, steps: int, step: int) -> None:
        force, years = forces[:, None, None], np.arange(1, steps + 1)[:, None] * step / 12
        self._lent = annuity_certain(years, force)
        self._discount = np.exp(-force * years)
        self._repaid = annuity_certain(years - step / 24, -force)

    def due(self, deaths: Array) -> Iterator[Array]:
        """At each force, what deaths by step (first axis), each in mid-step, cost for each term in steps from 0."""
        dead = deaths.cumsum(axis=0)
        for lent, discount, repaid in zip(self._lent, self._discount, self._repaid, strict=True):
            due = accumulated(deaths * -repaid[..., None], 0)
            due[1:] *= discount[..., None]
            due[1:] += lent[..., None] * dead
            yield due

    def outstanding(self, instalments: Array) -> Array:
        """The total balance in the middle of each step (rows), of instalments by force and term in steps from 0."""
        running = instalments[:, :0:-1]
        lent = (self._lent[:, ::-1] * running).sum(axis=0).cumsum(axis=0)[::-1]
        return lent - (self._repaid * (self._discount[:, ::-1] * running).cumsum(axis=1)[:, ::-1]).sum(axis=0)


def interpolation(forces: Array, years: float, error: float) -> tuple[Array, Array]:
    """Chebyshev nodes that span these forces, and each loan's (columns) weight on each node (rows).

    There are enough for the bound on the error of exp(-δt), up to `years`, to be under `error`.
    """
    low, high = forces.min(), forces.max()
    count = 1
    while 2 * ((high - low) * years / 4) ** count / math.factorial(count) > error:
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
