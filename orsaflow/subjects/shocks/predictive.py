"""The predictive shock: the 99.5% point of next year's true rate, given the whole book's actual over expected.

With n(t) events where e(t) were expected on one fixed basis, scaled so that the two totals agree:

    y(t) = ln((n(t) + 1/2) / e(t)) = μ + δ t + x(t) + noise,    variance of the noise 1 / e(t)
    x(t) = φ x(t-1) + σ ε(t)                                    stationary, or a walk where φ = 1

μ has a flat prior and δ a normal one; φ and σ lie on a grid. Given φ and σ all is Gaussian, so a later year's true log
rate is a mixture of normals, weighted by their marginal likelihoods. Every function takes a stack of histories.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from orsaflow.core.curve import Array

CONFIDENCE = 0.995
LEVEL_YEARS = 5
DRIFT_DEVIATION = 0.02
PERSISTENCES = (0.0, 0.25, 0.5, 0.75, 1.0)
VOLATILITIES = np.geomspace(0.002, 0.6, 30)
_LOG_PRIOR = -0.5 * (np.log(VOLATILITIES / 0.04) / 0.75) ** 2


@dataclass(frozen=True)
class Forecast:
    """A mixture of normals for each history. Each array is `(histories, components)`."""

    weights: Array
    means: Array
    deviations: Array

    @property
    def mean(self) -> Array:
        """c, the expected log rate."""
        return np.vecdot(self.weights, self.means)

    def below(self, log_rate: Array, noise: Array | float = 0.0) -> Array:
        """The chance of a value under `log_rate` `(histories,)`, once noise of some variance is added."""
        return np.vecdot(
            self.weights, scipy.special.ndtr((log_rate[:, None] - self.means) / np.sqrt(self.deviations**2 + noise))
        )

    def quantile(self, probability: float) -> Array:
        """The log rate with this chance of a lower one.

        Newton's method works on the chance's normal score, which is nearly straight. It is held within a bracket,
        which Cantelli's inequality gives for any distribution.
        """
        mean, target, reach = self.mean, scipy.special.ndtri(probability), np.sqrt(probability / (1 - probability))
        spread = np.sqrt(np.vecdot(self.weights, self.deviations**2 + (self.means - mean[:, None]) ** 2))
        point, low, high = mean + target * spread, mean - spread / reach, mean + spread * reach
        heights, rows = self.weights / self.deviations, np.arange(len(mean))
        for _ in range(100):
            z = (point[rows, None] - self.means[rows]) / self.deviations[rows]
            score = scipy.special.ndtri(np.vecdot(self.weights[rows], scipy.special.ndtr(z)).clip(1e-15, 1 - 1e-15))
            slope = np.vecdot(heights[rows], np.exp(-0.5 * z * z)) * np.exp(0.5 * score**2)
            at, miss = point[rows], score - target
            low[rows], high[rows] = np.where(miss < 0, at, low[rows]), np.where(miss > 0, at, high[rows])
            step = at - miss / np.maximum(slope, 1e-100)
            inside = (low[rows] <= step) & (step <= high[rows])
            point[rows] = np.where(inside, step, (low[rows] + high[rows]) / 2)
            if not len(rows := rows[~inside | (np.abs(miss) > 1e-3)]):  # the step just taken squares the miss
                return point
        raise ArithmeticError("the search for the forecast's quantile did not converge")


@dataclass(frozen=True)
class History:
    """`events` `(histories, years)` in some ascending `years`, and the events expected `(years,)` on a fixed basis."""

    years: Array
    events: Array
    basis: Array

    @property
    def scale(self) -> Array:
        """Each history's actual over expected in all years; half an event stands in for none."""
        return np.maximum(self.events.sum(axis=1), 0.5) / self.basis.sum()

    @property
    def expected(self) -> Array:
        """e(t)."""
        return np.outer(self.scale, self.basis)

    @property
    def log_ratios(self) -> Array:
        """y(t)."""
        return np.log((self.events + 0.5) / self.expected)

    @property
    def recent_level(self) -> Array:
        """The logarithm of actual over expected in the last five years."""
        recent = self.years > self.years[-1] - LEVEL_YEARS
        return np.log(np.maximum(self.events[:, recent].sum(axis=1), 0.5) / self.expected[:, recent].sum(axis=1))

    def forecast(self, year: float) -> Forecast:
        """The law of a later year's true log rate, without the noise."""
        parts = zip(*(self._given(persistence, year) for persistence in PERSISTENCES), strict=True)
        evidence, means, variances = (np.hstack(part) for part in parts)
        return Forecast(scipy.special.softmax(evidence, axis=1), means, np.sqrt(variances))

    def _given(self, persistence: float, year: float) -> tuple[Array, Array, Array]:
        """For one φ: the log posterior of each σ, and the forecast's mean and variance, `(histories, volatilities)`.

        y has the covariance C = σ² K + diag(1 / e), where K is that of x. With √basis K √basis = U Λ U', one rotation
        makes C diagonal for every σ and history, at σ² Λ + 1 / scale. The rest is kriging with a trend. With k
        the covariance of x with the year forecast, X = (1, t), A = X' C⁻¹ X + the prior's precision, and
        r = (1, 0) - X' C⁻¹ k:

            mean = k' C⁻¹ y + r' A⁻¹ X' C⁻¹ y        variance = var x - k' C⁻¹ k + r' A⁻¹ r
        """
        times = np.append(self.years, year) - year
        if persistence < 1:
            kernel = persistence ** np.abs(times[:, None] - times) / (1 - persistence**2)
        else:
            kernel = np.minimum.outer(times, times) - times[0]
        root, square = np.sqrt(self.basis), VOLATILITIES**2
        eigenvalues, axes = np.linalg.eigh(kernel[:-1, :-1] * np.outer(root, root))
        rotation = root[:, None] * axes
        one, t, k = np.array([np.ones(len(root)), times[:-1], kernel[-1, :-1]]) @ rotation
        y = self.log_ratios @ rotation
        precision = np.outer(square, eigenvalues.clip(min=0)) + 1 / self.scale[:, None, None]
        np.reciprocal(precision, out=precision)

        # Products in C⁻¹: `one_t` is 1' C⁻¹ t, and so on. `precision` is (histories, volatilities, years).
        fixed = np.array([one * one, one * t, t * t, one * k, t * k, k * k])
        one_one, one_t, t_t, one_k, t_k, k_k = np.tensordot(fixed, precision, (1, 2))
        one_y, t_y, k_y, y_y = (np.stack([y * one, y * t, y * k, y * y], axis=1) @ precision.mT).swapaxes(0, 1)
        t_t = t_t + DRIFT_DEVIATION**-2
        determinant = one_one * t_t - one_t**2

        def through_trend(left: tuple[Array, Array], right: tuple[Array, Array]) -> Array:
            cross = left[0] * right[1] + left[1] * right[0]
            return (t_t * left[0] * right[0] - one_t * cross + one_one * left[1] * right[1]) / determinant

        seen, rest = (one_y, t_y), (1 - square * one_k, -square * t_k)
        volume = np.log(determinant) - np.log(precision, out=precision) @ np.ones(len(root))
        misfit = y_y - through_trend(seen, seen) + volume
        variance = square * kernel[-1, -1] - square**2 * k_k + through_trend(rest, rest)
        return _LOG_PRIOR - misfit / 2, square * k_y + through_trend(rest, seen), variance


