"""The deferred period and the delay in reporting, and the claims that they still hide at the valuation date."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orsaflow.subjects.experience.bases import ANY, BOOK, Floats, Group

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


def share_seen(filed: Floats, years: range, valuation_date: date) -> Floats:
    """The share of each year's claims, to date, that are on file, from the share `filed` on each day after onset."""
    starts = np.array([(valuation_date - date(year, 1, 1)).days + 1 for year in range(years.start, years.stop + 1)])
    lengths = np.minimum(starts[:-1], -np.diff(starts))
    return np.clip(starts[:-1, None] - np.arange(len(filed)), 0, lengths[:, None]) @ filed / lengths


def leaning(parts: Mapping[Group, pd.DataFrame], parent: pd.Series) -> dict[Group, pd.Series]:
    """Each part's distribution, mixed with their `parent`'s by Bühlmann's credibility; none if they do not differ.

    The variances within and between the parts are those of ln(1 + days). So one claim is believed where each part
    has a single period.
    """
    if len(parts) < 2:
        return {}
    logs = [(np.log1p(part.deferred.to_numpy()), part.claims.to_numpy()) for part in parts.values()]
    counts, means = np.array([(claims.sum(), np.average(x, weights=claims)) for x, claims in logs]).T
    within = sum(claims @ (x - mean) ** 2 for (x, claims), mean in zip(logs, means, strict=True))
    within /= max(counts.sum() - len(parts), 1)
    spread = counts @ (means - np.average(means, weights=counts)) ** 2 / (len(parts) - 1)
    if spread <= max(within * (1 + 3 / np.sqrt(len(parts) - 1)), 1e-12):
        return {}
    between = (spread - within) * (len(parts) - 1) / (counts.sum() - counts @ counts / counts.sum())
    found = {}
    for (key, part), weight in zip(parts.items(), counts / (counts + within / between), strict=True):
        own = deferred_distribution(part)
        found[key] = own if weight > 0.99 else (own * weight).add(parent * (1 - weight), fill_value=0)
    return found


def distributions(claims: pd.DataFrame) -> dict[Group, pd.Series]:
    """The distribution of the book, and of the segments and sexes that differ from it."""
    found = {BOOK: deferred_distribution(claims)}
    segments = {str(name): part for name, part in claims.groupby("segment")}
    found |= leaning({(name, ANY): part for name, part in segments.items()}, found[BOOK])
    for name, rows in ({ANY: claims} | (segments if len(found) > 1 else {})).items():
        if rows.deferred.nunique() == 1 or rows.sex.nunique() == 1:
            continue
        sexes = {(name, str(sex)): part for sex, part in rows[rows.sex != ANY].groupby("sex")}
        found |= leaning(sexes, found[name, ANY])
    return found


def true_periods(shares: pd.Series, claims: pd.DataFrame) -> NDArray[np.int64]:
    """For each lag, the deferred period inside it: the longest lag up to it that a tenth of the claims share."""
    counts = claims.groupby("deferred").claims.sum()
    shared = np.array([0, *counts.index[(counts >= max(counts.sum() / 10, 2))]])
    return shared[np.searchsorted(shared, shares.index, side="right") - 1]


def stated_delay(mean: float) -> pd.Series:
    """The geometric distribution of days with this mean, up to where one claim in a million is left."""
    days = np.arange(int(14 * mean) + 1)
    shares = (mean / (1 + mean)) ** days
    return pd.Series(shares / shares.sum(), index=days)
