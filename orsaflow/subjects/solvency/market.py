"""The market and default charges: computed from the holdings, the liabilities and the reinsurers, or supplied."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from orsaflow.core.curve import Array, Curve
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.rates.interest import shocked_curve
from orsaflow.subjects.solvency.figures import TIMES
from orsaflow.subjects.solvency.standard_formula import INTEREST, market_risk

if TYPE_CHECKING:
    from orsaflow.subjects.solvency.settings import Position


def interest_losses(payments: Array, curve: Curve, basic: Curve, rules: RuleSet) -> dict[str, float]:
    """The rise in the value of payments at TIMES when rates take each shock of Art. 166 and 167."""
    due = payments != 0
    times, amounts = TIMES[: len(payments)][due], payments[due]
    shocked = (shocked_curve(curve, basic, rules.interest, up) for up in (True, False))
    value = amounts @ curve.discount(times)
    return {name: float(amounts @ on.discount(times) - value) for name, on in zip(INTEREST, shocked, strict=True)}


def supplied_market(settings: Position) -> dict[str, float]:
    """The market charges that the study supplies. Either shock to rates stands for the whole of interest risk."""
    charges = settings.market.model_dump(exclude_none=True) if settings.market else {}
    return dict.fromkeys(INTEREST if charges.keys() & set(INTEREST) else (), 0.0) | charges


def carried(supplied: float, today: float, then: float, scale: float) -> float:
    """A supplied charge at another date or under a stress: the computed one, plus today's gap times a scale."""
    return max(supplied * scale + (then - today * scale), 0.0)


def with_supplied(
    computed: Mapping[str, float],
    today: Mapping[str, float],
    supplied: Mapping[str, float],
    scale: float,
    rules: tuple[RuleSet, RuleSet],
) -> dict[str, float]:
    """Market charges where those supplied take the place of those computed. `rules` are today's and those then."""
    if "total" in supplied:
        total = carried(supplied["total"], market_risk(today, rules[0]), market_risk(computed, rules[1]), scale)
        return {**computed, "total": total}
    moved = {
        name: carried(size, today.get(name, 0.0), computed.get(name, 0.0), scale) for name, size in supplied.items()
    }
    return {**computed, **moved}
