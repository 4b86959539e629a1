"""The kinds of cash flow, and their dates. What the insurer pays is positive, and what it receives is negative."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from orsaflow.core.curve import Array, Curve


class CashFlowKind(StrEnum):
    """The kinds of cash flow."""

    PREMIUM = "premium"
    DEATH = "death"
    SURVIVAL = "survival"
    DISABILITY = "disability"
    SURRENDER = "surrender"
    EXPENSE = "expense"
    ANNUITY = "annuity"  # a survivor's or a child's
    MEDICAL = "medical"
    ADJUSTMENT = "adjustment"  # benefits that are booked by judgement
    COMMISSION = "commission"  # what a reinsurer pays back of its premiums


class Heading(StrEnum):
    """Where a kind of cash flow stands in the accounts."""

    PREMIUMS = "premiums"
    BENEFITS = "benefits"
    EXPENSES = "expenses"


HEADINGS = {
    CashFlowKind.PREMIUM: Heading.PREMIUMS,
    CashFlowKind.COMMISSION: Heading.PREMIUMS,
    CashFlowKind.DEATH: Heading.BENEFITS,
    CashFlowKind.SURVIVAL: Heading.BENEFITS,
    CashFlowKind.DISABILITY: Heading.BENEFITS,
    CashFlowKind.SURRENDER: Heading.BENEFITS,
    CashFlowKind.ANNUITY: Heading.BENEFITS,
    CashFlowKind.MEDICAL: Heading.BENEFITS,
    CashFlowKind.ADJUSTMENT: Heading.BENEFITS,
    CashFlowKind.EXPENSE: Heading.EXPENSES,
}


class Payments(NamedTuple):
    """Some `amounts`, and their `times` in years from the valuation date."""

    times: Array
    amounts: Array

    def value(self, curve: Curve) -> float:
        """Their present value."""
        return float(self.amounts @ curve.discount(self.times))

    def scaled(self, factor: float | Array) -> Payments:
        """Every amount multiplied."""
        return Payments(self.times, self.amounts * factor)


CashFlows = Mapping[CashFlowKind, Payments]


def present_value(flows: CashFlows, curve: Curve, kinds: Collection[CashFlowKind] | None = None) -> float:
    """The value of some cash flows, or of those of some kinds."""
    return sum((paid.value(curve) for kind, paid in flows.items() if kinds is None or kind in kinds), 0.0)


def merged(flows: Iterable[CashFlows]) -> dict[CashFlowKind, Payments]:
    """The sum of some cash flows, with one amount for each kind and time."""
    by_kind: dict[CashFlowKind, list[Payments]] = {}
    for each in flows:
        for kind, paid in each.items():
            by_kind.setdefault(kind, []).append(paid)
    return {kind: _summed(parts) for kind, parts in by_kind.items()}


def _summed(parts: list[Payments]) -> Payments:
    if len(parts) == 1 and (np.diff(parts[0].times) > 0).all():
        return parts[0]
    times, amounts = np.concatenate(parts, axis=1)
    _, first, place = np.unique(times.round(9), return_index=True, return_inverse=True)
    return Payments(times[first], np.bincount(place, amounts).astype(float))


def scaled(flows: CashFlows, factor: float) -> dict[CashFlowKind, Payments]:
    """Every amount of every kind multiplied."""
    return {kind: paid.scaled(factor) for kind, paid in flows.items()}
