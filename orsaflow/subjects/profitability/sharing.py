"""The insurer's obligations, shared between the products.

Each product has its own cash flows, losses and volumes. Their sum differs a little from the figures of the whole book,
which are tied to the exact valuation and rest on other model points. That gap is shared by the size of each product's
own figure, within one business, treaty, cohort and year.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.subjects.cash_flows import CashFlowKind, Payments
from orsaflow.subjects.profitability.products import INVESTMENTS, UNALLOCATED, Product
from orsaflow.subjects.run_off import NIL, Cohort, RunOff, Volumes, combined
from orsaflow.subjects.solvency.book import Book, Obligations
from orsaflow.subjects.solvency.figures import STEPS, TIMES, Figures
from orsaflow.subjects.solvency.net import Net
from orsaflow.subjects.solvency.reinsurance import with_profit_commissions

_YEAR_OF_STEP = np.arange(len(TIMES)) // STEPS


class Joining(NamedTuple):
    """Some business that joins the balance sheet, and the annual premiums that bear a cost of acquisition."""

    book: Book
    premiums_sold: float


class _Entry(NamedTuple):
    """The year-end by which some business is bound, and whether it was first sold in that year."""

    year: int
    is_sale: bool


@dataclass(frozen=True, eq=False)
class SharedObligations:
    """Some `obligations` by row: each of the `products`, the investments, which have none, and what is unallocated."""

    obligations: Obligations
    products: Sequence[Product]

    @property
    def rows(self) -> list[str]:
        """Their names."""
        return [*(product.name for product in self.products), INVESTMENTS, UNALLOCATED]

    def bound_by(self, row: str, year: int) -> Book:
        """A row's business that is bound by a year-end."""
        book = self._book_of([])
        for entry, joining in self._joining[row].items():
            if entry.year <= year:
                book = book.plus(joining.book)
        return book

    def sold_in(self, row: str, year: int) -> Joining | None:
        """A row's new contracts of a year, from 1, as far as they are bound by its end."""
        return self._joining[row].get(_Entry(year, is_sale=True))

    def renewed_in(self, row: str, year: int) -> Joining | None:
        """Its other cover that becomes bound in that year."""
        return self._joining[row].get(_Entry(year, is_sale=False))

    def books(self, net: Net) -> dict[str, Book]:
        """Each row's at the year-end of some figures. The catastrophes that the study states belong to no product."""
        books = {row: self.bound_by(row, net.year) for row in self.rows}

        def stated(whole: Figures, rows: Sequence[Figures]) -> Figures:
            losses = {
                shock: whole.losses.get(shock, NIL) - sum(row.losses.get(shock, NIL) for row in rows)
                for shock in self.obligations.catastrophes.stated
            }
            return Figures(losses=losses)

        gross = stated(net.book.gross, [book.gross for book in books.values()])
        ceded = {
            name: stated(part, [book.ceded[name] for book in books.values()]) for name, part in net.book.ceded.items()
        }
        return books | {UNALLOCATED: books[UNALLOCATED].plus(Book(gross, ceded))}

    def _book_of(self, parts: Sequence[RunOff]) -> Book:
        return Book.of(parts, list(self.obligations.programme.treaties))

    @cached_property
    def _joining(self) -> dict[str, dict[_Entry, Joining]]:
        by_row: dict[str, dict[_Entry, Joining]] = {row: {} for row in self.rows}
        for row, part in self._shared_parts():
            entry = _Entry(part.cohort.bound, is_sale=0 < part.cohort.written == part.cohort.bound)
            book, premiums_sold = by_row[row].get(entry) or Joining(self._book_of([]), 0.0)
            by_row[row][entry] = Joining(book.plus(self._book_of([part])), premiums_sold + part.premiums_sold)
        return by_row

    def _shared_parts(self) -> Iterator[tuple[str, RunOff]]:
        """Each with its row. A provision that is booked by judgement belongs to no product."""
        striking = self.obligations.catastrophes.striking
        own = {product.name: {part.key: striking(part) for part in product.parts} for product in self.products}
        whole = self._whole_parts()
        yield from ((UNALLOCATED, part) for part in whole if CashFlowKind.ADJUSTMENT in part.flows)
        for part in combined(part for part in whole if CashFlowKind.ADJUSTMENT not in part.flows):
            gross_key = replace(part, treaty=None).key
            owners = [name for name, its_parts in own.items() if gross_key in its_parts]
            if not owners:
                yield UNALLOCATED, part
                continue
            estimates = [own[name].get(part.key, RunOff(part.name)) for name in owners]
            sizes = np.array([_turnover(own[name][gross_key]) for name in owners])
            yield from zip(owners, shared(part, estimates, sizes), strict=True)

    def _whole_parts(self) -> list[RunOff]:
        """With their catastrophe losses and profit commissions, and the prices that are owed for past claims."""
        obligations = self.obligations
        treaties = obligations.programme.treaties
        parts = [
            RunOff("claims", {CashFlowKind.PREMIUM: Payments(np.zeros(1), np.array([-treaty.price]))}, treaty=name)
            for name, treaty in treaties.items()
            if treaty.price
        ]
        for cohort in _by_cohort([*obligations.in_force, *obligations.planned]).values():
            struck = [obligations.catastrophes.striking(part) for part in cohort]
            parts += with_profit_commissions(struck, treaties, obligations.curve)
        return parts


