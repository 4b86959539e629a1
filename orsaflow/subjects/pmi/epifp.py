"""The profit in the premiums that PMI's bound contracts have still to pay."""

from orsaflow.subjects.epifp import RiskGroup
from orsaflow.subjects.pmi.book import BUSINESSES, Array, Book, ratio


def risk_groups(book: Book, expenses: Array, unexpired: float, unearned_premium: float) -> dict[str, RiskGroup]:
    """Group and individual business, before reinsurance, at next year's margin after the running `expenses`.

    The bound contracts earn the `unexpired` share of next year's premiums. The unearned premium is the part of that
    which is already received, and is shared between the businesses by their premiums.
    """
    premium = book.premium[1]
    margin = ratio(premium - book.claims[1] - expenses[1], premium)
    still_to_come = max(unexpired * premium.sum() - unearned_premium, 0.0)
    future_premiums = still_to_come * ratio(premium, premium.sum())
    return {
        name: RiskGroup.of(book.lives[0, place], future_premiums[place], margin[place] * future_premiums[place])
        for place, name in enumerate(BUSINESSES)
        if premium[place]
    }
