"""The random numbers that decide what happens to a contract.

Each method takes positions of contracts, `who`, and a day for each. `forces` are the yearly rates of the competing
events on that day, which add up to no more than `bound`. A cause is a position in them, or their number for no event.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from orsaflow.sample.days import Days
from orsaflow.sample.truth import Floats


class Draw(IntEnum):
    """What a number decides."""

    WHILE_ACTIVE = 0
    WHILE_IN_CLAIM = 1
    ONCE_TRANSFERRED = 2
    AT_THE_LIMIT = 3
    DAY_OF_COVER = 4


@dataclass(frozen=True)
class FreshLuck:
    """The next numbers of a generator, whoever asks. It makes the one past that the files show."""

    rng: np.random.Generator

    def uniform(self, _draw: Draw, who: Days, _day: Days) -> Floats:
        """A number between 0 and 1."""
        return self.rng.random(who.size)

    def wait(self, _draw: Draw, _who: Days, _day: Days, chance: Floats) -> Days:
        """The days until the next success, at a daily chance."""
        return self.rng.geometric(chance)

    def cause(self, draw: Draw, who: Days, day: Days, forces: Sequence[Floats], bound: Floats) -> Days:
        """The event that happens."""
        return (self.uniform(draw, who, day) * bound >= np.cumsum(forces, axis=0)).sum(axis=0)


@dataclass(frozen=True)
class CommonLuck:
    """Common random numbers: each is a function of the seed, the contract, the day and what it decides.

    Two futures with one seed therefore differ only where a shock changes an event. NumPy's generators cannot jump to a
    different place for each entry of an array, so this uses SplitMix64 (Steele, Lea and Flood, 2014), which can.
    """

    seed: int

    def uniform(self, draw: Draw, who: Days, day: Days) -> Floats:
        """A number between 0 and 1."""
        return self._number(2 * draw, who, day)

    def wait(self, draw: Draw, who: Days, day: Days, chance: Floats) -> Days:
        """The days until the next success, at a daily chance."""
        return 1 + (np.log1p(-self._number(2 * draw + 1, who, day)) / np.log1p(-chance)).astype(np.int64)

    def cause(self, draw: Draw, who: Days, day: Days, forces: Sequence[Floats], bound: Floats) -> Days:
        """The event that happens. The first force is the one that a shock moves, so it is stacked on the others."""
        mark = self.uniform(draw, who, day) * bound
        from_last = (mark >= np.cumsum(forces[::-1], axis=0)).sum(axis=0)
        return np.where(from_last < len(forces), len(forces) - 1 - from_last, len(forces))

    def _number(self, stream: int, who: Days, day: Days) -> Floats:
        place = ((who << 24) + (day << 4) + stream).astype(np.uint64)
        bits = place * np.uint64(0x9E3779B97F4A7C15) + np.uint64(self.seed)
        bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        bits ^= bits >> np.uint64(31)
        return (bits >> np.uint64(11)).astype(np.int64) / 2.0**53
