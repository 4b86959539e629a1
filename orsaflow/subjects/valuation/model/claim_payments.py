"""The cash flows of a claim that has begun."""

from __future__ import annotations

import numpy as np

from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.valuation.model import policy
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.life_annuities import annuity_course
from orsaflow.subjects.valuation.model.open_claim import OpenClaims
from orsaflow.subjects.valuation.model.payments import CoverModule, Payment, Timing, benefit_and_handling


def claim_payments(years_paid: Array, basis: Basis) -> list[Payment]:
    """The cash flows of a disability claim that has begun."""
    once = np.ones_like(years_paid[:1])
    return [
        *benefit_and_handling(policy.disability_benefit, years_paid, basis, Timing.DURING_COVER),
        *benefit_and_handling(policy.arrears, once, basis, Timing.OVERDUE),
    ]


def life_claim_payments(claims: OpenClaims, basis: Basis, steps: int) -> list[Payment]:
    """The cash flows that follow a death: a sum that is not yet paid, and a survivor's or a child's annuity."""
    years_paid = annuity_course(basis, claims, steps).years_paid
    annuity, handling = benefit_and_handling(_annuity, years_paid, basis, Timing.DURING_COVER)
    return [
        Payment(CashFlowKind.DEATH, _sum_due, np.ones_like(years_paid[:1]), CoverModule.LIFE, Timing.OVERDUE),
        annuity._replace(kind=CashFlowKind.ANNUITY, module=CoverModule.LIFE),
        handling._replace(module=CoverModule.LIFE),
    ]


def _annuity(claim: policy.Policy, _month: Array) -> Array:
    return claim.annuity


def _sum_due(claim: policy.Policy, _month: Array) -> Array:
    return claim.death
