"""The indices' random walk without their sampling noise: a state-space model with known observation variance.

    measured(t) = β(t) + noise,        noise ~ N(0, variance(t)), known from the events and independent between indices
    β(t) = β(t - 1) + drift + step,    step ~ N(0, Σ)

The first index and the drift are diffuse, so that without noise Σ is the paper's unbiased estimate.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.core.errors import NotEnoughDataError
from orsaflow.subjects.trend.fit import Fit

PENALTY = 0.125
"""Of 0, 1/8, 1/4 and 1/2, the weight with the least bias on simulated walks from 1,000 events a year."""
RECOVERABLE_ABOVE = 1_000
"""Events a year up to which the data cannot show the correlation between two indices. One year in four counts."""


@dataclass(frozen=True)
class Measurement:
    """An `index` by year with its sampling `variance`, and the `loading` by age group with which it moves log rates.

    `mean_loading` is its effect on the overall rate. `by_age` says whether the loadings are the fit's own.
    """

    index: Array
    variance: Array
    loading: Array
    mean_loading: float
    by_age: bool


def measurement(fit: Fit) -> Measurement:
    """The fit's own index where its loadings are more than noise, and otherwise one that moves all ages alike.

    A component that is fitted to thin data leans towards the noise, and its index then holds more of it than any known
    variance says. In G age groups and T years, noise alone lets a component lower the deviance by up to (√G + √T)². So
    the loadings count where they beat level ones by more than that.
    """
    panel = fit.panel
    regular = replace(panel, exposure=panel.exposure * fit.regular, events=panel.events * fit.regular)
    events, rates = np.maximum(panel.events.sum(axis=0), 0.5), regular.rates_by_age
    for _ in range(50):  # the Poisson fit of a rate for each age times a factor for each year
        factors = events / (rates @ panel.exposure)
        rates = np.maximum(regular.events.sum(axis=1), 0.5) / np.maximum(regular.exposure @ factors, 1e-12)
    gain = regular.deviance(np.log(np.outer(rates, factors))) - regular.deviance(fit.log_rates)
    if gain > (np.sqrt(len(rates)) + np.sqrt(fit.regular.sum())) ** 2:
        return Measurement(fit.index, fit.index_variance, fit.loading, fit.mean_loading, by_age=True)
    # Level loadings of the fit's own length leave the index in about the fit's unit.
    size = float(np.sqrt(np.average(fit.loading**2, weights=panel.rows)))
    index, years = np.log(factors) / size, panel.years - panel.years[0]
    # A year's own count would make a low year look less precise than a high one, so a straight trend's stands in.
    expected = events / factors * np.exp(np.polyval(np.polyfit(years, np.log(factors), 1, w=np.sqrt(events)), years))
    return Measurement(index - index.mean(), 1 / (expected * size**2), np.full(len(rates), size), size, by_age=False)


def step_covariance(indices: Array, variances: Array) -> Array:
    """Σ, from indices and their sampling variances `(consecutive years, indices)`. NaN marks a year to step over.

    Each volatility is fitted alone, and then the correlations together.
    """
    from scipy.optimize import minimize, minimize_scalar

    size, seen = indices.shape[1], ~np.isnan(indices).any(axis=1)
    steps = np.diff(indices[seen], axis=0)
    unit = np.sqrt(steps.var(axis=0, ddof=1) + variances[seen].mean(axis=0))
    indices, variances = (indices - indices[seen][0]) / unit, np.nan_to_num(variances) / unit**2

    def volatility(column: int) -> float:
        misfit = _misfit(indices[:, [column]], variances[:, [column]])
        found = minimize_scalar(lambda log: misfit(np.exp([[2 * log]])), bounds=(-12, 2), options={"xatol": 1e-7})
        return float(np.exp(found.x))

    volatilities, below = np.array([volatility(column) for column in range(size)]), np.tril_indices(size, -1)

    def covariance(slopes: Array) -> Array:
        root = np.eye(size)
        root[below] = slopes
        root *= (volatilities / np.linalg.norm(root, axis=1))[:, None]
        return root @ root.T

    slopes = np.zeros(len(below[0]))
    if size > 1:
        together = _misfit(indices, variances)
        found = minimize(
            lambda x: together(covariance(x)), slopes, method="L-BFGS-B", bounds=[(-1e3, 1e3)] * len(slopes)
        )
        if not np.isfinite(found.fun):
            raise NotEnoughDataError("the state-space model of the indices has no likelihood; try trend.walk: paper")
        slopes = found.x
    return covariance(slopes) * np.outer(unit, unit)


def _misfit(indices: Array, variances: Array) -> Callable[[Array], float]:
    """Minus the Kalman filter's log likelihood of Σ, plus PENALTY × ln(det(Σ + a step's noise) / det Σ).

    Where noise is large, the likelihood alone often peaks at a volatility of 0 or a correlation of ±1, which would
    call for no capital. The penalty keeps Σ off that edge, and vanishes with the noise.
    """
    from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

    size, identity = indices.shape[1], np.eye(indices.shape[1])
    model = KalmanFilter(size, 2 * size, size, initialization="diffuse", tolerance=0)  # states: indices, then drifts
    model.bind(np.ascontiguousarray(indices))
    model["design"], model["selection"] = np.eye(size, 2 * size), np.eye(2 * size, size)
    model["transition"] = np.kron([[1.0, 1.0], [0.0, 1.0]], identity)
    model["obs_cov"] = identity[..., None] * variances.T
    noise = np.diag(2 * variances[~np.isnan(indices[:, 0])].mean(axis=0))

    def misfit(covariance: Array) -> float:
        model["state_cov"] = covariance
        penalty = np.linalg.slogdet(covariance)[1] - np.linalg.slogdet(covariance + noise)[1]
        return float(-model.loglike() - PENALTY * penalty)

    return misfit
