"""The run's figures by name, for the insurer's text, its risk limits and the workbook's summary."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from orsaflow.core.formats import percent, rounded
from orsaflow.core.language import ENGLISH, speaking, translated
from orsaflow.core.messages import say
from orsaflow.document.rows import Row, records
from orsaflow.report.risk_names import risk_name
from orsaflow.report.sections.stress_words import stress_label
from orsaflow.store.tables import Tables
from orsaflow.study.figures import ALLOCATIONS, CHARGES, FIGURES
from orsaflow.subjects.solvency.sections.capital import limit, ratio


class _Found(NamedTuple):
    name: str
    label: str
    value: float | None
    unit: str


def figures(tables: Tables) -> dict[str, Row]:
    """The rows of `report_figures`, by name. A figure that the run lacks has none.

    The `label` is English, as the workbook is, and `shown` is in the current language.
    """
    with speaking(ENGLISH):
        found = {figure.name: figure._asdict() for figure in _found(tables) if figure.value is not None}
    appetite = found["appetite"]["value"] if "appetite" in found else 1.0
    forms = {"money": rounded, "share": percent, "ratio": lambda value: ratio(value, appetite)}
    return {
        name: row
        | {"main": name in FIGURES, "shown": (limit if name == "appetite" else forms[row["unit"]])(row["value"])}
        for name, row in found.items()
    }


def figure_labels(tables: Tables) -> dict[str, str]:
    """The same figures' labels in the current language."""
    return {figure.name: figure.label for figure in _found(tables) if figure.value is not None}


def _found(tables: Tables) -> Iterator[_Found]:
    for name, (label, unit, table, column, where) in FIGURES.items():
        if tables.has(table):
            yield _Found(name, translated(label), tables.value(f"SELECT {column} FROM {table} WHERE {where}"), unit)
    for row in records(tables, "scr", "WHERE view = 'standard' AND source <> 'missing'"):
        if (name := f"charge.{row['module']}") in CHARGES:
            yield _Found(name, say("Capital charge: {risk}", risk=risk_name(row["module"])), row["amount"], "money")
    for row in records(tables, "stresses", "WHERE scenario <> 'base'"):
        name = re.sub(r"[^\w.-]+", "_", row["scenario"])
        label = say("Lowest ratio under “{stress}”", stress=stress_label(row["scenario"]))
        yield _Found(f"stress.{name}", label, row["lowest_ratio"], "ratio")
    held = {row["kind"]: row["amount"] for row in records(tables, "asset_allocation")}
    if total := sum(held.values()):
        for name, (kind, kinds) in ALLOCATIONS.items():
            share = sum(held.get(each, 0) for each in kinds) / total
            yield _Found(name, say("Share of all assets: {kind}", kind=translated(kind)), share, "share")
