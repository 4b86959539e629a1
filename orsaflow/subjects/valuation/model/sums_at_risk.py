"""The amounts on which the MCR and the health catastrophe charges are measured."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.valuation.model import policy
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.new_claim import NewClaim
from orsaflow.subjects.valuation.model.open_claim import OpenClaims, years_paid
from orsaflow.subjects.valuation.model.payments import Payment
from orsaflow.subjects.valuation.model.policy import Policy
from orsaflow.subjects.valuation.model.states import Lives

_TODAY = np.zeros(1)


def if_disabled_today(claim: NewClaim, lives: Lives, steps: int) -> Payment:
    """The benefits of a claim that began today."""
    column = claim.column(lives.risk_class, lives.age // 12)
    return Payment(CashFlowKind.DISABILITY, policy.disability_benefit, claim.flows.years_paid[:steps, column])


def if_disabled_for_good(basis: Basis, lives: Lives, steps: int) -> Payment:
    """The benefits if the life were permanently disabled from today (Articles 161 and 163)."""
    none = np.zeros_like(lives.age)
    transferred = OpenClaims(
        risk_class=lives.risk_class,
        age=lives.age,
        onset_age=none,
        days_open=none,
        days_to_wait=none,
        wait=none,
        period_days=none,
        transferred=np.ones_like(lives.age),
        months_transferred=none,
        uncapped=none,
    )
    paying = replace(basis.claims, terms=basis.terms.model_copy(update={"paid_after_transfer": True}))
    annuity = basis.terms.benefit_after_transfer * years_paid(paying, transferred, steps, basis.step)
    return Payment(CashFlowKind.DISABILITY, policy.disability_benefit, annuity)


def capital_at_risk(
    contract: Policy, value_of_new_claim: Array, best_estimate: Array, month: Array = _TODAY, cover: Array | float = 1.0
) -> Array:
    """Article 251: what death or disability would cost, less the best estimate, and at least zero.

    That is today, or in a later `month`, by when the `cover` has grown so much.
    """
    due_on_death = policy.death_benefit(contract, month) * cover
    return np.maximum(np.maximum(due_on_death, value_of_new_claim) - best_estimate, 0)
