"""Premium and reserve risk of the health business that is run with non-life techniques (NSLT).

The charge does not add up over businesses or treaties, and its volumes do. So each business gives volumes, and the
charge is computed once, on what the insurer keeps. Articles are those of Delegated Regulation (EU) 2015/35.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from orsaflow.core.aggregation import Amounts
from orsaflow.core.day_count import DAYS_IN_YEAR

if TYPE_CHECKING:
    from orsaflow.core.rules import HealthNslt, Sigmas

NSLT = "nslt"
"""As the module of a cash flow, beside life and SLT health."""


class NsltLine(StrEnum):
    """The segments of Annex XIV that can be valued, as the rule sets name them."""

    MEDICAL = "medical_expense"
    INCOME = "income_protection"

    @property
    def label(self) -> str:
        """In words."""
        return self.replace("_", " ")


class LineVolumes(NamedTuple):
    """One line's measures of size, on one date or on many."""

    past_premiums: Amounts = 0.0
    """Those earned in the last 12 months, with the later premiums that Art. 147(3) adds."""
    coming_premiums: Amounts = 0.0
    """Those of the next 12 months, with the same addition."""
    claims_provision: Amounts = 0.0
    best_estimate: Amounts = 0.0
    """The claims provision and the premium provision together."""
    written_premium: Amounts = 0.0

    @property
    def premium_volume(self) -> Amounts:
        """Vp of Art. 147(3)."""
        return np.maximum(np.maximum(self.past_premiums, self.coming_premiums), 0.0)

    @property
    def reserve_volume(self) -> Amounts:
        """Vr of Art. 147(6)."""
        return np.maximum(self.claims_provision, 0.0)

    def named(self, line: NsltLine) -> dict[str, Amounts]:
        """Under the names that they have among all volumes."""
        return {f"{line}_{measure}": size for measure, size in self._asdict().items()}

    @classmethod
    def among(cls, volumes: Mapping[str, Amounts], line: NsltLine) -> LineVolumes:
        """A line's, from all volumes by name."""
        return cls._make(volumes.get(f"{line}_{measure}", 0.0) for measure in cls._fields)


def years_bound_in_advance(notice_days: int) -> float:
    """A renewal is recognised when its notice ends. So much of its year lies over 12 months from then (Art. 147(3))."""
    return max(notice_days - 1, 0) / DAYS_IN_YEAR


@dataclass(frozen=True)
class PremiumReserveRisk:
    """The law's parameters, with any undertaking-specific σ for the premium risk of medical expense.

    No credit is taken for geographical diversification. The factor for non-proportional reinsurance is 100% in every
    health segment (Art. 148(3)), so a stop loss lowers the charge only by the premium that it costs.
    """

    rules: HealthNslt
    own_medical_sigma: float | None = None

    def sigmas(self, line: NsltLine) -> Sigmas:
        """Those of Annex XIV, or the insurer's own."""
        standard = self.rules.segments[line]
        if line is NsltLine.MEDICAL and self.own_medical_sigma is not None:
            return standard.model_copy(update={"premium": self.own_medical_sigma})
        return standard

    def deviation(self, line: NsltLine, volumes: LineVolumes) -> Amounts:
        """σ V of one segment: √((σp Vp)² + σp Vp σr Vr + (σr Vr)²) (Art. 148(2))."""
        sigmas = self.sigmas(line)
        premium = sigmas.premium * volumes.premium_volume
        reserve = sigmas.reserve * volumes.reserve_volume
        return _together(premium, reserve, self.rules.premium_reserve_correlation)

    def described(self, line: NsltLine, volumes: LineVolumes) -> dict[str, float]:
        """A segment on one date, as a row of the table `health_nslt`."""
        sigmas = self.sigmas(line)
        volume = volumes.premium_volume + volumes.reserve_volume
        return {
            "premium_volume": float(volumes.premium_volume),
            "reserve_volume": float(volumes.reserve_volume),
            "premium_sigma": sigmas.premium,
            "reserve_sigma": sigmas.reserve,
            "sigma": float(self.deviation(line, volumes) / volume) if volume else 0.0,
            "usp": line is NsltLine.MEDICAL and self.own_medical_sigma is not None,
        }

    def charge(self, volumes: Mapping[str, Amounts]) -> Amounts:
        """3 σ V of both segments (Art. 146 and 148(1)), from all volumes by name."""
        medical, income = (self.deviation(line, LineVolumes.among(volumes, line)) for line in NsltLine)
        return self.rules.multiple * self.together(medical, income)

    def together(self, one: Amounts, other: Amounts) -> Amounts:
        """Two segments' risks, at the correlation of Annex XV."""
        return _together(one, other, self.rules.segment_correlation)


def _together(one: Amounts, other: Amounts, correlation: float) -> Amounts:
    return np.sqrt(one**2 + 2 * correlation * one * other + other**2)
