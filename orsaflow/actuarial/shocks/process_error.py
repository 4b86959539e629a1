"""Process error: how a yearly rate moves from one year to the next, and the specific shock that follows.

A series has a rate for each of a run of calendar years, and NaN for a year without one. Only pairs of consecutive
years enter a fit.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, stdtrit

Floats = NDArray[np.float64]


class CannotFitError(Exception):
    """The series does not allow the model. The message says why, as a clause."""


@dataclass(frozen=True)
class Fit:
    """A fitted model and its forecast of next year. `prediction_cv` also holds the error in the parameters."""

    intercept: float
    slope: float | None
    volatility: float
    forecast: float
    trend: float
    cv: float
    prediction_cv: float
    freedom: int
    residuals: Floats

    def margin(self, confidence: float, student: bool = False) -> float:
        """The relative deviation from the forecast that process error passes with probability 1 - confidence."""
        return float(stdtrit(self.freedom, confidence) * self.prediction_cv if student else ndtri(confidence) * self.cv)


def ar1(series: Floats) -> Fit:
    """I(t) = a + b I(t-1) + s e, by least squares. The forecast is f = a + b I(T), and CV = s / f."""
    from statsmodels.regression.linear_model import OLS

    before, after = _pairs(series, years_needed=5)
    if np.ptp(before) <= 1e-12 * before.max():
        raise CannotFitError("the rate does not vary")
    unit = before.mean()  # rates of any size are then equally well conditioned
    result = OLS(after / unit, np.column_stack([np.ones(len(before)), before / unit]), hasconst=True).fit()
    latest = np.array([1, series[-1] / unit])
    forecast, volatility = latest @ result.params * unit, np.sqrt(result.scale) * unit
    if forecast <= 0:
        raise CannotFitError("its forecast is not positive")
    leverage = latest @ result.normalized_cov_params @ latest
    return Fit(
        intercept=result.params[0] * unit,
        slope=result.params[1],
        volatility=volatility,
        forecast=forecast,
        trend=forecast / series[-1] - 1,
        cv=volatility / forecast,
        prediction_cv=volatility * np.sqrt(1 + leverage) / forecast,
        freedom=int(result.df_resid),
        residuals=result.resid * unit,
    )


def lognormal(series: Floats) -> Fit:
    """ln(I(t) / I(t-1)) = a + s e. The forecast is f = I(T) exp(a + s²/2), and CV = sqrt(exp(s²) - 1)."""
    from statsmodels.regression.linear_model import OLS

    before, after = _pairs(series, years_needed=3)
    if not (before.all() and after.all()):
        raise CannotFitError("a year's rate is zero")
    result = OLS(np.log(after / before), np.ones(len(before)), hasconst=True).fit()
    drift, variance = result.params[0], result.scale
    if variance > 25:
        raise CannotFitError("the rate moves by orders of magnitude from year to year")
    return Fit(
        intercept=drift,
        slope=None,
        volatility=np.sqrt(variance),
        forecast=series[-1] * np.exp(drift + variance / 2),
        trend=np.expm1(drift + variance / 2),
        cv=np.sqrt(np.expm1(variance)),
        prediction_cv=np.sqrt(np.expm1(variance * (1 + 1 / len(before)))),
        freedom=int(result.df_resid),
        residuals=result.resid,
    )


MODELS: dict[str, Callable[[Floats], Fit]] = {"ar1": ar1, "lognormal": lognormal}
MODEL_NAMES = {"ar1": "AR(1)", "lognormal": "log-normal"}


def _pairs(series: Floats, years_needed: int) -> tuple[Floats, Floats]:
    known = ~np.isnan(series[:-1] + series[1:])
    if known.sum() < years_needed - 1:
        raise CannotFitError(f"it needs {years_needed} consecutive years of history")
    if np.isnan(series[-1]):
        raise CannotFitError("the last year has no exposure")
    if series[-1] == 0:
        raise CannotFitError("the last year's rate is zero")
    return series[:-1][known], series[1:][known]


def specific_shock(
    fit: Fit, rate: float, std_error: float, confidence: float, rising: bool = True, student: bool = False
) -> float:
    """z σ_global / rate + adverse trend, where σ_global² = σ_estimation² + (CV × rate)².

    `rising` says that a rise is adverse; a favourable trend earns nothing. With `student`, process error takes
    Student's prediction interval in place of the normal quantile.
    """
    deviation = np.hypot(ndtri(confidence) * std_error / rate, fit.margin(confidence, student))
    return float(deviation + max(fit.trend if rising else -fit.trend, 0))


def diagnostics(fit: Fit) -> dict[str, float]:
    """P-values that the residuals are uncorrelated (Ljung-Box, one lag) and normal (Shapiro-Wilk), from five on."""
    from scipy.stats import shapiro
    from statsmodels.stats.diagnostic import acorr_ljungbox

    if len(fit.residuals) < 5 or fit.cv < 1e-9:
        return {}
    residuals = fit.residuals / fit.residuals.std()
    ljung_box = acorr_ljungbox(residuals, lags=1).lb_pvalue.iloc[0]
    return {"ljung_box_p": float(ljung_box), "shapiro_p": float(shapiro(residuals).pvalue)}
