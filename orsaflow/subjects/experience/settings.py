"""Settings of the experience analysis and of the insurer's own shocks."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field, field_validator

from orsaflow.core.settings import Age, Settings

Year = Annotated[int, Field(ge=1900, le=2200)]
Rise = Annotated[float, Field(gt=-0.5, le=0.5)]
Source = Literal["experience", "table", "blend"]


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
    """Ages at which a new band of the curves and the shocks begins. The bands begin and end with `claim_ages`."""
    estimator: Literal["actuarial", "hoem"] = "actuarial"
    """The estimator of incidence on which the own shocks are calibrated."""
    level_years: int = Field(5, ge=1, le=100)
    """Latest whole years that, with the year to date, set the level of every rate, before it is brought to the
    valuation date."""
    exclude_years: tuple[Year, ...] = ()
    """Calendar years, such as 2020, that set no rate of the valuation. They stay in the history of the own shocks."""
    reporting_lag_months: int = Field(0, ge=0, le=120)
    """Months that claims take to be reported. Years that ended less long ago set no level and enter no time series."""
    complete_from: CompleteFrom = CompleteFrom()
    continuance_from: Year | None = None
    """First year whose days in claim set continuance and the level of recovery; all years if empty."""
    deferred_days: int | None = Field(None, ge=0, le=3653)
    """Days of claim before the first day of benefit; taken from `entry_date - start_date` if empty."""
    reporting_days: float | None = Field(None, ge=0, le=1826)
    """Mean days from a claim's first day of benefit to its report; taken from `report_date` if empty."""
    incidence: Source | None = None
    """Where incidence comes from: the claims, `inputs.incidence_table`, or a `blend`, which is the table times actual
    over expected, weighted by credibility. If empty, `blend` where there is a table."""
    incidence_multiplier: float = Field(1.0, gt=0, le=100)
    """Factor on that incidence."""
    incidence_trend: tuple[Rise, ...] = ()
    """The rise of incidence in each future year, from the first. The last applies from then on, so `[0.02, 0.02, 0]`
    is two years of 2%. There is none if empty."""
    continuance: Source | None = None
    """The same for the exits from claim, with `inputs.continuance_table`."""
    continuance_multiplier: float = Field(1.0, gt=0, le=100)
    """Factor on every force of exit from claim. Below 1, claims last longer."""
    continuance_level: Literal["recent", "all_years"] = "recent"
    """Whether the rates of exit are brought to the last `level_years` and to the valuation date, or pool all years."""
    table_weight: float = Field(25.0, ge=0)
    """Events that a table is worth in a blend: with E expected, the experience has the weight E / (E + this)."""
    min_at_risk: int = Field(30, ge=1)
    """Fewest open claims that count as enough. After the last day with so many, recovery and transfer cannot rise."""
    min_deaths: int = Field(50, ge=1)
    """Fewest deaths from which mortality is estimated. With fewer, the mortality table is used."""
    mortality: Literal["experience", "table"] = "experience"
    """Whether mortality comes from the insurer's deaths where there are enough, or always from the mortality table."""
    disabled_mortality_multiple: float | None = Field(None, gt=0, le=100)
    """Mortality of the disabled over that of the active, where neither the table nor enough deaths in claim give it.
    If empty it is 3, moved towards the few deaths in claim where they clearly differ from that."""

    @field_validator("bands")
    @classmethod
    def _ascending(cls, ages: tuple[int, ...]) -> tuple[int, ...]:
        if any(first >= second for first, second in pairwise(ages)):
            raise ValueError("give each age once, in ascending order")
        return ages
