"""The risks that the standard formula omits, and how they join the own view's basic SCR.

A risk of charge x and correlation r has a part r x that moves with the formula's risks, and a part sqrt(1 - r²) x that
does not. Those other parts are independent of each other, so two risks have the correlation r₁ r₂. With the basic SCR
B, the whole is sqrt((B + Σ r x)² + Σ (1 - r²) x²). It rises with each correlation, and at 1 for all it is the sum.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orsaflow.core.aggregation import Amounts


class OwnRisk(NamedTuple):
    """A risk's charge before tax, and its correlation with the basic SCR."""

    name: str
    charge: float
    correlation: float = 1.0

    @property
    def with_formula(self) -> float:
        """The part of the charge that moves with the formula's risks."""
        return self.correlation * self.charge

    @property
    def apart(self) -> float:
        """The part that is independent of them, and of the other own risks."""
        return math.sqrt(1 - self.correlation**2) * self.charge


def with_own_risks(bscr: Amounts, risks: Sequence[OwnRisk]) -> Amounts:
    """A basic SCR and some own risks together. With a basic SCR of 0, it is their charge alone.

    >>> float(with_own_risks(4, [OwnRisk("cyber", 3, correlation=0)]))
    5.0
    """
    if not risks:
        return bscr
    return np.hypot(*_sides(bscr, risks))


def contributions(bscr: float, risks: Sequence[OwnRisk]) -> dict[str, float]:
    """Euler's rule: each risk's charge times the derivative of the whole with respect to it."""
    with_formula, apart = _sides(bscr, risks)
    whole = math.hypot(with_formula, apart)
    if not whole:
        return {risk.name: 0.0 for risk in risks}
    return {risk.name: (risk.with_formula * with_formula + risk.apart**2) / whole for risk in risks}


def _sides(bscr: Amounts, risks: Sequence[OwnRisk]) -> tuple[Amounts, float]:
    return bscr + sum(risk.with_formula for risk in risks), math.hypot(*(risk.apart for risk in risks))
