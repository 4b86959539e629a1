"""The table of the reverse stresses."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Mapping
from functools import partial

from orsaflow.engine.context import Context
from orsaflow.subjects.business import Change, Scenario
from orsaflow.subjects.outlook.queries.planning import Row, read_tester
from orsaflow.subjects.outlook.queries.revaluations import read_valuer
from orsaflow.subjects.outlook.reverse import Search, Trial
from orsaflow.subjects.outlook.scenarios import multiplied, single_size
from orsaflow.subjects.outlook.words import describe
from orsaflow.subjects.solvency.queries.insurer import write_rows


def write_trials(ctx: Context) -> None:
    """Search for the size of each stress that takes the ratio to 100%, whatever the appetite, and keep every trial."""
    searches = _searches(ctx)
    tried = ctx.map(_trials_to_the_scr, searches.values())
    rows = ((name, size, *trial) for name, own in zip(searches, tried, strict=True) for size, trial in own.items())
    write_rows(ctx, "reverse_trials", rows)


def write_reverse_stresses(ctx: Context) -> None:
    """Go on from those trials to the risk appetite."""
    targets = {"appetite": ctx.study.appetite.ratio, "scr": 1.0}
    found = ctx.map(partial(_rows, targets), _searches(ctx).items())
    write_rows(ctx, "reverse_stresses", (row for rows in found for row in rows))


def _searches(ctx: Context) -> dict[str, Search]:
    """Each starts from the trials upstream."""
    query = "SELECT scenario, changes FROM scenarios WHERE changes <> '[]' AND kind <> 'decision' ORDER BY rank"
    stresses = ctx.db.execute(query).fetchall()
    if not (ctx.study.stresses.reverse and stresses):
        return {}
    valuer = read_valuer(ctx)
    tester = read_tester(ctx, valuer)
    tried: dict[str, dict[float, Trial]] = defaultdict(dict)
    for name, multiple, *trial in ctx.db.execute("FROM reverse_trials ORDER BY ALL").fetchall():
        tried[name][multiple] = Trial(*trial)
    return {
        name: Search(tester, valuer, ctx.study.plan, _read(changes), tried["base"][1.0], tried[name])
        for name, changes in stresses
    }


def _read(changes: str) -> Scenario:
    return Scenario(tuple(Change(risk, tuple(path), segment) for risk, path, segment in json.loads(changes)))


def _trials_to_the_scr(search: Search) -> dict[float, Trial]:
    search.reverse(1.0)
    return {multiple: trial for multiple, trial in sorted(search.tried.items()) if multiple != 1}


def _rows(targets: Mapping[str, float], named: tuple[str, Search]) -> list[Row]:
    name, search = named
    rows = []
    for target, ratio in targets.items():
        found = search.reverse(ratio)
        scaled = multiplied(search.scenario, found.multiple)
        size = (found.multiple, single_size(scaled)) if found.outcome == "reached" else (None, None)
        description = describe(scaled)
        rows.append((name, target, ratio, found.outcome, *size, description, found.ratio, description.to_json()))
    return rows
