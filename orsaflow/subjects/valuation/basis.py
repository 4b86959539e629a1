"""The rates on which a group of lives is valued, and the changes that shocks and scenarios make to them."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.core.day_count import DAYS_IN_MONTH
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.experience.bases import GroupBasis
from orsaflow.subjects.valuation.continuance import (
    AGES,
    NEARLY_CERTAIN,
    NO_CAP,
    Array,
    Continuance,
    Integers,
    Result,
    Waits,
)
from orsaflow.subjects.valuation.settings import Valuation

_PERIODS = (0, 1, 2, 3, 5, 8, 13, 21, 34)  # inside a claim, a long path is averaged between these years


def chance(force: ArrayLike) -> Array:
    """The yearly probability q of a constant force."""
    return -np.expm1(-np.asarray(force, dtype=float))


def force(chance: ArrayLike) -> Array:
    """The constant force of a yearly probability, which is first clipped to [0, 1)."""
    return -np.log1p(-np.clip(np.asarray(chance, dtype=float), 0, NEARLY_CERTAIN))


def by_year(rates: Array, years: int) -> Array:
    """The rows of the first years, where the last row holds for ever."""
    return rates[np.minimum(np.arange(years), len(rates) - 1)]


def cap_in_days(terms: Valuation) -> int:
    """The most days paid on one claim."""
    return round(terms.benefit_months * DAYS_IN_MONTH) if terms.benefit_months else NO_CAP


@dataclass(frozen=True, eq=False)
class Basis:
    """One product's terms, and the rates of one group of its lives.

    Every array has a row for each year of projection, and its last holds for ever. `incidence` and `mortality` are
    yearly forces by age, from 0 to 120. `claims` has the continuance from each of the years `periods` on.
    `mass_lapse` is the share that lapses as a year opens, and `inflation` is added to that of expenses and benefits.
    """

    terms: Valuation
    incidence: Array
    mortality: Array
    lapse: Array
    claims: tuple[Continuance, ...]
    periods: tuple[int, ...] = (0,)
    mass_lapse: Array = field(default_factory=lambda: np.zeros(1))
    inflation: Array = field(default_factory=lambda: np.zeros(1))

    @classmethod
    def of(cls, rates: GroupBasis, terms: Valuation, onset_ages: Integers, years: int, step: int) -> Basis:
        """From a group's adopted rates, for claims that begin near these ages and last up to so many years."""
        waits = Waits.from_frame(rates.deferred)
        claims = Continuance.from_frame(
            rates.continuance, waits, rates.disabled, onset_ages, years, cap_in_days(terms), step
        )
        incidence = np.zeros(AGES) if rates.incidence is None else rates.incidence
        lapse = (rates.lapse or 0.0) if terms.lapse_rate is None else force(terms.lapse_rate)
        claims = replace(claims, deferred_recovery=terms.deferred_recovery)
        return cls(terms, incidence[None], rates.active[None], np.array([lapse], float), (claims,))

    def period_of(self, years: ArrayLike) -> Integers:
        """The period that holds each time."""
        return np.searchsorted(self.periods, years, side="right") - 1

    def indexation(self, years: int) -> Array:
        """The rise of a benefit in payment in each of the first years."""
        return self.terms.indexation + by_year(self.inflation, years) * (self.terms.indexation != 0)

    def with_incidence(self, factors: Array) -> Basis:
        """Incidence multiplied by factors for each year (rows) and age."""
        years = max(len(factors), len(self.incidence))
        return replace(self, incidence=by_year(self.incidence, years) * by_year(factors, years))

    def with_claims(self, name: Hashable, change: Callable[[Continuance], Continuance]) -> Basis:
        """The continuance of every period changed. Changes of the same `name` must be the same."""
        return replace(self, claims=tuple(each.remembered(name, partial(change, each)) for each in self.claims))

    def of_claims(self, name: Hashable, compute: Callable[[], Result]) -> Result:
        """What follows from all that bears on a claim, and a `name`, computed once."""
        rises = tuple(self.inflation) if self.terms.indexation and self.inflation.any() else ()
        return self.claims[0].remembered((name, self.claims[1:], self.periods, rises), compute)

    def with_mortality(self, factor: float) -> Basis:
        """Every probability of death multiplied, in claim and out of it."""
        changed = self.with_claims(("deaths", factor), lambda claims: _with_deaths(claims, factor))
        return replace(changed, mortality=force(chance(self.mortality) * factor))

    def under(self, scenario: Scenario) -> Basis:
        """A basis that is level in time, under a scenario's paths.

        Recovery changes in each month's probability, once the deferred period is over.
        """
        years = max((len(change.path) for change in scenario.changes), default=1)
        incidence, recovery, mortality, lapse = (
            np.maximum(1 + scenario.path(risk, years), 0) for risk in ("incidence", "recovery", "mortality", "lapse")
        )
        inflation = scenario.path("inflation", years)
        in_claim = np.stack([recovery, mortality, inflation * (self.terms.indexation != 0)])
        settled = int(np.max(np.flatnonzero(np.diff(in_claim).any(axis=0)), initial=-1)) + 1
        periods = (*(year for year in _PERIODS if year < settled), settled)

        def stressed(recovery: float, mortality: float) -> Continuance:
            claims = self.claims[0]
            if recovery != 1:
                claims = claims.with_recovery_shock(np.full((AGES, 1), 1 - recovery), "month", None, 0)
            return claims if mortality == 1 else _with_deaths(claims, mortality)

        return replace(
            self.with_incidence(incidence[:, None]),
            mortality=force(chance(self.mortality) * mortality[:, None]),
            lapse=force(chance(self.lapse) * lapse),
            claims=tuple(stressed(*in_claim[:2, a:b].mean(axis=1)) for a, b in pairwise((*periods, years))),
            periods=periods,
            mass_lapse=scenario.path("mass_lapse", years).clip(0, 1),
            inflation=inflation,
        )


def _with_deaths(claims: Continuance, factor: float) -> Continuance:
    disabled = force(chance(claims.disabled_mortality) * factor)
    return replace(claims, died=claims.died * factor, disabled_mortality=disabled)
