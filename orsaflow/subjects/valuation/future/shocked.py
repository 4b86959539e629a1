"""A basis and its shocks, as they strike at any date."""

from __future__ import annotations

from typing import NamedTuple

from orsaflow.subjects.modules import charge_name
from orsaflow.subjects.valuation.bulk.runs import Runs, equal
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.claim_cohorts import NewClaimTables
from orsaflow.subjects.valuation.model.shocks import Calibration, Shock, after_first_year, shocks


class Rates(NamedTuple):
    """One of the distinct sets of rates: its basis, the place of its `claims` among the distinct ones, and any further
    rise in incidence in a shock's first year."""

    basis: Basis
    claims: int
    first_year_rise: Array | None


class Reach(NamedTuple):
    """The `ages` in years at which a claim may begin, and the most `steps` for which it may run."""

    ages: range
    steps: int


class Shocked:
    """The `shocks` of one view, by name, and the distinct `rates` among them. The first are the best estimate's."""

    def __init__(self, basis: Basis, calibration: Calibration, view: str | None, reach: Reach, runs: Runs) -> None:
        self.basis = basis
        self.runs = runs
        self._reach = reach
        listed = shocks(basis, calibration) if view else []
        in_order = sorted((each for each in listed if each.view in ("standard", view)), key=lambda s: s.view == view)
        self.shocks = {charge_name(shock.sub_module, shock.scenario): shock for shock in in_order}
        self.rates = [Rates(basis, 0, None)]
        self.claims = [basis]
        self.rates_of = {name: self._place(shock) for name, shock in self.shocks.items()}
        self._tables: dict[int, NewClaimTables] = {}

    def _place(self, shock: Shock) -> int:
        basis = after_first_year(shock, self.basis)
        claims = next((n for n, known in enumerate(self.claims) if equal(known.claims, basis.claims)), len(self.claims))
        if claims == len(self.claims):
            self.claims.append(basis)
        rise = shock.sizes.first_year_rise if shock.sizes else None
        for place, known in enumerate(self.rates):
            if known.claims == claims and equal(known.basis.rates, basis.rates) and equal(known.first_year_rise, rise):
                return place
        self.rates.append(Rates(basis, claims, rise))
        return len(self.rates) - 1

    def tables(self, claims: int) -> NewClaimTables:
        """The new claims of one of the distinct `claims`."""
        if claims not in self._tables:
            basis = self.claims[claims]
            self._tables[claims] = self.runs(NewClaimTables, basis.claims, *self._reach, basis.step)
        return self._tables[claims]
