"""Where the book's future claims, deaths and lapses fall: in which year, at what age and in which policy year.

This is rough, and is used only to weigh a change in a rate that differs between those.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from orsaflow.subjects.valuation.model.arrays import AGES, Array, Integers
from orsaflow.subjects.valuation.model.rates import ActiveRates

_DISCOUNT = 0.02
_FULL_CLAIM = 6.0  # years of cover left, short of which a new claim is worth less
_LEAST_RATE = 1e-6


class FutureEvents(NamedTuple):
    """Cells of a `year` of projection, an `age` and a `policy_year`, each from 0. Their `weights` add up to 1."""

    year: Integers
    age: Integers
    policy_year: Integers
    weights: Array

    def mean(self, by_age: Array, by_policy_year: Array) -> float:
        """The change in the logarithm of a rate's level that stands for this change at each age and policy year."""
        return float(np.log(self.weights @ self._factors(by_age, by_policy_year)))

    def path(self, by_age: Array, by_policy_year: Array) -> Array:
        """The relative change in each year of projection that stands for it."""
        changed = np.bincount(self.year, self.weights * self._factors(by_age, by_policy_year))
        return changed / np.bincount(self.year, self.weights) - 1

    def _factors(self, by_age: Array, by_policy_year: Array) -> Array:
        return np.exp(by_age[self.age] + by_policy_year.take(self.policy_year, mode="clip"))


_NO_CONTRACT = FutureEvents(np.array([0]), np.array([48]), np.array([AGES]), np.ones(1))


def future_events(contracts: pd.DataFrame, rates: ActiveRates) -> dict[str, FutureEvents]:
    """By risk, from the contracts' `disability`, `death` and `premium` by `age`, `policy_year`, `years` to the
    boundary and `claim_years` to the end of cover. Without contracts, a life in middle age stands for the claims."""
    if contracts.empty:
        return dict.fromkeys(("incidence", "recovery", "mortality", "lapse"), _NO_CONTRACT)
    year = np.arange(int(contracts["years"].max()))[:, None]
    age = np.minimum(contracts["age"].to_numpy(int) + year, AGES - 1)
    policy_year = contracts["policy_year"].to_numpy(int) + year
    years_left = np.maximum(contracts["claim_years"].to_numpy() - year - 0.5, 0)

    incidence, mortality, lapse = (
        np.broadcast_to(np.maximum(table.at(0, year, policy_year, age), _LEAST_RATE), age.shape)
        for table in (rates.incidence, rates.mortality, rates.lapse)
    )
    leaving = lapse + mortality + _DISCOUNT
    in_force = np.exp(leaving / 2 - leaving.cumsum(axis=0)) * (year < contracts["years"].to_numpy())

    def weighed(events: Array, amount: str) -> FutureEvents:
        amounts = contracts[amount].to_numpy()
        weights = in_force * events * (amounts if amounts.any() else 1.0)
        if not weights.any():
            return _NO_CONTRACT
        cells = np.nonzero(weights)
        return FutureEvents(cells[0], age[cells], policy_year[cells], weights[cells] / weights.sum())

    claims = weighed(incidence * -np.expm1(-2 * years_left / _FULL_CLAIM), "disability")
    return {
        "incidence": claims,
        "recovery": claims,
        "mortality": weighed(mortality, "death"),
        "lapse": weighed(lapse * years_left, "premium"),
    }
