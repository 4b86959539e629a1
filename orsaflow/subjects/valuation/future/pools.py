"""The model points of some segments, on the basis of the first over both sexes.

Their costs are scaled so that this basis gives each point the exact values of the policies that it stands for.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.day_count import DAYS_IN_MONTH
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.run_off import Cohort, RunOff, Sales
from orsaflow.subjects.valuation.assumptions import Assumptions
from orsaflow.subjects.valuation.bulk.model_points import RENEWAL_VALUES, VALUES
from orsaflow.subjects.valuation.bulk.runs import Runs
from orsaflow.subjects.valuation.bulk.totals import IN_FORCE, NEW
from orsaflow.subjects.valuation.future.batches import PointBatch, periods_of_cover, point_batches, years_paid_for_good
from orsaflow.subjects.valuation.future.claims import ClaimPointBatch, ClaimValues, claim_point_batches
from orsaflow.subjects.valuation.future.contracts import ContractValues, Projected
from orsaflow.subjects.valuation.future.points import claim_points, contract_points
from orsaflow.subjects.valuation.future.renewals import Tariff, renewal_prices
from orsaflow.subjects.valuation.future.shocked import Shocked
from orsaflow.subjects.valuation.future.sides import Division
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.claim_cohorts import NewClaimTables
from orsaflow.subjects.valuation.model.stresses import RISKS, stressed

_WRITTEN_AFTER = 6  # months of each year of the plan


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
        self._ages = range(1)
        self._steps = 1
        if len(contracts):
            oldest = int((contracts["age"] + contracts["claim_months"]).max()) // 12
            self._ages = range(max(contracts["age"].min() // 12, 0), oldest + 1)
            self._steps = (int(contracts["claim_months"].max()) + 12) // self._step + 4
        self._basis = self._basis_on(assumptions)
        self._runs = Runs()  # of the best estimate, much of which a scenario leaves as it is
        self._batches: dict[tuple[str, int], list[tuple[int, PointBatch]]] = {}

        unshocked = Shocked(self._basis, assumptions.calibration, view=None)
        self._contracts = None
        if len(contracts):
            self._contracts = contract_points(contracts, 12 * self._basis.rates.select_years, self._step)
            self._scales = [self._contracts_scales(renewal, unshocked, division) for renewal in (0, 1)]
        self._claims = self._scaled_claims(claims, unshocked) if len(claims) else []

    def under(self, scenario: Scenario) -> Shocked:
        """Its basis under a scenario, with the standard shocks."""
        scenario = scenario.for_segment(self._segment)
        basis = stressed(self._basis, scenario) if scenario.risks & RISKS else self._basis
        return Shocked(basis, self._assumptions.calibration, "standard")

    def on(self, other: Assumptions, view: str | None) -> Shocked:
        """Its basis on other assumptions, with the shocks of a view or with none."""
        return Shocked(self._basis_on(other), other.calibration, view)

    def in_force(self, shocked: Shocked, curve: Curve, division: Division) -> Iterator[RunOff]:
        """The contracts up to their boundaries, and today's claims."""
        runs = self._runs_for(shocked)
        for _, batch in self._batches_of(IN_FORCE, 0):
            projected = Projected(batch, 0, shocked, self._tables(shocked, runs))
            yield from ContractValues(batch, 0, projected, curve, division).run_offs(Cohort())
        for claims in self._claims:
            yield from ClaimValues(claims, shocked, curve, runs).run_offs(division)

    def planned(self, shocked: Shocked, curve: Curve, division: Division, sales: Sales) -> Iterator[RunOff]:
        """The renewals of the contracts in force, and each year's new contracts with theirs."""
        tables = self._tables(shocked, self._runs_for(shocked))
        for renewal in range(1, sales.years + 1):
            for _, batch in self._batches_of(IN_FORCE, renewal):
                values = ContractValues(batch, 0, Projected(batch, 0, shocked, tables), curve, division)
                yield from values.run_offs(Cohort(bound=renewal))

        multiples = {year: sales.multiple(self._segment, year) for year in range(1, sales.years + 1)}
        last_change = 12 * _years_until_level(shocked.basis) + _WRITTEN_AFTER
        for renewal in range(sales.years + 1):
            for years_to_bind, batch in self._batches_of(NEW, renewal):
                projected = None
                for year, multiple in multiples.items():
                    if not multiple or year + years_to_bind > sales.years:
                        continue
                    start = 12 * (year - 1) + _WRITTEN_AFTER
                    if projected is None or projected.timeline.start < last_change:
                        projected = Projected(batch, start, shocked, tables)
                    values = ContractValues(batch, start, projected, curve, division)
                    gross, *ceded = values.run_offs(Cohort(year, year + years_to_bind), multiple)
                    sold = 0.0 if renewal else float((batch.insured.premium + batch.insured.waived_premium).sum())
                    yield from (replace(gross, premiums_sold=multiple * sold), *ceded)

    def _basis_on(self, assumptions: Assumptions) -> Basis:
        return assumptions.basis([(self._segment, None)], self._steps * self._step, self._step)

    def _runs_for(self, shocked: Shocked) -> Runs:
        return self._runs if shocked.basis is self._basis else self._runs.copy()

    def _tables(self, shocked: Shocked, runs: Runs) -> Callable[[int], NewClaimTables]:
        return partial(shocked.tables, ages=self._ages, steps=self._steps, runs=runs)

    @cached_property
    def _for_good(self) -> Array:
        return years_paid_for_good(self._basis, self._steps)

    def _batches_of(self, business: str, renewal: int) -> list[tuple[int, PointBatch]]:
        """Each with the year-ends that pass after a new contract's first before this period of cover is bound."""
        if self._contracts is None:
            return []
        if (business, renewal) not in self._batches:
            points = self._contracts.rows.assign(**self._scales[min(renewal, 1)])
            if renewal:
                rise = renewal_prices(self._contracts, self._tariffs, renewal)
                points[["premium", "waived_premium"]] *= rise[:, None]
            points = points[points["business"] == business]
            rows = periods_of_cover(points, renewal, self._step) if len(points) else points.assign(opens=0.0)
            notice = self._basis.terms.notice_days / DAYS_IN_MONTH
            years_to_bind = np.maximum(np.ceil((_WRITTEN_AFTER + rows["opens"] - notice) / 12) - 1, 0)
            self._batches[business, renewal] = [
                (int(years), batch)
                for years, part in rows.groupby((years_to_bind * (business == NEW)).to_numpy())
                for batch in point_batches(part, self._contracts.shares, self._basis, self._for_good)
            ]
        return self._batches[business, renewal]

    def _contracts_scales(self, renewal: int, unshocked: Shocked, division: Division) -> dict[str, Array]:
        """For each point and exact value, that value against what the point is found to be worth.

        They are those of today's cover, or of the first `renewal`.
        """
        assert self._contracts is not None
        points = self._contracts.rows
        found = {value: np.zeros(len(points)) for value in VALUES}
        rows = periods_of_cover(points.assign(**dict.fromkeys(VALUES, 1.0)), renewal, self._step)
        for batch in point_batches(rows, self._contracts.shares, self._basis, self._for_good):
            projected = Projected(batch, 0, unshocked, self._tables(unshocked, self._runs))
            values = ContractValues(batch, 0, projected, self._assumptions.curve, division).present_values()
            for value, of_rows in values.items():
                np.add.at(found[value], batch.point, of_rows)
        return {
            value: _ratio(points[RENEWAL_VALUES[value] if renewal else value].to_numpy(), found[value])
            for value in VALUES
        }

    def _scaled_claims(self, claims: pd.DataFrame, unshocked: Shocked) -> list[ClaimPointBatch]:
        points = claim_points(claims)
        rows = points.rows
        with_handling = 1 + self._basis.terms.expenses.of_benefits
        to_come = ((rows["value"] - rows["death"]) / with_handling - rows["arrears"]).clip(lower=0).to_numpy()
        batches = claim_point_batches(rows, points.shares, self._step)
        for batch in batches:
            found = ClaimValues(batch, unshocked, self._assumptions.curve, self._runs).benefits_to_come[0]
            batch.benefits = batch.benefits * _ratio(to_come[batch.point], found)
        return batches


def _ratio(exact: Array, found: Array) -> Array:
    return np.divide(exact, found, out=np.ones(len(exact)), where=found > 0)


def _years_until_level(basis: Basis) -> int:
    """The year of projection from which no rate changes with the calendar."""
    rates = basis.rates
    trending = np.flatnonzero(np.diff(rates.incidence_level).any(axis=0)).max(initial=-1) + 1
    by_year = [table.forces.shape[1] - 1 for table in (rates.incidence, rates.mortality, rates.lapse)]
    return int(max(trending, *by_year, len(rates.mass_lapse) - 1, basis.claims.periods[-1].first_year))
