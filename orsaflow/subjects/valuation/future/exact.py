"""Ties the model points' figures to today's exact ones.

The cash flows of the business in force are the exact ones, plus what a scenario changes in those of the points. Each
loss and volume is that of the points, plus today's small gap to the exact figure, which runs off with it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from orsaflow.core.aggregation import Amounts
from orsaflow.core.curve import Curve
from orsaflow.subjects.business import Business
from orsaflow.subjects.cash_flows import HEADINGS, CashFlowKind, CashFlows, Heading, merged, present_value, scaled
from orsaflow.subjects.modules import EXPENSE_SHOCKS
from orsaflow.subjects.run_off import NIL, RunOff, Volumes
from orsaflow.subjects.treaties import Programme, ceded
from orsaflow.subjects.valuation.bulk.totals import IN_FORCE
from orsaflow.subjects.valuation.model.arrays import Array

Key = tuple[str, str | None]
"""A business, and a treaty or None."""
Points = Mapping[Key, RunOff]
Gaps = Mapping[str, Amounts]
"""By shock or by measure of volume, today's exact figure less that of the points."""

_LARGEST_CORRECTION = 0.05  # of what a figure grows by
_BENEFITS = [kind for kind, heading in HEADINGS.items() if heading is Heading.BENEFITS]
_MEASURES = Volumes._fields
_NEVER_CEDED = (*EXPENSE_SHOCKS, "annual_premium")


@dataclass(frozen=True, eq=False)
class ExactBook:
    """Today's `businesses`, gross and as some treaties take them row by row."""

    businesses: Sequence[Business]
    programme: Programme
    curve: Curve

    @cached_property
    def _gross(self) -> dict[str, Business]:
        return {part.name: part for part in self.businesses if part.treaty is None}

    def _by_row(self, business: str) -> dict[str, Business]:
        return {part.treaty: part for part in self.businesses if part.treaty and part.name == business}

    @cached_property
    def excess_rates(self) -> dict[str, float]:
        """An excess costs its expected future claims, as a level share of the contracts' premiums."""
        gross = self._gross.get(IN_FORCE, Business(IN_FORCE))
        premiums = -present_value(gross.flows, self.curve, [CashFlowKind.PREMIUM])
        return {
            name: present_value(part.flows, self.curve, _BENEFITS) / premiums
            for name, part in self._by_row(IN_FORCE).items()
            if self.programme.treaties[name].kind == "excess" and premiums > 0
        }

    @cached_property
    def _flows(self) -> dict[Key, CashFlows]:
        """Gross, and ceded on each treaty's terms."""
        flows: dict[Key, CashFlows] = {}
        for business, gross in self._gross.items():
            flows[business, None] = gross.flows
            # A treaty's part is so much of the gross business, and so much of each part that was valued by row.
            by_row = self._by_row(business)
            whole: dict[Business, Amounts] = {gross: 1.0} | dict.fromkeys(by_row.values(), 0.0)
            valued = {name: {gross: 0.0, part: 1.0} for name, part in by_row.items()}
            for name, shares in self.programme.parts(business, whole, valued).items():
                flows[business, name] = merged(self._ceded_flows(name, shares))
        return flows

    def _ceded_flows(self, name: str, shares: Mapping[Business, Amounts]) -> Iterator[CashFlows]:
        for source, share in shares.items():
            excess_rate = 0.0 if source.treaty else self.excess_rates.get(name, 0.0)
            for kind, paid in source.flows.items():
                weights = ceded(self.programme.treaties[name], kind, share, excess_rate)
                yield {ceded_kind: paid.scaled(weight) for ceded_kind, weight in weights.items() if weight}

    def tied(self, points: Points, unchanged: Points, slices: Mapping[str, Points]) -> Iterator[RunOff]:
        """The `points` under a scenario, given the same points `unchanged`.

        `slices` has the points of what each treaty takes by row, valued as its exact part was: without its terms.
        """
        gaps = {business: self._gaps(business, unchanged, slices) for business in self._gross}
        for (business, treaty), exact_flows in self._flows.items():
            nothing = RunOff(business, treaty=treaty)
            now = points.get((business, treaty), nothing)
            before = unchanged.get((business, treaty), nothing)
            if business == IN_FORCE and treaty and self._covers_some_years(treaty):
                yield now  # the exact cash flows do not tell the years of occurrence apart
                continue
            flows = exact_flows if now is before else merged([exact_flows, now.flows, scaled(before.flows, -1)])
            yield _with_gaps(replace(now, flows=flows), before, gaps[business].get(treaty, {}))

    def _covers_some_years(self, treaty: str) -> bool:
        return self.programme.treaties[treaty].ends_or_starts_after(self.programme.day)

    def _gaps(self, business: str, unchanged: Points, slices: Mapping[str, Points]) -> dict[str | None, Gaps]:
        """The gross one, and each treaty's part of it."""
        gross = _gap(self._gross[business], unchanged)
        by_row = {name: _gap(exact, slices[name]) for name, exact in self._by_row(business).items()}
        gaps: dict[str | None, Gaps] = {None: gross}
        for name, taken in self.programme.parts(business, gross, by_row).items():
            gaps[name] = {key: size for key, size in taken.items() if key not in _NEVER_CEDED}
        return gaps


def _gap(exact: Business, points: Points) -> Gaps:
    found = points.get((exact.name, None), RunOff(exact.name))
    of_losses = {shock: loss - found.losses.get(shock, NIL)[0] for shock, loss in exact.losses.items()}
    of_volumes = {name: exact.volumes.get(name, 0.0) - getattr(found.volumes, name)[0] for name in _MEASURES}
    return of_losses | of_volumes


def _with_gaps(now: RunOff, before: RunOff, gaps: Gaps) -> RunOff:
    shocks = dict.fromkeys([*now.losses, *(name for name in gaps if name not in _MEASURES)])
    losses = {
        shock: _with_gap(now.losses.get(shock, NIL), before.losses.get(shock, NIL)[0], gaps.get(shock, 0.0))
        for shock in shocks
    }
    volumes = {
        name: _with_gap(getattr(now.volumes, name), getattr(before.volumes, name)[0], gaps.get(name, 0.0))
        for name in _MEASURES
    }
    return replace(now, losses=losses, volumes=Volumes(**volumes))


def _with_gap(figures: Array, today: float, gap: Amounts) -> Array:
    """A figure of the points at each year-end, with the gap that it had to the exact one when it was `today`.

    The gap keeps its proportion. But a large one says little of a figure that grows, and does not grow with it.
    """
    if not today:
        return figures + gap * (np.arange(len(figures)) == 0)
    ratio = np.abs(figures / today)
    bound = _LARGEST_CORRECTION * abs(today)
    return np.asarray(figures + gap * np.minimum(ratio, 1) + np.clip(gap, -bound, bound) * np.maximum(ratio - 1, 0))
