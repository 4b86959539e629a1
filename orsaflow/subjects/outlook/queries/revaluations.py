"""The plan's new business and the businesses under each stress, to and from their table."""

from __future__ import annotations

from collections.abc import Iterable

from orsaflow.engine.context import Context
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.outlook.revaluation import Revaluations, borne, name_of, on_obligations, sales_of
from orsaflow.subjects.outlook.scenarios import candidates
from orsaflow.subjects.run_off import RunOff
from orsaflow.subjects.solvency.queries.insurer import read_curves, write_rows
from orsaflow.subjects.solvency.queries.models import MODEL_SETTINGS, curve_will_change, read_models
from orsaflow.subjects.solvency.queries.run_offs import UNSTRESSED, read_run_offs, write_run_offs
from orsaflow.subjects.solvency.valuer import PROBE, Valuer
from orsaflow.subjects.valuation.business import DisabilityModel
from orsaflow.subjects.valuation.queries.renewals import note_renewal_prices

VALUER_SETTINGS = (*MODEL_SETTINGS, "plan.years", "plan.new_business")


def read_valuer(ctx: Context, years: int | None = None) -> Valuer:
    """For a stage that declares VALUER_SETTINGS: over the plan's years, or over others."""
    sales = sales_of(years or ctx.study.plan.years, ctx.study.plan.new_business)
    curve, _ = read_curves(ctx)
    return Valuer(read_models(ctx), curve, sales, (PROBE,) if curve_will_change(ctx) else ())


def write_new_business(ctx: Context) -> None:
    """Value each year's renewals and new business."""
    valuer = read_valuer(ctx)
    write_run_offs(ctx, {UNSTRESSED: valuer.planned(Scenario())})
    for model in valuer.models:
        if isinstance(model, DisabilityModel):
            note_renewal_prices(ctx, model.book, valuer.sales.years)


def write_revaluations(ctx: Context) -> None:
    """Value the businesses under each stress."""
    valuer = read_valuer(ctx)
    risks = borne(valuer.models)
    write_rows(ctx, "borne_risks", ((risk,) for risk in sorted(risks)))
    chosen = candidates(ctx.study.stresses, risks, listed=False)
    write_run_offs(ctx, revalue(ctx, valuer, (changed for _, directions in chosen for changed in directions)))


def revalue(ctx: Context, valuer: Valuer, scenarios: Iterable[Scenario]) -> dict[str, list[RunOff]]:
    """By name, the businesses under each scenario that changes any."""
    risks = borne(valuer.models)
    distinct = [part for part in dict.fromkeys(on_obligations(each, risks) for each in scenarios) if part.changes]
    return dict(zip(map(name_of, distinct), ctx.map(valuer.whole, distinct), strict=True))


def read_revaluations(ctx: Context) -> Revaluations:
    """All that the stages upstream valued."""
    risks = frozenset(ctx.frame("borne_risks")["risk"]) if ctx.has("borne_risks") else frozenset()
    return Revaluations(risks, read_run_offs(ctx))
