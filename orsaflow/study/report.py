"""Settings of the report."""

from pydantic import Field

from orsaflow.study.base import Settings


class Commentary(Settings):
    """Your own words, printed at the head of a chapter as plain text. An empty line starts a new paragraph."""

    conclusions: str = ""
    """On the first page, after the conclusions."""
    solvency_needs: str = ""
    """On overall solvency needs."""
    compliance: str = ""
    """On continuous compliance."""
    standard_formula: str = ""
    """On the fit of the standard formula."""
    models: str = ""
    """On the models."""
    data_quality: str = ""
    """On data quality."""
    limits: str = ""
    """On assumptions and limits, such as the risks that are not quantified."""


class Report(Settings):
    """The report's wording. Changing it recomputes nothing."""

    title: str = Field("Own risk and solvency assessment", min_length=1, max_length=120)
    """The report's title."""
    insurer: str = Field("", max_length=120)
    """The insurer's name, on every printed page. Only runs with the same name are compared between quarters."""
    currency: str = Field("", max_length=20)
    """The currency of the inputs, such as EUR. It is a label: nothing is converted."""
    commentary: Commentary = Commentary()
    signatories: tuple[str, ...] = ("Actuarial function", "Risk management function", "For the board")
    """Who signs; each gets a line for a name, a date and a signature."""
    compare_with: str | None = None
    """The run against which movement is shown; if empty, the latest completed run of the previous quarter."""
