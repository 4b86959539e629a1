"""All the contracts and claims at every later year-end, pool by pool."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.subjects.business import DECISIONS, Business, Scenario
from orsaflow.subjects.cash_flows import merged, scaled
from orsaflow.subjects.run_off import Decisions, RunOff, Sales, combined
from orsaflow.subjects.treaties import Programme
from orsaflow.subjects.valuation.assumptions import Assumptions
from orsaflow.subjects.valuation.bulk.model_points import RENEWAL_VALUES, VALUES
from orsaflow.subjects.valuation.bulk.totals import GROSS
from orsaflow.subjects.valuation.future.exact import ExactBook, Points
from orsaflow.subjects.valuation.future.pools import Pool
from orsaflow.subjects.valuation.future.renewals import Tariff
from orsaflow.subjects.valuation.future.shocked import Shocked
from orsaflow.subjects.valuation.future.sides import Division
from orsaflow.subjects.valuation.model.non_life import is_non_life
from orsaflow.subjects.valuation.model.rates import ActiveRates

Segments = tuple[str | None, ...]
_APART = 0.1  # of the book's value. Smaller segments share the basis of the largest that has the same kind of terms


@dataclass(frozen=True, eq=False)
class GroupedBook:
    """The model points of contracts, of a year's new business and of claims, by segment.

    `exact` has today's businesses, gross and as some treaties take them row by row.
    """

    assumptions: Assumptions
    exact: Sequence[Business]
    contracts: pd.DataFrame
    claims: pd.DataFrame
    programme: Programme
    _pools: dict[Segments, Pool] = field(default_factory=dict, init=False, repr=False)
    _without_scenario: dict[tuple[Segments, ...], Points] = field(default_factory=dict, init=False, repr=False)

    def in_force(self, scenario: Scenario, curve: Curve) -> list[RunOff]:
        """Today's contracts and claims under a scenario and a curve."""
        same_curve = all(map(np.array_equal, vars(curve).values(), vars(self.assumptions.curve).values()))
        named = frozenset(change.segment for change in scenario.changes if change.segment)
        unchanged = self._unchanged(named)
        points = unchanged
        if scenario.risks or not same_curve:
            points = self._points(lambda pool: pool.under(scenario), curve, apart=named)
        return list(self._exact.tied(points, unchanged, self._slices))

    def planned(self, scenario: Scenario, curve: Curve, sales: Sales) -> list[RunOff]:
        """Each year's renewals and new contracts."""
        named = sales.segments | {change.segment for change in scenario.changes if change.segment}
        stress = scenario.without(DECISIONS)
        parts: list[RunOff] = []
        for segments in self._members(named):
            pool = self._pool(segments)
            decisions = Decisions.for_segment(scenario, segments[0])
            parts += pool.planned(pool.under(stress), curve, self._division, sales, decisions)
        return combined(parts)

    def change_on(self, other: Assumptions, view: str | None = None) -> list[Business]:
        """What other assumptions add to today's gross cash flows, and to the losses of a view if one is named."""
        gross = Division(Programme(self.programme.day))
        if view == "standard":
            before = self._unchanged(frozenset())
        else:
            before = self._points(lambda pool: pool.on(self.assumptions, view), division=gross)
        after = self._points(lambda pool: pool.on(other, view), other.curve, gross)
        return [
            Business(
                part.name,
                {shock: float(loss[0] - before[key].losses[shock][0]) for shock, loss in part.losses.items()},
                merged([part.flows, scaled(before[key].flows, -1)]),
            )
            for key, part in after.items()
        ]

    def _points(
        self,
        basis_of: Callable[[Pool], Shocked],
        curve: Curve | None = None,
        division: Division | None = None,
        apart: frozenset[str] = frozenset(),
    ) -> Points:
        pools = map(self._pool, self._members(apart))
        curve = curve or self.assumptions.curve
        parts = (part for pool in pools for part in pool.in_force(basis_of(pool), curve, division or self._division))
        return {(part.name, part.treaty): part for part in combined(parts)}

    def _unchanged(self, apart: frozenset[str]) -> Points:
        """The points of the same pools, without a scenario."""
        pools = tuple(self._members(apart))
        if pools not in self._without_scenario:
            self._without_scenario[pools] = self._points(_unchanged, apart=apart)
        return self._without_scenario[pools]

    @cached_property
    def _exact(self) -> ExactBook:
        return ExactBook(self.exact, self.programme, self.assumptions.curve)

    @cached_property
    def _division(self) -> Division:
        return Division(self.programme, self._exact.excess_rates)

    @cached_property
    def _slices(self) -> dict[str, Points]:
        by_row = {part.treaty for part in self.exact if part.treaty}
        return {name: self._points(_unchanged, division=Division(self.programme, slice_of=name)) for name in by_row}

    @cached_property
    def tariffs(self) -> dict[str, Tariff]:
        """Those that the contracts show, for each renewable segment whose premiums have no stated pattern."""
        terms = {segment: self.assumptions.terms.of(segment) for segment in self.contracts["segment"].unique()}
        return {
            segment: Tariff.shown_by(self.contracts[self.contracts["segment"] == segment])
            for segment, own in terms.items()
            if own.boundary == "renewal" and own.premium_follows == "level"
        }

    @cached_property
    def _sizes(self) -> dict[str | None, float]:
        """Each segment's share of the book's values, the largest first."""
        contracts = self.contracts[self.contracts["treaty"] == GROSS]
        claims = self.claims[self.claims["treaty"] == GROSS]
        sizes = pd.concat(
            [contracts[[*VALUES, *RENEWAL_VALUES.values()]].sum(axis=1), claims["value"]], ignore_index=True
        )
        segments = pd.concat([contracts["segment"], claims["segment"]], ignore_index=True)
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
            kinds[segment] = terms.boundary, is_select, of_premiums, of_claims, terms.bears_revision, is_non_life(terms)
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
            contracts = self.contracts[self.contracts["segment"].isin(names)]
            claims = self.claims[self.claims["segment"].isin(names)]
            tariffs = {name: tariff for name, tariff in self.tariffs.items() if name in names}
            gross = Division(Programme(self.programme.day))
            self._pools[segments] = Pool(self.assumptions, segments[0], contracts, claims, tariffs, gross)
        return self._pools[segments]


def _unchanged(pool: Pool) -> Shocked:
    return pool.under(Scenario())
