"""The company's and the market's medical indices, their calibration, and what the law lets premiums do.

Mahirwe, Meganck, Denuit and Trufin (2020), section 2.1: I(t) = I(t-1) + δ + ε(t) from I(0) = 1, with normal ε.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
import scipy

from orsaflow.subjects.medical.basis import Array

LEVELS = 240
"""Points of the grid of market index levels, even in their logarithm."""
_TAIL = 7.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
FEWEST_YEARS = 5
_STEADY = 1e-9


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
    floored = scipy.special.ndtr(kinks[:, 0])
    value, chance = np.ones((years + 1, points)), np.zeros((years + 1, points))
    for k in range(years):
        value[k + 1] = revalued @ value[k]
        chance[k + 1] = floored + unfloored @ chance[k]
    from_one = _interpolation(levels, np.ones((1, 1)), np.ones((1, 1)))[0]
    return PremiumOutlook(levels, value.T, np.clip(chance @ from_one, 0, 1))


def expected_levels(model: IndexModel, years: int) -> pd.DataFrame:
    """The expected levels of costs and of premiums, for years 0 to `years`."""
    premiums = premium_outlook(model, years).expected
    return pd.DataFrame({"year": range(years + 1), "cost_index": model.cost_index(years), "premium_index": premiums})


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


def growth_rates(levels: pd.DataFrame) -> pd.DataFrame:
    """R(t) = I(t) / I(t-1) - 1, from `company` and `market` in consecutive values of `year`."""
    growth = levels[["company", "market"]].astype(float).pct_change()
    return growth.assign(year=levels["year"]).iloc[1:].reset_index(drop=True)


def calibrate(company: Array, market: Array) -> pd.DataFrame:
    """Each parameter's estimate, standard error and 95% interval, for independent normal years.

    The intervals are Student's for a drift, the chi-square for a volatility and Fisher's for the correlation.
    Where an index grows at one steady rate the correlation has no effect, and is given as 0 within -1 to 1.
    """
    n, rows = len(company), []
    for suffix, growth in (("c", company), ("m", market)):
        delta, sigma = growth.mean(), growth.std(ddof=1)
        error = sigma / np.sqrt(n)
        reach = scipy.special.stdtrit(n - 1, 0.975) * error
        rows.append((f"delta_{suffix}", delta, error, delta - reach, delta + reach))
        low, high = sigma * np.sqrt((n - 1) / scipy.special.chdtri(n - 1, [0.025, 0.975]))
        rows.append((f"sigma_{suffix}", sigma, sigma / np.sqrt(2 * (n - 1)), low, high))
    if is_steady(company) or is_steady(market):
        rows.append(("rho", 0.0, np.nan, -1.0, 1.0))
    else:
        rho = np.corrcoef(company, market)[0, 1]
        half = np.tanh(scipy.special.ndtri(0.975) / np.sqrt(n - 3))
        low, high = (rho - half) / (1 - rho * half), (rho + half) / (1 + rho * half)
        rows.append(("rho", rho, (1 - rho**2) / np.sqrt(n - 3), low, high))
    return pd.DataFrame(rows, columns=["parameter", "estimate", "std_error", "lower", "upper"]).assign(years=n)


def is_steady(growth: Array) -> bool:
    """Whether the rate of growth is the same in every year."""
    return bool(np.ptp(growth) < _STEADY)


def diagnose(growth: pd.DataFrame) -> pd.DataFrame:
    """Tests of what the model assumes of each index: independent years, normal shocks and a constant drift."""
    from scipy.stats import linregress, shapiro

    rows = []
    for series in ("company", "market"):
        rates = growth[series].to_numpy(float)
        if is_steady(rates):
            continue
        n, centred = len(rates), rates - rates.mean()
        lag_one = centred[1:] @ centred[:-1] / (centred @ centred)
        ljung_box = n * (n + 2) * lag_one**2 / (n - 1)
        line, normal = linregress(np.arange(n), rates), shapiro(rates)
        rows.append((series, "independence", lag_one, scipy.special.chdtrc(1, ljung_box)))
        rows.append((series, "normality", normal.statistic, normal.pvalue))
        rows.append((series, "constant_drift", line.slope, line.pvalue))
    tests = pd.DataFrame(rows, columns=["series", "test", "statistic", "p_value"])
    return tests.assign(rejected=tests["p_value"] < 0.05)
