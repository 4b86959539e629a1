"""A run's headline figures."""

from dataclasses import dataclass, field
from typing import Any

from orsaflow.core.formats import money, percent
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, open_tables


@dataclass
class Headline:
    """The figures as stored, and as a table of text with a column for each view and the caveats that it marks."""

    figures: list[dict[str, Any]] = field(default_factory=list)
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)


def headline(store: Store, run: RunRecord) -> Headline:
    """It is empty for a run that did not get as far as an SCR."""
    columns = ("label", "view", "value", "unit", "caveat")
    with open_tables(store, run, "headline") as tables:
        if not tables.has("headline"):
            return Headline()
        stored = tables.db.execute(f"SELECT {', '.join(columns)} FROM headline ORDER BY rank").fetchall()
    views = list(dict.fromkeys(view for _, view, *_ in stored if view)) or ["standard"]
    caveats = {text: f"({number})" for number, text in enumerate(dict.fromkeys(r[4] for r in stored if r[4]), 1)}
    rows: dict[str, list[str]] = {}
    for label, view, value, unit, caveat in stored:
        row = rows.setdefault(label, [label, *[""] * len(views), ""])
        row[1 + (views.index(view) if view else 0)] = percent(value, 0) if unit == "ratio" else money(value)
        if caveat and caveats[caveat] not in row[-1]:
            row[-1] += caveats[caveat]
    return Headline(
        [dict(zip(columns, row, strict=True)) for row in stored],
        ["", *views, ""],
        list(rows.values()),
        [f"{mark} {text}" for text, mark in caveats.items()],
    )
