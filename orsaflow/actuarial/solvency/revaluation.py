"""The valuation models, as the stresses use them."""

from __future__ import annotations

from dataclasses import dataclass

from orsaflow.actuarial.medical import standard_formula as medical
from orsaflow.actuarial.solvency.business import Business, businesses
from orsaflow.actuarial.solvency.curve import Curve
from orsaflow.rules import RuleSet
from orsaflow.study.solvency import Stress


@dataclass(frozen=True, eq=False)
class MedicalModel:
    """Lifelong medical policies. Those of the last twelve months stand for a year's new business."""

    book: medical.Book
    recent: medical.Book
    rules: RuleSet
    risks = frozenset({"medical_inflation", "mortality", "lapse", "rates"})

    def in_force(self, stress: Stress, curve: Curve) -> list[Business]:
        """The policies in force."""
        return self._valued(self.book, stress, curve)

    def new_business(self, stress: Stress, curve: Curve) -> list[Business]:
        """A year's new policies."""
        return self._valued(self.recent, stress, curve) if self.recent.policies.any() else []

    def _valued(self, book: medical.Book, stress: Stress, curve: Curve) -> list[Business]:
        valued = medical.value_book(book, curve, self.rules, stress.medical_inflation, stress.mortality, stress.lapse)
        return businesses(valued.charges(), valued.cash_flows(), valued.volumes())
