"""How far an input's counts, totals and mix may move from the comparative's without a warning.

A figure may move by the larger of an ordinary change and what chance would give. Both grow with the square root of the
time between the runs. All the thresholds are ours.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

STANDARD_ERRORS = 4
WIDEST_BY_CHANCE = 10  # a factor, under the 12 between a month's amount and a year's
FEWEST_TO_VANISH = 30
MOST_GROUPS = 30
OTHERS = "Other groups"
MIXES = ("segment", "age", "rating")


@dataclass(frozen=True)
class Sum:
    """Some amounts: how many are not 0, their total, that of their absolute values, and that of their squares."""

    rows: int
    total: float
    gross: float
    squares: float

    @classmethod
    def of_rows(cls, rows: int) -> "Sum":
        """Rows that each count as 1."""
        return cls(rows, rows, rows, rows)

    def __add__(self, other: "Sum") -> "Sum":
        rows = self.rows + other.rows
        return Sum(rows, self.total + other.total, self.gross + other.gross, self.squares + other.squares)

    @property
    def effective_rows(self) -> float:
        """The number of equal amounts whose total would vary as much; 1 if there is no amount."""
        return self.gross**2 / self.squares if self.squares else 1.0


NOTHING = Sum.of_rows(0)


@dataclass(frozen=True)
class Bounds:
    """The least and the most that a figure may be."""

    lowest: float
    highest: float


@dataclass(frozen=True)
class Latitude:
    """What is ordinary for an input between two runs.

    `change` is the ordinary relative change over a quarter, of which the input is allowed `pace` times as much.
    `turnover` is the share of its rows that are replaced in a quarter.
    """

    change: float
    quarters: float
    pace: float
    turnover: float

    @property
    def _stretch(self) -> float:
        return self.pace * math.sqrt(max(self.quarters, 1))

    def _by_chance(self, variance: float, rows: float) -> float:
        """Four standard errors of the gap between two means of some rows, where only those replaced can differ.

        A few rows say little about their own variance, so they are allowed more, as with Student's t.
        """
        replaced = min(self.turnover * max(self.quarters, 1), 1)
        return STANDARD_ERRORS * math.sqrt(2 * replaced * variance / rows * (1 + 10 / rows))

    def of_total(self, earlier: Sum, new_rows: int = 0) -> Bounds:
        """The bounds of a count or total. Rows that began since the earlier run may come on top, at its mean amount.

        >>> bounds = Latitude(change=0.25, quarters=1, pace=1, turnover=0).of_total(Sum.of_rows(1000), new_rows=30)
        >>> round(bounds.lowest), round(bounds.highest)
        (800, 1280)
        """
        ordinary = math.log1p(self.change) * self._stretch
        chance = min(self._by_chance(1, earlier.effective_rows), math.log(WIDEST_BY_CHANCE))
        factor = math.exp(max(ordinary, chance))
        new = new_rows * earlier.gross / earlier.rows if earlier.rows else 0
        lowest = earlier.total - earlier.gross * (1 - 1 / factor)
        highest = earlier.total + earlier.gross * (factor - 1) + new
        return Bounds(lowest, highest)

    def of_share(self, earlier: float, present: float, rows: float, must_remain: bool) -> Bounds:
        """The bounds of a group's share of some rows. One that `must_remain` keeps a quarter of it, however small."""
        mean = (earlier + present) / 2
        chance = self._by_chance(mean * (1 - mean), rows)
        rise = self.change / 2 * self._stretch
        fall = min(rise, 0.75 * earlier) if must_remain else rise
        return Bounds(max(earlier - max(fall, chance), 0), min(earlier + max(rise, chance), 1))


@dataclass(frozen=True)
class Group:
    """A group's weights in each run."""

    label: str
    earlier: Sum
    present: Sum


def pooled(groups: Iterable[Group], fewest: int) -> list[Group]:
    """The groups, largest first, with the small ones in one pool. A small one has rows in a run, but under `fewest`.

    The pool takes in further groups until it is not small itself, as it could be had by subtraction.
    """

    def is_small(group: Group) -> bool:
        return any(0 < side.rows < fewest for side in (group.earlier, group.present))

    shown = sorted(groups, key=lambda group: (is_small(group), -group.earlier.gross - group.present.gross, group.label))
    pool = Group(OTHERS, NOTHING, NOTHING)
    while shown and (is_small(shown[-1]) or is_small(pool) or len(shown) > MOST_GROUPS):
        last = shown.pop()
        pool = Group(OTHERS, pool.earlier + last.earlier, pool.present + last.present)
    return [*shown, pool] if pool.earlier.rows or pool.present.rows else shown


def label_of(measure: str, item: str) -> str:
    """A row of `input_comparison`, in words."""
    if measure in MIXES:
        return f"Share by {measure}: {item}"
    return f"Total of {item.replace('_', ' ')}" if measure == "total" else f"Number of {item}"
