"""One future in full: the businesses are valued again at each year-end, on what is known by then."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from orsaflow.core.curve import Curve
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.futures.paths import Driver, Paths, far_out
from orsaflow.subjects.outlook.actions import Management
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.outlook.projection import PlanYear, unfold, with_planned_profits
from orsaflow.subjects.outlook.revaluation import Revaluations, borne
from orsaflow.subjects.outlook.settings import Action, Plan
from orsaflow.subjects.outlook.stress import StressTester
from orsaflow.subjects.run_off import Model, RunOff
from orsaflow.subjects.solvency.valuer import Valuer

RATES = Driver("rates")
_FAR = 0.98  # the quantile of the changes in rates, in one direction, up to which charges are interpolated
_NEXT_TO_NOTHING = 1e-12


@dataclass(frozen=True, eq=False)
class Projector:
    """An insurer and its plan, ready for its futures."""

    tester: StressTester
    plan: Plan
    rate_levels: tuple[float, ...]

    @classmethod
    def of(cls, tester: StressTester, valuer: Valuer, plan: Plan, paths: Paths) -> Projector:
        """For some futures. The tester needs no revaluations."""
        levels = _rate_levels(paths)
        unstressed = (*tester.insurer.in_force, *tester.insurer.planned)
        on_latest_rates = _OnLatestRates(valuer.models, valuer.curve, valuer.sales, valuer.probes, unstressed, levels)
        tester = replace(tester, revaluations=Revaluations(borne(valuer.models), {}), valuer=on_latest_rates)
        return cls(tester, plan, levels)

    @property
    def valued_risks(self) -> frozenset[str]:
        """Those, other than rates, for which the businesses must be valued again."""
        return self.tester.revaluations.risks - {RATES.risk}

    def future(self, paths: Paths | None = None, path: int = 0) -> Future:
        """One of some futures, or else that in which nothing moves. It keeps its own valuations."""
        paths = paths or Paths(1, self.plan.years, {})
        return Future(replace(self.tester), self.plan, [paths.known_at(path, year) for year in range(paths.years + 1)])


@dataclass(frozen=True, eq=False)
class Future:
    """An insurer in one future, which is `known` as one scenario at each year-end."""

    tester: StressTester
    plan: Plan
    known: Sequence[Scenario]
    _courses: dict[Scenario, Course] = field(default_factory=dict, init=False, repr=False)

    def project(self, actions: Mapping[str, Action] | None = None) -> list[PlanYear]:
        """Its plan, with any management actions."""
        return list(unfold(self._known_at, self.plan, Management(actions or {}, self.tester.quota_share)))

    @property
    def opening_profits(self) -> float:
        """The profits that can support the credit for tax on the valuation date; 0 if it needs none."""
        course = self._with_its_profits(0)
        return (course.profits_after(0) or 0.0) + course.unsupported

    def _known_at(self, year: int, decided: Scenario) -> Course:
        """The last year's profit stands for the years beyond the plan. So that it holds none of that year's luck, the
        last year-end keeps the profits that were planned a year before."""
        planning = self._with_its_profits(min(year, self.plan.years - 1))
        known = self.known[year].with_decisions(decided)
        if known == planning.scenario:
            return planning
        return self.tester.course(known).with_profits(planning.profits)

    def _with_its_profits(self, year: int) -> Course:
        known = self.known[year]
        if known not in self._courses:
            self._courses[known] = with_planned_profits(self.tester.course(known), self.plan)
        return self._courses[known]


@dataclass(frozen=True, eq=False)
class _OnLatestRates(Valuer):
    """A year-end needs the charges on its own rates alone, so one valuation serves for a whole path of rates.

    While only rates have moved, the charges are interpolated between the `unstressed` businesses and their valuations
    on some `levels`, as they are under a stress with a long path.
    """

    unstressed: Sequence[RunOff] = ()
    levels: tuple[float, ...] = ()

    def whole(self, changed: Scenario) -> list[RunOff]:
        """The business in force and the planned one."""
        if changed.risks != {RATES.risk}:
            return super().whole(changed)
        return [_seen_from(changed.size(RATES.risk), part) for part in self._on_each_level]

    @cached_property
    def _on_each_level(self) -> list[RunOff]:
        plain = Valuer(self.models, self.curve, self.sales)
        valued = {level: {part.key: part for part in plain.whole(Scenario.of(rates=level))} for level in self.levels}
        parts = []
        for part in self.unstressed:
            on_levels = {level: others[part.key] for level, others in valued.items() if part.key in others}
            parts.append(replace(part, on_other_rates={**part.on_other_rates, **on_levels}))
        return parts

    def _valued(
        self, changed: Scenario, shifts: Sequence[float], value: Callable[[Model, Scenario, Curve], list[RunOff]]
    ) -> list[RunOff]:
        rates = changed.path(RATES.risk, self.sales.years + 1)
        latest = (rates[-1] or _NEXT_TO_NOTHING) if rates.any() else 0.0  # rates that came back still moved everything
        throughout = changed.without({RATES.risk}).with_decisions(Scenario.of(rates=latest))
        return [_seen_from(rates[0] - latest, part) for part in super()._valued(throughout, self.probes, value)]


def _rate_levels(paths: Paths) -> tuple[float, ...]:
    """The changes in rates on which the businesses are valued: a near and a far one in each direction."""
    if RATES not in paths.changes:
        return ()
    furthest = far_out(paths.changes[RATES].expected, _FAR)
    return tuple(sorted(share * size for size in furthest for share in (0.4, 1.0)))


def _seen_from(shift: float, part: RunOff) -> RunOff:
    """A business with an addition to its curve's rates, and with its charges on other rates measured from there."""
    if not shift or not part.on_other_rates:
        return part
    valued = {0.0: part, **part.on_other_rates}
    others = {level - shift: each for level, each in valued.items() if abs(level - shift) > 10 * _NEXT_TO_NOTHING}
    return replace(part.after_shift(shift), on_other_rates=others)
