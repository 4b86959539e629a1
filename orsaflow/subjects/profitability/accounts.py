"""Each product's account in each year of the plan, with its capital at the year's end.

A product is treated as if it held risk-free assets equal to its provisions. It earns the forward rate on them and on
its cash flows, and the investments pay it that interest. No row is found as what the others leave.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from orsaflow.subjects.cash_flows import Heading
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.outlook.projection import PlanYear, in_plan_year
from orsaflow.subjects.outlook.results import YearResult, result_of
from orsaflow.subjects.profitability.allocation import Allocation
from orsaflow.subjects.profitability.products import INVESTMENTS, UNALLOCATED, Product, RowKind
from orsaflow.subjects.profitability.sharing import SharedObligations
from orsaflow.subjects.solvency.book import Book, Obligations
from orsaflow.subjects.solvency.position import Solvency

if TYPE_CHECKING:
    from orsaflow.subjects.outlook.settings import Plan


class SegmentResult(NamedTuple):
    """A row of `segment_results`. A cost is negative, and the items before `profit` add up to it."""

    segment: str
    year: int
    kind: RowKind
    premiums: float = 0.0
    claims: float = 0.0
    expenses: float = 0.0
    reinsurance: float = 0.0
    provisions: float = 0.0
    investment_and_other: float = 0.0
    tax: float = 0.0
    profit: float = 0.0
    capital: float = 0.0
    profit_from_rule_change: float = 0.0
    interest_rate_capital: float = 0.0


@dataclass(frozen=True, eq=False)
class YearEnd:
    """A position, with its obligations `shared` between the rows."""

    allocation: Allocation
    shared: SharedObligations

    @cached_property
    def books(self) -> dict[str, Book]:
        """Each row's business."""
        return self.shared.books(self.allocation.net)

    @cached_property
    def provisions(self) -> dict[str, float]:
        """Each row's best estimate and risk margin, less its recoverables."""
        allocation = self.allocation
        return {
            row: allocation.net_best_estimate(book) + allocation.risk_margin(book, row)
            for row, book in self.books.items()
        }

    def with_capital(self, result: SegmentResult) -> SegmentResult:
        """A row's result, with its part of the SCR."""
        book = self.books[result.segment]
        return result._replace(
            capital=self.allocation.capital(book, result.segment),
            interest_rate_capital=self.allocation.interest_rate_capital(book),
        )


