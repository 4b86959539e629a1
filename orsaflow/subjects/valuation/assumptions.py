"""All that a valuation rests on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from orsaflow.core.curve import Curve
from orsaflow.core.errors import InputError
from orsaflow.subjects.experience.bases import Bases
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.shocks import Calibration
from orsaflow.subjects.valuation.settings import Product, Valuation

RiskClass = tuple[str | None, str | None]
"""A segment and a sex."""


@dataclass(frozen=True)
class ProductTerms:
    """The terms of every segment: those of its product, or else the `defaults`."""

    defaults: Valuation
    products: Mapping[str, Product] = field(default_factory=dict)
    deferred_days: int | None = None

    def __post_init__(self) -> None:
        for segment in (None, *self.products):
            terms = self.of(segment)
            if terms.premium_follows == "age" and not terms.premium_by_age:
                block = self.block(segment)
                raise InputError(
                    f"{block}.premium_follows is age, and there are no prices to follow. Give {block}.premium_by_age, "
                    "such as {20: 1, 45: 2.5, 65: 6}."
                )

    def block(self, segment: str | None) -> str:
        """The block of the study that holds a segment's terms."""
        return f"products.{segment}" if segment in self.products else "valuation"

    def of(self, segment: str | None) -> Valuation:
        """One segment's terms."""
        product = self.products.get(segment or "")
        return self.defaults.of(product) if product else self.defaults

    def deferred(self, segment: str | None) -> int | None:
        """The deferred period that the study states for a segment."""
        own = self.products.get(segment or "", Product()).deferred_days
        return self.deferred_days if own is None else own


@dataclass(frozen=True, eq=False)
class Assumptions:
    """The adopted rates, the products' terms, the sizes of the shocks and the risk-free curve."""

    bases: Bases
    terms: ProductTerms
    calibration: Calibration
    curve: Curve

    def basis(self, classes: Sequence[RiskClass], months: int, step: int = 1) -> Basis:
        """The basis of some risk classes that have the same terms, for contracts that run up to so many months."""
        segment, _ = classes[0]
        return Basis.of([self.bases.of(*each) for each in classes], self.terms.of(segment), months, step)
