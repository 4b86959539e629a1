"""How claims end, day by day, and what the shocks do to that.

A claim is open on its day 1, the day of onset, and ends at the close of its last day. S(d) is the chance that it is
still open after day d, so day d is paid with chance S(d - 1).
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orsaflow.actuarial.experience.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR, OLDEST_AGE

Array = NDArray[np.float64]
Integers = NDArray[np.int64]
Step = Literal["month", "year"]

AGES = OLDEST_AGE + 1
# A certain exit is held just short of certainty, so that a claim open beyond it still has a value.
NEARLY_CERTAIN = 1 - 1e-12
_LEAST_SURVIVAL = 1e-200


def month_ends(months: int) -> Integers:
    """The last day of each month from 0 to `months`."""
    return np.rint(np.arange(months + 1) * DAYS_IN_MONTH).astype(np.int64)


def _by_calendar_month(daily: Array, accrues: bool = False) -> Array:
    """A flow by band and day of claim, as one by calendar month (rows) and band, if onset is uniform over month 0.

    What happens t days before the end of a month of claim stays in that calendar month with chance t / DAYS_IN_MONTH,
    and otherwise falls in the next. A flow comes at the close of its day, unless it `accrues` through it.
    """
    days = daily.shape[1]
    edges = np.arange(round(days / DAYS_IN_MONTH) + 1) * DAYS_IN_MONTH
    first = np.minimum(edges.astype(int), days - 1)
    to_run = np.repeat(edges[1:], np.diff(first)) - np.arange(1, first[-1] + 1)
    total, staying = (
        np.add.reduceat(part, first[:-1], axis=1) for part in (daily[:, : first[-1]], daily[:, : first[-1]] * to_run)
    )
    by_month = staying / DAYS_IN_MONTH
    by_month[:, 1:] += (total - by_month)[:, :-1]
    if accrues:  # half a day sooner on average; a day that straddles two months is shared between them
        sooner = (total + np.diff((edges - first) * daily[:, first])) / (2 * DAYS_IN_MONTH)
        by_month += np.diff(sooner, prepend=0)
    return by_month.T


@dataclass(frozen=True, eq=False)
class ClaimFlows:
    """What becomes of one claim in each month (rows): years of benefit, and its chances of each exit."""

    paid: Array
    recovered: Array
    died: Array
    transferred: Array


@dataclass(frozen=True, eq=False)
class Continuance:
    """Daily chances of each exit, by band (rows) and day (columns), for a whole number of years.

    `deferred` holds, for each band, the weight of each period in `deferred_days`. The weights add up to 1, until a
    shock changes the number of claims that outlast the period.
    """

    band_of_age: Integers
    recovered: Array
    died: Array
    transferred: Array
    deferred_days: Integers
    deferred: Array

    @classmethod
    def from_frames(cls, chances: pd.DataFrame, deferred: pd.DataFrame, years: int) -> Continuance:
        """From the tables `continuance_basis` and `deferred_basis`, for claims that last up to `years`."""
        years += 1 + int(deferred["days"].max() / DAYS_IN_YEAR)
        days = np.arange(1, month_ends(12 * years)[-1] + 1)
        band_of_age, bands = np.full(AGES, -1), []
        for number, ((first, last), rows) in enumerate(chances.groupby(["first_age", "last_age"])):
            rows = rows.sort_values("day")
            table = np.vstack([np.zeros(3), rows[["recovered", "died", "transferred"]].to_numpy(float)])
            bands.append(table[np.searchsorted(rows["day"].to_numpy(), days, side="right")])
            band_of_age[first : last + 1] = number
        if (band_of_age < 0).any():
            raise ValueError("the bands of continuance must cover every age")
        recovered, died, transferred = np.ascontiguousarray(np.transpose(bands, (2, 0, 1)))
        shares = np.tile(deferred["share"].to_numpy(float), (len(bands), 1))
        return cls(band_of_age, recovered, died, transferred, deferred["days"].to_numpy(np.int64), shares)

    @classmethod
    def without_exits(cls, years: int) -> Continuance:
        """For a book with no disability cover and no claim."""
        none = np.zeros((1, month_ends(12 * years)[-1]))
        return cls(np.zeros(AGES, np.int64), none, none, none, np.zeros(1, np.int64), np.ones((1, 1)))

    @property
    def months(self) -> int:
        """The months of claim that it covers."""
        return round(self.recovered.shape[1] / DAYS_IN_MONTH)

    def with_recovery_shock(
        self, sizes: Array, step: Step, threshold: float | None, deferred_months: int = 12
    ) -> Continuance:
        """The recovery shock of Articles 139 and 156, with a size for each age at onset and year of claim.

        In each step, p is the chance of not recovering. Where p is at most `threshold` it rises by the size, and
        otherwise 1 - p falls by it. Within a step the force of recovery keeps its shape. The last column of `sizes`
        holds for all later years. Over the first `deferred_months`, the shock also lets more claims outlast their
        deferred period.
        """
        kinds, band_of_age = np.unique(np.column_stack([self.band_of_age, sizes]), axis=0, return_inverse=True)
        band, sizes = kinds[:, 0].astype(int), kinds[:, 1:]
        months_in_step = 1 if step == "month" else 12
        ends = month_ends(self.months)[::months_in_step]
        force = -np.log1p(-np.minimum(self.recovered[band], NEARLY_CERTAIN))
        total = np.add.reduceat(force, ends[:-1], axis=1)
        size = sizes[:, np.minimum(np.arange(total.shape[1]) * months_in_step // 12, sizes.shape[1] - 1)]
        shocked = -np.log1p(np.maximum(np.expm1(-total) * np.maximum(1 - size, 0), -NEARLY_CERTAIN))
        if threshold is not None:
            shocked = np.where(np.exp(-total) <= threshold, np.maximum(total - np.log1p(size), 0), shocked)
        scale = np.divide(shocked, total, out=np.ones_like(total), where=total > 0)
        recovered = -np.expm1(-force * np.repeat(scale, np.diff(ends), axis=1))
        after = Continuance(
            band_of_age, recovered, self.died[band], self.transferred[band], self.deferred_days, self.deferred[band]
        )
        days = np.minimum(self.deferred_days, month_ends(deferred_months)[-1])
        log_gain = after._log_survival[:, days] - self._log_survival[:, days][band]
        return replace(after, deferred=after.deferred * np.exp(log_gain))

    def with_mortality(self, factor: float) -> Continuance:
        """Deaths in claim, multiplied."""
        return replace(self, died=self.died * factor)

    @property
    def outlasting(self) -> Array:
        """For each age at onset, claims that outlast the deferred period for each one that did before any shock."""
        return self.deferred.sum(axis=1)[self.band_of_age]

    @cached_property
    def _leaving(self) -> Array:
        return self.recovered + self.died + self.transferred

    @cached_property
    def _log_survival(self) -> Array:
        """ln S(d), from d = 0."""
        logs = np.zeros((len(self.recovered), self.recovered.shape[1] + 1))
        np.log1p(-np.minimum(self._leaving, NEARLY_CERTAIN)).cumsum(axis=1, out=logs[:, 1:])
        return logs

    @cached_property
    def _daily(self) -> tuple[Array, ...]:
        """Years paid and the three exits on each day, for a claim followed from its onset."""
        open_ = np.exp(self._log_survival[:, :-1])
        exposed = open_ * (NEARLY_CERTAIN / np.maximum(self._leaving, NEARLY_CERTAIN))
        return open_ / DAYS_IN_YEAR, exposed * self.recovered, exposed * self.died, exposed * self.transferred

    @cached_property
    def new_claim(self) -> ClaimFlows:
        """By calendar month (rows) and band, a claim that starts at a random moment of month 0.

        Incidence counts only claims that outlast their deferred period e, so such a claim continues as S(d) / S(e).
        """
        survival = np.maximum(np.exp(self._log_survival[:, self.deferred_days]), _LEAST_SURVIVAL)
        entered = np.zeros_like(self.recovered)
        entered[:, self.deferred_days] = self.deferred / self.deferred.sum(axis=1, keepdims=True) / survival
        entered.cumsum(axis=1, out=entered)
        paid, *exits = (daily * entered for daily in self._daily)
        return ClaimFlows(_by_calendar_month(paid, accrues=True), *map(_by_calendar_month, exits))

    @cached_property
    def _still_to_come(self) -> Array:
        """Years paid and transfers, from each day on. Summing from the far end keeps precision where S is tiny."""
        to_come = np.zeros((2, *self._log_survival.shape))
        for total, daily in zip(to_come, self._daily[::3], strict=True):
            daily[:, ::-1].cumsum(axis=1, out=total[:, -2::-1])
        return to_come

    @cached_property
    def _last_possible_day(self) -> Integers:
        return (self._log_survival > np.log(_LEAST_SURVIVAL)).sum(axis=1) - 1

    def open_claims(self, onset_ages: Integers, days: Integers, waiting: Integers, months: int) -> Array:
        """Years paid and transfers by month and claim. Each is open after `days`, and paid after `waiting` more."""
        band = self.band_of_age[np.minimum(onset_ages, AGES - 1)]
        days = np.minimum(days + waiting, self._last_possible_day[band])
        ends = band * self._still_to_come.shape[2] + days + np.maximum(month_ends(months)[:, None] - waiting, 0)
        to_come = self._still_to_come.reshape(2, -1).take(ends, axis=1)
        return (to_come[:, :-1] - to_come[:, 1:]) / np.exp(self._log_survival[band, days])
