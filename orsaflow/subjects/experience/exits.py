"""Daily chances of leaving a claim, for each segment and sex, and the exits that they expect."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from orsaflow.core.bands import Bands
from orsaflow.subjects.experience.bases import GROUP, Floats, Group, nearest
from orsaflow.subjects.experience.kaplan_meier import CAUSES

Integers = NDArray[np.int64]
RECOVERED, DIED, TRANSFERRED = range(len(CAUSES))
RATES = ["recovery_rate", "death_rate", "transfer_rate"]
LONGEST = 21_915
"""Sixty years of claim, in days."""


@dataclass(frozen=True, eq=False)
class Exits:
    """`chances` by band of age at onset, piece of time in claim and cause. The bands cover every age.

    A piece begins once `edges` days have passed. The first edge is 0, and the last piece lasts for ever.
    """

    bands: Bands
    edges: Integers
    chances: dict[Group, Floats]

    def of(self, segment: str, sex: str) -> Floats:
        """The chances of a life."""
        return self.chances[nearest(self.chances, segment, sex)]

    def cut(self, days: ArrayLike) -> Exits:
        """The same chances, with new pieces that begin after these days."""
        edges = np.union1d(self.edges, np.asarray(days, dtype=np.int64))
        piece = piece_of(self.edges, edges)
        return Exits(self.bands, edges, {group: chances[:, piece] for group, chances in self.chances.items()})

    def with_groups(self, groups: Iterable[Group]) -> Exits:
        """The same, with chances of their own for these groups."""
        return replace(self, chances=self.chances | {group: self.of(*group).copy() for group in groups})

    def times(self, factor: float) -> Exits:
        """Every force multiplied."""
        found = {}
        for group, chances in self.chances.items():
            total = np.minimum(chances.sum(axis=-1, keepdims=True), 1)
            found[group] = chances * (1 - (1 - total) ** factor) / np.maximum(total, 1e-300)
        return replace(self, chances=found)

    def expected(self, rows: pd.DataFrame) -> Floats:
        """Exits by row and cause, for `claims` of a segment, sex and `age`, at risk when entry < day <= last."""
        (segment, segments), (sex, sexes) = (pd.factorize(rows[key]) for key in GROUP)
        found = np.zeros((len(CAUSES), len(rows)))
        if not len(rows):
            return found.T
        # [cause, group and band and piece]. The exits expected up to a day in a piece are level + chance x day.
        chances = np.array([self.of(*group) for group in product(segments, sexes)]).transpose(3, 0, 1, 2)
        whole = chances * np.diff(self.edges, append=self.edges[-1])
        levels = whole.cumsum(axis=-1) - whole - chances * self.edges
        line = ((segment * len(sexes) + sex) * len(self.bands) + self.bands.index(rows.age)) * len(self.edges)
        entry, last = rows.entry.to_numpy(), rows["last"].to_numpy()
        opens, closes = line + piece_of(self.edges, entry), line + piece_of(self.edges, last)
        for exits, level, chance in zip(found, levels, np.ascontiguousarray(chances), strict=True):
            exits += level.take(closes) + chance.take(closes) * last
            exits -= level.take(opens) + chance.take(opens) * entry
        found *= rows.claims.to_numpy()
        return found.T

    def rows(self) -> dict[Group, pd.DataFrame]:
        """Each group's rows of `continuance_basis`: one for each band and day on which a chance changes."""
        labels, ages, found = np.array(self.bands.labels), np.array(self.bands.ranges), {}
        for group, chances in self.chances.items():
            band, piece = changes = np.nonzero(np.diff(chances, axis=1, prepend=-1).any(axis=2))
            keys = {"band": labels[band], "first_age": ages[band, 0], "last_age": ages[band, 1]}
            found[group] = pd.DataFrame(
                keys | {"day": self.edges[piece] + 1} | dict(zip(CAUSES, chances[changes].T, strict=True))
            )
        return found


def piece_of(edges: ArrayLike, days: ArrayLike) -> Integers:
    """The piece that follows each number of days. There are many more claims than days, so each day is sought once."""
    days = np.asarray(days, np.int64)
    return (np.searchsorted(edges, np.arange(days.max(initial=0) + 1), side="right") - 1).take(days)


def possible(chances: Floats) -> Floats:
    """Chances by cause, scaled down where they add up to over 1."""
    return chances / np.maximum(chances.sum(axis=-1, keepdims=True), 1)


def split(rows: pd.DataFrame, edges: ArrayLike) -> pd.DataFrame:
    """Rows cut at these days of claim, with the `piece` of each. A row's exit stays with its last piece."""
    edges = np.asarray(edges)
    first, last = piece_of(edges, rows.entry), piece_of(edges, rows["last"] - 1)
    row = np.repeat(np.arange(len(rows)), last - first + 1)
    piece = np.arange(len(row)) + (last + 1 - np.cumsum(last - first + 1))[row]
    parts = rows.iloc[row].reset_index(drop=True)
    parts["entry"] = np.maximum(parts.entry, edges[piece])
    parts["last"] = np.minimum(parts["last"], np.append(edges[1:], np.iinfo(np.int32).max)[piece])
    return parts.assign(piece=piece, cause=np.where(piece == last[row], parts.cause, len(CAUSES)))


def still_open(chances: Floats, edges: Integers, since: int, until: int) -> Floats:
    """The chance of being open on each day after `since`, up to `until`, from chances by piece and cause."""
    leaving = chances.sum(axis=-1)[piece_of(edges, np.arange(since, until - 1))]
    return np.cumprod(np.append(1.0, 1 - np.minimum(leaving, 1)))
