"""What new claims and open claims have in common: indexation, and their effect on the contract.

Benefit is paid from day e + 1, where e is the claim's wait, to day e + cap at most. It rises on each anniversary of
day e + 1. Incapacity also ends at its limit from onset. A life that is transferred to permanent disability before
then is paid its share of the benefit in the same way, and that limit does not stop it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from orsaflow.core.day_count import DAYS_IN_YEAR
from orsaflow.subjects.valuation.model.arrays import Array, Integers, accumulated
from orsaflow.subjects.valuation.settings import Valuation


class ClaimFlows(NamedTuple):
    """What becomes of a claim in each step."""

    years_paid: Array
    """Years of benefit, each weighted by its level after indexation."""
    recoveries: Array
    deaths_in_claim: Array
    transfers: Array
    deaths_after_transfer: Array
    expiries: Array
    """Claims that reach the limit on the months of benefit or of incapacity."""
    recoveries_after_transfer: Array
    years_paid_after_transfer: Array
    """The part of `years_paid` that is the annuity after a transfer."""

    def returns(self, terms: Valuation) -> Array:
        """The chance that the life becomes active again."""
        returns = self.recoveries
        if terms.after_benefit_months == "active":
            returns = returns + self.expiries
        if not terms.transfer_ends_contract:
            returns = returns + self.recoveries_after_transfer
        return returns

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


def mean_level(rises: Array, days_paid: Integers | Array) -> Array:
    """The mean level of a benefit between some numbers of days paid (rows), with a rise on each anniversary."""
    level_by_year = np.append(1, np.cumprod(1 + rises))
    anniversaries = np.arange(len(level_by_year) + 1) * DAYS_IN_YEAR
    paid_by_anniversary = accumulated(level_by_year * DAYS_IN_YEAR)
    paid = np.interp(days_paid, anniversaries, paid_by_anniversary)
    return np.diff(paid, axis=0) / np.maximum(np.diff(days_paid, axis=0), 1e-9)
