"""Settings of the insurer's own shocks."""

from typing import Literal

from pydantic import Field

from orsaflow.core.settings import Settings


class Shocks(Settings):
    """How the insurer's own disability shocks are calibrated."""

    step: Literal["month", "year"] = "month"
    """The period of the recovery rates that are shocked, in the standard view and the insurer's own alike."""
    floor: float = Field(0.25, ge=0, le=1)
    """The least predictive shock, as a share of the standard one: a history shows no event that has not happened."""
    min_years: int = Field(5, ge=3, le=50)
    """Whole years of history that a predictive shock needs. With fewer, the standard shock stands."""
    model: Literal["ar1", "lognormal"] = "ar1"
    """The model of process error behind the usp view. Both are reported."""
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
