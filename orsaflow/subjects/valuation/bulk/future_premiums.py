"""The profit in the future premiums of many contracts, summed by segment."""

from __future__ import annotations

import numpy as np
import pandas as pd

from orsaflow.subjects.epifp import RiskGroup, profit_in_future_premiums
from orsaflow.subjects.valuation.bulk.batches import Columns
from orsaflow.subjects.valuation.bulk.contracts import Figures
from orsaflow.subjects.valuation.bulk.totals import GROSS, IN_FORCE
from orsaflow.subjects.valuation.settings import Valuation


def risk_groups(rows: Columns, each: Figures, terms: Valuation) -> dict[str, RiskGroup]:
    """Each segment's sums over the gross contracts in force among some valued rows.

    A contract has paid for its unearned premium and its surrender value.
    """
    unearned = each["unearned_premium"] * (1 - terms.expenses.of_premiums)
    future_premiums = each["premium_value"] - unearned
    profit = profit_in_future_premiums(each["value"], future_premiums, paid_for=unearned + rows["surrender"])

    counted = np.flatnonzero((rows["business"] == IN_FORCE) & (rows["treaty"] == GROSS))
    by_segment = pd.Series(counted).groupby(rows["segment"].take(counted), observed=True)
    groups = {}
    for segment, positions in by_segment:
        own = positions.to_numpy()
        groups[str(segment)] = RiskGroup.of(rows["contracts"][own], future_premiums[own], profit[own])
    return groups
