"""How far the best estimate may be from its true value, because its rates are estimated from a limited history.

Each rate's error is taken as one of its level, with a standard deviation σ on the logarithm. The book is revalued to
find what each is worth, g = σ × d(best estimate) / d(ln rate). The errors are independent, so the least unlikely way
for the best estimate to be z standard deviations out is the design point

    ln(true rate / estimated rate) = z σ g / sqrt(Σ g²)

The ends of the interval are the book revalued at that point, for z = ±1.96.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.run_off import Model, RunOff

Z_95 = 1.959964
_PROBE = 0.05
_BENEFITS = (CashFlowKind.DISABILITY, CashFlowKind.DEATH)


class Figures(NamedTuple):
    """Present values, gross of reinsurance: of all the cash flows, and of the benefits on disability and death."""

    best_estimate: float
    benefits: float

    @classmethod
    def of(cls, parts: Iterable[RunOff], curve: Curve) -> Figures:
        """Those of some businesses together."""
        gross = [part for part in parts if part.treaty is None]
        best_estimate = sum(part.best_estimate(curve) for part in gross)
        return cls(best_estimate, sum(part.best_estimate(curve, _BENEFITS) for part in gross))


@dataclass(frozen=True, eq=False)
class EstimationError:
    """The `errors` are each rate's σ, by its name in a scenario."""

    model: Model
    curve: Curve
    errors: Mapping[str, float]
    _valued: dict[Scenario, list[RunOff]] = field(default_factory=dict, init=False, repr=False)

    def parts_under(self, scenario: Scenario) -> list[RunOff]:
        """The businesses under a scenario."""
        if scenario not in self._valued:
            self._valued[scenario] = self.model.in_force(scenario, self.curve)
        return self._valued[scenario]

    def under(self, scenario: Scenario) -> Figures:
        """The figures under a scenario."""
        return Figures.of(self.parts_under(scenario), self.curve)

    @cached_property
    def estimate(self) -> Figures:
        """The figures on the basis itself."""
        return self.under(Scenario())

    @cached_property
    def slopes(self) -> dict[str, Figures]:
        """The change in the figures for each 1 added to the logarithm of a rate."""
        changed = {risk: self.under(Scenario.of(**{risk: _PROBE})) for risk in self.errors}
        return {
            risk: Figures(*np.subtract(figures, self.estimate) / np.log1p(_PROBE)) for risk, figures in changed.items()
        }

    def worth(self, risk: str, shift: float) -> float:
        """About what a shift in the logarithm of a rate adds to the best estimate.

        The cost is nearly proportional to a rate of claim, and to the inverse of a rate of exit.
        """
        slope = self.slopes[risk].best_estimate
        return slope * float(np.expm1(shift) if risk in ("incidence", "mortality") else -np.expm1(-shift))

    def design_point(self, z: float) -> Scenario:
        """The changes in the rates that put the best estimate z standard deviations out."""
        worth = {risk: error * self.slopes[risk].best_estimate for risk, error in self.errors.items()}
        total = np.linalg.norm(list(worth.values())) or 1.0
        return Scenario.of(**{risk: np.expm1(z * self.errors[risk] * worth[risk] / total) for risk in worth})

    def intervals(self) -> dict[str, tuple[float, float, float]]:
        """Each figure's estimate and its 95% interval. That of the benefits is log-normal."""
        low, high = sorted(self.under(self.design_point(z)).best_estimate for z in (-Z_95, Z_95))
        benefits = self.estimate.benefits
        deviation = np.linalg.norm([error * self.slopes[risk].benefits for risk, error in self.errors.items()])
        factor = float(np.exp(Z_95 * deviation / benefits)) if benefits > 0 else 1.0
        return {
            "best_estimate": (self.estimate.best_estimate, low, high),
            "benefits": (benefits, benefits / factor, benefits * factor),
        }
