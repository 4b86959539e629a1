"""The model points of claims, and the claims of the contracts' model points."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from orsaflow.core.day_count import DAYS_IN_MONTH
from orsaflow.core.numbering import numbered, one_of_each
from orsaflow.subjects.valuation.bulk.batches import CLAIM_STATE, Columns, columns_of
from orsaflow.subjects.valuation.bulk.model_points import labels_of, mean_of, stage_of_claim, summed

CLAIM_BENEFITS = ("disability", "arrears", "annuity", "death")
CLAIM_AMOUNTS = ("claims", *CLAIM_BENEFITS)
_EARLY_INVALIDITY = 24  # months, in which invalids leave faster


def with_claimants(points: pd.DataFrame) -> tuple[pd.DataFrame, Columns]:
    """The points with each one's `claimant`, and those claims. Claimants within five years of age share one state."""
    rows = columns_of(points)
    age = np.where(rows["in_claim"], rows["age"] // 60 * 60 + 30, rows["age"])
    state = numbered(age, stage_of_claim(rows))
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
        "months_transferred": none,
        "uncapped": none,
    }
    return points.assign(age=age, claimant=np.where(rows["in_claim"], state, -1)), claims


def group_claims(rows: Columns) -> dict[str, Any]:
    """Claims summed by five years of age, a doubling of the time in claim, and year of term, weighted by benefit.

    Disability claims, the annuities that follow a death and the sums due on one are kept apart.
    """
    rows = {**rows, "risk_class": np.zeros(len(rows["age"]), np.int64)}  # a model point has its segment's rates
    age = np.where(rows["transferred"], rows["age"] // 12, rows["onset_age"])
    doublings = np.log2(rows["days_open"] + 32).astype(int)
    segment = rows.get("segment", rows["risk_class"])
    kind = numbered(rows["transferred"], rows["uncapped"], rows["annuity"] > 0, rows["death"] > 0)
    in_first_years = rows["months_transferred"] < _EARLY_INVALIDITY
    state = numbered(segment, age // 5, doublings, kind, in_first_years, rows["days_to_wait"] > 0)
    weight = sum(rows[name] for name in CLAIM_BENEFITS) + 1e-9
    mean_state = {name: np.rint(mean_of(state, rows[name], weight)).astype(np.int64)[state] for name in CLAIM_STATE}
    labels = labels_of(rows)
    group = numbered(*(rows[name] for name in labels), state, rows["claim_months"] // 12)
    same = (*labels, *CLAIM_STATE)
    return summed({**rows, **mean_state}, group, same, (*CLAIM_AMOUNTS, "value"), {"claim_months": weight})
