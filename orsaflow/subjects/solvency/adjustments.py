"""Amounts booked by judgement, on a provision, a charge or own funds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.business import KINDS, added
from orsaflow.subjects.cash_flows import CashFlowKind, merged, scaled
from orsaflow.subjects.run_off import YEARS, RunOff, Volumes
from orsaflow.subjects.treaties import Programme

if TYPE_CHECKING:
    from orsaflow.subjects.solvency.settings import Adjustment

_BENEFITS = (
    CashFlowKind.DISABILITY,
    CashFlowKind.DEATH,
    CashFlowKind.SURVIVAL,
    CashFlowKind.ANNUITY,
    CashFlowKind.MEDICAL,
)


def by_target(adjustments: Iterable[Adjustment]) -> dict[str, float]:
    """The amount booked on each target."""
    return added({adjustment.target: adjustment.amount} for adjustment in adjustments)


def provisions(amounts: dict[str, float], gross: Sequence[RunOff], curve: Curve) -> Iterator[RunOff]:
    """Each adjustment to a best estimate, as a business that bears no shock.

    It is paid as the benefits of its target are, or as all long-term benefits if the target has none. On NSLT business,
    and where nothing is paid at all, it stays level.
    """
    for target, amount in amounts.items():
        if target != "best_estimate" and target not in KINDS:
            continue
        paying = [part for part in gross if part.kind.line == "long_term" and part.best_estimate(curve, _BENEFITS) > 0]
        like = [part for part in paying if part.name == target] or paying
        if not like or (target in KINDS and KINDS[target].line == "nslt"):
            name = next(name for name, kind in KINDS.items() if kind.line == "nslt")
            level = np.full(len(YEARS), amount)
            yield RunOff(name, volumes=Volumes(nslt_provisions=level, nslt_net_provisions=level))
            continue
        scale = amount / sum(part.best_estimate(curve, _BENEFITS) for part in like)
        for part in like:
            benefits = merged({CashFlowKind.ADJUSTMENT: part.flows[kind]} for kind in _BENEFITS if kind in part.flows)
            yield RunOff(target if target in KINDS else part.name, scaled(benefits, scale))


def ceded_provisions(booked: Iterable[RunOff], programme: Programme) -> Iterator[RunOff]:
    """What the quota shares of a whole business take of those adjustments."""
    for part in booked:
        for name, share in programme.shares(part.name).items():
            treaty = programme.treaties[name]
            if not treaty.has_years and (treaty.covers_incurred or part.kind.line != "nslt"):
                yield replace(part, flows=scaled(part.flows, share), volumes=part.volumes.times(share), treaty=name)
