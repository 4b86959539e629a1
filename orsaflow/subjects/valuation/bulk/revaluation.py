"""Contracts and claims under a scenario: the exact figures, plus the change in those of the model points."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.valuation.assumptions import Assumptions
from orsaflow.subjects.valuation.bulk.batches import (
    AMOUNTS,
    ClaimBatch,
    ContractBatches,
    claim_batches,
    columns_of,
    contract_batches,
)
from orsaflow.subjects.valuation.bulk.claim_points import CLAIM_AMOUNTS, CLAIM_BENEFITS, group_claims, with_claimants
from orsaflow.subjects.valuation.bulk.claims import value_claims
from orsaflow.subjects.valuation.bulk.contracts import value_contracts
from orsaflow.subjects.valuation.bulk.model_points import VALUES, between_steps, duration_band, group_contracts, mean_of
from orsaflow.subjects.valuation.bulk.runs import Runs
from orsaflow.subjects.valuation.bulk.shocked import ShockedBasis
from orsaflow.subjects.valuation.bulk.totals import Totals
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.rates import ActiveRates
from orsaflow.subjects.valuation.model.stresses import RISKS, stressed

Segments = tuple[str | None, ...]
_APART = 0.1  # of the book's value. Smaller segments share the basis of the largest that has the same kind of terms


class Pool:
    """The model points of some segments, on the basis of the first over both sexes.

    Their amounts are scaled so that this basis gives each point the exact values of the policies that it stands for.
    """

    def __init__(
        self, assumptions: Assumptions, segment: str | None, contracts: pd.DataFrame, claims: pd.DataFrame
    ) -> None:
        self._assumptions = assumptions
        self._segment = segment
        self._step = assumptions.terms.defaults.stress_step_months
        self._ages = range(1)
        self._steps = 1
        if len(contracts):
            youngest = contracts["age"].min() // 12
            oldest = int((contracts["age"] + contracts["months"]).max()) // 12
            self._ages = range(max(youngest - 2, 0), oldest + 4)  # a claimant's point may be two years from its age
            self._steps = int(contracts["claim_months"].max()) // self._step + 1

        self._basis = self._basis_on(assumptions)
        self._runs = Runs()  # of the best estimate, much of which a scenario leaves as it is
        shocked = ShockedBasis(self._basis, assumptions.calibration, self._ages, self._steps, self._runs)
        self._contracts = self._scaled_contracts(contracts, shocked) if len(contracts) else None
        self._claims = self._scaled_claims(claims, shocked) if len(claims) else []
        self._less_unchanged = self._value(self._basis, assumptions, assumptions.curve, self._runs).times(-1)

    def change_under(self, scenario: Scenario, curve: Curve) -> Totals:
        """How a scenario and a curve move its figures."""
        scenario = scenario.for_segment(self._segment)
        basis = stressed(self._basis, scenario) if scenario.risks & RISKS else self._basis
        return Totals.sum([self._value(basis, self._assumptions, curve, self._runs.copy()), self._less_unchanged])

    def change_on(self, other: Assumptions) -> Totals:
        """How other assumptions move them."""
        changed = self._value(self._basis_on(other), other, other.curve, self._runs.copy())
        return Totals.sum([changed, self._less_unchanged])

    def _basis_on(self, assumptions: Assumptions) -> Basis:
        return assumptions.basis([(self._segment, None)], self._steps * self._step, self._step)

    def _value(self, basis: Basis, assumptions: Assumptions, curve: Curve, runs: Runs) -> Totals:
        shocked = ShockedBasis(basis, assumptions.calibration, self._ages, self._steps, runs)
        parts = []
        if self._contracts:
            parts.append(value_contracts(self._contracts, shocked, curve, runs)[0])
        if self._claims:
            parts.append(value_claims(self._claims, shocked, curve, runs)[0])
        return Totals.sum(parts)

    def _scaled_contracts(self, contracts: pd.DataFrame, shocked: ShockedBasis) -> ContractBatches:
        step = self._step
        select_months = 12 * self._basis.rates.select_years
        contracts = contracts.assign(duration=np.minimum(contracts["duration"], select_months))
        points = pd.DataFrame(group_contracts(columns_of(contracts.drop(columns="segment"))))
        points, claims = with_claimants(points.assign(risk_class=0))
        runs_to_the_end = points["months"] >= points["claim_months"] - 1e-6
        points["months"] = points["months"].mask(runs_to_the_end, (points["claim_months"] // step + 1) * step)
        points["duration"] = _few_durations(points, step)
        points["anniversary"] = np.rint(points["anniversary"] / step).astype(np.int64) * step
        is_priced_by_age = self._basis.terms.premium_follows == "age"
        points["price_age"] = ((points["age"] + points["anniversary"]) // 12 - 1) * is_priced_by_age
        rows = points
        for months in ("duration", "months_paid", "months", "claim_months"):
            rows = between_steps(rows, months, AMOUNTS, step)
        rows["months"] = np.minimum(rows["months"], rows["claim_months"])

        def batches() -> ContractBatches:
            batched = contract_batches(columns_of(rows.copy()), step, claims)
            return replace(batched, batches=list(batched.batches))

        _, found = value_contracts(batches(), shocked, self._assumptions.curve, self._runs)
        for value, amounts in VALUES.items():
            rows[list(amounts)] *= _scale(points[value], rows.index, found[value])[:, None]
        return batches()

    def _scaled_claims(self, claims: pd.DataFrame, shocked: ShockedBasis) -> list[ClaimBatch]:
        points = pd.DataFrame(group_claims(columns_of(claims.drop(columns="segment"))))
        rows = between_steps(points, "claim_months", CLAIM_AMOUNTS, self._step)

        def batches() -> list[ClaimBatch]:
            return list(claim_batches(columns_of(rows.copy()), self._step))

        _, found = value_claims(batches(), shocked, self._assumptions.curve, self._runs)
        rows[list(CLAIM_BENEFITS)] *= _scale(points["value"], rows.index, found)[:, None]
        return batches()


def _few_durations(points: pd.DataFrame, step: int) -> Array:
    """Each point's months since issue. After the first year, those of one band share their mean, in whole steps."""
    band = duration_band(points["duration"])
    weight = points[list(VALUES)].abs().sum(axis=1) + 1e-9
    in_whole_steps = np.rint(mean_of(band, points["duration"], weight) / step) * step
    return np.where(band == 0, points["duration"], in_whole_steps[band])


