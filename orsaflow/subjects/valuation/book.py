"""Best estimates and standard-formula charges of one group's contracts and claims."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.valuation.basis import Basis, by_year, chance, force
from orsaflow.subjects.valuation.claims import ClaimStates, new_claims, paid_on
from orsaflow.subjects.valuation.continuance import AGES, Array, accumulated
from orsaflow.subjects.valuation.policies import Claims, Contracts, present_values, total
from orsaflow.subjects.valuation.projection import Projection, project
from orsaflow.subjects.valuation.scenarios import PREFIX, Scenarios
from orsaflow.subjects.valuation.valued import GROSS, Valued, payment_times

Flows = dict[tuple[str, str], Array]
SPLIT = "split"  # as a business: the contracts that have both life and health cover
_MONTHS = np.arange(12 * (AGES + 2))


@dataclass(frozen=True, eq=False)
class Valuer:
    """Values policies under the base and every shock, in steps of so many months.

    One that `repeats` values the same claims again and again, and so keeps their projections.
    """

    scenarios: Scenarios
    curve: Curve
    step: int = 1
    repeats: bool = False

    @property
    def basis(self) -> Basis:
        """The basis before any shock."""
        return self.scenarios.basis

    @cached_property
    def _monthly_discount(self) -> Array:
        return self.curve.discount((_MONTHS + 0.5) / 12)

    @cached_property
    def _discount(self) -> Array:
        return self._monthly_discount.reshape(-1, self.step).mean(axis=1)

    @cached_property
    def _prices(self) -> Array:
        """The level of expenses in the middle of each step."""
        rises = np.log1p(self.basis.terms.expenses.inflation + by_year(self.basis.inflation, AGES + 2))
        return np.exp(np.interp((_MONTHS[:: self.step] + self.step / 2) / 12, np.arange(AGES + 3), accumulated(rises)))

    @cached_property
    def _selective(self) -> list[Basis]:
        """The base, and the shocks under which each policy needs a value of its own."""
        return list(dict.fromkeys([self.basis, *self.scenarios.selective.values()]))

    @cached_property
    def _bases(self) -> list[Basis]:
        return list(dict.fromkeys([*self._selective, *self.scenarios.disability.values()]))

    def project(self, policies: Contracts) -> Projection:
        """The contracts' lives under the base, each shock and, last, the life catastrophe."""
        mortality = self.basis.mortality[0, np.minimum(policies.lives.all_ages // 12, AGES - 1)]
        extra = force(chance(mortality) + self.scenarios.rules.life.cat) - mortality
        return project(self._bases, policies.lives).and_catastrophe(extra, self.step)

    def contracts(
        self, policies: Contracts, projection: Projection | None = None, split: bool = False
    ) -> tuple[Valued, dict[str, Array]]:
        """The totals, and each contract's best estimate in `life` and `health`, its `life_share`, its `response` and
        the values of its parts. With `split`, the totals also have the life module of the business SPLIT.

        Life's share of premiums, expenses and surrenders is its share of the benefits' value, unless the frame has
        `life_share`; no shock changes it. Two contracts have the same `response` if the same shocks raise their
        provisions.
        """
        frame, expenses = policies.frame, self.basis.terms.expenses
        flows = self.project(policies) if projection is None else projection
        at_ends = self.curve.discount(_MONTHS[:: self.step] / 12)
        own = len(self._selective)
        life, health, premiums, overheads, surrenders = policies.values(
            flows.only([*range(own), -1]), self._discount, at_ends, self._prices
        )
        each = {
            "life_value": life[0].copy(),
            "health_value": health[0] * (1 + expenses.of_benefits),
            "premium_value": premiums[0] * (1 - expenses.of_premiums),
            "expense_value": overheads[0] * expenses.per_contract,
        }
        if "life_share" in frame:
            share = frame["life_share"].to_numpy(float)
        else:
            benefits = life[0] + health[0]
            share = np.divide(life[0], benefits, out=1.0 * (policies.amount("disability") == 0), where=benefits > 0)
        # [basis, policy]
        shared = np.zeros((own + 1, len(frame)))
        premiums *= expenses.of_premiums - 1
        overheads *= expenses.per_contract
        health *= 1 + expenses.of_benefits
        for part in (overheads, premiums, surrenders):
            shared += part
        shares = {"life": share, "health": 1 - share}
        values = {"life": shared * share, "health": np.multiply(shared, shares["health"], out=shared)}
        values["life"] += life
        values["health"] += health

        rises = self._rises(values, self._selective, ("mortality", "longevity", "lapse"))
        rises["life.cat", "shock"] = values["life"][-1] - values["life"][0]
        for module, shocks in self.scenarios.shocks.items():
            strain = policies.amount("surrender") * shares[module] - values[module][0]
            rises[f"{PREFIX[module]}.lapse", "mass"] = shocks.mass_lapse * strain
        response = sum((rise > 0) * np.int16(1 << bit) for bit, rise in enumerate(rises.values()))
        each |= {module: value[0] for module, value in values.items()} | {
            "life_share": share,
            "response": np.asarray(response, np.int64),
            "value": values["life"][0] + values["health"][0],
        }

        parts, found = list(policies.parts), []
        if split and (both := 1.0 * ((share > 0) & (share < 1) & (frame["business"] == "contracts").to_numpy())).any():
            parts.append((GROSS, SPLIT, both))
        changes, shocked = flows.changes(range(own, len(self._bases))), self._bases[own:]
        benefits = {"life": policies.life_benefits, "health": policies.health_benefits}
        factors = {"premium": 1 - expenses.of_premiums, "disability": 1 + expenses.of_benefits}
        for treaty, business, weights in parts:
            by_step, losses = Flows(), {}
            for module in ["life"] if business == SPLIT else shares:
                received, covered, surrendered = policies.shared(changes, weights * shares[module])
                paid = benefits[module](changes, weights) | {
                    "surrender": surrendered,
                    "premium": -received,
                    "expense": expenses.per_contract * covered * self._prices[: len(covered), None],
                }
                by_step |= {(module, kind): flow[:, 0] for kind, flow in paid.items()}
                worth = sum(
                    factors.get(kind, 1) * (at_ends if kind == "survival" else self._discount)[: len(flow)] @ flow
                    for kind, flow in paid.items()
                )
                losses[module] = dict(zip(shocked, np.asarray(worth)[1:], strict=True))
            found.append(self._valued(treaty, business, weights, by_step, losses, rises))
        return Valued.total(found), each

    def claims(self, policies: Claims) -> tuple[Valued, Array]:
        """The totals, and each claim's best estimate. Arrears are paid in the first step."""
        distinct = {basis.claims: basis for basis in self._bases}
        bases = [distinct[key] if key is not self.basis.claims else self.basis for key in distinct]
        follow = [partial(paid_on, basis, policies.states, policies.steps, self.step) for basis in bases]
        flows = (
            basis.of_claims(policies.states, f) if self.repeats else f() for basis, f in zip(bases, follow, strict=True)
        )
        paid = np.stack(list(flows), -1)
        benefits = policies.cover.values(policies.disability, present_values(paid, self._discount))
        values = {
            "health": (benefits + policies.arrears * self._discount[0]) * (1 + self.basis.terms.expenses.of_benefits)
        }
        rises, found = self._rises(values, bases, ("mortality", "longevity")), []
        for treaty, business, weights in policies.parts:
            flow = total(policies.cover.covered(policies.disability * weights), paid[..., :1])[:, 0]
            flow[0] += policies.arrears @ weights
            worse = dict(zip(distinct, (values["health"] - values["health"][0]) @ weights, strict=True))
            losses = {"health": {basis: worse[basis.claims] for basis in self._bases}}
            found.append(self._valued(treaty, business, weights, {("health", "disability"): flow}, losses, rises))
        return Valued.total(found), values["health"][0]

    def sums_at_risk(self, policies: Contracts, best_estimates: Array) -> dict[str, Array]:
        """Each contract's capital at risk (Article 251), and its benefits if it were disabled for good."""
        ages, steps, basis = policies.lives.ages, policies.claim_steps, self.basis
        claim = new_claims(basis, self.step)
        zero = np.zeros_like(ages)
        for_good = ClaimStates(ages, ages // 12, zero, zero, zero, zero, zero + 1)
        paying = replace(basis, terms=basis.terms.model_copy(update={"paid_after_transfer": True}))
        paid = [
            claim[0].paid[:steps, basis.claims[0].row_of(ages // 12)],
            paid_on(paying, for_good, steps, self.step),
        ]
        where = policies.lookup((policies.claim_months / self.step, steps + 1), (policies.position, len(ages)))
        new, permanent = where.values(policies.amount("disability"), present_values(np.stack(paid, -1), self._discount))
        at_risk = np.maximum(np.maximum(policies.due_on_death(), new) - best_estimates, 0)
        return {"capital_at_risk": at_risk, "disability_permanent": permanent}

    def _rises(
        self, values: dict[str, Array], bases: list[Basis], risks: tuple[str, ...]
    ) -> dict[tuple[str, str], Array]:
        """Each policy's change under the shocks of these risks, from its `values` [basis, policy] in each module."""
        return {
            (f"{PREFIX[module]}.{risk}", scenario): values[module][bases.index(basis)] - values[module][0]
            for (module, risk, scenario), basis in self.scenarios.selective.items()
            if risk in risks and module in values
        }

    def _valued(
        self,
        treaty: str,
        business: str,
        weights: Array,
        by_step: Flows,
        losses: dict[str, dict[Basis, float]],
        rises: dict[tuple[str, str], Array],
    ) -> Valued:
        """Sum the rises of the policies with these weights, and add the shocks that apply to all alike.

        `losses` has the modules to be valued, each with its total loss on the bases of the disability shocks.

        The flows gain commission and the handling of claims as expenses. Commission takes the shock to the level of
        expenses, and not that to their inflation.
        """
        terms, flows = self.basis.terms, {key: self._monthly(key[1], flow) for key, flow in by_step.items()}
        charges = {("standard", *key): float(np.maximum(rise, 0) @ weights) for key, rise in rises.items()}
        for (view, module), basis in self.scenarios.disability.items():
            if module in losses:
                name = f"{PREFIX[module]}.disability", "income" if module == "health" else "shock"
                charges[view, *name] = float(losses[module][basis])
        months = max(len(flow) for (_, kind), flow in flows.items() if kind != "survival")
        for module in losses:
            shocks, parts = self.scenarios.shocks[module], np.zeros((3, months))
            for part, kind in zip(parts, ("expense", "premium", "disability"), strict=True):
                flow = flows.get((module, kind), part[:0])
                part[: len(flow)] = flow
            inflating, commission = (
                parts[0] + terms.expenses.of_benefits * parts[2],
                -terms.expenses.of_premiums * parts[1],
            )
            faster = (1 + shocks.expense_inflation / (1 + terms.expenses.inflation)) ** payment_times("expense", months)
            rise = inflating * ((1 + shocks.expense) * faster - 1) + shocks.expense * commission
            charges["standard", f"{PREFIX[module]}.expense", "shock"] = self._value(rise)
            flows[module, "expense"] = inflating + commission
        if terms.revisable and "health" in losses:
            revision = self.scenarios.rules.health_slt.revision * (1 + terms.expenses.of_benefits)
            charges["standard", "health.slt.revision", "shock"] = revision * self._value(flows["health", "disability"])
        return Valued(
            {(treaty, *key, business): amount for key, amount in charges.items()},
            {(treaty, business, *key): amounts for key, amounts in flows.items()},
        )

    def _monthly(self, kind: str, flow: Array) -> Array:
        if kind == "survival":  # due at the steps' ends
            return (flow[:, None] * (np.arange(self.step) == 0)).ravel()
        return flow.repeat(self.step) / self.step

    def _value(self, monthly: Array) -> float:
        return float(monthly @ self._monthly_discount[: len(monthly)])
