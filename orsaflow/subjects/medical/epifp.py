"""The profit in the future premiums of lifelong medical policies."""

from dataclasses import replace

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.epifp import RiskGroup, profit_in_future_premiums
from orsaflow.subjects.medical.standard_formula import Book


def risk_group(book: Book, curve: Curve) -> RiskGroup:
    """The book as one group. A policy is at its anniversary and has no surrender value, so it has paid for nothing."""
    discount = curve.discount(np.arange(book.basis.years + 1))
    best_estimate = book.provisions(discount)
    outgo = replace(book, premium=np.zeros(len(book.premium))).provisions(discount)
    future_premiums = outgo - best_estimate
    return RiskGroup.of(book.policies, future_premiums, profit_in_future_premiums(best_estimate, future_premiums))
