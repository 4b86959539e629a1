"""Amounts booked by judgement, on a provision, a charge or own funds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.business import KINDS, Business, added
from orsaflow.subjects.solvency.run_off import BENEFITS

if TYPE_CHECKING:
    from orsaflow.subjects.solvency.settings import Adjustment


def by_target(adjustments: Iterable[Adjustment]) -> dict[str, float]:
    """The amount booked on each target."""
    return added({adjustment.target: adjustment.amount} for adjustment in adjustments)


def provisions(amounts: dict[str, float], gross: Sequence[Business], curve: Curve) -> Iterator[Business]:
    """Each adjustment to a best estimate, as a business that bears no shock.

    It is paid as the benefits of its target are, or as all long-term benefits if the target has none. On NSLT business,
    and where nothing is paid at all, it stays level.
    """
    for target, amount in amounts.items():
        if target != "best_estimate" and target not in KINDS:
            continue
        paying = [part for part in gross if part.best_estimate(curve, BENEFITS) > 0]
        like = [part for part in paying if part.name == target] or paying
        if not like or (target in KINDS and KINDS[target].line == "nslt"):
            name = next(name for name, kind in KINDS.items() if kind.line == "nslt")
            yield Business(name, volumes={"provisions": amount, "net_provisions": amount})
            continue
        scale = amount / sum(part.best_estimate(curve, BENEFITS) for part in like)
        for part in like:
            times, amounts = np.concatenate([part.flows[kind] for kind in BENEFITS if kind in part.flows], axis=1)
            yield Business(target if target in KINDS else part.name, flows={"adjustment": (times, scale * amounts)})
