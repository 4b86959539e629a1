"""How long a claim lasts, and how it ends.

A claim is open on its day 1, the day of onset, and ends at the close of its last day. S(d) is the chance that it is
still open after day d, so day d is paid with chance S(d - 1).

The days are cut into spans, within which the daily chance q of any exit is constant. For a span from day d to day n:

    S(n)       = S(d) (1 - q)^(n - d)
    open days  = (S(d) - S(n)) / q
    exits      = open days × the daily chance of that exit

Arrays have a row for each span, or for each edge of one, and a column for each band of age at onset.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from orsaflow.core.day_count import OLDEST_AGE
from orsaflow.subjects.valuation.model.arrays import NEARLY_CERTAIN, Array, Integers, accumulated, force

_LEAST_LOG_SURVIVAL = -300.0
_LEAST_CHANCE = 1e-10


class Exit(StrEnum):
    """The ways in which a claim ends, named as in the table of continuance."""

    RECOVERY = "recovered"
    DEATH = "died"
    TRANSFER = "transferred"  # to permanent disability


@dataclass(frozen=True, eq=False)
class Continuance:
    """The daily `chances` of each exit, for the bands that start at `first_ages` and the spans between `days`.

    `log_gain` is set by the recovery shock. At each edge, it is the log of how many more claims last that long inside
    their deferred period.
    """

    first_ages: Integers
    days: Integers
    chances: Mapping[Exit, Array]
    log_gain: Array | None = None

    @classmethod
    def from_table(cls, table: pd.DataFrame | None, edges: Integers) -> Continuance:
        """From a row for each band and each `day` on which its chances change, with spans cut at `edges` too.

        Without a table, as for a book with no disability cover, no claim ends.
        """
        if table is None:
            return cls(np.array([0]), edges, {way: np.zeros((len(edges) - 1, 1)) for way in Exit})
        first_age = table["first_age"].to_numpy(np.int64)
        first_day = table["day"].to_numpy(np.int64)
        first_ages = np.unique(first_age)
        last_ages = np.unique(table["last_age"].to_numpy(np.int64))
        if first_ages[0] > 0 or last_ages[-1] < OLDEST_AGE or (first_ages[1:] > last_ages[:-1] + 1).any():
            raise ValueError("the bands of continuance must cover every age")

        days = np.union1d(edges, np.clip(first_day - 1, 0, edges[-1]))
        rows = np.empty((len(days) - 1, len(first_ages)), np.int64)
        for band, age in enumerate(first_ages):
            own_rows = np.flatnonzero(first_age == age)
            own_rows = own_rows[np.argsort(first_day[own_rows])]
            rows[:, band] = own_rows[np.searchsorted(first_day[own_rows[1:]], days[:-1] + 1, side="right")]
        begun = first_day[rows] <= days[:-1, None] + 1
        return cls(first_ages, days, {way: table[way.value].to_numpy(float)[rows] * begun for way in Exit})

    @property
    def widths(self) -> Integers:
        """The days in each span, as a column."""
        return np.diff(self.days)[:, None]

    def band_of(self, onset_ages: Integers) -> Integers:
        """The band of each age at onset, in years."""
        return np.searchsorted(self.first_ages, onset_ages, side="right") - 1

    def span_after(self, days: Integers) -> Integers:
        """The span that follows each number of days."""
        span_of_day = np.arange(len(self.days) - 1).repeat(np.diff(self.days))
        return span_of_day.take(days, mode="clip")

    def with_chances(self, way: Exit, chances: Array) -> Continuance:
        """With other daily chances of one exit."""
        return replace(self, chances={**self.chances, way: chances})

    def cut_at(self, ages: Integers) -> Continuance:
        """The same chances, in bands that also start at these ages."""
        first_ages = np.union1d(self.first_ages, ages)
        bands = self.band_of(first_ages)
        chances = {way: each[:, bands] for way, each in self.chances.items()}
        return Continuance(first_ages, self.days, chances, None if self.log_gain is None else self.log_gain[:, bands])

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


class Stay(NamedTuple):
    """For a claim that is open on the first of some days: S on each, and its `open_days` and `exits` between them."""

    survival: Array
    open_days: Array
    exits: dict[Exit, Array]


class SurvivalCurve:
    """What follows from a continuance, for a claim that is followed from its onset."""

    def __init__(self, continuance: Continuance) -> None:
        self.continuance = continuance
        any_exit = np.sum(list(continuance.chances.values()), axis=0)
        excess = np.maximum(any_exit / NEARLY_CERTAIN, 1)  # a shock may take the chances together past certainty
        self.chances = {way: chances / excess for way, chances in continuance.chances.items()}
        self.exit_chance = np.clip(any_exit, _LEAST_CHANCE, NEARLY_CERTAIN)
        self.exit_force = force(self.exit_chance)
        self.hazard = self.exit_force * continuance.widths
        self.log_survival = -accumulated(self.hazard)
        self.survival = np.exp(self.log_survival)
        self.open_days = self.survival[:-1] * -np.expm1(-self.hazard) / self.exit_chance

    def between(self, bands: Integers, days: Integers, ways: Iterable[Exit] = ()) -> Stay:
        """The stay of some claims (columns) between ascending numbers of `days` (rows), with these ways of exit.

        What is still to come after day d, in a span that ends at day n, is

            to_come(d) = to_come(n) + (S(d) - S(n)) c / q

        where c is the daily chance of the exit, or 1 for open days. Summing from the far end keeps the precision where
        S is tiny. A claim that has outlived all chance is set back to the last day that it could have reached.
        """
        edges = self.continuance.days
        last_possible = edges[(self.log_survival > _LEAST_LOG_SURVIVAL).sum(axis=0) - 1]
        set_back = np.maximum(days[0] - last_possible[bands], 0)
        days = np.minimum(days - set_back, edges[-1])
        span = self.continuance.span_after(days)
        survival = np.exp(self.log_survival[span, bands] - self.exit_force[span, bands] * (days - edges[span]))

        def expected(daily_chance: Array | float) -> Array:
            after_span = accumulated((self.open_days * daily_chance)[:0:-1])[::-1]
            per_exit = daily_chance / self.exit_chance
            constant = after_span - self.survival[1:] * per_exit
            to_come = constant[span, bands] + survival * per_exit[span, bands]
            return np.maximum(to_come[:-1] - to_come[1:], 0) / survival[0]

        return Stay(survival / survival[0], expected(1.0), {way: expected(self.chances[way]) for way in ways})