def adverse_change(forecast: Forecast, level: Array, rising: bool) -> Array:
    """The estimate: a rise of exp(q - min(L, c)) - 1 or, where a fall is adverse, a fall of 1 - exp(q - max(L, c)).

    L is the `level` that the valuation uses. So an adverse trend that it lags is charged for, and a favourable one
    earns nothing.
    """
    if rising:
        return np.expm1(forecast.quantile(CONFIDENCE) - np.minimum(level, forecast.mean))
    return -np.expm1(forecast.quantile(1 - CONFIDENCE) - np.maximum(level, forecast.mean))


def shock_to_step(fall: float, staying: float, threshold: float) -> float:
    """A fall in the force of recovery as a shock to a step's rate, where p, `staying`, becomes p^(1 - fall).

    Up to the threshold the shock raises p, and above it the shock lowers 1 - p.

    >>> round(shock_to_step(0.5, 0.25, 0.5), 9), round(shock_to_step(0.5, 0.64, 0.5), 9)
    (1.0, 0.444444444)
    """
    if not 0 < staying < 1:
        return fall
    shocked = staying ** (1 - fall)
    return float(shocked / staying - 1 if staying <= threshold else (shocked - staying) / (1 - staying))


def surprises(history: History, first: int) -> Array:
    """Each year's chance of a lower count, as forecast from the years before; NaN for the `first` years."""
    chances = np.full(len(history.years), np.nan)
    for known in range(first, len(chances)):
        past = History(history.years[:known], history.events[:, :known], history.basis[:known])
        expected = past.scale * history.basis[known]
        seen = np.log((history.events[:, known] + 0.5) / expected)
        chances[known] = past.forecast(history.years[known]).below(seen, 1 / expected).item()
    return chances
