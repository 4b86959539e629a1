"""The best estimates, cash flows and charges of many contracts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.valuation.bulk.batches import ContractBatch
from orsaflow.subjects.valuation.bulk.runs import Runs
from orsaflow.subjects.valuation.bulk.shocked import ShockedBasis
from orsaflow.subjects.valuation.bulk.totals import GROSS, IN_FORCE, SPLIT, Totals, charges_of
from orsaflow.subjects.valuation.model import policy, sums_at_risk
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.payments import CashFlowKind, CoverModule, contract_payments, life_share
from orsaflow.subjects.valuation.model.states import project, struck

Figures = dict[str, Array]
"""Each contract's figures, by name."""

# The values that a model point keeps, by the amounts that they are of.
_VALUE_OF = {
    policy.disability_benefit: "health_value",
    policy.death_benefit: "life_value",
    policy.survival_benefit: "life_value",
    policy.premium_while_active: "premium_value",
    policy.premium_while_in_force: "premium_value",
    policy.number_of_contracts: "expense_value",
}


def value_contracts(
    batches: Iterable[ContractBatch], shocked: ShockedBasis, curve: Curve, runs: Runs | None = None
) -> tuple[Totals, Figures]:
    """The totals, and each contract's figures.

    Those are its best estimate in `life` and `health`, and their sum as `value`; its `life_share`; the values that a
    model point keeps; and its `response`, which has a bit for each selective shock that raises its provisions.

    Model points come with their `life_share`. The other contracts are also measured by their `capital_at_risk` and
    `disability_permanent`, and the totals have the charges of those with both kinds of cover, as SPLIT.
    """
    totals = []
    positions = []
    pieces = defaultdict(list)
    for batch in batches:
        total, figures = _value_batch(batch, shocked, curve, runs or Runs())
        totals.append(total)
        positions.append(batch.policies.positions)
        for name, column in figures.items():
            pieces[name].append(column)
    if len(totals) == 1:
        return total, figures
    order = np.argsort(np.concatenate(positions), kind="stable")
    return Totals.sum(totals), {name: np.concatenate(columns)[order] for name, columns in pieces.items()}


def _value_batch(batch: ContractBatch, shocked: ShockedBasis, curve: Curve, runs: Runs) -> tuple[Totals, Figures]:
    policies = batch.policies
    size = len(policies.positions)
    by_basis = []
    for basis, new_claims in zip(shocked.bases, shocked.new_claims, strict=True):
        projection = runs(project, basis.rates, basis.claims, new_claims, batch.lives, basis.step)
        by_basis.append(contract_payments(struck(projection, basis, batch.lives), basis))

    by_module: dict[CoverModule | None, Array] = {}
    by_kind = {kind: np.zeros(size) for kind in CashFlowKind}
    figures = {name: np.zeros(size) for name in _VALUE_OF.values()}
    payments = []
    for payment, value in policies.values(by_basis, curve):
        payments.append(payment)
        before_shocks = value[:, 0].copy()
        by_kind[payment.kind] += before_shocks
        if payment.amount in _VALUE_OF:
            figures[_VALUE_OF[payment.amount]] += before_shocks
        if payment.module in by_module:
            by_module[payment.module] += value
        else:
            by_module[payment.module] = value
    figures["premium_value"] *= -1

    are_model_points = "life_share" in policies.rows
    if are_model_points:
        share = policies.rows["life_share"]
    else:
        life_benefits = by_kind[CashFlowKind.DEATH] + by_kind[CashFlowKind.SURVIVAL]
        share = life_share(life_benefits, by_kind[CashFlowKind.DISABILITY], policies.policy.disability != 0)
    shares = {CoverModule.LIFE: share, CoverModule.HEALTH: 1 - share}
    values = {module: np.zeros((len(by_basis), size)) for module in CoverModule}
    for module, value in values.items():
        if None in by_module and shares[module].any():
            np.multiply(by_module[None].T, shares[module], out=value)
        if module in by_module:
            value += by_module[module].T

    rises = list(shocked.rises(values))
    raised = [rise > 0 for shock, rise in rises if shock.selective]
    figures["response"] = sum(flags * np.int16(1 << bit) for bit, flags in enumerate(raised)) + np.zeros(size)
    figures["life"] = values[CoverModule.LIFE][0]
    figures["health"] = values[CoverModule.HEALTH][0]
    figures["value"] = figures["life"] + figures["health"]
    figures["life_share"] = share

    parts = dict(policies.parts)
    if not are_model_points:
        figures |= _sums_at_risk(batch, shocked, curve, figures["value"])
        if (GROSS, IN_FORCE) in parts and (both := parts[GROSS, IN_FORCE] * (share > 0) * (share < 1)).any():
            parts[GROSS, SPLIT] = both
    return Totals(charges_of(rises, parts), policies.cash_flows(payments, shares)), figures


def _sums_at_risk(batch: ContractBatch, shocked: ShockedBasis, curve: Curve, best_estimate: Array) -> Figures:
    policies = batch.policies
    new_claim = for_good = np.zeros(len(best_estimate))
    if policies.policy.disability.any():
        steps = max(int(batch.lives.claim_months.max()) // policies.step, 1)
        today = sums_at_risk.if_disabled_today(shocked.new_claims[0][0], batch.lives, steps)
        permanently = sums_at_risk.if_disabled_for_good(shocked.basis, batch.lives, steps)
        for _, value in policies.values([[today], [permanently]], curve):
            new_claim, for_good = value.T
    return {
        "capital_at_risk": sums_at_risk.capital_at_risk(policies.policy, new_claim, best_estimate),
        "disability_permanent": for_good,
    }
