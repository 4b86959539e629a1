"""The SCR and the technical provisions of one year-end, allocated to any part of the business.

The whole insurer fixes every derivative, so the parts of a book add up to the book. The risk margin is allocated as
the SCR is, in each year of the run-off.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.subjects.assets.default import Counterparty
from orsaflow.subjects.profitability.counterparties import Cessions, DefaultRisk
from orsaflow.subjects.profitability.euler import BasicScr, Underwriting
from orsaflow.subjects.profitability.operational import OperationalRisk
from orsaflow.subjects.profitability.products import INVESTMENTS, UNALLOCATED
from orsaflow.subjects.solvency.book import Book
from orsaflow.subjects.solvency.capital import cost_of_capital
from orsaflow.subjects.solvency.figures import STEPS
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.market import supplied_market
from orsaflow.subjects.solvency.net import Net
from orsaflow.subjects.solvency.position import Solvency, reference_adjustments
from orsaflow.subjects.solvency.standard_formula import INTEREST, Supplied, operational_risk


@dataclass(frozen=True, eq=False)
class Requirement:
    """The basic SCR and operational risk at each year-end from one on. Without `default`, that charge is supplied."""

    net: Net
    supplied: Supplied
    default: DefaultRisk | None

    @cached_property
    def basic(self) -> BasicScr:
        """The formula, with its derivatives."""
        return BasicScr(self.net.figures, self.supplied, self.net.rules)

    def of(self, book: Book, row: str | None = None) -> Array:
        """The part of some business, without its interest risk. Two of the rows also bear what no business does."""
        basic = self.basic
        in_basic = self._underwriting.of(book.net)
        operational = self._operational.of(book.gross)
        if self.default:
            in_basic += basic.part_of("default") * self.default.share_of(book)
        if row == INVESTMENTS:
            in_basic += basic.part_of("market")
            in_basic += basic.part_of("default") * self.default.share_of_holdings if self.default else 0.0
        if row == UNALLOCATED:
            in_basic += basic.adjustments + basic.part_of("non_life") + basic.part_of("intangibles")
            in_basic += 0.0 if self.default else basic.part_of("default")
            operational += self._operational.on_stated_premiums + self._booked_on_operational
        return np.asarray(self.for_each_of_basic * in_basic + operational)

    @property
    def for_each_of_basic(self) -> Array:
        """What 1 more of the basic SCR adds, with any operational risk that follows it."""
        return 1 + self._operational.on_basic_scr

    @cached_property
    def _underwriting(self) -> Underwriting:
        return Underwriting(self.basic, self.net.book.net, self.net.nslt, self.net.year)

    @cached_property
    def _operational(self) -> OperationalRisk:
        return OperationalRisk(self.net, self.basic.modules["bscr"])

    @property
    def _booked_on_operational(self) -> Array:
        modules = self.basic.modules
        return np.asarray(modules["operational"] - operational_risk(modules["bscr"], self.net.figures, self.net.rules))


@dataclass(frozen=True, eq=False)
class Allocation:
    """A `position`, and the `insurer` on the curve of its year-end."""

    insurer: Insurer
    position: Solvency

    @property
    def net(self) -> Net:
        """The whole insurer's figures."""
        return self.position.liabilities.net

    def capital(self, book: Book, row: str | None = None) -> float:
        """The part of the SCR that some business bears. The tax adjustment lowers every part in one proportion."""
        capital = self._after_tax * float(self._scr.of(book, row)[0])
        if row == INVESTMENTS:
            return capital - self.interest_rate_capital(self.net.book)
        return capital + self.interest_rate_capital(book)

    def interest_rate_capital(self, book: Book) -> float:
        """That part of it which is the rise in its net best estimate under the worse shock to rates."""
        net = self.net
        supplied = supplied_market(self.insurer.settings)
        if self.position.portfolio is None or supplied.keys() & {"total", *INTEREST}:
            return 0.0
        losses = self.insurer.interest_losses(book.net.cash.total[STEPS * net.year :], net.year, net.rules)
        scr = self._scr
        in_basic = sum(scr.basic.slope(f"market.{shock.replace('_', '.')}") * loss for shock, loss in losses.items())
        return self._after_tax * float((scr.for_each_of_basic * in_basic)[0])

    def risk_margin(self, book: Book, row: str | None = None) -> float:
        """The cost of holding its part of the reference undertaking's SCR."""
        margin = self._cost_of(self._reference_scr.of(book, row))
        if row == UNALLOCATED and "risk_margin" in self.position.supplied.booked:
            liabilities = self.position.liabilities
            return margin + liabilities.risk_margin - self._cost_of(liabilities.reference_scr)
        return margin

    def net_best_estimate(self, book: Book) -> float:
        """Its best estimate, less its recoverables."""
        gross = book.gross.provisions(self.net.obligations.discount)[self.net.year]
        return float(gross - self._cessions.recoverables(book))

    def _cost_of(self, scr: Array) -> float:
        basic_curve = self.insurer.basic_curve.forward(self.net.year)
        return float(cost_of_capital(scr, basic_curve, self.net.rules.risk_margin).sum())

    @cached_property
    def _after_tax(self) -> float:
        modules = self.position.modules
        before_tax = modules["bscr"] + modules["operational"]
        return modules["scr"] / before_tax if before_tax else 1.0

    @cached_property
    def _cessions(self) -> Cessions:
        return Cessions(self.net)

    @cached_property
    def _banks(self) -> list[Counterparty]:
        portfolio = self.position.portfolio
        return portfolio.banks(self.net.rules) if portfolio else []

    @cached_property
    def _on_receivables(self) -> float:
        portfolio = self.position.portfolio
        return sum(portfolio.receivable_losses(self.net.rules).values()) if portfolio else 0.0

    @property
    def _is_default_supplied(self) -> bool:
        return self.insurer.settings.default is not None

    @cached_property
    def _scr(self) -> Requirement:
        default = DefaultRisk(self._cessions, self._banks, np.array([self._on_receivables]))
        return Requirement(self.net, self.position.supplied, None if self._is_default_supplied else default)

    @cached_property
    def _reference_scr(self) -> Requirement:
        """That of the undertaking that takes the business over: no market risk, cash at banks or tax adjustment."""
        net = self.net
        position = self.position
        charges = self.insurer.reference_default(position.state, net, position.supplied.default, net.rules)
        supplied = Supplied(default=charges, booked=reference_adjustments(net, position.supplied.booked))
        if self._is_default_supplied:
            return Requirement(net, supplied, None)
        years_at_risk = np.flatnonzero(charges).max(initial=0) + 1
        receivables = net.later_receivables(self._on_receivables)[:years_at_risk]
        return Requirement(net, supplied, DefaultRisk(self._cessions, [], receivables))
