"""What new claims and open claims have in common: life after a transfer, indexation, and their effect on the contract.

Benefit is paid from day e + 1, where e is the claim's wait, to day e + cap at most. It rises on each anniversary of
day e + 1. A life that is transferred to permanent disability is paid in the same way until it dies.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from orsaflow.core.day_count import DAYS_IN_YEAR
from orsaflow.subjects.valuation.model.arrays import Array, Integers, accumulated
from orsaflow.subjects.valuation.settings import Valuation

_LEAST_LOG_SURVIVAL = -600.0


class ClaimFlows(NamedTuple):
    """What becomes of a claim in each step."""

    years_paid: Array
    """Years of benefit, each weighted by its level after indexation."""
    recoveries: Array
    deaths_in_claim: Array
    transfers: Array
    deaths_after_transfer: Array
    expiries: Array
    """Claims that reach the limit on the months of benefit."""

    def returns(self, terms: Valuation) -> Array:
        """The chance that the life becomes active again."""
        if terms.after_benefit_months == "active":
            return self.recoveries + self.expiries
        return self.recoveries

    def insured_deaths(self, terms: Valuation) -> Array:
        """The chance that it dies while its contract is in force."""
        if terms.transfer_ends_contract:
            return self.deaths_in_claim
        return self.deaths_in_claim + self.deaths_after_transfer

    def terminations(self, terms: Valuation) -> Array:
        """The chance that the claim ends the contract of a life that is still alive."""
        by_transfer = self.transfers * terms.transfer_ends_contract
        by_expiry = self.expiries * (terms.after_benefit_months == "ends")
        return by_transfer + by_expiry


class AfterTransfer(NamedTuple):
    """The chance of being `alive` after a transfer as each interval opens, the share of it spent so, and the deaths."""

    alive: Array
    time_alive: Array
    deaths: Array


def after_transfer(
    transfers: Array, hazard: Array, already: Array | float = 0.0, remaining: Array | float = 0.5
) -> AfterTransfer:
    """The life of those transferred, from the `transfers` and the `hazard` of death in each interval.

    A share is `already` transferred at the start, and a transfer leaves a share of its interval `remaining`. With l the
    chance that a life transferred at the start is still alive:

        alive(t) = l(t) (already + Σ over s < t of transfers(s) / l(s + ½))
    """
    log_survival = np.maximum(-accumulated(hazard), _LEAST_LOG_SURVIVAL)
    survival_midway = np.exp((log_survival[:-1] + log_survival[1:]) / 2)
    entrants = transfers / survival_midway
    entered = already + accumulated(entrants)
    alive = np.exp(log_survival) * entered
    time_alive = survival_midway * (entered[:-1] + remaining * entrants)
    return AfterTransfer(alive, time_alive, transfers - np.diff(alive, axis=0))


def mean_level(rises: Array, days_paid: Integers | Array) -> Array:
    """The mean level of a benefit between some numbers of days paid (rows), with a rise on each anniversary."""
    level_by_year = np.append(1, np.cumprod(1 + rises))
    anniversaries = np.arange(len(level_by_year) + 1) * DAYS_IN_YEAR
    paid_by_anniversary = accumulated(level_by_year * DAYS_IN_YEAR)
    paid = np.interp(days_paid, anniversaries, paid_by_anniversary)
    return np.diff(paid, axis=0) / np.maximum(np.diff(days_paid, axis=0), 1e-9)
