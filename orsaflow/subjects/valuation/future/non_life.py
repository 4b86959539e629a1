"""The claims not yet on file of a product that is run with non-life techniques, at every year-end.

Such claims bear reserve risk, and bear the SLT shocks only once they are in payment. At a later year-end the model has
them among all the claims that have begun. They are taken to keep today's proportion to the premiums.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from orsaflow.core.curve import Curve
from orsaflow.subjects.run_off import YEARS, RunOff, Volumes, added_losses, by_year_end
from orsaflow.subjects.valuation.bulk.totals import IN_FORCE, UNREPORTED
from orsaflow.subjects.valuation.model.non_life import unreported_volumes


@dataclass(frozen=True)
class UnreportedClaims:
    """Today's gross `value` and SLT `losses`, for each 1 of annual premium. Values are on the `curve`."""

    value: float
    losses: Mapping[str, float]
    curve: Curve

    @classmethod
    def among(cls, claims: Iterable[RunOff], annual_premium: float, curve: Curve) -> UnreportedClaims:
        """From a pool's claims, and the health part of its premiums."""
        gross = [part for part in claims if part.name == UNREPORTED and part.treaty is None and annual_premium]
        value = sum(part.best_estimate(curve) / annual_premium for part in gross)
        losses = added_losses(part.losses for part in gross)
        return cls(value, {shock: float(loss[0]) / annual_premium for shock, loss in losses.items()}, curve)

    def set_apart(self, part: RunOff, price: float = 1.0) -> RunOff:
        """A business, with those claims moved from its SLT losses to its NSLT volumes. Its `price` adds no claims."""
        is_later = YEARS > 0
        if part.name == UNREPORTED:
            volumes = Volumes.by_name(unreported_volumes(by_year_end(part.best_estimate(self.curve))))
            return replace(
                part, losses={shock: loss * is_later for shock, loss in part.losses.items()}, volumes=volumes
            )
        if part.name != IN_FORCE:
            return part
        premiums = part.volumes.nslt_premium * is_later / price
        losses = added_losses([part.losses, {shock: -loss * premiums for shock, loss in self.losses.items()}])
        volumes = part.volumes.plus(Volumes.by_name(unreported_volumes(self.value * premiums)))
        return replace(part, losses=losses, volumes=volumes)
