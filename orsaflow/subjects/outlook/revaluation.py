"""The businesses valued again under a scenario, at every later year-end, whatever the assets and the appetite are."""

from __future__ import annotations

import json
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.business import Change, Scenario
from orsaflow.subjects.run_off import Model, RunOff, Sales

PROBE = -0.0025
"""The addition to rates that shows what a small change in the curve's shape does to the charges."""
_MOST_LEVELS = 3  # of rates in later years at which the businesses are valued; others are interpolated


def borne(models: Iterable[Model]) -> frozenset[str]:
    """The risks to which some models respond. General inflation reaches medical costs too."""
    risks = frozenset[str]().union(*(model.risks for model in models))
    return risks | {"inflation"} if "medical_inflation" in risks else risks


def on_obligations(changed: Scenario, risks: Collection[str]) -> Scenario:
    """The part of a scenario on which values depend."""
    return Scenario(tuple(change for change in changed.changes if change.risk in changed.risks and change.risk in risks))


def name_of(changed: Scenario) -> str:
    """A scenario as text."""
    return json.dumps(changed.changes)


@dataclass(frozen=True, eq=False)
class Valuer:
    """Values some models' businesses. `probes` are the further additions to the curve that any plan needs."""

    models: Sequence[Model]
    curve: Curve
    sales: Sales = field(default_factory=lambda: Sales(0, {}))
    probes: tuple[float, ...] = ()

    def today(self, changed: Scenario) -> list[RunOff]:
        """The business in force that a scenario changes, or all of it, as far as the valuation date needs it."""
        return self._valued(changed, (), lambda model, *on: model.in_force(*on))

    def in_force(self, changed: Scenario) -> list[RunOff]:
        """The same, with its charges at the rates of later years too."""
        return self._valued(changed, self._later_shifts(changed), lambda model, *on: model.in_force(*on))

    def planned(self, changed: Scenario) -> list[RunOff]:
        """The renewals and the new business that it changes."""
        return self._valued(changed, self._later_shifts(changed), lambda model, *on: model.planned(*on, self.sales))

    def whole(self, changed: Scenario) -> list[RunOff]:
        """Both."""
        return [*self.in_force(changed), *self.planned(changed)]

    def _later_shifts(self, changed: Scenario) -> list[float]:
        """A later change in rates is not known on the valuation date. It moves the charges from then on."""
        path = changed.path("rates", self.sales.years + 1)
        shifts = np.setdiff1d(path - path[0], 0)
        if len(shifts) > _MOST_LEVELS:
            shifts = np.setdiff1d(np.linspace(min(shifts[0], 0), max(shifts[-1], 0), _MOST_LEVELS + 1), 0)
        return shifts.tolist() or list(self.probes)

    def _valued(
        self, changed: Scenario, shifts: Sequence[float], value: Callable[[Model, Scenario, Curve], list[RunOff]]
    ) -> list[RunOff]:
        changed = _with_medical_inflation(changed)
        curve = self.curve.shifted(changed.size("rates"))
        parts = []
        for model in self.models:
            if changed.changes and not model.risks & changed.risks:
                continue
            others = {
                shift: {part.key: replace(part, flows={}) for part in value(model, changed, curve.shifted(shift))}
                for shift in (shifts if "rates" in model.risks else ())
            }
            for part in value(model, changed, curve):
                parts.append(replace(part, on_other_rates={shift: each[part.key] for shift, each in others.items()}))
        return parts


def _with_medical_inflation(changed: Scenario) -> Scenario:
    if "inflation" not in changed.risks:
        return changed
    both = [change for change in changed.changes if change.risk in ("inflation", "medical_inflation")]
    years = max(len(change.path) for change in both)
    others = [change for change in changed.changes if change.risk != "medical_inflation"]
    for segment in dict.fromkeys(change.segment for change in both):
        total = changed.path("inflation", years, segment) + changed.path("medical_inflation", years, segment)
        others.append(Change("medical_inflation", tuple(total.tolist()), segment))
    return Scenario(tuple(others))


def overlaid(base: Sequence[RunOff], revalued: Sequence[RunOff]) -> list[RunOff]:
    """Some businesses, with those that were valued again in their place."""
    names = {part.name for part in revalued}
    return [*(part for part in base if part.name not in names), *revalued]


@dataclass(frozen=True, eq=False)
class Revaluations:
    """By the name of a scenario, what the models gave; and the `risks` to which they respond."""

    risks: frozenset[str]
    values: Mapping[str, Sequence[RunOff]]

    def of(self, changed: Scenario) -> Sequence[RunOff]:
        """The businesses that a scenario changes, in force and planned."""
        part = on_obligations(changed, self.risks)
        return self.values[name_of(part)] if part.changes else ()
