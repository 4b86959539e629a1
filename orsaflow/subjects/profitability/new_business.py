"""The value and the strain of a year's new business, at the end of the year in which it is written.

    value  = its cash flows in the year with interest - its net best estimate - acquisition cost - its risk margin
    strain = its part of the SCR - its value after tax

So a positive strain lowers the own funds that are left above the SCR.
"""

from __future__ import annotations

from typing import NamedTuple

from orsaflow.subjects.profitability.accounts import Year
from orsaflow.subjects.profitability.products import Product, RowKind
from orsaflow.subjects.profitability.sharing import SharedObligations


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
    written_in = SharedObligations.renewed_in if is_yearly else SharedObligations.sold_in
    on_opening_curve = written_in(year.opening.shared, product.name, year.number)
    on_closing_curve = written_in(year.closing.shared, product.name, year.number)
    if not (on_opening_curve and on_closing_curve and on_opening_curve.book.gross.cash.total.any()):
        return None

    in_the_year = on_opening_curve.book
    at_its_end = on_closing_curve.book
    premiums = -float(in_the_year.gross.cash.premiums.sum()) if is_yearly else on_opening_curve.premiums_sold
    allocation = year.closing.allocation
    expected_profit = -year.paid_with_interest(in_the_year) - allocation.net_best_estimate(at_its_end)
    acquisition_cost = 0.0 - year.acquisition_cost(product.name) * (1 + year.interest_from(0.5))
    risk_margin = -allocation.risk_margin(at_its_end)
    value = expected_profit + acquisition_cost + risk_margin
    tax = -year.tax_rate * value
    capital = allocation.capital(at_its_end)
    strain = capital - (value + tax)
    return NewBusiness(premiums, expected_profit, acquisition_cost, risk_margin, value, tax, capital, strain)
