"""The tables of the own view, and of how well the standard formula fits."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from orsaflow.core.rules import rule_set
from orsaflow.engine.context import Context
from orsaflow.store import dictionary
from orsaflow.subjects.business import Business, added
from orsaflow.subjects.modules import INCOME, MEDICAL, MODULES, PREMIUM_RESERVE, SUB_MODULES, charge_name, is_own_risk
from orsaflow.subjects.solvency import own
from orsaflow.subjects.solvency.queries.insurer import (
    read_businesses,
    read_contracts_nslt_charge,
    read_nslt_risk,
    read_valued,
    write_rows,
)
from orsaflow.subjects.solvency.queries.own_risks import risk_adoptions, risk_judgements
from orsaflow.subjects.solvency.standard_formula import underwriting
from orsaflow.subjects.solvency.views import Gap, Views, biometric_charge


class Adoption(NamedTuple):
    """The module that a model speaks of, the model in words, and what stands without it."""

    module: str
    label: str
    otherwise: str


ADOPTIONS = {
    "predictive_shocks": Adoption(
        INCOME, "Disability shocks from the whole book's history", "Shocks by age band, blended with the standard ones"
    ),
    "medical_index": Adoption(MEDICAL, "Medical index model for the medical expense charge", "The standard charge"),
    "pmi": Adoption(PREMIUM_RESERVE, "PMI model for premium and reserve risk", "The standard charge"),
    "dependence": Adoption(
        "dependence",
        "Trend model's correlation of mortality and disability (an approximation)",
        "The prescribed correlation",
    ),
    "whole_contracts": Adoption(
        "bscr", "Each contract kept whole", "Contracts split between life and health, whose parts then diversify"
    ),
}
_SHOCKS = "predictive_shocks"
_MEDICAL_INDEX = "SELECT scr FROM medical_scr_portfolio WHERE option = 2"


def write_own_view(ctx: Context, views: Views) -> tuple[dict[str, float], list[str]]:
    """Write what the own view adopts. Give its modules, and those of them that come from a model.

    The models come first, and then the own risks that `views` has.
    """
    usp, settings = own.View(read_businesses(ctx, "usp")), ctx.study.own
    before_risks = replace(views, own_risks=())
    models = _models(ctx, before_risks, usp)
    doubts = dict(ctx.frame("model_doubts").to_numpy()) if ctx.has("model_doubts") else {}
    chosen, no_credit = set(filter(settings.takes, models)), doubts.keys() - set(settings.credit)
    view, steps = own.adopt(usp, models, chosen, no_credit, before_risks.capital)
    rows = [
        step._asdict()
        | {"label": ADOPTIONS[step.model].label, "doubt": doubts.get(step.model), "stated": settings.adopts(step.model)}
        for step in steps
    ]
    ctx.write("own_adoptions", _frame("own_adoptions", [*rows, *risk_adoptions(views, view)]))

    amounts, judgements = views.capital(view.parts, view.figures), []
    for step in (step for step in steps if step.indicated):
        others = chosen - {step.model} if step.taken else chosen | {step.model}
        otherwise, _ = own.adopt(usp, models, others, no_credit - {step.model}, before_risks.capital)
        change = views.capital(otherwise.parts, otherwise.figures)["scr"] - amounts["scr"]
        judgements.append(_judgement(step) | {"scr": change, "view": "own"})
    ctx.write("judgement_effects", _frame("judgement_effects", [*judgements, *risk_judgements(views, view)]))
    reshocked = [INCOME] if any(step.taken and step.indicated for step in steps[:1] if step.model == _SHOCKS) else []
    return amounts, [*reshocked, *view.figures]


def _frame(table: str, rows: Iterable[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=list(dictionary.tables()[table].columns))


def _judgement(step: own.Step) -> dict[str, str]:
    _, model, otherwise = ADOPTIONS[step.model]
    if step.taken:
        return {"judgement": step.model, "label": model, "alternative": otherwise}
    if step.adopted:
        label = f"No credit from a model in doubt: {model[0].lower() + model[1:] if model[1].islower() else model}"
        return {"judgement": step.model, "label": label, "alternative": "Taking the credit"}
    return {"judgement": step.model, "label": otherwise, "alternative": model}


def _models(ctx: Context, views: Views, usp: own.View) -> dict[str, own.Model]:
    """Each model that ran, in the order of adoption."""
    models: dict[str, own.Model] = {}
    if ctx.has("charges") and ctx.value("SELECT bool_or(view = 'own') FROM charges"):
        models[_SHOCKS] = partial(own.other_shocks, read_businesses(ctx, "own"))
    gross = read_valued(ctx)
    before, after = (
        underwriting(added(part.losses for part in gross), views.rules),
        underwriting(added(part.losses for part in usp.parts), views.rules),
    )
    if ctx.has("medical_scr_portfolio") and (amount := ctx.value(_MEDICAL_INDEX)) is not None:
        kept = after[MEDICAL] / before[MEDICAL] if before[MEDICAL] else 1.0  # treaties cede as much of the model's
        models["medical_index"] = partial(own.in_place_of, MEDICAL, after[MEDICAL], float(kept * max(amount, 0.0)))
    if ctx.has("pmi_ruin"):
        # The model is net of the quota shares already. Contracts with non-life techniques keep their standard charge.
        modelled = ctx.value("SELECT premium_reserve_loss FROM pmi_ruin")
        amount = float(read_nslt_risk(ctx).together(modelled, read_contracts_nslt_charge(ctx)))
        models["pmi"] = partial(own.in_place_of, PREMIUM_RESERVE, after[PREMIUM_RESERVE], amount)
    if ctx.has("trend_dependence") and _disability_cover(usp.parts):
        for correlation in ctx.frame("trend_dependence").correlation:
            models["dependence"] = partial(own.dependence, correlation, views.rules)
    if shares := dict(_split_shares(ctx, added(part.losses for part in _disability_cover(gross)))):
        models["whole_contracts"] = partial(own.whole_contracts, shares, views.capital)
    return models


def _split_shares(ctx: Context, losses: dict[str, float]) -> Iterator[tuple[str, float]]:
    """The part of each life shock's loss that falls on contracts with disability cover too."""
    for row in ctx.frame("split_charges").itertuples() if ctx.has("split_charges") else ():
        shock = charge_name(row.module, row.scenario)
        if row.amount and losses.get(shock):
            yield shock, row.amount / losses[shock]


