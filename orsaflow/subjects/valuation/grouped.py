"""Model points: the book in a few thousand groups, which a scenario can revalue at little cost."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.core.numbering import numbered, one_of_each
from orsaflow.subjects.valuation.claims import ClaimStates
from orsaflow.subjects.valuation.continuance import Array, Integers
from orsaflow.subjects.valuation.policies import AMOUNTS, CLAIM_STATE

LABELS = ("treaty", "business")
VALUES = {
    "health_value": ("disability",),
    "life_value": ("death", "instalment", "survival"),
    "premium_value": ("waived_premium", "premium"),
    "expense_value": ("contracts",),
}
"""The exact values that a model point keeps, and the amounts to which each is proportional."""


def mean_of(number: Integers, values: Any, weights: Any) -> Array:
    """The weighted mean in each numbered group."""
    totals = np.bincount(number, weights)
    return np.asarray(np.bincount(number, values * weights) / np.where(totals != 0, totals, 1))


def summed(
    rows: Mapping[str, Any], number: Integers, same: Sequence[str], sums: Sequence[str], weights: Mapping[str, Any]
) -> pd.DataFrame:
    """A row for each group, with the columns that are the `same` within it, the `sums`, and the weighted means."""
    first = one_of_each(number)
    found = {name: np.asarray(rows[name].take(first)) for name in same}
    found |= {name: np.bincount(number, rows[name]) for name in sums}
    return pd.DataFrame(found | {name: mean_of(number, rows[name], weight) for name, weight in weights.items()})


def columns_of(frame: pd.DataFrame) -> dict[str, Any]:
    """A frame's columns as arrays."""
    return {name: column.array if name in LABELS else column.to_numpy() for name, column in frame.items()}


def group_contracts(frame: pd.DataFrame, **values: Array) -> pd.DataFrame:
    """Contracts, or groups of them, summed by year of age, year of term and `response` to the shocks."""
    rows = columns_of(frame) | values
    rows["age"] = rows["age"] // 12 * 12 + 6
    years = (rows["claim_months"] // 12).astype(np.int64)
    number = numbered(*(rows[name] for name in LABELS), (rows["age"] * 200 + years) * 2**20 + rows["response"])
    size = rows["contracts"] + 1e-9  # an excess cedes a benefit, and no contract
    weights = {
        "months": size,
        "claim_months": size,
        "loan_force": rows["instalment"],
        "surrender_share": rows["survival"],
        "life_share": rows["premium"] + rows["waived_premium"] + size,
    }
    return summed(rows, number, (*LABELS, "age", "response"), (*AMOUNTS, *VALUES, "value"), weights)


def _states(rows: Mapping[str, Any], years_of_age: int) -> Integers:
    """Groups of claims by some years of age and a doubling of the time in claim."""
    age = np.where(rows["moved"], rows["age"] // 12, rows["onset_age"]) // years_of_age
    return numbered(age, np.log2(rows["days"] + 32).astype(int), rows["moved"], rows["waiting"] > 0)


def group_claims(frame: pd.DataFrame) -> pd.DataFrame:
    """Claims summed by five years of age, a doubling of time in claim, and year of term, weighted by benefit."""
    rows = columns_of(frame)
    state, weight = _states(rows, 5), rows["disability"] + rows["arrears"] + 1e-9
    rows |= {name: np.rint(mean_of(state, rows[name], weight)).astype(np.int64)[state] for name in CLAIM_STATE}
    number = numbered(*(rows[name] for name in LABELS), state, rows["months"] // 12)
    return summed(
        rows, number, (*LABELS, *CLAIM_STATE), ("claims", "disability", "arrears", "value"), {"months": weight}
    )


def claimants(claims: pd.DataFrame) -> tuple[ClaimStates, Integers]:
    """The states from which claimants' contracts are projected, and each claim's position among them.

    Claims within four years of age and a doubling of the time in claim share their mean state. Their own benefits are
    valued one by one; only what follows recovery is valued from here.
    """
    rows = columns_of(claims[list(CLAIM_STATE)])
    state = _states(rows, 4)
    means = (np.rint(mean_of(state, rows[name], np.ones(len(state)))).astype(np.int64) for name in CLAIM_STATE)
    return ClaimStates(*means), state
