"""Contracts and claims as the businesses that the risk margin, the plan and the stresses take."""

from __future__ import annotations

from dataclasses import dataclass

from orsaflow.core.curve import Curve
from orsaflow.subjects.business import DECISIONS, Scenario
from orsaflow.subjects.run_off import RunOff, Sales
from orsaflow.subjects.valuation.future.book import GroupedBook
from orsaflow.subjects.valuation.model.stresses import RISKS


@dataclass(frozen=True, eq=False)
class DisabilityModel:
    """Contracts and claims, gross and as each treaty takes them, through their model points."""

    book: GroupedBook
    looks_ahead = False

    @property
    def risks(self) -> frozenset[str]:
        """Only contracts can lapse, and only disability cover bears incidence and recovery."""
        contracts = self.book.contracts
        terms = self.book.assumptions.terms
        covered = bool(contracts["disability"].any() or contracts["waived_premium"].any())
        indexed = any(terms.of(name).indexation for name in (None, *terms.products))
        renewable = any(terms.of(name).boundary == "renewal" for name in contracts["segment"].unique())
        borne = {
            "mortality": True,
            "rates": True,
            "incidence": covered,
            "recovery": covered or bool(self.book.claims["disability"].any()),
            "lapse": len(contracts) > 0,
            "mass_lapse": len(contracts) > 0,
            "inflation": contracts["expense_value"].any() or indexed,
            "price": len(contracts) > 0,
            "new_business": len(contracts) > 0,
            "price_lapse": renewable,
            "renewals": renewable,
        }
        return frozenset(risk for risk, bears in borne.items() if bears)

    def in_force(self, scenario: Scenario, curve: Curve) -> list[RunOff]:
        """The contracts in force, the claims in payment and those not yet on file."""
        return self.book.in_force(scenario.only(RISKS), curve)

    def planned(self, scenario: Scenario, curve: Curve, sales: Sales) -> list[RunOff]:
        """Each year's renewals and new contracts."""
        return self.book.planned(scenario.only(RISKS | DECISIONS), curve, sales)
