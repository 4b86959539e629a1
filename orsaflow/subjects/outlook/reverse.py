"""The size of a stress that takes the ratio to a target. Each size that is tried is a whole valuation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

from orsaflow.subjects.business import Scenario
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.outlook.projection import PlanYear, with_planned_profits
from orsaflow.subjects.outlook.revaluation import on_obligations
from orsaflow.subjects.outlook.scenarios import MITIGATION, largest_multiple, multiplied
from orsaflow.subjects.outlook.search import first_crossing
from orsaflow.subjects.outlook.settings import Plan
from orsaflow.subjects.outlook.stress import StressTester
from orsaflow.subjects.solvency.position import cover
from orsaflow.subjects.solvency.valuer import Valuer

RATIO_TOLERANCE = 5e-6  # the search ends when the ratio is this near its target
_NEXT_TO_NOTHING = 1e-9
_DOUBT = 0.5  # of a change in the profits that is extrapolated
_LEAST_DOUBT = 0.02  # of the profits


class Trial(NamedTuple):
    """The position just after a multiple of a stress strikes, and the plan's `profits` under it if they were needed."""

    own_funds: float
    scr: float
    profits: float | None = None

    @classmethod
    def of(cls, years: Sequence[PlanYear]) -> Trial:
        """From the plan under a stress."""
        opening = years[0].solvency
        profits = sum(year.pre_tax_profit for year in years) if opening.state.tax.relies_on_profits else None
        return cls(opening.own_funds, opening.scr, profits)

    @property
    def ratio(self) -> float | None:
        """Eligible own funds over the SCR, if there is one."""
        return cover(self.own_funds, self.scr)

    def surplus(self, target: float) -> float:
        """Own funds above a target: unlike the ratio, it is nearly linear in the multiple."""
        above = self.own_funds - target * self.scr
        return 0.0 if abs(above) <= RATIO_TOLERANCE * self.scr else above


class Reversed(NamedTuple):
    """The outcome of a reverse stress, with the multiple of the stress at which the search ended."""

    outcome: Literal["reached", "not_reached", "already_below"]
    multiple: float
    ratio: float | None


@dataclass(frozen=True, eq=False)
class Search:
    """The search along one scenario. It goes on from the multiples that it has `tried`, of which 1 must be one."""

    tester: StressTester
    valuer: Valuer
    plan: Plan
    scenario: Scenario
    unstressed: Trial
    tried: dict[float, Trial]

    def reverse(self, target: float) -> Reversed:
        """The first multiple at which the ratio comes to a target.

        An insurer that is below it already has no stress to fear there. It can reach it only by a quota share.
        """
        unstressed = self.unstressed
        is_below = unstressed.surplus(target) < 0
        if is_below and self.scenario.risks != {MITIGATION}:
            return Reversed("already_below", 0.0, unstressed.ratio)
        surplus = partial(self._surplus, target)
        if surplus(0.0) < 0 and not is_below:  # any stress at all ends a credit for profits that the plan lacks
            return Reversed("reached", 0.0, self.tried[0.0].ratio)
        multiple = first_crossing(surplus, largest_multiple(self.scenario), tried=list(self.tried), quick=True)
        if multiple is not None:
            return Reversed("reached", multiple, self.tried[multiple].ratio if multiple in self.tried else target)
        if is_below:
            return Reversed("already_below", 0.0, unstressed.ratio)
        return Reversed("not_reached", max(self.tried), self.tried[max(self.tried)].ratio)

    def _surplus(self, target: float, multiple: float) -> float:
        if multiple not in self.tried:
            self.tried[multiple] = self._trial(multiple)
        return self.tried[multiple].surplus(target)

    def _trial(self, multiple: float) -> Trial:
        scaled = multiplied(self.scenario, multiple or _NEXT_TO_NOTHING)
        if not multiple:
            profits = () if self.unstressed.profits is None else (self.unstressed.profits,)
            position = self.tester.course(scaled, revalued=()).with_profits(profits).opening()
            return Trial(position.own_funds, position.scr, self.unstressed.profits)
        on_business = on_obligations(scaled, self.tester.revaluations.risks)
        in_force = self.valuer.today(on_business) if on_business.changes else []
        course = self.tester.course(scaled, in_force)
        if trial := self._without_its_plan(course, multiple):
            return trial
        if on_business.changes:
            in_force = self.valuer.in_force(on_business) if self.valuer.later_shifts(on_business) else in_force
            course = self.tester.course(scaled, [*in_force, *self.valuer.planned(on_business)])
        return self._with_its_plan(course)

    def _with_its_plan(self, course: Course) -> Trial:
        course = with_planned_profits(course, self.plan)
        position = course.opening()
        return Trial(position.own_funds, position.scr, course.profits_after(0))

    def _without_its_plan(self, course: Course, multiple: float) -> Trial | None:
        """The plan matters on the first day only through the profits that support the credit for tax.

        Those of the nearest trials give them in a straight line. If the position is the same with much more and with
        much less, the plan's new business need not be valued.
        """
        known = {size: trial.profits for size, trial in self.tried.items() if trial.profits is not None}
        if not known:
            position = course.opening()
            return Trial(position.own_funds, position.scr)
        nearest, second = sorted(known, key=lambda size: abs(size - multiple))[:2]
        change = (known[second] - known[nearest]) * (multiple - nearest) / (second - nearest)
        doubt = _DOUBT * abs(change) + _LEAST_DOUBT * abs(known[nearest])
        worst, best = (course.with_profits([known[nearest] + change + gap]).opening() for gap in (-doubt, doubt))
        if (worst.own_funds, worst.scr) != (best.own_funds, best.scr):
            return None
        return Trial(worst.own_funds, worst.scr)
