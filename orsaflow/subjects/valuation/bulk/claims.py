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
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.claim_payments import claim_payments, life_claim_payments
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


def best_estimates(batches: Iterable[ClaimBatch], basis: Basis, curve: Curve) -> Array:
    """Each disability claim's best estimate alone, which spares the shocks."""
    positions = []
    values = []
    for batch in batches:
        payments = claim_payments(years_paid(basis.claims, batch.states, batch.steps, basis.step), basis)
        total = np.zeros(len(batch.policies.positions))
        for _, value in batch.policies.values([payments], curve):
            total += value[:, 0]
        positions.append(batch.policies.positions)
        values.append(total)
    return np.concatenate(values)[np.argsort(np.concatenate(positions))]


def _value_batch(batch: ClaimBatch, shocked: ShockedBasis, curve: Curve, runs: Runs) -> tuple[Totals, Array]:
    policies = batch.policies
    by_basis = [
        claim_payments(runs(years_paid, basis.claims, batch.states, batch.steps, basis.step), basis)
        for basis in shocked.bases
    ]
    modules = [CoverModule.HEALTH]
    if policies.policy.annuity.any() or policies.policy.death.any():
        modules.append(CoverModule.LIFE)
        for own, basis in zip(by_basis, shocked.bases, strict=True):
            own += life_claim_payments(batch.states, basis, batch.steps)

    values = {module: np.zeros((len(by_basis), len(policies.positions))) for module in modules}
    payments = []
    for payment, value in policies.values(by_basis, curve):
        payments.append(payment)
        values[payment.module or CoverModule.HEALTH] += value.T
    rises = [
        (shock, rise) for shock, rise in shocked.rises(values) if shock.strikes_claims or shock.strikes_life_claims
    ]
    cash_flows = policies.cash_flows(payments, dict.fromkeys(modules, np.ones(len(policies.positions))))
    best_estimates = np.sum([by_module[0] for by_module in values.values()], axis=0)
    return Totals(charges_of(rises, policies.parts), cash_flows), best_estimates
