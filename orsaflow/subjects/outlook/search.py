"""Find where a smooth function crosses zero, when each value costs a valuation of the book."""

from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np

_GROWTH = 8  # a step beyond the points tried goes at most this many times as far
_NARROWEST = 1e-12  # of a bracket around a jump, as a share of its end
_NARROWEST_IF_QUICK = 1e-7
_AGREEMENT = 1e-5
_NEAR = 0.005
_INTERPOLATIONS = 12  # bisection takes over after so many steps


def first_crossing(
    function: Callable[[float], float],
    largest: float,
    tolerance: float = 0.0,
    tried: Iterable[float] = (0.0, 1.0),
    quick: bool = False,
) -> float | None:
    """The first point up to `largest` at which a function is within `tolerance` of zero, or jumps over it.

    Unlike a general root finder, it starts from every point already `tried`, and it stops on the function's value.
    Each step interpolates the inverse function through the four values nearest to zero. A `quick` search also ends
    once that and a straight line agree on a point next to one already tried, and returns it without its own value.

    >>> round(first_crossing(lambda x: 8 - x**3, 100, 1e-9), 6)
    2.0
    """
    known = {x: function(x) for x in tried}
    for step in range(200):
        points = sorted(known)
        bracket = next(((a, b) for a, b in pairwise(points) if known[a] * known[b] < 0), None)
        for x in points:
            if abs(known[x]) <= tolerance and (bracket is None or x <= bracket[1]):
                return x
        if bracket is None and points[-1] >= largest:
            return None
        low, high = bracket or (points[-1], min(_GROWTH * points[-1], largest))
        if bracket and high - low <= (_NARROWEST_IF_QUICK if quick else _NARROWEST) * high:
            return high
        guesses = [_inverse_interpolation(known, count) for count in (4, 2)] if step < _INTERPOLATIONS else []
        if quick and _agree(guesses, known) and low < guesses[0] < high:
            return guesses[0]
        x = next((guess for guess in guesses if low < guess < high), (low + high) / 2 if bracket else high)
        known[x] = function(x)
    raise ArithmeticError("the search for a reverse stress did not end")


def _agree(guesses: list[float], known: dict[float, float]) -> bool:
    """With only two different values, as around a step, both guesses are the same straight line."""
    if not guesses or len(set(known.values())) < 3:
        return False
    curved, straight = guesses
    nearest = min(abs(curved - point) for point in known)
    return abs(curved - straight) <= _AGREEMENT * curved and nearest <= _NEAR * curved


def _inverse_interpolation(known: dict[float, float], count: int) -> float:
    """Lagrange's polynomial for x as a function of y, at y = 0."""
    nearest = sorted({y: x for x, y in known.items()}.items(), key=lambda point: abs(point[0]))[:count]
    return float(sum(x * np.prod([other / (other - y) for other, _ in nearest if other != y]) for y, x in nearest))
