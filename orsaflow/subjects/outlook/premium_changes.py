"""The years in which the plan's premiums move by more than the study asks for."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from enum import StrEnum
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

from orsaflow.subjects.outlook.revaluation import sales_of

if TYPE_CHECKING:
    from orsaflow.subjects.outlook.settings import Plan

# What a steady book may do in a year. Both are ours, and the second leaves room for prices to rise.
MOST_FALL = 0.1
MOST_RISE = 0.2


class Direction(StrEnum):
    """How premiums move."""

    FALL = "fall"
    JUMP = "jump"


class PremiumChange(NamedTuple):
    """A year's premiums, and those of the year before."""

    year: int
    direction: Direction
    before: float
    after: float


def new_business_asked(plan: Plan) -> list[Sequence[float]]:
    """Each list of yearly multiples of new business that the plan states."""
    return list(sales_of(plan.years, plan.new_business).multiples.values())


def unasked_changes(premiums: Sequence[float], plan: Plan) -> Iterator[PremiumChange]:
    """The falls and jumps among each year's premiums, of which the first are today's."""
    for year in range(1, len(premiums)):
        before = premiums[year - 1]
        after = premiums[year]
        asked = list(_factors_asked(plan, year))
        if after < before * (1 - MOST_FALL) * min(asked):
            yield PremiumChange(year, Direction.FALL, before, after)
        elif math.isfinite(max(asked)) and after > before * (1 + MOST_RISE) * max(asked):
            yield PremiumChange(year, Direction.JUMP, before, after)


def _factors_asked(plan: Plan, year: int) -> Iterator[float]:
    """Each multiple of new business up to a year over each earlier one, where the last 12 months' is 1.

    A change in sales goes on moving premiums for years, but by no more than its own size. So halving new business
    explains a fall of up to a half, and no jump.
    """
    yield 1.0
    for multiples in new_business_asked(plan):
        for earlier, later in combinations([1.0, *multiples[:year]], 2):
            if earlier:
                yield later / earlier
            elif later:
                yield math.inf
