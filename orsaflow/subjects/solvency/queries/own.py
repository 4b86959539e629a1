"""The tables of the own view."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from orsaflow.core.messages import Message
from orsaflow.engine.context import Context
from orsaflow.store import dictionary
from orsaflow.subjects.business import Business, added
from orsaflow.subjects.modules import INCOME, MEDICAL, PREMIUM_RESERVE, charge_name
from orsaflow.subjects.solvency import own
from orsaflow.subjects.solvency.queries.insurer import (
    read_businesses,
    read_contracts_nslt_charge,
    read_nslt_risk,
    read_valued,
)
from orsaflow.subjects.solvency.queries.own_risks import risk_adoptions, risk_judgements
from orsaflow.subjects.solvency.standard_formula import underwriting
from orsaflow.subjects.solvency.views import Views


class Adoption(NamedTuple):
    """The module that a model speaks of, the model in words, and what stands without it."""

    module: str
    label: Message
    otherwise: Message


ADOPTIONS = {
    "predictive_shocks": Adoption(
        INCOME,
        Message("Disability shocks from the whole book's history"),
        Message("Shocks by age band, blended with the standard ones"),
    ),
    "medical_index": Adoption(
        MEDICAL, Message("Medical index model for the medical expense charge"), Message("The standard charge")
    ),
    "pmi": Adoption(
        PREMIUM_RESERVE,
        Message("Yearly health cover's model for premium and reserve risk"),
        Message("The standard charge"),
    ),
    "dependence": Adoption(
        "dependence",
        Message("Trend model's correlation of mortality and disability (an approximation)"),
        Message("The prescribed correlation"),
    ),
    "whole_contracts": Adoption(
        "bscr",
        Message("Each contract kept whole"),
        Message("Contracts split between life and health, whose parts then diversify"),
    ),
}
SHOCKS = "predictive_shocks"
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
    reshocked = [INCOME] if any(step.taken and step.indicated for step in steps[:1] if step.model == SHOCKS) else []
    return amounts, [*reshocked, *view.figures]


def _frame(table: str, rows: Iterable[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=list(dictionary.tables()[table].columns))


def _judgement(step: own.Step) -> dict[str, str]:
    _, model, otherwise = ADOPTIONS[step.model]
    if step.taken:
        choice, alternative = model, otherwise
    elif step.adopted:
        choice = Message("No credit from a model in doubt: {model:within_sentence}", model=model)
        alternative = Message("Taking the credit")
    else:
        choice, alternative = otherwise, model
    return {"judgement": step.model, "label": choice, "alternative": alternative, "wording": choice.to_json()}


def _models(ctx: Context, views: Views, usp: own.View) -> dict[str, own.Model]:
    """Each model that ran, in the order of adoption."""
    models: dict[str, own.Model] = {}
    if ctx.has("charges") and ctx.value("SELECT bool_or(view = 'own') FROM charges"):
        models[SHOCKS] = partial(own.other_shocks, read_businesses(ctx, "own"))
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
    if ctx.has("trend_dependence") and disability_cover(usp.parts):
        for correlation in ctx.frame("trend_dependence").correlation:
            models["dependence"] = partial(own.dependence, correlation, views.rules)
    if shares := dict(_split_shares(ctx, added(part.losses for part in disability_cover(gross)))):
        models["whole_contracts"] = partial(own.whole_contracts, shares, views.capital)
    return models


def _split_shares(ctx: Context, losses: dict[str, float]) -> Iterator[tuple[str, float]]:
    """The part of each life shock's loss that falls on contracts with disability cover too."""
    for row in ctx.frame("split_charges").itertuples() if ctx.has("split_charges") else ():
        shock = charge_name(row.module, row.scenario)
        if row.amount and losses.get(shock):
            yield shock, row.amount / losses[shock]


def disability_cover(valued: Iterable[Business]) -> list[Business]:
    """The contracts that are valued on the disability basis, without the claims."""
    return [part for part in valued if part.kind.disability and not part.kind.incurred]
