"""An insurer under stresses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from orsaflow.subjects.business import Scenario
from orsaflow.subjects.outlook.actions import Management
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.outlook.projection import PlanYear, project, with_planned_profits
from orsaflow.subjects.outlook.revaluation import Revaluations, overlaid
from orsaflow.subjects.outlook.scenarios import MITIGATION, scenario
from orsaflow.subjects.outlook.settings import Action, Plan, Stress
from orsaflow.subjects.run_off import RunOff
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.position import Cover


@dataclass(frozen=True, eq=False)
class StressTester:
    """Applies scenarios to an insurer. `quota_share` has the terms on which a stress or an action cedes business."""

    insurer: Insurer
    revaluations: Revaluations
    quota_share: Cover

    @cached_property
    def risks(self) -> frozenset[str]:
        """The settings of a stress to which this insurer responds."""
        insurer = self.insurer
        found = {"assets", "rates", *self.revaluations.risks, *(insurer.portfolio.risks if insurer.portfolio else ())}
        found |= {"reinsurer_default", "downgrade"} if insurer.treaties else set()
        return frozenset(found | {MITIGATION} if insurer.in_force else found)

    def course(self, changed: Scenario, revalued: Sequence[RunOff] | None = None) -> Course:
        """The insurer under a scenario, with the businesses as they were valued for it, or else as `revalued`."""
        base = self.insurer
        revalued = self.revaluations.of(changed) if revalued is None else revalued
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
        cover = self.quota_share.of(share)._replace(before_stress=True)
        return Course(insurer, changed, {"the stress's quota share": cover})

    def project(
        self, stress: Stress | Scenario, plan: Plan, actions: Mapping[str, Action] | None = None
    ) -> list[PlanYear]:
        """The plan under a stress, with any management actions."""
        changed = scenario(stress) if isinstance(stress, Stress) else stress
        return list(project(self.course(changed), plan, Management(actions or {}, self.quota_share)))

    def worse(self, directions: Sequence[Scenario], plan: Plan) -> Scenario:
        """The one that leaves the lower ratio."""
        if len(directions) == 1:
            return directions[0]
        return min(
            directions, key=lambda changed: with_planned_profits(self.course(changed), plan).opening().ratio or 0.0
        )
