"""What a continuance curve expects of claims that are known to have lasted some days already."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orsaflow.subjects.back_test.forecast import level_variance
from orsaflow.subjects.experience.bases import Floats
from orsaflow.subjects.experience.kaplan_meier import CAUSES, RiskSets, hazard

Days = NDArray[np.int64]
PERIODS = np.array([0, 91, 183, 365, 730, 1096, 1826, 3652])
"""The days of claim after which the periods begin whose rates of exit are taken to err independently."""
_BUMP = 0.01


@dataclass(frozen=True, eq=False)
class Continuance:
    """`leaving[a]` is the chance that a claim that is open on day a + 1 ends with it.

    S(a) is the chance of lasting over a days. Only its ratios are used, through logarithms, as S itself may vanish.
    """

    leaving: Floats

    @classmethod
    def of_band(cls, rows: pd.DataFrame, days: int, causes: Sequence[str] = CAUSES) -> Continuance:
        """From one band's rows of the basis, each of which holds from its `day` on, for claims of up to `days`."""
        row = np.searchsorted(rows.day, np.arange(1, days + 2), side="right") - 1
        return cls(rows[list(causes)].to_numpy().sum(axis=1)[row.clip(0)])

    @classmethod
    def by_kaplan_meier(cls, claims: pd.DataFrame, days: int) -> Continuance:
        """From `claims` that are at risk on day d when `entry` < d <= `last`, and end by a `cause`."""
        sets = RiskSets.count(np.zeros(len(claims)), claims.entry, claims["last"], claims.cause, 1, claims.claims)
        (leaving,) = hazard(sets.exits.sum(axis=0), sets.at_risk)
        return cls(np.pad(leaving, (0, max(days - len(leaving), 0))))

    @cached_property
    def _log_open(self) -> Floats:
        """ln S(a)."""
        return np.append(0.0, np.cumsum(np.log1p(-np.minimum(self.leaving, 1 - 1e-12))))

    @cached_property
    def _log_remaining(self) -> Floats:
        """ln Σ S(d), over d >= a."""
        return np.logaddexp.accumulate(self._log_open[::-1])[::-1]

    def lasting(self, since: Days, until: Days | int) -> Floats:
        """S(until) / S(since): the chance that a claim that is open after `since` days is still so after `until`."""
        return np.exp(self._log_open[until] - self._log_open[since])

    def exits(self, since: Days, until: Days) -> Floats:
        """The exits expected of a claim that was seen to be at risk after `since` days, up to day `until`."""
        cumulated = np.append(0.0, np.cumsum(self.leaving))
        return cumulated[until] - cumulated[since]

    def days(self, since: Days, until: Days) -> Floats:
        """E[D] = Σ S(d) / S(since) over since <= d < until: the days in claim up to day `until`."""
        remaining = np.exp(self._log_remaining - self._log_open)
        return remaining[since] - self.lasting(since, until) * remaining[until]

    def variance_of_days(self, since: Days, until: Days) -> Floats:
        """E[D²] - E[D]², where E[D²] = Σ (2 (d - since) + 1) S(d) / S(since) over the same days."""
        remaining = np.exp(self._log_remaining - self._log_open)
        weighted = np.exp(np.logaddexp.accumulate(self._log_remaining[::-1])[::-1] - self._log_open)
        beyond = weighted[until] + (until - since) * remaining[until]
        mean = self.days(since, until)
        square = 2 * (weighted[since] - self.lasting(since, until) * beyond) - mean
        return np.maximum(square - mean**2, 0)

    def days_lost(self, since: Days, until: Days, claims: Floats) -> Floats:
        """-∂ E[Σ D] / ∂ ln(rate of exit), for each of the PERIODS."""
        period = np.searchsorted(PERIODS, np.arange(len(self.leaving)), side="right") - 1
        lost, days = np.zeros(len(PERIODS)), self.days(since, until)
        for each in range(period[since.min()], period[-1] + 1):
            slower = Continuance(self.leaving * (1 - _BUMP * (period == each)))
            lost[each] = claims @ (slower.days(since, until) - days) / _BUMP
        return lost


def variance_from_fit(days_lost: Floats, exits: Floats) -> float:
    """The variance of a forecast of days, by the delta method, where each period's rate was fitted on its `exits`."""
    return float(sum(lost**2 * level_variance(count) for lost, count in zip(days_lost, exits, strict=True)))
