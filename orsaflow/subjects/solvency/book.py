"""An insurer's obligations at any year-end: gross, and each treaty's part."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from orsaflow.core.curve import Array, Curve
from orsaflow.subjects.business import CATASTROPHE
from orsaflow.subjects.cash_flows import CashFlowKind, Payments
from orsaflow.subjects.run_off import YEARS, Cohort, RunOff
from orsaflow.subjects.solvency.catastrophe import Catastrophes
from orsaflow.subjects.solvency.figures import TIMES, Figures
from orsaflow.subjects.solvency.reinsurance import with_profit_commissions
from orsaflow.subjects.treaties import Programme


@dataclass(frozen=True, eq=False)
class Book:
    """The `gross` figures, and by treaty the part that is `ceded`."""

    gross: Figures
    ceded: Mapping[str, Figures]

    @classmethod
    def of(cls, parts: Sequence[RunOff], treaties: Sequence[str]) -> Book:
        """That of some businesses and of the treaties' parts of them."""
        ceded = {name: Figures.of(part for part in parts if part.treaty == name) for name in treaties}
        return cls(Figures.of(part for part in parts if part.treaty is None), ceded)

    @cached_property
    def net(self) -> Figures:
        """The gross figures less every treaty's."""
        net = self.gross
        for part in self.ceded.values():
            net = net.plus(part, -1)
        return net

    def plus(self, other: Book, factor: float = 1.0) -> Book:
        """With a multiple of another book that has the same treaties."""
        ceded = {name: part.plus(other.ceded[name], factor) for name, part in self.ceded.items()}
        return Book(self.gross.plus(other.gross, factor), ceded)


@dataclass(frozen=True, eq=False)
class Obligations:
    """The run-off of the business `in_force`, and of the renewals and the new business that are `planned`.

    Premiums are measured on the obligations before any stress: `unstressed`.
    """

    in_force: Sequence[RunOff] = field(repr=False)
    planned: Sequence[RunOff] = field(repr=False)
    programme: Programme
    catastrophes: Catastrophes
    curve: Curve
    unstressed: Obligations | None = None
    _bound_by: dict[tuple[float, ...], Book] = field(default_factory=dict, init=False, repr=False)
    _books: dict[tuple[int, tuple[float, ...]], Book] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def discount(self) -> Array:
        """To today, from each of TIMES."""
        return self.curve.discount(TIMES)

    @cached_property
    def premiums(self) -> tuple[float, float]:
        """Today's annual premiums before any stress: of life and SLT health, and of NSLT health."""
        if self.unstressed:
            return self.unstressed.premiums
        volumes = Figures.of(part for part in self.in_force if part.treaty is None).volumes
        return float(volumes.annual_premium[0] - volumes.nslt_premium[0]), float(volumes.nslt_premium[0])

    def size(self, gross: Figures, year: int) -> Array:
        """The premiums at each year-end, as a share of today's. What the study only states follows them."""
        today = sum(self.premiums)
        if not today:
            return np.asarray(year == YEARS, dtype=float)
        return gross.volumes.annual_premium / today

    def premiums_sold(self, year: int) -> float:
        """The annual premiums of the contracts that the plan sells in a year, from 1."""
        return sum(part.premiums_sold for part in self.planned if part.cohort.written == year)

    def book(self, year: int, written: tuple[float, ...]) -> Book:
        """The business at a year-end, if nothing is written or renewed after so many years as `written` has.

        `written` is the share of each year's planned new business that was written.
        """
        if (year, written) not in self._books:
            book = self._bound(written)
            self._books[year, written] = book.plus(self._book_of(self._stated_catastrophes(book.gross, year)))
        return self._books[year, written]

    def by_business(self) -> dict[str, Book]:
        """Today's book, one business at a time."""
        parts = [*self._todays, *self._stated_catastrophes(self.book(0, ()).gross, 0)]
        names = dict.fromkeys(part.name for part in parts)
        return {name: self._book_of([part for part in parts if part.name == name]) for name in names}

    @property
    def parts_today(self) -> Sequence[RunOff]:
        """The businesses in force and the treaties' parts of them, with profit commissions and prices still owed."""
        return self._todays

    def _book_of(self, parts: Sequence[RunOff]) -> Book:
        return Book.of(parts, list(self.programme.treaties))

    def _complete(self, parts: Sequence[RunOff]) -> list[RunOff]:
        """One cohort, with its catastrophe losses and its profit commissions."""
        return with_profit_commissions(
            list(map(self.catastrophes.striking, parts)), self.programme.treaties, self.curve
        )

    @cached_property
    def _todays(self) -> list[RunOff]:
        """A price that is still owed for past claims is a premium that falls due at once."""
        prices = [
            RunOff("claims", {CashFlowKind.PREMIUM: Payments(np.zeros(1), np.array([-treaty.price]))}, treaty=name)
            for name, treaty in self.programme.treaties.items()
            if treaty.price
        ]
        return [*self._complete(self.in_force), *prices]

    @cached_property
    def _cohorts(self) -> dict[Cohort, Book]:
        by_cohort: dict[Cohort, list[RunOff]] = {}
        for part in self.planned:
            by_cohort.setdefault(part.cohort, []).append(part)
        return {cohort: self._book_of(self._complete(parts)) for cohort, parts in sorted(by_cohort.items())}

    def _bound(self, written: tuple[float, ...]) -> Book:
        """The business that is bound by the end of so many years."""
        if written in self._bound_by:
            return self._bound_by[written]
        if written:
            book = self._bound(written[:-1])
            for cohort, joining in self._cohorts.items():
                if cohort.bound == len(written):
                    book = book.plus(joining, written[cohort.written - 1] if cohort.written else 1.0)
        else:
            book = self._book_of(self._todays)
        self._bound_by[written] = book
        return book

    def _stated_catastrophes(self, gross: Figures, year: int) -> list[RunOff]:
        """The losses on accidental deaths and on buildings. Only a quota share of the whole book takes any."""
        size = self.size(gross, year)
        shares = {None: size} | {
            name: size * share * self.programme.covered(name, YEARS, 1)
            for name, share in self.programme.shares(CATASTROPHE).items()
        }
        return [
            RunOff(
                CATASTROPHE, {}, {shock: loss * share for shock, loss in self.catastrophes.stated.items()}, treaty=name
            )
            for name, share in shares.items()
        ]
