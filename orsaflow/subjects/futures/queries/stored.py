"""The futures and their outcomes, to and from their tables. A row has one figure for each future."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import StrEnum

import numpy as np

from orsaflow.engine.context import Context
from orsaflow.store.tables import Tables
from orsaflow.subjects.futures.outcomes import Outcomes
from orsaflow.subjects.futures.paths import Changes, Driver, Paths
from orsaflow.subjects.solvency.queries.insurer import write_rows


class Method(StrEnum):
    """How some outcomes were found."""

    PLAN = "plan"
    IN_FULL = "in_full"
    PROXY = "proxy"


def write_paths(ctx: Context, paths: Paths) -> None:
    """Store the futures."""
    rows = (
        (*driver, year, changes.expected[:, year], changes.experienced[:, year - 1] if year else None)
        for driver, changes in paths.changes.items()
        for year in range(paths.years + 1)
    )
    write_rows(ctx, "future_paths", rows)


def read_paths(ctx: Context) -> Paths:
    """Those upstream."""
    changes = {}
    table = ctx.query(
        "SELECT * REPLACE (coalesce(segment, '') AS segment) FROM future_paths ORDER BY risk, segment, year"
    )
    for (risk, segment), rows in table.groupby(["risk", "segment"]):
        expected = np.column_stack(rows["expected"].tolist())
        experienced = np.column_stack(rows["experienced"].tolist()[1:])
        changes[Driver(risk, segment or None)] = Changes(expected, experienced)
    count, years = experienced.shape
    return Paths(count, years, changes)


def write_outcomes(ctx: Context, by_method: Mapping[Method, Sequence[tuple[Outcomes, Outcomes]]]) -> None:
    """Store some chunks of futures, each without management's actions and with them."""
    rows = (
        (method.value, managed, figure, year, amounts)
        for method, chunks in by_method.items()
        for managed in (False, True)
        for figure, by_future in Outcomes.joined([chunk[managed] for chunk in chunks])._asdict().items()
        for year, amounts in enumerate(by_future.T)
    )
    write_rows(ctx, "future_outcomes", rows)


def read_outcomes(tables: Tables, method: Method, managed: bool = False) -> Outcomes | None:
    """Those upstream, if that method was used."""
    rows = tables.query("FROM future_outcomes WHERE method = ? AND managed = ? ORDER BY year", [method.value, managed])
    if rows.empty:
        return None
    return Outcomes(**{str(name): np.column_stack(own["amounts"].tolist()) for name, own in rows.groupby("figure")})
