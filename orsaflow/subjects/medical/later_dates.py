"""A book of lifelong medical policies on each later anniversary, with every shock applied again on that date.

Backwards, the value of one policy on anniversary t is

    V(t) = flows(t) + v(t) p(t) V(t + 1)

where p is the chance of staying in force. Forwards, the best estimate gives the policies that are in force then.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.medical.standard_formula import Book, shock_name, shocked_books
from orsaflow.subjects.treaties import gross_and_ceded_losses


class Part(NamedTuple):
    """A side's share of each kind of gross cash flow, and the share of each year that it covers."""

    weights: Mapping[CashFlowKind, float]
    covered: Array


def values(book: Book, shocked: Book, discount: Array, part: Part) -> Array:
    """[group, anniversary]: the value of the policies that `book` leaves in force, if the shock strikes then.

    A shock to inflation compounds from that date, so the level that it would have reached by then is taken out.
    """
    basis = shocked.basis
    staying = np.broadcast_to(shocked.staying, basis.years)
    spared = np.divide(staying[1:], staying[:-1], out=np.zeros(basis.years - 1), where=staying[:-1] > 0)
    year_on = discount[1:] / discount[:-1]
    carried = basis.staying(shocked.exits)[:, :-1] * spared * year_on[:-1]

    claims = basis.future_cost() * (shocked.severity * shocked.cost_index)[1:] * year_on
    premiums = basis.future_premium() * shocked.premium_index[:-1]
    overheads = np.broadcast_to(shocked.expense_per_policy(), claims.shape)
    units = np.stack([claims, premiums, overheads]) * part.covered
    for year in reversed(range(basis.years - 1)):
        units[:, :, year] += carried[:, year] * units[:, :, year + 1]
    units *= book.basis.persistency(book.exits) * book.staying

    claims = units[0] * _rebased(book.cost_index, shocked.cost_index) * part.weights[CashFlowKind.MEDICAL]
    premiums = units[1] * _rebased(book.premium_index, shocked.premium_index)
    overheads = units[2] * _rebased(book.expense_index, shocked.expense_index) * part.weights[CashFlowKind.EXPENSE]
    after_expenses = (
        part.weights[CashFlowKind.PREMIUM] - shocked.terms.expense_share * part.weights[CashFlowKind.EXPENSE]
    )
    outgo = book.cover[:, None] * claims[book.rows] + book.policies[:, None] * overheads[book.rows]
    return np.asarray(outgo - after_expenses * book.premium[:, None] * premiums[book.rows])


def _rebased(index: Array, shocked: Array) -> Array:
    growth = shocked[:-1] / shocked[0]
    return np.asarray(np.divide(index[:-1] / index[0], growth, out=np.ones(len(growth)), where=growth > 0))


class LaterFigures(NamedTuple):
    """On each anniversary: by shock and then by treaty, or None for the gross book, the loss; and the gross profit
    that is still to come on the policies that have any."""

    losses: dict[str, dict[str | None, Array]]
    future_profit: Array


def later_figures(book: Book, discount: Array, rules: RuleSet, treaties: Mapping[str, Part]) -> LaterFigures:
    """Mortality and lapse shocks fall only where they raise the provisions."""
    whole = Part(dict.fromkeys(CashFlowKind, 1.0), np.ones(book.basis.years))
    gross = values(book, book, discount, whole)
    ceded = {name: values(book, book, discount, part) for name, part in treaties.items()}

    losses = {}
    for name, shock in shocked_books(book, rules).items():
        rise = values(book, shock.book, discount, whole) - gross
        ceded_rises = {each: values(book, shock.book, discount, part) - ceded[each] for each, part in treaties.items()}
        loss_of: Callable[[Array], Array] = _where_worse if shock.selective else _on_all
        losses[shock_name(name)] = gross_and_ceded_losses(rise, ceded_rises, loss_of)
    leaving = rules.health_slt.mass_lapse
    ceded_rises = {name: -leaving * value for name, value in ceded.items()}
    losses[shock_name("lapse_mass")] = gross_and_ceded_losses(-leaving * gross, ceded_rises, _where_worse)
    return LaterFigures(losses, _where_worse(-gross))


def _on_all(rise: Array) -> Array:
    return np.asarray(rise.sum(axis=0))


def _where_worse(rise: Array) -> Array:
    return _on_all(np.maximum(rise, 0))
