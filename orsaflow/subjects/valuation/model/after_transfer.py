"""The life of those who are transferred to permanent disability.

They die at the mortality of disabled lives of their age. Under a table of invalidity they die or recover at forces that
depend on their age at transfer and on the time since, so each cohort of transfers is followed on its own.
"""

from __future__ import annotations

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
    hazard = hazards.total if can_recover else hazards.death
    log_survival = np.maximum(-accumulated(hazard), _LEAST_LOG_SURVIVAL)
    survival_midway = np.exp((log_survival[:-1] + log_survival[1:]) / 2)
    entrants = transfers / survival_midway
    entered = already + accumulated(entrants)
    alive = np.exp(log_survival) * entered
    time_alive = survival_midway * (entered[:-1] + remaining * entrants)
    exits = transfers - np.diff(alive, axis=0)
    deaths = exits * hazards.death_share if can_recover else exits
    return AfterTransfer(alive, time_alive, deaths, exits - deaths)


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
        death = basis.disabled_mortality(lives.risk_class, lives.year, _whole(lives.age + lives.middle)) * lives.length
        return Hazards(death, np.zeros_like(death))

    # By period, year since entry, risk class and age at entry.
    deaths = np.stack([table.deaths for table in tables]).transpose(0, 3, 1, 2)
    recoveries = np.stack([table.recoveries for table in tables]).transpose(0, 3, 1, 2)
    period = basis.period_of(lives.year)
    exposure = np.zeros(transfers.shape)
    expected = Hazards(np.zeros(transfers.shape), np.zeros(transfers.shape))

    def add(first: int, forces: Hazards, entered: Array) -> None:
        """Add a cohort from its first interval on, given its yearly forces and those who have entered by then."""
        hazard = forces.total * lives.length[first:]
        in_invalidity = entered * np.exp(hazard / 2 - hazard.cumsum(axis=0))
        exposure[first:] += in_invalidity
        expected.death[first:] += in_invalidity * forces.death
        expected.recovery[first:] += in_invalidity * forces.recovery

    if already is not None and since is not None and already.any():
        cell = period, _whole(since + lives.middle), lives.risk_class, _whole(lives.age - since)
        add(0, Hazards(deaths[cell], recoveries[cell]), already)

    cohort_of_interval = np.searchsorted(_COHORT_EDGES, lives.middle[:, 0], side="right") - 1
    for cohort in np.unique(cohort_of_interval[transfers.any(axis=1)]):
        own = np.flatnonzero(cohort_of_interval == cohort)
        first = own[0]
        entered = np.tile(transfers[own].sum(axis=0), (len(transfers) - first, 1))
        entered[: len(own)] = transfers[own].cumsum(axis=0) - transfers[own] / 2

        entry = _COHORT_EDGES[cohort : cohort + 2].mean()
        of_lives = ..., lives.risk_class, _whole(lives.age + entry)
        of_intervals = period[first:, 0], _whole(lives.middle[first:, 0] - entry)
        add(first, Hazards(deaths[of_lives][of_intervals], recoveries[of_lives][of_intervals]), entered)

    years_for_each = lives.length / np.maximum(exposure, 1e-300)
    return Hazards(expected.death * years_for_each, expected.recovery * years_for_each)


def _whole(years: Array) -> Integers:
    """Whole years, as far as the tables go. A birthday is not lost to rounding."""
    return np.clip(years + 1e-9, 0, AGES - 1).astype(np.int64)
