"""The semi-Markov projection: where a life will be in each month, if its cover lasts that long.

    active --> in claim --> transferred
      |  ^-------'  |            |
      |             v            v
      +-> lapsed   dead <--------+        (an active life may also die)

Cover's end does not change these chances, so one projection from each starting age serves every term. All arrays have a
row for each month and a column for each starting state. Ages are in whole months.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from orsaflow.actuarial.valuation.basis import Basis
from orsaflow.actuarial.valuation.continuance import AGES, Array, Integers

MONTH = 1 / 12


@dataclass(frozen=True, eq=False)
class Projection:
    """Years spent `active` and being `paid`, and `deaths`, in each month. `in_force` is at each month's start, and has
    one more row."""

    active: Array
    paid: Array
    deaths: Array
    in_force: Array

    @cached_property
    def covered(self) -> Array:
        """Years in force in each month, in any state."""
        return (self.in_force[:-1] + self.in_force[1:]) * (MONTH / 2)

    def with_extra_mortality(self, extra: Array, months: int = 12) -> Projection:
        """A further force of mortality, the same in every state, in the first months. No new projection is needed."""
        elapsed = np.minimum(np.arange(len(self.in_force)), months)[:, None] * MONTH
        spared = np.exp(-extra * elapsed)
        midway = (spared[:-1] + spared[1:]) / 2
        deaths = self.deaths * midway - np.diff(spared, axis=0) * self.covered / MONTH
        return Projection(self.active * midway, self.paid * midway, deaths, self.in_force * spared)


def at_age(rates: NDArray[Any], ages: Integers) -> NDArray[Any]:
    """Rates by age last birthday, at ages in months."""
    return rates[np.minimum(ages // 12, AGES - 1)]


def _time_spent(force: ArrayLike) -> tuple[Array, Array]:
    """Years of a month spent in a state left at this force: by a life there at the start, and by one that arrives."""
    x = np.maximum(np.asarray(force) * MONTH, 1e-7)
    stayer = -np.expm1(-x) / x
    return stayer * MONTH, (1 - stayer) / x * MONTH


def project_contracts(basis: Basis, ages: Integers, months: int, oldest: int | None = None) -> Projection:
    """Lives that are active now, at distinct ascending ages. Months beyond the age `oldest` are not to be used.

    The work is done along attained age, where one matrix gives, for all lives at once, what a claim that starts at one
    age does at each later one.
    """
    attained = np.arange(ages[0], max(oldest or ages[-1] + months, ages[-1] + 1))
    start, index = ages - ages[0], np.arange(len(attained))
    claim, bands = basis.continuance.new_claim, at_age(basis.continuance.band_of_age, attained)
    recovered = np.zeros((len(attained), len(attained)))
    for later, onset, block in _by_attained_age(claim.recovered[:months], bands):
        recovered[later, onset] = block
    incidence = at_age(np.column_stack([basis.incidence, basis.first_year_incidence]), attained)
    incidence = incidence * at_age(basis.continuance.outlasting, attained)[:, None]
    mortality = at_age(basis.mortality, attained)
    # A claim that ends by recovery in its first month never leaves the active state, as far as month ends can tell.
    leaving = incidence * (1 - claim.recovered[0, bands, None]) + mortality[:, None] + basis.lapse
    in_first_year = index[:, None] < start + 12
    incidence, leaving, stayer, arrival = (
        np.where(in_first_year, rates[:, 1:], rates[:, :1]) for rates in (incidence, leaving, *_time_spent(leaving))
    )

    active, onsets = np.zeros((2, len(attained), len(ages)))
    share = np.ones(len(ages))
    first, last = (np.searchsorted(start, index - lag, side="right").tolist() for lag in (months, 0))
    for now, lives in enumerate(map(slice, first, last)):
        earlier = slice(max(now - months + 1, 0), now)
        back = recovered[now, earlier] @ onsets[earlier, lives]
        years = active[now, lives] = share[lives] * stayer[now, lives] + back * arrival[now, lives]
        onsets[now, lives] = years * incidence[now, lives]
        share[lives] += back - years * leaving[now, lives]

    month = np.minimum(start + np.arange(months)[:, None], index[-1]), np.arange(len(ages))
    paid, died, transferred = flows = np.zeros((3, len(attained), len(ages)))
    for total, flow in zip(flows, (claim.paid, claim.died, claim.transferred), strict=True):
        for later, onset, block in _by_attained_age(flow[:months], bands):
            lives = slice(first[onset.start], last[onset.stop - 1])
            total[later, lives] += np.ascontiguousarray(block) @ onsets[onset, lives]
    disabled = _years_disabled(basis, ages, transferred[month], 0.0)
    deaths = (active * mortality[:, None] + died)[month] + disabled * at_age(basis.disabled_mortality, attained)[
        month[0]
    ]
    gone = np.pad(deaths + active[month] * basis.lapse, ((1, 0), (0, 0))).cumsum(axis=0)
    return Projection(active[month], paid[month] + disabled, deaths, 1 - gone)


def _by_attained_age(flow: Array, bands: Integers) -> Iterator[tuple[slice, slice, Array]]:
    """A new claim's flow as a matrix by attained age (rows) and age at onset (columns): one block for each band."""
    for low, high in pairwise(np.flatnonzero(np.diff(bands, prepend=-1, append=-1)).tolist()):
        end, margin = min(high + len(flow) - 1, len(bands)), np.zeros(high - low - 1)
        windows = sliding_window_view(np.concatenate([margin, flow[::-1, bands[low]], margin]), high - low)
        yield slice(low, end), slice(low, high), windows[::-1][: end - low]


def benefit_of_claims(
    basis: Basis, ages: Integers, onset_ages: Integers, days: Integers, waiting: Integers, months: int
) -> Array:
    """Years paid on claims that are open after so many days or, where `days` is negative, already transferred.

    `onset_ages` are in years, and `waiting` is the days of deferred period left.
    """
    paid, transferred = basis.continuance.open_claims(onset_ages, np.maximum(days, 0), waiting, months) * (days >= 0)
    return paid + _years_disabled(basis, ages, transferred, np.where(days < 0, 1.0, 0.0))


def benefit_of_new_claims(basis: Basis, ages: Integers, months: int) -> Array:
    """Years paid on claims that start in the coming month, and outlast their deferred period."""
    claim, bands = basis.continuance.new_claim, at_age(basis.continuance.band_of_age, ages)
    return claim.paid[:months, bands] + _years_disabled(basis, ages, claim.transferred[:months, bands], 0.0)


def benefit_for_good(basis: Basis, ages: Integers, months: int) -> Array:
    """Years paid to lives that are permanently disabled."""
    return _years_disabled(basis, ages, np.zeros((months, len(ages))), 1.0)


def _years_disabled(basis: Basis, ages: Integers, arrivals: Array, opening: Array | float) -> Array:
    """Years spent by transferred lives."""
    age = ages + np.arange(len(arrivals))[:, None]
    force = at_age(basis.disabled_mortality, np.arange(ages.max() + len(arrivals)))
    stayer, arrival = _time_spent(force)
    kept, joining = (1 - stayer * force)[age], arrivals * (1 - arrival * force)[age]
    share = np.empty_like(arrivals)
    share[0] = opening
    for month in range(len(arrivals) - 1):
        share[month + 1] = share[month] * kept[month] + joining[month]
    return share * stayer[age] + arrivals * arrival[age]
