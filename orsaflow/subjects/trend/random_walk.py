"""The indices as a multivariate random walk with drift, the tests of that model, and the forces that it projects."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import product
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array
from orsaflow.core.errors import NotEnoughDataError
from orsaflow.subjects.trend.book import MAX_FORCE

PORTMANTEAU_LAGS = 4
FAN = (0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995)
_SLOPE_AGES = 10


@dataclass(frozen=True)
class RandomWalk:
    """`β(t) - β(t - 1) ~ N(drift, covariance)`, independently. `residuals` are `(steps, indices)`."""

    drift: Array
    covariance: Array
    residuals: Array

    @property
    def volatility(self) -> Array:
        """The standard deviation of each index's yearly step."""
        return np.sqrt(np.diag(self.covariance))


def random_walk(years: np.ndarray, indices: Array) -> RandomWalk:
    """Estimate the walk from indices `(years, indices)`, with the unbiased covariance.

    A step over a gap of k years has k times the mean and k times the variance.
    """
    if len(years) < 3:
        raise NotEnoughDataError(f"a random walk needs 3 years, and there are {len(years)}")
    gaps = np.diff(years)[:, None]
    drift = (indices[-1] - indices[0]) / gaps.sum()
    residuals = (np.diff(indices, axis=0) - gaps * drift) / np.sqrt(gaps)
    return RandomWalk(drift, residuals.T @ residuals / (len(residuals) - 1), residuals)


def fan(latest: pd.Series, drift: float, mean_loading: float, steps: pd.Series, years: int) -> pd.DataFrame:
    """Quantiles of an index and its overall rate, from their `latest` year, index and fitted_rate.

    `steps` has the `volatility` of the one and the `rate_volatility` of the other.
    """
    rows = pd.DataFrame(product(range(years + 1), FAN), columns=["year", "probability"])
    centre, spread = drift * rows.year, np.sqrt(rows.year) * rows.probability.map(NormalDist().inv_cdf)
    return rows.assign(
        year=latest["year"] + rows.year,
        index=latest["index"] + centre + steps.volatility * spread,
        rate=latest["fitted_rate"] * np.exp(mean_loading * centre + steps.rate_volatility * spread),
    )


class Diagnostic(NamedTuple):
    """A chi-squared test; a small `p_value` speaks against the random walk."""

    test: str
    statistic: float
    degrees_of_freedom: int
    p_value: float


def diagnostics(residuals: Array) -> list[Diagnostic]:
    """Ljung and Box's portmanteau test to 4 lags, Breusch and Godfrey's LM test at lag 1, and Jarque and Bera's."""
    from scipy.stats import chi2
    from statsmodels.regression.linear_model import OLS

    steps, size = residuals.shape
    spread = residuals.std(axis=0)
    if steps <= max(PORTMANTEAU_LAGS, size + 1):
        raise NotEnoughDataError(f"{steps} yearly steps are too few")
    if spread.min() < 1e-10 or np.linalg.matrix_rank(residuals / spread, tol=1e-6) < size:
        raise NotEnoughDataError("an index does not vary, or follows exactly from the others")
    errors = (residuals - residuals.mean(axis=0)) / spread
    lagged = np.column_stack([np.ones(steps), np.pad(errors[:-1], ((1, 0), (0, 0)))])
    left = np.column_stack([OLS(column, lagged).fit().resid for column in errors.T])
    multiplier = steps * (size - np.trace(np.linalg.solve(errors.T @ errors, left.T @ left)))
    portmanteau, normality = _whiteness_and_normality(errors)
    found = (
        ("portmanteau", portmanteau, PORTMANTEAU_LAGS * size**2),
        ("lm", multiplier, size**2),
        ("jarque_bera", normality, 2 * size),
    )
    return [Diagnostic(test, float(value), df, float(chi2.sf(value, df))) for test, value, df in found]


def _whiteness_and_normality(errors: Array) -> tuple[float, float]:
    if errors.shape[1] == 1:  # statsmodels' VAR takes two series or more
        from statsmodels.stats.diagnostic import acorr_ljungbox
        from statsmodels.stats.stattools import jarque_bera

        box: pd.DataFrame = acorr_ljungbox(errors[:, 0], lags=[PORTMANTEAU_LAGS])
        return box.lb_stat.iloc[0], jarque_bera(errors[:, 0])[0]
    from statsmodels.tsa.vector_ar.var_model import VAR

    walk = VAR(errors).fit(0)
    return walk.test_whiteness(PORTMANTEAU_LAGS, adjusted=True).test_statistic, walk.test_normality().test_statistic


@dataclass(frozen=True)
class Projection:
    """A transition's `log_rates` in its `last_year` and its `loading`, at ascending `ages`, and its index's drift."""

    ages: Array
    log_rates: Array
    loading: Array
    drift: float
    last_year: int

    def along(self, ages: Array, day: date) -> tuple[Array, Array]:
        """Best-estimate forces and loadings at `ages` `(cohorts, years)`, in the years from the close of `day`.

        An age is the exact age at the start of the year. Between the fitted ages, log rates and loadings are
        interpolated. Beyond them log rates go on at the slope of the nearest ten years of age, and loadings stay level.
        """
        loadings = np.interp(ages, self.ages, self.loading)
        log_rates = np.interp(ages, self.ages, self.log_rates)
        if len(self.ages) > 1:
            log_rates += self._slope(0) * (ages - self.ages[0]).clip(max=0)
            log_rates += self._slope(-1) * (ages - self.ages[-1]).clip(min=0)
        steps = years_since(self.last_year, day) + 1 + np.arange(ages.shape[1])
        return np.exp(np.minimum(log_rates + loadings * self.drift * steps, np.log(MAX_FORCE))), loadings

    def _slope(self, end: int) -> float:
        distances = np.abs(self.ages - self.ages[end])
        near = distances <= max(_SLOPE_AGES, np.sort(distances)[1])
        return float(np.polyfit(self.ages[near], self.log_rates[near], 1)[0])


def years_since(year: int, day: date) -> float:
    """Years from the end of `year` to the close of `day`."""
    morrow = day + timedelta(days=1)
    opening, closing = date(morrow.year, 1, 1), date(morrow.year + 1, 1, 1)
    return morrow.year - year - 1 + (morrow - opening) / (closing - opening)
