"""The valuation's model points, gathered into the fewer ones that are valued at every later date."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from orsaflow.core.numbering import numbered
from orsaflow.subjects.valuation.bulk.batches import AMOUNTS, columns_of
from orsaflow.subjects.valuation.bulk.claim_points import CLAIM_BENEFITS, group_claims
from orsaflow.subjects.valuation.bulk.model_points import RENEWAL_VALUES, VALUES, duration_band, mean_of, summed
from orsaflow.subjects.valuation.bulk.totals import GROSS
from orsaflow.subjects.valuation.model.arrays import Array, Integers

_AGES_TOGETHER = 60  # months
_CLAIMANTS_AGES_TOGETHER = 180
_RECENT_CLAIM = 224  # days. The valuation's points are cut there too
_ALL_VALUES = (*VALUES, *RENEWAL_VALUES.values())

Shares = Mapping[str, Mapping[str, Array]]
"""By treaty and by the name of a value, the share of each point that the treaty takes row by row."""


@dataclass(frozen=True, eq=False)
class ContractPoints:
    """The gross `rows`, and the `point` to which each of the valuation's gross points, the `sources`, belongs.

    Points with the same `life` share the rates of one age, `life_age`, and one `duration` or claim.
    """

    rows: pd.DataFrame
    shares: Shares
    sources: pd.DataFrame
    point: Integers


def contract_points(points: pd.DataFrame, select_months: int) -> ContractPoints:
    """By life, year of term and response to the shocks. A treaty takes one share of a life and year of term."""
    points = points.assign(duration=np.minimum(points["duration"], select_months))
    stage = points["in_claim"] * np.where(points["transferred"], 3, 1 + (points["days_open"] >= _RECENT_CLAIM))
    ages_together = np.where(points["in_claim"], _CLAIMANTS_AGES_TOGETHER, _AGES_TOGETHER)
    policy_years = np.where(points["in_claim"], 0, duration_band(points["duration"]))
    life = numbered(points["business"], points["age"] // ages_together, stage, policy_years)
    cell = numbered(life, points["claim_months"] // 12)
    points = points.assign(life=life, cell=cell)

    sources = points[points["treaty"] == GROSS]
    gross = columns_of(sources)
    point = numbered(gross["cell"], gross["response"])
    size = gross["contracts"] + 1e-9
    worth = sum(np.abs(gross[value]) for value in _ALL_VALUES) + 1e-9 * size
    premiums = gross["premium"] + gross["waived_premium"]
    weights = {
        "age": worth,
        "months": worth,
        "claim_months": worth,
        "loan_force": gross["instalment"] + premiums * gross["on_balance"],
        "surrender_share": gross["survival"],
        "life_share": premiums + size,
        "on_balance": premiums,
        "anniversary": premiums,
    }
    same = ("business", "life", "cell", "in_claim", "transferred")
    rows = pd.DataFrame(summed(gross, point, same, (*AMOUNTS, *_ALL_VALUES), weights))

    def mean_of_life(column: str) -> Integers:
        means = mean_of(gross["life"], gross[column], worth)[rows["life"]]
        return np.asarray(np.rint(means), np.int64)

    rows["life_age"] = mean_of_life("age") // 12 * 12 + 6
    rows["duration"] = mean_of_life("duration")
    rows["days_open"] = mean_of_life("days_open")
    rows["wait"] = mean_of_life("wait")
    with_renewal = points.assign(**{value: points[value] + points[later] for value, later in RENEWAL_VALUES.items()})
    return ContractPoints(rows, _shares(with_renewal, rows["cell"].to_numpy(), VALUES), sources, point)


@dataclass(frozen=True, eq=False)
class ClaimPoints:
    """The gross `rows`."""

    rows: pd.DataFrame
    shares: Shares


def claim_points(points: pd.DataFrame) -> ClaimPoints:
    """As the valuation groups the claims, but over segments."""
    grouped = pd.DataFrame(group_claims(columns_of(points.drop(columns="segment"))))
    state = grouped.drop(columns=["treaty", "claim_months", "claims", "value", *CLAIM_BENEFITS])
    grouped["cell"] = numbered(*(state[name] for name in state), grouped["claim_months"] // 12)
    rows = grouped[grouped["treaty"] == GROSS].reset_index(drop=True)
    return ClaimPoints(rows, _shares(grouped, rows["cell"].to_numpy(), {"value": CLAIM_BENEFITS}))


def _shares(points: pd.DataFrame, cells: Integers, values: Mapping[str, tuple[str, ...]]) -> Shares:
    """In each of some cells, a treaty's share of each value, or of its amounts where that value is nil."""
    size = int(points["cell"].max()) + 1

    def sums(rows: pd.DataFrame, *columns: str) -> Array:
        return np.asarray(np.bincount(rows["cell"], rows[list(columns)].sum(axis=1), size)[cells], dtype=float)

    def share(ceded: pd.DataFrame, value: str) -> Array:
        found = np.zeros(len(cells))
        for columns in (values[value], (value,)):
            whole = sums(gross, *columns)
            np.divide(sums(ceded, *columns), whole, out=found, where=whole > 0)
        return found

    gross = points[points["treaty"] == GROSS]
    by_treaty = points[points["treaty"] != GROSS].groupby("treaty")
    return {str(treaty): {value: share(ceded, value) for value in values} for treaty, ceded in by_treaty}
