"""The best estimates, cash flows and charges of many contracts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.valuation.bulk.batches import Batch, ContractBatch, ContractBatches, Payers
from orsaflow.subjects.valuation.bulk.runs import Runs
from orsaflow.subjects.valuation.bulk.shocked import ShockedBasis
from orsaflow.subjects.valuation.bulk.totals import GROSS, IN_FORCE, SPLIT, Totals, charges_of
from orsaflow.subjects.valuation.model import policy, sums_at_risk
from orsaflow.subjects.valuation.model.arrays import Array, Integers
from orsaflow.subjects.valuation.model.non_life import is_non_life
from orsaflow.subjects.valuation.model.payments import (
    CoverModule,
    Paying,
    Payment,
    cover_payments,
    life_share,
    premium_payments,
    unearned_premium,
)
from orsaflow.subjects.valuation.model.premiums import PremiumSchedule
from orsaflow.subjects.valuation.model.states import LifeProjection, project, struck

Figures = dict[str, Array]
"""Each contract's figures, by name."""

# The values that a model point keeps, by the amounts that they are of.
VALUE_OF: dict[policy.Amount, str] = {
    policy.disability_benefit: "health_value",
    policy.death_benefit: "life_value",
    policy.survival_benefit: "life_value",
    policy.premium_while_active: "premium_value",
    policy.premium_while_in_force: "premium_value",
    policy.whole_premium: "premium_value",
    policy.number_of_contracts: "expense_value",
}


def value_contracts(
    contracts: ContractBatches, shocked: ShockedBasis, curve: Curve, runs: Runs | None = None
) -> tuple[Totals, Figures]:
    """The totals, and each contract's figures.

    Those are its best estimate in `life` and `health`, and their sum as `value`; its `life_share`; the values that a
    model point keeps; its `unearned_premium`; and its `response`, which has a bit for each selective shock that raises
    its provisions.

    Model points come with their `life_share`. The other contracts are also measured by their `capital_at_risk` and
    `disability_permanent`, and the totals have the charges of those with both kinds of cover, as SPLIT.
    """
    size = len(contracts.policy.claim_months)
    values = {module: np.zeros((len(shocked.bases), size)) for module in CoverModule}
    sums: Figures = defaultdict(lambda: np.zeros(size))
    cash_flows = []
    for batch in contracts.batches:
        valued = _ValuedBatch(batch, shocked, curve, runs or Runs())
        cash_flows += valued.cash_flows
        for name, column in valued.figures.items():
            np.add.at(sums[name], batch.contract, column)
        for module, by_basis in valued.by_module().items():
            for total, column in zip(values[module], by_basis, strict=True):
                np.add.at(total, batch.contract, column)

    figures = {name: sums[name] for name in (*VALUE_OF.values(), "unearned_premium")}
    after_commission = 1 - shocked.basis.terms.expenses.of_premiums
    figures["premium_value"] = sums["unearned_premium"] * after_commission - sums["premium_value"]
    figures["life"] = values[CoverModule.LIFE][0].copy()
    figures["health"] = values[CoverModule.HEALTH][0].copy()
    figures["value"] = figures["life"] + figures["health"]
    share = figures["life_share"] = sums["weighted_life_share"] / sums["weight"]

    rises = list(shocked.rises(values))
    raised = [rise > 0 for shock, rise in rises if shock.selective]
    figures["response"] = sum(flags * np.int16(1 << bit) for bit, flags in enumerate(raised)) + np.zeros(size)

    parts = dict(contracts.parts)
    if not contracts.are_model_points:
        # A death today would also refund the unearned premium.
        after_refund = figures["value"] - sums["unearned_premium"]
        new_claim = sums["new_claim"]
        if is_non_life(shocked.basis.terms):  # only its life cover has capital at risk
            after_refund = figures["life"] - share * sums["unearned_premium"]
            new_claim = np.zeros(size)
        figures["capital_at_risk"] = sums_at_risk.capital_at_risk(contracts.policy, new_claim, after_refund)
        figures["disability_permanent"] = sums["disability_permanent"]
        if (GROSS, IN_FORCE) in parts and (both := parts[GROSS, IN_FORCE] * (share > 0) * (share < 1)).any():
            parts[GROSS, SPLIT] = both
    return Totals.sum([Totals(charges_of(rises, parts), {}), *cash_flows]), figures


