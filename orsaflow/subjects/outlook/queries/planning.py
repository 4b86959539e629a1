"""The tables of solvency over the plan."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from orsaflow.core.rules import rule_sets
from orsaflow.engine.context import Context
from orsaflow.subjects.business import in_line
from orsaflow.subjects.modules import MAIN_MODULES, parts
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.outlook.projection import PlanYear, project
from orsaflow.subjects.outlook.queries.plan_results import write_plan_results
from orsaflow.subjects.outlook.queries.revaluations import UNSTRESSED, read_revaluations
from orsaflow.subjects.outlook.revaluation import Revaluations
from orsaflow.subjects.outlook.stress import StressTester
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.queries.insurer import INSURER_SETTINGS, read_insurer, write_rows
from orsaflow.subjects.solvency.queries.position import ratio_caveat
from orsaflow.subjects.solvency.settings import Treaty

Row = tuple[Any, ...]
TESTER_SETTINGS = (*INSURER_SETTINGS, "stresses.reinsurance_margin", "stresses.reinsurer_step")


def _planning(ctx: Context) -> tuple[Insurer, Revaluations]:
    """The insurer with its new business, and what else was valued upstream."""
    revaluations = read_revaluations(ctx)
    cohort = revaluations.values.get(UNSTRESSED.key)
    return replace(read_insurer(ctx), new_business=[cohort] if cohort else ()), revaluations


def read_tester(ctx: Context) -> StressTester:
    """For a stage that declares TESTER_SETTINGS, and comes after `new_business`, `revaluations` and the insurer's."""
    margin, step = ctx.study.stresses.reinsurance_margin, ctx.study.stresses.reinsurer_step
    return StressTester(*_planning(ctx), Treaty(kind="quota_share", share=0, margin=margin, credit_step=step))


def write_projection(ctx: Context) -> None:
    """Project own funds, the SCR and the MCR over the plan."""
    plan, (insurer, _) = ctx.study.plan, _planning(ctx)
    course = Course(insurer)
    years = list(project(course, plan))
    write_rows(ctx, "projection", projection_rows("base", years))
    modules = ("scr", "bscr", *MAIN_MODULES, *parts("market"))
    shown = [name for name in modules if any(year.solvency.modules[name] for year in years)]
    write_rows(ctx, "projection_modules", ((y.year, name, y.solvency.modules[name]) for y in years for name in shown))
    write_rows(ctx, "projection_cash", ((y.year, *item) for y in years[1:] for item in y.cash.items() if item[1]))
    write_plan_results(ctx, years)
    rows = []
    for year in years:
        for rules in rule_sets().values():
            applied = rules.name == year.solvency.rules.name
            then = year.solvency if applied else course.solvency(year.solvency.state, rules)
            figures = (then.liabilities.risk_margin, then.own_funds, then.scr, then.mcr, then.ratio)
            rows.append((year.year, rules.name, applied, *figures))
    write_rows(ctx, "rule_change", rows)
    if worst := min(
        (y for y in years if y.solvency.ratio is not None), key=lambda y: y.solvency.ratio or 0.0, default=None
    ):
        line = (300, f"Lowest SCR ratio over the plan (year {worst.year})", "standard", worst.solvency.ratio, "ratio")
        write_rows(ctx, "headline", [(*line, ratio_caveat(ctx))])

    written = {business.name for business in insurer.obligations.cohort(1)}
    closed = [
        part.name for part in in_line(insurer.gross, "long_term") if not part.kind.incurred and part.name not in written
    ]
    if closed and any(plan.new_business):
        ctx.note("fallback", f"The plan has no new business for {' or '.join(closed)}, as none began in the last year.")
    for part in (part for part in in_line(insurer.gross, "nslt") if len(part.later) <= plan.years):
        planned = len(part.later) - 1
        ctx.note("fallback", f"{part.name.upper()} is planned for {planned} years, and then stays as it is.")


def projection_rows(scenario: str, years: Iterable[PlanYear]) -> list[Row]:
    """Rows of the table `projection`."""
    rows = []
    for year, day, then, profit, dividend, *_ in years:
        owed = then.liabilities
        sheet = (then.assets, owed.best_estimate - owed.recoverables, owed.risk_margin, then.basic_own_funds)
        cover = (then.own_funds, then.scr, then.mcr, then.ratio, then.mcr_ratio)
        rows.append((scenario, year, day, then.rules.name, *sheet, profit, dividend, *cover))
    return rows
