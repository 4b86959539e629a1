"""The technical provisions and the recoverables by line of business, as the supervisor's templates divide them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.subjects.cash_flows import HEADINGS, CashFlowKind, Heading
from orsaflow.subjects.nslt import NSLT, LineVolumes, NsltLine
from orsaflow.subjects.run_off import RunOff
from orsaflow.subjects.solvency.capital import cost_of_capital
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.standard_formula import underwriting

LIFE, HEALTH = "life", "health"
_BENEFITS = frozenset(kind for kind, heading in HEADINGS.items() if heading is Heading.BENEFITS)
_MODULES = {LIFE: "life", HEALTH: "health.slt", NSLT: "health.nslt"}

PresentValues = Mapping[tuple[str, str, CashFlowKind], float]
"""By business, module and kind of cash flow."""


class Group(NamedTuple):
    """A part of a line of business. An NSLT line has a `premium` and a `claims` provision."""

    line: str
    part: str


OTHER_LIFE = Group(LIFE, "life")
SLT_DISABILITY = Group(HEALTH, "disability")
SLT_MEDICAL = Group(HEALTH, "medical")


class Provision(NamedTuple):
    """A group's gross best estimate, and what the treaties owe on it, before and after expected default."""

    best_estimate: float = 0.0
    ceded: float = 0.0
    recoverables: float = 0.0

    @property
    def net(self) -> float:
        """The best estimate less the recoverables."""
        return self.best_estimate - self.recoverables


@dataclass(frozen=True, eq=False)
class LinesOfBusiness:
    """An insurer on the valuation date, with its gross present values.

    `by_row` has those of the part of each treaty that is valued contract by contract.
    """

    insurer: Insurer
    gross: PresentValues
    by_row: Mapping[str, PresentValues]

    def values(self, treaty: str | None = None) -> dict[tuple[Group, Heading], float]:
        """The present value of the gross cash flows, or of those that a treaty takes."""
        found: dict[tuple[Group, Heading], float] = defaultdict(float)
        for part in self.insurer.obligations.parts_today:
            if part.treaty == treaty:
                for key, value in self._divided(part).items():
                    found[key] += value
        return found

    def provisions(self) -> dict[Group, Provision]:
        """Each group's. A treaty's expected default is shared in proportion to the size of what it owes on each."""
        gross = _by_group(self.values())
        ceded: dict[Group, float] = defaultdict(float)
        expected_default: dict[Group, float] = defaultdict(float)
        for treaty, cession in self.insurer.net_today.cessions.items():
            owed = _by_group(self.values(treaty))
            size = sum(map(abs, owed.values())) or 1.0
            for group, amount in owed.items():
                ceded[group] += amount
                expected_default[group] += cession.expected_default * abs(amount) / size
        return {
            group: Provision(gross.get(group, 0.0), ceded[group], ceded[group] - expected_default[group])
            for group in sorted({*gross, *ceded})
        }

    def risk_margins(self) -> dict[str, float]:
        """The risk margin, shared in proportion to what each line's underwriting risk would cost alone (Art. 37(3)).

        That of NSLT health is given in all, and for each of its two lines.
        """
        net = self.insurer.net_today
        charges = underwriting(net.figures, net.rules)
        margins = self._shared(
            self.insurer.today.liabilities.risk_margin,
            {line: charges[module] for line, module in _MODULES.items()},
            otherwise=HEALTH,
        )
        volumes = net.book.net.volumes._asdict()
        deviations = {str(line): net.nslt.deviation(line, LineVolumes.among(volumes, line)) for line in NsltLine}
        return margins | self._shared(margins[NSLT], deviations, otherwise=NsltLine.MEDICAL)

    def _shared(self, margin: float, capital: Mapping[str, Array], otherwise: str) -> dict[str, float]:
        today = self.insurer.today
        years = today.liabilities.reference_scr.shape
        costs = {
            line: cost_of_capital(np.broadcast_to(held, years), self.insurer.basic_curve, today.rules.risk_margin).sum()
            for line, held in capital.items()
        }
        shares = costs if any(costs.values()) else costs | {otherwise: 1.0}
        return {line: float(margin * share / sum(shares.values())) for line, share in shares.items()}

    def _divided(self, part: RunOff) -> dict[tuple[Group, Heading], float]:
        """Its volumes say how much of it is NSLT health. The rest is divided by kind of cash flow, as it was valued.

        A treaty on the whole book is divided as the gross is, which is approximate if other treaties come before it.
        """
        provision = "claims" if part.kind.incurred else "premium"
        volumes = part.volumes._asdict()
        of_nslt = {line: float(LineVolumes.among(volumes, line).best_estimate[0]) for line in NsltLine}
        found = {(Group(line, provision), Heading.BENEFITS): value for line, value in of_nslt.items() if value}

        long_term = {LIFE: OTHER_LIFE, HEALTH: SLT_MEDICAL if part.name == "medical" else SLT_DISABILITY}
        for kind, paid in part.flows.items():
            for module, share in self._shares(part, kind).items():
                if module in long_term:
                    key = long_term[module], HEADINGS[kind]
                    found[key] = found.get(key, 0.0) + share * paid.value(self.insurer.curve)

        # What is left is rounding, or the gap between a treaty's exact NSLT part and the book's proportions.
        benefits = self._shares(part, CashFlowKind.ADJUSTMENT)
        if modules := benefits.keys() & long_term.keys():
            bearer = long_term[max(sorted(modules), key=benefits.__getitem__)]
        else:
            bearer = Group(max(NsltLine, key=lambda line: abs(of_nslt[line])), provision)
        left = part.best_estimate(self.insurer.curve) - sum(found.values())
        found[bearer, Heading.BENEFITS] = found.get((bearer, Heading.BENEFITS), 0.0) + left
        return found

    def _shares(self, part: RunOff, kind: CashFlowKind) -> dict[str, float]:
        """Each module's share of a kind of cash flow. A kind that was not valued, such as an adjustment or the premium
        of an excess treaty, follows the benefits."""
        like = CashFlowKind.PREMIUM if kind is CashFlowKind.COMMISSION else kind
        own = self.by_row.get(part.treaty, {}) if part.treaty else {}
        for valued, kinds in product([own, self.gross], [frozenset({like}), _BENEFITS]):
            sizes: dict[str, float] = defaultdict(float)
            for (business, module, its_kind), value in valued.items():
                if business == part.name and its_kind in kinds:
                    sizes[module] += abs(value)
            if total := sum(sizes.values()):
                return {module: size / total for module, size in sizes.items()}
        return {NSLT if part.kind.line == "nslt" else HEALTH: 1.0}


def _by_group(values: Mapping[tuple[Group, Heading], float]) -> dict[Group, float]:
    totals: dict[Group, float] = defaultdict(float)
    for (group, _), value in values.items():
        totals[group] += value
    return totals
