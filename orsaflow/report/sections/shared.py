"""What several of the board's chapters need."""

from orsaflow.core.formats import percent
from orsaflow.core.messages import say
from orsaflow.report.units import Unit
from orsaflow.store.tables import Tables


def unit_of(tables: Tables) -> Unit:
    """The one unit of the board's tables."""
    return Unit.of(tables.value("SELECT max(amount) FROM scr") if tables.has("scr") else None)


def appetite_of(tables: Tables) -> float:
    """The lowest ratio that the board accepts."""
    return tables.value("SELECT appetite FROM position")


def percent_range(low: float, high: float, decimals: int = 1) -> str:
    """13% to 24%, or one percentage where both print alike."""
    ends = percent(low, decimals), percent(high, decimals)
    return ends[0] if ends[0] == ends[1] else say("{low} to {high}", low=ends[0], high=ends[1])
