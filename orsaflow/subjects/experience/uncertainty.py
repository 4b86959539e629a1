"""How far an estimated rate may be from the true one, at the ages and in the policy years that lie ahead.

The error of ln rate is a sum of independent `Shift`s, each a normal variable times a curve. They come from the
covariance of a small regression on the cells that set the rate. Beyond the data they grow, as an extrapolation does.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from orsaflow.subjects.experience.bases import Floats
from orsaflow.subjects.experience.calendar_trend import CalendarTrend, by_stratum_and_year, other_terms
from orsaflow.subjects.experience.cells import AGES
from orsaflow.subjects.experience.credibility import credible_ratio
from orsaflow.subjects.experience.regression import WIDE_PRIOR, posterior_covariance
from orsaflow.subjects.experience.select_pattern import SelectPattern, shapes_of
from orsaflow.subjects.experience.wearing_off import SPREAD_OF_YEARS, ULTIMATE_YEAR

_DECADES = (AGES.clip(20, 80) - 45) / 10
AGE_TERMS = np.column_stack([_DECADES, _DECADES**2])
AGE_VARIANCES = np.array([0.5, 0.05]) ** 2
"""The prior of the slope of ln rate for ten years of age, and of its curvature."""
_USUAL_SELECTION = 0.4  # the prior's deviation of ln s in the first policy year
_STAND_IN = 0.35  # and of ln(true / law), for a law that is not the insurer's
_LEAST_STEP = 0.1  # the deviation of a step that the data do not show, as a share of the first year's ln s


class Shift(NamedTuple):
    """What is added to ln rate: the sum of an entry for the age and of one for the policy year."""

    by_age: Floats = np.zeros(len(AGES))
    by_policy_year: Floats = np.zeros(ULTIMATE_YEAR)

    @classmethod
    def level(cls, size: float) -> Shift:
        """The same at every age."""
        return cls(np.full(len(AGES), size))


def independent_parts(covariance: Floats) -> Floats:
    """Rows whose outer products add up to the covariance."""
    variances, directions = np.linalg.eigh(covariance)
    return (directions * np.sqrt(variances.clip(0))).T


def rate_errors(cells: pd.DataFrame, pattern: SelectPattern | None, by_age: bool, weight: float = 0.0) -> list[Shift]:
    """The errors of a rate, from cells of `age`, `policy_year`, `events` and the events `expected` by the basis.

    The rate depends on age if `by_age`. Its `pattern` is None unless that was estimated. Where it leans on a table,
    that is worth `weight` events.
    """
    ages = np.column_stack([np.ones(len(AGES)), AGE_TERMS[:, : 2 * by_age]])
    variances = np.append(1 / max(weight, 1 / WIDE_PRIOR), AGE_VARIANCES[: 2 * by_age])
    policy_years, their_variances = _policy_year_terms(pattern)
    variances = np.append(variances, their_variances)
    policy_year = cells.policy_year.to_numpy().clip(1, ULTIMATE_YEAR) - 1
    x = np.hstack([ages[cells.age.to_numpy()], policy_years[policy_year]])
    expected = cells.expected.to_numpy()

    def shift(coefficients: Floats) -> Shift:
        return Shift(ages @ coefficients[: ages.shape[1]], policy_years @ coefficients[ages.shape[1] :])

    errors = [shift(part) for part in independent_parts(posterior_covariance(x, expected, variances))]
    if pattern and pattern.is_flat:
        curve = shapes_of(None)["wearing off"][:, 0]
        size, taken_up = _left_out(curve[policy_year], _USUAL_SELECTION, x, variances, cells)
        errors.append(Shift(-size * shift(taken_up).by_age, size * curve))
    return errors


def _policy_year_terms(pattern: SelectPattern | None) -> tuple[Floats, Floats]:
    """The covariates of the terms that were kept, and of the pace at which an effect wears off; and their priors."""
    if pattern is None or pattern.is_flat:
        return np.zeros((ULTIMATE_YEAR, 0)), np.zeros(0)
    shapes = shapes_of(pattern.wearing_off)
    variances = {name: rows[0] for name, rows in pattern.effects.variances.items() if name in shapes}
    first_year = np.log(next(iter(pattern.factors.values()))[0])
    least_steps = np.full(shapes["steps"].shape[1], (_LEAST_STEP * first_year) ** 2 + 1e-8)
    variances["steps"] = np.maximum(variances.get("steps", 0.0), least_steps)
    if pattern.wearing_off:
        shapes["pace"] = pattern.wearing_off.by_pace[:, None]
        variances["pace"] = np.array([SPREAD_OF_YEARS**2])
        variances["wearing off"] = np.array([WIDE_PRIOR])
    return np.hstack([shapes[name] for name in variances]), np.concatenate(list(variances.values()))


def _left_out(
    covariate: Floats, usual: float, x: Floats, variances: Floats, cells: pd.DataFrame
) -> tuple[float, Floats]:
    """The likely size of a term that the data do not support, and how the other coefficients stand in for 1 of it.

    Before the data, the term is as likely to be absent as to be normal with the `usual` deviation. The size is the
    root mean square of its coefficient after them.
    """
    expected = cells.expected.to_numpy()
    taken_up = posterior_covariance(x, expected, variances) @ (x.T @ (covariate * expected))
    own_part = covariate - x @ taken_up
    variance = 1 / (max(covariate @ (own_part * expected), 0) + usual**-2)
    mean = variance * (own_part @ (cells.events.to_numpy() - expected))
    odds = np.sqrt(variance) / usual * np.exp(min(mean**2 / variance / 2, 50))
    return float(np.sqrt(odds / (1 + odds) * (variance + mean**2))), taken_up


def error_of_a_stand_in(actual: float, expected: float) -> Shift:
    """How far a general law may be from the insurer's level, given the few events beside it: the root mean square of
    ln(true / law) under a gamma prior."""
    weight = _STAND_IN**-2
    return Shift.level(np.hypot(np.log(credible_ratio(actual, expected, weight)), (actual + weight) ** -0.5))


def trend_error(cells: pd.DataFrame, trend: CalendarTrend, level_events: Mapping[int, float]) -> Shift:
    """The error in how far the years that set the level, with their events, are from the valuation date."""
    cells = by_stratum_and_year(cells)
    if cells.empty or not sum(level_events.values()):
        return Shift()
    terms = other_terms(cells) | trend.terms(cells.year)
    variances = {"strata": np.full(terms["strata"].shape[1], WIDE_PRIOR)}
    for name, (fitted, *_) in trend.effects.variances.items():
        columns = terms[name].shape[1]  # the fit may have left out an outlying year
        variances[name] = fitted if len(fitted) == columns else np.full(columns, fitted.mean())
    x = np.hstack([terms[name] for name in variances])
    priors = np.concatenate(list(variances.values()))

    weights = np.array(list(level_events.values())) / sum(level_events.values())
    in_level = {name: weights @ columns for name, columns in trend.terms(list(level_events)).items()}
    in_level["years"] = weights @ (np.array(list(level_events))[:, None] == np.unique(cells.year))
    gap = np.concatenate([in_level.get(name, 0 * prior) for name, prior in variances.items()])
    variance = gap @ posterior_covariance(x, cells.expected.to_numpy(), priors) @ gap
    if trend.is_flat:
        size, _ = _left_out(terms["trend"][:, 0], 1.0, x, priors, cells)
        variance += (size * in_level["trend"][0]) ** 2
    return Shift.level(np.sqrt(variance))
