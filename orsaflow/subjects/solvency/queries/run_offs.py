"""The businesses at every later year-end, to and from their table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.engine.context import Context
from orsaflow.store import dictionary
from orsaflow.subjects.cash_flows import CashFlowKind, Payments
from orsaflow.subjects.run_off import Cohort, RunOff, Volumes, by_year_end

UNSTRESSED = "[]"
"""The name of the scenario that changes nothing."""


class _Item(StrEnum):
    """What a row of the table holds."""

    FLOW = "flow"
    LOSS = "loss"
    VOLUME = "volume"
    SOLD = "sold"


def write_run_offs(ctx: Context, by_scenario: Mapping[str, Sequence[RunOff]]) -> None:
    """Store the businesses under each of some scenarios."""
    rows = [
        (scenario, part.name, part.treaty, *part.cohort, shift, *row)
        for scenario, parts in by_scenario.items()
        for part in parts
        for shift, valued in {0.0: part, **part.on_other_rates}.items()
        for row in _rows(valued)
    ]
    ctx.write("run_offs", pd.DataFrame(rows, columns=list(dictionary.tables()["run_offs"].columns)))


def _rows(part: RunOff) -> Iterator[tuple[Any, ...]]:
    yield _Item.SOLD.value, "premiums", None, [part.premiums_sold]
    for kind, (times, amounts) in part.flows.items():
        yield _Item.FLOW.value, kind.value, times, amounts
    for shock, loss in part.losses.items():
        yield _Item.LOSS.value, shock, None, loss[: np.flatnonzero(loss).max(initial=0) + 1]
    for measure, size in part.volumes._asdict().items():
        if size.any():
            yield _Item.VOLUME.value, measure, None, np.trim_zeros(size, "b")


def read_run_offs(ctx: Context) -> dict[str, list[RunOff]]:
    """All that the stages upstream stored, by scenario."""
    if not ctx.has("run_offs"):
        return {}
    stored: dict[tuple[Any, ...], dict[float, list[Any]]] = defaultdict(lambda: defaultdict(list))
    query = "SELECT * REPLACE (coalesce(treaty, '') AS treaty) FROM run_offs"
    for *key, shift, item, name, times, amounts in ctx.query(query).itertuples(index=False):
        stored[tuple(key)][shift].append((item, name, times, np.asarray(amounts)))

    by_scenario: dict[str, list[RunOff]] = defaultdict(list)
    for (scenario, business, treaty, written, bound), by_shift in sorted(stored.items()):
        part = RunOff(business, treaty=treaty or None, cohort=Cohort(written, bound))
        on_rates = {shift: _filled(part, rows) for shift, rows in by_shift.items()}
        by_scenario[scenario].append(replace(on_rates.pop(0.0), on_other_rates=on_rates))
    return dict(by_scenario)


def _filled(part: RunOff, rows: Sequence[Any]) -> RunOff:
    def of(wanted: _Item) -> list[Any]:
        return [row for item, *row in rows if item == wanted]

    return replace(
        part,
        flows={CashFlowKind(kind): Payments(np.asarray(times), amounts) for kind, times, amounts in of(_Item.FLOW)},
        losses={shock: by_year_end(amounts) for shock, _, amounts in of(_Item.LOSS)},
        volumes=Volumes(**{measure: by_year_end(amounts) for measure, _, amounts in of(_Item.VOLUME)}),
        premiums_sold=sum(float(amounts[0]) for *_, amounts in of(_Item.SOLD)),
    )
