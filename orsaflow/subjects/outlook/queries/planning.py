"""The tables of solvency over the plan."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from orsaflow.core.messages import BoardNote, Note
from orsaflow.core.rules import rule_sets
from orsaflow.engine.context import Context
from orsaflow.subjects.modules import MAIN_MODULES, parts
from orsaflow.subjects.nslt import NsltLine
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.outlook.projection import PlanYear, project, with_planned_profits
from orsaflow.subjects.outlook.queries.plan_results import write_plan_results
from orsaflow.subjects.outlook.queries.revaluations import read_revaluations
from orsaflow.subjects.outlook.queries.tax import tax_rows, write_tax_notes
from orsaflow.subjects.outlook.revaluation import sales_of
from orsaflow.subjects.outlook.stress import StressTester
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.position import Cover
from orsaflow.subjects.solvency.queries.insurer import INSURER_SETTINGS, read_funded_insurer, write_rows
from orsaflow.subjects.solvency.queries.position import ratio_caveat
from orsaflow.subjects.solvency.queries.run_offs import UNSTRESSED
from orsaflow.subjects.solvency.settings import Treaty
from orsaflow.subjects.solvency.valuer import Valuer

Row = tuple[Any, ...]
_NOTABLE_GROWTH = 0.05
TESTER_SETTINGS = (
    *INSURER_SETTINGS,
    "stresses.reinsurance_margin",
    "stresses.reinsurance_floor",
    "stresses.reinsurer_step",
)


def read_tester(ctx: Context, valuer: Valuer | None = None) -> StressTester:
    """For a stage that declares TESTER_SETTINGS, and comes after `new_business`, `revaluations` and the insurer's.

    With a `valuer` it can also apply scenarios that those stages did not value.
    """
    settings = ctx.study.stresses
    terms = Treaty(kind="quota_share", share=0, margin=settings.reinsurance_margin, credit_step=settings.reinsurer_step)
    revaluations = read_revaluations(ctx)
    insurer = read_funded_insurer(ctx, revaluations.values.get(UNSTRESSED, []))
    return StressTester(insurer, revaluations, Cover(terms, settings.reinsurance_floor), valuer)


def write_projection(ctx: Context) -> None:
    """Project own funds, the SCR and the MCR over the plan."""
    plan = ctx.study.plan
    insurer = read_funded_insurer(ctx)
    course = with_planned_profits(Course(insurer), plan)
    years = list(project(course, plan))
    write_rows(ctx, "projection", projection_rows("base", years))
    write_rows(ctx, "projection_tax", tax_rows("base", years))
    write_tax_notes(ctx, course, years)
    modules = ("scr", "bscr", *MAIN_MODULES, *parts("market"))
    shown = [name for name in modules if any(year.solvency.modules[name] for year in years)]
    write_rows(ctx, "projection_modules", ((y.year, name, y.solvency.modules[name]) for y in years for name in shown))
    write_rows(ctx, "projection_cash", ((y.year, *item) for y in years[1:] for item in y.cash.items() if item[1]))
    write_plan_results(ctx, insurer, years)
    rows = []
    for year in years:
        for rules in (insurer.rules(year.year, name) for name in rule_sets()):
            applied = rules.name == year.solvency.rules.name
            then = year.solvency if applied else course.under_rules(year.solvency, rules)
            figures = (then.liabilities.risk_margin, then.own_funds, then.scr, then.mcr, then.ratio)
            rows.append((year.year, rules.name, applied, *figures))
    write_rows(ctx, "rule_change", rows)
    if worst := min(
        (y for y in years if y.solvency.ratio is not None), key=lambda y: y.solvency.ratio or 0.0, default=None
    ):
        line = (300, f"Lowest SCR ratio over the plan (year {worst.year})", "standard", worst.solvency.ratio, "ratio")
        write_rows(ctx, "headline", [(*line, ratio_caveat(ctx))])

    _note_gaps(ctx, insurer)


def _note_gaps(ctx: Context, insurer: Insurer) -> None:
    """Say where the plan has nothing to go on."""
    plan = ctx.study.plan
    sales = sales_of(plan.years, plan.new_business)
    written = {part.name for part in insurer.planned if part.cohort.written}
    closed = [
        part.name
        for part in insurer.gross
        if part.kind.line == "long_term" and not part.kind.incurred and part.name not in written
        if any(sales.multiple(part.name, year) for year in range(1, plan.years + 1))
    ]
    if closed:
        ctx.note(
            "fallback",
            Note(
                "plan.no_new_business",
                "The plan has no new business for {businesses:or}, as none began in the last year.",
                businesses=closed,
            ),
        )
    if ctx.has("pmi_outlook") and (planned := ctx.value("SELECT max(year) FROM pmi_outlook")) <= plan.years:
        ctx.note(
            "fallback",
            Note(
                "plan.pmi_repeated",
                "PMI is planned for {years} years, and the last is then repeated.",
                years=planned,
            ),
        )
    _note_nslt_growth(ctx, insurer)


def _note_nslt_growth(ctx: Context, insurer: Insurer) -> None:
    """The contracts' premium volume is their premiums in force, which leaves out the sales of the coming year."""
    contracts = [part for part in (*insurer.in_force, *insurer.planned) if not part.treaty and part.kind.line != "nslt"]
    today, in_a_year = (
        sum(part.volumes.nslt_premium[year] for part in contracts if part.cohort.bound <= year) for year in (0, 1)
    )
    if in_a_year > (1 + _NOTABLE_GROWTH) * today > 0:
        rules = insurer.rules(0).health_nslt
        cost = rules.multiple * rules.segments[NsltLine.INCOME].premium * (in_a_year - today) / 2
        ctx.note(
            "warning",
            BoardNote(
                "plan.nslt_growth",
                "The capital for short-term disability cover rests on today's premiums, which the plan grows by "
                "{growth:percent.0} in a year, and so may be too low.",
                "The plan grows the premiums of the NSLT contracts by {growth:percent.0} in a year, and their premium "
                "risk is on those in force today. That charge may be up to {cost:amount} too low. Add it under "
                "adjustments.",
                growth=in_a_year / today - 1,
                cost=cost,
            ),
            cost=cost,
        )


def projection_rows(scenario: str, years: Iterable[PlanYear]) -> list[Row]:
    """Rows of the table `projection`."""
    rows = []
    for year, day, then, profit, dividend, *_ in years:
        owed = then.liabilities
        sheet = (then.assets, owed.best_estimate - owed.recoverables, owed.risk_margin, then.basic_own_funds)
        cover = (then.own_funds, then.scr, then.mcr, then.ratio, then.mcr_ratio)
        rows.append((scenario, year, day, then.rules.name, *sheet, profit, dividend, *cover))
    return rows
