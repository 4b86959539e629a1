"""Amounts booked by judgement, on a provision, a charge or own funds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.business import KINDS, added
from orsaflow.subjects.cash_flows import CashFlowKind, Payments, merged, scaled
from orsaflow.subjects.run_off import RunOff, Volumes
from orsaflow.subjects.solvency.figures import TIMES, Cash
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

    It is paid as the benefits of its target are, or as all benefits if the target has none. Where nothing is paid at
    all, it is due at once.
    """
    paying = [part for part in gross if part.best_estimate(curve, _BENEFITS) > 0]
    long_term = [part for part in paying if part.kind.line == "long_term"]
    for target, amount in amounts.items():
        if target != "best_estimate" and target not in KINDS:
            continue
        own = [part for part in paying if (part.kind.part_of or part.name) == target]
        like = [part for part in own if part.kind.incurred] or own or long_term or paying
        if not like:
            at_once = {CashFlowKind.ADJUSTMENT: Payments(np.zeros(1), np.array([amount]))}
            yield RunOff(target if target in KINDS else "claims", at_once)
            continue
        scale = amount / sum(part.best_estimate(curve, _BENEFITS) for part in like)
        for part in like:
            benefits = merged({CashFlowKind.ADJUSTMENT: part.flows[kind]} for kind in _BENEFITS if kind in part.flows)
            booked = RunOff(part.name if own or target not in KINDS else target, scaled(benefits, scale))
            yield _in_nslt_lines(booked, part, curve) if booked.kind.line == "nslt" else booked


def _in_nslt_lines(booked: RunOff, like: RunOff, curve: Curve) -> RunOff:
    """With its value among the NSLT best estimates, shared between the lines as that of the business is."""
    value = Cash.of([booked.flows]).values(curve.discount(TIMES))
    of_income = abs(like.volumes.income_protection_best_estimate[0])
    of_medical = abs(like.volumes.medical_expense_best_estimate[0])
    income = of_income / (of_income + of_medical) if of_income else 0.0
    volumes = Volumes(
        medical_expense_best_estimate=(1 - income) * value, income_protection_best_estimate=income * value
    )
    return replace(booked, volumes=volumes)


def ceded_provisions(booked: Iterable[RunOff], programme: Programme) -> Iterator[RunOff]:
    """What the quota shares of a whole business take of those adjustments."""
    for part in booked:
        for name, share in programme.shares(part.name).items():
            if not programme.treaties[name].has_years:
                yield replace(part, flows=scaled(part.flows, share), volumes=part.volumes.times(share), treaty=name)
