"""The amounts on which the MCR and the health catastrophe charges are measured."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from orsaflow.subjects.valuation.model import policy
from orsaflow.subjects.valuation.model.arrays import Array, Integers
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.new_claim import NewClaim
from orsaflow.subjects.valuation.model.open_claim import OpenClaims, years_paid
from orsaflow.subjects.valuation.model.payments import Kind, Payment
from orsaflow.subjects.valuation.model.policy import Policy


def if_disabled_today(claim: NewClaim, ages: Integers, steps: int) -> Payment:
    """The benefits of a claim that began today, on lives of these ages in months."""
    return Payment(Kind.DISABILITY, policy.disability_benefit, claim.flows.years_paid[:steps, claim.column(ages // 12)])


def if_disabled_for_good(basis: Basis, ages: Integers, steps: int) -> Payment:
    """Their benefits if they were permanently disabled from today (Articles 161 and 163)."""
    none = np.zeros_like(ages)
    transferred = OpenClaims(
        age=ages, onset_age=none, days_open=none, days_to_wait=none, wait=none, period_days=none, transferred=none + 1
    )
    paying = replace(basis.claims, terms=basis.terms.model_copy(update={"paid_after_transfer": True}))
    return Payment(Kind.DISABILITY, policy.disability_benefit, years_paid(paying, transferred, steps, basis.step))


def capital_at_risk(contract: Policy, value_of_new_claim: Array, best_estimate: Array) -> Array:
    """Article 251: what death or disability today would cost, less the best estimate, and at least zero."""
    due_on_death = policy.death_benefit(contract, np.zeros(1))
    return np.maximum(np.maximum(due_on_death, value_of_new_claim) - best_estimate, 0)
