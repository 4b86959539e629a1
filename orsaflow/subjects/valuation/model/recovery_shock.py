"""The shock to recoveries, of Articles 139 and 156.

In each month or year of claim, let p be the chance of not recovering, with the other exits left aside. Where p is at
most the threshold it rises by the size of the shock, and otherwise 1 - p falls by it. Life business has no threshold.
Within that month or year, the force of recovery keeps its shape.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from orsaflow.core.day_count import DAYS_IN_MONTH
from orsaflow.subjects.valuation.model.arrays import Array, accumulated, chance, force, month_ends
from orsaflow.subjects.valuation.model.basis import ClaimBasis
from orsaflow.subjects.valuation.model.continuance import Continuance, Exit
from orsaflow.subjects.valuation.model.invalidity import Invalidity

ShockStep = Literal["month", "year"]


@dataclass(frozen=True, eq=False)
class RecoveryShock:
    """Its `sizes` by age at onset (rows) and year of claim. The last column applies from then on."""

    sizes: Array
    step: ShockStep = "month"
    threshold: float | None = None

    def in_payment(self, continuance: Continuance) -> Continuance:
        """The continuance with fewer recoveries."""
        continuance = self._in_own_bands(continuance)
        recovery = force(continuance.chances[Exit.RECOVERY])
        return continuance.with_chances(Exit.RECOVERY, chance(self._shocked(recovery, continuance)))

    def from_onset(self, continuance: Continuance, basis: ClaimBasis) -> Continuance:
        """The same, and more claims outlast their deferred period (EIOPA's Q&A 2174).

        Recovery inside that period is not observed. It is `deferred_recovery` a month, or else that of the table, and
        the shock to it compounds over the first `shock_deferred_months`.
        """
        terms = basis.terms
        continuance = self._in_own_bands(continuance)
        shocked = self.in_payment(continuance)
        if not (terms.shock_deferred_months and basis.waits.period_days.any()):
            return shocked
        recovery = force(continuance.chances[Exit.RECOVERY])
        if terms.deferred_recovery is not None:
            recovery = np.full_like(recovery, force(terms.deferred_recovery) / DAYS_IN_MONTH)
        last_day_reached = month_ends(terms.shock_deferred_months)[-1]
        days_reached = np.diff(np.minimum(shocked.days, last_day_reached))[:, None]
        return replace(shocked, log_gain=accumulated((recovery - self._shocked(recovery, shocked)) * days_reached))

    def after_transfer(self, invalidity: Invalidity | None) -> Invalidity | None:
        """A table of invalidity with fewer recoveries, by the size of the last year of claim at the age of entry."""
        if invalidity is None:
            return None
        steps_in_year = 12 if self.step == "month" else 1
        hazard = self._lowered(invalidity.recoveries / steps_in_year, self.sizes[:, -1:])
        return replace(invalidity, recoveries=hazard * steps_in_year)

    def _lowered(self, hazard: Array, size: Array) -> Array:
        """The hazard of recovery in a month or a year, after a shock of this size."""
        shocked_hazard = force(chance(hazard) * (1 - size))
        if self.threshold is None:
            return shocked_hazard
        not_recovering = np.exp(-hazard)
        hazard_if_that_rises = np.maximum(hazard - np.log1p(size), 0)
        return np.where(not_recovering <= self.threshold, hazard_if_that_rises, shocked_hazard)

    def _in_own_bands(self, continuance: Continuance) -> Continuance:
        ages_where_size_changes = 1 + np.flatnonzero(np.diff(self.sizes, axis=0).any(axis=1))
        return continuance.cut_at(ages_where_size_changes)

    def _shocked(self, recovery: Array, continuance: Continuance) -> Array:
        """The daily forces of recovery in a continuance's spans, after the shock."""
        # Far into a claim, a span holds several months. Those are shocked together, at their mean force.
        months_in_step = 1 if self.step == "month" else 12
        step_ends = month_ends(round(continuance.days[-1] / DAYS_IN_MONTH))[::months_in_step]
        steps = np.flatnonzero(np.isin(step_ends, continuance.days))
        first_spans = np.searchsorted(continuance.days, step_ends[steps])
        hazard = np.add.reduceat(recovery * continuance.widths, first_spans[:-1]) / np.diff(steps)[:, None]

        claim_year = np.minimum(steps[:-1] * months_in_step // 12, self.sizes.shape[1] - 1)
        size = self.sizes[continuance.first_ages, claim_year[:, None]]
        ratio = np.divide(self._lowered(hazard, size), hazard, out=np.ones_like(hazard), where=hazard > 0)
        return recovery * ratio.repeat(np.diff(first_spans), axis=0)
