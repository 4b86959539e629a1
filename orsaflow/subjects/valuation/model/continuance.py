"""How long a claim lasts, and how it ends.

A claim is open on its day 1, the day of onset, and ends at the close of its last day. S(d) is the chance that it is
still open after day d, so day d is paid with chance S(d - 1).

The days are cut into spans, within which the daily chance q of any exit is constant. For a span from day d to day n:

    S(n)       = S(d) (1 - q)^(n - d)
    open days  = (S(d) - S(n)) / q
    exits      = open days × the daily chance of that exit

Arrays have a row for each span, or for each edge of one, and a column for each band of age at onset in each
risk class.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orsaflow.core.day_count import OLDEST_AGE
from orsaflow.subjects.valuation.model.arrays import AGES, NEARLY_CERTAIN, Array, Integers, accumulated, chance, force

_LEAST_LOG_SURVIVAL = -300.0
_LEAST_CHANCE = 1e-10


class Exit(StrEnum):
    """The ways in which a claim ends, named as in the table of continuance."""

    RECOVERY = "recovered"
    DEATH = "died"
    TRANSFER = "transferred"  # to permanent disability


class _Rows(NamedTuple):
    """A table of continuance. Each row has the `chances` of the exits from its `day` on."""

    first_age: Integers
    day: Integers
    chances: Array

    @classmethod
    def of(cls, table: pd.DataFrame) -> _Rows:
        first_age = table["first_age"].to_numpy(np.int64)
        first_ages = np.unique(first_age)
        last_ages = np.unique(table["last_age"].to_numpy(np.int64))
        if first_ages[0] > 0 or last_ages[-1] < OLDEST_AGE or (first_ages[1:] > last_ages[:-1] + 1).any():
            raise ValueError("the bands of continuance must cover every age")
        day = table["day"].to_numpy(np.int64)
        chances = np.column_stack([table[way.value].to_numpy(float) for way in Exit])
        order = np.argsort(day, kind="stable")
        return cls(first_age[order], day[order], chances[order])

    def by_band(self, days: Integers) -> Iterator[Array]:
        """Each band's chances on these days. They are zero before its first row."""
        for age in np.unique(self.first_age):
            in_band = self.first_age == age
            from_zero = np.vstack([np.zeros(len(Exit)), self.chances[in_band]])
            yield from_zero[np.searchsorted(self.day[in_band], days, side="right")]


_NO_EXITS = _Rows(np.array([0]), np.array([1]), np.zeros((1, len(Exit))))


@dataclass(frozen=True, eq=False)
class Continuance:
    """The daily `chances` of each exit, in the spans between `days`.

    `band_starts` has a row for each risk class, and is true at each age at which one of its bands starts. `log_gain` is
    set by the recovery shock. At each edge, it is the log of how many more claims last that long inside their deferred
    period.
    """

    band_starts: NDArray[np.bool_]
    days: Integers
    chances: Mapping[Exit, Array]
    log_gain: Array | None = None

    @classmethod
    def from_tables(cls, tables: Sequence[pd.DataFrame | None], edges: Integers) -> Continuance:
        """From a table for each risk class, with a row for each band and each `day` on which its chances change.

        Spans are cut at `edges` too. Without a table, as for a book with no disability cover, no claim ends.
        """
        rows = [_NO_EXITS if table is None else _Rows.of(table) for table in tables]
        changes = np.concatenate([each.day - 1 for each in rows])
        days = np.union1d(edges, np.clip(changes, 0, edges[-1]))
        band_starts = np.array([np.isin(np.arange(AGES), each.first_age) for each in rows])
        chances = np.stack([band for each in rows for band in each.by_band(days[:-1] + 1)], axis=-1)
        return cls(band_starts, days, {way: chances[:, number].copy() for number, way in enumerate(Exit)})

    @property
    def risk_classes(self) -> Integers:
        """The risk class of each band."""
        return np.nonzero(self.band_starts)[0]

    @property
    def first_ages(self) -> Integers:
        """The first age of each band."""
        return np.nonzero(self.band_starts)[1]

    @property
    def widths(self) -> Integers:
        """The days in each span, as a column."""
        return np.diff(self.days)[:, None]

    def band_of(self, risk_class: Integers, onset_age: Integers) -> Integers:
        """The band of each risk class and age at onset, in years."""
        band = self.band_starts.cumsum().reshape(self.band_starts.shape) - 1
        return band[risk_class, np.minimum(onset_age, AGES - 1)]

    def span_after(self, days: Integers) -> Integers:
        """The span that follows each number of days."""
        span_of_day = np.arange(len(self.days) - 1).repeat(np.diff(self.days))
        return span_of_day.take(days, mode="clip")

    def with_chances(self, way: Exit, chances: Array) -> Continuance:
        """With other daily chances of one exit."""
        return replace(self, chances={**self.chances, way: chances})

    def cut_at(self, ages: Integers) -> Continuance:
        """The same chances, in bands that also start at these ages."""
        band_starts = self.band_starts | np.isin(np.arange(AGES), ages)
        if (band_starts == self.band_starts).all():
            return self
        bands = self.band_of(*np.nonzero(band_starts))
        chances = {way: each[:, bands] for way, each in self.chances.items()}
        return Continuance(band_starts, self.days, chances, None if self.log_gain is None else self.log_gain[:, bands])

    def more_outlasting(self, bands: Integers, days_open: Integers | int, period: Integers) -> Array:
        """Of claims open for so many days, those that outlast their deferred period, for each 1 before any shock."""
        if self.log_gain is None:
            return np.ones(np.broadcast(bands, period).shape)
        log_gain = self.log_gain

        def gain_by(days: Integers) -> Array:
            span = self.span_after(days)
            share = (days - self.days[span]) / (self.days[span + 1] - self.days[span])
            return (1 - share) * log_gain[span, bands] + share * log_gain[span + 1, bands]

        return np.exp(gain_by(period) - gain_by(np.minimum(days_open, period)))


