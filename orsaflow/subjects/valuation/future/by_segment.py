"""Some segments of the book, valued on their own model points."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from orsaflow.subjects.business import Scenario
from orsaflow.subjects.cash_flows import CashFlowKind, Payments, merged
from orsaflow.subjects.run_off import YEARS, RunOff, Sales
from orsaflow.subjects.valuation.bulk.totals import GROSS, IN_FORCE
from orsaflow.subjects.valuation.future.book import GroupedBook

_FIRST_MONTH = np.array([0.5 / 12])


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
            kind, left_out = self._left_out(gross, exact - gross.best_estimate(curve))
            yield replace(gross, flows=merged([gross.flows, {kind: left_out}]))

            of_kind = gross.best_estimate(curve, [kind])
            for part in points.values():
                if part.name == business and part.treaty:
                    share = part.best_estimate(curve, [kind]) / of_kind if of_kind else 0.0
                    yield replace(part, flows=merged([part.flows, {kind: left_out.scaled(share)}]))

    def _exact_values(self) -> dict[str, float]:
        """The gross best estimate of each business in force."""
        values = {}
        for rows in (self.contracts[self.contracts["business"] == IN_FORCE], self.claims):
            gross = rows[rows["treaty"] == GROSS]
            values |= {str(business): float(own["value"].sum()) for business, own in gross.groupby("business")}
        return values

    def _left_out(self, gross: RunOff, value: float) -> tuple[CashFlowKind, Payments]:
        """Cash flows of some value. A premium that is paid in advance is missed in the year in which its cover ends."""
        curve = self.assumptions.curve
        premiums = gross.volumes.annual_premium * curve.discount(YEARS)
        if not premiums[0]:
            return CashFlowKind.DISABILITY, Payments(_FIRST_MONTH, value / curve.discount(_FIRST_MONTH))
        ending = -np.diff(premiums) / premiums[0]
        times = YEARS[:-1] + 0.5
        return CashFlowKind.PREMIUM, Payments(times, value * ending / curve.discount(times))
