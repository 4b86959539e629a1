"""The insurer's own risks, from the study and the stage `own_risk_losses` to the own view's tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from orsaflow.core.formats import listing, words
from orsaflow.core.language import translatable
from orsaflow.core.messages import Message, Note
from orsaflow.document.rows import Row
from orsaflow.engine.context import Context
from orsaflow.subjects.modules import OWN_RISKS, own_risk_module
from orsaflow.subjects.solvency.own import View
from orsaflow.subjects.solvency.own_risks import OwnRisk, contributions
from orsaflow.subjects.solvency.queries.insurer import write_rows
from orsaflow.subjects.solvency.standard_formula import formula_risks
from orsaflow.subjects.solvency.views import Views


def read_own_risks(ctx: Context) -> list[OwnRisk]:
    """Those that have a charge, in the study's order. A stress that is a gain has a charge of 0."""
    losses = _stress_losses(ctx)
    risks = []
    for name, stated in ctx.study.own.risks.items():
        if stated.amount is not None:
            risks.append(OwnRisk(name, stated.amount, stated.correlation))
        elif name in losses:
            risks.append(OwnRisk(name, max(losses[name]["loss"], 0.0), stated.correlation))
    return risks


def _stress_losses(ctx: Context) -> dict[str, Any]:
    return ctx.frame("own_risk_losses").set_index("risk").to_dict("index") if ctx.has("own_risk_losses") else {}


def unvalued_risks(ctx: Context, risks: Sequence[OwnRisk]) -> str | None:
    """In words, the study's risks that are not among these."""
    valued = {risk.name for risk in risks}
    names = [f"“{words(name)}”" for name in ctx.study.own.risks if name not in valued]
    return f"the own risk{'s' * (len(names) > 1)} {listing(names)}" if names else None


def _scr(views: Views, view: View, risks: Sequence[OwnRisk]) -> float:
    return replace(views, own_risks=risks).capital(view.parts, view.figures)["scr"]


def risk_adoptions(views: Views, view: View) -> Iterator[Row]:
    """Rows of `own_adoptions`: each risk in turn, on top of a view."""
    risks = views.own_risks
    for earlier, risk in enumerate(risks):
        effect = _scr(views, view, risks[: earlier + 1]) - _scr(views, view, risks[:earlier])
        yield {
            "model": own_risk_module(risk.name),
            "label": f"The own risk “{words(risk.name)}”",
            "adopted": True,
            "replaced": 0.0,
            "amount": risk.charge,
            "effect": effect,
            "indicated": effect,
            "taken": True,
            "doubt": None,
            "stated": True,
        }


def risk_judgements(views: Views, view: View) -> Iterator[Row]:
    """Rows of `judgement_effects`: the SCR without each risk, and without the diversification stated for it."""
    risks = views.own_risks
    scr = _scr(views, view, risks)
    for risk in (risk for risk in risks if risk.charge):
        others = [other for other in risks if other.name != risk.name]
        name = words(risk.name)
        held = Message("An own risk of {charge:rounded} for “{risk}”", charge=risk.charge, risk=name)
        yield {
            "judgement": own_risk_module(risk.name),
            "label": held,
            "wording": held.to_json(),
            "alternative": translatable("No capital for it"),
            "scr": _scr(views, view, others) - scr,
            "view": "own",
        }
        if risk.correlation < 1:
            linked = Message(
                "A correlation of {correlation} between “{risk}” and the formula's risks",
                correlation=risk.correlation,
                risk=name,
            )
            yield {
                "judgement": f"correlation {risk.name}",
                "label": linked,
                "wording": linked.to_json(),
                "alternative": translatable("A correlation of 1"),
                "scr": _scr(views, view, [*others, risk._replace(correlation=1.0)]) - scr,
                "view": "own",
            }


def risk_modules(ctx: Context, risks: Sequence[OwnRisk]) -> Iterator[tuple[object, ...]]:
    """Rows of `scr`: each of the study's risks, as a part of the own view's module."""
    charges = {risk.name: risk.charge for risk in risks}
    for name, stated in ctx.study.own.risks.items():
        source = "missing" if name not in charges else "computed" if stated.stress else "supplied"
        yield "own", own_risk_module(name), OWN_RISKS, words(name), charges.get(name, 0.0), source, None


def allocated_to_risks(views: Views, amounts: Mapping[str, float]) -> dict[str, float]:
    """By name, each risk's contribution to the SCR of a view that has these modules."""
    return contributions(formula_risks(amounts, views.rules), views.own_risks)


def write_own_risks(ctx: Context, views: Views, amounts: Mapping[str, float]) -> None:
    """List the study's risks, and warn of any that has no charge."""
    if not ctx.study.own.risks:
        return
    losses = _stress_losses(ctx)
    charges = {risk.name: risk.charge for risk in views.own_risks}
    allocated = allocated_to_risks(views, amounts)
    rows = []
    for name, stated in ctx.study.own.risks.items():
        struck = losses.get(name, {})
        basis = (stated.stress, struck.get("description"), struck.get("loss"), struck.get("risk_margin"))
        capital = (charges.get(name), stated.correlation, allocated.get(name))
        rows.append((name, words(name), *basis, *capital, struck.get("wording")))
    write_rows(ctx, "own_risks", rows)
    if lacking := unvalued_risks(ctx, views.own_risks):
        ctx.note(
            "warning",
            Note(
                "solvency.own_risk_unvalued",
                "The own view lacks {risks}, as the run cannot value a stress without a balance sheet. Give the curve, "
                "and inputs.assets or position.assets; or state an amount in own.risks.",
                risks=lacking,
            ),
        )
