"""Lee and Carter's model, by least squares on the log rates and by Poisson maximum likelihood."""

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.messages import Aside
from orsaflow.subjects.trend.fit import Fit, principal_component
from orsaflow.subjects.trend.panel import Panel, first_few

_ITERATIONS = 3000
_TOLERANCE = 1e-9  # on every fitted log rate
_RUNAWAY = 30.0  # a log rate that ranges this widely over the years is on its way to minus infinity


def lee_carter(panel: Panel) -> Fit:
    """The classic fit: the singular value decomposition alone, with no refit of the index to total events."""
    crude = panel.crude_log_rates()
    curves = completed(panel, np.where(panel.observed, crude, np.nanmean(crude, axis=1, keepdims=True)))
    level, loading, explained = principal_component(curves)
    index = loading @ (curves - level[:, None])
    fallbacks = []
    if (empty := panel.observed & (panel.events == 0)).any():
        fallbacks.append(
            Aside("cells with no event were given at most half of one: {cells}", cells=panel.name_cells(empty))
        )
    fit = Fit(panel, level, loading, index, np.ones(len(index), dtype=bool), explained, fallbacks=tuple(fallbacks))
    return fit.summing_to_one()


def completed(panel: Panel, curves: Array, years: np.ndarray | slice = slice(None)) -> Array:
    """The curves with missing cells at their own fitted values, taken again and again until these settle.

    The level and the component are those of `years`.
    """
    missing = ~panel.observed
    for _ in range(_ITERATIONS):
        level, loading, _ = principal_component(curves[:, years])
        fitted = level[:, None] + np.outer(loading, loading @ (curves - level[:, None]))
        moving = missing & (np.abs(fitted - curves) > _TOLERANCE)
        if not moving.any():
            return curves
        curves = np.where(missing, fitted, curves)
    raise NotEnoughDataError(f"the other cells do not determine the missing ones: {panel.name_cells(moving)}")


def poisson_lee_carter(panel: Panel) -> Fit:
    """The fit with the least Poisson deviance. Zero cells count as they are, and missing cells not at all."""
    level, loading, index = maximise_likelihood(panel)
    weights = np.sqrt(panel.events.mean(axis=1))
    return Fit(panel, level, loading, index, np.ones(len(index), dtype=bool), weights=weights).summing_to_one()


def maximise_likelihood(panel: Panel) -> tuple[Array, Array, Array]:
    """The level, loadings and index, by Newton steps on each age's two parameters and on each year's one, in turn.

    Given the index, each age is a Poisson GLM of its own, as is each year given the rest. So a step solves all of them
    at once, with no design matrix.
    """
    _require_events(panel)
    events, exposure = panel.events, panel.exposure
    level = np.log(panel.rates_by_age)
    # Start from the first component of the departures from the level, weighted by their precision.
    weights = np.sqrt(events.mean(axis=1))
    departures = np.log((events + 0.5) / (exposure * np.exp(level)[:, None] + 0.5)) * weights[:, None]
    index = np.linalg.eigh(departures.T @ departures)[1][:, -1]
    loading = departures @ index / weights
    if np.abs(loading).max() < _TOLERANCE:  # the rates never change
        return level, np.ones_like(level), np.zeros_like(index)
    log_rates = level[:, None] + np.outer(loading, index)
    for _ in range(_ITERATIONS):
        fitted = exposure * np.exp(log_rates)
        total, residuals = fitted.sum(axis=1), events - fitted
        centre = fitted @ index / total
        spread = index - centre[:, None]
        tilt = np.vecdot(residuals, spread) / np.maximum(np.vecdot(fitted, spread * spread), 1e-12 * total)
        shift = residuals.sum(axis=1) / total - tilt * centre
        damping = np.maximum(np.abs(shift) + np.abs(tilt) * np.abs(index).max(), 1)  # no log rate moves by over 1
        level, loading = level + shift / damping, loading + tilt / damping

        fitted = exposure * np.exp(level[:, None] + np.outer(loading, index))
        limit = 1 / np.abs(loading).max()
        index = index + np.clip(loading @ (events - fitted) / (loading**2 @ fitted), -limit, limit)

        previous, log_rates = log_rates, level[:, None] + np.outer(loading, index)
        change = np.abs(log_rates - previous)
        if change.max() < _TOLERANCE:
            return level + loading * index.mean(), loading, index - index.mean()
        if np.ptp(index) * np.abs(loading).max() > _RUNAWAY:
            break
    unsettled = panel.name_cells(change > change.max() / 2)
    raise NotEnoughDataError(f"the likelihood reaches no maximum, as the rates do not settle at {unsettled}")


def _require_events(panel: Panel) -> None:
    ages = [f"age {panel.label(group)}" for group in np.flatnonzero(panel.events.sum(axis=1) == 0)]
    years = [f"year {year}" for year in panel.years[panel.events.sum(axis=0) == 0]]
    if ages or years:
        raise NotEnoughDataError(f"the likelihood has no maximum, as there is no event at {first_few(ages + years)}")
    if lone := [f"age {panel.label(group)}" for group in np.flatnonzero(panel.observed.sum(axis=1) < 2)]:
        raise NotEnoughDataError(f"one year alone gives no loading at {first_few(lone)}")
