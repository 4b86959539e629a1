"""The businesses valued again under a scenario, at every later year-end, whatever the assets and the appetite are."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from orsaflow.subjects.business import YEARLY, Scenario
from orsaflow.subjects.run_off import EVERY, Decisions, Model, RunOff, Sales


def borne(models: Iterable[Model]) -> frozenset[str]:
    """The risks to which some models respond. General inflation reaches medical costs too."""
    risks = frozenset[str]().union(*(model.risks for model in models))
    return risks | {"inflation"} if "medical_inflation" in risks else risks


def on_obligations(changed: Scenario, risks: Collection[str]) -> Scenario:
    """The part of a scenario on which values depend."""
    return Scenario(
        tuple(change for change in changed.changes if change.risk in changed.risks and change.risk in risks)
    )


def name_of(changed: Scenario) -> str:
    """A scenario as text."""
    return json.dumps(changed.changes)


def sales_of(years: int, new_business: Sequence[float] | Mapping[str, Sequence[float]]) -> Sales:
    """From the plan's settings."""
    return Sales(years, new_business if isinstance(new_business, Mapping) else {EVERY: new_business})


def overlaid(base: Sequence[RunOff], revalued: Sequence[RunOff]) -> list[RunOff]:
    """Some businesses, with those that were valued again in their place."""
    by_key = {part.key: part for part in revalued}
    return [by_key.get(part.key, part) for part in base]


def with_sales_scaled(planned: Sequence[RunOff], decided: Scenario) -> list[RunOff] | None:
    """The new business after some decisions, if they only multiply the long-term sales and so need no valuation."""
    if decided.risks != {"new_business"} or any(change.segment not in (None, YEARLY) for change in decided.changes):
        return None
    of_yearly = decided.for_segment(YEARLY).changes
    if of_yearly and any(part.kind.line == "nslt" for part in planned):
        return None
    decisions = Decisions.for_segment(decided, None)
    return [part.times(decisions.sales(part.cohort.written)) for part in planned if part.cohort.written]


@dataclass(frozen=True, eq=False)
class Revaluations:
    """By the name of a scenario, what the models gave; and the `risks` to which they respond."""

    risks: frozenset[str]
    values: Mapping[str, Sequence[RunOff]] = field(repr=False)

    def has(self, changed: Scenario) -> bool:
        """Whether it holds all that a scenario changes."""
        part = on_obligations(changed, self.risks)
        return not part.changes or name_of(part) in self.values

    def of(self, changed: Scenario) -> Sequence[RunOff]:
        """The businesses that a scenario changes, in force and planned."""
        part = on_obligations(changed, self.risks)
        return self.values[name_of(part)] if part.changes else ()
