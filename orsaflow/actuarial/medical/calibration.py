"""The index model's five parameters, from the yearly rates of growth of a company's index and the market's."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri, ndtri, stdtrit

from orsaflow.actuarial.medical.basis import Array

FEWEST_YEARS = 5
_STEADY = 1e-9


def growth_rates(levels: pd.DataFrame) -> pd.DataFrame:
    """R(t) = I(t) / I(t-1) - 1, from `company` and `market` in consecutive values of `year`."""
    growth = levels[["company", "market"]].astype(float).pct_change()
    return growth.assign(year=levels["year"]).iloc[1:].reset_index(drop=True)


def calibrate(company: Array, market: Array) -> pd.DataFrame:
    """Each parameter's estimate, standard error and 95% interval, for independent normal years.

    The intervals are Student's for a drift, the chi-square for a volatility and Fisher's for the correlation.
    Where an index grows at one steady rate the correlation has no effect, and is given as 0 within -1 to 1.
    """
    n, rows = len(company), []
    for suffix, growth in (("c", company), ("m", market)):
        delta, sigma = growth.mean(), growth.std(ddof=1)
        error = sigma / np.sqrt(n)
        reach = stdtrit(n - 1, 0.975) * error
        rows.append((f"delta_{suffix}", delta, error, delta - reach, delta + reach))
        low, high = sigma * np.sqrt((n - 1) / chdtri(n - 1, [0.025, 0.975]))
        rows.append((f"sigma_{suffix}", sigma, sigma / np.sqrt(2 * (n - 1)), low, high))
    if is_steady(company) or is_steady(market):
        rows.append(("rho", 0.0, np.nan, -1.0, 1.0))
    else:
        rho = np.corrcoef(company, market)[0, 1]
        half = np.tanh(ndtri(0.975) / np.sqrt(n - 3))
        low, high = (rho - half) / (1 - rho * half), (rho + half) / (1 + rho * half)
        rows.append(("rho", rho, (1 - rho**2) / np.sqrt(n - 3), low, high))
    return pd.DataFrame(rows, columns=["parameter", "estimate", "std_error", "lower", "upper"]).assign(years=n)


def is_steady(growth: Array) -> bool:
    """Whether the rate of growth is the same in every year."""
    return bool(np.ptp(growth) < _STEADY)


def diagnose(growth: pd.DataFrame) -> pd.DataFrame:
    """Tests of what the model assumes of each index: independent years, normal shocks and a constant drift."""
    from scipy.stats import linregress, shapiro

    rows = []
    for series in ("company", "market"):
        rates = growth[series].to_numpy(float)
        if is_steady(rates):
            continue
        n, centred = len(rates), rates - rates.mean()
        lag_one = centred[1:] @ centred[:-1] / (centred @ centred)
        ljung_box = n * (n + 2) * lag_one**2 / (n - 1)
        line, normal = linregress(np.arange(n), rates), shapiro(rates)
        rows.append((series, "independence", lag_one, chdtrc(1, ljung_box)))
        rows.append((series, "normality", normal.statistic, normal.pvalue))
        rows.append((series, "constant_drift", line.slope, line.pvalue))
    tests = pd.DataFrame(rows, columns=["series", "test", "statistic", "p_value"])
    return tests.assign(rejected=tests["p_value"] < 0.05)
