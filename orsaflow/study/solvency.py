"""Settings of the curve, the solvency position and its outlook."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PositiveFloat, field_validator, model_validator

from orsaflow.study.base import Amount, Probability, Settings
from orsaflow.study.sources import Source

LARGEST_RATE = 0.25


def _a_fraction(rate: float) -> float:
    if abs(rate) > LARGEST_RATE:
        raise ValueError(f"write the rate as a fraction of at most {LARGEST_RATE}, such as 0.02 for 2%")
    return rate


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Rate = Annotated[float, AfterValidator(_a_fraction)]
ByYear = Annotated[tuple[float, ...], BeforeValidator(_listed), Field(min_length=1)]
AmountsByYear = Annotated[tuple[Amount, ...], BeforeValidator(_listed), Field(min_length=1)]


class RiskFreeCurve(Settings):
    """The risk-free curve. A number alone is its `rate`, and a path alone its `file`."""

    rate: Rate | None = None
    """A flat annual rate."""
    file: str | None = None
    """A table of maturities and annual spot rates, or EIOPA's term structures workbook as published."""
    country: str | None = None
    """In EIOPA's workbook, the country's name or code; the euro's curve if empty."""
    volatility_adjustment: bool = False
    """In EIOPA's workbook, whether the best estimate uses the curve with the volatility adjustment."""
    allow_other_date: bool = False
    """Whether to go on, with a warning, where EIOPA's workbook is not of the valuation date."""
    sheet: str | None = None
    """For a table, as for an input."""
    columns: dict[Literal["maturity", "rate"], str] = {}
    """For a table, as for an input."""
    scale: dict[Literal["maturity", "rate"], PositiveFloat] = {}
    """For a table, as for an input: `{rate: 0.01}` reads percentages that have no % sign."""
    decimal: Literal["point", "comma"] | None = None
    """For a table, as for an input."""
    encoding: str | None = None
    """For a table, as for an input."""

    @model_validator(mode="before")
    @classmethod
    def _rate_or_path_alone(cls, value: Any) -> Any:
        if isinstance(value, bool):
            raise ValueError("give a flat rate, such as 0.02, or a file")
        block = {"file": value} if isinstance(value, str | int | float) else value
        try:
            # `--set curve.rate=0.03` on `curve: 0.02` also arrives with the old rate as its file.
            text = str(block["file"])
            return {"rate": float(text.rstrip("% ")) / (100 if text.endswith("%") else 1), **block, "file": None}
        except (KeyError, TypeError, ValueError):
            return block

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.rate is None) == (self.file is None):
            raise ValueError("give either a flat rate or a file")
        if self.rate is not None and (self.volatility_adjustment or self.country):
            raise ValueError("a country and the volatility adjustment need EIOPA's workbook as the file, and no rate")
        if self.encoding:
            Source(file="", encoding=self.encoding)  # refuses an unknown one
        return self


CurveSetting = RiskFreeCurve | None


class Rules(Settings):
    """The choice of rule set, and the points of law that the insurer should confirm."""

    set: Literal["by_date", "current", "2027"] = "by_date"
    """The rule set: that in force on each date, or one for all dates. The `2027` set applies from 30 January 2027."""
    absolute_mcr: Amount | None = None
    """Absolute floor of the MCR, in the study's money. If empty, the Directive's amount in euros for the business
    written, as indexed in 2021. Unconfirmed: whether it has been indexed since."""
    interest_rise_2027: Literal["signed", "unsigned"] = "signed"
    """Unconfirmed: the form of the 2027 rise in rates, r + s r + b (signed) or r + s |r| + b (unsigned). They differ
    only for negative rates."""
    first_smoothing_point: int | None = Field(None, ge=1, le=100)
    """Maturity beyond which the 2027 rules extrapolate a shocked curve; the euro's 20 years if empty."""

    @field_validator("set", mode="before")
    @classmethod
    def _year_as_name(cls, value: Any) -> Any:
        return str(value) if isinstance(value, int) else value


class MarketCharges(Settings):
    """Market risk by sub-module, to be aggregated under the rules in force. A number alone is its `total`."""

    total: Amount | None = None
    """The whole module, instead of its parts."""
    interest_up: Amount = 0
    """Loss on assets and liabilities together from the rise in rates."""
    interest_down: Amount = 0
    """The same from the fall in rates."""
    equity: Amount = 0
    """Equity risk."""
    property: Amount = 0
    """Property risk."""
    spread: Amount = 0
    """Spread risk."""
    concentration: Amount = 0
    """Concentration risk."""
    currency: Amount = 0
    """Currency risk."""

    @model_validator(mode="before")
    @classmethod
    def _total_alone(cls, value: Any) -> Any:
        return {"total": value} if isinstance(value, int | float | str) else value

    @model_validator(mode="after")
    def _total_or_parts(self) -> Self:
        if self.total is not None and any(self.model_dump(exclude={"total"}).values()):
            raise ValueError("give the total or its sub-modules, and not both")
        return self


