"""The tables of climate risk: the exposure, and the long scenarios."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import pandas as pd

from orsaflow.core.language import translatable
from orsaflow.core.messages import Note
from orsaflow.engine.context import Context
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.outlook.climate import exposure, materiality
from orsaflow.subjects.outlook.projection import PlanYear, project, with_planned_profits
from orsaflow.subjects.outlook.queries.planning import read_tester
from orsaflow.subjects.outlook.queries.reach import note_reach
from orsaflow.subjects.outlook.queries.revaluations import read_valuer, revalue
from orsaflow.subjects.outlook.queries.sector_names import note_sector_names
from orsaflow.subjects.outlook.reach import segment_terms
from orsaflow.subjects.outlook.revaluation import Revaluations, borne
from orsaflow.subjects.outlook.scenarios import scenario
from orsaflow.subjects.outlook.settings import Plan
from orsaflow.subjects.outlook.stress import StressTester
from orsaflow.subjects.outlook.words import summary
from orsaflow.subjects.solvency.queries.insurer import write_rows

_LABELS = {
    "base": translatable("The plan, continued"),
    "below_2c": translatable("Warming under 2\u00a0°C"),
    "above_2c": translatable("Warming well over 2\u00a0°C"),
}


def write_exposure(ctx: Context) -> None:
    """Sum the investments by sector, and set the exposed share against the threshold."""
    settings = ctx.study.climate
    held = ctx.query("SELECT kind, sector, fsum(market_value) AS amount FROM holdings GROUP BY ALL ORDER BY ALL")
    rows = exposure(held, settings.sectors)
    note_sector_names(ctx, "climate.sectors", settings.sectors)
    found = materiality(rows, settings.materiality)
    ctx.write("climate_exposure", rows)
    ctx.write("climate_materiality", pd.DataFrame([found]))
    if found["verdict"] == "undetermined":
        ctx.note(
            "warning",
            Note(
                "climate.sectors_unknown",
                "Whether climate risk is material is not known, as investments of {unknown:amount} have no sector, "
                "or too broad a one. Give it in the column sector of inputs.assets.",
                unknown=found["unknown"],
            ),
        )
    elif found["verdict"] == "material" and (lacking := sorted(_LABELS.keys() - {"base", *settings.scenarios})):
        ctx.note(
            "warning",
            Note(
                "climate.scenarios_missing",
                "{share:percent.0} of the investments is exposed to climate risk, which is material and calls for two "
                "long scenarios. Give {settings:and}.",
                share=found["share"],
                settings=[f"climate.{name}" for name in lacking],
            ),
        )


def write_climate(ctx: Context) -> None:
    """Continue the plan to the climate's horizon, without a scenario and under each."""
    settings = ctx.study.climate
    chosen = {name: scenario(stress) for name, stress in settings.scenarios.items()}
    valuer = read_valuer(ctx, settings.years)
    tester = read_tester(ctx, valuer)
    tester = replace(
        tester,
        insurer=replace(tester.insurer, planned=valuer.planned(Scenario())),
        revaluations=Revaluations(borne(valuer.models), revalue(ctx, valuer, chosen.values())),
    )

    chosen = {"base": Scenario()} | chosen
    continued = partial(_continued, tester, ctx.study.plan, settings.years)
    plans = dict(zip(chosen, ctx.map(continued, chosen.values()), strict=True))
    segments = list(segment_terms(valuer.models))
    rows, summaries = [], []
    for name, years in plans.items():
        rows += [
            (name, y.year, y.day, y.solvency.assets, y.solvency.own_funds, y.solvency.scr, y.solvency.ratio)
            for y in years
        ]
        lowest = min(((y.solvency.ratio, y.year) for y in years if y.solvency.ratio is not None), default=(None, None))
        last, illustrative = years[-1].solvency, settings.illustrative and name != "base"
        end = (settings.years, last.ratio, last.own_funds, last.own_funds - plans["base"][-1].solvency.own_funds)
        description = summary(chosen[name])
        summaries.append((name, _LABELS[name], description, illustrative, *lowest, *end, description.to_json()))
        note_reach(ctx, f"climate.{name}", chosen[name], tester, segments)
    write_rows(ctx, "climate_projection", rows)
    write_rows(ctx, "climate_scenarios", summaries)


def _continued(tester: StressTester, plan: Plan, years: int, changed: Scenario) -> list[PlanYear]:
    """The plan over so many years. Future profits count for tax over no more years than the plan itself has."""
    continued = plan.model_copy(update={"years": years})
    course = with_planned_profits(tester.course(changed), continued, horizon=plan.years)
    return list(project(course, continued))