def _scale(exact: pd.Series, point: pd.Index, found: Array) -> Array:
    """For each row, the exact value of its point against what that point's rows were found to be worth."""
    by_point = np.bincount(point, found, len(exact))
    return np.divide(exact.to_numpy(), by_point, out=np.ones(len(exact)), where=by_point > 0)[point]


@dataclass(frozen=True, eq=False)
class GroupedBook:
    """The model points of contracts, a year's new business and claims, by segment, with their exact figures.

    `volumes` are by treaty and business, and no scenario changes them.
    """

    assumptions: Assumptions
    exact: Totals
    contracts: pd.DataFrame
    claims: pd.DataFrame
    volumes: Mapping[tuple[str, str], Mapping[str, float]] = field(default_factory=dict)
    _pools: dict[Segments, Pool] = field(default_factory=dict, init=False, repr=False)

    def revalue(self, scenario: Scenario, curve: Curve) -> Totals:
        """The book under a scenario and a curve."""
        named = frozenset(change.segment for change in scenario.changes if change.segment)
        return self._changed(named, lambda pool: pool.change_under(scenario, curve))

    def on(self, assumptions: Assumptions) -> Totals:
        """The book on other assumptions."""
        return self._changed(frozenset(), lambda pool: pool.change_on(assumptions))

    def _changed(self, apart: frozenset[str], change: Callable[[Pool], Totals]) -> Totals:
        changes = [change(self._pool(segments)) for segments in self._members(apart)]
        return Totals.sum([self.exact, Totals.sum(changes)])

    @cached_property
    def _sizes(self) -> dict[str | None, float]:
        """Each segment's share of the book's values, the largest first."""
        sizes = pd.concat([self.contracts[list(VALUES)].sum(axis=1), self.claims["value"]], ignore_index=True)
        segments = pd.concat([self.contracts["segment"], self.claims["segment"]], ignore_index=True).fillna("")
        totals = sizes.groupby(segments).sum().sort_values(ascending=False, kind="stable")
        shares = totals / (totals.sum() or 1)
        return {segment or None: share for segment, share in shares.items()}

    @cached_property
    def _kinds(self) -> dict[str | None, object]:
        """What segments must have in common to share a basis."""
        kinds: dict[str | None, object] = {}
        for segment in self._sizes:
            terms = self.assumptions.terms.of(segment)
            adopted = self.assumptions.bases.of(segment, None)
            long_wait = bool(adopted.deferred["period_days"] @ adopted.deferred["share"] > 120)
            is_select = ActiveRates.of([adopted], terms).select_years > 0
            prices = tuple((terms.premium_by_age or {}).items()) if terms.premium_follows == "age" else ()
            of_premiums = prices, terms.premium_frequency, terms.cover_growth
            of_claims = bool(terms.benefit_months), bool(terms.incapacity_months), bool(terms.indexation), long_wait
            kinds[segment] = terms.boundary, is_select, of_premiums, of_claims, terms.bears_revision
        return kinds

    def _members(self, apart: frozenset[str]) -> list[Segments]:
        """The segments of each pool. Those `apart` have pools of their own."""
        members: dict[object, list[str | None]] = {}
        for segment, size in self._sizes.items():
            kind = self._kinds[segment]
            on_its_own = segment in apart or (size > _APART and kind in members)
            members.setdefault(segment if on_its_own else kind, []).append(segment)
        return list(map(tuple, members.values()))

    def _pool(self, segments: Segments) -> Pool:
        if segments not in self._pools:
            names = [segment or "" for segment in segments]
            contracts = self.contracts[self.contracts["segment"].fillna("").isin(names)]
            claims = self.claims[self.claims["segment"].fillna("").isin(names)]
            self._pools[segments] = Pool(self.assumptions, segments[0], contracts, claims)
        return self._pools[segments]
