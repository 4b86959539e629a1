"""The cash flows of some contracts' model points, and their losses and volumes at each later year-end.

A value is an array by module, state, date and point. The three states are the contracts whose life is active on the
date, those whose life is in claim, and the benefits of those claims. A selective shock chooses among all of them.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.cash_flows import CashFlowKind, Payments, merged
from orsaflow.subjects.run_off import Cohort, RunOff, Volumes, by_year_end
from orsaflow.subjects.treaties import gross_and_ceded_losses
from orsaflow.subjects.valuation.bulk.model_points import VALUES
from orsaflow.subjects.valuation.bulk.totals import IN_FORCE
from orsaflow.subjects.valuation.future.batches import PointBatch
from orsaflow.subjects.valuation.future.costs import Cost, Event
from orsaflow.subjects.valuation.future.shocked import Shocked
from orsaflow.subjects.valuation.future.sides import Division, Side, by_month
from orsaflow.subjects.valuation.model import sums_at_risk
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.claim_cohorts import NewClaimTables
from orsaflow.subjects.valuation.model.later_dates import (
    Chain,
    Events,
    Expected,
    LifeClaims,
    Outlook,
    Timeline,
    spared_since_date,
    struck_since_date,
)
from orsaflow.subjects.valuation.model.payments import discount_factors, expense_level, expense_shock
from orsaflow.subjects.valuation.model.premiums import cover_level
from orsaflow.subjects.valuation.model.shocks import Shock

_ACTIVE, _IN_CLAIM, _BEGUN = range(3)
Prices = Mapping[Event, Array]
"""[module, step, point]: the discounted cost of each event."""


class Projected:
    """The lives of a batch from a `start`, in months from today, on the best estimate and under each shock."""

    def __init__(
        self, batch: PointBatch, start: int, shocked: Shocked, tables: Callable[[int], NewClaimTables]
    ) -> None:
        step = shocked.basis.step
        first_year_end = -(start % 12) // step
        dates = np.maximum(np.arange(first_year_end, batch.claim_steps + 1, 12 // step), 0)
        self.timeline = Timeline(batch.lives, start, dates, step)
        self.shocked = shocked
        self._tables = tables
        self._claims: dict[int, LifeClaims] = {}
        self._outlooks: dict[int, Outlook] = {}
        self.expected = Expected(self._chain(0), self.timeline)

    def _chain(self, place: int) -> Chain:
        basis, claims, _ = self.shocked.rates[place]
        if claims not in self._claims:
            self._claims[claims] = LifeClaims.of(basis, self._tables(claims), self.timeline)
        return Chain(basis, self._claims[claims], self.timeline)

    def outlook(self, place: int = 0) -> Outlook:
        """From each date on, on one of the distinct sets of rates."""
        if place not in self._outlooks:
            chain = self._chain(place) if place else self.expected.chain
            self._outlooks[place] = self.expected.outlook(chain, self.shocked.rates[place].first_year_rise)
        return self._outlooks[place]


@dataclass(frozen=True, eq=False)
class ContractValues:
    """A batch's points as of `start` months from today. Their lives may have been `projected` from an earlier start,
    if no rate changes between the two."""

    batch: PointBatch
    start: int
    projected: Projected
    curve: Curve
    division: Division

    def run_offs(self, cohort: Cohort, multiple: float = 1.0) -> list[RunOff]:
        """Gross, and as each treaty takes it."""
        first_year = self.start // 12

        def by_year(figures: Array) -> Array:
            """Nothing is on the balance sheet before it is bound."""
            spread = by_year_end(multiple * figures, first_year)
            spread[: cohort.bound] = 0.0
            return spread

        losses = {name: self._losses(name, shock) for name, shock in self.projected.shocked.shocks.items()}
        parts = []
        for side in self._sides:
            flows = {kind: paid.scaled(multiple) for kind, paid in self._cash_flows(side, cohort).items()}
            own_losses = {name: by_year(by_side[side.name]) for name, by_side in losses.items() if by_side}
            volumes = Volumes(**{name: by_year(size) for name, size in self._volumes(side).items()} if losses else {})
            parts.append(RunOff(IN_FORCE, flows, own_losses, volumes, side.name, cohort))
        return parts

    def present_values(self) -> dict[str, Array]:
        """Each point's values at its start, by the names of the exact ones."""
        values = {name: np.zeros(self.batch.size) for name in VALUES}
        for cost in self._costs:
            if cost.value:
                values[cost.value] += self._discount(cost) @ self._paid(cost, self._sides[0])
        values["premium_value"] *= -1
        return values

    @property
    def _timeline(self) -> Timeline:
        return self.projected.timeline

    @cached_property
    def _sides(self) -> list[Side]:
        return self.division.sides(IN_FORCE, tuple(VALUES), self.batch.shares, self.batch.point)

    @cached_property
    def _costs(self) -> list[Cost]:
        """With the expenses for each contract at the prices of their own date and scenario."""
        steps = self._timeline.steps
        first_step = self.start // self.batch.step
        drift = expense_level(self.projected.shocked.basis, first_step + steps)[first_step:]
        drift = drift / expense_level(self.batch.basis, steps)
        return [cost._replace(amounts=cost.amounts * drift) if cost.is_overhead else cost for cost in self.batch.costs]

    def _discount(self, cost: Cost) -> Array:
        first_step = self.start // self.batch.step
        return discount_factors(self.curve, cost.timing, first_step + len(cost.amounts), self.batch.step)[first_step:]

    def _covered(self, side: Side, steps: int) -> Array:
        return self.division.covered(side, self.start, steps, self.batch.step)

    def _benefit(self, side: Side) -> Array:
        """[life, step of onset]: the benefit that a side pays on a new claim, for each 1 that is insured today."""
        basis = self.batch.basis
        month = np.arange(self._timeline.steps) * basis.step
        level = cover_level(basis.terms, month + basis.step / 2) * basis.rates.degree_of_benefit[0]
        return np.asarray(level * (month >= self.batch.first_covered[:, None]) * self._covered(side, len(month)))

    def _amounts(self, cost: Cost, side: Side) -> Array:
        """A claim's benefits belong to the year of its onset, and any other payment to its own."""
        if cost.event is Event.YEARS_PAID or side.name is None:
            return cost.amounts
        return cost.amounts * self._covered(side, len(cost.amounts))[:, None]

    # Cash flows

    def _paid(self, cost: Cost, side: Side) -> Array:
        """[step, point]: one payment's expected amounts, in so far as they fall in a side's years."""
        events = self.projected.expected.events
        if cost.event is Event.LAPSED_AT_ONCE:
            return np.zeros_like(cost.amounts)
        if cost.event is Event.YEARS_PAID:
            claims = self.projected.expected.chain.claims.new
            expected = (events.onsets * self._benefit(side)[:, None]) @ claims.outcomes.years_paid
        else:
            expected = getattr(events, cost.event)
        return np.asarray(expected[self.batch.life, 0].T * self._amounts(cost, side))

    def _cash_flows(self, side: Side, cohort: Cohort) -> dict[CashFlowKind, Payments]:
        flows = []
        for cost in self._costs:
            paid = self._paid(cost, side)
            if cohort.bound and cost.value == "premium_value":
                paid = self._in_advance(paid, self._discount(cost))
            for kind, weight in side.takes(cost.kind, cost.value).items():
                flows.append({kind: by_month((paid * weight).sum(axis=1), cost.timing, self.start, self.batch.step)})
        return merged(flows)

    def _in_advance(self, premiums: Array, discount: Array) -> Array:
        """Each instalment falls in the first step that it pays for, and has the same value."""
        frequency = self.batch.basis.terms.premium_frequency
        steps_paid = 12 // frequency // self.batch.step if frequency else 0
        if steps_paid < 2:
            return premiums
        step = np.arange(len(premiums))[:, None]
        first = self.batch.first_covered[self.batch.life] // self.batch.step
        due = np.maximum(step - (step - first) % steps_paid, 0)
        instalments = np.zeros_like(premiums)
        np.add.at(instalments, (due, np.arange(self.batch.size)), premiums * discount[:, None] / discount[due])
        return instalments

    # Values at each date

    def _prices(self, side: Side, costs: Sequence[Cost]) -> Prices:
        prices: dict[Event, Array] = {}
        for cost in costs:
            weight = self.batch.module_shares(cost.module) * side.weight(cost.kind, cost.value)
            if weight.any():
                price = self._amounts(cost, side) * self._discount(cost)[:, None] * weight[:, None, :]
                prices[cost.event] = prices[cost.event] + price if cost.event in prices else price
        return prices

    @cached_property
    def _all_prices(self) -> dict[str | None, Prices]:
        on_the_way = [cost for cost in self._costs if cost.event is not Event.LAPSED_AT_ONCE]
        return {side.name: self._prices(side, on_the_way) for side in self._sides}

    def _events(self, outlook: Outlook, side: Side, wanted: Prices) -> list[dict[Event, Array]]:
        """The events that have a price, for each of the three states."""
        benefit = self._benefit(side)

        def of_contracts(events: Events, event: Event) -> Array:
            if event is Event.YEARS_PAID:
                return outlook.years_paid_after(events, benefit)
            if event is Event.LAPSED_AT_ONCE:
                on_the_date = self._timeline.since_date[: events.in_force.shape[1], : self._timeline.steps] == 0
                return np.asarray(events.in_force[:, :, :-1] * on_the_date)
            return np.asarray(getattr(events, event))

        states = [{event: of_contracts(each, event) for event in wanted} for each in (outlook.active, outlook.in_claim)]
        if Event.YEARS_PAID in wanted:
            states.append({Event.YEARS_PAID: outlook.years_paid_on_begun(benefit, self._timeline.ahead)})
        return states

    def _value(self, states: Sequence[Mapping[Event, Array]], prices: Prices) -> Array:
        """Σ over the events and the steps of expected × price, as of each date."""
        dates = self._timeline.dates
        values = np.zeros((len(self.batch.modules), 3, len(dates), self.batch.size))
        for state, events in enumerate(states):
            for event, expected in events.items():
                self._add_product(values[:, state, : expected.shape[1]], expected, prices[event])
        return np.asarray(values / self.curve.discount((self.start + dates * self.batch.step) / 12)[:, None])

    def _add_product(self, values: Array, expected: Array, prices: Array) -> None:
        for life, (first, end) in enumerate(pairwise(self.batch.edges)):
            values[:, :, first:end] += expected[life] @ prices[:, :, first:end]

    @cached_property
    def _values(self) -> dict[tuple[int, str | None], Array]:
        return {}

    def _on_rates(self, place: int, side: Side) -> Array:
        """The values on one of the distinct sets of rates."""
        if (place, side.name) not in self._values:
            prices = self._all_prices[side.name]
            events = self._events(self.projected.outlook(place), side, prices)
            self._values[place, side.name] = self._value(events, prices)
        return self._values[place, side.name]

    def _of_costs(self, side: Side, chosen: Callable[[Cost], bool], factor: Array | None = None) -> Array:
        """The best estimate's values of some payments, with any factor by the steps since the date."""
        prices = self._prices(side, [cost for cost in self._costs if chosen(cost)])
        states = self._events(self.projected.outlook(), side, prices)
        if factor is not None:
            by_date = factor[np.maximum(self._timeline.since_date, 0)]
            states = [
                {event: each * by_date[: each.shape[1], : each.shape[2]] for event, each in events.items()}
                for events in states
            ]
        return self._value(states, prices)

    # Losses

    @cached_property
    def _rises(self) -> dict[object, Array]:
        return {}

    def _rise(self, name: str, shock: Shock, side: Side) -> Array:
        """What a shock on each date adds to the values. Life and health often have the same shock."""
        basis = shock.basis
        place = self.projected.shocked.rates_of[name]
        sizes = basis.lapsed_today, basis.expense_rise, basis.expense_inflation, basis.revision, basis.catastrophe
        if (place, sizes, side.name) not in self._rises:
            self._rises[place, sizes, side.name] = self._new_rise(place, shock, side)
        return self._rises[place, sizes, side.name]

    def _new_rise(self, place: int, shock: Shock, side: Side) -> Array:
        basis = shock.basis
        before = self._on_rates(0, side)
        if basis.lapsed_today:
            rise = self._of_costs(side, lambda cost: cost.event is Event.LAPSED_AT_ONCE) - before
            rise[:, _BEGUN] = 0.0
            return basis.lapsed_today * rise
        if basis.expense_rise or basis.expense_inflation:
            more = expense_shock(basis, self._timeline.claim_steps)[:, 0] - 1
            inflating = self._of_costs(side, lambda c: c.kind is CashFlowKind.EXPENSE and not c.is_commission, more)
            return inflating + basis.expense_rise * self._of_costs(side, lambda cost: cost.is_commission)
        if basis.revision:
            return basis.revision * self._of_costs(side, lambda cost: cost.event is Event.YEARS_PAID)
        if basis.catastrophe:
            return self._after_catastrophe(shock, side) - before
        return self._on_rates(place, side) - before

    def _after_catastrophe(self, shock: Shock, side: Side) -> Array:
        """It strikes life business alone, so the disability benefits stay as they are."""
        outlook = self.projected.outlook()
        spared = spared_since_date(shock.basis, self._timeline)
        active = struck_since_date(outlook.active, spared, self.batch.step)
        in_claim = struck_since_date(outlook.in_claim, spared, self.batch.step)
        prices: Prices = {
            event: price for event, price in self._all_prices[side.name].items() if event is not Event.YEARS_PAID
        }
        return self._value(self._events(Outlook(active, in_claim, outlook.begun, outlook.claims), side, prices), prices)

    def _losses(self, name: str, shock: Shock) -> dict[str | None, Array]:
        """At each date, by side. There are none in a module in which the batch has nothing."""
        if shock.module not in self.batch.modules:
            return {}
        module = self.batch.modules.index(shock.module)
        whole, *treaties = self._sides
        ceded = {str(side.name): self._rise(name, shock, side)[module] for side in treaties}
        gross = self._rise(name, shock, whole)[module]
        return gross_and_ceded_losses(gross, ceded, lambda rise: shock.loss(rise).sum(axis=(0, 2)))

    # Volumes

    @cached_property
    def _in_force(self) -> Array:
        """[date, point], after any mass lapse of the scenario on that date."""
        events = self.projected.expected.events
        dates = self._timeline.contract_dates
        in_force = events.in_force[:, 0].copy()
        if events.mass_lapses.ndim:
            in_force[:, :-1] -= events.mass_lapses[:, 0]
        return np.asarray(in_force[self.batch.life][:, dates].T * self.batch.is_in_force(dates))

    @cached_property
    def _capital_at_risk(self) -> Array:
        """[date, point], for one contract whose life is active."""
        dates = self._timeline.contract_dates
        whole = self._sides[0]
        new_claim = np.zeros((1, len(dates), self.batch.size))
        for cost in self._costs:
            if cost.kind is CashFlowKind.DISABILITY:
                claims = self.projected.expected.chain.claims.new
                paid = claims.outcomes.years_paid[:, np.minimum(dates, self._timeline.steps - 1)]
                self._add_product(new_claim, paid, (cost.amounts * self._discount(cost)[:, None])[None])
        month = (dates[:, None] * self.batch.step).astype(float)
        level = cover_level(self.batch.basis.terms, month)
        new_claim = new_claim[0] * level / self.curve.discount((self.start + month) / 12)
        of_contracts = self._on_rates(0, whole)[:, [_ACTIVE, _IN_CLAIM], : len(dates)].sum(axis=(0, 1))
        best_estimate = np.divide(
            of_contracts, self._in_force, out=np.zeros_like(of_contracts), where=self._in_force > 0
        )
        return sums_at_risk.capital_at_risk(self.batch.insured, new_claim, best_estimate, month, level)

    def _volumes(self, side: Side) -> dict[str, Array]:
        dates = self._timeline.contract_dates
        month = (dates[:, None] * self.batch.step).astype(float)
        in_force = self._in_force * self._covered(side, dates[-1] + 1)[dates, None]
        benefits = in_force * self.batch.insured.disability * cover_level(self.batch.basis.terms, month)
        benefits = benefits * side.share("health_value")
        share_at_risk = np.where(
            self.batch.insured.disability > 0, side.share("health_value"), side.share("life_value")
        )
        volumes = {
            "disability_one_year": benefits,
            "disability_permanent": benefits * self.batch.value_if_disabled_for_good(self.start, dates, self.curve),
            "capital_at_risk": in_force * self._capital_at_risk * share_at_risk,
        }
        if side.name is None:
            volumes["annual_premium"] = in_force * self.batch.annual_premium(dates)
        return {name: size.sum(axis=1) for name, size in volumes.items()}
