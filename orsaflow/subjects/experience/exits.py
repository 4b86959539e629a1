"""Daily chances of leaving a claim, for each segment and sex, and the exits that they expect."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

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
        piece = np.searchsorted(self.edges, edges, side="right") - 1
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
        found, band = np.zeros((len(rows), len(CAUSES))), self.bands.index(rows.age) * len(self.edges)
        entry, last = rows.entry.to_numpy(), rows["last"].to_numpy()
        piece_of = np.searchsorted(self.edges, np.arange(last.max(initial=0) + 1), side="right") - 1

        def up_to(days: Integers, band: Integers, chances: Floats, before: Floats) -> Floats:
            piece = piece_of[days]
            cell = band + piece
            return before.take(cell, 0) + chances.take(cell, 0) * (days - self.edges[piece])[:, None]

        for group, where in rows.groupby(GROUP, observed=True).indices.items():
            chances = self.of(*group)
            before = np.cumsum(chances[:, :-1] * np.diff(self.edges)[:, None], axis=1)
            flat = [part.reshape(-1, len(CAUSES)) for part in (chances, np.pad(before, ((0, 0), (1, 0), (0, 0))))]
            found[where] = up_to(last[where], band[where], *flat) - up_to(entry[where], band[where], *flat)
        found *= rows.claims.to_numpy()[:, None]
        return found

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


def possible(chances: Floats) -> Floats:
    """Chances by cause, scaled down where they add up to over 1."""
    return chances / np.maximum(chances.sum(axis=-1, keepdims=True), 1)


def split(rows: pd.DataFrame, edges: ArrayLike) -> pd.DataFrame:
    """Rows cut at these days of claim, with the `piece` of each. A row's exit stays with its last piece."""
    edges = np.asarray(edges)
    first, last = (np.searchsorted(edges, days, side="right") - 1 for days in (rows.entry, rows["last"] - 1))
    row = np.repeat(np.arange(len(rows)), last - first + 1)
    piece = np.arange(len(row)) + (last + 1 - np.cumsum(last - first + 1))[row]
    parts = rows.iloc[row].reset_index(drop=True)
    parts["entry"] = np.maximum(parts.entry, edges[piece])
    parts["last"] = np.minimum(parts["last"], np.append(edges[1:], np.iinfo(np.int32).max)[piece])
    return parts.assign(piece=piece, cause=np.where(piece == last[row], parts.cause, len(CAUSES)))


def still_open(chances: Floats, edges: Integers, since: int, until: int) -> Floats:
    """The chance of being open on each day after `since`, up to `until`, from chances by piece and cause."""
    leaving = chances.sum(axis=-1)[np.searchsorted(edges, np.arange(since, until - 1), side="right") - 1]
    return np.cumprod(np.append(1.0, 1 - np.minimum(leaving, 1)))
