"""Which cover is bound on a date, and so belongs in the premium provision (Art. 17 and 18)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.core.curve import Array
from orsaflow.core.day_count import DAYS_IN_MONTH


@dataclass(frozen=True)
class Renewals:
    """When a product's yearly contracts renew.

    With a `renewal_date`, as month and day, they all renew then. Without one, their anniversaries are spread so that
    the `unexpired` share of the next 12 months' cover is running. A renewal within `notice_days` is bound too.
    """

    renewal_date: str | None = None
    notice_days: int = 1
    unexpired: float = 0.5

    def bound(self, day: date, months: int) -> Array:
        """The share of each of so many months after a day that the contracts then in force must cover.

        >>> Renewals("04-01").bound(date(2025, 12, 31), 5).tolist()
        [1.0, 1.0, 1.0, 0.0, 0.0]
        """
        month = np.arange(months)
        if self.renewal_date:
            return np.clip(_months_until(self._first_free_renewal(day), day) - month, 0.0, 1.0)
        # The cover that is bound falls evenly from all to none between two months.
        notice = max(self.notice_days - 1, 0) / DAYS_IN_MONTH
        all_until = notice + 12 * max(2 * self.unexpired - 1, 0)
        none_from = notice + 12 * min(2 * self.unexpired, 1)
        return np.diff(_months_covered(np.arange(months + 1.0), all_until, none_from))

    def covering(self, unearned: float, premiums: Array, day: date) -> Renewals:
        """With at least the unexpired share that an unearned premium shows. `premiums` are by month after a day."""
        if self.renewal_date:
            return self
        shares = np.linspace(self.unexpired, 1, 51)
        bound = [replace(self, unexpired=share).bound(day, len(premiums)) @ premiums for share in shares]
        return self if unearned <= bound[0] else replace(self, unexpired=float(np.interp(unearned, bound, shares)))

    def _first_free_renewal(self, day: date) -> date:
        """The first that the insurer could still refuse or reprice."""
        month, day_of_month = map(int, (self.renewal_date or "").split("-"))
        last_bound = day + timedelta(self.notice_days)
        # In a year without 29 February, that is 1 March.
        renewals = (date(last_bound.year + years, month, 1) + timedelta(day_of_month - 1) for years in (0, 1))
        return next(renewal for renewal in renewals if renewal > last_bound)


def _months_until(renewal: date, day: date) -> float:
    """From the close of a day to the start of another."""

    def position(opening: date) -> float:
        days = ((opening.replace(day=28) + timedelta(4)).replace(day=1) - timedelta(1)).day
        return 12 * opening.year + opening.month + (opening.day - 1) / days

    return position(renewal) - position(day + timedelta(1))


def _months_covered(months: ArrayLike, all_until: float, none_from: float) -> Array:
    """The integral of the bound share, up to each of some months."""
    falling = np.clip(months, all_until, none_from) - all_until
    length = none_from - all_until
    return np.asarray(np.minimum(months, all_until) + (falling - falling**2 / (2 * length) if length else 0.0))


def sold_later(new_share: Array) -> Array:
    """The share of each month's premiums that comes from sales after the first month opens.

    `new_share` is the share of each month's year that comes from the year's sales. Sales that are even over a year earn
    half a year's premiums in it, so they are made at twice that rate.
    """
    sales = 2 * new_share / 12
    return np.asarray(np.minimum(np.cumsum(sales) - sales / 2, 1.0))
