"""The model points of some segments, on the basis of the first over both sexes.

That basis must give each point the exact values of the policies that it stands for. So each life's incidence and
mortality are first brought to the level of its own segments and sexes, and each point's costs are scaled for the rest.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.day_count import DAYS_IN_MONTH
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.run_off import AS_PLANNED, Cohort, Decisions, RunOff, Sales
from orsaflow.subjects.valuation.assumptions import Assumptions
from orsaflow.subjects.valuation.bulk.model_points import RENEWAL_VALUES, VALUES
from orsaflow.subjects.valuation.bulk.runs import Runs
from orsaflow.subjects.valuation.bulk.totals import IN_FORCE, NEW
from orsaflow.subjects.valuation.future.batches import periods_of_cover, point_batches, years_paid_for_good
from orsaflow.subjects.valuation.future.claims import ClaimPointBatch, ClaimValues, claim_point_batches
from orsaflow.subjects.valuation.future.contracts import contract_run_offs
from orsaflow.subjects.valuation.future.non_life import UnreportedClaims
from orsaflow.subjects.valuation.future.points import claim_points, contract_points
from orsaflow.subjects.valuation.future.renewals import Tariff, renewal_prices
from orsaflow.subjects.valuation.future.sales import WRITTEN_AFTER, CoverPeriod, sold
from orsaflow.subjects.valuation.future.shocked import Reach, Shocked
from orsaflow.subjects.valuation.future.sides import Division
from orsaflow.subjects.valuation.future.values import ContractValues, Projected
from orsaflow.subjects.valuation.model.arrays import AGES, Array
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.non_life import is_non_life
from orsaflow.subjects.valuation.model.stresses import RISKS, stressed

_MOST_LEVEL = 4.0  # times the pool's rates, or so many times less
_MOST_ROUNDS = 5
_NEAR_ENOUGH = 0.02  # of the benefits' value, which the scaling then makes up


class Pool:
    """Some segments' points. `tariffs` has the prices of those whose renewals the study does not price."""

    def __init__(
        self,
        assumptions: Assumptions,
        segment: str | None,
        contracts: pd.DataFrame,
        claims: pd.DataFrame,
        tariffs: Mapping[str, Tariff],
        division: Division,
    ) -> None:
        self._assumptions = assumptions
        self._segment = segment
        self._tariffs = tariffs
        self._step = assumptions.terms.defaults.stress_step_months
        self._reach = Reach(range(1), 1)
        if len(contracts):
            oldest = int(contracts["age"].max() + contracts["claim_months"].max()) // 12
            steps = (int(contracts["claim_months"].max()) + 12) // self._step + 4
            self._reach = Reach(range(contracts["age"].min() // 12, min(oldest + 1, AGES)), steps)
        self._basis = self._basis_on(assumptions)
        self._runs = Runs()  # of the best estimate, much of which a scenario leaves as it is
        self._latest: tuple[Scenario, Shocked] | None = None
        self._batches: dict[tuple[str, int], list[CoverPeriod]] = {}

        unshocked = Shocked(self._basis, assumptions.calibration, None, self._reach, self._runs)
        self._contracts = None
        if len(contracts):
            self._contracts = contract_points(contracts, 12 * self._basis.rates.select_years)
            self._points = self._at_their_levels(self._contracts.rows, unshocked, division)
            self._scales = [self._scales_of(renewal, unshocked, division) for renewal in (0, 1)]
        self._claims = self._scaled_claims(claims, unshocked) if len(claims) else []

    def under(self, scenario: Scenario) -> Shocked:
        """Its basis under a scenario, with the standard shocks."""
        scenario = scenario.for_segment(self._segment)
        latest = self._latest  # its business in force and its plan are valued one after the other
        if latest is None or latest[0] != scenario:
            is_changed = bool(scenario.risks & RISKS)
            basis = stressed(self._basis, scenario) if is_changed else self._basis
            runs = self._runs.copy() if is_changed else self._runs
            latest = scenario, Shocked(basis, self._assumptions.calibration, "standard", self._reach, runs)
            self._latest = latest
        return latest[1]

    def on(self, other: Assumptions, view: str | None) -> Shocked:
        """Its basis on other assumptions, with the shocks of a view or with none."""
        return Shocked(self._basis_on(other), other.calibration, view, self._reach, self._runs.copy())

    def in_force(self, shocked: Shocked, curve: Curve, division: Division) -> Iterator[RunOff]:
        """The contracts up to their boundaries, and today's claims."""
        parts = chain(self._renewal(0, shocked, curve, division), self._todays_claims(shocked, curve, division))
        return self._by_technique(parts, shocked, curve, division)

    def planned(
        self, shocked: Shocked, curve: Curve, division: Division, sales: Sales, decisions: Decisions = AS_PLANNED
    ) -> Iterator[RunOff]:
        """The renewals of the contracts in force, and each year's new contracts with theirs."""
        parts = self._planned(shocked, curve, division, sales, decisions)
        return self._by_technique(parts, shocked, curve, division, decisions)

    def _by_technique(
        self,
        parts: Iterator[RunOff],
        shocked: Shocked,
        curve: Curve,
        division: Division,
        decisions: Decisions = AS_PLANNED,
    ) -> Iterator[RunOff]:
        if not is_non_life(self._basis.terms):
            return parts
        claims = self._todays_claims(shocked, curve, division)
        unreported = UnreportedClaims.among(claims, self._health_premium, curve)
        return (unreported.set_apart(part, decisions.price_level(part.cohort.bound)) for part in parts)

    def _todays_claims(self, shocked: Shocked, curve: Curve, division: Division) -> Iterator[RunOff]:
        for claims in self._claims:
            yield from ClaimValues(claims, shocked, curve).run_offs(division)

    @cached_property
    def _health_premium(self) -> float:
        """The health part of the annual premiums in force."""
        if self._contracts is None:
            return 0.0
        points = self._points[self._points["business"] == IN_FORCE]
        return float(((points["premium"] + points["waived_premium"]) * (1 - points["life_share"])).sum())

    def _planned(
        self, shocked: Shocked, curve: Curve, division: Division, sales: Sales, decisions: Decisions
    ) -> Iterator[RunOff]:
        for renewal in range(1, sales.years + 1):
            yield from self._renewal(renewal, shocked, curve, division, decisions)
        multiples = np.array([sales.multiple(self._segment, year) for year in range(1, sales.years + 1)])
        for renewal in range(sales.years + 1):
            for cover in self._batches_of(NEW, renewal):
                yield from sold(cover, multiples, shocked, curve, division, decisions)

    def _renewal(
        self, renewal: int, shocked: Shocked, curve: Curve, division: Division, decisions: Decisions = AS_PLANNED
    ) -> Iterator[RunOff]:
        """The contracts in force renew once in each year, so their first renewal is bound at the first year-end."""
        cohort = Cohort(bound=renewal)
        price = decisions.price_level(renewal)
        size = decisions.size(cohort, renewal)
        for batch, *_ in self._batches_of(IN_FORCE, renewal):
            values = ContractValues(batch, 0, Projected(batch, 0, shocked), curve, division, price)
            yield from (part.times(size) for part in contract_run_offs(values, cohort))

    def _basis_on(self, assumptions: Assumptions) -> Basis:
        return assumptions.basis([(self._segment, None)], self._reach.steps * self._step, self._step)

    @cached_property
    def _for_good(self) -> Array:
        return years_paid_for_good(self._basis, self._reach.steps)

    def _batches_of(self, business: str, renewal: int) -> list[CoverPeriod]:
        if self._contracts is None:
            return []
        if (business, renewal) not in self._batches:
            points = self._points.assign(**self._scales[min(renewal, 1)])
            if renewal:
                rise = renewal_prices(self._contracts, self._tariffs, renewal)
                points[["premium", "waived_premium"]] *= rise[:, None]
            rows = periods_of_cover(points[points["business"] == business], renewal, self._step)
            years_to_bind = np.zeros(len(rows), np.int64)
            if business == NEW:
                bound_after = WRITTEN_AFTER + rows["opens"].to_numpy() - self._basis.terms.notice_days / DAYS_IN_MONTH
                years_to_bind = np.maximum(np.ceil(bound_after / 12) - 1, 0).astype(np.int64)
            self._batches[business, renewal] = [
                CoverPeriod(batch, renewal, int(years))
                for years, part in rows.groupby(years_to_bind)
                for batch in point_batches(part, self._contracts.shares, self._basis, self._for_good)
            ]
        return self._batches[business, renewal]

    def _found(self, points: pd.DataFrame, renewal: int, unshocked: Shocked, division: Division) -> dict[str, Array]:
        """Each point's values on the pool's basis, for today's cover or for the first `renewal`."""
        found = {value: np.zeros(len(points)) for value in VALUES}
        rows = periods_of_cover(points.assign(**dict.fromkeys(VALUES, 1.0)), renewal, self._step)
        for batch in point_batches(rows, {}, self._basis, self._for_good):
            values = ContractValues(batch, 0, Projected(batch, 0, unshocked), self._assumptions.curve, division)
            for value, of_rows in values.present_values().items():
                np.add.at(found[value], batch.point, of_rows)
        return found

    def _at_their_levels(self, points: pd.DataFrame, unshocked: Shocked, division: Division) -> pd.DataFrame:
        """The levels at which each active life's benefits have their exact value. Deaths in claim do not follow the
        level of mortality, so it takes a few rounds."""
        points = points.assign(incidence_level=1.0, mortality_level=1.0)
        is_active = points["in_claim"] == 0
        shown_by = {
            "incidence_level": ("health_value", is_active),
            "mortality_level": ("life_value", is_active & (points["survival"] == 0)),
        }
        for _ in range(_MOST_ROUNDS):
            today, renewed = (self._found(points, renewal, unshocked, division) for renewal in (0, 1))
            largest_change = 0.0
            for level, (value, counted) in shown_by.items():
                exact = np.bincount(points["life"], (points[value] + points[RENEWAL_VALUES[value]]) * counted)
                found = np.bincount(points["life"], (today[value] + renewed[value]) * counted)
                change = _ratio(exact.astype(float), found.astype(float))
                points[level] = np.clip(points[level] * change[points["life"]], 1 / _MOST_LEVEL, _MOST_LEVEL)
                largest_change = max(largest_change, np.abs(exact - found).sum() / (exact.sum() or 1.0))
            if largest_change < _NEAR_ENOUGH:
                break
        return points

    def _scales_of(self, renewal: int, unshocked: Shocked, division: Division) -> dict[str, Array]:
        """For each point and exact value, that value against what the point is found to be worth."""
        found = self._found(self._points, renewal, unshocked, division)
        exact = {value: self._points[RENEWAL_VALUES[value] if renewal else value].to_numpy() for value in VALUES}
        return {value: _ratio(exact[value], found[value]) for value in VALUES}

    def _scaled_claims(self, claims: pd.DataFrame, unshocked: Shocked) -> list[ClaimPointBatch]:
        points = claim_points(claims)
        rows = points.rows
        with_handling = 1 + self._basis.terms.expenses.of_benefits
        to_come = ((rows["value"] - rows["death"]) / with_handling - rows["arrears"]).clip(lower=0).to_numpy()
        batches = claim_point_batches(rows, points.shares, self._step)
        for batch in batches:
            found = ClaimValues(batch, unshocked, self._assumptions.curve).benefits_to_come[0]
            batch.benefits = batch.benefits * _ratio(to_come[batch.point], found)
        return batches


def _ratio(exact: Array, found: Array) -> Array:
    return np.divide(exact, found, out=np.ones(len(exact)), where=found > 0)
