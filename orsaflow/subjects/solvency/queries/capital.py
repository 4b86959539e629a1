"""The tables of the SCR in three views, and of how well the standard formula fits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from orsaflow.core.formats import words
from orsaflow.core.language import translatable
from orsaflow.core.messages import Note
from orsaflow.engine.context import Context
from orsaflow.subjects.business import KINDS, Business, Unvalued, added
from orsaflow.subjects.modules import INCOME, MAIN_MODULES, MODULES, OWN_RISKS, ancestors, own_risk_module, parts
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.queries.charges import origins, write_gaps, write_supplied
from orsaflow.subjects.solvency.queries.insurer import read_businesses, write_rows
from orsaflow.subjects.solvency.queries.own import write_own_view
from orsaflow.subjects.solvency.queries.own_risks import (
    allocated_to_risks,
    read_own_risks,
    risk_modules,
    unvalued_risks,
    write_own_risks,
)
from orsaflow.subjects.solvency.queries.yearly import write_nslt_segments
from orsaflow.subjects.solvency.sections.authorship import own_view_doubts
from orsaflow.subjects.solvency.standard_formula import euler_allocation
from orsaflow.subjects.solvency.views import Views, lacking, sources

NO_OWN_SHOCKS = Note(
    "solvency.no_own_shocks", "Experience gives no credible disability shock, so every view has the standard ones."
)
_BANKS = Unvalued(translatable("the default of banks and debtors"), ("default",))
_UNLESS_NONE = {"intangibles", "dependence", OWN_RISKS, *(name for name in MODULES if name.startswith("market."))}


def write_scr(ctx: Context, insurer: Insurer, unvalued: Sequence[Unvalued]) -> None:
    """Aggregate the charges to the SCR in each view, and allocate it. Underwriting and own risks differ by view."""
    rules, settings, standard = insurer.rules(0), insurer.settings, read_businesses(ctx)
    volumes = {name: size for name, size in insurer.net_today.first.items() if name not in MODULES}
    views = Views(volumes, insurer.supplied_today, rules)
    amounts = {"standard": views.capital(standard), "usp": views.capital(read_businesses(ctx, "usp"))}
    with_risks = replace(views, own_risks=read_own_risks(ctx))
    amounts["own"], adopted = write_own_view(ctx, with_risks)
    write_own_risks(ctx, with_risks, amounts["own"])

    outside = origins(insurer)
    source = sources(added(part.losses for part in standard), {}, settings.not_written) | outside
    source |= {name: "supplied" for name in views.supplied.booked if source[name] in ("none", "missing")}
    write_supplied(ctx, insurer, outside, amounts["standard"])
    if insurer.obligations.premiums[0] and not settings.earned_premiums:
        ctx.note(
            "fallback",
            Note(
                "solvency.earned_premiums_assumed",
                "Operational risk takes the annual premiums in force as those earned in each of the last two years. "
                "Give the accounts' figures in position.earned_premiums.",
            ),
        )
    for label, _, remedy in unvalued:
        ctx.note(
            "warning",
            Note(
                "solvency.business_left_out",
                "The SCR, the technical provisions and own funds leave out {business}. {remedy}",
                business=label,
                remedy=remedy,
            ),
        )
    write_rows(ctx, "unvalued", ((part.label,) for part in unvalued))
    partial = [_BANKS] if source["default"] == "computed" and insurer.portfolio is None else []
    lacks = dict.fromkeys(amounts, lacking(source, [*unvalued, *partial]))
    write_gaps(ctx, source, [*unvalued, *partial])
    if left_out := unvalued_risks(ctx, with_risks.own_risks):
        lacks["own"] = lacking(source, [*unvalued, *partial, Unvalued(left_out, (OWN_RISKS,))])
    own_source = source | dict.fromkeys(adopted, "model") | ({OWN_RISKS: "computed"} if ctx.study.own.risks else {})
    rows: list[tuple[object, ...]] = []
    for view, modules in amounts.items():
        origin = own_source if view == "own" else source
        for name, module in MODULES.items():
            if origin[name] != "none" or name not in _UNLESS_NONE or (name.startswith("market.") and name in outside):
                rows.append(
                    (view, name, module.parent, module.label, modules[name], origin[name], lacks[view].get(name))
                )
            if (view, name) == ("own", OWN_RISKS):
                rows += risk_modules(ctx, with_risks.own_risks)
    write_rows(ctx, "scr", rows)
    write_rows(ctx, "scr_allocation", (row for view in amounts for row in _allocation(view, amounts[view], with_risks)))
    _write_headline(ctx, amounts, lacks)
    write_nslt_segments(ctx, insurer)
    if missing := lacking(source, partial).get("scr"):
        ctx.note(
            "warning",
            Note(
                "solvency.scr_incomplete",
                "The SCR lacks {missing}. Add inputs.assets, or supply position.market and position.default; supply "
                "position.non_life; add the inputs of other business; and list modules without business in "
                "position.not_written.",
                missing=missing,
            ),
        )


def _write_headline(
    ctx: Context, amounts: Mapping[str, Mapping[str, float]], lacks: Mapping[str, Mapping[str, str]]
) -> None:
    uncalibrated = None
    if amounts["standard"][INCOME] and not (ctx.has("adopted_shocks") and len(ctx.frame("adopted_shocks"))):
        uncalibrated = "the usp view has the standard shocks, as experience gives no credible shock of its own"
        ctx.note("fallback", NO_OWN_SHOCKS)
    doubts, lines = {"usp": uncalibrated, "own": own_view_doubts(ctx, "output.own_adoptions")}, []
    for name, label in (("bscr", "Basic SCR"), ("scr", "SCR")):
        for view, modules in amounts.items():
            caveats = filter(None, [caveat(lacks[view].get(name)), doubts.get(view) if name == "scr" else None])
            lines.append((label, view, modules[name], "money", "; ".join(caveats) or None))
    write_rows(ctx, "headline", ((100 + rank, *line) for rank, line in enumerate(lines)))


def caveat(lacks: str | None) -> str | None:
    """What is printed beside an incomplete total."""
    return f"lacks {lacks}" if lacks else None


def unvalued_inputs(ctx: Context, valued: Iterable[Business]) -> list[Unvalued]:
    """The businesses that have an input and no value."""
    names = {part.name for part in valued if part.losses}
    return [
        Unvalued(kind.label, ("health.nslt",) if kind.line == "nslt" else ("health.slt", "health.cat"))
        for name, kind in KINDS.items()
        if kind.inputs and name not in names and any(given.startswith(kind.inputs) for given in ctx.study.inputs)
    ]


def _allocation(view: str, amounts: Mapping[str, float], views: Views) -> Iterable[tuple[object, ...]]:
    def row(name: str, label: str, depth: int, divided: bool, alone: float, allocated: float) -> tuple[object, ...]:
        share = allocated / amounts["scr"] if amounts["scr"] else 0.0
        return view, name, label, depth, divided, alone, allocated, share

    allocated = euler_allocation(amounts, views.rules)
    for name, module in MODULES.items():
        if name not in allocated or not amounts[name]:
            continue
        depth = 1 if name in MAIN_MODULES else len(ancestors(name)) - 1
        divided = name == OWN_RISKS or any(amounts[part] for part in parts(name))
        yield row(name, module.label, depth, divided, amounts[name], allocated[name])
        if name == OWN_RISKS:
            by_risk = allocated_to_risks(views, amounts)
            for risk in (risk for risk in views.own_risks if risk.charge):
                yield row(own_risk_module(risk.name), words(risk.name), 2, False, risk.charge, by_risk[risk.name])
