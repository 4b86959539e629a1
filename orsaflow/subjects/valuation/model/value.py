"""The cash flows of one contract or one claim, month by month, and their present value."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.claim_payments import claim_payments, life_claim_payments
from orsaflow.subjects.valuation.model.new_claim import NewClaim, new_claims
from orsaflow.subjects.valuation.model.open_claim import OpenClaims, years_paid
from orsaflow.subjects.valuation.model.payments import (
    CoverModule,
    Payment,
    Timing,
    contract_payments,
    discount_factors,
    life_share,
)
from orsaflow.subjects.valuation.model.policy import Policy
from orsaflow.subjects.valuation.model.states import LifeProjection, Lives, project, struck


class CashFlow(NamedTuple):
    """One payment of one policy, with an entry for each month from today."""

    payment: Payment
    amount: Array
    expected: Array
    discount: Array

    @property
    def present_value(self) -> float:
        """Σ over t of expected(t) × discount(t)."""
        return float(self.expected @ self.discount)


def new_claims_of(life: Lives, basis: Basis) -> list[NewClaim]:
    """The claims that could begin on one life's contract."""
    age = int(life.age.item())
    ages = range(age // 12, (age + int(life.months.item())) // 12 + 1)
    return new_claims(basis.claims, ages, max(int(life.claim_months.item()), 1), step=1)


def project_life(life: Lives, basis: Basis) -> LifeProjection:
    """Follow one life, month by month."""
    projection = project(basis.rates, basis.claims, new_claims_of(life, basis), life, step=1)
    return struck(projection, basis, life)


def contract_cash_flows(contract: Policy, life: Lives, basis: Basis, curve: Curve) -> list[CashFlow]:
    """The cash flows of one contract."""
    payments = contract_payments(project_life(life, basis), basis, life)
    return [_cash_flow(payment, contract, curve) for payment in payments]


def claim_cash_flows(claim: Policy, state: OpenClaims, basis: Basis, curve: Curve) -> list[CashFlow]:
    """The cash flows of one claim."""
    months = max(int(claim.claim_months.item()), 1)
    payments = claim_payments(years_paid(basis.claims, state, months, step=1), basis)
    if claim.annuity.any() or claim.death.any():
        payments += life_claim_payments(state, basis, months)
    return [_cash_flow(payment, claim, curve) for payment in payments]


def best_estimate(cash_flows: Sequence[CashFlow]) -> float:
    """The present value of outgo less income."""
    return sum(flow.present_value for flow in cash_flows)


def by_module(
    cash_flows: Sequence[CashFlow], before_shock: Sequence[CashFlow], has_disability_cover: bool
) -> dict[CoverModule, float]:
    """The present value in life and in health. The cash flows `before_shock` set life's share of what is shared."""

    def value_of(*kinds: CashFlowKind) -> Array:
        return np.array(best_estimate([flow for flow in before_shock if flow.payment.kind in kinds]), dtype=float)

    share = float(
        life_share(
            value_of(CashFlowKind.DEATH, CashFlowKind.SURVIVAL), value_of(CashFlowKind.DISABILITY), has_disability_cover
        )
    )
    own = {
        module: best_estimate([flow for flow in cash_flows if flow.payment.module is module])
        for module in (*CoverModule, None)
    }
    return {
        CoverModule.LIFE: own[CoverModule.LIFE] + own[None] * share,
        CoverModule.HEALTH: own[CoverModule.HEALTH] + own[None] * (1 - share),
    }


def _cash_flow(payment: Payment, policy: Policy, curve: Curve) -> CashFlow:
    per_unit = payment.per_unit[:, 0]
    month = np.arange(len(per_unit), dtype=float)
    if payment.timing is Timing.DURING_COVER:
        is_due = month < policy.claim_months
        amount = payment.amount(policy, month + 0.5)
    elif payment.timing is Timing.AT_MATURITY:
        is_due = month == policy.claim_months
        amount = payment.amount(policy, month)
    else:
        is_due = month == 0
        amount = payment.amount(policy, month)
    amount = amount * is_due
    if payment.in_advance:
        amount = payment.in_advance.unused(amount[:, None])[:, 0]
    return CashFlow(payment, amount, amount * per_unit, discount_factors(curve, payment.timing, len(month), step=1))
