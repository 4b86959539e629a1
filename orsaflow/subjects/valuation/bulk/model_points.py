"""Model points: the book in a few thousand groups, which a scenario can revalue at little cost."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.core.numbering import numbered, one_of_each
from orsaflow.subjects.valuation.bulk.batches import AMOUNTS, Columns
from orsaflow.subjects.valuation.model.arrays import Array, Integers

VALUES = {
    "health_value": ("disability",),
    "life_value": ("death", "instalment", "survival"),
    "premium_value": ("waived_premium", "premium"),
    "expense_value": ("contracts",),
}
"""The exact values that a model point keeps, and the amounts to which each is proportional."""
RENEWAL_VALUES = {value: f"renewal_{value}" for value in VALUES}
"""The same values of the year of cover that follows a renewable contract's boundary."""
_DURATION_BANDS = (12, 60)  # the months since issue at which a band starts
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
    """Contracts, or groups of them, summed by year of age, band of duration, year of term and response to the shocks.

    Those whose life is `in_claim` are also kept apart by the stage of that claim.
    """
    rows = {**rows, "age": rows["age"] // 12 * 12 + 6}
    labels = labels_of(rows)
    keys = [rows["age"] // 12, duration_band(rows["duration"]), rows["claim_months"] // 12, rows["response"]]
    if rows["in_claim"].any():
        keys.append(stage_of_claim(rows))
    group = numbered(*(rows[name] for name in labels), *keys)
    size = rows["contracts"] + 1e-9  # an excess cedes a benefit, and no contract
    premiums = rows["premium"] + rows["waived_premium"]
    weights = {
        "duration": rows["life_value"] + rows["health_value"] + rows["premium_value"] + 1e-9,
        "months": size,
        "claim_months": size,
        "loan_force": rows["instalment"] + premiums * rows["on_balance"],
        "surrender_share": rows["survival"],
        "life_share": premiums + size,
        "days_open": size,
        "wait": size,
        "on_balance": premiums,
        "anniversary": premiums,
        "months_paid": premiums,
    }
    same = (*labels, "age", "response", "in_claim", "transferred")
    points = summed(rows, group, same, (*AMOUNTS, *VALUES, *RENEWAL_VALUES.values(), "value"), weights)
    return without_rounding_errors(points, "duration", "months", "claim_months", "days_open")


def without_rounding_errors(points: dict[str, Any], *means: str) -> dict[str, Any]:
    """Points are grouped again, and matched with the treaties' parts. So a mean of 480 must not be 479.999."""
    return points | {name: points[name].round(4) for name in means}


def duration_band(months: Any) -> Integers:
    """The first policy year, the next four, or any later one."""
    return np.searchsorted(_DURATION_BANDS, months, side="right")


def stage_of_claim(rows: Columns) -> Integers:
    """Active, transferred, or open for a time that is four times as long from one stage to the next."""
    return numbered(rows["in_claim"], rows["transferred"], np.log2(rows["days_open"] + 32) // 2)


def between_steps(points: pd.DataFrame, column: str, amounts: Sequence[str], step: int) -> pd.DataFrame:
    """Each point shared between the whole steps on either side of a mean time. Both halves keep its index."""
    lower = (points[column] // step * step).astype(np.int64)
    upper_share = (points[column] - lower) / step
    halves = []
    for months, share in ((lower, 1 - upper_share), (lower + step, upper_share)):
        half = points.assign(**{column: months}, **{name: points[name] * share for name in amounts})
        halves.append(half[share > 1e-6])
    return pd.concat(halves)
