"""The parts of a rule set that concern market and counterparty default risk.

A tuple of seven figures runs over the credit quality steps 0 to 6.
"""

from pydantic import BaseModel, ConfigDict


class Frozen(BaseModel):
    """A part of a rule set."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class Cited(Frozen):
    """A part that names its source."""

    article: str


class RateShock(Frozen):
    """One direction's shock by maturity: linear between those given, and flat outside them."""

    relative: dict[int, float]
    absolute: dict[int, float] = {1: 0.0}


class Extrapolation(Frozen):
    """The curve beyond its first smoothing point; the figures are the euro's.

    The last liquid forward rate has `weights` by maturity from that point on. `phased_convergence` is by year.
    """

    weights: dict[int, float]
    convergence: float
    phased_convergence: dict[int, float]
    ultimate_rate_shock: float

    @property
    def first_smoothing_point(self) -> int:
        """The last maturity that is not extrapolated."""
        return min(self.weights)


class Interest(Cited):
    """The shocks to the risk-free curve."""

    least_rise: float
    shocks_negative_rates: bool
    up: RateShock
    down: RateShock
    floor: dict[int, float] | None = None
    extrapolation: Extrapolation | None = None


class Equity(Cited):
    """For each kind of holding, its fall and the share of the symmetric adjustment that is added to it."""

    type_1: dict[str, tuple[float, float]]
    type_2: dict[str, tuple[float, float]]
    correlation: float
    adjustment_limit: float


class Property(Cited):
    """The fall in property."""

    fall: float


Bands = tuple[tuple[float, float], ...]


class Spread(Cited):
    """The fall a + b (duration - start), with (a, b) for each band of duration.

    `bonds` has every step and then unrated debt. `covered` and `other_states` have the steps that they treat apart.
    """

    starts: tuple[float, ...]
    bonds: tuple[Bands, ...]
    covered: tuple[Bands, ...]
    other_states: tuple[Bands, ...]
    unlisted_region_step: int
    unrated_bank_step: float


class Concentration(Cited):
    """Each name's threshold, as a share of the assets, and the factor on its excess."""

    thresholds: tuple[float, ...]
    factors: tuple[float, ...]
    covered_thresholds: tuple[float, ...]
    other_state_factors: tuple[float, ...]
    unlisted_region_step: int
    property_threshold: float
    property_factor: float
    unrated_step: int
    unrated_bank_step: float


class Currency(Cited):
    """The change in a foreign currency, and the smaller ones of those pegged to the euro."""

    shock: float
    pegged_to_euro: dict[str, float]


class Default(Cited):
    """Counterparty default. `deviations` gives, up to each ratio of deviation to exposure, the multiple taken."""

    probabilities: tuple[float, ...]
    unrated: float
    unrated_bank: float
    deviations: dict[float, float]
    type_2: dict[str, float]
    correlation: float
    reinsurance_loss: float
    mitigation_share: float
    collateral_share: float
    encumbered_reinsurance_loss: float
    encumbered_collateral_share: float
