"""The yearly products as the businesses that the risk margin, the plan and the stresses take."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.core.rules import HealthNslt
from orsaflow.subjects.business import DECISIONS, Scenario
from orsaflow.subjects.nslt import NsltLine
from orsaflow.subjects.pmi.decisions import DecidedCover
from orsaflow.subjects.pmi.products import Account, YearlyProduct
from orsaflow.subjects.pmi.provisions import ValuedProduct
from orsaflow.subjects.pmi.reinsurance import ceded_accounts, ceded_as_planned, with_commission_revised
from orsaflow.subjects.run_off import Decisions, RunOff, Sales, combined
from orsaflow.subjects.treaties import Programme

_YEARS_BOUND = 6  # beyond a year-end: a year of cover, the longest notice, and the rest of that calendar year
_RISKS = {NsltLine.MEDICAL: ("medical_inflation", "medical_claims"), NsltLine.INCOME: ("incidence",)}


@dataclass(frozen=True, eq=False)
class PmiModel:
    """Some products under the treaties. With `premium_capped`, the last 12 months are no premium volume."""

    products: Sequence[YearlyProduct]
    programme: Programme
    rules: HealthNslt
    premium_capped: bool = False
    looks_ahead = True

    @property
    def risks(self) -> frozenset[str]:
        """Each line's claims follow risks of their own."""
        of_claims = (risk for product in self.products for risk in _RISKS[product.line])
        return frozenset({"rates", "inflation", "mass_lapse", *of_claims, *DECISIONS})

    def in_force(self, scenario: Scenario, curve: Curve) -> list[RunOff]:
        """The claims outstanding and the cover that is bound."""
        valued = self.valued(scenario, curve)
        return combined(part for product in valued for part in (*product.claims_outstanding(), *product.cohort(0)))

    def planned(self, scenario: Scenario, curve: Curve, sales: Sales) -> list[RunOff]:
        """The cover that becomes bound in each year. The products' own plan holds their renewals and their sales."""
        valued = self.valued(scenario, curve, sales.years)
        years = range(1, sales.years + 1)
        return combined(part for product in valued for year in years for part in product.cohort(year))

    def valued(self, scenario: Scenario, curve: Curve, years: int = 0) -> list[ValuedProduct]:
        """Each product, as far ahead as the cohorts of so many years need."""
        day = self.programme.day
        months_ahead = 12 * (years + _YEARS_BOUND)
        gross = {each.segment: each.under(scenario, day, months_ahead) for each in self.products}
        decided = self._decided(scenario, months_ahead)
        gross |= {segment: cover.applied(gross[segment]) for segment, cover in decided.items()}
        ceded = ceded_accounts(self.products, gross, self.programme)
        if scenario.changes and any(treaty.profit_commission for treaty in self.programme.treaties.values()):
            planned = ceded_as_planned(self.products, self.programme, months_ahead)
            for name, parts in ceded.items():
                ceded[name] = {key: with_commission_revised(parts[key], planned[name][key], day) for key in parts}
        terms = self.rules.mass_lapse, self.premium_capped, self.programme.of_kind("stop_loss")
        valued = []
        for product in self.products:
            accounts: dict[str | None, Account] = {None: gross[product.segment]}
            accounts |= {name: parts[product.segment] for name, parts in ceded.items() if product.segment in parts}
            valued.append(ValuedProduct(product, accounts, day, curve, *terms, decided.get(product.segment)))
        return valued

    def _decided(self, scenario: Scenario, months_ahead: int) -> dict[str, DecidedCover]:
        """The cover of each product whose plan a scenario's decisions change."""
        decided = {}
        for product in self.products if scenario.risks & DECISIONS else ():
            decisions = Decisions.of(partial(scenario.path_of_yearly, product=product.segment))
            if np.any(decisions):
                decided[product.segment] = DecidedCover.of(product, decisions, self.programme.day, months_ahead)
        return decided
