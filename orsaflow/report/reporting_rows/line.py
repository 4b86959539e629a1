"""A row of a template, and what its source says about it."""

from typing import Any, NamedTuple

CENT = 0.005
"""An amount under this is rounding."""


class Assumed(str):
    """As a source: the study does not settle the cell, so the insurer should check it."""


class Lacking(str):
    """As a source: the cell is unknown or incomplete, so it is kept out of the filing."""


COMPUTED, SUPPLIED = "Computed", "Supplied by the study"
SOURCES = {
    "computed": COMPUTED,
    "supplied": SUPPLIED,
    "missing": Lacking("Missing: the totals count it as zero"),
    "none": "No such exposure",
}


class Line(NamedTuple):
    """One value, for one or more `columns`, as in `C0060, C0080`. A `yearly` one is not in the quarter's template.

    The value is an amount, a text, a pair of a number and its kind, or None where it is unknown.
    """

    row: str
    columns: str
    item: str
    value: Any
    source: str = COMPUTED
    yearly: bool = False


def on_the_scr(lacks: str | None) -> str:
    """The source of a figure that rests on the SCR, given what that lacks."""
    return Lacking(f"Incomplete: the SCR lacks {lacks}") if lacks else COMPUTED