def _disability_cover(valued: Iterable[Business]) -> list[Business]:
    return [part for part in valued if part.kind.disability and not part.kind.incurred]


def write_fit(ctx: Context) -> None:
    """Compare the standard formula with the insurer's models, risk by risk."""
    amounts = ctx.frame("scr").pivot(index="module", columns="view", values="amount")
    adoptions = ctx.frame("own_adoptions")
    models = {ADOPTIONS[row.model].module: row for row in adoptions.itertuples() if row.model in ADOPTIONS}
    whole = ctx.value("SELECT bool_or(taken) FROM own_adoptions WHERE model = 'whole_contracts'")
    risks = [name for name in SUB_MODULES if name.startswith(("life.", "health."))]
    at = risks.index("health.slt.disability")
    risks[at : at + 1] = [INCOME, MEDICAL]
    lines: list[tuple[str, str, str | None, float, float | None]] = []
    for risk in risks:
        standard, usp, label = amounts.at[risk, "standard"], amounts.at[risk, "usp"], MODULES[risk].label
        if usp != standard:
            lines.append((risk, label, "Own shocks by age band, blended with the standard ones", standard, usp))
        if risk == "life.disability" and amounts.at[risk, "own"] != usp and not whole:
            lines.append((risk, label, ADOPTIONS[_SHOCKS].label, standard, amounts.at[risk, "own"]))
        elif risk in models:
            lines.append((risk, label, models[risk].label, standard, models[risk].amount))
        elif standard and usp == standard:
            lines.append((risk, label, None, standard, None))
    if pair := models.get("dependence"):
        lines.append(("dependence", "Mortality and disability together", pair.label, pair.replaced, pair.amount))
    if ctx.has("trend_var_one_year") and ctx.has("charges"):
        contracts = _disability_cover(read_businesses(ctx))
        standard = biometric_charge(contracts, rule_set(ctx.study.valuation_date, ctx.study.rules))
        label = "Mortality, longevity and disability of the contracts in force"
        method = "Trend model's one-year 99.5% loss (trend risk alone)"
        for row in ctx.query("FROM trend_var_one_year WHERE product = 'portfolio'").itertuples() if contracts else ():
            lines.append(("trend", label, method, standard, row.monte_carlo))
    modelled = any(method for _, _, method, _, _ in lines) or any(map(is_own_risk, adoptions.model))
    own = amounts.at["scr", "own"] if modelled else None
    lines.append(
        ("scr", MODULES["scr"].label, "The own view" if modelled else None, amounts.at["scr", "standard"], own)
    )
    threshold = ctx.study.appetite.deviation
    gaps = [Gap.between(standard, model, threshold) for *_, standard, model in lines]
    rows = ((*line, gap.gap, gap.relative_gap, threshold, gap.exceeds) for line, gap in zip(lines, gaps, strict=True))
    write_rows(ctx, "formula_fit", rows)
