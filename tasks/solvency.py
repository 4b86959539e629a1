"""The SCR in three views, and how well the standard formula fits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import pandas as pd

from orsaflow.actuarial.solvency.business import PMI, Business, added, businesses, pmi_volumes, with_pmi_plan
from orsaflow.actuarial.solvency.modules import INCOME, MAIN_MODULES, MEDICAL, MODULES, SUB_MODULES, ancestors, parts
from orsaflow.actuarial.solvency.position import supplied_figures
from orsaflow.actuarial.solvency.standard_formula import euler_allocation
from orsaflow.actuarial.solvency.views import (
    ADOPTIONS,
    Gap,
    ModelFigure,
    Views,
    biometric_charge,
    dependence,
    lacking,
    sources,
)
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.report.sections.conclusions_doubts import own_view_doubts
from orsaflow.rules import RuleSet, rule_set
from orsaflow.store import dictionary
from orsaflow.tasks.unvalued import UNVALUED_SETTINGS, unvalued_business

_SUPPLIED = ("market", "default", "non_life", "not_written", "adjustment", "intangible_assets", "earned_premiums")
_MODEL_QUERIES = {
    "medical_index": ("medical_scr_portfolio", "SELECT scr FROM medical_scr_portfolio WHERE option = 2"),
    "pmi": ("pmi_ruin", "SELECT premium_reserve_loss FROM pmi_ruin"),
    "dependence": ("trend_var", "SELECT correlation FROM trend_var WHERE product = 'portfolio'"),
}


def write_rows(ctx: Context, table: str, rows: Iterable[tuple[object, ...]]) -> None:
    """Store rows whose cells are in the dictionary's order."""
    ctx.write(table, pd.DataFrame(list(rows), columns=list(dictionary.tables()[table].columns)))


def read_businesses(ctx: Context, view: str = "standard") -> list[Business]:
    """Every business upstream. A charge of the view overrides the standard one."""
    charges = ctx.query(
        """FROM charges WHERE view IN ('standard', ?)
        QUALIFY row_number() OVER (PARTITION BY module, scenario, business ORDER BY view = 'standard') = 1
        ORDER BY business, module, scenario""",
        [view],
    )
    found = businesses(charges, *(ctx.frame(name) if ctx.has(name) else None for name in ("cash_flows", "volumes")))
    return [with_pmi_plan(part, ctx.frame("pmi_outlook")) if part.name == PMI else part for part in found]


@stage(*UNVALUED_SETTINGS, "rules.set", "own", *(f"position.{key}" for key in _SUPPLIED))
def scr(ctx: Context) -> None:
    """Aggregate the charges to the SCR in each view, and allocate it."""
    rules, settings = rule_set(ctx.study.valuation_date, ctx.study.rules), ctx.study.position
    standard, usp = read_businesses(ctx), read_businesses(ctx, "usp")
    losses, volumes = added(part.losses for part in standard), _operational_volumes(ctx, standard)
    views = Views(volumes, supplied_figures(settings, losses | volumes, rules), rules)
    amounts = {"standard": views.capital(standard), "usp": views.capital(usp)}

    adopted: dict[str, float] = {}
    steps, amounts["own"] = [], amounts["usp"]
    for model, figure in _model_figures(ctx, usp, amounts["usp"], rules).items():
        module, label = ADOPTIONS[model]
        before, chosen = amounts["own"]["scr"], getattr(ctx.study.own, model)
        if chosen:
            adopted[module] = figure.amount - figure.replaced if model == "dependence" else figure.amount
            amounts["own"] = views.capital(usp, adopted)
        steps.append((model, label, chosen, *figure, amounts["own"]["scr"] - before))
    write_rows(ctx, "own_adoptions", steps)

    given = {name: getattr(settings, name) is not None for name in ("market", "default", "non_life")}
    given |= {name: True for name in ("adjustment", "intangibles") if amounts["standard"][name]}
    source = sources(losses, given, settings.not_written)
    unvalued = unvalued_business(ctx, standard)
    write_rows(ctx, "unvalued", ((part.label,) for part in unvalued))
    lacks = lacking(source, unvalued)
    rows = []
    for view, modules in amounts.items():
        origin = source | dict.fromkeys(adopted if view == "own" else (), "model")
        rows += [
            (view, name, module.parent, module.label, modules[name], origin[name], lacks.get(name))
            for name, module in MODULES.items()
            if name not in ("intangibles", "dependence") or origin[name] != "none"
        ]
    write_rows(ctx, "scr", rows)
    write_rows(ctx, "scr_allocation", (row for view in amounts for row in _allocation(view, amounts[view], rules)))
    _write_headline(ctx, amounts, lacks)
    if missing := lacking(source).get("scr"):
        ctx.note(
            "warning",
            f"The SCR lacks {missing}. Supply position.market, position.default and position.non_life, add the "
            "inputs of other business, and list modules without business in position.not_written.",
        )


