"""Settings of the assets."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints, field_validator

from orsaflow.core.settings import Probability, Settings
from orsaflow.subjects.assets.kinds import FUND, KINDS
from orsaflow.subjects.rates.settings import RiskFreeCurve

CurrencyCode = Annotated[str, StringConstraints(pattern="^[A-Z]{3}$")]
ByStep = Annotated[tuple[Probability, ...], Field(min_length=7, max_length=7)]


class Assets(Settings):
    """How the holdings are priced, and how the plan invests."""

    curves: dict[CurrencyCode, RiskFreeCurve] = {}
    """Risk-free curves of foreign currencies, each written as `curve` is. Others come from EIOPA's workbook if that is
    the study's curve."""
    kinds: dict[str, str] = {}
    """By `asset_id`, a kind in place of the one read, such as `strategic_equity` for a participation."""
    unrated_banks: Literal["unrated", "compliant"] = "unrated"
    """Whether the unrated banks that hold cash and deposits meet their capital rules, which lowers their charges."""
    allocation: dict[str, Probability] = {}
    """Shares by kind, adding up to 1, towards which the plan buys and sells; today's if empty."""
    reinvestment_years: float | None = Field(None, ge=1, le=50)
    """Term of the bonds that the plan buys. If empty, that which keeps each kind's duration as it is today."""
    credit_losses: Probability = 0.35
    """Share of a bond's spread that the plan loses to defaults and downgrades, unless its step implies more."""
    spreads: ByStep = (0.004, 0.006, 0.009, 0.014, 0.03, 0.05, 0.09)
    """Usual spread at each credit step from 0 to 6. It prices a downgrade, and a bond whose coupon is not given."""

    @field_validator("kinds")
    @classmethod
    def _known_kinds(cls, kinds: dict[str, str]) -> dict[str, str]:
        if unknown := sorted(set(kinds.values()) - {*KINDS, FUND}):
            raise ValueError(f"{', '.join(unknown)} is no kind of holding; choose among {', '.join(KINDS)}")
        return kinds

    @field_validator("allocation")
    @classmethod
    def _whole_and_traded(cls, shares: dict[str, float]) -> dict[str, float]:
        traded = [name for name, kind in KINDS.items() if kind.traded]
        if unknown := sorted(shares.keys() - traded):
            raise ValueError(f"the plan cannot buy {', '.join(unknown)}; choose among {', '.join(traded)}")
        if shares and abs(sum(shares.values()) - 1) > 1e-3:
            raise ValueError(f"the shares add up to {sum(shares.values()):g}; make them add up to 1")
        return shares