class SurvivalCurve:
    """What follows from the continuance of some `bands`, for a claim that is followed from its onset to `last_day`."""

    def __init__(self, continuance: Continuance, bands: Integers | slice, last_day: int) -> None:
        spans = min(np.searchsorted(continuance.days, last_day, side="right"), len(continuance.days) - 1)
        stated = {way: chances[:spans, bands] for way, chances in continuance.chances.items()}
        any_exit = stated[Exit.RECOVERY] + stated[Exit.DEATH] + stated[Exit.TRANSFER]
        excess = np.maximum(any_exit / NEARLY_CERTAIN, 1)  # a shock may take the chances together past certainty
        self.chances = {way: chances / excess for way, chances in stated.items()}
        self.exit_chance = np.clip(any_exit, _LEAST_CHANCE, NEARLY_CERTAIN)
        self.exit_force = force(self.exit_chance)
        self.hazard = self.exit_force * continuance.widths[:spans]
        self.log_survival = -accumulated(self.hazard)
        self.survival = np.exp(self.log_survival)
        self.open_days = self.survival[:-1] * chance(self.hazard) / self.exit_chance


class Stay(NamedTuple):
    """For a claim that is open on the first of some days: S on each, and its `open_days` and `exits` between them."""

    survival: Array
    open_days: Array
    exits: dict[Exit, Array]


def stay_between(continuance: Continuance, bands: Integers, days: Integers, ways: Iterable[Exit] = ()) -> Stay:
    """The stay of some claims (columns) between ascending numbers of `days` (rows), with these ways of exit.

    What is still to come after day d, in a span that ends at day n, is

        to_come(d) = to_come(n) + (S(d) - S(n)) c / q

    where c is the daily chance of the exit, or 1 for open days. Summing from the far end keeps the precision where S
    is tiny. A claim that has outlived all chance is set back to the last day that it could have reached.
    """
    distinct_bands, band = np.unique(bands, return_inverse=True)
    curve = SurvivalCurve(continuance, distinct_bands, last_day=days[-1].max())
    edges = continuance.days
    last_possible = edges[(curve.log_survival > _LEAST_LOG_SURVIVAL).sum(axis=0) - 1]
    set_back = np.maximum(days[0] - last_possible[band], 0)
    days = np.minimum(days - set_back, edges[-1])
    span = continuance.span_after(days)
    survival = np.exp(curve.log_survival[span, band] - curve.exit_force[span, band] * (days - edges[span]))

    def expected(daily_chance: Array | float) -> Array:
        after_span = accumulated((curve.open_days * daily_chance)[:0:-1])[::-1]
        per_exit = daily_chance / curve.exit_chance
        constant = after_span - curve.survival[1:] * per_exit
        to_come = constant[span, band] + survival * per_exit[span, band]
        return np.maximum(to_come[:-1] - to_come[1:], 0) / survival[0]

    return Stay(survival / survival[0], expected(1.0), {way: expected(curve.chances[way]) for way in ways})
