"""The figures of several businesses together, at each year-end: their cash, their losses and their volumes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.subjects.cash_flows import HEADINGS, CashFlows, Heading
from orsaflow.subjects.modules import PREMIUM_RESERVE
from orsaflow.subjects.nslt import PremiumReserveRisk
from orsaflow.subjects.run_off import HORIZON, Losses, RunOff, Volumes, added_losses

STEPS = 24  # in a year: payments fall at the middle or the end of a month
TIMES = np.arange(STEPS * HORIZON + 1) / STEPS
_NONE = np.zeros(len(TIMES))
_NONE.flags.writeable = False


class Cash(NamedTuple):
    """The payments at each of TIMES. Those that the insurer receives are negative.

    On a year-end itself, benefits belong to the year that ends, and premiums and expenses to the year that starts.
    """

    premiums: Array = _NONE
    benefits: Array = _NONE
    expenses: Array = _NONE

    @classmethod
    def of(cls, flows: Iterable[CashFlows]) -> Cash:
        """The sum of some cash flows."""
        cash = {heading: np.zeros(len(TIMES)) for heading in Heading}
        for each in flows:
            for kind, (times, amounts) in each.items():
                steps = np.minimum(np.rint(times * STEPS).astype(int), len(TIMES) - 1)
                cash[HEADINGS[kind]] += np.bincount(steps, amounts, len(TIMES))
        return cls(cash[Heading.PREMIUMS], cash[Heading.BENEFITS], cash[Heading.EXPENSES])

    @property
    def total(self) -> Array:
        """Of all three."""
        return self.premiums + self.benefits + self.expenses

    def plus(self, other: Cash) -> Cash:
        """The sum of both."""
        return Cash._make(map(np.add, self, other))

    def times(self, factor: float | Array) -> Cash:
        """Every payment multiplied."""
        return Cash._make(payments * factor for payments in self)

    def values(self, discount: Array) -> Array:
        """At each year-end, the value of what is still to be paid. `discount` is to today, from each of TIMES."""
        to_come = np.cumsum((self.total * discount)[::-1])[::-1][::STEPS] / discount[::STEPS]
        to_come[1:] -= self.benefits[STEPS::STEPS]
        return np.asarray(to_come)

    def in_year(self, year: int) -> dict[Heading, float]:
        """What is paid in the year that starts at a year-end."""
        first = STEPS * year
        last = first + STEPS
        return {
            Heading.PREMIUMS: float(self.premiums[first:last].sum()),
            Heading.BENEFITS: float(self.benefits[first + 1 if year else 0 : last + 1].sum()),
            Heading.EXPENSES: float(self.expenses[first:last].sum()),
        }


@dataclass(frozen=True, eq=False)
class Figures:
    """What some businesses pay, what they would lose under each shock, and their size."""

    cash: Cash = field(default_factory=Cash)
    losses: Losses = field(default_factory=dict)
    volumes: Volumes = field(default_factory=Volumes)

    @classmethod
    def of(cls, parts: Iterable[RunOff]) -> Figures:
        """Those of some businesses together."""
        parts = list(parts)
        if not parts:
            return cls()
        return cls(
            Cash.of(part.flows for part in parts),
            added_losses(part.losses for part in parts),
            Volumes._make(np.sum([part.volumes for part in parts], axis=0)),
        )

    def plus(self, other: Figures, factor: float = 1.0) -> Figures:
        """With a multiple of other figures added."""
        other = other.times(factor)
        losses = added_losses([self.losses, other.losses])
        return Figures(self.cash.plus(other.cash), losses, self.volumes.plus(other.volumes))

    def times(self, factor: float) -> Figures:
        """Every figure multiplied."""
        if factor == 1:
            return self
        losses = {shock: loss * factor for shock, loss in self.losses.items()}
        return Figures(self.cash.times(factor), losses, self.volumes.times(factor))

    def all_losses(self, nslt: PremiumReserveRisk) -> Losses:
        """With the premium and reserve risk on its volumes."""
        return {**self.losses, PREMIUM_RESERVE: np.asarray(nslt.charge(self.volumes._asdict()))}

    def provisions(self, discount: Array) -> Array:
        """The best estimate at each year-end. For a treaty's part, what the reinsurer owes."""
        return self.cash.values(discount)

    def paid_in(self, year: int) -> dict[Heading, float]:
        """All that is paid in the year that starts at a year-end."""
        return self.cash.in_year(year)

    def paid_with_interest(self, year: int, discount: Array) -> float:
        """Its total at the year's end."""
        return sum(self.cash.times(discount / discount[STEPS * (year + 1)]).in_year(year).values())
