"""The company's and the market's medical indices, and what the law lets premiums do with the market's.

Mahirwe, Meganck, Denuit and Trufin (2020), section 2.1: I(t) = I(t-1) + δ + ε(t) from I(0) = 1, with normal ε.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtr

from orsaflow.actuarial.medical.basis import Array

LEVELS = 240
"""Points of the grid of market index levels, even in their logarithm."""
_TAIL = 7.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


@dataclass(frozen=True)
class IndexationClause:
    """Premiums rise by min(factor × R, R + margin) when the market index rises by R; they fall only if `may_fall`."""

    factor: float = 1.5
    margin: float = 0.02
    may_fall: bool = True

    def revaluation(self, growth: Array) -> Array:
        """What a premium of 1 becomes; never less than nothing."""
        return np.maximum(1 + np.minimum(self.factor * growth, growth + self.margin), 0.0 if self.may_fall else 1.0)

    def kinks(self) -> list[float]:
        """The rates of growth at which the revaluation may change slope."""
        kinks = [-1 / max(self.factor, 1.0) if self.may_fall else 0.0]
        return kinks if self.factor == 1 else [*kinks, self.margin / (self.factor - 1)]


@dataclass(frozen=True)
class IndexModel:
    """Drift δ and volatility σ of the company's (c) and the market's (m) index, and their correlation.

    An additive index is the paper's, with the market's held at or above `floor`. A geometric one starts again from 1
    each year, so that δ and σ are those of every year's rate of growth. The first year is the same in both.
    """

    delta_c: float
    sigma_c: float
    delta_m: float
    sigma_m: float
    rho: float
    form: Literal["additive", "geometric"] = "additive"
    floor: float = 0.25
    clause: IndexationClause = IndexationClause()

    def cost_index(self, years: int) -> Array:
        """E[I_C(t)] for t = 0 .. years."""
        t = np.arange(years + 1, dtype=float)
        return 1 + self.delta_c * t if self.form == "additive" else (1 + self.delta_c) ** t

    def cost_response(self, years: int) -> Array:
        """The rise in E[I_C(1 + k) | I_C(1)] for each unit of I_C(1), for k = 0 .. years - 1."""
        return np.ones(years) if self.form == "additive" else self.cost_index(years - 1)

    def next_level(self, level: Array | float, z: Array) -> Array:
        """The market index a year on, after a standard normal shock z."""
        return np.maximum(level + self.delta_m + self.sigma_m * z, self.floor)

    def kinks(self, level: Array) -> Array:
        """For each level, the shocks z at which next year's premium changes slope; the first is the floor's."""
        reached = np.column_stack([np.full_like(level, self.floor), np.outer(level, 1 + np.array(self.clause.kinks()))])
        return (reached - level[:, None] - self.delta_m) / max(self.sigma_m, 1e-12)


@dataclass(frozen=True)
class PremiumOutlook:
    """h(k, I) = E[Π revaluation over k years | the market index is at I], which is all that option 2 needs.

    `on_grid` has a row for each of `levels` and a column for each k. `floor_chance[k]` is the chance, from 1, of
    reaching the floor within k years.
    """

    levels: Array
    on_grid: Array
    floor_chance: Array

    def at(self, level: Array) -> Array:
        """A row of h for each level."""
        return _interpolation(self.levels, level[:, None], np.ones((len(level), 1))) @ self.on_grid

    @property
    def expected(self) -> Array:
        """The premium expected in k years, for 1 today."""
        return self.at(np.ones(1))[0]


def premium_outlook(model: IndexModel, years: int, points: int = LEVELS) -> PremiumOutlook:
    """Backward recursion h(k, I) = E[revaluation(I'/I - 1) h(k-1, I')] from h(0, I) = 1, for k = 0 .. years.

    It depends on neither age nor curve, so one recursion serves every policy.
    """
    top = 1 + max(model.delta_m, 0.01) * years + _TAIL * model.sigma_m * np.sqrt(years)
    levels = np.geomspace(model.floor, top, points)
    start = levels if model.form == "additive" else np.ones(points)
    kinks = model.kinks(start)
    z, weight = _normal_quadrature(kinks)
    reached = model.next_level(start[:, None], z)
    revalued = _interpolation(levels, reached, weight * model.clause.revaluation(reached / start[:, None] - 1))
    unfloored = _interpolation(levels, reached, weight * (z > kinks[:, :1]))
    floored = ndtr(kinks[:, 0])
    value, chance = np.ones((years + 1, points)), np.zeros((years + 1, points))
    for k in range(years):
        value[k + 1] = revalued @ value[k]
        chance[k + 1] = floored + unfloored @ chance[k]
    from_one = _interpolation(levels, np.ones((1, 1)), np.ones((1, 1)))[0]
    return PremiumOutlook(levels, value.T, np.clip(chance @ from_one, 0, 1))


def _normal_quadrature(kinks: Array) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights for a standard normal, in pieces that end at each row's kinks."""
    fixed = np.tile(np.linspace(-_TAIL, _TAIL, 5), (len(kinks), 1))
    edges = np.sort(np.hstack([fixed, np.clip(kinks, -_TAIL, _TAIL)]), axis=1)
    half = np.diff(edges)[..., None] / 2
    z = edges[:, :-1, None] + half * (1 + _NODES)
    weight = (half * _WEIGHTS * np.exp(-(z**2) / 2)).reshape(len(kinks), -1)
    return z.reshape(weight.shape), weight / weight.sum(axis=1, keepdims=True)


def _interpolation(levels: Array, reached: Array, weight: Array) -> Array:
    """The matrix that takes a function on `levels` to each row's Σ weight × f(reached), by cubic interpolation."""
    size, rows = len(levels), len(reached)
    place = np.clip(np.log(reached / levels[0]) / np.log(levels[1] / levels[0]), 0, size - 1)
    first = np.clip(place.astype(np.int64) - 1, 0, size - 4)
    u = place - first
    lagrange = (
        -(u - 1) * (u - 2) * (u - 3) / 6,
        u * (u - 2) * (u - 3) / 2,
        -u * (u - 1) * (u - 3) / 2,
        u * (u - 1) * (u - 2) / 6,
    )
    cell = (np.arange(rows)[:, None] * size + first).ravel()
    parts = [np.bincount(cell + n, (weight * share).ravel(), rows * size) for n, share in enumerate(lagrange)]
    return np.sum(parts, axis=0).reshape(rows, size)
