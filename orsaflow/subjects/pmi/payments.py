"""How fast claims are paid.

A pattern gives the share of a month's claims that is still unpaid at the end of that month and of each later one. It
falls to nil.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from orsaflow.core.curve import Array

LONGEST = 360  # months
_AS_GOOD_AS_PAID = 1e-5


def from_triangle(unpaid: Array, months: int) -> Array:
    """The monthly pattern whose mean over each period of so many `months` is the share then `unpaid`.

    Two periods meet at the geometric mean of their shares. Within each, the pattern falls on the power curve that has
    the period's mean, so the time to payment is kept exactly.

    >>> from_triangle(np.array([0.4, 0.1, 0.0]), months=1).round(9).tolist()
    [0.4, 0.1, 0.0]
    """
    unpaid = np.minimum.accumulate(unpaid.clip(0, 1))
    edges = np.concatenate([[1.0], np.sqrt(unpaid[:-1] * unpaid[1:]), [0.0]])
    still_to_run = np.linspace(1, 0, months + 1)
    by_month = []
    for mean, (opening, closing) in zip(unpaid, pairwise(edges), strict=True):
        above = mean - closing
        power = (opening - closing) / above if above > 0 else 1.0
        by_month.append(closing - above * months * np.diff(still_to_run**power))
    return _ended(np.minimum.accumulate(np.concatenate(by_month).clip(max=1.0)))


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


@dataclass(frozen=True, eq=False)
class Schedule:
    """`shares` [month of cover, month of payment] of the claims to come. Both count from the valuation date."""

    shares: Array

    @classmethod
    def on_pattern(cls, pattern: Array, months: int) -> Schedule:
        """For so many months of cover."""
        paid = paid_by_month(pattern)
        shares = np.zeros((months, months + len(paid)))
        month = np.arange(months)[:, None]
        shares[month, month + np.arange(len(paid))] = paid
        return cls(shares)

    @classmethod
    def in_december(cls, months_run: int, months: int) -> Schedule:
        """Each calendar year's claims are settled as it ends. So many months of this one have run."""
        month = np.arange(months)
        shares = np.zeros((months, months + 12))
        shares[month, month + 11 - (months_run + month) % 12] = 1.0
        return cls(shares)

    def payments(self, claims: Array) -> Array:
        """By month, from the claims by month of cover."""
        return np.asarray(claims @ self.shares)

    def values(self, discount: Array) -> Array:
        """Today's value of 1 of each month's claims. `discount` is from the middle of each month."""
        return np.asarray(self.shares @ discount[: self.shares.shape[1]])

    def provisions(self, claims: Array, discount: Array) -> Array:
        """Today's value of what is incurred and not yet paid, at each year-end from today."""
        of_claims_so_far = np.cumsum(claims[:, None] * self.shares, axis=0)
        year_ends = range(12, self.shares.shape[1], 12)
        last_month = len(claims) - 1
        values = (
            of_claims_so_far[min(end - 1, last_month), end:] @ discount[end : self.shares.shape[1]] for end in year_ends
        )
        return np.array([0.0, *values])
