"""The tables that set the study's alternatives beside its plan."""

from __future__ import annotations

from functools import partial

from orsaflow.engine.context import Context
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.modules import MODULES
from orsaflow.subjects.outlook.alternatives import Comparison, Lowest
from orsaflow.subjects.outlook.queries.planning import Row, projection_rows, read_tester
from orsaflow.subjects.outlook.queries.reach import note_reach
from orsaflow.subjects.outlook.queries.revaluations import read_valuer
from orsaflow.subjects.outlook.reach import SegmentTerms, Unreached, segment_terms
from orsaflow.subjects.outlook.scenarios import scenario
from orsaflow.subjects.outlook.settings import Stresses
from orsaflow.subjects.outlook.words import describe
from orsaflow.subjects.solvency.queries.insurer import write_rows

_TABLES = ("alternatives", "alternative_projection", "alternative_modules")
_LOWEST = (
    "SELECT scenario, min(ratio), first(year ORDER BY ratio, year) FROM projection WHERE ratio NOT NULL GROUP BY 1"
)


def write_alternatives(ctx: Context) -> None:
    """Project the plan under each alternative, and find its worst stress."""
    chosen = {name: scenario(changes) for name, changes in ctx.study.alternatives.items()}
    valuer = read_valuer(ctx)
    tester = read_tester(ctx, valuer)
    segments = list(segment_terms(valuer.models))
    known = {name: Lowest(ratio, year) for name, ratio, year in ctx.db.execute(_LOWEST).fetchall()}
    stresses = Stresses(defaults=ctx.study.stresses.defaults, scenarios=ctx.study.stresses.scenarios)
    comparison = Comparison(tester, ctx.study.plan, stresses, known)

    found = ctx.map(partial(_rows, comparison, segments), [("base", Scenario()), *chosen.items()])
    for table in _TABLES:
        write_rows(ctx, table, (row for rows in found for row in rows[table]))
    for name, changed in chosen.items():
        note_reach(ctx, f"the alternative {name}", changed, tester, segments)


def _rows(comparison: Comparison, segments: list[SegmentTerms], named: tuple[str, Scenario]) -> dict[str, list[Row]]:
    """One alternative's rows, by table."""
    name, changed = named
    years, worst_stress, stressed = comparison.outcome(name, changed)
    today = years[0].solvency
    last = years[-1].solvency
    at_once = today.basic_own_funds - comparison.tester.insurer.today.basic_own_funds
    profit = at_once + sum(year.profit for year in years)
    positions = (today.own_funds, today.scr, today.ratio, *_cells(Lowest.of(years)), last.scr, last.ratio)
    description = describe(changed)
    summary = (name, description, profit, *positions, worst_stress, *_cells(stressed))
    return {
        "alternatives": [(*summary, *Unreached.by(changed, segments), description.to_json())],
        "alternative_projection": projection_rows(name, years),
        "alternative_modules": [(name, module, today.modules[module]) for module in MODULES],
    }


def _cells(lowest: Lowest) -> tuple[float | None, int | None]:
    return (None, None) if lowest.year is None else (lowest.ratio, lowest.year)
