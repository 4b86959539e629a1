"""What decisions on prices, sales and renewals make of a yearly product's plan.

A month's cover is bound in several years, and each part takes the decisions of its own. Against the plan, the book that
is in force at a year-end has the size

    size(t) = (1 - n) × size(t - 1) × renewing(t) + n × sales(t)

where n is the share of it that the plan sells in the year. Where all contracts renew on one date, the year's sales
before that date renew with the others.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.subjects.pmi.products import PAST, Account, YearlyProduct, ratio
from orsaflow.subjects.run_off import Decisions


class Shares(NamedTuple):
    """Some cohorts' share of each month's premiums, claims and running expenses, and of the cover that was planned."""

    premiums: Array
    claims: Array
    expenses: Array
    planned: Array

    def less(self, other: Shares) -> Shares:
        """Without some of those cohorts."""
        return Shares._make(map(np.subtract, self, other))


@dataclass(frozen=True, eq=False)
class DecidedCover:
    """`by_cohort` is [cohort, month]: what is bound in each year from 0, for each 1 that is planned for the month.

    `new_premiums` are each month's sales, on the same footing.
    """

    by_cohort: Shares
    new_premiums: Array

    @classmethod
    def of(cls, product: YearlyProduct, decisions: Decisions, day: date, months_ahead: int) -> DecidedCover:
        """Over so many months after the valuation date, a `day`."""
        years = range(months_ahead // 12 + 1)
        bound = [product.bound_by(day, 12 * year, months_ahead) for year in years]
        planned = np.diff(bound, axis=0, prepend=0)

        cover = planned.copy()
        size = 1.0
        for year in years[1:]:
            sales = _Sales.of(product, day, year, planned[year])
            sold = decisions.sales(year)
            old = (1 - sales.renewed - sales.unrenewed) * size * decisions.renewing(year - 1, year)
            recent = sales.renewed * sold * decisions.renewing(year, year)
            of_renewals = (old + recent) / (1 - sales.unrenewed) if sales.unrenewed < 1 else 0.0
            cover[year] = sales.first_cover * sold + (planned[year] - sales.first_cover) * of_renewals
            size = old + recent + sales.unrenewed * sold

        prices = np.array([decisions.price_level(year) for year in years])
        expenses = product.fixed * planned + (1 - product.fixed) * cover
        new_premiums = np.repeat([decisions.sales(year) * prices[year] for year in years[1:]], 12)
        return cls(Shares(cover * prices[:, None], cover, expenses, planned), np.append(np.ones(PAST), new_premiums))

    def applied(self, account: Account) -> Account:
        """A gross account with these decisions. As in the plan, a catastrophe strikes the lives of the year before."""
        premiums, cover, expenses, _ = (part.sum(axis=0) for part in self.by_cohort)
        yearly_cover = cover.reshape(-1, 12).mean(axis=1)
        return account._replace(
            premium=account.premium * premiums,
            written_premium=account.written_premium * premiums,
            claims=account.claims * cover,
            expenses=account.expenses * expenses,
            strain=account.strain * self.new_premiums,
            medical_lives=account.medical_lives * np.append(1.0, yearly_cover[:-1]).repeat(12),
        )

    def bound_by(self, year: int) -> Shares:
        """The shares of that account which are past or bound at a year-end."""
        return Shares._make(ratio(part[: year + 1].sum(axis=0), part.sum(axis=0)) for part in self.by_cohort)


class _Sales(NamedTuple):
    """One year's planned sales, as shares of the book at its end: those `renewed` within the year, and the others.

    `first_cover` is the share of each month's cover that they have before their first renewal.
    """

    renewed: float
    unrenewed: float
    first_cover: Array

    @classmethod
    def of(cls, product: YearlyProduct, day: date, year: int, cohort: Array) -> _Sales:
        """`cohort` is the share of each month's cover that becomes bound in the year.

        Sales that are even over a year earn half a year's premiums in it, so they are made at twice that rate.
        """
        months_ahead = len(cohort) - PAST
        planned = product.months.until(months_ahead)
        start = PAST + 12 * (year - 1)
        in_year = slice(start, start + 12)
        sales = np.zeros(len(cohort))
        sales[in_year] = 2 * ratio(planned.new_premium, planned.premium)[in_year] / 12
        sales /= max(sales.sum(), 1.0)
        if not product.renewals.renewal_date:
            return cls(0.0, float(sales.sum()), cohort * sales.sum())

        before_renewal = np.append(np.ones(start), product.renewals.bound(day, len(cohort) - start))
        renewed = sales * before_renewal
        unrenewed = sales - renewed
        # Until the renewal date, all that the year binds is new. After it, only the later sales are.
        until_renewal = before_renewal * (np.cumsum(sales) - sales / 2)
        after_renewal = (1 - before_renewal) * (np.cumsum(unrenewed) - unrenewed / 2)
        first_cover = np.where(before_renewal == 1, cohort, np.minimum(until_renewal + after_renewal, cohort))
        return cls(float(renewed.sum()), float(unrenewed.sum()), first_cover)
