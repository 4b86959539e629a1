"""The cash flows of a claim that has begun."""

from __future__ import annotations

import numpy as np

from orsaflow.subjects.valuation.model import policy
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.payments import Payment, Timing, benefit_and_handling


def claim_payments(years_paid: Array, basis: Basis) -> list[Payment]:
    """The cash flows of a claim that has begun."""
    once = np.ones_like(years_paid[:1])
    return [
        *benefit_and_handling(policy.disability_benefit, years_paid, basis, Timing.DURING_COVER),
        *benefit_and_handling(policy.arrears, once, basis, Timing.OVERDUE),
    ]
