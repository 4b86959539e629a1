"""The gross book and each treaty's part of it, as weights on the payments of some model points."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from orsaflow.core.aggregation import Amounts
from orsaflow.subjects.cash_flows import CashFlowKind, Payments
from orsaflow.subjects.treaties import Programme, ceded
from orsaflow.subjects.valuation.future.points import Shares
from orsaflow.subjects.valuation.model.arrays import Array, Integers
from orsaflow.subjects.valuation.model.payments import Timing

if TYPE_CHECKING:
    from orsaflow.subjects.solvency.settings import Treaty


@dataclass(frozen=True, eq=False)
class Side:
    """By the name of a value, its `shares` of each point. With a `treaty`, that treaty's terms apply to them."""

    shares: Mapping[str, Amounts]
    name: str | None = None
    treaty: Treaty | None = None
    excess_rate: float = 0.0

    def share(self, value: str | None) -> Amounts:
        """What has no value of its own is shared as the premiums are."""
        return self.shares[value or "premium_value"]

    def takes(self, kind: CashFlowKind, value: str | None) -> Mapping[CashFlowKind, Amounts]:
        """Its cash flows for each 1 of a gross one."""
        if self.treaty is None:
            return {kind: self.share(value)}
        return ceded(self.treaty, kind, self.share(value), self.excess_rate)

    def weight(self, kind: CashFlowKind, value: str | None) -> Amounts:
        """Their sum."""
        return sum(self.takes(kind, value).values(), 0.0)


@dataclass(frozen=True, eq=False)
class Division:
    """How the book is to be valued: gross with the treaties' parts, or only the slice that one treaty takes by row.

    `excess_rates` has the share of all premiums that pays for each excess treaty.
    """

    programme: Programme
    excess_rates: Mapping[str, float] = field(default_factory=dict)
    slice_of: str | None = None

    def sides(self, business: str, values: tuple[str, ...], shares: Shares, points: Integers) -> list[Side]:
        """Those of some points. The first is the whole that the others are taken from."""
        by_row = {name: {value: each[points] for value, each in own.items()} for name, own in shares.items()}
        if self.slice_of:
            return [Side(by_row.get(self.slice_of, dict.fromkeys(values, 0.0)))]
        whole = dict.fromkeys(values, 1.0)
        unreached = {name: dict.fromkeys(values, 0.0) for name, rate in self.excess_rates.items() if rate}
        parts = self.programme.parts(business, whole, {**unreached, **by_row})
        treaties = self.programme.treaties
        return [
            Side(whole),
            *(Side(part, name, treaties[name], self.excess_rates.get(name, 0.0)) for name, part in parts.items()),
        ]

    def covered(self, side: Side, start: int, steps: int, step: int) -> Array:
        """The share of each step, from `start` months on, whose new claims a side covers."""
        if side.name is None:
            return np.ones(steps)
        return self.programme.covered(side.name, (start + np.arange(steps) * step) / 12, step / 12)


def by_month(by_step: Array, timing: Timing, start: int, step: int) -> Payments:
    """A flow by step from `start` months on, spread over each step's months unless it falls as the step opens."""
    if timing in (Timing.AT_MATURITY, Timing.TODAY):
        return Payments((start + np.arange(len(by_step)) * step) / 12, by_step)
    return Payments((start + np.arange(len(by_step) * step) + 0.5) / 12, by_step.repeat(step) / step)
