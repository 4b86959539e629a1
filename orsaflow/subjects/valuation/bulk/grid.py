"""The ages and durations at which a large book is projected inside its select period.

Each pair of an age and a duration in months is a state of its own there, and a book may have one for every second
contract. So a contract is shared between the corners of the triangle of a grid that holds it, which interpolates its
figures in a straight line. Rates are level within a year of age and a policy year, so whole years make good corners.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from orsaflow.core.numbering import numbered
from orsaflow.subjects.valuation.model.arrays import Array, Integers

_MOST_EXACT = 1_000  # states inside the select period that are each projected
_LONG_TERM = 60  # months to the boundary. Before that, the month of a birthday matters more
_LONG_SPACING = 12
_SHORT_SPACING = 3


class Nodes(NamedTuple):
    """For each share of a contract: the `contract`'s position, the `weight`, and its `age` and `duration` in months."""

    contract: Integers
    weight: Array
    age: Integers
    duration: Integers


def exact_nodes(rows: Mapping[str, Any]) -> Nodes:
    """Each contract whole, in its own state."""
    age = np.asarray(rows["age"], np.int64)
    return Nodes(np.arange(len(age)), np.ones(len(age)), age, np.asarray(rows["duration"], np.int64))


def nodes_of(rows: Mapping[str, Any], select_months: int) -> Nodes:
    """The nodes of some contracts. A life in claim has a state of its own anyway, and so stays exact."""
    duration = np.minimum(rows["duration"], select_months)  # all later ones have the same rates
    in_one_policy_year = duration % 12 + rows["months"] <= 12
    duration = np.where(in_one_policy_year, duration // 12 * 12, duration)
    exact = exact_nodes({"age": rows["age"], "duration": duration})
    is_select = (duration < select_months) & (rows["claimant"] < 0)
    if is_select.sum() <= _MOST_EXACT:
        return exact

    def select_states(nodes: Nodes) -> int:
        boundary = np.where(rows["months"] < rows["claim_months"], rows["months"], -1)
        state = numbered(rows["risk_class"][nodes.contract], boundary[nodes.contract], nodes.age, nodes.duration)
        return int(np.count_nonzero(np.bincount(state[is_select[nodes.contract]])))

    spacing = np.where(rows["months"] >= _LONG_TERM, _LONG_SPACING, _SHORT_SPACING)
    on_grid = _corners(exact, np.where(is_select, spacing, 1))
    return on_grid if select_states(exact) > max(select_states(on_grid), _MOST_EXACT) else exact


def _corners(exact: Nodes, spacing: Integers) -> Nodes:
    """Each square of the grid is cut into two triangles, along the diagonal on which a life grows older."""
    age = exact.age // spacing * spacing
    duration = exact.duration // spacing * spacing
    older = (exact.age - age) / spacing
    longer = (exact.duration - duration) / spacing
    lowest = Nodes(exact.contract, 1 - np.maximum(older, longer), age, duration)
    between = Nodes(
        exact.contract, np.abs(older - longer), age + spacing * (older > longer), duration + spacing * (older < longer)
    )
    highest = Nodes(exact.contract, np.minimum(older, longer), age + spacing, duration + spacing)
    corners = Nodes(*map(np.concatenate, zip(lowest, between, highest, strict=True)))
    has_weight = corners.weight > 0
    return Nodes(*(column[has_weight] for column in corners))
