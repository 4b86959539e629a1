"""The businesses valued again under each scenario, once, whatever the assets, the plan and the appetite are.

A reverse stress needs them at multiples that depend on all of those. So each scenario is valued at a few multiples,
and cash flows and losses are interpolated between them.
"""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from orsaflow.core.curve import Array, Curve
from orsaflow.subjects.business import Business, Change, Model, Scenario, added, times
from orsaflow.subjects.outlook.scenarios import largest_multiple, multiplied
from orsaflow.subjects.outlook.settings import BOUNDS

Values = dict[tuple[str, float, int], list[Business]]
"""Businesses by scenario, multiple and year: 0 for those in force, and from 1 for that year's new business."""
# The multiples at which a risk is valued on the way to the limit of its setting: more where values compound.
NODES = {
    "mortality": 12,
    "recovery": 8,
    "rates": 12,
    "inflation": 18,
    "medical_inflation": 20,
    "incidence": 20,  # as contracts turn from profit to loss, the lapse charges have corners
    "mass_lapse": 2,
    "medical_claims": 3,
}
_OTHER_NODES = 5
_NEAREST = 6  # of them, through which the polynomial goes
_EVERY_YEAR_UNTIL, _THEN_EVERY = 3, 5  # the years whose new business is valued; others are interpolated


class Task(NamedTuple):
    """One valuation."""

    scenario: Scenario
    multiple: float
    year: int

    @property
    def key(self) -> tuple[str, float, int]:
        """Its place in Values."""
        return json.dumps(self.scenario.changes), self.multiple, self.year


def borne(models: Iterable[Model]) -> frozenset[str]:
    """The risks to which some models respond. General inflation reaches medical costs too."""
    risks = frozenset[str]().union(*(model.risks for model in models))
    return risks | {"inflation"} if "medical_inflation" in risks else risks


def on_obligations(changed: Scenario, risks: Collection[str]) -> Scenario:
    """The part of a scenario on which values depend. A later change in rates is not known on the valuation date."""
    kept = (change._replace(path=change.path[:1]) if change.risk == "rates" else change for change in changed.changes)
    part = Scenario(tuple(change for change in kept if change.risk in risks))
    return Scenario(tuple(change for change in part.changes if change.risk in part.risks))


def tasks(scenarios: Iterable[Scenario], risks: Collection[str]) -> list[Task]:
    """The valuations for some scenarios as they are: of the businesses in force, and of later years' new business."""
    found = []
    for part in _distinct(scenarios, risks):
        last = max(len(change.path) for change in part.changes)
        years = {*range(min(last, _EVERY_YEAR_UNTIL) + 1), *range(0, last, _THEN_EVERY), last}
        found += [Task(part, 1.0, year) for year in sorted(years)]
    return found


def multiples(scenarios: Iterable[Scenario], risks: Collection[str]) -> list[Task]:
    """The further valuations that reversing them takes."""
    return [Task(part, multiple, 0) for part in _distinct(scenarios, risks) for multiple in _nodes(part)]


def _distinct(scenarios: Iterable[Scenario], risks: Collection[str]) -> list[Scenario]:
    return [part for part in dict.fromkeys(on_obligations(each, risks) for each in scenarios) if part.changes]


def _nodes(changed: Scenario) -> list[float]:
    """Multiples up to the largest, closer together where they are small. The scenario itself stands for its nearest."""
    largest = largest_multiple(changed)
    reach = {c: largest / largest_multiple(Scenario((c,))) for c in changed.changes if any(c.path)}
    count = round(max(NODES.get(change.risk, _OTHER_NODES) * share for change, share in reach.items()))
    steps = np.arange(1, count + 1) / count
    # One rate that falls to nothing bends values most as it gets there.
    vanishes = len(reach) == 1 and all(min(c.path) < 0 and BOUNDS[c.risk][0] == -1 for c in reach)
    nodes = largest * (np.sin(np.pi / 2 * steps) ** 2 if vanishes else steps**2)
    return [float(node) for node, gap in zip(nodes, np.diff(nodes, prepend=0), strict=True) if abs(node - 1) > gap / 8]


def value(models: Sequence[Model], curve: Curve, task: Task) -> list[Business]:
    """The businesses that a task's scenario changes; all of them if it has no change."""
    changed = _with_medical_inflation(multiplied(task.scenario, task.multiple))
    responding = [model for model in models if model.risks & changed.risks or not changed.changes]
    curve = curve.shifted(changed.size("rates"))
    if not task.year:
        return [part for model in responding for part in model.in_force(changed, curve)]
    # Contracts written in a year miss the mass lapse at its start.
    later = changed.from_year(task.year - 1).changes
    changed = Scenario(tuple(c._replace(path=(0.0, *c.path[1:])) if c.risk == "mass_lapse" else c for c in later))
    return [part for model in responding for part in model.new_business(changed, curve)]


