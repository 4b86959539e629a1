"""Contracts and claims as the businesses that the plan and the stresses take."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.business import Business, Scenario
from orsaflow.subjects.modules import charge_name
from orsaflow.subjects.valuation.bulk.revaluation import GroupedBook
from orsaflow.subjects.valuation.bulk.totals import IN_FORCE, NEW, Totals, payment_times
from orsaflow.subjects.valuation.model.stresses import RISKS


@dataclass(frozen=True, eq=False)
class DisabilityModel:
    """Contracts and claims, gross and as each treaty takes them, through their model points."""

    book: GroupedBook
    _known: dict[tuple[Scenario, bytes], list[Business]] = field(default_factory=dict, init=False, repr=False)

    @property
    def risks(self) -> frozenset[str]:
        """Only contracts can lapse, and only disability cover bears incidence and recovery."""
        contracts = self.book.contracts
        terms = self.book.assumptions.terms
        covered = bool(contracts["disability"].any() or contracts["waived_premium"].any())
        indexed = any(terms.of(name).indexation for name in (None, *terms.products))
        borne = {
            "mortality": True,
            "rates": True,
            "incidence": covered,
            "recovery": covered or bool(self.book.claims["disability"].any()),
            "lapse": len(contracts) > 0,
            "mass_lapse": len(contracts) > 0,
            "inflation": contracts["expense_value"].any() or indexed,
        }
        return frozenset(risk for risk, bears in borne.items() if bears)

    def in_force(self, scenario: Scenario, curve: Curve) -> list[Business]:
        """The contracts in force, the claims in payment and those not yet on file."""
        return [part for part in self._businesses(scenario, curve) if part.name != NEW]

    def new_business(self, scenario: Scenario, curve: Curve) -> list[Business]:
        """A year's new contracts."""
        return [replace(part, name=IN_FORCE) for part in self._businesses(scenario, curve) if part.name == NEW]

    def _businesses(self, scenario: Scenario, curve: Curve) -> list[Business]:
        scenario = Scenario(tuple(change for change in scenario.changes if change.risk in RISKS))
        key = scenario, _content(curve)
        if key not in self._known:
            unchanged = not scenario.risks and _content(curve) == _content(self.book.assumptions.curve)
            totals = self.book.exact if unchanged else self.book.revalue(scenario, curve)
            parts = sorted({(treaty, business) for treaty, business, *_ in totals.payments})
            self._known[key] = [self._business(totals, *part) for part in parts]
        return self._known[key]

    def _business(self, totals: Totals, treaty: str, name: str) -> Business:
        losses = {
            charge_name(module, scenario): loss
            for (of, view, module, scenario, business), loss in totals.losses.items()
            if (of, view, business) == (treaty, "standard", name)
        }
        by_kind = Totals.sum(
            Totals({}, {(kind,): flow})
            for (of, business, _, kind), flow in totals.payments.items()
            if (of, business) == (treaty, name)
        )
        flows = {}
        for (kind,), flow in by_kind.payments.items():
            if len(months := np.flatnonzero(flow)):
                flows[kind] = payment_times(kind, len(flow))[months], flow[months]
        return Business(name, losses, flows, self.book.volumes.get((treaty, name), {}), treaty=treaty or None)


def _content(curve: Curve) -> bytes:
    return curve.maturities.tobytes() + curve.rates.tobytes()
