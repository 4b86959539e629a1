"""The capital for a mismatch between the company's medical index and the market's.

Mahirwe, Meganck, Denuit and Trufin (2020), section 2.3: SCR = VaR 99.5% of BE1 v + b(x) I_C(1) v - π - BE0.
Option 1's best estimates hold the inflation seen so far; option 2's also hold all that is expected.
Premiums fall at the start of the year and claims at its end.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from orsaflow.subjects.medical.basis import Array, TechnicalBasis
from orsaflow.subjects.medical.indices import IndexModel, PremiumOutlook, premium_outlook

OPTIONS = (1, 2)
_NODE_SPACING = 0.1
LEVEL = 0.995
_REACH = 6.0


class OneYearLoss(NamedTuple):
    """For each row: the loss is exposure × ε_C + `given_market`, which has a column for each market shock in `z`.

    `be1` is the mean of BE1.
    """

    be0: Array
    be1: Array
    exposure: Array
    given_market: Array
    z: Array

    def scr(self, model: IndexModel, correlations: Sequence[float] = ()) -> Array:
        """The 99.5% quantile: at the model's ρ, or for every row at each of some correlations in turn.

        Given the market's shock z, ε_C is normal with mean ρ σ z and variance (1 - ρ²) σ².
        """
        spread, rho = self.exposure * model.sigma_c, np.array(correlations or [model.rho], dtype=float)
        mean = np.tile(self.given_market, (len(rho), 1)) + np.outer(np.outer(rho, spread), self.z)
        return value_at_risk(self.z, mean, np.outer(np.sqrt(1 - rho**2), spread).ravel())


class UnitValues(NamedTuple):
    """At each age, the values of the basis's costs and of a premium of 1. Every policy's loss is linear in the two."""

    costs: OneYearLoss
    premiums: OneYearLoss

    def policies(self, rows: NDArray[np.int64], premium: Array) -> OneYearLoss:
        """One policy at each of these rows of the basis, paying these premiums."""
        parts = zip(self.costs[:-1], self.premiums[:-1], strict=True)
        be0, be1, exposure, given = (cost[rows] - (premium * paid[rows].T).T for cost, paid in parts)
        return OneYearLoss(be0, be1, exposure, given, self.costs.z)

    def summed(self, cover: Array, premium: Array) -> OneYearLoss:
        """One row for a whole portfolio, from its units of cover and its premiums at each age."""
        parts = zip(self.costs[:-1], self.premiums[:-1], strict=True)
        be0, be1, exposure, given = (np.array([cover @ cost - premium @ paid]) for cost, paid in parts)
        return OneYearLoss(be0, be1, exposure, given, self.costs.z)


def unit_values(
    basis: TechnicalBasis, discount: Array, model: IndexModel, outlook: PremiumOutlook, option: int, exits: bool = False
) -> UnitValues:
    """The unit values under an option; `discount` is v(0, t) for t = 0 .. basis.years.

    The paper's loss holds the whole of BE1, as if no policy left in the year. With `exits` it holds p(x) BE1.
    """
    years, v = basis.years, discount[1]
    z = shock_grid(model.kinks(np.ones(1))[0])
    level = model.next_level(1.0, z)
    first_rise = model.clause.revaluation(level - 1)[:, None]
    if option == 1:
        cost_0, cost_1, response = np.ones(years), np.full(years, 1 + model.delta_c), np.ones(years)
        premium_0, premium_1 = np.ones(years), np.full(years, outlook.expected[1])
        premium_given = first_rise * np.ones(years - 1)
    else:
        cost_0 = cost_1 = model.cost_index(years)[1:]
        response = model.cost_response(years)
        premium_0 = premium_1 = outlook.expected[:years]
        premium_given = first_rise * outlook.at(level)[:, : years - 1]

    in_force = basis.persistency()
    from_next_age = np.zeros_like(in_force)
    from_next_age[:-1, 1:] = in_force[1:, :-1]
    claims, dues = basis.future_cost() * discount[1:], basis.future_premium() * discount[:-1]
    later_claims, later_dues = from_next_age * claims, from_next_age * dues
    stay = basis.non_exit() if exits else np.ones(years)

    claims_0, claims_1 = (in_force * claims) @ cost_0, later_claims @ cost_1 / v
    claims_loss = stay * claims_1 * v + basis.cost * (1 + model.delta_c) * v - claims_0
    exposure = stay * (later_claims @ response) + basis.cost * v
    dues_0, dues_1 = (in_force * dues) @ premium_0, later_dues @ premium_1 / v
    dues_gain = stay[:, None] * (later_dues[:, 1:] @ premium_given.T) + 1 - dues_0[:, None]
    return UnitValues(
        OneYearLoss(claims_0, claims_1, exposure, np.repeat(claims_loss[:, None], len(z), axis=1), z),
        OneYearLoss(dues_0, dues_1, np.zeros(years), dues_gain, z),
    )


def scr_by_entry_age(
    basis: TechnicalBasis,
    discount: Array,
    model: IndexModel,
    technical_rate: float,
    entry_ages: Sequence[int],
    correlations: Sequence[float] = (),
) -> pd.DataFrame:
    """The paper's figures for a new policy at its level premium, under both options, and at any other correlations.

    Only the quantile depends on the correlation, so all else is worked out once.
    """
    correlations = correlations or [model.rho]
    outlook, rows = premium_outlook(model, basis.years), basis.rows(entry_ages)
    premium = basis.level_premium(technical_rate, paid_at=1)[rows]
    parts = []
    for option in OPTIONS:
        loss = unit_values(basis, discount, model, outlook, option).policies(rows, premium)
        figures = {"premium": premium, "be0": loss.be0, "be1": loss.be1, "be1_over_premium": loss.be1 / premium}
        floor_chance = outlook.floor_chance[np.minimum(basis.years - 1 - rows, 1 if option == 1 else basis.years)]
        by_age = {"entry_age": np.array(entry_ages), **figures, "floor_chance": floor_chance}
        cells = {name: np.tile(column, len(correlations)) for name, column in by_age.items()}
        scr, rho = loss.scr(model, correlations), np.repeat(correlations, len(rows))
        parts.append(pd.DataFrame({**cells, "option": option, "rho": rho, "scr": scr}))
    return pd.concat(parts).sort_values(["entry_age", "option"], ignore_index=True)


def scenario_grid(
    basis: TechnicalBasis,
    discount: Array,
    model: IndexModel,
    technical_rate: float,
    entry_ages: Sequence[int],
    drifts: Sequence[float] | None = None,
    volatilities: Sequence[float] | None = None,
    correlations: Sequence[float] = (0.0, 0.5, 1.0),
) -> pd.DataFrame:
    """The paper's Table 3.1: a market drift and volatility below, at and above the company's, by correlation."""
    drifts = drifts or [round(model.delta_c + shift, 12) for shift in (-0.01, 0, 0.01)]
    volatilities = volatilities or [model.sigma_c * factor for factor in (0.5, 1, 2)]
    parts = []
    for scenario, (delta, sigma) in enumerate(product(drifts, volatilities), start=1):
        market = replace(model, delta_m=delta, sigma_m=sigma)
        cells = scr_by_entry_age(basis, discount, market, technical_rate, entry_ages, correlations)
        parts.append(cells.assign(scenario=scenario, delta_m=delta, sigma_m=sigma))
    return pd.concat(parts).sort_values(["entry_age", "option", "rho", "scenario"], ignore_index=True)


def portfolio_scr(basis: TechnicalBasis, discount: Array, model: IndexModel, groups: pd.DataFrame) -> pd.DataFrame:
    """Both options for policies at their current premiums; `groups` has `age`, and the sums `cover` and `premium`.

    `scr` is the paper's sum over policies, and `scr_pooled` the quantile of the summed loss.
    """
    outlook = premium_outlook(model, basis.years)
    rows, cover, premium = basis.rows(groups["age"]), groups["cover"].to_numpy(float), groups["premium"].to_numpy(float)
    by_age = [np.bincount(rows, sums, basis.years).astype(float) for sums in (cover, premium)]
    figures = []
    for option in OPTIONS:
        units = unit_values(basis, discount, model, outlook, option)
        whole = units.summed(*by_age)
        with_exits = unit_values(basis, discount, model, outlook, option, exits=True).summed(*by_age)
        figures.append(
            {
                "option": option,
                "premium": premium.sum(),
                "be0": whole.be0[0],
                "be1": whole.be1[0],
                "be1_over_premium": whole.be1[0] / premium.sum() if premium.any() else None,
                "scr": max(cover @ _scr_per_unit(units, model, rows, premium / cover), 0.0),
                "scr_pooled": max(whole.scr(model)[0], 0.0),
                "scr_pooled_with_exits": max(with_exits.scr(model)[0], 0.0),
            }
        )
    return pd.DataFrame(figures)


def _scr_per_unit(units: UnitValues, model: IndexModel, rows: NDArray[np.int64], premium: Array) -> Array:
    """Each policy's SCR: exact at premiums about 10% apart within an age, and by a cubic spline between them."""
    from scipy.interpolate import CubicSpline

    nodes = {}
    for row in np.unique(rows):
        paid = np.unique(premium[rows == row])
        _, first = np.unique(np.floor(np.log(np.maximum(paid, 1e-12)) / _NODE_SPACING), return_index=True)
        nodes[row] = np.union1d(paid[first], paid[-1:])
    sizes = [len(at) for at in nodes.values()]
    exact = units.policies(np.repeat(list(nodes), sizes), np.concatenate(list(nodes.values()))).scr(model)
    scr = np.empty(len(rows))
    for (row, at), values in zip(nodes.items(), np.split(exact, np.cumsum(sizes)[:-1]), strict=True):
        scr[rows == row] = CubicSpline(at, values)(premium[rows == row]) if len(at) > 1 else values
    return scr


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

    mass = np.diff(scipy.special.ndtr(z)) / (scipy.special.ndtr(z[-1]) - scipy.special.ndtr(z[0]))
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
        return scipy.special.ndtri(np.clip(chance, 1e-15, 1 - 1e-15)) - scipy.special.ndtri(1 - level)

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
    cdf, width = scipy.special.ndtr(u), np.diff(u)
    integral = u * cdf + np.exp(-(u**2) / 2) / np.sqrt(2 * np.pi)
    return np.divide(np.diff(integral), width, out=(cdf[:, 1:] + cdf[:, :-1]) / 2, where=np.abs(width) > 1e-3)
