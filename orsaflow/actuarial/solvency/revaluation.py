"""The valuation models, as the stresses use them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from orsaflow.actuarial.medical import standard_formula as medical
from orsaflow.actuarial.solvency.business import Business, businesses
from orsaflow.actuarial.solvency.curve import Curve
from orsaflow.actuarial.valuation import basis
from orsaflow.actuarial.valuation.grouped import GroupedBook
from orsaflow.actuarial.valuation.valued import Valued
from orsaflow.rules import RuleSet
from orsaflow.study.solvency import Stress


@dataclass(frozen=True, eq=False)
class DisabilityModel:
    """Contracts and claims in payment, through their model points. No stress changes their `volumes`."""

    book: GroupedBook
    volumes: Mapping[str, Mapping[str, float]]

    @property
    def risks(self) -> frozenset[str]:
        """Only contracts can lapse, and only disability cover bears incidence and recovery."""
        contracts = self.book.contracts
        covered = bool(contracts["disability"].any() or contracts["waived_premium"].any())
        borne = {"incidence": covered, "recovery": covered or len(self.book.claims), "lapse": len(contracts)}
        return frozenset({"mortality", "rates", *(risk for risk in borne if borne[risk])})

    def in_force(self, stress: Stress, curve: Curve) -> list[Business]:
        """The contracts in force and the claims in payment."""
        valued = self.book.revalue(_of_basis(stress), curve)
        return [replace(part, volumes=self.volumes.get(part.name, {})) for part in _standard(valued)]

    def new_business(self, stress: Stress, curve: Curve) -> list[Business]:
        """A year's new contracts. They have the same capital at risk for each contract as those in force."""
        new, old = self.book.new_contracts, self.volumes.get("contracts", {})
        if new.empty:
            return []
        at_risk = old["capital_at_risk"] / old["count"] * new["contracts"].sum() if old.get("count") else 0.0
        volumes = {"annual_premium": (new["premium"] + new["waived_premium"]).sum(), "capital_at_risk": at_risk}
        return [replace(part, volumes=volumes) for part in _standard(self.book.new_business(_of_basis(stress), curve))]


def _of_basis(stress: Stress) -> basis.Stress:
    return basis.Stress(stress.incidence, stress.recovery, stress.mortality, stress.lapse)


def _standard(valued: Valued) -> list[Business]:
    return businesses(valued.charges[valued.charges["view"] == "standard"], valued.cash_flows, None)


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
