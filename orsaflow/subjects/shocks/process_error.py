"""Process error: how a yearly rate moves from one year to the next, and the specific shock that follows.

A series has a rate for each of a run of calendar years, and NaN for a year without one. Only pairs of consecutive
years enter a fit. A stack of series, with the years along its last axis, gives a stack of fits: there a series that
does not allow the model has NaN figures, where one alone raises CannotFitError.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import scipy

from orsaflow.core.curve import Array

Figure: TypeAlias = Any  # one number, or one for each series of a stack


class CannotFitError(Exception):
    """The series does not allow the model. The message says why, as a clause."""


@dataclass(frozen=True)
class Fit:
    """A fitted model and its forecast of next year. `prediction_cv` also holds the error in the parameters."""

    intercept: Figure
    slope: Figure
    volatility: Figure
    forecast: Figure
    trend: Figure
    cv: Figure
    prediction_cv: Figure
    freedom: int
    residuals: Array

    def margin(self, confidence: float, student: bool = False) -> Figure:
        """The relative deviation from the forecast that process error passes with probability 1 - confidence."""
        return (
            scipy.special.stdtrit(self.freedom, confidence) * self.prediction_cv
            if student
            else scipy.special.ndtri(confidence) * self.cv
        )


def ar1(series: Array) -> Fit:
    """I(t) = a + b I(t-1) + s e, by least squares. The forecast is f = a + b I(T), and CV = s / f."""
    before, after, latest = _pairs(series, years_needed=5)
    steps, centre = before.shape[-1], before.mean(axis=-1)
    centred, varies = before - centre[..., None], np.ptp(before, axis=-1) > 1e-12 * before.max(axis=-1)
    spread = _where(varies, np.vecdot(centred, centred), "the rate does not vary")
    slope = np.vecdot(centred, after) / spread
    intercept = after.mean(axis=-1) - slope * centre
    residuals = after - intercept[..., None] - slope[..., None] * before
    volatility, forecast = np.sqrt(np.vecdot(residuals, residuals) / (steps - 2)), intercept + slope * latest
    forecast = _where(forecast > 1e-12 * centre, forecast, "its forecast is not positive")
    cv, leverage = volatility / forecast, 1 / steps + (latest - centre) ** 2 / spread
    trend, prediction_cv = forecast / latest - 1, cv * np.sqrt(1 + leverage)
    return Fit(intercept, slope, volatility, forecast, trend, cv, prediction_cv, steps - 2, residuals)


def lognormal(series: Array) -> Fit:
    """ln(I(t) / I(t-1)) = a + s e. The forecast is f = I(T) exp(a + s²/2), and CV = sqrt(exp(s²) - 1)."""
    before, after, latest = _pairs(series, years_needed=3)
    positive = _where((before * after).all(axis=-1), np.ones_like(latest), "a year's rate is zero")
    moves = np.log(positive[..., None] * after / before)
    steps, drift, variance = moves.shape[-1], moves.mean(axis=-1), moves.var(axis=-1, ddof=1)
    variance = _where(variance <= 25, variance, "the rate moves by orders of magnitude from year to year")
    trend, cv = np.expm1(drift + variance / 2), np.sqrt(np.expm1(variance))
    prediction_cv, residuals = np.sqrt(np.expm1(variance * (1 + 1 / steps))), moves - drift[..., None]
    return Fit(drift, None, np.sqrt(variance), latest * (1 + trend), trend, cv, prediction_cv, steps - 1, residuals)


MODELS: dict[str, Callable[[Array], Fit]] = {"ar1": ar1, "lognormal": lognormal}
MODEL_NAMES = {"ar1": "AR(1)", "lognormal": "log-normal"}


def _pairs(series: Array, years_needed: int) -> tuple[Array, Array, Figure]:
    """The rates before and after each step, and the last year's."""
    known = ~np.isnan(series[..., :-1] + series[..., 1:]).any(axis=tuple(range(series.ndim - 1)))
    if known.sum() < years_needed - 1:
        raise CannotFitError(f"it needs {years_needed} consecutive years of history")
    latest = _where(~np.isnan(series[..., -1]), series[..., -1], "the last year has no exposure")
    latest = _where(latest != 0, latest, "the last year's rate is zero")
    return series[..., :-1][..., known], series[..., 1:][..., known], latest


def _where(allowed: Figure, figure: Figure, otherwise: str) -> Figure:
    if not np.ndim(allowed) and not allowed:
        raise CannotFitError(otherwise)
    return np.where(allowed, figure, np.nan)[()]


def specific_shock(
    fit: Fit, rate: Figure, std_error: Figure, confidence: float, rising: bool = True, student: bool = False
) -> Figure:
    """z σ_global / rate + adverse trend, where σ_global² = σ_estimation² + (CV × rate)².

    `rising` says that a rise is adverse; a favourable trend earns nothing. With `student`, process error takes
    Student's prediction interval in place of the normal quantile.
    """
    deviation = np.hypot(scipy.special.ndtri(confidence) * std_error / rate, fit.margin(confidence, student))
    return deviation + np.maximum(fit.trend if rising else -fit.trend, 0)


def diagnostics(fit: Fit) -> dict[str, float]:
    """P-values that the residuals are uncorrelated (Ljung-Box, one lag) and normal (Shapiro-Wilk), from five on."""
    from scipy.stats import shapiro
    from statsmodels.stats.diagnostic import acorr_ljungbox

    if len(fit.residuals) < 5 or fit.cv < 1e-9:
        return {}
    residuals = fit.residuals / fit.residuals.std()
    ljung_box = acorr_ljungbox(residuals, lags=1).lb_pvalue.iloc[0]
    return {"ljung_box_p": float(ljung_box), "shapiro_p": float(shapiro(residuals).pvalue)}
