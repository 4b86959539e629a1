"""Values all the businesses under a scenario, on its curve of today and on those of its later years."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.business import DECISIONS, Change, Scenario
from orsaflow.subjects.run_off import Model, RunOff, Sales

PROBE = -0.0025
"""The addition to rates that shows what a small change in the curve's shape does to the charges."""
_MOST_LEVELS = 3  # of rates in later years at which the businesses are valued; others are interpolated


@dataclass(frozen=True, eq=False)
class Valuer:
    """Values some models' businesses. `probes` are the further additions to the curve that any plan needs."""

    models: Sequence[Model]
    curve: Curve
    sales: Sales = field(default_factory=lambda: Sales(0, {}))
    probes: tuple[float, ...] = ()

    def today(self, changed: Scenario) -> list[RunOff]:
        """The business in force that a scenario changes, or all of it, as far as the valuation date needs it."""
        return self._in_force(changed, ())

    def in_force(self, changed: Scenario) -> list[RunOff]:
        """The same, with its charges at the rates of later years too."""
        return self._in_force(changed, self.later_shifts(changed))

    def planned(self, changed: Scenario) -> list[RunOff]:
        """The renewals and the new business that it changes."""
        return self._valued(changed, self.later_shifts(changed), lambda model, *on: model.planned(*on, self.sales))

    def whole(self, changed: Scenario) -> list[RunOff]:
        """Both."""
        return [*self.in_force(changed), *self.planned(changed)]

    def replanned(self, changed: Scenario) -> list[RunOff]:
        """The part of `whole` that a scenario's decisions change. The rest is as it is without them."""
        deciding = [model for model in self.models if model.risks & changed.risks & DECISIONS]
        looking_ahead = [model for model in deciding if model.looks_ahead]
        in_force = replace(self, models=looking_ahead).in_force(changed)
        return [*in_force, *replace(self, models=deciding).planned(changed)]

    def later_shifts(self, changed: Scenario) -> list[float]:
        """What is added to the curve in later years. It is not known today, and moves the charges from then on."""
        path = changed.path("rates", self.sales.years + 1)
        shifts = np.setdiff1d(path - path[0], 0)
        if len(shifts) > _MOST_LEVELS:
            shifts = np.setdiff1d(np.linspace(min(shifts[0], 0), max(shifts[-1], 0), _MOST_LEVELS + 1), 0)
        return shifts.tolist() or list(self.probes)

    def _in_force(self, changed: Scenario, shifts: Sequence[float]) -> list[RunOff]:
        """Decisions alone leave a business in force as it is, unless it looks ahead."""
        models = self.models
        if changed.risks & DECISIONS:
            stressed = _with_medical_inflation(changed).risks - DECISIONS
            models = [model for model in models if model.looks_ahead or model.risks & stressed]
        return replace(self, models=models)._valued(changed, shifts, lambda model, *on: model.in_force(*on))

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