def _write_headline(ctx: Context, amounts: Mapping[str, Mapping[str, float]], lacks: Mapping[str, str]) -> None:
    uncalibrated = None
    if amounts["standard"][INCOME] and not (ctx.has("adopted_shocks") and len(ctx.frame("adopted_shocks"))):
        uncalibrated = "the usp view has the standard shocks, as experience gives no credible shock of its own"
        ctx.note("fallback", "Experience gives no credible disability shock, so every view has the standard ones.")
    doubts, lines = {"usp": uncalibrated, "own": own_view_doubts(ctx, "output.own_adoptions")}, []
    for name, label in (("bscr", "Basic SCR"), ("scr", "SCR")):
        for view, modules in amounts.items():
            caveats = filter(None, [caveat(lacks.get(name)), doubts.get(view) if name == "scr" else None])
            lines.append((label, view, modules[name], "money", "; ".join(caveats) or None))
    write_rows(ctx, "headline", ((100 + rank, *line) for rank, line in enumerate(lines)))


def caveat(lacks: str | None) -> str | None:
    """What is printed beside an incomplete total."""
    return f"lacks {lacks}" if lacks else None


def _operational_volumes(ctx: Context, valued: list[Business]) -> dict[str, float]:
    in_force = sum(part.volumes.get("annual_premium", 0.0) for part in valued if part.is_long_term)
    last, before = ctx.study.position.earned_premiums or (in_force, in_force)
    if in_force and not ctx.study.position.earned_premiums:
        ctx.note(
            "fallback",
            "Operational risk takes the annual premiums in force as those earned in each of the last two years. "
            "Give the accounts' figures in position.earned_premiums.",
        )
    provisions = ctx.frame("best_estimate")["amount"].sum() if ctx.has("best_estimate") else 0.0
    life = {"earned_premium": last, "prior_earned_premium": before, "best_estimate": provisions}
    return life | added(pmi_volumes(part) for part in valued if part.name == PMI)


def _model_figures(
    ctx: Context, usp: list[Business], amounts: Mapping[str, float], rules: RuleSet
) -> dict[str, ModelFigure]:
    """The figure of each model that ran, beside the usp view's."""
    figures = {}
    for model, (table, query) in _MODEL_QUERIES.items():
        values = ctx.query(query).iloc[:, 0].dropna() if ctx.has(table) else []
        if not len(values):
            continue
        (value,) = values
        if model != "dependence":
            figures[model] = ModelFigure(amounts[ADOPTIONS[model][0]], max(value, 0.0))
        elif any(part.name == "contracts" for part in usp):
            figures[model] = dependence(usp, value, rules)
    return figures


def _allocation(view: str, amounts: Mapping[str, float], rules: RuleSet) -> Iterable[tuple[object, ...]]:
    allocated = euler_allocation(amounts, rules)
    for name, module in MODULES.items():
        if name in allocated and amounts[name]:
            depth = 1 if name in MAIN_MODULES else len(ancestors(name)) - 1
            share = allocated[name] / amounts["scr"] if amounts["scr"] else 0.0
            yield view, name, module.label, depth, bool(parts(name)), amounts[name], allocated[name], share


@stage("valuation_date", "rules.set", "appetite.deviation")
def formula_fit(ctx: Context) -> None:
    """Compare the standard formula with the insurer's models, risk by risk."""
    amounts = ctx.frame("scr").pivot(index="module", columns="view", values="amount")
    models = {ADOPTIONS[row.model][0]: row for row in ctx.frame("own_adoptions").itertuples()}
    risks = [name for name in SUB_MODULES if name.startswith(("life.", "health."))]
    at = risks.index("health.slt.disability")
    risks[at : at + 1] = [INCOME, MEDICAL]
    lines: list[tuple[str, str, str | None, float, float | None]] = []
    for risk in risks:
        standard, usp, label = amounts.at[risk, "standard"], amounts.at[risk, "usp"], MODULES[risk].label
        if usp != standard:
            lines.append((risk, label, "Parameters calibrated on own experience", standard, usp))
        if risk in models:
            lines.append((risk, label, models[risk].label, standard, models[risk].amount))
        elif standard and usp == standard:
            lines.append((risk, label, None, standard, None))
    if pair := models.get("dependence"):
        lines.append(("dependence", "Mortality and disability together", pair.label, pair.replaced, pair.amount))
    if ctx.has("trend_var_one_year") and ctx.has("charges"):
        contracts = [part for part in read_businesses(ctx) if part.name == "contracts"]
        standard = biometric_charge(contracts, rule_set(ctx.study.valuation_date, ctx.study.rules))
        label = "Mortality, longevity and disability of the contracts in force"
        method = "Trend model's one-year 99.5% loss (trend risk alone)"
        for row in ctx.query("FROM trend_var_one_year WHERE product = 'portfolio'").itertuples() if contracts else ():
            lines.append(("trend", label, method, standard, row.monte_carlo))
    modelled = any(method for _, _, method, _, _ in lines)
    own = amounts.at["scr", "own"] if modelled else None
    lines.append(
        ("scr", MODULES["scr"].label, "The own view" if modelled else None, amounts.at["scr", "standard"], own)
    )
    threshold = ctx.study.appetite.deviation
    gaps = [Gap.between(standard, model, threshold) for *_, standard, model in lines]
    rows = ((*line, gap.gap, gap.relative_gap, threshold, gap.exceeds) for line, gap in zip(lines, gaps, strict=True))
    write_rows(ctx, "formula_fit", rows)
