"""Solvency over the plan and under stress."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from orsaflow.actuarial.medical.standard_formula import Book
from orsaflow.actuarial.solvency.modules import MAIN_MODULES
from orsaflow.actuarial.solvency.projection import PlanYear, project, under_rules
from orsaflow.actuarial.solvency.revaluation import DisabilityModel, MedicalModel
from orsaflow.actuarial.solvency.stress import (
    DEFAULT_SIZES,
    Model,
    StressTester,
    changes,
    describe,
    multiplied,
    scalable,
)
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.rules import rule_sets
from orsaflow.study.model import Study
from orsaflow.study.solvency import Plan, Stress
from orsaflow.tasks.book import BOOK_SETTINGS, grouped_book
from orsaflow.tasks.position import INSURER_SETTINGS, ratio_caveat, read_insurer
from orsaflow.tasks.solvency import write_rows

Row = tuple[Any, ...]
_SETTINGS = tuple(dict.fromkeys([*INSURER_SETTINGS, *BOOK_SETTINGS]))


def _needs_assets(study: Study) -> str | None:
    return "position.assets" if study.position.assets is None else None


def _tester(ctx: Context, reinsurance_margin: float = 0.0) -> StressTester:
    insurer = read_insurer(ctx)
    models: list[Model] = []
    if ctx.has("model_points"):
        models.append(DisabilityModel(grouped_book(ctx), {part.name: part.volumes for part in insurer.in_force}))
    if ctx.has("medical_book"):
        models.append(MedicalModel(Book.stored(ctx.frame), Book.stored(ctx.frame, new_only=True), insurer.rules(0)))
    if any(ctx.study.plan.new_business):
        cohort = [business for model in models for business in model.new_business(Stress(), insurer.curve)]
        insurer = replace(insurer, new_business=cohort)
    return StressTester(insurer, models, reinsurance_margin)


@stage(*_SETTINGS, "plan", lacks=_needs_assets)
def projection(ctx: Context) -> None:
    """Project own funds, the SCR and the MCR over the plan."""
    insurer, plan = _tester(ctx).insurer, ctx.study.plan
    years = list(project(insurer, plan))
    write_rows(ctx, "projection", _projection_rows("base", years))
    shown = [name for name in ("scr", "bscr", *MAIN_MODULES) if any(year.solvency.modules[name] for year in years)]
    write_rows(ctx, "projection_modules", ((y.year, name, y.solvency.modules[name]) for y in years for name in shown))
    rows = []
    for year in years:
        for rules in rule_sets().values():
            then, applied = under_rules(insurer, year, rules), rules is year.solvency.rules
            figures = (then.liabilities.risk_margin, then.own_funds, then.scr, then.mcr, then.ratio)
            rows.append((year.year, rules.name, applied, *figures))
    write_rows(ctx, "rule_change", rows)
    if worst := _lowest(years):
        line = (300, f"Lowest SCR ratio over the plan (year {worst.year})", "standard", worst.solvency.ratio, "ratio")
        write_rows(ctx, "headline", [(*line, ratio_caveat(ctx))])

    written = {business.name for business in insurer.new_business}
    closed = [
        part.name for part in insurer.in_force if part.name in ("contracts", "medical") and part.name not in written
    ]
    if closed and any(plan.new_business):
        ctx.note("fallback", f"The plan has no new business for {' or '.join(closed)}, as none began in the last year.")
    if insurer.pmi and len(insurer.pmi.later) <= plan.years:
        ctx.note("fallback", f"PMI is planned for {len(insurer.pmi.later) - 1} years, and then stays as it is.")


def _projection_rows(scenario: str, years: Iterable[PlanYear]) -> list[Row]:
    return [
        (
            *(scenario, year, day, then.rules.name),
            *(then.assets, then.liabilities.best_estimate, then.liabilities.risk_margin, then.basic_own_funds),
            *(profit, dividend, then.own_funds, then.scr, then.mcr, then.ratio, then.mcr_ratio),
        )
        for year, day, then, _, profit, dividend in years
    ]


def _lowest(years: Iterable[PlanYear]) -> PlanYear | None:
    covered = [year for year in years if year.solvency.ratio is not None]
    return min(covered, key=lambda year: year.solvency.ratio or 0.0, default=None)


class _Tested(NamedTuple):
    """One stress's rows of three tables."""

    projection: list[Row]
    summary: Row
    reverse: list[Row]


