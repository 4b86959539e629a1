"""A fitted trend, `ln μ(x, t) = m(x) + φ(x) β(t)`, whichever method made it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orsaflow.core.curve import Array
from orsaflow.core.messages import Aside
from orsaflow.subjects.trend.panel import Panel

COMPONENTS = 3
_REPLICATES = 40
_LEAP_DEVIATIONS = 4.0
_LEAST_LEAP = 0.15
_MAD = 1.4826  # turns the median absolute deviation into a normal standard deviation


@dataclass(frozen=True)
class Fit:
    """The `level` m and `loading` φ by age group, and the `index` β by year.

    `explained` is the share of variance in the first one, two and three components, where the method has any. The
    random walk steps over the years that are not `regular`. `fallbacks` say what stood in for data. `weights` are those
    that the method gives to the age groups, and `response` is that of its smoother, if it has one.
    """

    panel: Panel
    level: Array
    loading: Array
    index: Array
    regular: NDArray[np.bool_]
    explained: Array | None = None
    fallbacks: tuple[Aside, ...] = ()
    weights: Array | float = 1.0
    response: Array | None = None

    @property
    def log_rates(self) -> Array:
        """The fitted `ln μ`, `(age groups, years)`."""
        return self.level[:, None] + np.outer(self.loading, self.index)

    @property
    def deviance(self) -> float:
        """The Poisson deviance of the fitted rates."""
        return self.panel.deviance(self.log_rates)

    @property
    def overall_rates(self) -> tuple[Array, Array]:
        """Each year's fitted and observed rate over all ages, standardised to the last year's exposure."""
        panel, rates = self.panel, np.exp(self.log_rates)
        fitted = np.average(rates, axis=0, weights=panel.exposure[:, -1])
        return fitted, fitted * panel.events.sum(axis=0) / (panel.exposure * rates).sum(axis=0)

    @property
    def mean_loading(self) -> float:
        """The derivative of the last year's overall log rate in the index."""
        return float(np.average(self.loading, weights=self.panel.exposure[:, -1] * np.exp(self.log_rates[:, -1])))

    @property
    def leaps(self) -> dict[int, float]:
        """The years of the walk in which the observed overall rate leaps, with its relative change.

        A leap departs from the median step by 0.15 in the logarithm, and by four standard deviations, both of the
        steps (robustly) and of sampling error. A year with no event is given half of one.
        """
        panel, years = self.panel, self.panel.years[self.regular]
        events = np.maximum(panel.events.sum(axis=0), 0.5)[self.regular]
        steps = np.diff(np.log(events / (panel.rates_by_age @ panel.exposure)[self.regular]))
        gaps, errors = np.diff(years), np.sqrt(2 / np.maximum(events[1:], events[:-1]))
        surprises = np.abs(steps - gaps * np.median(steps / gaps)) / np.sqrt(gaps)
        limit = np.maximum(_LEAP_DEVIATIONS * np.maximum(_MAD * np.median(surprises), errors), _LEAST_LEAP)
        return dict(zip(years[1:][surprises > limit].tolist(), np.expm1(steps[surprises > limit]), strict=True))

    @property
    def log_rate_errors(self) -> Array:
        """The standard error of each crude log rate, `1 / sqrt(expected events)`; the half event keeps it below 1."""
        return self.panel.observed / np.sqrt(np.maximum(self.panel.exposure * np.exp(self.log_rates), 1))

    @property
    def index_variance(self) -> Array:
        """The sampling variance of each year's index, were the loadings known."""
        reading = self.loading * self.weights**2 / np.sum((self.loading * self.weights) ** 2)
        errors = reading * self.log_rate_errors.T if self.response is None else np.vecmat(reading, self.response)
        return (errors**2).sum(axis=1)

    def summing_to_one(self) -> "Fit":
        """The same rates, with loadings that sum to 1 over the data's ages, unless their signs cancel."""
        total = float(self.loading @ self.panel.rows)
        return self._rescaled(total) if abs(total) > 1e-6 * np.abs(self.loading).sum() else self.of_unit_length()

    def of_unit_length(self) -> "Fit":
        """The same rates, with loadings whose squares sum to 1 over the data's ages and whose sum is positive."""
        length = np.sqrt(self.loading**2 @ self.panel.rows)
        return self._rescaled(float(np.copysign(length, self.loading @ self.panel.rows)))

    def _rescaled(self, scale: float) -> "Fit":
        return replace(self, loading=self.loading / scale, index=self.index * scale)

    @cached_property
    def noise(self) -> float:
        """The volatility that the method would find in sampling noise alone.

        The index is straightened, noise is added to the log rates, and the index is extracted again. Extracting the
        component again matters: it leans towards the noise, and so finds several times more than fixed loadings would.
        """
        years, weights, loading = self.panel.years, self.weights, self.loading * self.weights
        line = np.polyval(np.polyfit(years - years[0], self.index, 1), years - years[0])
        draws = np.random.default_rng(0).standard_normal((_REPLICATES, len(years), len(loading)))
        errors = draws * self.log_rate_errors.T if self.response is None else np.matvec(self.response, draws)
        curves = np.outer(line, loading) + errors * weights
        curves -= curves.mean(axis=1, keepdims=True)
        variances, scores = np.linalg.eigh(curves @ curves.mT)
        steps = np.diff(scores[..., -1], axis=1) / np.sqrt(np.diff(years))
        variance = (steps.var(axis=1, ddof=1) * variances[:, -1]).mean()
        return float(np.sqrt(variance) / np.linalg.norm(loading))


def noise_dominates(noise: Any, volatility: Any) -> Any:
    """Whether sampling noise alone would give more than half of the fitted variance."""
    return noise**2 > volatility**2 / 2


def principal_component(curves: Array) -> tuple[Array, Array, Array]:
    """Of curves `(groups, years)`: the mean, the first component, and the cumulative shares of variance explained."""
    mean = curves.mean(axis=1)
    components, singular, _ = np.linalg.svd(curves - mean[:, None], full_matrices=False)
    variances = np.pad(singular**2, (0, COMPONENTS)).cumsum()
    shares = variances[:COMPONENTS] / variances[-1] if variances[-1] > 1e-20 else np.ones(COMPONENTS)
    return mean, components[:, 0], shares
