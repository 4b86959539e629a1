"""The life of those who are transferred to permanent disability.

They die at the mortality of disabled lives of their age. Under a table of invalidity they die or recover at forces that
depend on their age at transfer and on the time since, so each cohort of transfers is followed on its own.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from orsaflow.subjects.valuation.model.arrays import AGES, Array, Integers, accumulated
from orsaflow.subjects.valuation.model.basis import ClaimBasis

_LEAST_LOG_SURVIVAL = -600.0
# The transfers of two months are one cohort in the first four years, where most fall, and those of a year after that.
_COHORT_EDGES = np.concatenate([np.arange(0, 48, 2) / 12, np.arange(4, AGES + 3)])


class Hazards(NamedTuple):
    """Of leaving after a transfer, in each interval."""

    death: Array
    recovery: Array

    @property
    def total(self) -> Array:
        """Of either exit."""
        return self.death + self.recovery

    @property
    def death_share(self) -> Array:
        """The deaths among the exits."""
        total = self.total
        return np.divide(self.death, total, out=np.ones_like(total), where=total > 0)


class AfterTransfer(NamedTuple):
    """The chance of being `alive` and transferred as each interval opens, the share of it spent so, and the exits."""

    alive: Array
    time_alive: Array
    deaths: Array
    recoveries: Array


def after_transfer(
    transfers: Array, hazards: Hazards, already: Array | float = 0.0, remaining: Array | float = 0.5
) -> AfterTransfer:
    """The life of those transferred, from the `transfers` and the `hazards` in each interval.

    A share is `already` transferred at the start, and a transfer leaves a share of its interval `remaining`. With l the
    chance that a life transferred at the start is still so:

        alive(t) = l(t) (already + Σ over s < t of transfers(s) / l(s + ½))
    """
    can_recover = hazards.recovery.any()
    alive, time_alive = _staying(transfers, hazards.total if can_recover else hazards.death, already, remaining)
    exits = transfers - np.diff(alive, axis=0)
    deaths = exits * hazards.death_share if can_recover else exits
    return AfterTransfer(alive, time_alive, deaths, exits - deaths)


def _staying(transfers: Array, hazard: Array, already: Array | float, remaining: Array | float) -> tuple[Array, Array]:
    log_survival = np.maximum(-accumulated(hazard), _LEAST_LOG_SURVIVAL)
    survival_midway = np.exp((log_survival[:-1] + log_survival[1:]) / 2)
    entrants = transfers / survival_midway
    entered = already + accumulated(entrants)
    return np.exp(log_survival) * entered, survival_midway * (entered[:-1] + remaining * entrants)


class Followed(NamedTuple):
    """Some lives (columns), followed over some intervals (rows). Times are in years."""

    risk_class: Integers
    age: Array
    """At the start of the first interval."""
    middle: Array
    """The time from that start to the middle of each interval, as a column."""
    length: Array
    """Of each interval, as a column."""
    year: Array
    """The time from today that sets each interval's period of the basis, as a column."""


def hazards_after_transfer(
    basis: ClaimBasis, lives: Followed, transfers: Array, already: Array | None = None, since: Array | None = None
) -> Hazards:
    """The hazards of all who are transferred by each interval. Those `already` so have been for the years `since`.

    Under a table they are the mean over the cohorts, each weighted by the time that it spends in invalidity.
    """
    tables = [period.invalidity for period in basis.periods if period.invalidity is not None]
    if not tables:
        attained_age = (lives.age + lives.middle + 1e-9).astype(np.int64)
        death = basis.disabled_mortality(lives.risk_class, lives.year, attained_age) * lives.length
        return Hazards(death, np.zeros_like(death))

    deaths = np.stack([table.deaths for table in tables])
    recoveries = np.stack([table.recoveries for table in tables])
    period = basis.period_of(lives.year)
    exposure = np.zeros(transfers.shape)
    expected = Hazards(np.zeros(transfers.shape), np.zeros(transfers.shape))
    for cohort in _cohorts(lives, transfers, already, since):
        later = slice(cohort.first_interval, None)
        entry_age = np.clip(lives.age + cohort.entry + 1e-9, 0, AGES - 1).astype(np.int64)
        year = np.clip(lives.middle[later] - cohort.entry, 0, AGES - 1).astype(np.int64)
        cell = period[later], lives.risk_class, entry_age, year
        own = Hazards(deaths[cell] * lives.length[later], recoveries[cell] * lives.length[later])
        _, time_alive = _staying(cohort.transfers, own.total, cohort.already, 0.5)
        exposure[later] += time_alive
        expected.death[later] += time_alive * own.death
        expected.recovery[later] += time_alive * own.recovery
    exposure = np.maximum(exposure, 1e-300)
    return Hazards(expected.death / exposure, expected.recovery / exposure)


class _Cohort(NamedTuple):
    """Lives that are taken to enter invalidity at one time, with their `transfers` from their first interval on."""

    entry: Array | float
    first_interval: int
    transfers: Array
    already: Array | float = 0.0


def _cohorts(lives: Followed, transfers: Array, already: Array | None, since: Array | None) -> Iterator[_Cohort]:
    if already is not None and since is not None and already.any():
        yield _Cohort(-since, 0, np.zeros_like(transfers), already)
    cohort_of_interval = np.searchsorted(_COHORT_EDGES, lives.middle[:, 0], side="right") - 1
    for number in np.unique(cohort_of_interval[transfers.any(axis=1)]):
        is_own = cohort_of_interval == number
        first = int(is_own.argmax())
        entry = float(_COHORT_EDGES[number : number + 2].mean())
        yield _Cohort(entry, first, (transfers * is_own[:, None])[first:])
