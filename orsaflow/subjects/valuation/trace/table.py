"""What a trace holds.

A formula is a spreadsheet's. It names a constant plainly, a column of its own row as `{name}`, and one of the row above
as `{previous.name}`. `{over_onsets.name}` is the sum, over the months so far, of the new claims times a matrix.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.payments import Timing, discount_factors
from orsaflow.subjects.valuation.model.value import CashFlow


class Constant(NamedTuple):
    """An amount or a term that is the same in every month."""

    name: str
    value: Any
    about: str


class TraceColumn(NamedTuple):
    """A figure in each month. Without a `formula` it is an assumption. `first` is the formula of the first month."""

    name: str
    values: Any
    about: str
    formula: str | None = None
    first: str | None = None
    working: bool = False
    """Whether it is a step of the calculation that only the workbook shows."""


class Matrix(NamedTuple):
    """A flow of one new claim, by the month of its onset (rows) and the month in which the flow falls."""

    name: str
    values: Array
    about: str
    from_next_month: bool = False


@dataclass(frozen=True, eq=False)
class PolicyTrace:
    """The calculation of one policy's value."""

    constants: Sequence[Constant]
    columns: Sequence[TraceColumn]
    matrices: Sequence[Matrix] = field(default_factory=list)

    @property
    def present_value(self) -> float:
        """The sum of its last column."""
        return float(np.sum(self.columns[-1].values))


def padded(values: Array, months: int) -> Array:
    """One life's figures in so many months, with zeros where they have stopped."""
    values = np.ravel(values)[:months]
    return np.pad(values, (0, months - len(values)))


def remainder(chance: Array) -> Array:
    """A chance that was found by subtraction, without the rounding error that would show where it is zero."""
    return np.where(np.abs(chance) < 1e-13, 0.0, chance)


def by_month(flows: Sequence[CashFlow], kind: CashFlowKind, months: int, timing: Timing = Timing.DURING_COVER) -> Array:
    """The expected payments of one kind and timing. What is paid at maturity is shown in the month that ends then."""
    shift = 1 if timing is Timing.AT_MATURITY else 0
    chosen = [flow for flow in flows if (flow.payment.kind, flow.payment.timing) == (kind, timing)]
    return sum((padded(flow.expected[shift:], months) for flow in chosen), start=np.zeros(months))


def present_values(flows: Sequence[CashFlow], months: int) -> Array:
    """Each month's present value, of all the payments."""
    total = np.zeros(months)
    for flow in flows:
        discounted = flow.expected * flow.discount
        if flow.payment.timing is Timing.AT_MATURITY:
            total[0] += discounted[0]  # of cover that ends within half a month
            discounted = discounted[1:]
        total += padded(discounted, months)
    return total


def time_columns(months: int) -> list[TraceColumn]:
    """The first columns of a trace."""
    month = np.arange(1, months + 1)
    return [
        TraceColumn("month", month, "Months from the valuation date, from 1"),
        TraceColumn("time", (month - 0.5) / 12, "Years to the middle of the month", "({month}-0.5)/12"),
    ]


def discount_columns(curve: Curve, months: int) -> list[TraceColumn]:
    """The discounting of what is paid during each month."""
    return [
        TraceColumn("spot_rate", curve.spot((np.arange(months) + 0.5) / 12), "Risk-free yearly rate to that time"),
        TraceColumn(
            "discount_factor",
            discount_factors(curve, Timing.DURING_COVER, months, step=1),
            "Value today of 1 paid in the middle of the month",
            "(1+{spot_rate})^(-{time})",
        ),
    ]


EXPENSE_SHOCK = "(1+expense_rise)*(1+expense_extra_inflation/(1+expense_inflation))^{time}"


def benefit_constants(basis: Basis) -> list[Constant]:
    """The terms and shocks that bear on disability benefits and their handling."""
    expenses = basis.terms.expenses
    return [
        Constant("claim_handling", expenses.of_benefits, "Expense of handling claims, as a share of the benefits"),
        Constant("expense_inflation", expenses.inflation, "Yearly growth of expenses"),
        Constant("expense_rise", basis.expense_rise, "Shock: rise in the level of expenses"),
        Constant("expense_extra_inflation", basis.expense_inflation, "Shock: addition to their yearly growth"),
        Constant("benefit_revision", basis.revision, "Shock: rise in disability benefits"),
    ]