@dataclass(frozen=True, eq=False)
class Year:
    """A year of the plan, from its `opening` to its `closing`, and the `whole` insurer's result in it.

    `on_old_rules` is the closing position under the rules of the opening one.
    """

    plan: Plan
    opening: YearEnd
    closing: YearEnd
    on_old_rules: YearEnd
    whole: YearResult
    return_on_assets: float

    @property
    def number(self) -> int:
        """From 1."""
        return self.whole.year

    @cached_property
    def tax_rate(self) -> float:
        """The insurer's tax for each 1 of its gain or loss in the year, held between nil and the rates of the study."""
        before_tax = self.whole.profit - self.whole.tax
        highest = max(self.plan.tax_rate, self.opening.allocation.insurer.tax_rate)
        return float(np.clip(-self.whole.tax / before_tax, 0.0, highest)) if before_tax else self.plan.tax_rate

    def acquisition_cost(self, row: str) -> float:
        """That of a row's sales, which is paid in mid-year."""
        sold = self.opening.shared.sold_in(row, self.number)
        return self.plan.acquisition_cost * sold.premiums_sold if sold else 0.0

    def paid_with_interest(self, book: Book) -> float:
        """The year's net payments of some business, at the year's end."""
        return book.net.paid_with_interest(self.number - 1, self.opening.shared.obligations.discount)

    def interest_from(self, share_of_year: float) -> float:
        """The forward rate from a time in the year to its end."""
        curve = self.opening.shared.obligations.curve
        then, end = curve.discount([self.number - 1 + share_of_year, self.number]).tolist()
        return float(then / end - 1)

    def result(self, row: str, kind: RowKind) -> SegmentResult:
        """A row's account."""
        book = self.opening.shared.bound_by(row, self.number)
        gross = book.gross.paid_in(self.number - 1)
        recovered = sum((sum(part.paid_in(self.number - 1).values()) for part in book.ceded.values()), 0.0)
        acquisition = self.acquisition_cost(row)

        on_cash = sum(gross.values()) - recovered - self.paid_with_interest(book)
        on_cash -= self.interest_from(0.5) * acquisition
        on_provisions = self.interest_from(0) * self.opening.provisions[row]
        before_tax = {
            "premiums": 0.0 - gross[Heading.PREMIUMS],
            "claims": 0.0 - gross[Heading.BENEFITS],
            "expenses": 0.0 - gross[Heading.EXPENSES] - acquisition,
            "reinsurance": recovered,
            "provisions": self.opening.provisions[row] - self.closing.provisions[row],
            "investment_and_other": on_cash + on_provisions + self._other_income(row),
        }
        gain = sum(before_tax.values())
        tax = -self.tax_rate * gain + (self._tax_on_no_gain if row == UNALLOCATED else 0.0)
        released = self.on_old_rules.provisions[row] - self.closing.provisions[row]
        result = SegmentResult(row, self.number, kind, **before_tax, tax=tax, profit=gain + tax)
        return self.closing.with_capital(result._replace(profit_from_rule_change=(1 - self.tax_rate) * released))

    def _other_income(self, row: str) -> float:
        """The investments earn the return on assets, and pay the forward rate on every liability."""
        if row == UNALLOCATED:
            return in_plan_year(self.plan.other_profit, self.number)
        if row != INVESTMENTS:
            return 0.0
        allocation = self.opening.allocation
        owed = allocation.position.liabilities
        provisions = owed.best_estimate + owed.risk_margin - owed.recoverables
        other_liabilities = allocation.insurer.other_liabilities(allocation.position.state)
        return self.return_on_assets - self.interest_from(0) * (provisions + other_liabilities)

    @property
    def _tax_on_no_gain(self) -> float:
        """A change in deferred tax that the year's gain does not explain."""
        return self.whole.tax + self.tax_rate * (self.whole.profit - self.whole.tax)


@dataclass(frozen=True, eq=False)
class PlanByProduct:
    """The `projection` of a `course` under a `plan`, without stress or management actions."""

    course: Course
    plan: Plan
    projection: Sequence[PlanYear]
    products: Sequence[Product]
    _shared: dict[Obligations, SharedObligations] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def years(self) -> list[Year]:
        """From 1."""
        years = []
        for before, year in pairwise(self.projection):
            opening = self._year_ends[before.year]
            closing = self._year_ends[year.year]
            on_old_rules = closing
            if year.solvency.rules.name != before.solvency.rules.name:
                on_old_rules = self._year_end(self.course.under_rules(year.solvency, before.solvency.rules))
            return_on_assets = year.solvency.assets - before.solvency.assets - sum(year.cash.values())
            years.append(Year(self.plan, opening, closing, on_old_rules, result_of(before, year), return_on_assets))
        return years

    def results(self) -> Iterator[SegmentResult]:
        """Each row's in each year. Year 0 has only the capital."""
        kinds = {product.name: product.kind for product in self.products}
        kinds |= {INVESTMENTS: RowKind.INVESTMENTS, UNALLOCATED: RowKind.UNALLOCATED}
        for row, kind in kinds.items():
            yield self._year_ends[0].with_capital(SegmentResult(row, 0, kind))
            yield from (year.result(row, kind) for year in self.years)

    @cached_property
    def _year_ends(self) -> list[YearEnd]:
        return [self._year_end(year.solvency) for year in self.projection]

    def _year_end(self, position: Solvency) -> YearEnd:
        """The obligations are shared again only where the curve has changed."""
        obligations = position.liabilities.net.obligations
        shared = self._shared.setdefault(obligations, SharedObligations(obligations, self.products))
        return YearEnd(Allocation(self.course.at(position.state.year, position.rules), position), shared)
