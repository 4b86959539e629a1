"""What all settings share."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator


class Settings(BaseModel):
    """A block of the study file. Each field's docstring is its entry in the manual."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


def _ascending(pair: tuple[int, int]) -> tuple[int, int]:
    if pair[0] > pair[1]:
        raise ValueError("give the lower age first")
    return pair


Probability = Annotated[float, Field(ge=0, le=1)]
Amount = Annotated[float, Field(ge=0)]
Age = Annotated[int, Field(ge=0, le=120)]
AgeRange = Annotated[tuple[Age, Age], AfterValidator(_ascending)]
LARGEST_RATE = 0.25


def _a_fraction(rate: float) -> float:
    if abs(rate) > LARGEST_RATE:
        raise ValueError(f"write the rate as a fraction of at most {LARGEST_RATE}, such as 0.02 for 2%")
    return rate


def as_list(value: Any) -> Any:
    """Let one value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


Rate = Annotated[float, AfterValidator(_a_fraction)]
ByYear = Annotated[tuple[float, ...], BeforeValidator(as_list), Field(min_length=1)]
AmountsByYear = Annotated[tuple[Amount, ...], BeforeValidator(as_list), Field(min_length=1)]


class Rules(Settings):
    """The choice of rule set, and the points of law that the insurer should confirm."""

    set: Literal["by_date", "current", "2027"] = "by_date"
    """The rule set: that in force on each date, or one for all dates. The `2027` set applies from 30 January 2027."""
    absolute_mcr: Amount | None = None
    """Absolute floor of the MCR, in the study's money. If empty, the Directive's amount in euros for
    `position.authorisation`, as indexed in 2021. Unconfirmed: whether it has been indexed since."""
    interest_rise_2027: Literal["signed", "unsigned"] = "signed"
    """It has no effect, and may be removed: the 2027 rise in a rate r is to r (1 + s) + b, whatever its sign."""
    first_smoothing_point: int | None = Field(None, ge=1, le=100)
    """Maturity beyond which the 2027 rules extrapolate a curve; the euro's 20 years if empty. At any other, the last
    liquid forward rate is the one into it, unless `forward_weights` is given."""
    forward_weights: dict[Annotated[int, Field(ge=1, le=100)], Probability] = {}
    """EIOPA's weights of the 2027 last liquid forward rate, by maturity from the first smoothing point on. If empty,
    the euro's of May 2026: `{20: 0.33, 25: 0.12, 30: 0.48, 40: 0.04, 50: 0.03}`."""
    phasing_in: bool = False
    """Whether the supervisor allows the 2027 extrapolation to be phased in, from a convergence of 20% in 2027 to 11% in
    2032. A curve of 2027 or later must then be the one with its year's convergence."""

    @model_validator(mode="after")
    def _weights_of_one_mean(self) -> Self:
        weights = self.forward_weights
        if weights and abs(sum(weights.values()) - 1) > 1e-6:
            raise ValueError("forward_weights must add up to 1, as in {20: 0.4, 30: 0.6}")
        if weights and self.first_smoothing_point not in (None, min(weights)):
            raise ValueError("forward_weights must start at first_smoothing_point: correct one, or remove the latter")
        return self

    @field_validator("set", mode="before")
    @classmethod
    def _year_as_name(cls, value: Any) -> Any:
        return str(value) if isinstance(value, int) else value
