"""Best estimates and standard-formula charges of contracts in force and of claims in payment."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from orsaflow.actuarial.solvency.curve import Curve
from orsaflow.actuarial.valuation.basis import Basis, Expenses, chance, force
from orsaflow.actuarial.valuation.continuance import Array
from orsaflow.actuarial.valuation.policies import Flows, Policies, payment_times
from orsaflow.actuarial.valuation.projection import (
    Projection,
    at_age,
    benefit_for_good,
    benefit_of_claims,
    benefit_of_new_claims,
    project_contracts,
)
from orsaflow.actuarial.valuation.scenarios import PREFIX, Scenarios
from orsaflow.actuarial.valuation.valued import Valued

CLAIM_STATE = ["age", "onset_age", "days", "waiting"]


@dataclass(frozen=True, eq=False)
class Valuer:
    """Values policies under the base and every shock. With `revisable`, disability benefits bear the revision shock."""

    scenarios: Scenarios
    curve: Curve
    expenses: Expenses
    revisable: bool = False

    def contracts(
        self, frame: pd.DataFrame, known: dict[Basis, Projection] | None = None
    ) -> tuple[Valued, pd.DataFrame]:
        """The totals, and each contract's best estimate in `life` and `health`, its `life_share` and its `response`.

        The frame is that of `Policies`, with each `age` in months. Life's share of premiums and expenses is its share
        of the benefits' value, unless the frame has `life_share`; no shock changes it. Two contracts have the same
        `response` if the same shocks raise their provisions. `known` keeps this frame's projections for a later call.
        """
        ages, column = np.unique(frame["age"].to_numpy(np.int64), return_inverse=True)
        policies = Policies(frame, column, self.curve, self.expenses)
        oldest = int((frame["age"] + frame["months"]).max()) + 1
        projections = {} if known is None else known

        def project(basis: Basis) -> Projection:
            if basis not in projections:
                projections[basis] = project_contracts(basis, ages, policies.months, oldest)
            return projections[basis]

        basis, rules = self.scenarios.basis, self.scenarios.rules
        values = policies.values(project(basis))
        if "life_share" in frame:
            share = frame["life_share"].to_numpy(float)
        else:
            benefits = values.life_benefits + values.health_benefits / (1 + self.expenses.of_benefits)
            life_only = 1.0 * (policies.amounts.get("disability", np.zeros(len(frame))) == 0)
            share = np.divide(values.life_benefits, benefits, out=life_only, where=benefits > 0)
        base = values.by_module(share)

        shocked = cache(lambda basis: policies.values(project(basis)).by_module(share))
        rises = {
            (f"{PREFIX[module]}.{risk}", scenario): shocked(changed)[module] - base[module]
            for (module, risk, scenario), changed in self.scenarios.selective.items()
        }
        mortality = at_age(basis.mortality, ages)
        catastrophe = project(basis).with_extra_mortality(force(chance(mortality) + rules.life.cat) - mortality)
        rises["life.cat", "shock"] = policies.values(catastrophe).by_module(share)["life"] - base["life"]
        for module, shocks in self.scenarios.shocks.items():
            rises[f"{PREFIX[module]}.lapse", "mass"] = -shocks.mass_lapse * base[module]
        response = sum((rise > 0) << bit for bit, rise in enumerate(rises.values()))
        each = pd.DataFrame(base | {"life_share": share, "response": response}, index=frame.index)
        totals = policies.totals(share)
        return self._valued("contracts", lambda basis: totals.cash_flows(project(basis)), rises), each

    def claims(self, frame: pd.DataFrame) -> tuple[Valued, Array]:
        """The totals, and each claim's best estimate.

        The frame has the CLAIM_STATE columns as `benefit_of_claims` takes them, `months` and `disability`.
        """
        states, column = np.unique(frame[CLAIM_STATE].to_numpy(np.int64), axis=0, return_inverse=True)
        policies = Policies(frame[["months", "disability"]], column, self.curve, self.expenses)
        ages, onset_ages, days, waiting = states.T
        paid = cache(lambda basis: benefit_of_claims(basis, ages, onset_ages, days, waiting, policies.months))
        covered, handling = policies.covered("disability"), self.expenses.of_benefits

        def values(basis: Basis) -> Array:
            return policies.value("disability", paid(basis)) * (1 + handling)

        def cash_flows(basis: Basis) -> Flows:
            benefits = (covered * paid(basis)).sum(axis=1)
            return {("health", "disability"): benefits, ("health", "expense"): handling * benefits}

        base = values(self.scenarios.basis)
        rises = {
            (f"health.slt.{risk}", "shock"): values(self.scenarios.selective["health", risk, "shock"]) - base
            for risk in ("mortality", "longevity")
        }
        return self._valued("claims", cash_flows, rises), base

    def sums_at_risk(self, frame: pd.DataFrame, best_estimates: Array) -> dict[str, float]:
        """Of some contracts: the capital at risk (Article 251), and the benefits if all were disabled for good."""
        ages, column = np.unique(frame["age"].to_numpy(np.int64), return_inverse=True)
        policies, basis = Policies(frame, column, self.curve, self.expenses), self.scenarios.basis
        new_claim = policies.value("disability", benefit_of_new_claims(basis, ages, policies.months))
        return {
            "capital_at_risk": np.maximum(np.maximum(policies.due_on_death(), new_claim) - best_estimates, 0).sum(),
            "disability_permanent": policies.value("disability", benefit_for_good(basis, ages, policies.months)).sum(),
        }

    def _valued(
        self, business: str, cash_flows: Callable[[Basis], Flows], rises: dict[tuple[str, str], Array]
    ) -> Valued:
        """Sum each policy's rises, and add the shocks that apply to all alike, which follow from the cash flows."""
        flows = cash_flows(self.scenarios.basis)
        modules = sorted({module for module, _ in flows})
        charges = {("standard", *key): np.maximum(rise, 0).sum() for key, rise in rises.items()}
        for (view, module), basis in self.scenarios.disability.items():
            if module in modules:
                loss = self._value(cash_flows(basis), module) - self._value(flows, module)
                charges[view, f"{PREFIX[module]}.disability", "income" if module == "health" else "shock"] = loss
        for module in modules:
            shocks, expenses = self.scenarios.shocks[module], flows[module, "expense"]
            faster = 1 + shocks.expense_inflation / (1 + self.expenses.inflation)
            rise = expenses * ((1 + shocks.expense) * faster ** payment_times("expense", len(expenses)) - 1)
            charges["standard", f"{PREFIX[module]}.expense", "shock"] = self._value({(module, "expense"): rise}, module)
        if self.revisable:
            benefits = self._value({("health", "disability"): flows["health", "disability"]}, "health")
            revision = self.scenarios.rules.health_slt.revision * (1 + self.expenses.of_benefits)
            charges["standard", "health.slt.revision", "shock"] = revision * benefits
        return Valued(
            {(*key, business): amount for key, amount in charges.items()},
            {(business, *key): amounts for key, amounts in flows.items()},
        )

    def _value(self, flows: Flows, module: str) -> float:
        return sum(
            float(amounts @ self.curve.discount(payment_times(kind, len(amounts))))
            for (of, kind), amounts in flows.items()
            if of == module
        )
