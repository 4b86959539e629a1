"""A row of a template."""

from typing import Any, NamedTuple

COMPUTED, SUPPLIED = "Computed", "Supplied by the study"
SOURCES = {
    "computed": COMPUTED,
    "supplied": SUPPLIED,
    "missing": "Missing: the totals count it as zero",
    "none": "No such exposure",
}


class Line(NamedTuple):
    """Its value is an amount, or a pair of a value and its kind, or None where it is unknown."""

    row: str
    columns: str
    item: str
    value: Any
    source: str = COMPUTED
