"""A scenario's changes to a basis. Each is a path, with a relative change for each year of projection."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from orsaflow.subjects.business import Scenario
from orsaflow.subjects.valuation.model.arrays import AGES, Array, chance, force
from orsaflow.subjects.valuation.model.basis import Basis, ClaimBasis, Period
from orsaflow.subjects.valuation.model.rates import RateTable
from orsaflow.subjects.valuation.model.recovery_shock import RecoveryShock
from orsaflow.subjects.valuation.model.shocks import with_deaths, with_incidence

RISKS = frozenset({"incidence", "recovery", "mortality", "lapse", "mass_lapse", "inflation"})
_PERIOD_STARTS = (0, 1, 2, 3, 5, 8, 13, 21, 34)  # inside a claim, a long path is averaged between these years


def stressed(basis: Basis, scenario: Scenario) -> Basis:
    """A basis that is level in time, under a scenario."""
    years = max((len(change.path) for change in scenario.changes), default=1)

    def factors(risk: str) -> Array:
        return np.maximum(1 + scenario.path(risk, years), 0)

    def scaled(table: RateTable, risk: str) -> RateTable:
        return RateTable(force(chance(table.forces) * factors(risk)[:, None, None]))

    rates = replace(
        with_incidence(basis, factors("incidence")[:, None]).rates,
        mortality=scaled(basis.rates.mortality, "mortality"),
        lapse=scaled(basis.rates.lapse, "lapse"),
        mass_lapse=scenario.path("mass_lapse", years).clip(0, 1),
    )
    inflation = scenario.path("inflation", years)
    claims = _stressed_claims(basis.claims, factors("recovery"), factors("mortality"), inflation)
    return replace(basis, rates=rates, claims=claims, inflation=inflation)


def _stressed_claims(claims: ClaimBasis, recovery: Array, mortality: Array, inflation: Array) -> ClaimBasis:
    """Recovery changes in each month's chance, once the deferred period is over. Inflation reaches indexed benefits."""
    extra_rise = inflation * (claims.terms.indexation != 0)
    years_of_change = 1 + np.flatnonzero(np.diff([recovery, mortality, extra_rise]).any(axis=0))
    settled = int(years_of_change.max(initial=0))
    starts = [*(year for year in _PERIOD_STARTS if year < settled), settled]

    def period(start: int, end: int) -> Period:
        found = replace(claims.today, first_year=start)
        if (factor := recovery[start:end].mean()) != 1:
            fall = RecoveryShock(np.full((AGES, 1), 1 - factor))
            continuance = fall.in_payment(found.continuance)
            found = replace(found, continuance=continuance, invalidity=fall.after_transfer(found.invalidity))
        if (factor := mortality[start:end].mean()) != 1:
            found = with_deaths(found, factor)
        return found

    periods = tuple(period(start, end) for start, end in pairwise([*starts, len(recovery)]))
    return replace(claims, periods=periods, indexation=claims.indexation + extra_rise[: settled + 1])
