"""What each event costs on each model point. The model's payments are linear in the events, so one event at a time
gives their cost."""

from __future__ import annotations

from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.valuation.bulk.contracts import VALUE_OF
from orsaflow.subjects.valuation.model import policy
from orsaflow.subjects.valuation.model.arrays import Array, Integers
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.payments import (
    CoverModule,
    Paying,
    Payment,
    Timing,
    cover_payments,
    premium_payments,
)
from orsaflow.subjects.valuation.model.policy import Policy
from orsaflow.subjects.valuation.model.premiums import PremiumDates, PremiumSchedule, cover_level
from orsaflow.subjects.valuation.model.states import LifeProjection


class Event(StrEnum):
    """What a payment is due on. All but the last are named as in `LifeProjection`."""

    IN_FORCE = "in_force"
    YEARS_ACTIVE = "years_active"
    YEARS_IN_FORCE = "years_in_force"
    DEATHS = "deaths"
    LAPSES = "lapses"
    YEARS_PAID = "years_paid"
    LAPSED_AT_ONCE = "lapsed_at_once"


class Cost(NamedTuple):
    """One payment: its `amounts` [step, point] for each 1 of an event, and the exact `value` that it belongs to."""

    kind: CashFlowKind
    module: CoverModule | None
    event: Event
    timing: Timing
    value: str | None
    amounts: Array

    @property
    def is_commission(self) -> bool:
        """Whether it is the expense that is a share of premiums."""
        return self.kind is CashFlowKind.EXPENSE and self.value == "premium_value"

    @property
    def is_overhead(self) -> bool:
        """Whether it is the expense of each contract."""
        return self.value == "expense_value"


class Cover(NamedTuple):
    """Each point's months from its start: to the first month of its cover, and to its end of cover."""

    first: Integers
    end: Array

    def share_of_steps(self, steps: int, step: int) -> Array:
        """[step, point]"""
        month = np.arange(steps)[:, None] * step
        return np.asarray(np.clip((self.end - month) / step, 0, 1) * (month >= self.first))


def contract_costs(
    contracts: Policy, dates: PremiumDates, cover: Cover, basis: Basis, steps: int, claim_steps: int
) -> Iterator[Cost]:
    """Those that are not nil. Premiums are taken as they are earned, whenever they are paid."""
    step = basis.step
    as_earned = basis.terms.model_copy(update={"premium_frequency": None})
    schedule = PremiumSchedule.of(as_earned, dates, np.array(steps * step), steps, step)
    rows = dict.fromkeys(LifeProjection._fields, steps) | {Event.IN_FORCE: steps + 1, Event.YEARS_PAID: claim_steps}
    for event in list(Event)[:-1]:
        projection = LifeProjection(**{name: np.full((size, 1), float(name == event)) for name, size in rows.items()})
        for payment in (*premium_payments(Paying.of(projection), schedule, basis), *cover_payments(projection, basis)):
            if payment.per_unit.any() and (amounts := _amounts(payment, contracts, cover, step)).any():
                yield Cost(payment.kind, payment.module, event, payment.timing, VALUE_OF.get(payment.amount), amounts)

    month = (np.arange(steps)[:, None] * step).astype(float)
    is_in_force = cover.share_of_steps(steps, step) > 0
    surrenders = policy.surrender_value(contracts, month) * cover_level(basis.terms, month) * is_in_force
    if surrenders.any():
        # It has no exact value of its own: a treaty shares a surrender as it shares the premiums.
        yield Cost(CashFlowKind.SURRENDER, None, Event.LAPSED_AT_ONCE, Timing.TODAY, None, surrenders)


def _amounts(payment: Payment, contracts: Policy, cover: Cover, step: int) -> Array:
    steps = len(payment.per_unit)
    month = (np.arange(steps)[:, None] * step).astype(float)
    if payment.timing is Timing.AT_MATURITY:  # it is shared between the two nearest ends of steps
        nearness = np.maximum(1 - np.abs(month - cover.end) / step, 0)
        return payment.amount(contracts, cover.end) * payment.per_unit * nearness * (cover.first == 0)
    share = cover.share_of_steps(steps, step)
    return payment.amount(contracts, month + share * step / 2) * payment.per_unit * share
