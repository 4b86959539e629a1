"""A basis with all its shocks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from copy import copy

from orsaflow.subjects.valuation.bulk.runs import Runs, equal
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.new_claim import new_claims
from orsaflow.subjects.valuation.model.payments import CoverModule
from orsaflow.subjects.valuation.model.shocks import Calibration, Shock, shocks


class ShockedBasis:
    """The distinct `bases` among a basis, which comes first, and its `shocks`, and the `new_claims` of each.

    The new claims begin at these `ages` in years, and run for up to so many `steps`.
    """

    def __init__(
        self, basis: Basis, calibration: Calibration, ages: range, steps: int, runs: Runs | None = None
    ) -> None:
        self.basis = basis
        self.shocks = shocks(basis, calibration)
        self.bases = [basis]
        self._positions = []
        for shock in self.shocks:
            position = next((n for n, known in enumerate(self.bases) if equal(known, shock.basis)), len(self.bases))
            if position == len(self.bases):
                self.bases.append(shock.basis)
            self._positions.append(position)
        runs = runs or Runs()
        self.new_claims = [runs(new_claims, each.claims, ages, steps, basis.step) for each in self.bases]

    def unshocked(self) -> ShockedBasis:
        """The basis alone."""
        alone = copy(self)
        alone.shocks = []
        alone.bases = self.bases[:1]
        alone.new_claims = self.new_claims[:1]
        alone._positions = []
        return alone

    def rises(self, values: Mapping[CoverModule, Array]) -> Iterator[tuple[Shock, Array]]:
        """Each policy's rise in provisions under each shock, from its `values` [basis, policy] in some modules."""
        for shock, position in zip(self.shocks, self._positions, strict=True):
            if shock.module in values:
                yield shock, values[shock.module][position] - values[shock.module][0]
