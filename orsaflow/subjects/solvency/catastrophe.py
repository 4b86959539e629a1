"""The health catastrophe losses at any date, from the benefits and the lives then insured (Art. 161 and 163)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from orsaflow.core.curve import Array
from orsaflow.subjects.run_off import RunOff, Volumes, added_losses


class LossRates(NamedTuple):
    """One catastrophe's loss for each 1 of a volume."""

    disability_one_year: float = 0.0
    disability_permanent: float = 0.0
    medical_lives: float = 0.0

    def loss(self, volumes: Volumes) -> Array:
        """At each year-end."""
        return (
            self.disability_one_year * volumes.disability_one_year
            + self.disability_permanent * volumes.disability_permanent
            + self.medical_lives * volumes.medical_lives
        )


@dataclass(frozen=True)
class Catastrophes:
    """By module, the `rates` on the businesses' volumes, and today's loss on the exposures that are only `stated`."""

    rates: Mapping[str, LossRates] = field(default_factory=dict)
    stated: Mapping[str, float] = field(default_factory=dict)

    def striking(self, part: RunOff) -> RunOff:
        """A business, or a treaty's part of it, with the catastrophes among its losses."""
        losses = {module: rates.loss(part.volumes) for module, rates in self.rates.items()}
        return replace(part, losses=added_losses([part.losses, losses]))