def shared(whole: RunOff, estimates: Sequence[RunOff], sizes: Array) -> list[RunOff]:
    """Some estimates, made to add up to the whole. A figure that none of them has is shared by their `sizes`."""
    if len(estimates) == 1:
        return [whole]
    both = [whole, *estimates]
    flows = {}
    for kind in dict.fromkeys(kind for part in both for kind in part.flows):
        of_whole, *own = (_by_step(part.flows.get(kind)) for part in both)
        in_year = np.abs([np.bincount(_YEAR_OF_STEP, amounts) for amounts in own])
        flows[kind] = _with_gap(of_whole, np.array(own), _weights(in_year, sizes)[:, _YEAR_OF_STEP])

    def tied(figures: Sequence[Array]) -> Array:
        own = np.array(figures[1:])
        return _with_gap(figures[0], own, _weights(np.abs(own), sizes))

    shocks = dict.fromkeys(shock for part in both for shock in part.losses)
    losses = {shock: tied([part.losses.get(shock, NIL) for part in both]) for shock in shocks}
    volumes = [tied(measure) for measure in zip(*(part.volumes for part in both), strict=True)]
    premiums_sold = tied([np.array([part.premiums_sold]) for part in both])
    return [
        replace(
            whole,
            flows={kind: Payments(TIMES, amounts[place]) for kind, amounts in flows.items()},
            losses={shock: loss[place] for shock, loss in losses.items()},
            volumes=Volumes._make(measure[place] for measure in volumes),
            premiums_sold=float(premiums_sold[place, 0]),
            on_other_rates={},
        )
        for place in range(len(estimates))
    ]


def _with_gap(whole: Array, estimates: Array, weights: Array) -> Array:
    return np.asarray(estimates + weights * (whole - estimates.sum(axis=0)))


def _weights(amounts: Array, sizes: Array) -> Array:
    """[product, year]: shares of the amounts of a year, or else of all years, or else of the sizes, or else equal."""
    weights = np.full(amounts.shape, 1 / len(amounts))
    for measure in (sizes[:, None], amounts.sum(axis=1, keepdims=True), amounts):
        total = measure.sum(axis=0)
        np.divide(measure, total, out=weights, where=total > 0)
    return weights


def _by_step(paid: Payments | None) -> Array:
    """At each of TIMES."""
    if paid is None:
        return np.zeros(len(TIMES))
    steps = np.minimum(np.rint(paid.times * STEPS).astype(int), len(TIMES) - 1)
    return np.bincount(steps, paid.amounts, len(TIMES)).astype(float)


def _turnover(part: RunOff) -> float:
    return sum(float(np.abs(paid.amounts).sum()) for paid in part.flows.values())


def _by_cohort(parts: Iterable[RunOff]) -> Mapping[Cohort, list[RunOff]]:
    by_cohort = defaultdict(list)
    for part in parts:
        by_cohort[part.cohort].append(part)
    return by_cohort
