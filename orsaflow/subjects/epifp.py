"""The expected profit included in future premiums, or EPIFP (Art. 260(2) to (4) of Delegated Regulation 2015/35).

    EPIFP = max(Σ over a group's policies of (best estimate without future premiums - best estimate), 0)

It is before reinsurance and tax, and has no risk margin.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, fields

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from orsaflow.core.curve import Array


def profit_in_future_premiums(best_estimate: Array, future_premiums: Array, paid_for: ArrayLike = 0.0) -> Array:
    """Each policy's best estimate if it paid no further premium, less its actual one. A loss is negative.

    The policy stays in force, and keeps the share of its benefits and expenses that it has `paid_for`:

        best estimate without future premiums = outgo × paid for / (paid for + future premiums)

    So one that has paid for nothing ends, and one with nothing left to pay is unchanged. Premiums are present values,
    after commission.

    >>> profit_in_future_premiums(np.array([90.0 - 50]), np.array([50.0]), paid_for=50).tolist()
    [5.0]
    """
    outgo = best_estimate + future_premiums
    funding = np.add(paid_for, future_premiums)
    unpaid_share = np.divide(future_premiums, funding, out=np.zeros(len(funding)), where=future_premiums > 0)
    return (funding - outgo) * unpaid_share


@dataclass(frozen=True)
class RiskGroup:
    """Sums over a homogeneous risk group, or a part of one: of its policies' `profits`, and of the others' `losses`."""

    policies: float = 0.0
    future_premiums: float = 0.0
    profits: float = 0.0
    losses: float = 0.0

    @classmethod
    def of(cls, policies: ArrayLike, future_premiums: ArrayLike, profit: ArrayLike) -> RiskGroup:
        """From each policy's figures. Future premiums that are only refunds count as none."""
        return cls(
            policies=float(np.sum(policies)),
            future_premiums=float(np.maximum(future_premiums, 0).sum()),
            profits=float(np.maximum(profit, 0).sum()),
            losses=float(np.abs(np.minimum(profit, 0)).sum()),
        )

    def __add__(self, other: RiskGroup) -> RiskGroup:
        return RiskGroup(*(getattr(self, each.name) + getattr(other, each.name) for each in fields(self)))

    @property
    def epifp(self) -> float:
        """Losses offset profits inside the group, and go no further."""
        return max(self.profits - self.losses, 0.0)


def epifp_rows(
    business: str, shown: Mapping[str | None, Iterable[RiskGroup]], non_life: Collection[str | None] = ()
) -> pd.DataFrame:
    """Rows of the table `epifp`. Groups that are `shown` under one name still do not offset each other.

    `non_life` names those that are run with non-life techniques.
    """
    rows = []
    for segment, members in shown.items():
        groups = list(members)
        sums = asdict(sum(groups, RiskGroup()))
        rows.append({"segment": segment, **sums, "amount": sum(group.epifp for group in groups)})
    table = pd.DataFrame(rows, columns=["segment", "future_premiums", "profits", "losses", "amount"])
    return table.assign(business=business, in_own_funds=True, non_life=[segment in non_life for segment in shown])