class _ValuedBatch:
    """A batch's `cash_flows`, and those `figures` of its rows that add up over the shares of a contract."""

    def __init__(self, batch: ContractBatch, shocked: ShockedBasis, curve: Curve, runs: Runs) -> None:
        self._batch = batch
        self._shocked = shocked
        self._curve = curve
        self._size = len(batch.contract)
        self._values: dict[CoverModule | None, Array] = {}  # [row, basis]
        self._by_kind = {kind: np.zeros(self._size) for kind in CashFlowKind}
        self.figures: Figures = defaultdict(lambda: np.zeros(self._size))
        self.cash_flows: list[Totals] = []

        projections = []
        for basis, new_claims in zip(shocked.bases, shocked.new_claims, strict=True):
            projection = runs(project, basis.rates, basis.claims, new_claims, batch.lives, basis.step)
            projections.append(struck(projection, basis, batch.lives))
        covers = self._add(batch.policies, slice(None), list(map(cover_payments, projections, shocked.bases)))
        self._share = self._life_share()
        self._add_cash_flows(batch.policies, slice(None), covers)
        for payers in batch.payers:
            self._add_premiums(payers, projections)

        self.figures["weight"] = batch.weight
        self.figures["weighted_life_share"] = batch.weight * self._share
        if "life_share" not in batch.policies.rows and batch.policies.policy.disability.any():
            self._add_sums_at_risk()

    def by_module(self) -> Mapping[CoverModule, Array]:
        """The values [basis, row] in each module that has any."""
        values = {}
        for module, share in _shares(self._share).items():
            if None in self._values and share.any():
                values[module] = self._values[None].T * share
            if module in self._values:
                values[module] = values.get(module, 0.0) + self._values[module].T
        return values

    def _add(self, policies: Batch, rows: Integers | slice, by_basis: Sequence[Sequence[Payment]]) -> list[Payment]:
        """Value the payments of some of the rows, and give those that are not zero."""
        payments = []
        for payment, value in policies.values(by_basis, self._curve):
            payments.append(payment)
            before_shocks = value[:, 0].copy()
            self._by_kind[payment.kind][rows] += before_shocks
            if payment.amount in VALUE_OF:
                self.figures[VALUE_OF[payment.amount]][rows] += before_shocks
            if payment.module not in self._values:
                self._values[payment.module] = np.zeros((self._size, len(by_basis)))
            self._values[payment.module][rows] += value
        return payments

    def _add_cash_flows(self, policies: Batch, rows: Integers | slice, payments: Sequence[Payment]) -> None:
        self.cash_flows.append(Totals({}, policies.cash_flows(payments, _shares(self._share[rows]))))

    def _life_share(self) -> Array:
        policies = self._batch.policies
        if "life_share" in policies.rows:
            return np.asarray(policies.rows["life_share"])
        life_benefits = self._by_kind[CashFlowKind.DEATH] + self._by_kind[CashFlowKind.SURVIVAL]
        return life_share(life_benefits, self._by_kind[CashFlowKind.DISABILITY], policies.policy.disability != 0)

    def _add_premiums(self, payers: Payers, projections: Sequence[LifeProjection]) -> None:
        basis = self._shocked.basis
        boundary = self._batch.lives.months[payers.life]
        schedule = PremiumSchedule.of(basis.terms, payers.dates, boundary, len(projections[0].deaths), basis.step)
        by_basis = [
            premium_payments(Paying.of(projection, payers.life), schedule, shocked)
            for projection, shocked in zip(projections, self._shocked.bases, strict=True)
        ]
        self._add_cash_flows(payers.policies, payers.rows, self._add(payers.policies, payers.rows, by_basis))
        if schedule.instalments:
            for _, value in payers.policies.values([[unearned_premium(schedule.instalments)]], self._curve):
                self.figures["unearned_premium"][payers.rows] = value[:, 0]

    def _add_sums_at_risk(self) -> None:
        lives = self._batch.lives
        policies = self._batch.policies
        steps = max(int(lives.claim_months.max()) // policies.step, 1)
        today = sums_at_risk.if_disabled_today(self._shocked.new_claims[0][0], lives, steps)
        permanently = sums_at_risk.if_disabled_for_good(self._shocked.basis, lives, steps)
        for _, value in policies.values([[today], [permanently]], self._curve):
            self.figures["new_claim"], self.figures["disability_permanent"] = value.T


def _shares(of_life: Array) -> dict[CoverModule, Array]:
    return {CoverModule.LIFE: of_life, CoverModule.HEALTH: 1 - of_life}
