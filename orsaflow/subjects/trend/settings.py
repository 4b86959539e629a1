"""Settings of the trend models."""

from typing import Literal

from pydantic import Field

from orsaflow.core.settings import AgeRange, Settings


class Trend(Settings):
    """Trends in the rates of disability, recovery and death, and their risk."""

    method: Literal["hyndman_ullah", "lee_carter", "poisson"] = "hyndman_ullah"
    """The fit that is projected and feeds the capital figures. All three are reported."""
    walk: Literal["state_space", "paper"] = "state_space"
    """The walk behind the capital figures: without sampling noise, or with it as in the paper. Both are reported."""
    ages: AgeRange = (21, 64)
    """Ages to fit. A band counts if any of its ages does."""
    min_events: float = Field(default=5, ge=0)
    """Ages are pooled until they average this many events a year, and a transition with fewer is not fitted. Ours."""
    min_years: int = Field(default=10, ge=6)
    """Years that all transitions must share for their covariance to be estimated. Our choice."""
    entry_age: int = Field(default=30, ge=0, le=100)
    """Age at which the seven model products are bought."""
    term: int = Field(default=30, ge=2, le=70)
    """Their term in years."""
    technical_rate: float = Field(default=0.0225, gt=-0.1, le=0.25)
    """Their yearly interest rate. It also discounts the portfolio where the study has no curve."""
    paths: int = Field(default=5000, ge=500, le=200_000)
    """Monte Carlo paths aimed at each product's tail. Products share their paths, and as many plain ones are added."""
