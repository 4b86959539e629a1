"""The plan under an alternative, and the stress that is then the worst."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from orsaflow.subjects.business import Scenario
from orsaflow.subjects.outlook.projection import PlanYear
from orsaflow.subjects.outlook.scenarios import candidates, kind_of, on_top_of
from orsaflow.subjects.outlook.settings import Plan, Stresses
from orsaflow.subjects.outlook.stress import StressTester

_LEAST_DOUBT = 0.05  # of the ratio


class Lowest(NamedTuple):
    """The lowest ratio over the plan, and its year. Without an SCR there is none, and it counts as infinite."""

    ratio: float = math.inf
    year: int | None = None

    @classmethod
    def of(cls, years: Sequence[PlanYear]) -> Lowest:
        """That of a projection."""
        ratios = ((year.solvency.ratio, year.year) for year in years)
        return min((cls(ratio, year) for ratio, year in ratios if ratio is not None), default=cls())


class Outcome(NamedTuple):
    """The plan under an alternative, with the name of its worst stress, if there is one, and the ratio under that."""

    years: list[PlanYear]
    worst_stress: str | None
    stressed: Lowest


@dataclass(frozen=True, eq=False)
class Comparison:
    """Tries alternatives, before management actions. `known` has each stress's lowest ratio without any of them."""

    tester: StressTester
    plan: Plan
    stresses: Stresses
    known: Mapping[str, Lowest]

    def outcome(self, name: str, alternative: Scenario) -> Outcome:
        """Every stress is first tried with the part of the alternative that needs no valuation, such as a trade.

        They are then valued in full from the worst on, until none is left that the rest could make the worst.
        """
        years = self.tester.project(alternative, self.plan)
        stresses = self._stresses(name, years[0])
        unvalued = alternative.without(self.tester.revaluations.risks)
        found = {stress: self._under(stress, directions, unvalued) for stress, directions in stresses.items()}
        if unvalued != alternative:
            doubt = _LEAST_DOUBT + _distance(years, self.tester.project(unvalued, self.plan))
            estimates = found
            found = {}
            for stress, estimate in sorted(estimates.items(), key=lambda entry: entry[1].ratio):
                if found and estimate.ratio - doubt > min(each.ratio for each in found.values()):
                    break
                found[stress] = self._under(stress, stresses[stress], alternative)
        ranked = sorted((lowest.ratio, stress) for stress, lowest in found.items() if lowest.year is not None)
        if not ranked:
            return Outcome(years, None, Lowest())
        _, worst = ranked[0]
        return Outcome(years, worst, found[worst])

    def _stresses(self, name: str, today: PlanYear) -> dict[str, list[Scenario]]:
        """A trade can bring a risk that the insurer did not bear. No alternative is tried under its own name."""
        portfolio = today.solvency.portfolio
        risks = self.tester.risks | (portfolio.risks if portfolio else frozenset())
        chosen = candidates(self.stresses, risks, listed=portfolio is not None)
        return {
            stress: directions for stress, directions in chosen if kind_of(directions[0]) == "stress" and stress != name
        }

    def _under(self, stress: str, directions: Sequence[Scenario], alternative: Scenario) -> Lowest:
        if not alternative.changes and stress in self.known:
            return self.known[stress]
        changed = self.tester.worse([on_top_of(each, alternative) for each in directions], self.plan)
        return Lowest.of(self.tester.project(changed, self.plan))


def _distance(years: Sequence[PlanYear], others: Sequence[PlanYear]) -> float:
    """The widest gap between two projections' ratios, if a gap in own funds did not offset one in the SCR."""
    distances = [0.0]
    for year, other in zip(years, others, strict=True):
        one, two = year.solvency, other.solvency
        if min(one.scr, two.scr) <= 0:
            return math.inf
        gap = abs(one.own_funds - two.own_funds) + abs(two.ratio or 0.0) * abs(one.scr - two.scr)
        distances.append(gap / min(one.scr, two.scr))
    return max(distances)
