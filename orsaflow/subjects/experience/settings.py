"""Settings of the experience analysis and of the insurer's own shocks."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field, field_validator

from orsaflow.study.base import Age, Settings

Year = Annotated[int, Field(ge=1900, le=2200)]


class CompleteFrom(Settings):
    """The first year for which each base is complete, where the data should not decide."""

    claims: Year | None = None
    """First year all of whose claims are in the base; found from the data if empty."""
    classes: Year | None = None
    """First year of the class base to use; its earliest if empty."""
    individuals: Year | None = None
    """First year all of whose contracts are in the base, ended ones included; found from the data if empty."""


class Experience(Settings):
    """How rates are estimated from the bases."""

    bands: tuple[Age, ...] = (25, 30, 35, 40, 45, 50, 55)
    """Ages at which a new band begins. The first band begins, and the last ends, with `claim_ages`."""
    estimator: Literal["actuarial", "hoem"] = "actuarial"
    """The estimator of incidence on which the own shocks are calibrated."""
    level_years: int = Field(5, ge=1, le=100)
    """Latest whole years that, with the year to date, set the level of incidence, mortality and lapses."""
    reporting_lag_months: int = Field(0, ge=0, le=120)
    """Months that claims take to be reported. Years that ended less long ago set no level and enter no time series."""
    complete_from: CompleteFrom = CompleteFrom()
    continuance_from: Year | None = None
    """First year whose days in claim set continuance and the level of recovery; all years if empty."""
    deferred_days: int | None = Field(None, ge=0, le=3653)
    """Days of claim before the first day of benefit; taken from `entry_date - start_date` if empty."""
    min_at_risk: int = Field(30, ge=1)
    """Fewest open claims from which the valuation takes a band's own rates for a day of claim."""
    min_deaths: int = Field(50, ge=1)
    """Fewest deaths from which mortality is estimated. With fewer, the mortality table is used."""
    mortality: Literal["experience", "table"] = "experience"
    """Whether mortality comes from the insurer's deaths where there are enough, or always from the mortality table."""
    disabled_mortality_multiple: float = Field(3.0, gt=0, le=100)
    """Mortality of the disabled over that of the active, where neither the table nor the claims give it."""

    @field_validator("bands")
    @classmethod
    def _ascending(cls, ages: tuple[int, ...]) -> tuple[int, ...]:
        if any(first >= second for first, second in pairwise(ages)):
            raise ValueError("give each age once, in ascending order")
        return ages


class Shocks(Settings):
    """How the insurer's own disability shocks are calibrated."""

    step: Literal["month", "year"] = "month"
    """The period of the recovery rates that are shocked, in the standard view and the insurer's own alike."""
    model: Literal["ar1", "lognormal"] = "ar1"
    """The model of process error that feeds the SCR. Both are reported."""
    quantile: Literal["normal", "student"] = "normal"
    """The normal quantile, or Student's prediction interval, which allows for a short history."""
    confidence: float = Field(0.995, gt=0.5, lt=1)
    """Probability that a year's rate stays within the specific shock."""
    claim_years: int = Field(3, ge=1, le=20)
    """Years of claim whose recovery shock is calibrated. Later years take the standard shock."""
    credibility: Literal["lower", "limited_fluctuation", "history", "buhlmann_straub"] = "lower"
    """The weight of the specific shock; `lower` is the lower of limited fluctuation and the history table."""
    full_credibility_probability: float = Field(0.99, gt=0, lt=1)
    """Limited fluctuation: the probability p that a fully credible estimate is within the margin."""
    full_credibility_margin: float = Field(0.03, gt=0, lt=1)
    """Limited fluctuation: the relative margin of error r."""
