"""An insurer under stresses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from orsaflow.subjects.business import DECISIONS, Scenario
from orsaflow.subjects.outlook.actions import Management
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.outlook.projection import PlanYear, project, with_planned_profits
from orsaflow.subjects.outlook.revaluation import Revaluations, on_obligations, overlaid, with_sales_scaled
from orsaflow.subjects.outlook.scenarios import MITIGATION, scenario
from orsaflow.subjects.outlook.settings import Action, Plan, Stress
from orsaflow.subjects.outlook.trades import TRADES
from orsaflow.subjects.run_off import RunOff
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.position import Cover
from orsaflow.subjects.solvency.valuer import Valuer


@dataclass(frozen=True, eq=False)
class StressTester:
    """Applies scenarios to an insurer. `quota_share` has the terms on which a stress or an action cedes business.

    The `valuer` values what is not among the `revaluations`, such as the plan once an action has repriced it.
    """

    insurer: Insurer
    revaluations: Revaluations
    quota_share: Cover
    valuer: Valuer | None = None
    _valued: dict[Scenario, Sequence[RunOff]] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def risks(self) -> frozenset[str]:
        """The settings of a stress to which this insurer responds."""
        insurer = self.insurer
        found = {"assets", "rates", *self.revaluations.risks, *(insurer.portfolio.risks if insurer.portfolio else ())}
        found |= {"reinsurer_default", "downgrade"} if insurer.treaties else set()
        found |= TRADES if insurer.portfolio else set()
        return frozenset(found | {MITIGATION} if insurer.in_force else found)

    def risks_in(self, changed: Scenario) -> frozenset[str]:
        """Those of a scenario to which it responds. A state's bonds bear a spread or a downgrade that names them."""
        portfolio = self.insurer.portfolio
        of_credit = changed.only({"spread", "downgrade"}).changes
        named = {risk for risk, _, sector in of_credit if sector and portfolio and portfolio.matches(sector)}
        return changed.risks & (self.risks | named)

    def revalued(self, changed: Scenario) -> Sequence[RunOff]:
        """The businesses that a scenario changes. Of two with the same key, the later counts."""
        if self.revaluations.has(changed):
            return self.revaluations.of(changed)
        part = on_obligations(changed, self.revaluations.risks)
        if part not in self._valued:
            self._valued[part] = self._value(part)
        return self._valued[part]

    def _value(self, changed: Scenario) -> list[RunOff]:
        """Decisions leave most of the businesses as they are under the rest of the scenario."""
        decided = changed.only(DECISIONS)
        undecided = self.revalued(changed.without(DECISIONS)) if decided.changes else ()
        scaled = with_sales_scaled(overlaid(self.insurer.planned, undecided), decided)
        if scaled is not None:
            return [*undecided, *scaled]
        assert self.valuer is not None, "this scenario was not valued, and nothing can value it"
        return [*undecided, *self.valuer.replanned(changed)] if decided.changes else self.valuer.whole(changed)

    def course(self, changed: Scenario, revalued: Sequence[RunOff] | None = None) -> Course:
        """The insurer under a scenario, with the businesses as they were valued for it, or else as `revalued`."""
        base = self.insurer
        revalued = self.revalued(changed) if revalued is None else revalued
        shift = changed.size("rates")
        insurer = base
        if revalued or shift:
            insurer = replace(
                base,
                in_force=overlaid(base.in_force, revalued),
                planned=overlaid(base.planned, revalued),
                curve=base.curve.shifted(shift),
                basic_curve=base.basic_curve.shifted(shift),
                unstressed=base,
            )
        if not (share := changed.size(MITIGATION)):
            return Course(insurer, changed)
        if changed.risks & DECISIONS:  # the reinsurer prices the business that will be written
            insurer = replace(insurer, as_decided=self.course(changed.only(DECISIONS)).insurer, unstressed=base)
        cover = self.quota_share.of(share)._replace(before_stress=True)
        return Course(insurer, changed, {"the stress's quota share": cover})

    def project(
        self, stress: Stress | Scenario, plan: Plan, actions: Mapping[str, Action] | None = None
    ) -> list[PlanYear]:
        """The plan under a stress, with any management actions."""
        changed = scenario(stress) if isinstance(stress, Stress) else stress
        management = Management(actions or {}, self.quota_share)

        def after(decided: Scenario) -> Course:
            return self.course(changed.with_decisions(decided))

        return list(project(self.course(changed), plan, management, after))

    def worse(self, directions: Sequence[Scenario], plan: Plan) -> Scenario:
        """The one that leaves the lower ratio."""
        if len(directions) == 1:
            return directions[0]
        return min(
            directions, key=lambda changed: with_planned_profits(self.course(changed), plan).opening().ratio or 0.0
        )