class Position(Settings):
    """What the insurer supplies: the asset side, and the charges that orsaflow does not compute."""

    market: MarketCharges | None = None
    """The market risk charge: one amount, or its sub-modules. If empty, the SCR is marked as lacking it."""
    default: Amount | None = None
    """The counterparty default charge. If empty, the SCR is marked as lacking it."""
    non_life: Amount | None = None
    """The non-life underwriting charge; 0 if there is no such business. If empty, the SCR is marked as lacking it."""
    not_written: tuple[Literal["life", "health.slt", "health.nslt", "health.cat"], ...] = ()
    """Modules in which the insurer has no business, so that the SCR is not marked as lacking them."""
    adjustment: float = Field(0, le=0)
    """Adjustment for the loss-absorbing capacity of deferred taxes, in the standard view; zero or negative."""
    intangible_assets: Amount = 0
    """Intangible assets, which are among `assets`."""
    earned_premiums: tuple[Amount, Amount] | None = None
    """Gross life and SLT health premiums earned in the last 12 months and in the 12 before, for operational risk.
    If empty, the annual premiums in force stand for both."""
    assets: Amount | None = None
    """Total assets at market value. Own funds, ratios, the projection and the stresses need it."""
    other_liabilities: Amount = 0
    """All liabilities but the technical provisions that orsaflow values and the debt that counts as own funds."""
    asset_duration: float | None = Field(None, ge=0, le=50)
    """Duration of total assets in years, for the stress on rates. If empty, assets do not respond to rates."""
    restricted_tier1: Amount = 0
    """The part of basic own funds that is restricted tier 1."""
    tier2: Amount = 0
    """The part of basic own funds that is tier 2."""
    tier3: Amount = 0
    """The part of basic own funds that is tier 3."""
    ancillary: Amount = 0
    """Approved ancillary own funds of tier 2, which are off the balance sheet."""


class Own(Settings):
    """What the own view adopts on top of the usp view, wherever the model ran."""

    medical_index: bool = True
    """Replace the medical expense charge with the medical index model's SCR, option 2."""
    pmi: bool = True
    """Replace NSLT premium and reserve risk with the PMI model's one-year 99.5% loss."""
    dependence: bool = True
    """Add the effect of the trend model's correlation between mortality and disability to the basic SCR."""


class Appetite(Settings):
    """The board's limits."""

    ratio: float = Field(1.5, ge=1, le=10)
    """Lowest acceptable ratio of eligible own funds to the SCR; 1.5 is 150%."""
    deviation: Probability = 0.1
    """Gap between a model's figure and the standard formula's, as a share of the latter, that is significant."""


class Plan(Settings):
    """The business plan. A yearly setting is one figure, or a list whose last figure holds for the later years."""

    years: int = Field(5, ge=1, le=30)
    """Years projected."""
    new_business: AmountsByYear = (1,)
    """Contracts written in each year, as a multiple of those written in the last 12 months; 0 closes the book."""
    acquisition_cost: float = Field(0, ge=0, le=10)
    """Cost of writing a contract, as a multiple of its annual premium."""
    excess_return: Rate = 0
    """Yearly return on assets above the curve's forward rate."""
    other_profit: ByYear = (0,)
    """Each year's profit before tax from all that is not modelled, such as overheads and coupons; a cost is
    negative."""
    tax_rate: Probability = 0
    """Tax on a year's gain in own funds. A loss earns no credit."""
    dividends: AmountsByYear = (0,)
    """Each year's fixed dividend."""
    payout: Probability = 0
    """Share of a year's profit after tax that is paid out, on top of the fixed dividend."""


class Stress(Settings):
    """Changes that strike together on the valuation date, and last."""

    incidence: float = Field(0, ge=-1, le=10)
    """Relative change in disability incidence; 0.25 is a quarter more."""
    recovery: float = Field(0, ge=-1, le=10)
    """Relative change in recovery rates."""
    mortality: float = Field(0, ge=-1, le=10)
    """Relative change in mortality."""
    lapse: float = Field(0, ge=-1, le=10)
    """Relative change in lapse rates."""
    medical_inflation: float = Field(0, ge=-0.2, le=0.2)
    """Addition to yearly medical inflation; 0.01 is one point."""
    rates: float = Field(0, ge=-0.1, le=0.1)
    """Addition to risk-free rates at every maturity."""
    assets: float = Field(0, ge=-1, le=1)
    """Relative change in the value of total assets."""
    quota_share: Probability = 0
    """Share of all modelled business that is ceded to a reinsurer."""


class Stresses(Settings):
    """The stress tests."""

    scenarios: dict[str, Stress] = {}
    """The insurer's own stresses, by name. One that has the name of a default stress replaces it."""
    defaults: bool = True
    """Whether to run the default set: an adverse case of each risk that the insurer bears, and a quota share."""
    reverse: bool = True
    """Whether to find the size of each stress that takes the ratio to the risk appetite and to 100%."""
    reinsurance_margin: Probability = 0.02
    """What a quota share costs: the share of ceded premiums that the reinsurer keeps above its expected outgo."""

    @field_validator("scenarios")
    @classmethod
    def _base_is_taken(cls, scenarios: dict[str, Stress]) -> dict[str, Stress]:
        if "base" in scenarios:
            raise ValueError("base is the name of the plan without a stress: choose another")
        return scenarios
