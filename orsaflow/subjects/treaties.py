"""What treaties take of the gross cash flows, and so of each loss.

Surplus and excess treaties come first, in the study's order, each on what the earlier ones leave. Quota shares then
divide what is left, so two of 30% and 20% cede half of it. A stop loss covers what the insurer then keeps.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.core.aggregation import Amounts
from orsaflow.core.curve import Array
from orsaflow.core.day_count import months_ended
from orsaflow.subjects.business import KINDS
from orsaflow.subjects.cash_flows import HEADINGS, CashFlowKind, Heading

if TYPE_CHECKING:
    from orsaflow.subjects.solvency.settings import Treaty

Key = TypeVar("Key")

# A treaty names these businesses as it names a segment.
WHOLE_BUSINESSES = frozenset(name for name, kind in KINDS.items() if kind.inputs)
IN_THE_ACCOUNTS = "pmi_accounts"
"""As a treaty's name: the reinsurance that the PMI accounts and plan state."""


def is_by_row(treaty: Treaty) -> bool:
    """Whether it takes different shares of different contracts or claims, so that its part must be valued apart."""
    if treaty.kind == "stop_loss":
        return False
    return treaty.kind != "quota_share" or treaty.has_years or not WHOLE_BUSINESSES.issuperset(treaty.segments)


def by_row(treaties: Mapping[str, Treaty]) -> bool:
    """Whether any of them does."""
    return any(map(is_by_row, treaties.values()))


def divided(
    treaties: Mapping[str, Treaty],
    gross: Mapping[Key, Amounts],
    part_of: Callable[[str, Mapping[Key, Amounts]], Mapping[Key, Amounts]],
) -> dict[str, Mapping[Key, Amounts]]:
    """Each treaty's part of some amounts. `part_of` gives it, from the treaty's name and what is left for it."""
    parts: dict[str, Mapping[Key, Amounts]] = {}
    for name in sorted(treaties, key=lambda name: treaties[name].kind == "quota_share"):
        before = [
            part
            for earlier, part in parts.items()
            if treaties[earlier].kind != "quota_share" and treaties[earlier].overlaps(treaties[name])
        ]
        left = {key: amount - sum(part.get(key, 0.0) for part in before) for key, amount in gross.items()}
        parts[name] = part_of(name, left)
    return parts


def ceded(treaty: Treaty, kind: CashFlowKind, taken: Amounts, excess_rate: float = 0.0) -> dict[CashFlowKind, Amounts]:
    """The ceded cash flows for each 1 of a gross one, where the treaty has `taken` such a share of the policy.

    The reinsurer pays its share of every benefit, and no expense. An excess is paid for by a share of all premiums.
    """
    if HEADINGS[kind] is Heading.BENEFITS:
        return {kind: taken}
    if kind is not CashFlowKind.PREMIUM:
        return {}
    premium = taken + excess_rate
    return {kind: premium * (1 + treaty.margin), CashFlowKind.COMMISSION: -premium * treaty.commission}


def gross_and_ceded_losses(
    gross_rise: Array, ceded_rises: Mapping[str, Array], loss_of: Callable[[Array], Array]
) -> dict[str | None, Array]:
    """The gross loss under a shock, by None, and what each treaty takes from it.

    The rises are those in each policy's provisions, and `loss_of` sums them over the policies that bear the shock. So
    what the treaties leave is the loss on the net cash flows, with the policies chosen by those.
    """
    losses: dict[str | None, Array] = {None: loss_of(gross_rise)}
    net_rise = gross_rise
    net_loss = losses[None]
    for name, rise in ceded_rises.items():
        net_rise = net_rise - rise
        losses[name] = net_loss - loss_of(net_rise)
        net_loss = net_loss - losses[name]
    return losses


@dataclass(frozen=True, eq=False)
class Programme:
    """An insurer's treaties, as seen from the valuation date."""

    day: date
    treaties: Mapping[str, Treaty] = field(default_factory=dict)

    def parts(
        self, business: str, gross: Mapping[Key, Amounts], valued: Mapping[str, Mapping[Key, Amounts]] | None = None
    ) -> dict[str, Mapping[Key, Amounts]]:
        """What the treaties take of a business's amounts. `valued` has the parts that were found row by row."""
        kind = KINDS[business]

        def part_of(name: str, left: Mapping[Key, Amounts]) -> Mapping[Key, Amounts]:
            treaty = self.treaties[name]
            if kind.disability and is_by_row(treaty):
                return (valued or {}).get(name, {})
            is_named = not treaty.segments or (kind.part_of or business) in treaty.segments
            if not (treaty.share and is_named) or (kind.incurred and not treaty.covers_incurred):
                return {}
            return {key: treaty.share * amount for key, amount in left.items()}

        return {name: part for name, part in divided(self.treaties, gross, part_of).items() if part}

    def shares(self, business: str) -> dict[str, float]:
        """Each treaty's share of a business that is ceded as a whole."""
        return {name: float(part[business]) for name, part in self.parts(business, {business: 1.0}).items()}

    def of_kind(self, kind: str) -> list[str]:
        """The names of some treaties, in the study's order."""
        return [name for name, treaty in self.treaties.items() if treaty.kind == kind]

    def years_until_level(self) -> int:
        """The years from today after which no treaty starts or ends."""
        edges = [year for treaty in self.treaties.values() for year in (treaty.first_year, treaty.last_year) if year]
        return max(max(edges, default=0) + 1 - self.day.year, 0)

    def covered(self, name: str, starts: ArrayLike, length: float) -> Array:
        """The share of some periods that lies in a treaty's years of occurrence. Times are in years from today."""
        first, last = self.treaties[name].years
        opening = months_ended(self.day) / 12 + np.asarray(starts, dtype=float)
        return np.maximum(np.minimum(opening + length, last + 1) - np.maximum(opening, first), 0) / length