def _with_medical_inflation(changed: Scenario) -> Scenario:
    if "inflation" not in changed.risks:
        return changed
    both = [change for change in changed.changes if change.risk in ("inflation", "medical_inflation")]
    years, others = max(len(c.path) for c in both), [c for c in changed.changes if c.risk != "medical_inflation"]
    for segment in dict.fromkeys(change.segment for change in both):
        total = changed.path("inflation", years, segment) + changed.path("medical_inflation", years, segment)
        others.append(Change("medical_inflation", tuple(total.tolist()), segment))
    return Scenario(tuple(others))


@dataclass(frozen=True, eq=False)
class Revaluations:
    """What the models gave, and the `risks` to which they respond."""

    risks: frozenset[str]
    values: Values

    def in_force(self, changed: Scenario, multiple: float, base: Sequence[Business]) -> Sequence[Business]:
        """The businesses in force under a multiple of a scenario: `base` itself if that leaves them alone."""
        part = on_obligations(changed, self.risks)
        if not part.changes or not multiple:
            return base
        name = Task(part, multiple, 0).key[0]
        known = {0.0: base} | {
            at: self._over(base, key, at, 0) for key, at, year in self.values if key == name and not year
        }
        found = mixed(_lagrange(sorted(known), multiple), known)
        return [_with_volumes(now, then, "mass_lapse" in part.risks) for now, then in zip(found, base, strict=True)]

    def new_business(self, changed: Scenario, base: Sequence[Business]) -> list[Sequence[Business]]:
        """Each year's new business under a scenario, until the year from which nothing changes."""
        name = Task(on_obligations(changed, self.risks), 1.0, 1).key[0]
        known = {float(year): self._over(base, key, at, year) for key, at, year in self.values if key == name and year}
        years = sorted(known)
        hats = [
            dict(zip(years, (np.interp(year, years, unit) for unit in np.eye(len(years))), strict=True))
            for year in range(1, int(max(years, default=0)) + 1)
        ]
        return [mixed(weights, known) for weights in hats] or [base]

    def _over(self, base: Sequence[Business], name: str, multiple: float, year: int) -> Sequence[Business]:
        changed = {part.key: part for part in self.values[name, multiple, year]}
        return [changed.get(part.key, part) for part in base]


def _lagrange(nodes: list[float], at: float) -> dict[float, float]:
    """The weights of the values at the nodes around a point, in the polynomial through them."""
    first = min(max(int(np.searchsorted(nodes, at)) - _NEAREST // 2, 0), max(len(nodes) - _NEAREST, 0))
    near = nodes[first : first + _NEAREST]
    return {node: float(np.prod([(at - other) / (node - other) for other in near if other != node])) for node in near}


def mixed(weights: Mapping[float, float], known: Mapping[float, Sequence[Business]]) -> list[Business]:
    """The weighted sum of some lists of the same businesses. The weights add up to 1."""
    used = {at: weight for at, weight in weights.items() if weight}
    return [_mixed(list(used.values()), parts) for parts in zip(*(known[at] for at in used), strict=True)]


def _mixed(weights: list[float], parts: Sequence[Business]) -> Business:
    if all(part is parts[0] for part in parts):
        return parts[0]
    pairs, flows = list(zip(weights, parts, strict=True)), {}
    for kind in dict.fromkeys(kind for part in parts for kind in part.flows):
        paid = [(part.flows[kind][0], weight * part.flows[kind][1]) for weight, part in pairs if kind in part.flows]
        flows[kind] = _summed(paid)
    years = range(1, max(len(part.later) for part in parts) + 1)
    return replace(
        parts[0],
        losses=added(times(part.losses, weight) for weight, part in pairs),
        flows=flows,
        volumes=added(times(part.volumes, weight) for weight, part in pairs),
        later=tuple(_mixed(weights, [replace(part.in_year(year), later=()) for part in parts]) for year in years),
    )


def _summed(flows: Sequence[tuple[Array, Array]]) -> tuple[Array, Array]:
    if all(np.array_equal(due, flows[0][0]) for due, _ in flows):
        return flows[0][0], np.sum([amounts for _, amounts in flows], axis=0)
    due, amounts = np.concatenate(flows, axis=1)
    distinct, place = np.unique(due, return_inverse=True)
    return distinct, np.bincount(place, amounts).astype(float)


def _with_volumes(part: Business, base: Business, lapsed: bool) -> Business:
    """Long-term business keeps its volumes, less the share of its first premiums that a mass lapse takes.

    Those that leave are refunded their unearned premium, within the first step of a stress: half a year at most.
    """
    if part.kind.line != "long_term" or part is base:
        return part
    now, then = (each.flows.get("premium") for each in (part, base))
    if not lapsed or then is None or not then[1].any():
        return replace(part, volumes=base.volumes)
    unearned = base.volumes.get("unearned_premium", 0.0)
    until = 0.5 if unearned else then[0][then[1] != 0].min()

    def received(due: Array, outgo: Array) -> float:
        return unearned - float(outgo[due <= until].sum())

    staying = received(*now) / received(*then) if now is not None else 0.0
    return replace(part, volumes=times(base.volumes, staying))
