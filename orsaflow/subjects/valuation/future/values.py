"""The values of some contracts' model points at each later date: Σ over events and steps of expected × cost."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.valuation.bulk.model_points import VALUES
from orsaflow.subjects.valuation.bulk.totals import IN_FORCE
from orsaflow.subjects.valuation.future.batches import PointBatch
from orsaflow.subjects.valuation.future.costs import Cost, Event
from orsaflow.subjects.valuation.future.shocked import Shocked
from orsaflow.subjects.valuation.future.sides import Division, Side
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.later_dates import (
    Chain,
    Expected,
    LifeClaims,
    Outlook,
    Timeline,
    spared_since_date,
    struck_since_date,
)
from orsaflow.subjects.valuation.model.payments import CoverModule, Timing, discount_factors, expense_level
from orsaflow.subjects.valuation.model.premiums import cover_level

Prices = Mapping[Event, Array]
"""[part, step, point]: the discounted cost of each event. The parts are the points' modules and, where they have both,
the premiums, expenses and surrenders that the two share."""
Values = Array
"""[part, row, point]. Each date has three rows: for the contracts whose life is then active, for those whose life is
in claim, and for the benefits of those claims. A selective shock chooses among all the rows."""


class Projected:
    """The lives of a batch from a `start`, in months from today, on the best estimate and under each shock."""

    def __init__(self, batch: PointBatch, start: int, shocked: Shocked) -> None:
        last_year_end = -(start % 12) // batch.step
        dates = np.maximum(np.arange(last_year_end, batch.claim_steps + 1, 12 // batch.step), 0)
        self.timeline = Timeline(batch.lives, start, dates, batch.step, batch.incidence_level, batch.mortality_level)
        self.shocked = shocked
        self._claims: dict[int, LifeClaims] = {}
        self._outlooks: dict[int, Outlook] = {}
        self.expected = Expected(self._chain(0), self.timeline)

    def _chain(self, place: int) -> Chain:
        basis, claims, _ = self.shocked.rates[place]
        if claims not in self._claims:
            self._claims[claims] = LifeClaims.of(basis, self.shocked.tables(claims), self.timeline)
        return Chain(basis, self._claims[claims], self.timeline)

    def outlook(self, place: int = 0) -> Outlook:
        """From each date on, on one of the distinct sets of rates."""
        if place not in self._outlooks:
            chain = self._chain(place) if place else self.expected.chain
            self._outlooks[place] = self.expected.outlook(chain, self.shocked.rates[place].first_year_rise)
        return self._outlooks[place]


class ContractValues:
    """A batch's points as of `start` months from today.

    Their lives may have been `projected` from an earlier start, if no rate changes between the two. `price` multiplies
    their premiums, and the commission with them.
    """

    def __init__(
        self, batch: PointBatch, start: int, projected: Projected, curve: Curve, division: Division, price: float = 1.0
    ) -> None:
        self.batch = batch
        self.price = price
        self.start = start
        self.projected = projected
        self.timeline = projected.timeline
        self.curve = curve
        self.sides = division.sides(IN_FORCE, tuple(VALUES), batch.shares, batch.point)
        self._division = division
        self._best_estimates: dict[str | None, Values] = {}

        first_step = start // batch.step
        steps = first_step + self.timeline.claim_steps + 1
        self._during_step = discount_factors(curve, Timing.DURING_COVER, steps, batch.step)[first_step:]
        self._as_step_opens = discount_factors(curve, Timing.TODAY, steps, batch.step)[first_step:]
        self._date_of_row = np.concatenate([self.timeline.both_states, self.timeline.dates])
        self._contract_rows = len(self.timeline.both_states)
        self._parts: list[CoverModule | None] = [*batch.modules, None] if len(batch.modules) > 1 else [*batch.modules]

    @cached_property
    def costs(self) -> list[Cost]:
        """With the expenses for each contract at the prices of their own date and scenario."""
        steps = self.timeline.steps
        first_step = self.start // self.batch.step
        drift = expense_level(self.projected.shocked.basis, first_step + steps)[first_step:]
        drift = drift / expense_level(self.batch.basis, steps)

        def at_its_level(cost: Cost) -> Cost:
            if cost.is_overhead:
                return cost._replace(amounts=cost.amounts * drift)
            if cost.value == "premium_value" and self.price != 1:
                return cost._replace(amounts=cost.amounts * self.price)
            return cost

        return list(map(at_its_level, self.batch.costs))

    def discount(self, cost: Cost) -> Array:
        """To today, of a payment in each step."""
        factors = self._during_step if cost.timing is Timing.DURING_COVER else self._as_step_opens
        return factors[: len(cost.amounts)]

    def covered(self, side: Side, steps: int) -> Array:
        """The share of each step that lies in a side's years of occurrence."""
        return self._division.covered(side, self.start, steps, self.batch.step)

    def covered_in_year(self, side: Side, months: Array) -> Array:
        """The same of each year that opens so many months from the start."""
        if side.name is None:
            return np.ones_like(months)
        return self._division.programme.covered(side.name, (self.start + months) / 12, 1.0)

    def paid(self, cost: Cost, side: Side) -> Array:
        """[step, point]: one payment's expected amounts from the start, in so far as they fall in a side's years."""
        events = self.projected.expected.events
        if cost.event is Event.LAPSED_AT_ONCE:
            return np.zeros_like(cost.amounts)
        if cost.event is Event.YEARS_PAID:
            claims = self.projected.expected.chain.claims.new
            expected = (events.onsets * self._benefit(side)[:, None]) @ claims.outcomes.years_paid
        else:
            expected = getattr(events, cost.event)
        return np.asarray(expected[self.batch.life, 0].T * self._amounts(cost, side))

    def present_values(self) -> dict[str, Array]:
        """Each point's values today, by the names of the exact ones."""
        values = {name: np.zeros(self.batch.size) for name in VALUES}
        for cost in self.costs:
            if cost.value:
                values[cost.value] += self.discount(cost) @ self.paid(cost, self.sides[0])
        values["premium_value"] *= -1
        return values

    def best_estimate(self, side: Side) -> Values:
        """Before any shock."""
        if side.name not in self._best_estimates:
            self._best_estimates[side.name] = self.on_rates(0, side)
        return self._best_estimates[side.name]

    def on_rates(self, place: int, side: Side) -> Values:
        """On one of the distinct sets of rates."""
        return self._value(self.projected.outlook(place), side, self._all_prices[side.name])

    def of_costs(self, side: Side, chosen: Callable[[Cost], bool], factor: Array | None = None) -> Values:
        """The best estimate of some payments, with any `factor` by the steps since the date."""
        return self._value(self.projected.outlook(), side, self._prices(side, filter(chosen, self.costs)), factor)

    def after_catastrophe(self, basis: Basis, side: Side) -> Values:
        """After that of a basis."""
        outlook = self.projected.outlook()
        struck = struck_since_date(outlook.contracts, spared_since_date(basis, self.timeline), self.batch.step)
        return self._value(replace(outlook, contracts=struck), side, self._all_prices[side.name])

    def of_new_claim(self) -> Array:
        """[date, point]: the benefits of a claim that begins on each of the contracts' dates."""
        dates = self.timeline.contract_dates
        paid = self.projected.expected.chain.claims.new.outcomes.years_paid[
            :, np.minimum(dates, self.timeline.steps - 1)
        ]
        value = np.zeros((len(dates), self.batch.size))
        for cost in self.costs:
            if cost.kind is CashFlowKind.DISABILITY:
                value += self._product(paid, cost.amounts * self.discount(cost)[:, None])
        return np.asarray(value / self._as_step_opens[dates, None])

    def in_module(self, values: Values, module: CoverModule) -> Array:
        """[row, point]: a module's own benefits, and its share of the rest."""
        if None not in self._parts:
            return np.asarray(values[0])
        share = self._life_share if module is CoverModule.LIFE else 1 - self._life_share
        return np.asarray(values[self._parts.index(module)] + share * values[-1])

    @cached_property
    def _life_share(self) -> Array:
        """[row, point]. A valuation on a later date shares by the benefits that are then to come, so the odds of
        today's share move as those benefits do."""
        life, health, _ = self.of_contracts(self.best_estimate(self.sides[0]))
        life = self.by_date(life)
        health = self.by_date(health)
        today = self.batch.life_share
        for_life = today * np.divide(life, life[0], out=np.ones_like(life), where=life[0] > 0)
        for_health = (1 - today) * np.divide(health, health[0], out=np.ones_like(health), where=health[0] > 0)
        both = for_life + for_health
        share = np.divide(for_life, both, out=np.tile(today, (len(both), 1)), where=both > 1e-12)
        return np.asarray(share[np.searchsorted(self.timeline.dates, self._date_of_row)])

    def of_contracts(self, values: Values) -> Values:
        """Without the benefits of the claims that have begun."""
        return np.asarray(values * (np.arange(values.shape[1]) < self._contract_rows)[:, None])

    def by_date(self, by_row: Array) -> Array:
        """The sum of each date's rows, which are the first axis."""
        active, in_claim = np.split(by_row[: self._contract_rows], 2)
        total = by_row[self._contract_rows :].copy()
        total[: len(active)] += active + in_claim
        return total

    def _benefit(self, side: Side) -> Array:
        """[life, step of onset]: the benefit that a side pays on a new claim, for each 1 that is insured today."""
        basis = self.batch.basis
        month = np.arange(self.timeline.steps) * basis.step
        level = cover_level(basis.terms, month + basis.step / 2) * basis.rates.degree_of_benefit[0]
        return np.asarray(level * (month >= self.batch.first_covered[:, None]) * self.covered(side, len(month)))

    def _amounts(self, cost: Cost, side: Side) -> Array:
        """A claim's benefits belong to the year of its onset, and any other payment to its own."""
        if cost.event is Event.YEARS_PAID or side.name is None:
            return cost.amounts
        return cost.amounts * self.covered(side, len(cost.amounts))[:, None]

    def _prices(self, side: Side, costs: Iterable[Cost]) -> Prices:
        prices: dict[Event, Array] = {}
        for cost in costs:
            weight = side.weight(cost.kind, cost.value)
            if np.any(weight):
                price = prices.setdefault(cost.event, np.zeros((len(self._parts), *cost.amounts.shape)))
                part = self._parts.index(cost.module) if None in self._parts else 0
                price[part] += self._amounts(cost, side) * self.discount(cost)[:, None] * weight
        return prices

    @cached_property
    def _all_prices(self) -> dict[str | None, Prices]:
        on_the_way = [cost for cost in self.costs if cost.event is not Event.LAPSED_AT_ONCE]
        return {side.name: self._prices(side, on_the_way) for side in self.sides}

    def _expected(self, outlook: Outlook, side: Side, event: Event) -> Array:
        """[life, row, step], for the contracts' rows, and for the claims' too if the event is theirs."""
        if event is Event.YEARS_PAID:
            benefit = self._benefit(side)
            on_begun = outlook.years_paid_on_begun(benefit, self.timeline.ahead)
            return np.concatenate([outlook.years_paid_after(benefit), on_begun], axis=1)
        if event is Event.LAPSED_AT_ONCE:
            on_the_date = np.arange(self.timeline.steps) == self.timeline.both_states[:, None]
            return np.asarray(outlook.contracts.in_force[:, :, :-1] * on_the_date * self.timeline.under_cover[:, None])
        return np.asarray(getattr(outlook.contracts, event))

    def _value(self, outlook: Outlook, side: Side, prices: Prices, factor: Array | None = None) -> Values:
        values = np.zeros((len(self._parts), len(self._date_of_row), self.batch.size))
        for event, price in prices.items():
            expected = self._expected(outlook, side, event)
            _, rows, steps = expected.shape
            if factor is not None:
                expected = expected * factor[np.maximum(np.arange(steps) - self._date_of_row[:rows, None], 0)]
            values[:, :rows] += self._product(expected, price)
        values /= self._as_step_opens[self._date_of_row, None]
        return values

    def _product(self, expected: Array, prices: Array) -> Array:
        """Each life's events times the prices of its own points."""
        product = np.empty((*prices.shape[:-2], expected.shape[1], self.batch.size))
        for life, (first, end) in enumerate(pairwise(self.batch.edges)):
            np.matmul(expected[life], prices[..., first:end], out=product[..., first:end])
        return product
