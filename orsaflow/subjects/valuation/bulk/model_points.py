"""Model points: the book in a few thousand groups, which a scenario can revalue at little cost."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.core.day_count import DAYS_IN_MONTH
from orsaflow.core.numbering import numbered, one_of_each
from orsaflow.subjects.valuation.bulk.batches import CLAIM_STATE, Columns, columns_of
from orsaflow.subjects.valuation.model.arrays import Array, Integers

AMOUNTS = ("contracts", "waived_premium", "premium", "disability", "death", "instalment", "survival", "surrender")
CLAIM_AMOUNTS = ("claims", "disability", "arrears")
VALUES = {
    "health_value": ("disability",),
    "life_value": ("death", "instalment", "survival"),
    "premium_value": ("waived_premium", "premium"),
    "expense_value": ("contracts",),
}
"""The exact values that a model point keeps, and the amounts to which each is proportional."""
_LABELS = ("treaty", "business", "segment")


def mean_of(group: Integers, values: Any, weights: Any) -> Array:
    """The weighted mean in each numbered group."""
    totals = np.bincount(group, weights)
    return np.asarray(np.bincount(group, values * weights) / np.where(totals != 0, totals, 1))


def summed(
    rows: Columns, group: Integers, same: Sequence[str], sums: Sequence[str], weights: Mapping[str, Any]
) -> dict[str, Any]:
    """A row for each group, with the columns that are the `same` within it, the `sums`, and the weighted means."""
    example = one_of_each(group)
    found = {name: np.asarray(rows[name].take(example)) for name in same}
    found |= {name: np.bincount(group, rows[name]) for name in sums}
    return found | {name: mean_of(group, rows[name], weight) for name, weight in weights.items()}


def joined(parts: Sequence[Columns]) -> dict[str, Any]:
    """The rows of some parts that have the same columns."""
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def labels_of(rows: Columns) -> list[str]:
    """The columns whose values are never merged."""
    return [name for name in _LABELS if name in rows]


def group_contracts(rows: Columns) -> dict[str, Any]:
    """Contracts, or groups of them, summed by year of age, policy year, year of term and response to the shocks.

    Those whose life is `in_claim` are also kept apart by the stage of that claim.
    """
    rows = {**rows, "age": rows["age"] // 12 * 12 + 6}
    labels = labels_of(rows)
    keys = [rows["age"] // 12, rows["duration"] // 12, rows["claim_months"] // 12, rows["response"]]
    if rows["in_claim"].any():
        keys.append(_stage_of_claim(rows))
    group = numbered(*(rows[name] for name in labels), *keys)
    size = rows["contracts"] + 1e-9  # an excess cedes a benefit, and no contract
    weights = {
        "duration": rows["life_value"] + rows["health_value"] + rows["premium_value"] + 1e-9,
        "months": size,
        "claim_months": size,
        "loan_force": rows["instalment"],
        "surrender_share": rows["survival"],
        "life_share": rows["premium"] + rows["waived_premium"] + size,
        "days_open": size,
        "wait": size,
    }
    same = (*labels, "age", "response", "in_claim", "transferred")
    return summed(rows, group, same, (*AMOUNTS, *VALUES, "value"), weights)


def _stage_of_claim(rows: Columns) -> Integers:
    """Active, transferred, or open for a time that is four times as long from one stage to the next."""
    return numbered(rows["in_claim"], rows["transferred"], np.log2(rows["days_open"] + 32) // 2)


def with_claimants(points: pd.DataFrame) -> tuple[pd.DataFrame, Columns]:
    """The points with each one's `claimant`, and those claims. Claimants within five years of age share one state."""
    rows = columns_of(points)
    age = np.where(rows["in_claim"], rows["age"] // 60 * 60 + 30, rows["age"])
    state = numbered(age, _stage_of_claim(rows))
    example = one_of_each(state)
    size = rows["contracts"] + 1e-9
    days_open = np.rint(mean_of(state, rows["days_open"], size))
    none = np.zeros(len(example))
    claims = {
        "risk_class": none,
        "age": age[example],
        "onset_age": np.maximum(age[example] - days_open / DAYS_IN_MONTH, 0) // 12,
        "days_open": days_open,
        "days_to_wait": none,
        "wait": np.rint(mean_of(state, rows["wait"], size)),
        "period_days": none,
        "transferred": rows["transferred"][example],
    }
    return points.assign(age=age, claimant=np.where(rows["in_claim"], state, -1)), claims


def group_claims(rows: Columns) -> dict[str, Any]:
    """Claims summed by five years of age, a doubling of the time in claim, and year of term, weighted by benefit."""
    rows = {**rows, "risk_class": np.zeros(len(rows["age"]), np.int64)}  # a model point has its segment's rates
    age = np.where(rows["transferred"], rows["age"] // 12, rows["onset_age"])
    doublings = np.log2(rows["days_open"] + 32).astype(int)
    segment = rows.get("segment", rows["risk_class"])
    state = numbered(segment, age // 5, doublings, rows["transferred"], rows["days_to_wait"] > 0)
    weight = rows["disability"] + rows["arrears"] + 1e-9
    mean_state = {name: np.rint(mean_of(state, rows[name], weight)).astype(np.int64)[state] for name in CLAIM_STATE}
    labels = labels_of(rows)
    group = numbered(*(rows[name] for name in labels), state, rows["claim_months"] // 12)
    same = (*labels, *CLAIM_STATE)
    return summed({**rows, **mean_state}, group, same, (*CLAIM_AMOUNTS, "value"), {"claim_months": weight})


def between_steps(points: pd.DataFrame, column: str, amounts: Sequence[str], step: int) -> pd.DataFrame:
    """Each point shared between the whole steps on either side of a mean time. Both halves keep its index."""
    lower = (points[column] // step * step).astype(np.int64)
    upper_share = (points[column] - lower) / step
    halves = []
    for months, share in ((lower, 1 - upper_share), (lower + step, upper_share)):
        half = points.assign(**{column: months}, **{name: points[name] * share for name in amounts})
        halves.append(half[share > 1e-6])
    return pd.concat(halves)
