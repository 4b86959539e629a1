"""What the sections on capital share: the views' names, the SCR as a dictionary, and ratios against their limits."""

from itertools import pairwise

from orsaflow.core.formats import MINUS, is_empty, percent, short_percent, words
from orsaflow.core.language import translatable
from orsaflow.document.blocks import Remark, Tone, has_rows
from orsaflow.document.rows import Row, records
from orsaflow.store.tables import Tables

VIEWS = {
    "standard": translatable("Standard formula"),
    "usp": translatable("Own shocks"),
    "own": translatable("Own view"),
}


def scr_by_view(tables: Tables) -> dict[str, dict[str, float]]:
    """The amount of each module in each view."""
    found: dict[str, dict[str, float]] = {}
    for row in records(tables, "scr"):
        found.setdefault(row["view"], {})[row["module"]] = row["amount"]
    return found


def distinct_views(scr: dict[str, dict[str, float]]) -> list[str]:
    """The standard view, and each other that differs from the one before it."""
    return ["standard", *(view for last, view in pairwise(VIEWS) if scr[view] != scr[last])]


def is_funded(tables: Tables) -> bool:
    """Whether the run has own funds and a ratio."""
    return has_rows(tables, "position") and tables.value("SELECT count(ratio) = count(*) FROM position")


def incomplete(tables: Tables) -> Remark | None:
    """The annex's remark beside an SCR that lacks a module."""
    lacks = tables.value("SELECT lacks FROM scr WHERE view = 'standard' AND module = 'scr'")
    ratios = ", and the ratios may be overstated" if is_funded(tables) else ""
    return Remark(f"The SCR is incomplete{ratios}: it lacks {lacks}.") if lacks else None


def ratio(value: float | None, appetite: float = 1.0) -> str:
    """A solvency ratio in whole percent, or with the decimals that show it to be just under a limit."""
    return percent(value, ratio_decimals(value, appetite))


def ratio_decimals(value: float | None, appetite: float) -> int:
    """How many decimals `ratio` prints."""
    digits = 0
    if value is not None and not is_empty(value):
        missed = [limit for limit in (1.0, appetite) if value < limit - 1e-6]
        while digits < 4 and any(round(100 * value, digits) >= round(100 * limit, 6) for limit in missed):
            digits += 1
    return digits


def limit(value: float) -> str:
    """A limit that the board set, without needless decimals."""
    return short_percent(value)


def tone(value: float | None, appetite: float) -> Tone:
    """Good within the risk appetite, a warning below it, bad below 100%."""
    if value is None:
        return ""
    return "good" if value >= appetite else "warning" if value >= 1 else "bad"


def breach(value: float | None, appetite: float) -> Tone:
    """The same, for a table's row: only a breach is coloured."""
    return "" if tone(value, appetite) == "good" else tone(value, appetite)


def stress_name(row: Row) -> str:
    """A stress's name as a label."""
    return "No stress" if row["scenario"] == "base" else words(row["scenario"])


def stress_changes(row: Row) -> str:
    """What a stress changes, with the report's minus sign."""
    return row["description"].replace(" -", f" {MINUS}")
