"""Settings of the simulated futures."""

from typing import Annotated, Literal

from pydantic import Field

from orsaflow.core.settings import Probability, Settings

Risk = Literal[
    "equity",
    "property",
    "spread",
    "rates",
    "currency",
    "assets",
    "incidence",
    "recovery",
    "mortality",
    "lapse",
    "medical_claims",
]


class Futures(Settings):
    """The simulation of the whole insurer. With `inputs.futures`, only `checked` applies."""

    paths: int = Field(10_000, ge=0, le=200_000)
    """Futures drawn; 0 turns the simulation off."""
    shocks: dict[Risk, Annotated[float, Field(ge=0, lt=1)]] = {}
    """By scenario key, the adverse change in a year that is passed once in 200, in place of the standard formula's
    shock or the insurer's model; 0 holds the risk still. `{equity: 0.45, rates: 0.015}` is a fall of 45% and a move of
    1.5 points."""
    persistence: dict[Risk, Probability] = {}
    """For a risk that follows a shock, the share of its departure from the plan that is left a year later. It is 1,
    a random walk, where it is not given."""
    correlation: float = Field(0.25, ge=0, le=1)
    """Of each underwriting risk with the markets, and with any other where no model measures it."""
    checked: int | None = Field(None, ge=1, le=10_000)
    """Futures that are also projected in full, to measure the proxy's error. If empty, up to 200, but only as many as
    need 20 valuations of the business."""
