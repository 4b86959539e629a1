"""Round changes so that, as printed, they lead from one printed level to the next."""

from collections.abc import Sequence
from math import copysign


def as_printed(start: float, changes: Sequence[float], end: float, step: float) -> list[float]:
    """Each change as a multiple of `step`, the last digit that is printed. None moves by as much as a step.

    What rounding leaves over goes to the changes that were nearest to being rounded the other way.

    >>> as_printed(10.2, [0.4, 0.3, 2.1, 0.0], 13.0, step=1.0)
    [1.0, 0.0, 2.0, 0.0]
    """
    exact = [change / step for change in changes]
    shown = [float(round(size)) for size in exact]
    left_over = int(round(end / step) - round(start / step) - sum(shown))
    direction = copysign(1, left_over)
    lost = [direction * (size - whole) for size, whole in zip(exact, shown, strict=True)]
    nearest = sorted((place for place, size in enumerate(lost) if size > 0), key=lambda place: -lost[place])
    for place in nearest[: abs(left_over)]:
        shown[place] += direction
    return [whole * step for whole in shown]
