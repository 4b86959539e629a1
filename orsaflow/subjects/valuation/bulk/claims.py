"""The best estimates, cash flows and charges of many claims."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.valuation.bulk.batches import ClaimBatch
from orsaflow.subjects.valuation.bulk.runs import Runs
from orsaflow.subjects.valuation.bulk.shocked import ShockedBasis
from orsaflow.subjects.valuation.bulk.totals import Totals, charges_of
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.claim_payments import claim_payments
from orsaflow.subjects.valuation.model.open_claim import years_paid
from orsaflow.subjects.valuation.model.payments import CoverModule


def value_claims(
    batches: Iterable[ClaimBatch], shocked: ShockedBasis, curve: Curve, runs: Runs | None = None
) -> tuple[Totals, Array]:
    """The totals, and each claim's best estimate."""
    totals = []
    positions = []
    values = []
    for batch in batches:
        total, value = _value_batch(batch, shocked, curve, runs or Runs())
        totals.append(total)
        positions.append(batch.policies.positions)
        values.append(value)
    return Totals.sum(totals), np.concatenate(values)[np.argsort(np.concatenate(positions))]


def _value_batch(batch: ClaimBatch, shocked: ShockedBasis, curve: Curve, runs: Runs) -> tuple[Totals, Array]:
    policies = batch.policies
    by_basis = [
        claim_payments(runs(years_paid, basis.claims, batch.states, batch.steps, basis.step), basis)
        for basis in shocked.bases
    ]
    values = np.zeros((len(policies.positions), len(by_basis)))
    payments = []
    for payment, value in policies.values(by_basis, curve):
        payments.append(payment)
        values += value
    rises = [(shock, rise) for shock, rise in shocked.rises({CoverModule.HEALTH: values.T}) if shock.strikes_claims]
    cash_flows = policies.cash_flows(payments, {CoverModule.HEALTH: np.ones(len(values))})
    return Totals(charges_of(rises, policies.parts), cash_flows), values[:, 0]
