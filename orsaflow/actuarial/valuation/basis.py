"""The rates on which a book is valued, and the changes that shocks and stresses make to them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.actuarial.valuation.continuance import AGES, NEARLY_CERTAIN, Array, Continuance


def chance(force: ArrayLike) -> Array:
    """The yearly probability q of a constant force."""
    return -np.expm1(-np.asarray(force, dtype=float))


def force(chance: ArrayLike) -> Array:
    """The constant force of a yearly probability, which is first clipped to [0, 1)."""
    return -np.log1p(-np.clip(np.asarray(chance, dtype=float), 0, NEARLY_CERTAIN))


@dataclass(frozen=True, eq=False)
class Basis:
    """Yearly forces at each age from 0 to 120, and continuance.

    `first_year_incidence` applies in the next twelve months, and `incidence` after them. `disabled_mortality` is that
    of lives transferred to permanent disability.
    """

    first_year_incidence: Array
    incidence: Array
    mortality: Array
    disabled_mortality: Array
    lapse: float
    continuance: Continuance

    def with_incidence(self, first_year: ArrayLike, later: ArrayLike) -> Basis:
        """Incidence multiplied, by one factor or by one for each age."""
        return replace(
            self,
            first_year_incidence=self.first_year_incidence * np.asarray(first_year),
            incidence=self.incidence * np.asarray(later),
        )

    def with_mortality(self, factor: float) -> Basis:
        """Every probability of death multiplied, in claim and out of it."""
        return replace(
            self,
            mortality=force(chance(self.mortality) * factor),
            disabled_mortality=force(chance(self.disabled_mortality) * factor),
            continuance=self.continuance.with_mortality(factor),
        )

    def with_lapse_rate(self, rate: float) -> Basis:
        """Another yearly probability of lapse."""
        return replace(self, lapse=float(force(rate)))

    @property
    def lapse_rate(self) -> float:
        """The yearly probability of lapse."""
        return float(chance(self.lapse))


@dataclass(frozen=True)
class Stress:
    """Permanent relative changes to the basis: 0.1 raises a rate by a tenth, and -0.1 lowers it."""

    incidence: float = 0.0
    recovery: float = 0.0
    mortality: float = 0.0
    lapse: float = 0.0

    def applied_to(self, basis: Basis) -> Basis:
        """The stressed basis. Recovery changes in each month's probability, once the deferred period is over."""
        if self.incidence:
            basis = basis.with_incidence(max(1 + self.incidence, 0), max(1 + self.incidence, 0))
        if self.recovery:
            sizes = np.full((AGES, 1), -self.recovery)
            basis = replace(basis, continuance=basis.continuance.with_recovery_shock(sizes, "month", None, 0))
        if self.mortality:
            basis = basis.with_mortality(max(1 + self.mortality, 0))
        return basis.with_lapse_rate(basis.lapse_rate * (1 + self.lapse)) if self.lapse else basis


@dataclass(frozen=True)
class Expenses:
    """A yearly amount for each contract in force, which inflates, and shares of premiums and disability benefits."""

    per_contract: float = 0.0
    inflation: float = 0.0
    of_premiums: float = 0.0
    of_benefits: float = 0.0
