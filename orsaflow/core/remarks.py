"""How a calculation tells its reader of a fallback."""

from collections.abc import Callable, Iterable
from typing import Literal

from orsaflow.core.messages import Note

Notify = Callable[[Literal["fallback", "warning", "info"], Note], None]


def span(years: range) -> str:
    """Years as `2021-2025`, or `2025`."""
    return f"{years[0]}-{years[-1]}" if len(years) > 1 else str(years[0])


def as_printed(amount: float) -> float:
    """An amount that may be one person's, with no more digits than a note's text gives. Its figures are published.

    >>> as_printed(1234.56), as_printed(1_234_567.89)
    (1235.0, 1230000.0)
    """
    short = float(f"{amount:.3g}")
    return short if abs(short) >= 1e6 else float(round(amount))


def listed(items: Iterable[object]) -> str:
    """Distinct items as `a, b and c`."""
    *others, last = map(str, dict.fromkeys(items))
    return f"{', '.join(others)} and {last}" if others else last
