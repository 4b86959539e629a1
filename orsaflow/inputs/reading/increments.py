"""Tell from a triangle's amounts whether they are cumulative, or each period's own. The thresholds are ours.

Payments die away as an origin grows old, and their running sum does not.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import Literal, NamedTuple

from orsaflow.inputs.reading.period_labels import Period

Measure = Literal["paid", "payments"]

FEWEST_AGES = 3
_DIED_AWAY = 0.5  # of the highest level
_HELD = 0.9
_SMALL_FALL = 0.02  # as a recovery makes
_FEW_FALLS = 0.1  # of the steps
_SOME_FALLS = 0.25  # if together they are small beside the rises


class Cell(NamedTuple):
    """An amount of some `part` of the book. `origin` and `age` need only put the cells in order."""

    part: object
    origin: int
    age: int
    amount: float


class _Step(NamedTuple):
    """From one cell of an origin to its next, which has this `age`."""

    age: int
    before: float
    after: float


def age_of(origin: Period, development: int) -> int:
    """A number that is the same down a column, whether the development is a count, a year or a month as 202509."""
    if development >= 190_000:
        return 12 * (development // 100) + development % 100 - origin.first
    return development - origin.first // 12 if development >= 1900 else development


def measure_shown(cells: Iterable[Cell]) -> Measure | None:
    """`paid` if the amounts are evidently cumulative, `payments` if they evidently are not, and otherwise None.

    >>> measure_shown(Cell("", 2023, age, amount) for age, amount in enumerate([600, 880, 970]))
    'paid'
    >>> measure_shown(Cell("", 2023, age, amount) for age, amount in enumerate([600, 280, 90]))
    'payments'
    """
    steps = _steps(cells)
    levels = _levels(steps)
    if len(levels) < FEWEST_AGES:
        return None
    held = levels[-1] / max(levels)
    has_grown = levels[-1] > levels[0]
    falls = sum(step.after < step.before for step in steps)
    large_falls = sum(step.after < step.before - _SMALL_FALL * abs(step.before) for step in steps)
    if held >= _HELD and has_grown:
        fallen = sum(max(step.before - step.after, 0) for step in steps)
        risen = sum(max(step.after - step.before, 0) for step in steps)
        may_fall = _SOME_FALLS if fallen <= _FEW_FALLS * risen else _FEW_FALLS
        return "paid" if large_falls <= may_fall * len(steps) else None
    return "payments" if held <= _DIED_AWAY or (falls > len(steps) / 2 and large_falls) else None


def _steps(cells: Iterable[Cell]) -> list[_Step]:
    """Zeros after an origin's last amount may only fill the table. The first is true if a later origin got as far."""
    by_origin: dict[tuple[object, int], dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for cell in cells:
        by_origin[cell.part, cell.origin][cell.age] += cell.amount
    steps = []
    reached: dict[object, int] = {}
    for (part, _), amounts in sorted(by_origin.items(), key=lambda entry: -entry[0][1]):
        last = max((age for age, amount in amounts.items() if amount), default=-1)
        is_followed = reached.get(part, -1) >= last
        reached[part] = max(reached.get(part, -1), last)
        for earlier, later in pairwise(sorted(amounts)):
            if later <= last or (earlier == last and is_followed):
                steps.append(_Step(later, amounts[earlier], amounts[later]))
    return steps


def _levels(steps: list[_Step]) -> list[float]:
    """The usual amount at each age, over that at the first: the running product of the chain ladder's factors."""
    before: dict[int, float] = defaultdict(float)
    after: dict[int, float] = defaultdict(float)
    for step in steps:
        before[step.age] += step.before
        after[step.age] += step.after
    levels = [1.0]
    for age in sorted(before):
        if before[age] > 0:
            levels.append(levels[-1] * max(after[age], 0.0) / before[age])
    return levels
