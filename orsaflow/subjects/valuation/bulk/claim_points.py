"""The model points of claims."""

from __future__ import annotations

from typing import Any

import numpy as np

from orsaflow.core.numbering import numbered
from orsaflow.subjects.valuation.bulk.batches import CLAIM_STATE, Columns
from orsaflow.subjects.valuation.bulk.model_points import labels_of, mean_of, summed, without_rounding_errors

CLAIM_BENEFITS = ("disability", "arrears", "annuity", "death")
CLAIM_AMOUNTS = ("claims", *CLAIM_BENEFITS)
_EARLY_INVALIDITY = 24  # months, in which invalids leave faster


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
    points = summed({**rows, **mean_state}, group, same, (*CLAIM_AMOUNTS, "value"), {"claim_months": weight})
    return without_rounding_errors(points, "claim_months")
