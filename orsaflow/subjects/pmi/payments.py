"""How fast claims are paid.

A pattern gives the share of a month's claims that is still unpaid at the end of that month and of each later one. It
falls to nil.
"""

from itertools import pairwise

import numpy as np

from orsaflow.core.curve import Array

LONGEST = 360  # months
_AS_GOOD_AS_PAID = 1e-5


def from_triangle(unpaid: Array, months: int) -> Array:
    """The monthly pattern whose mean over each period of so many `months` is the share then `unpaid`.

    The sum of a pattern from some month on is known at the start of each period. Between those it is taken to fall
    geometrically.

    >>> from_triangle(np.array([0.4, 0.1, 0.0]), months=1).round(9).tolist()
    [0.4, 0.1, 0.0]
    """
    unpaid = np.append(unpaid.clip(0, 1), 0.0)
    onward = months * np.cumsum(unpaid[::-1])[::-1]
    within = np.arange(months) / months
    by_month = [
        opening * ((closing / opening) ** within if closing > 0 else (1 - within) ** 2)
        for opening, closing in pairwise(onward)
        if opening > 0
    ]
    pattern = -np.diff(np.concatenate([*by_month, [0.0]]))
    return _ended(np.minimum.accumulate(pattern.clip(max=1.0)) if len(pattern) else pattern)


def implied(provision: float, past_claims: Array) -> Array:
    """Without a triangle, the same share of what is unpaid is paid each month: that which leaves today's provision.

    `past_claims` are by month, the latest first, for LONGEST months.

    >>> implied(100, np.full(LONGEST, 100.0))[:3].round(6).tolist()
    [0.5, 0.25, 0.125]
    """
    months = np.arange(1.0, LONGEST + 1)
    low = 0.0
    high = 1.0
    for _ in range(50):
        staying = (low + high) / 2
        if past_claims @ staying**months < provision:
            low = staying
        else:
            high = staying
    return _ended(np.power(low, months))


def _ended(pattern: Array) -> Array:
    return np.append(pattern[pattern > _AS_GOOD_AS_PAID][: LONGEST - 1], 0.0)


def paid_by_month(pattern: Array) -> Array:
    """The share of a month's claims that is paid in that month and in each later one."""
    return -np.diff(pattern, prepend=1.0)


def outstanding(past_claims: Array, pattern: Array) -> Array:
    """What the past months' claims, the latest first, have still to pay in each month from today."""
    paid = paid_by_month(pattern)
    return np.array([past_claims[: len(paid[ahead:])] @ paid[ahead:] for ahead in range(1, len(paid) + 1)])
