"""The value and the strain of a year's new business, at the end of the year in which it is written.

    value  = its cash flows in the year with interest - its net best estimate - acquisition cost - its risk margin
    strain = its part of the SCR - its value after tax

So a positive strain lowers the own funds that are left above the SCR.
"""

from __future__ import annotations

from typing import NamedTuple

from orsaflow.subjects.profitability.accounts import Year
from orsaflow.subjects.profitability.products import Product, RowKind
from orsaflow.subjects.run_off import Cohort


class NewBusiness(NamedTuple):
    """The amounts of a row of `segment_new_business`. A cost is negative."""

    premiums: float
    expected_profit: float
    acquisition_cost: float
    risk_margin: float
    value: float
    tax: float
    capital: float
    strain: float


def new_business(product: Product, year: Year) -> NewBusiness | None:
    """That of a product, if it writes any. A yearly product's is all the cover that it binds, renewals included."""
    is_yearly = product.kind is RowKind.YEARLY
    cohort = Cohort(written=0 if is_yearly else year.number, bound=year.number)
    in_the_year = year.opening.shared.cohort(product.name, cohort)
    at_its_end = year.closing.shared.cohort(product.name, cohort)
    if in_the_year is None or at_its_end is None or not in_the_year.gross.cash.total.any():
        return None

    premiums = year.opening.shared.premiums_sold(product.name, year.number)
    if is_yearly:
        premiums = -float(in_the_year.gross.cash.premiums.sum())
    allocation = year.closing.allocation
    expected_profit = -year.paid_with_interest(in_the_year) - allocation.net_best_estimate(at_its_end)
    acquisition_cost = 0.0 - year.acquisition_cost(product.name) * (1 + year.interest_from(0.5))
    risk_margin = -allocation.risk_margin(at_its_end)
    value = expected_profit + acquisition_cost + risk_margin
    tax = -year.tax_rate * value
    capital = allocation.capital(at_its_end)
    strain = capital - (value + tax)
    return NewBusiness(premiums, expected_profit, acquisition_cost, risk_margin, value, tax, capital, strain)
