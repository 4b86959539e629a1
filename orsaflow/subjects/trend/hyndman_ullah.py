"""Hyndman and Ullah's functional model: smooth each year across age, then take robust principal components.

Hyndman and Ullah, "Robust forecasting of mortality and fertility rates: a functional data approach" (2007), as
Christiansen, Denuit and Lazar apply it, with one component.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from orsaflow.core.curve import Array
from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.messages import Aside
from orsaflow.subjects.trend.fit import Fit, principal_component
from orsaflow.subjects.trend.lee_carter import completed, lee_carter
from orsaflow.subjects.trend.panel import MIN_YEARS, Panel, first_few
from orsaflow.subjects.trend.smoothing import MIN_GROUPS, smooth_log_rates

SHAPE_LIMIT = 3.0
"""λ: a year is outlying if its squared error passes `s + λ sqrt(s)`, where s is the median year's."""
SPIKE_LIMIT = 4.0
"""A year is outlying too if the index leaps this many robust standard deviations, and at once leaps back."""
NOISE_LIMIT = 10.0
"""An error within this multiple of the year's sampling variance, about χ²'s 99.9% point, is not outlying."""
_QN = 2.2219  # turns the first quartile of pairwise distances into a normal standard deviation

Years = NDArray[np.bool_]


def hyndman_ullah(panel: Panel) -> Fit:
    """The robust fit. Outlying years have an index, but no say in the level or the loadings."""
    if len(panel.ages) < MIN_GROUPS:
        crude = lee_carter(panel)
        curves, response = np.where(panel.observed, panel.crude_log_rates(), crude.log_rates), None
        typical = _typical_years(curves, (crude.log_rate_errors**2).sum(axis=0))
        unsmoothed = Aside("rates were not smoothed, as that takes {fewest} age groups", fewest=MIN_GROUPS)
        fallbacks = [unsmoothed, *crude.fallbacks]
    else:
        empty, expected = panel.events.sum(axis=0) == 0, panel.exposure * panel.rates_by_age[:, None]
        filled = replace(panel, events=panel.events + empty * 0.5 * expected / expected.sum(axis=0))
        curves, response = smooth_log_rates(filled)
        typical = _typical_years(curves, (response**2).sum(axis=(1, 2)))
        if not typical.all():
            curves, response = smooth_log_rates(filled, typical)
        years = first_few([str(year) for year in panel.years[empty]])
        fallbacks = [Aside("years with no event were given half of one: {years}", years=years)] if years else []
        if not panel.observed.all():
            try:
                curves, response = _across_missing_cells(filled, curves, typical)
            except NotEnoughDataError as reason:
                fallbacks.append(Aside("each year's own smooth curve stands in, as {reason}", reason=str(reason)))
    level, loading, explained = principal_component(curves[:, typical])
    index = loading @ (curves - level[:, None])
    fit = Fit(panel, level, loading, index, ~_passing(~typical), explained, tuple(fallbacks), response=response)
    return fit.of_unit_length()


def _across_missing_cells(panel: Panel, curves: Array, typical: Years) -> tuple[Array, Array]:
    """The curves smoothed again, and their response, with missing cells at the component's values.

    Otherwise a spline's guess beyond a year's ages would count as data, and the curve of all years would have a kink
    where the years seen change from one age to the next.
    """
    curves, response = smooth_log_rates(panel, typical, completed(panel, curves, typical))
    return completed(panel, curves, typical), response


def _typical_years(curves: Array, noise: Array) -> Years:
    """The years that a robust first component describes. `noise` is each year's expected squared sampling error."""
    centred = curves - spatial_median(curves)[:, None]
    lengths = np.linalg.norm(centred, axis=0)
    # Projection pursuit: of the directions towards each year, the one along which the years are robustly most spread.
    scores = (centred / np.maximum(lengths, 1e-12)).T @ centred
    typical = _described(centred, scores[np.argmax(pairwise_scale(scores))], noise)
    # One year's direction is a rough component, so years are judged again on that of the years it accepts.
    level, loading, _ = principal_component(curves[:, typical])
    centred = curves - level[:, None]
    return _described(centred, loading @ centred, noise)


def _described(centred: Array, index: Array, noise: Array) -> Years:
    errors = ((centred**2).sum(axis=0) - index**2).clip(min=0)
    median = np.median(errors)
    typical = errors <= max(median + SHAPE_LIMIT * np.sqrt(median), 1e-9)
    typical |= errors <= NOISE_LIMIT * noise
    steps = np.diff(index) - np.median(np.diff(index))
    leaps = np.sign(steps) * (np.abs(steps) > SPIKE_LIMIT * _QN * pairwise_scale(steps) + 1e-9)
    typical[1:-1] &= leaps[:-1] * leaps[1:] >= 0
    return typical if typical.sum() >= MIN_YEARS else np.ones_like(typical)


def _passing(outlying: Years) -> Years:
    """The outlying years that were a passing shock: one or two in a row, with typical years before and after."""
    passing = np.zeros_like(outlying)
    for before, after in pairwise(np.flatnonzero(~outlying)):
        passing[before + 1 : after] = after - before <= 3
    return passing


def pairwise_scale(values: Array) -> Array:
    """The first quartile of the distances between values, along the last axis."""
    first, second = np.triu_indices(values.shape[-1], 1)
    return np.quantile(np.abs(values[..., first] - values[..., second]), 0.25, axis=-1)


def spatial_median(curves: Array) -> Array:
    """The curve with the least total distance to the columns of `curves`, by Weiszfeld's iteration."""
    centre = curves.mean(axis=1)
    for _ in range(200):
        weights = 1 / np.maximum(np.linalg.norm(curves - centre[:, None], axis=0), 1e-12)
        previous, centre = centre, curves @ weights / weights.sum()
        if np.abs(centre - previous).max() < 1e-8:
            break
    return centre
