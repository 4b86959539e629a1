"""The businesses under each scenario, to and from their table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.engine.context import Context
from orsaflow.subjects.business import Business, Model, Scenario
from orsaflow.subjects.outlook.revaluation import Revaluations, Task, Values, borne, multiples, tasks, value
from orsaflow.subjects.outlook.scenarios import candidates
from orsaflow.subjects.solvency.queries.insurer import write_rows

UNSTRESSED = Task(Scenario(), 1.0, 1)


def write_new_business(ctx: Context, models: Sequence[Model]) -> None:
    """Value a year's new business."""
    _write(ctx, models, [UNSTRESSED])


def write_revaluations(ctx: Context, models: Sequence[Model]) -> None:
    """Value the businesses under each stress."""
    risks = borne(models)
    write_rows(ctx, "borne_risks", ((risk,) for risk in sorted(risks)))
    _write(ctx, models, tasks(_chosen(ctx, risks), risks))


def write_multiples(ctx: Context, models: Sequence[Model]) -> None:
    """Value the businesses under some multiples of each stress."""
    risks = borne(models)
    _write(ctx, models, multiples(_chosen(ctx, risks), risks))


def _chosen(ctx: Context, risks: Collection[str]) -> list[Scenario]:
    return [changed for _, directions in candidates(ctx.study.stresses, risks, listed=False) for changed in directions]


def _write(ctx: Context, models: Sequence[Model], wanted: Sequence[Task]) -> None:
    valued = ctx.map(partial(value, models, Curve.from_frame(ctx.frame("curve"))), wanted)
    store_revaluations(ctx, wanted, valued)


def store_revaluations(ctx: Context, wanted: Sequence[Task], valued: Sequence[Sequence[Business]]) -> None:
    """Write the businesses as each task valued them."""
    rows = ((*task.key, *row) for task, parts in zip(wanted, valued, strict=True) for row in _rows(parts))
    write_rows(ctx, "revaluations", rows)


def _rows(parts: Iterable[Business]) -> Iterator[tuple[Any, ...]]:
    for part in parts:
        for later, planned in enumerate([part, *part.later]):
            key = (part.name, part.treaty, later)
            yield from ((*key, "losses", name, None, [loss]) for name, loss in planned.losses.items())
            yield from ((*key, "volumes", name, None, [size]) for name, size in planned.volumes.items())
            yield from ((*key, "flows", kind, *flow) for kind, flow in planned.flows.items())


def read_revaluations(ctx: Context) -> Revaluations:
    """All that the stages upstream valued."""
    fields: dict[tuple[Any, ...], dict[str, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
    rows = ctx.query("SELECT * REPLACE (coalesce(treaty, '') AS treaty) FROM revaluations")
    for *key, item, name, due, amounts in rows.itertuples(index=False):
        fields[tuple(key)][item][name] = (
            (np.asarray(due), np.asarray(amounts)) if item == "flows" else float(amounts[0])
        )
    values: Values = defaultdict(list)
    for (changes, multiple, year, business, treaty, later), found in sorted(fields.items()):
        parts = values[changes, multiple, year]
        part = Business(business, found["losses"], found["flows"], found["volumes"], treaty=treaty or None)
        parts.append(replace(before := parts.pop(), later=(*before.later, part)) if later else part)
    risks = frozenset(ctx.frame("borne_risks")["risk"]) if ctx.has("borne_risks") else frozenset()
    return Revaluations(risks, dict(values))
