"""The claims that have begun and are not yet on file, as expected claims that are valued like any other.

A claim that began d days ago, with a wait of e days, is not on file while its delay in reporting is at least d - e. So
with n onsets a day, n P(delay >= d - e) such claims are expected for each d. Those with d > e are late reports: they
may have ended or been transferred since, and their benefit from day e + 1 is owed as arrears.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from orsaflow.core.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR
from orsaflow.core.numbering import numbered
from orsaflow.subjects.valuation.basis import Basis
from orsaflow.subjects.valuation.continuance import AGES, Array, Waits
from orsaflow.subjects.valuation.grouped import columns_of, mean_of, summed

_AGES_TOGETHER = 48  # months
_WAITS, _INSIDE, _LATE = (0.4, 0.7, 0.9), (1 / 3, 2 / 3), (0.4, 0.7, 0.9)  # quantiles that cut each into a few parts


def _cuts(weights: Array, quantiles: tuple[float, ...]) -> Array:
    return np.searchsorted(np.array(quantiles) * weights.sum(), weights.cumsum() - weights / 2)


def unfiled(waits: Waits, delay: pd.DataFrame) -> pd.DataFrame:
    """A few typical claims that are not on file, with the `years` of onsets that each stands for."""
    if len(waits.days) > len(_WAITS) + 1:
        order = np.argsort(waits.days)
        ordered = Waits(waits.days[order], waits.share[order], waits.period[order])
        waits = ordered.merged(_cuts(ordered.share * (ordered.days + 1), _WAITS), ordered.share)
    delays, shares = delay.sort_values("days")[["days", "share"]].to_numpy(float).T
    at_least, rows = np.append(shares[::-1].cumsum()[::-1], 0), []
    for wait, share, period in zip(waits.days, waits.share, waits.period, strict=True):
        days = np.arange(1, wait + int(delays[-1]) + 1)
        weights = share * at_least[np.searchsorted(delays, days - wait)] / DAYS_IN_YEAR
        for part, quantiles in ((days <= wait, _INSIDE), (days > wait, _LATE)):
            cut = _cuts(weights[part], quantiles)
            years, sums = np.bincount(cut, weights[part]), np.bincount(cut, (weights * days)[part])
            rows += [(round(d / y), wait, period, y) for d, y in zip(sums, years, strict=True) if y > 0]
    return pd.DataFrame(rows, columns=["days", "deferred", "period", "years"])


def yearly_onsets(contracts: pd.DataFrame, basis: Basis, on_file: Array) -> Array:
    """The claims that began on each active contract in a year of the recent past.

    `on_file` is the share on file so many days after onset. A contract counts only since its start, `elapsed` days ago.
    Active lives have left since and these claimants have not, so those in force stand for more lives then.
    """
    hidden = np.append(0, np.cumsum(1 - on_file))
    if not hidden[-1]:
        return np.zeros(len(contracts))
    years_ago = (1 - on_file) @ (np.arange(len(on_file)) + 0.5) / hidden[-1] / DAYS_IN_YEAR
    age = np.clip((contracts["age"].to_numpy() - round(12 * years_ago)) // 12, 0, AGES - 1)
    then = basis.incidence[0] * np.exp(np.minimum(basis.lapse[0] + basis.mortality[0], 1) * years_ago)
    covered = hidden.take(contracts["elapsed"].to_numpy(), mode="clip") / hidden[-1]
    return np.asarray(then[age] * covered)


def sum_onsets(onsets: pd.DataFrame) -> pd.DataFrame:
    """Yearly onsets (`claims` and `disability`) by `treaty`, a few years of `age` and year of term (`months`)."""
    rows = columns_of(onsets)
    band, weight = (rows["age"] // _AGES_TOGETHER).astype(np.intp), rows["disability"]
    number = numbered(rows["treaty"], band, rows["months"] // 12)
    rows |= {"band": band, "claims": rows["claims"] * (weight > 0)}
    sums = summed(rows, number, ("treaty", "band"), ("claims", "disability"), {"months": weight})
    sums["age"] = mean_of(band, rows["age"], weight)[sums.pop("band")]
    return sums[sums["disability"] > 0]


def expected_claims(onsets: pd.DataFrame, basis: Basis, delay: pd.DataFrame) -> pd.DataFrame:
    """The claims not yet on file, as `Claims` takes them, from the result of `sum_onsets`."""
    claims = basis.claims[0]
    rows = onsets.merge(unfiled(claims.waits, delay), how="cross")
    if rows.empty:
        return rows
    days, wait, benefit = (
        rows["days"].to_numpy(),
        rows["deferred"].to_numpy(),
        (rows["disability"] * rows["years"]).to_numpy(),
    )
    onset_age = (np.maximum(rows["age"].to_numpy() - days / DAYS_IN_MONTH, 0) // 12).astype(np.int64)
    owed = np.clip(days - wait, 0, claims.cap)
    (_, still_open), (paid,), (moved,) = claims.between(
        claims.row_of(onset_age), np.stack([wait, wait + owed]), "open", "transferred"
    )
    level = (1 + basis.terms.indexation) ** (np.maximum(days - wait - 1, 0) // DAYS_IN_YEAR)
    paid = paid + moved * owed / 2 * basis.terms.paid_after_transfer
    rows = rows.assign(
        age=rows["age"].round(), onset_age=onset_age, waiting=np.maximum(wait - days, 0), business="unreported"
    )
    parts = [
        rows.assign(
            moved=0,
            claims=rows["claims"] * rows["years"],
            disability=benefit * level * still_open,
            arrears=benefit * paid / DAYS_IN_YEAR,
        ),
        rows.assign(moved=1, claims=0.0, disability=benefit * level * moved, arrears=0.0)[moved > 0],
    ]
    return pd.concat(parts, ignore_index=True).drop(columns="years")
