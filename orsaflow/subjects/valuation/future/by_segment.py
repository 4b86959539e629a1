"""Some segments of the book, valued on their own model points."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from orsaflow.subjects.business import Scenario
from orsaflow.subjects.cash_flows import CashFlowKind, CashFlows, Payments, merged
from orsaflow.subjects.run_off import YEARS, RunOff, Sales
from orsaflow.subjects.valuation.bulk.totals import GROSS, IN_FORCE
from orsaflow.subjects.valuation.future.book import GroupedBook

_FIRST_MONTH = np.array([0.5 / 12])
_CEDED_AS = {
    CashFlowKind.PREMIUM: CashFlowKind.PREMIUM,
    CashFlowKind.COMMISSION: CashFlowKind.PREMIUM,
    CashFlowKind.DISABILITY: CashFlowKind.DISABILITY,
}
"""Each kind of ceded cash flow, and the gross one that it follows."""


class SegmentBook(GroupedBook):
    """The points of some segments. `exact` is still the whole book's, as it sets the price of an excess treaty."""

    @classmethod
    def of(cls, book: GroupedBook, segments: Collection[str]) -> SegmentBook:
        """An empty name stands for the rows that have no segment."""
        contracts = book.contracts[book.contracts["segment"].isin(segments)]
        claims = book.claims[book.claims["segment"].isin(segments)]
        return cls(book.assumptions, book.exact, contracts, claims, book.programme)

    def run_offs(self, sales: Sales) -> list[RunOff]:
        """The business in force at its exact gross best estimate, and the plan's renewals and new contracts."""
        return [*self._at_exact_values(), *self.planned(Scenario(), self.assumptions.curve, sales)]

    def _at_exact_values(self) -> Iterator[RunOff]:
        """The points leave out the benefits that are already due, and count the premiums that are already paid."""
        curve = self.assumptions.curve
        points = self._unchanged(frozenset())
        for business, exact in self._exact_values().items():
            gross = points.get((business, None), RunOff(business))
            value = exact - gross.best_estimate(curve)
            left_out = self._paid_in_advance(gross, value) if gross.volumes.annual_premium[0] else self._due(value)
            yield replace(gross, flows=merged([gross.flows, left_out]))
            for part in points.values():
                if part.name == business and part.treaty:
                    yield replace(part, flows=merged([part.flows, self._ceded(left_out, gross, part)]))

    def _exact_values(self) -> dict[str, float]:
        """The gross best estimate of each business in force."""
        values: dict[str, float] = {}
        for rows in (self.contracts[self.contracts["business"] == IN_FORCE], self.claims):
            gross = rows[rows["treaty"] == GROSS]
            values |= {str(business): float(own["value"].sum()) for business, own in gross.groupby("business")}
        return values

    def _due(self, value: float) -> CashFlows:
        """Benefits of some value, in the first month."""
        return {CashFlowKind.DISABILITY: Payments(_FIRST_MONTH, value / self.assumptions.curve.discount(_FIRST_MONTH))}

    def _paid_in_advance(self, gross: RunOff, value: float) -> CashFlows:
        """Premiums that will not come, less their commission. Each is missed in the year in which its cover ends."""
        curve = self.assumptions.curve
        in_force = gross.volumes.annual_premium * curve.discount(YEARS)
        ending = -np.diff(in_force) / in_force[0]
        times = YEARS[:-1] + 0.5
        net_of_commission = Payments(times, value * ending / curve.discount(times))
        commission = self._commission_in_advance()
        premiums = net_of_commission.scaled(1 / (1 - commission))
        return {CashFlowKind.PREMIUM: premiums, CashFlowKind.EXPENSE: premiums.scaled(-commission)}

    def _commission_in_advance(self) -> float:
        """Its mean rate on the premiums that are already paid. One that takes the whole premium leaves no value."""
        points = self.contracts[(self.contracts["business"] == IN_FORCE) & (self.contracts["treaty"] == GROSS)]
        terms = self.assumptions.terms
        by_segment = {name: terms.of(name or None).expenses.of_premiums for name in points["segment"].unique()}
        rates = points["segment"].map(by_segment)
        paid = (points["premium"] + points["waived_premium"]) * points["months_paid"] * (rates < 1)
        return float(np.average(rates, weights=paid)) if paid.sum() > 0 else 0.0

    def _ceded(self, left_out: CashFlows, gross: RunOff, part: RunOff) -> CashFlows:
        """A treaty takes the share of them that it takes of the points' premiums, or of their benefits."""
        curve = self.assumptions.curve
        ceded = {}
        for kind, follows in _CEDED_AS.items():
            whole = gross.best_estimate(curve, [follows])
            if whole and follows in left_out:
                ceded[kind] = left_out[follows].scaled(part.best_estimate(curve, [kind]) / whole)
        return ceded
