"""The claims that are incurred but not reported (IBNR), as expected claims that are valued like any other.

A claim that began d days ago, with a wait of e days, is not on file while its delay in reporting is at least d - e. So
with n onsets a day, n P(delay >= d - e) such claims are expected for each d. Those with d > e are late reports: they
may have ended or been transferred since, and their benefit from day e + 1 is owed as arrears.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from orsaflow.core.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR
from orsaflow.subjects.valuation.model.arrays import Array, Integers, accumulated
from orsaflow.subjects.valuation.model.basis import ClaimBasis, Waits, annuity_share, cap_in_days, last_day_open
from orsaflow.subjects.valuation.model.continuance import Exit, stay_between
from orsaflow.subjects.valuation.model.open_claim import OpenClaims
from orsaflow.subjects.valuation.model.rates import ActiveRates

# The quantiles that cut the waits, the days inside a wait and the days after it into a few parts each.
_WAITS = (0.4, 0.7, 0.9)
_INSIDE_WAIT = (1 / 3, 2 / 3)
_AFTER_WAIT = (0.4, 0.7, 0.9)


def yearly_onsets(
    rates: ActiveRates, risk_class: int, on_file: Array, age: Integers, days_since_issue: Integers
) -> Array:
    """The yearly rate at which claims began on an active contract, in the recent past that is not yet on file.

    `on_file` is the share of claims that are on file on each day after onset, and `age` is in months. A contract counts
    only since its issue. Active lives have left since and these claimants have not, so the contracts in force today
    stand for more lives then.
    """
    hidden = 1 - on_file
    hidden_days = accumulated(hidden)
    if not hidden_days[-1]:
        return np.zeros(len(age))
    years_ago = hidden @ (np.arange(len(hidden)) + 0.5) / hidden_days[-1] / DAYS_IN_YEAR
    age_then = (age - round(12 * years_ago)) // 12
    policy_year_then = (days_since_issue / DAYS_IN_YEAR - years_ago).astype(np.int64)

    then = risk_class, 0, policy_year_then, age_then
    incidence = rates.incidence.at(*then)
    leaving = rates.lapse.at(*then) + rates.mortality.at(*then)
    lives_then = np.exp(np.minimum(leaving, 1) * years_ago)
    share_since_issue = hidden_days.take(days_since_issue, mode="clip") / hidden_days[-1]
    return incidence * lives_then * share_since_issue


class Unfiled(NamedTuple):
    """A few typical claims that are not on file, and the `years` of onsets that each stands for."""

    days_open: Integers
    wait: Integers
    period_days: Integers
    years: Array


def unfiled(waits: Waits, delay: pd.DataFrame) -> Unfiled:
    """From the waits, and the `share` of claims that are reported so many `days` after their wait."""
    if len(waits.days) > len(_WAITS) + 1:
        order = np.argsort(waits.days)
        waits = Waits(waits.days[order], waits.share[order], waits.period_days[order])
        waits = waits.merged(_part_of(waits.share * (waits.days + 1), _WAITS))
    delays = delay["days"].to_numpy(int)
    shortest_delay = int(delays.min())  # negative if some claims are reported before their wait is over
    share_by_delay = np.bincount(delays - shortest_delay, delay["share"].to_numpy(float))
    delay_at_least = share_by_delay[::-1].cumsum()[::-1]

    rows = []
    for wait, share, period_days in zip(waits.days, waits.share, waits.period_days, strict=True):
        days = np.arange(1, wait + shortest_delay + len(delay_at_least))
        years = share * delay_at_least[np.maximum(days - wait - shortest_delay, 0)] / DAYS_IN_YEAR
        for chosen, quantiles in ((days <= wait, _INSIDE_WAIT), (days > wait, _AFTER_WAIT)):
            part = _part_of(years[chosen], quantiles)
            years_in_part = np.bincount(part, years[chosen])
            days_in_part = np.bincount(part, (years * days)[chosen])
            for part_years, part_days in zip(years_in_part, days_in_part, strict=True):
                if part_years > 0:
                    rows.append((round(part_days / part_years), wait, period_days, part_years))
    days_open, wait, period_days, years = np.array(rows, dtype=float).reshape(-1, len(Unfiled._fields)).T
    return Unfiled(days_open.astype(np.int64), wait.astype(np.int64), period_days.astype(np.int64), years)


def _part_of(weights: Array, quantiles: tuple[float, ...]) -> Array:
    return np.searchsorted(np.array(quantiles) * weights.sum(), weights.cumsum() - weights / 2)


class LateClaims(NamedTuple):
    """Claims that are not on file, in the `state` of those still open. The rest is for each 1 of yearly benefit."""

    state: OpenClaims
    benefit_if_open: Array
    benefit_if_transferred: Array
    arrears: Array


def late_claims(basis: ClaimBasis, risk_class: Integers, age: Array, claims: Unfiled) -> LateClaims:
    """What has become of such claims by today, on lives of these ages in months."""
    onset_age = (np.maximum(age - claims.days_open / DAYS_IN_MONTH, 0) // 12).astype(np.int64)
    state = OpenClaims(
        risk_class=risk_class,
        age=np.rint(age).astype(np.int64),
        onset_age=onset_age,
        days_open=claims.days_open,
        days_to_wait=np.maximum(claims.wait - claims.days_open, 0),
        wait=claims.wait,
        period_days=claims.period_days,
        transferred=np.zeros_like(onset_age),
        months_transferred=np.zeros_like(onset_age),
        uncapped=np.zeros_like(onset_age),
    )
    days_due = np.clip(claims.days_open - claims.wait, 0, cap_in_days(basis.terms))
    continuance = basis.today.continuance
    last_day = last_day_open(basis.terms, claims.wait)
    days = np.stack([claims.wait, np.minimum(claims.wait + days_due, last_day)])
    bands = continuance.band_of(risk_class, onset_age)
    stay = stay_between(continuance, bands, days, [Exit.TRANSFER])
    annuity = stay.exits[Exit.TRANSFER][0] * basis.terms.benefit_after_transfer

    days_owed = stay.open_days[0]
    if annuity_share(basis.terms):
        days_to_transfer = (days[1] - days[0]) / 2
        days_owed = days_owed + annuity * (days_due - days_to_transfer)
    past_rises = np.maximum(claims.days_open - claims.wait - 1, 0) // DAYS_IN_YEAR
    level = (1 + basis.terms.indexation) ** past_rises
    return LateClaims(state, level * stay.survival[1], level * annuity, days_owed / DAYS_IN_YEAR)
