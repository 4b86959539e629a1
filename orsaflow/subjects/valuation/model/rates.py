"""The rates at which a life leaves the active state."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.subjects.experience.bases import GroupBasis
from orsaflow.subjects.valuation.model.arrays import AGES, Array, Integers, accumulated, by_year, force
from orsaflow.subjects.valuation.settings import Valuation


@dataclass(frozen=True, eq=False)
class RateTable:
    """Yearly forces by risk class, year of projection, policy year and attained age, each counted from 0.

    Along each of these, the last entry applies from then on. So a rate that does not depend on one has a single entry
    there.
    """

    forces: Array

    @classmethod
    def of(cls, by_class: Sequence[Array]) -> RateTable:
        """From each class's forces by policy year (rows) and age, which are the same in every year of projection."""
        policy_years = np.arange(max(len(forces) for forces in by_class))
        forces = np.stack(np.broadcast_arrays(*(by_year(forces, policy_years) for forces in by_class)))
        differs_from_ultimate = (forces != forces[:, -1:]).any(axis=(0, 2))
        select_years = policy_years[differs_from_ultimate].max(initial=-1) + 1
        return cls(forces[:, None, : select_years + 1])

    def at(self, risk_class: ArrayLike, year: ArrayLike, policy_year: ArrayLike, age: ArrayLike) -> Array:
        """The force of a risk class in a year of projection, in a policy year and at an age."""
        positions = map(_within, (risk_class, year, policy_year, age), self.forces.shape)
        return self.forces[tuple(positions)]

    @property
    def policy_years(self) -> int:
        """The number of policy years that it tells apart."""
        return self.forces.shape[2]


def _within(position: ArrayLike, size: int) -> Integers | int:
    return np.clip(position, 0, size - 1) if size > 1 else 0


@dataclass(frozen=True, eq=False)
class ActiveRates:
    """The ways out of the active state."""

    incidence: RateTable
    """At the level of the valuation date."""
    mortality: RateTable
    lapse: RateTable
    incidence_level: Array
    """By risk class (rows) and year of projection, what the trend multiplies incidence by."""
    degree_of_benefit: Array
    """By risk class, the mean share of the insured benefit that a new claim is paid."""
    mass_lapse: Array = field(default_factory=lambda: np.zeros(1))
    """The share that lapses as each year of projection opens."""

    @classmethod
    def of(cls, classes: Sequence[GroupBasis], terms: Valuation) -> ActiveRates:
        """From each risk class's adopted rates. A lapse rate that the terms state replaces the observed one."""
        no_claims = np.zeros((1, 1))
        incidence = [each.incidence_by_policy_year for each in classes]
        lapse = [_observed_lapses(each) for each in classes]
        if terms.lapse_rate is not None:
            lapse = [force(terms.lapse_rate).reshape(-1, 1)]
        return cls(
            incidence=RateTable.of([no_claims if forces is None else forces for forces in incidence]),
            mortality=RateTable.of([each.active_by_policy_year for each in classes]),
            lapse=RateTable.of(lapse),
            incidence_level=np.stack([_mid_year_levels(each.incidence_trend) for each in classes]),
            degree_of_benefit=np.array([each.degree_of_benefit for each in classes]),
        )

    def incidence_at(self, risk_class: Integers, year: Integers, policy_year: Integers, age: Integers) -> Array:
        """The force of incidence, with its trend."""
        todays = self.incidence.at(risk_class, year, policy_year, age)
        if (self.incidence_level == 1).all():
            return todays
        return todays * self.incidence_level[risk_class, np.minimum(year, AGES)]

    @property
    def select_years(self) -> int:
        """The select period: the policy years after which no rate depends on the time since issue."""
        return max(table.policy_years for table in (self.incidence, self.mortality, self.lapse)) - 1


def _observed_lapses(adopted: GroupBasis) -> Array:
    """The force of lapse by policy year (rows), at any age."""
    if adopted.lapse_by_policy_year is None:
        return np.array([[adopted.lapse or 0.0]])
    return adopted.lapse_by_policy_year.reshape(-1, 1)


def _mid_year_levels(rises: Sequence[float]) -> Array:
    """The level in the middle of each year y from today: (1 + r(0)) ... (1 + r(y - 1)) √(1 + r(y))."""
    growth = np.log1p(by_year(np.array(rises or [0.0]), np.arange(AGES + 1)))
    return np.exp(accumulated(growth)[:-1] + growth / 2)
