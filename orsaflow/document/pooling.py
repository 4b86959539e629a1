"""Totals by a label of the user's, with none so small that it shows a person."""

from collections.abc import Iterable

FEWEST = 10
Group = tuple[str | None, int, float]
"""A label, a number of rows and their amount."""


def pooled(groups: Iterable[Group]) -> list[Group]:
    """The groups, largest first, and last a pool without a label of those that are small or have none.

    The pool takes in further groups until it is not small itself, as it could be had by subtraction.

    >>> pooled([("a", 50, 5.0), ("b", 12, 2.0), ("c", 1, 1.0)])
    [('a', 50, 5.0), (None, 13, 3.0)]
    """
    shown = sorted(groups, key=lambda group: (group[0] is None, -group[1], group[0] or ""))
    size, total = 0, 0.0
    while shown and (shown[-1][0] is None or shown[-1][1] < FEWEST or 0 < size < FEWEST):
        _, rows, amount = shown.pop()
        size, total = size + rows, total + amount
    return [*shown, (None, size, total)] if size else shown