@stage(*_SETTINGS, "plan", "stresses", "appetite.ratio", lacks=_needs_assets)
def stresses(ctx: Context) -> None:
    """Project the plan under each stress, and find the size of each that breaks a limit."""
    settings, appetite = ctx.study.stresses, ctx.study.appetite.ratio
    tester = _tester(ctx, settings.reinsurance_margin)
    defaults = [risk for risk in DEFAULT_SIZES if risk in tester.risks] if settings.defaults else []
    chosen: dict[str, Stress | None] = {"base": Stress(), **dict.fromkeys(defaults), **settings.scenarios}
    targets = {"appetite": appetite, "scr": 1.0} if settings.reverse else {}
    base, *tested = ctx.map(partial(_test, tester, ctx.study.plan, appetite, targets), chosen.items())
    write_rows(ctx, "projection", (row for result in tested for row in result.projection))
    write_rows(ctx, "stresses", (result.summary for result in (base, *tested)))
    write_rows(ctx, "reverse_stresses", (row for result in tested for row in result.reverse))
    worst = ctx.query("FROM output.stresses WHERE lowest_ratio NOT NULL ORDER BY lowest_ratio, scenario LIMIT 1")
    for row in worst.itertuples() if tested else ():
        line = (310, f"Lowest SCR ratio under stress ({row.scenario})", "standard", row.lowest_ratio, "ratio")
        write_rows(ctx, "headline", [(*line, ratio_caveat(ctx))])

    for name, stress in settings.scenarios.items():
        for risk in sorted(changes(stress).keys() - tester.risks):
            ctx.note("warning", f"In the stress {name}, {risk} has no effect: no business valued here bears that risk.")
    moves_rates = any(stress.rates if stress else name == "rates" for name, stress in chosen.items())
    if moves_rates and ctx.study.position.asset_duration is None:
        ctx.note("fallback", "A stress on rates leaves assets unchanged, as position.asset_duration is not given.")


def _test(
    tester: StressTester, plan: Plan, appetite: float, targets: dict[str, float], named: tuple[str, Stress | None]
) -> _Tested:
    name, stress = named
    stress = tester.default(name) if stress is None else stress
    years = list(project(tester.planning(stress), plan))
    now, today, worst = years[0].solvency, tester.insurer.today.ratio, _lowest(years)
    change = None if now.ratio is None or today is None else now.ratio - today
    lowest = (worst.solvency.ratio, worst.year) if worst else (None, None)
    summary = (name, describe(stress), now.own_funds, now.scr, now.ratio, change, *lowest, _status(years, appetite))
    reverse = []
    outcomes = tester.reverse(stress, *targets.values()) if changes(stress) else []
    for (target, ratio), (outcome, multiple, solvency) in zip(targets.items(), outcomes, strict=False):
        found = multiplied(stress, multiple)
        sizes = [getattr(found, risk) for risk in scalable(stress)]
        size = (multiple, sizes[0] if len(sizes) == 1 else None) if outcome == "reached" else (None, None)
        reverse.append((name, target, ratio, outcome, *size, describe(found), solvency.ratio))
    return _Tested(_projection_rows(name, years), summary, reverse)


def _status(years: Sequence[PlanYear], appetite: float) -> str:
    positions = [year.solvency for year in years]
    if any(then.mcr_own_funds < then.mcr for then in positions):
        return "below_mcr"
    if any(then.own_funds < then.scr for then in positions):
        return "below_scr"
    return "below_appetite" if any(then.own_funds < appetite * then.scr for then in positions) else "within_appetite"
