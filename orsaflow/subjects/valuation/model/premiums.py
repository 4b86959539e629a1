"""How a contract's premium moves against today's, and when it is paid.

    level(t) = price(x + n(t)) / price(x) × (1 + cover_growth)^t

Today's premium was set at age x, and n(t) anniversaries have passed by time t. A premium that follows a loan's balance
is an amount of the policy, in `policy`.

A premium is paid evenly over time, unless the terms give it a frequency. Then each instalment is the sum of the
premiums of the months that it pays for, up to the next due date or the end of the contract.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.subjects.valuation.model.arrays import AGES, Array, Flags, Integers, accumulated, by_year
from orsaflow.subjects.valuation.settings import Valuation


def _zero() -> Integers:
    return np.zeros(1, np.int64)


@dataclass(frozen=True, eq=False)
class PremiumDates:
    """Where some contracts stand in their year of premiums. The defaults are those of a year that starts tomorrow."""

    anniversary: Integers = field(default_factory=_zero)
    """The months to the next anniversary, from 0 to 12."""
    months_paid: Integers = field(default_factory=_zero)
    """The months from today that are already paid for."""
    price_age: Integers = field(default_factory=_zero)
    """The age in years at the last anniversary, which set today's premium."""


def prices(by_age: Mapping[int, float]) -> Array:
    """The price at each age from 0. Between two ages of the table it grows by the same factor each year."""
    ages = sorted(by_age)
    return np.exp(np.interp(np.arange(AGES), ages, np.log([by_age[age] for age in ages])))


def cover_level(terms: Valuation, months: ArrayLike) -> Array:
    """The cover and the premium at some times, against today's: (1 + cover_growth)^t."""
    return np.asarray((1 + terms.cover_growth) ** np.divide(months, 12))


def price_level(terms: Valuation, dates: PremiumDates, month: Integers) -> Array:
    """The price of the life's age in some months, against today's."""
    if terms.premium_follows != "age" or not terms.premium_by_age:
        return np.ones(month.shape)
    price = prices(terms.premium_by_age)
    anniversaries = (month - dates.anniversary) // 12 + 1
    return by_year(price, dates.price_age + anniversaries) / by_year(price, dates.price_age)


@dataclass(frozen=True, eq=False)
class Instalments:
    """The periods for which premiums are paid in advance. Each array has a row for each step."""

    due: Flags
    """Whether an instalment falls due as the step opens."""
    premium: Array
    """The step's premium, for each 1 of today's yearly premium. There is none beyond the boundary."""
    first: Integers
    """The first step of the step's period."""
    end: Integers
    """The first step of the next period."""

    @classmethod
    def of(cls, due: Flags, premium: Array) -> Instalments:
        """From the due dates."""
        steps = np.arange(len(due))[:, None]
        first = np.maximum.accumulate(np.where(due, steps, 0))
        next_is_due = np.roll(due, -1, axis=0)
        end = np.minimum.accumulate(np.where(next_is_due, steps + 1, len(due))[::-1])[::-1]
        return cls(due, premium, first, end)

    def unused(self, yearly_premium: Array) -> Array:
        """The premiums from the opening of each step to the end of its period."""
        totals = accumulated(yearly_premium * self.premium)
        return np.take_along_axis(totals, self.end, axis=0) - totals[:-1]


@dataclass(frozen=True, eq=False)
class PremiumSchedule:
    """The premium's `level` in each step, and its `instalments` if it is paid in advance."""

    level: Array
    instalments: Instalments | None

    @classmethod
    def of(cls, terms: Valuation, dates: PremiumDates, boundary: Integers, steps: int, step: int) -> PremiumSchedule:
        """For contracts whose premiums stop in `boundary` months."""
        month = np.arange(steps)[:, None] * step
        level = price_level(terms, dates, month) * cover_level(terms, month + step / 2)
        if terms.premium_frequency is None:
            return cls(level, None)
        level = level * (month < boundary)
        period = max(12 // terms.premium_frequency // step, 1) * step
        on_a_due_date = (month - dates.anniversary) % period == 0
        due = (month == dates.months_paid) | (on_a_due_date & (month > dates.months_paid))
        return cls(level, Instalments.of(np.broadcast_to(due, level.shape), level * step / 12))
