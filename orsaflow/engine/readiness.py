"""Whether a stage can start and, if not, what would let it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from orsaflow.engine.stage import Node
from orsaflow.store.runs import StageRecord

if TYPE_CHECKING:
    from orsaflow.study.model import Study

Ended = dict[str, StageRecord]
# Each way is a list of things to add, and any one way is enough.
Ways = list[tuple[str, ...]]


def usable_upstream(node: Node, ended: Ended) -> list[StageRecord]:
    """The upstream stages that have a result."""
    return [ended[parent.name] for parent in node.upstream if ended[parent.name].done]


def obstacle(node: Node, study: Study, ended: Ended, gates: Sequence[str] = ()) -> StageRecord | None:
    """The record of a stage that cannot start; None if it can."""
    ways = _ways_to_enable(node, study, ended)
    if ways != [()]:
        joint = " or " if all(len(way) == 1 for way in ways) else ", or "
        return StageRecord(node.name, "skipped", message="needs " + joint.join(" and ".join(way) for way in ways))
    for parent in (ended[parent.name] for parent in node.upstream):
        if parent.state in ("failed", "blocked"):
            cause = parent.message if parent.state == "blocked" else f"waits for {parent.name}"
            return StageRecord(node.name, "blocked", message=cause)
    for gate in gates:
        if ended[gate].state == "failed":
            return StageRecord(node.name, "blocked", message=f"waits for {gate}")
    return None


def _ways_to_enable(node: Node, study: Study, ended: Ended) -> Ways:
    def of(parent: Node) -> Ways:
        record = ended[parent.name]
        if record.state != "skipped":
            return [()]
        return [(f"enough data for {parent.name}",)] if record.fingerprint else _ways_to_enable(parent, study, ended)

    conditions = [of(parent) for parent in node.required]
    if node.any_of:
        conditions.append([way for parent in node.any_of for way in of(parent)])
    if node.stage.lacks and (lacking := node.stage.lacks(study)):
        conditions.append([(choice,) for choice in lacking.split(" or ")])
    ways: Ways = [()]
    for choices in conditions:
        ways = _least([tuple(dict.fromkeys(way + choice)) for way in ways for choice in choices])
    return ways


def _least(ways: Ways) -> Ways:
    """Without the ways that ask for all of another."""
    kept: Ways = []
    for way in sorted(ways, key=len):
        if not any(set(other) <= set(way) for other in kept):
            kept.append(way)
    return kept
