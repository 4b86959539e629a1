"""The deferred period, and the claims that it still hides at the valuation date."""

from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_FEWEST = 30


def deferred_distribution(claims: pd.DataFrame) -> pd.Series:
    """The share of claims by days deferred, from the number of `claims` with each `deferred` period and `elapsed` days.

    A claim is seen only once its deferred period has elapsed, so recent claims with long periods are missing. The
    Lynden-Bell estimator allows for that: going down from the longest period, the chance of exactly k days, given at
    most k, is taken among the claims old enough to have shown k. Where under 30 are, the plain frequency is approached.
    """
    if claims.empty:
        return pd.Series({0: 1.0})
    size = claims.elapsed.max() + 1
    seen = np.bincount(claims.deferred, claims.claims, size)
    too_recent = np.bincount(claims.elapsed + 1, claims.claims, size + 1).cumsum()[:-1]
    days = np.flatnonzero(seen)
    at_most = seen.cumsum()[days]
    exactly = seen[days] / np.maximum(at_most - too_recent[days], np.minimum(at_most, _FEWEST))
    exactly[1:] = np.where(exactly[1:] < 1, exactly[1:], (seen[days] / at_most)[1:])
    exactly[0] = 1
    cumulative = np.append(np.cumprod(1 - exactly[:0:-1])[::-1], 1.0)
    return pd.Series(cumulative * exactly, index=days)


def share_seen(deferred: pd.Series, years: pd.Series, valuation_date: date) -> NDArray[np.float64]:
    """The share of each year's claims, to date, whose deferred period has ended by the valuation date."""
    days, shares = deferred.index.to_numpy(), {}
    for year in years.unique():
        since_start = (valuation_date - date(year, 1, 1)).days + 1
        length = min(since_start, (date(year + 1, 1, 1) - date(year, 1, 1)).days)
        shares[year] = np.clip(since_start - days, 0, length) @ deferred.to_numpy() / length
    return years.map(shares).to_numpy(float)
