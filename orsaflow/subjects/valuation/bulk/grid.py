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
from orsaflow.subjects.valuation.model.arrays import Array, Flags, Integers

_MOST_EXACT = 1_000  # states inside the select period that are each projected
_MOST_EXACT_WITHOUT_CLAIMS = 20_000  # without disability cover, a state costs far less
_LONG_TERM = 60  # months. Over a shorter term, the month of a birthday matters more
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
    """The nodes of some contracts: those of the grid, if they have many states and it has fewer."""
    duration = np.minimum(rows["duration"], select_months)  # all later ones have the same rates
    exact = exact_nodes({"age": rows["age"], "duration": duration})
    is_select = _is_select(rows, select_months)
    most_exact = _MOST_EXACT if np.any(rows["disability"]) else _MOST_EXACT_WITHOUT_CLAIMS
    if is_select.sum() <= most_exact:
        return exact
    boundary = np.where(rows["months"] < rows["claim_months"], rows["months"], -1)

    def select_states(nodes: Nodes) -> int:
        state = numbered(rows["risk_class"][nodes.contract], boundary[nodes.contract], nodes.age, nodes.duration)
        return int(np.count_nonzero(np.bincount(state[is_select[nodes.contract]])))

    shared = grid_nodes(rows, select_months)
    return shared if select_states(exact) > max(select_states(shared), most_exact) else exact


def _is_select(rows: Mapping[str, Any], select_months: int) -> Flags:
    """The active lives inside the select period. A life in claim has a state of its own anyway."""
    return np.asarray((rows["duration"] < select_months) & (rows["claimant"] < 0))


def grid_nodes(rows: Mapping[str, Any], select_months: int) -> Nodes:
    """Each square of the grid is cut into two triangles, along the diagonal on which a life grows older."""
    months = np.maximum(rows["months"], 1).astype(np.int64)
    is_long = (months >= _LONG_TERM) | ((months <= 12) & (rows["claim_months"] >= _LONG_TERM))
    spacing = np.where(is_long, _LONG_SPACING, _SHORT_SPACING)
    spacing = np.where(_is_select(rows, select_months), spacing, 1)
    age, older = _below_and_beyond(rows["age"], spacing, months)
    duration, longer = _below_and_beyond(np.minimum(rows["duration"], select_months), spacing, months)

    contract = np.arange(len(age))
    lowest = Nodes(contract, 1 - np.maximum(older, longer), age, duration)
    between = Nodes(
        contract, np.abs(older - longer), age + spacing * (older > longer), duration + spacing * (older < longer)
    )
    highest = Nodes(contract, np.minimum(older, longer), age + spacing, duration + spacing)
    corners = Nodes._make(map(np.concatenate, zip(lowest, between, highest, strict=True)))
    has_weight = corners.weight > 0
    return Nodes._make(column[has_weight] for column in corners)


def _below_and_beyond(time: Integers, spacing: Integers, months: Integers) -> tuple[Integers, Array]:
    """The line of the grid at or below an age or a duration, and the weight of the next line.

    That weight keeps the mean number of whole years over the `months` of cover. So a life that has no birthday before
    its boundary gives none to the next year of age.
    """
    whole_years, odd_months = np.divmod(months, 12)

    def months_in_later_year(into_year: Integers) -> Integers:
        """The months of cover in which its whole years exceed those of a life at the start of its year."""
        return whole_years * into_year + np.maximum(into_year + odd_months - 12, 0)

    below = time // spacing * spacing
    lowest = months_in_later_year(below % 12)
    own = months_in_later_year(time % 12)
    highest = months_in_later_year(below % 12 + spacing)
    return below, (own - lowest) / np.maximum(highest - lowest, 1)
