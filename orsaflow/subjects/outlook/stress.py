"""An insurer under stresses, and the size of each that breaks a limit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Literal, NamedTuple

from orsaflow.subjects.business import Scenario
from orsaflow.subjects.outlook.actions import Management
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.outlook.projection import PlanYear, project, with_planned_profits
from orsaflow.subjects.outlook.revaluation import Revaluations
from orsaflow.subjects.outlook.scenarios import MITIGATION, largest_multiple, multiplied, scenario
from orsaflow.subjects.outlook.search import first_crossing
from orsaflow.subjects.outlook.settings import Action, Plan, Stress
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.position import Cover, Solvency
from orsaflow.subjects.solvency.settings import Treaty

RATIO_TOLERANCE = 5e-6  # a reverse stress ends when the ratio is this near its target


class Reversed(NamedTuple):
    """The outcome of a reverse stress, with the multiple of the stress at which the search ended."""

    outcome: Literal["reached", "not_reached", "already_below"]
    multiple: float
    solvency: Solvency


@dataclass(frozen=True, eq=False)
class StressTester:
    """Applies scenarios to an insurer. `quota_share` has the terms on which a stress or an action cedes business."""

    insurer: Insurer
    revaluations: Revaluations
    quota_share: Treaty

    @cached_property
    def risks(self) -> frozenset[str]:
        """The settings of a stress to which this insurer responds."""
        insurer = self.insurer
        found = {"assets", "rates", *self.revaluations.risks, *(insurer.portfolio.risks if insurer.portfolio else ())}
        found |= {"reinsurer_default", "downgrade"} if insurer.treaties else set()
        return frozenset(found | {MITIGATION} if insurer.in_force else found)

    def course(self, changed: Scenario, multiple: float = 1.0) -> Course:
        """The insurer under a scenario. Another multiple of it has no new business, and serves for the first day."""
        base, scaled = self.insurer, multiplied(changed, multiple)
        insurer, shift = base, scaled.size("rates")
        in_force = self.revaluations.in_force(changed, multiple, base.in_force)
        if in_force is not base.in_force or shift:
            planned = multiple == 1 and base.new_business
            insurer = replace(
                base,
                in_force=in_force,
                new_business=self.revaluations.new_business(changed, base.new_business[0]) if planned else (),
                curve=base.curve.shifted(shift),
                basic_curve=base.basic_curve.shifted(shift),
                unstressed=base,
            )
        terms = self.quota_share.model_copy(update={"share": scaled.size(MITIGATION)})
        return Course(
            insurer, scaled, {"the stress's quota share": Cover(terms, before_stress=True)} if terms.share else {}
        )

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

    def reverse(self, changed: Scenario, *targets: float) -> list[Reversed]:
        """For each target, the multiple of a scenario at which the ratio comes to it just after the scenario strikes.

        An insurer that is already below a target can reach it only by a change that helps, such as a quota share.
        """
        tried: dict[float, Solvency] = {}

        def surplus(target: float, multiple: float) -> float:
            """Own funds above the target: unlike the ratio, it is nearly linear in the multiple."""
            if multiple not in tried:
                tried[multiple] = self.course(changed, multiple).opening()
            above = tried[multiple].own_funds - target * tried[multiple].scr
            return 0.0 if abs(above) <= RATIO_TOLERANCE * tried[multiple].scr else above

        found, largest = [], largest_multiple(changed)
        for target in targets:
            gap = partial(surplus, target)
            multiple = None if gap(1.0) <= gap(0.0) < 0 else first_crossing(gap, largest, tried=list(tried))
            if multiple is not None:
                found.append(Reversed("reached", multiple, tried[multiple]))
            elif gap(0.0) < 0:
                found.append(Reversed("already_below", 0.0, tried[0.0]))
            else:
                found.append(Reversed("not_reached", max(tried), tried[max(tried)]))
        return found
