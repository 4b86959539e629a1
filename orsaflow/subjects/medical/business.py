"""Lifelong medical policies under a scenario."""

from dataclasses import dataclass

from orsaflow.core.curve import Curve
from orsaflow.core.rules import RuleSet
from orsaflow.subjects.business import Business, Scenario, businesses
from orsaflow.subjects.medical.standard_formula import Book, value_book


@dataclass(frozen=True, eq=False)
class MedicalModel:
    """The policies of the last twelve months, `recent`, stand for a year's new business."""

    book: Book
    recent: Book
    rules: RuleSet
    risks = frozenset({"medical_inflation", "medical_claims", "inflation", "mortality", "lapse", "mass_lapse", "rates"})

    def in_force(self, scenario: Scenario, curve: Curve) -> list[Business]:
        """The policies in force."""
        return self._valued(self.book, scenario, curve)

    def new_business(self, scenario: Scenario, curve: Curve) -> list[Business]:
        """A year's new policies."""
        return self._valued(self.recent, scenario, curve) if self.recent.policies.any() else []

    def _valued(self, book: Book, scenario: Scenario, curve: Curve) -> list[Business]:
        valued = value_book(book.under(scenario), curve, self.rules)
        return businesses(valued.charges(), valued.cash_flows(), valued.volumes())
