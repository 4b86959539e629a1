"""The run's figures by name, for the insurer's text, its risk limits and the workbook's summary."""

import re
from collections.abc import Iterator

from orsaflow.core.formats import percent, words
from orsaflow.document.rows import Row, records
from orsaflow.report.plain import in_plain_words, rounded
from orsaflow.store.tables import Tables
from orsaflow.study.figures import ALLOCATIONS, CHARGES, FIGURES
from orsaflow.subjects.solvency.sections.capital import limit, ratio


def figures(tables: Tables) -> dict[str, Row]:
    """The rows of `report_figures`, by name. A figure that the run lacks has none."""
    found = [figure for figure in _found(tables) if figure[2] is not None]
    appetite = next((value for name, _, value, _ in found if name == "appetite"), 1.0)
    forms = {"money": rounded, "share": percent, "ratio": lambda value: ratio(value, appetite)}
    return {
        name: {"name": name, "label": label, "value": value, "unit": unit, "main": name in FIGURES}
        | {"shown": (limit if name == "appetite" else forms[unit])(value)}
        for name, label, value, unit in found
    }


def _found(tables: Tables) -> Iterator[tuple[str, str, float, str]]:
    for name, (label, unit, table, column, where) in FIGURES.items():
        if tables.has(table):
            yield name, label, tables.value(f"SELECT {column} FROM {table} WHERE {where}"), unit
    for row in records(tables, "scr", "WHERE view = 'standard' AND source <> 'missing'"):
        if (name := f"charge.{row['module']}") in CHARGES:
            yield name, f"Capital for {in_plain_words(row['label']).lower()}", row["amount"], "money"
    for row in records(tables, "stresses", "WHERE scenario <> 'base'"):
        name = re.sub(r"[^\w.-]+", "_", row["scenario"])
        yield f"stress.{name}", f"Lowest ratio under “{words(row['scenario'])}”", row["lowest_ratio"], "ratio"
    held = {row["kind"]: row["amount"] for row in records(tables, "asset_allocation")}
    if total := sum(held.values()):
        for name, (label, kinds) in ALLOCATIONS.items():
            yield name, f"Share of the assets in {label}", sum(held.get(kind, 0) for kind in kinds) / total, "share"
