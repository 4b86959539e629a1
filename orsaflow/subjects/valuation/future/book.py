"""All the contracts and claims at every later year-end: their model points, tied to today's exact figures.

The cash flows of the business in force are the exact ones, plus what a scenario changes in those of the points. Each
loss and volume is that of the points, plus today's small gap to the exact figure, which runs off with it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from orsaflow.core.aggregation import Amounts
from orsaflow.core.curve import Curve
from orsaflow.subjects.business import Business, Scenario
from orsaflow.subjects.cash_flows import HEADINGS, CashFlowKind, CashFlows, Heading, merged, present_value, scaled
from orsaflow.subjects.modules import EXPENSE_SHOCKS
from orsaflow.subjects.run_off import NIL, RunOff, Sales, Volumes, combined
from orsaflow.subjects.treaties import Programme, ceded, is_by_row
from orsaflow.subjects.valuation.assumptions import Assumptions
from orsaflow.subjects.valuation.bulk.model_points import RENEWAL_VALUES, VALUES
from orsaflow.subjects.valuation.bulk.totals import GROSS, IN_FORCE
from orsaflow.subjects.valuation.future.pools import Pool
from orsaflow.subjects.valuation.future.renewals import Tariff
from orsaflow.subjects.valuation.future.shocked import Shocked
from orsaflow.subjects.valuation.future.sides import Division
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.rates import ActiveRates

Segments = tuple[str | None, ...]
Key = tuple[str, str | None]  # a business, and a treaty or None
_APART = 0.1  # of the book's value. Smaller segments share the basis of the largest that has the same kind of terms
_LARGEST_CORRECTION = 0.05  # of what a figure grows by
_BENEFITS = [kind for kind, heading in HEADINGS.items() if heading is Heading.BENEFITS]
_NEVER_CEDED = (*EXPENSE_SHOCKS, "annual_premium")
_MEASURES = ("annual_premium", "capital_at_risk", "disability_one_year", "disability_permanent")


@dataclass(frozen=True, eq=False)
class GroupedBook:
    """The model points of contracts, of a year's new business and of claims, by segment.

    `exact` has today's businesses, gross and as some treaties take them row by row, with the losses of a `view`.
    """

    assumptions: Assumptions
    exact: Sequence[Business]
    contracts: pd.DataFrame
    claims: pd.DataFrame
    programme: Programme
    _pools: dict[Segments, Pool] = field(default_factory=dict, init=False, repr=False)

    def in_force(self, scenario: Scenario, curve: Curve) -> list[RunOff]:
        """Today's contracts and claims under a scenario and a curve."""
        same_curve = all(map(np.array_equal, vars(curve).values(), vars(self.assumptions.curve).values()))
        if same_curve and not scenario.risks:
            return self._tied(self._unchanged)
        named = frozenset(change.segment for change in scenario.changes if change.segment)
        points = self._points(lambda pool: pool.under(scenario), curve, self._division, named)
        if self._members(named) == self._members(frozenset()):
            return self._tied(points)
        return self._tied(points, self._points(lambda pool: pool.under(Scenario()), apart=named))

    def planned(self, scenario: Scenario, curve: Curve, sales: Sales) -> list[RunOff]:
        """Each year's renewals and new contracts."""
        named = sales.segments | {change.segment for change in scenario.changes if change.segment}
        pools = map(self._pool, self._members(named))
        return combined(
            part for pool in pools for part in pool.planned(pool.under(scenario), curve, self._division, sales)
        )

    def change_on(self, other: Assumptions, view: str | None = None) -> list[Business]:
        """What other assumptions add to today's gross cash flows, and to the losses of a view if one is named."""
        gross = Division(Programme(self.programme.day))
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
    ) -> dict[Key, RunOff]:
        pools = map(self._pool, self._members(apart))
        curve = curve or self.assumptions.curve
        parts = (part for pool in pools for part in pool.in_force(basis_of(pool), curve, division or self._division))
        return {(part.name, part.treaty): part for part in combined(parts)}

    @cached_property
    def _unchanged(self) -> dict[Key, RunOff]:
        return self._points(lambda pool: pool.under(Scenario()))

    # Today's exact figures

    @cached_property
    def _gross(self) -> dict[str, Business]:
        return {part.name: part for part in self.exact if part.treaty is None}

    def _by_row(self, business: str) -> dict[str, Business]:
        return {part.treaty: part for part in self.exact if part.treaty and part.name == business}

    @cached_property
    def _division(self) -> Division:
        """An excess costs its expected future claims, as a level share of the contracts' premiums."""
        curve = self.assumptions.curve
        gross = self._gross.get(IN_FORCE, Business(IN_FORCE))
        premiums = -present_value(gross.flows, curve, [CashFlowKind.PREMIUM])
        rates = {
            name: present_value(part.flows, curve, _BENEFITS) / premiums
            for name, part in self._by_row(IN_FORCE).items()
            if self.programme.treaties[name].kind == "excess" and premiums > 0
        }
        return Division(self.programme, rates)

    @cached_property
    def _exact_flows(self) -> dict[Key, CashFlows]:
        """Gross, and ceded on each treaty's terms."""
        flows: dict[Key, CashFlows] = {}
        for business, gross in self._gross.items():
            flows[business, None] = gross.flows
            # The parts are taken month by month, so each must have the gross flows' months.
            nothing = scaled(gross.flows, 0.0)
            by_row = {name: merged([nothing, part.flows]) for name, part in self._by_row(business).items()}
            months = merged([nothing, *by_row.values()])
            whole, *valued = (_amounts(merged([scaled(months, 0.0), each])) for each in (gross.flows, *by_row.values()))
            for name, taken in self.programme.parts(business, whole, dict(zip(by_row, valued, strict=True))).items():
                treaty = self.programme.treaties[name]
                rate = self._division.excess_rates.get(name, 0.0)
                share = {
                    kind: np.divide(taken[kind], whole[kind], out=np.zeros(len(whole[kind])), where=whole[kind] != 0)
                    for kind in whole
                }
                flows[business, name] = merged(
                    {ceded_kind: months[kind]._replace(amounts=whole[kind] * weight)}
                    for kind in whole
                    for ceded_kind, weight in ceded(treaty, kind, share[kind], rate).items()
                )
        return flows

    @cached_property
    def _slices(self) -> dict[str, dict[Key, RunOff]]:
        """The points of what each treaty takes row by row, valued as the exact parts were: without its terms."""
        by_row = [name for name, treaty in self.programme.treaties.items() if is_by_row(treaty)]
        divisions = {name: Division(self.programme, slice_of=name) for name in by_row}
        return {
            name: self._points(lambda pool: pool.under(Scenario()), division=each) for name, each in divisions.items()
        }

    def _gaps(self, business: str, unchanged: Mapping[Key, RunOff]) -> dict[str | None, Mapping[str, Amounts]]:
        """Today's exact losses and volumes less those of the points, gross and by treaty."""

        def gap(exact: Business, points: RunOff | None) -> dict[str, Amounts]:
            points = points or RunOff(business)
            losses = {shock: loss - points.losses.get(shock, NIL)[0] for shock, loss in exact.losses.items()}
            return losses | {
                name: exact.volumes.get(name, 0.0) - getattr(points.volumes, name)[0] for name in _MEASURES
            }

        gross = gap(self._gross[business], unchanged.get((business, None)))
        by_row = {
            name: gap(exact, self._slices[name].get((business, None))) for name, exact in self._by_row(business).items()
        }
        gaps: dict[str | None, Mapping[str, Amounts]] = {None: gross}
        for name, taken in self.programme.parts(business, gross, by_row).items():
            gaps[name] = {key: size for key, size in taken.items() if key not in _NEVER_CEDED}
        return gaps

    def _tied(self, points: Mapping[Key, RunOff], unchanged: Mapping[Key, RunOff] | None = None) -> list[RunOff]:
        unchanged = unchanged or self._unchanged
        gaps = {business: self._gaps(business, unchanged) for business in self._gross}
        parts = []
        for key, exact_flows in self._exact_flows.items():
            business, treaty = key
            nothing = RunOff(business, treaty=treaty)
            now = points.get(key, nothing)
            before = unchanged.get(key, nothing)
            if (
                treaty
                and business == IN_FORCE
                and self.programme.treaties[treaty].ends_or_starts_after(self.programme.day)
            ):
                parts.append(now)  # the exact cash flows do not tell the years of occurrence apart
                continue
            gap = gaps[business].get(treaty, {})
            shocks = dict.fromkeys([*now.losses, *(name for name in gap if name not in _MEASURES)])
            losses = {
                shock: _with_gap(now.losses.get(shock, NIL), before.losses.get(shock, NIL)[0], gap.get(shock, 0.0))
                for shock in shocks
            }
            volumes = {
                name: _with_gap(getattr(now.volumes, name), getattr(before.volumes, name)[0], gap.get(name, 0.0))
                for name in _MEASURES
            }
            flows = exact_flows if now is before else merged([exact_flows, now.flows, scaled(before.flows, -1)])
            parts.append(replace(now, flows=flows, losses=losses, volumes=Volumes(**volumes)))
        return parts

    # The pools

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
            contracts = self.contracts[self.contracts["segment"].isin(names)]
            claims = self.claims[self.claims["segment"].isin(names)]
            tariffs = {name: tariff for name, tariff in self.tariffs.items() if name in names}
            gross = Division(Programme(self.programme.day))
            self._pools[segments] = Pool(self.assumptions, segments[0], contracts, claims, tariffs, gross)
        return self._pools[segments]


def _amounts(flows: CashFlows) -> dict[CashFlowKind, Array]:
    return {kind: paid.amounts for kind, paid in flows.items()}


def _with_gap(figures: Array, today: float, gap: Amounts) -> Array:
    """A figure of the points at each year-end, with the gap that it had to the exact one when it was `today`.

    The gap keeps its proportion. But a large one says little of a figure that grows, and does not grow with it.
    """
    if not today:
        return figures + gap * (np.arange(len(figures)) == 0)
    ratio = np.abs(figures / today)
    bound = _LARGEST_CORRECTION * abs(today)
    return np.asarray(figures + gap * np.minimum(ratio, 1) + np.clip(gap, -bound, bound) * np.maximum(ratio - 1, 0))
