"""How claims end, and what the shocks do to that.

A claim is open on its day 1, the day of onset, and ends at the close of its last day. S(d) is the chance that it is
still open after day d, so day d is paid with chance S(d - 1). The days are cut into spans within which the daily
chance q of leaving is constant, so a span from d to d + n holds (S(d) - S(d + n)) / q open days exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Literal, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orsaflow.core.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR, OLDEST_AGE

Array = NDArray[np.float64]
Integers = NDArray[np.int64]
Result = TypeVar("Result")
Step = Literal["month", "year"]

AGES = OLDEST_AGE + 1
# A certain exit is held just short of certainty, so that a claim open beyond it still has a value.
NEARLY_CERTAIN = 1 - 1e-12
NO_CAP = 10**6
_LEAST_LOG_SURVIVAL, _LEAST_CHANCE = -300.0, 1e-10
_MOST_WAITS, _MONTHLY = 40, 25


def month_ends(months: int) -> Integers:
    """The last day of each month from 0 to `months`."""
    return np.rint(np.arange(months + 1) * DAYS_IN_MONTH).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Waits:
    """The `days` before benefit starts, the `share` of claims with each, and how many are a true deferred `period`."""

    days: Integers
    share: Array
    period: Integers

    @classmethod
    def from_frame(cls, rows: pd.DataFrame) -> Waits:
        """From the rows of a deferred basis. Where there are very many, rare waits within a fifth are merged."""
        days, share, period = (rows[name].to_numpy() for name in ("days", "share", "period_days"))
        waits = cls(days.astype(np.int64), share / share.sum(), period.astype(np.int64))
        if len(days) <= _MOST_WAITS:
            return waits
        return waits.merged(np.where(share > 0.02, -1 - np.arange(len(days)), np.log1p(days) // 0.2), waits.share)

    def merged(self, labels: Array, weights: Array) -> Waits:
        """The waits with the same label as one, at their weighted mean."""
        _, number = np.unique(labels, return_inverse=True)
        total = np.maximum(np.bincount(number, weights), 1e-300)
        days, period = (
            np.rint(np.bincount(number, weights * x) / total).astype(np.int64) for x in (self.days, self.period)
        )
        return Waits(days, np.bincount(number, self.share).astype(float), period)


@dataclass(frozen=True, eq=False)
class Continuance:
    """Daily chances of each exit, by age at onset (rows) and span of days (columns), for a whole number of years.

    `ages` are the rows' ages, and any other takes the nearest. `days` are the spans' edges, from 0. `cap` is the most
    days paid on one claim. `disabled_mortality` is the yearly force after a transfer, by attained age. After a shock,
    `gain` is, at each edge, the log of how many more claims last that long inside a deferred period.
    """

    ages: Integers
    days: Integers
    recovered: Array
    died: Array
    transferred: Array
    waits: Waits
    disabled_mortality: Array
    cap: int = NO_CAP
    deferred_recovery: float | None = None
    gain: Array | None = None
    _known: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def from_frame(
        cls,
        chances: pd.DataFrame | None,
        waits: Waits,
        disabled: Array,
        ages: Integers,
        years: int,
        cap: int = NO_CAP,
        step: int = 1,
    ) -> Continuance:
        """From the rows of a continuance basis, for claims that last up to `years` more than their wait.

        Without rows, for a book with no disability cover and no claim, no claim ends. A span is at most a month
        long in a claim's first years, and a `step` of months after them.
        """
        ends = month_ends(12 * (years + 1 + int(waits.days.max() / DAYS_IN_YEAR)))
        ends = np.union1d(ends[:_MONTHLY], ends[::step])
        rows = np.array([[0, OLDEST_AGE, 1, 0, 0, 0]], float)
        if chances is not None:
            rows = chances[["first_age", "last_age", "day", "recovered", "died", "transferred"]].to_numpy(float)
        rows = rows[np.lexsort([rows[:, 2], rows[:, 0]])]
        first, last, day = rows[:, :3].T.astype(np.int64)
        days = np.unique(np.concatenate([ends, day - 1, waits.days, waits.period, waits.days + cap]).clip(0, ends[-1]))
        band = np.searchsorted(first, ages, side="right") - 1
        if (band < 0).any() or (last[band] < ages).any():
            raise ValueError("the bands of continuance must cover every age")
        found = np.searchsorted(first * NO_CAP + day, first[band, None] * NO_CAP + days[:-1] + 1, side="right") - 1
        begun = (found >= 0) & (first[found] == first[band, None])
        recovered, died, transferred = (rows[:, column].take(found) * begun for column in (3, 4, 5))
        return cls(ages, days, recovered, died, transferred, waits, disabled, cap)

    @property
    def months(self) -> int:
        """The months of claim that it covers."""
        return round(self.days[-1] / DAYS_IN_MONTH)

    def remembered(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """What follows from it and a key, computed once. Most scenarios leave continuance as it is."""
        if key not in self._known:
            self._known[key] = compute()
        return cast(Result, self._known[key])

    def row_of(self, onset_ages: Integers) -> Integers:
        """The row of each age at onset."""
        return np.searchsorted((self.ages[:-1] + self.ages[1:]) / 2, onset_ages)

    def with_recovery_shock(
        self, sizes: Array, step: Step, threshold: float | None, deferred_months: int = 12
    ) -> Continuance:
        """The recovery shock of Articles 139 and 156, with a size for each age at onset and year of claim.

        In each step, p is the chance of not recovering. Where p is at most `threshold` it rises by the size, and
        otherwise 1 - p falls by it. Within a step the force of recovery keeps its shape. The last column of `sizes`
        holds for all later years. Over the first `deferred_months`, the shock also lets more claims outlast their
        deferred period, at `deferred_recovery` a month if that is stated.
        """
        months_in_step, width = (1 if step == "month" else 12), np.diff(self.days)
        ends = month_ends(self.months)[::months_in_step]
        edges = np.searchsorted(self.days, ends)
        numbers = np.flatnonzero(self.days[edges] == ends)  # of the steps that open on an edge
        edges, steps = edges[numbers], np.diff(numbers)
        size = sizes[self.ages][:, np.minimum(numbers[:-1] * months_in_step // 12, sizes.shape[1] - 1)]

        def shock(force: Array) -> Array:
            total = np.add.reduceat(force * width, edges[:-1], axis=1) / steps
            shocked = -np.log1p(np.maximum(np.expm1(-total) * np.maximum(1 - size, 0), -NEARLY_CERTAIN))
            if threshold is not None:
                shocked = np.where(np.exp(-total) <= threshold, np.maximum(total - np.log1p(size), 0), shocked)
            return force * np.divide(shocked, total, out=np.ones_like(total), where=total > 0).repeat(np.diff(edges), 1)

        force = -np.log1p(-np.minimum(self.recovered, NEARLY_CERTAIN))
        after = replace(self, recovered=-np.expm1(-shock(force)))
        if not (deferred_months and self.waits.period.any()):
            return after
        if self.deferred_recovery is not None:
            force = np.full_like(force, -np.log1p(-self.deferred_recovery) / DAYS_IN_MONTH)
        reached = np.diff(np.minimum(self.days, month_ends(deferred_months)[-1]))
        return replace(after, gain=accumulated((force - shock(force)) * reached))

    def more_outlasting(self, rows: Integers, since: Integers | int, period: Integers) -> Array:
        """Of claims open after `since` days, those that outlast their deferred period, for each 1 before any shock."""
        if self.gain is None:
            return np.ones(np.broadcast(rows, period).shape)
        gain, width = self.gain, np.diff(self.days)
        at = []
        for days in (np.minimum(since, period), period):
            span, into = self.locate(days)
            at.append(gain[rows, span] + (gain[rows, span + 1] - gain[rows, span]) * into / width[span])
        return np.exp(at[1] - at[0])

    @cached_property
    def outlasting(self) -> Array:
        """By row and wait, the claims that reach their first day of benefit, for each one that incidence counts."""
        return self.waits.share * self.more_outlasting(np.arange(len(self.ages))[:, None], 0, self.waits.period)

    @cached_property
    def leaving(self) -> Array:
        """The daily chance of any exit."""
        return np.clip(self.recovered + self.died + self.transferred, _LEAST_CHANCE, NEARLY_CERTAIN)

    @cached_property
    def force(self) -> Array:
        """The daily force of any exit."""
        return -np.log1p(-self.leaving)

    @cached_property
    def log_survival(self) -> Array:
        """ln S at each edge."""
        return -accumulated(self.force * np.diff(self.days))

    @cached_property
    def survival(self) -> Array:
        """S at each edge."""
        return np.exp(self.log_survival)

    @cached_property
    def open_days(self) -> Array:
        """The days open in each span, of a claim followed from its onset."""
        return self.survival[:, :-1] * -np.expm1(-self.force * np.diff(self.days)) / self.leaving

    def chances(self, cause: str) -> Array:
        """A cause's daily chances, scaled down where those of all causes pass certainty; 1 for the days `open`."""
        if cause == "open":
            return np.ones_like(self.recovered)
        chances: Array = getattr(self, cause)
        return chances / np.maximum((self.recovered + self.died + self.transferred) / NEARLY_CERTAIN, 1)

    @cached_property
    def _span_of_day(self) -> Integers:
        return np.append(np.arange(len(self.days) - 1).repeat(np.diff(self.days)), len(self.days) - 2)

    def locate(self, days: Integers) -> tuple[Integers, Integers]:
        """The span that follows each number of days, and the days already spent in it."""
        days = np.minimum(days, self.days[-1])
        span = self._span_of_day.take(days)
        return span, days - self.days.take(span)

    def between(self, rows: Integers, edges: Integers, *causes: str) -> tuple[Array, ...]:
        """For claims (columns) open at the first of some `edges` in days (rows): S at each, and each cause between.

        What is still to come after day d, in a span that ends at n, is tail(n) + (S(d) - S(n)) c / q for a daily chance
        c. Summing the tail from the far end keeps precision where S is tiny. A claim that has outlived all chance is
        set back to the last day that it could have reached.
        """
        possible = self.days[(self.log_survival > _LEAST_LOG_SURVIVAL).sum(axis=1) - 1][rows]
        span, into = self.locate(edges - np.maximum(edges[0] - possible, 0))
        cell = rows * (len(self.days) - 1) + span
        survival = np.exp(self.log_survival[:, :-1].take(cell) - self.force.take(cell) * into)
        scale = 1 / survival[0]
        found = [survival * scale]
        for cause in causes:
            level, slope = self.remembered(cause, partial(self._to_come, cause))
            to_come = slope.take(cell)
            to_come *= survival
            to_come += level.take(cell)
            during = to_come[:-1] - to_come[1:]
            during *= scale
            found.append(np.maximum(during, 0, out=during))
        return tuple(found)

    def _to_come(self, cause: str) -> tuple[Array, Array]:
        """In each span, what is still to come of a cause is the first of these, plus the second times S."""
        chances = self.chances(cause)
        tail, slope = accumulated((self.open_days * chances)[:, :0:-1])[:, ::-1], chances / self.leaving
        return tail - self.survival[:, 1:] * slope, slope


def accumulated(values: Array, axis: int = -1) -> Array:
    """Running totals along an axis, from 0: one entry longer than the values."""
    shape = list(values.shape)
    shape[axis] += 1
    totals = np.zeros(shape)
    np.cumsum(values, axis=axis, out=totals[(slice(None),) * (axis % values.ndim) + (slice(1, None),)])
    return totals
