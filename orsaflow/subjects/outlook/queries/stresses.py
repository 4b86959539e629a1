"""The tables of solvency under stress, before and after management acts."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from functools import partial

from orsaflow.core.messages import Note
from orsaflow.engine.context import Context
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.modules import MODULES
from orsaflow.subjects.outlook.actions import is_triggered, stated_decisions
from orsaflow.subjects.outlook.liquidity import cash_years
from orsaflow.subjects.outlook.queries.liquidity import write_shortfalls
from orsaflow.subjects.outlook.queries.planning import Row, projection_rows, read_tester
from orsaflow.subjects.outlook.queries.reach import note_reach
from orsaflow.subjects.outlook.queries.revaluations import read_valuer
from orsaflow.subjects.outlook.queries.tax import tax_rows
from orsaflow.subjects.outlook.reach import segment_terms
from orsaflow.subjects.outlook.reverse import Trial
from orsaflow.subjects.outlook.scenarios import candidates, kind_of, scenario
from orsaflow.subjects.outlook.settings import Action, Liquidity, Plan
from orsaflow.subjects.outlook.stress import StressTester
from orsaflow.subjects.outlook.words import describe
from orsaflow.subjects.solvency.queries.insurer import write_rows
from orsaflow.subjects.solvency.queries.position import ratio_caveat

_PLAN_TABLES = ("scenarios", "projection", "projection_tax", "stress_modules", "reverse_trials")
_MANAGED_TABLES = ("managed_projection", "actions_taken")
_SUMMARY = """
    SELECT scenario, arg_min(own_funds, year) AS own_funds, arg_min(scr, year) AS scr,
        arg_min_null(ratio, year) AS ratio, min(ratio) AS lowest_ratio,
        first(year ORDER BY ratio, year) FILTER (ratio NOT NULL) AS lowest_year,
        CASE WHEN bool_or(mcr_ratio < 1) THEN 'below_mcr' WHEN bool_or(own_funds < scr) THEN 'below_scr'
            WHEN bool_or(own_funds < {appetite!r} * scr) THEN 'below_appetite' ELSE 'within_appetite' END AS status
    FROM {table} GROUP BY scenario"""


def write_stressed_plans(ctx: Context) -> None:
    """Project the plan under each stress, without and with the management actions."""
    settings = ctx.study.stresses
    actions = ctx.study.actions
    valuer = read_valuer(ctx)
    tester = read_tester(ctx, valuer)
    listed = tester.insurer.portfolio is not None
    chosen = [("base", [Scenario()]), *candidates(settings, tester.risks, listed)]
    tables: dict[str, list[Row]] = {name: [] for name in (*_PLAN_TABLES, *(_MANAGED_TABLES if actions else ()))}
    for rows in ctx.map(partial(_project, tester, ctx.study.plan, actions, ctx.study.liquidity), enumerate(chosen)):
        for name, found in rows.items():
            tables.setdefault(name, []).extend(found)
    for name, found in tables.items():
        write_rows(ctx, name, found)
    write_shortfalls(ctx)

    segments = list(segment_terms(valuer.models))
    for name, stress in settings.scenarios.items():
        note_reach(ctx, f"the stress {name}", scenario(stress), tester, segments)
    for name, action in actions.items():
        note_reach(ctx, f"the action {name}", stated_decisions(action), tester, segments)
    moves_rates = any("rates" in changed.risks for _, directions in chosen for changed in directions)
    if moves_rates and not listed and ctx.study.position.asset_duration is None:
        ctx.note(
            "fallback",
            Note(
                "stresses.no_asset_duration",
                "A stress on rates leaves assets unchanged, as position.asset_duration is not given.",
            ),
        )
    for name in (name for name, action in actions.items() if action.sell_equities and "equity" not in tester.risks):
        ctx.note(
            "warning",
            Note(
                "actions.no_equities",
                "The action {action} sells no equities, as none is listed. List them in inputs.assets.",
                action=name,
            ),
        )


def _project(
    tester: StressTester,
    plan: Plan,
    actions: Mapping[str, Action],
    liquidity: Liquidity,
    entry: tuple[int, tuple[str, Sequence[Scenario]]],
) -> dict[str, list[Row]]:
    """One stress's rows, by table."""
    rank, (name, directions) = entry
    changed = tester.worse(directions, plan)
    years, rows = tester.project(changed, plan), dict[str, list[Row]]()
    kind = "base" if name == "base" else kind_of(changed)
    description = describe(changed)
    rows["scenarios"] = [(name, rank, kind, description, json.dumps(changed.changes), description.to_json())]
    rows["projection"] = projection_rows(name, years) if rank else []
    rows["projection_tax"] = list(tax_rows(name, years)) if rank else []
    rows["stress_modules"] = [(name, module, years[0].solvency.modules[module]) for module in MODULES]
    rows["reverse_trials"] = [(name, 1.0, *Trial.of(years))]
    rows["liquidity"] = list(cash_years(name, years, liquidity))
    if actions:
        if any(is_triggered(action, year.solvency) for action in actions.values() for year in years):
            years = tester.project(changed, plan, actions)
        rows["managed_projection"] = projection_rows(name, years)
        rows["actions_taken"] = [
            (name, taken.name, year.year, taken.description, taken.before, taken.after, taken.description.to_json())
            for year in years
            for taken in year.actions
        ]
    return rows


def write_stresses(ctx: Context) -> None:
    """Set each stress against the limits."""
    appetite = ctx.study.appetite.ratio
    ctx.write(
        "stresses",
        f"""SELECT * EXCLUDE (rank, changes), ratio - first(ratio) OVER (ORDER BY rank) AS change
        FROM scenarios JOIN ({_SUMMARY.format(table="projection", appetite=appetite)}) USING (scenario)
        ORDER BY rank""",
    )
    lines = _lowest(ctx, "stresses", 310, "Lowest SCR ratio under stress")
    if ctx.has("managed_projection"):
        ctx.write(
            "managed_stresses",
            f"""SELECT scenario, actions, ratio, lowest_ratio, lowest_year, status
            FROM scenarios JOIN ({_SUMMARY.format(table="managed_projection", appetite=appetite)}) USING (scenario)
            LEFT JOIN (SELECT scenario, string_agg(action, ', ' ORDER BY year, action) AS actions
                FROM (SELECT scenario, action, min(year) AS year FROM actions_taken GROUP BY ALL) GROUP BY ALL
            ) USING (scenario) ORDER BY rank""",
        )
        lines += _lowest(ctx, "managed_stresses", 311, "The same after management actions")
    write_rows(ctx, "headline", lines)


def _lowest(ctx: Context, table: str, rank: int, label: str) -> list[Row]:
    worst = ctx.query(
        f"""SELECT scenario, lowest_ratio FROM output.{table} WHERE lowest_ratio NOT NULL
        AND scenario IN (SELECT scenario FROM scenarios WHERE kind = 'stress')
        ORDER BY lowest_ratio, scenario LIMIT 1"""
    )
    return [
        (rank, f"{label} ({name})", "standard", ratio, "ratio", ratio_caveat(ctx)) for name, ratio in worst.to_numpy()
    ]
