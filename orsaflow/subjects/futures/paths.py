"""Some futures of an insurer's risks, and what is known of each at a year-end."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.subjects.business import Change, Scenario

EVENTS = frozenset({"mass_lapse"})
"""The scenario keys whose figure strikes once, and does not last."""


class Driver(NamedTuple):
    """A scenario key, for one segment or for all."""

    risk: str
    segment: str | None = None


class Changes(NamedTuple):
    """One driver's changes against the plan, with a row for each future.

    `expected` has a column for each year-end from 0: the change that is then taken to last. `experienced` has one for
    each year: the change that the year turns out to have.
    """

    expected: Array
    experienced: Array

    @classmethod
    def at_year_ends(cls, expected: Array) -> Changes:
        """Of a risk that moves only on the year-ends, so that each year is as was expected at its start."""
        return cls(expected, expected[:, :-1])

    @property
    def surprises(self) -> Array:
        """At each year-end, what the year that ends had beyond what was expected of it."""
        return np.pad(self.experienced - self.expected[:, :-1], ((0, 0), (1, 0)))


@dataclass(frozen=True, eq=False)
class Paths:
    """So many futures over so many years. A risk that has no `changes` follows the plan."""

    count: int
    years: int
    changes: Mapping[Driver, Changes]

    @classmethod
    def joined(cls, parts: Sequence[Paths]) -> Paths:
        """The futures of all the parts, which have the same drivers."""
        changes = {
            driver: Changes._make(map(np.concatenate, zip(*(part.changes[driver] for part in parts), strict=True)))
            for driver in parts[0].changes
        }
        return cls(sum(part.count for part in parts), parts[0].years, changes)

    def between(self, first: int, end: int) -> Paths:
        """Some of the futures, as a slice takes them."""
        changes = {driver: Changes._make(part[first:end] for part in own) for driver, own in self.changes.items()}
        return Paths(len(range(self.count)[first:end]), self.years, changes)

    def known_at(self, path: int, year: int) -> Scenario:
        """One future as it is seen from a year-end: its past, and from then on what is expected.

        >>> flu = Changes(expected=np.array([[0, 0.1, 0.3]]), experienced=np.array([[0.5, 0.2]]))
        >>> Paths(1, 2, {Driver("incidence"): flu}).known_at(0, 1) == Scenario.of(incidence=(0.5, 0.1))
        True
        """
        known = []
        for (risk, segment), changes in self.changes.items():
            sizes = [*changes.experienced[path, :year].tolist(), float(changes.expected[path, year])]
            if risk in EVENTS:
                sizes.append(0.0)
            while len(sizes) > 1 and sizes[-1] == sizes[-2]:
                sizes.pop()
            if any(sizes):
                known.append(Change(risk, tuple(sizes), segment))
        return Scenario(tuple(known))


def far_out(changes: Array, probability: float) -> list[float]:
    """A quantile of the size of the falls, and the same of the rises, where there are any. Each has its sign."""
    sides = (side for side in (changes[changes < 0], changes[changes > 0]) if len(side))
    return [float(np.sign(side[0]) * np.quantile(abs(side), probability)) for side in sides]
