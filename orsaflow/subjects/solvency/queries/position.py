"""Solvency on the valuation date, and the best estimate's sensitivity to rates."""

from __future__ import annotations

import numpy as np

from orsaflow.actuarial.experience.remarks import listed
from orsaflow.actuarial.solvency.business import PMI
from orsaflow.actuarial.solvency.capital import eligible_for_mcr, eligible_for_scr
from orsaflow.actuarial.solvency.curve import Curve
from orsaflow.actuarial.solvency.interest import shocked_curve
from orsaflow.actuarial.solvency.position import Solvency, cover
from orsaflow.actuarial.solvency.projection import Insurer
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.errors import NotEnoughDataError
from orsaflow.rules import rule_set
from orsaflow.tasks.solvency import caveat, read_businesses, write_rows

INSURER_SETTINGS = ("valuation_date", "position", "rules")
_TIERS = {
    "unrestricted_tier1": "Tier 1, unrestricted",
    "restricted_tier1": "Tier 1, restricted",
    "tier2": "Tier 2",
    "ancillary": "Tier 2, ancillary",
    "tier3": "Tier 3",
}


def read_insurer(ctx: Context) -> Insurer:
    """The insurer, from the valued businesses and the curves upstream, and from INSURER_SETTINGS."""
    study, (curve, basic) = ctx.study, _curves(ctx)
    assets = study.position.assets or 0.0
    return Insurer(study.valuation_date, read_businesses(ctx), (), assets, curve, basic, study.position, study.rules)


def _curves(ctx: Context) -> tuple[Curve, Curve]:
    return Curve.from_frame(ctx.frame("curve")), Curve.from_frame(ctx.frame("basic_curve"))


def unvalued_caveat(ctx: Context) -> str | None:
    """What is printed beside provisions and own funds that leave out a business."""
    labels = ctx.frame("unvalued")["label"]
    return f"the provisions, and so own funds, leave out {listed(labels)}" if len(labels) else None


def ratio_caveat(ctx: Context) -> str | None:
    """What is printed beside a ratio to an incomplete SCR."""
    lacks = ctx.value("SELECT lacks FROM scr WHERE view = 'standard' AND module = 'scr'")
    return f"the SCR {caveat(lacks)}" if lacks else None


@stage(*INSURER_SETTINGS, "appetite.ratio")
def position(ctx: Context) -> None:
    """Compute the risk margin, the MCR, own funds and the ratios."""
    insurer, appetite = read_insurer(ctx), ctx.study.appetite.ratio
    today, funded = insurer.today, ctx.study.position.assets is not None
    rules, liabilities = today.rules, today.liabilities
    years = range(int(np.flatnonzero(liabilities.reference_scr > 0).max(initial=0)) + 1)
    write_rows(ctx, "risk_margin", ((t, liabilities.reference_scr[t], liabilities.cost_of_capital[t]) for t in years))
    _write_balance_sheet(ctx, today, funded)

    floor = insurer.absolute_mcr(rules)
    mcr = (liabilities.linear_mcr(rules), floor, today.mcr)
    mcr_cover = (today.mcr_own_funds, today.mcr_ratio) if funded else (None, None)
    rows, ratios, incomplete = [], [], ratio_caveat(ctx)
    for view, scr, lacks in ctx.db.execute("SELECT view, amount, lacks FROM scr WHERE module = 'scr'").fetchall():
        funds = sum(eligible_for_scr(today.funds, scr, rules))
        own_funds, ratio, surplus = (funds, cover(funds, scr), funds - appetite * scr) if funded else (None,) * 3
        rows.append((view, rules.title, scr, own_funds, ratio, appetite, surplus, *mcr, *mcr_cover, lacks))
        doubts = ctx.value("SELECT caveat FROM headline WHERE label = 'SCR' AND view = ?", [view])
        ratios.append(("SCR ratio", view, ratio, "ratio", incomplete or doubts))
    write_rows(ctx, "position", rows)
    left_out = unvalued_caveat(ctx)
    lines = [
        ("Best estimate", None, liabilities.best_estimate, "money", left_out),
        ("Risk margin", None, liabilities.risk_margin, "money", left_out),
        ("MCR", None, today.mcr, "money", "its absolute floor" if today.mcr == floor else incomplete),
        ("Eligible own funds", "standard", today.own_funds if funded else None, "money", left_out),
        *ratios,
        ("MCR ratio", None, mcr_cover[1], "ratio", incomplete),
    ]
    write_rows(ctx, "headline", ((200 + rank, *line) for rank, line in enumerate(lines) if line[2] is not None))

    if ctx.study.rules.absolute_mcr is None:
        ctx.note(
            "fallback",
            f"Unconfirmed: the MCR's absolute floor is {floor:,.0f}, the amount in euros for a "
            f"{insurer.kind.replace('_', '-')} insurer as indexed in 2021. Set rules.absolute_mcr if it has been "
            "indexed since, or if the study's money is not euros.",
        )
    if not funded:
        ctx.note("warning", "The study gives no position.assets, so it has no own funds, ratios or outlook.")
    elif today.funds.unrestricted_tier1 < 0:
        ctx.note(
            "warning",
            "Unrestricted tier 1 is negative: assets do not cover the liabilities and the lower tiers. Check that "
            "position.assets is in the same unit of money as the inputs.",
        )


def _write_balance_sheet(ctx: Context, today: Solvency, funded: bool) -> None:
    rows: list[tuple[object, ...]] = [
        ("best_estimate", "Best estimate", today.liabilities.best_estimate, "computed", None, None),
        ("risk_margin", "Risk margin", today.liabilities.risk_margin, "computed", None, None),
    ]
    if funded:
        for_scr = eligible_for_scr(today.funds, today.scr, today.rules)
        for_mcr = eligible_for_mcr(today.funds, today.mcr, today.rules)
        rows = [
            ("assets", "Assets", today.assets, "supplied", None, None),
            *rows,
            ("other_liabilities", "Other liabilities", ctx.study.position.other_liabilities, "supplied", None, None),
            ("own_funds", "Basic own funds", today.basic_own_funds, "computed", None, None),
        ]
        for (tier, label), amount, *eligible in zip(_TIERS.items(), today.funds, for_scr, for_mcr, strict=True):
            rows.append((tier, label, amount, "computed" if tier == "unrestricted_tier1" else "supplied", *eligible))
    write_rows(ctx, "balance_sheet", rows)


@stage("valuation_date", "rules.set", "rules.interest_rise_2027", "rules.first_smoothing_point")
def rate_sensitivity(ctx: Context) -> None:
    """Value the cash flows on shocked curves."""
    choice, (curve, basic) = ctx.study.rules, _curves(ctx)
    rules = rule_set(ctx.study.valuation_date, choice).interest
    if rules.extrapolation:
        ctx.note(
            "info",
            f"Unconfirmed: the form of the 2027 rise in rates, set by rules.interest_rise_2027 to "
            f"{choice.interest_rise_2027}. The two forms differ only for negative rates.",
        )
        if choice.first_smoothing_point:
            extrapolation = rules.extrapolation.model_copy(
                update={"first_smoothing_point": choice.first_smoothing_point}
            )
            rules = rules.model_copy(update={"extrapolation": extrapolation})
    unsigned = choice.interest_rise_2027 == "unsigned"
    curves = {
        "base": ("The curve in use", curve),
        "up": ("Standard formula's rise in rates", shocked_curve(curve, basic, rules, True, unsigned)),
        "down": ("Standard formula's fall in rates", shocked_curve(curve, basic, rules, False)),
        "plus_100bp": ("All rates one point higher", curve.shifted(0.01)),
        "minus_100bp": ("All rates one point lower", curve.shifted(-0.01)),
    }
    if not np.array_equal(curve.rates, basic.rates):
        curves["no_volatility_adjustment"] = ("Without the volatility adjustment", basic)
    valued = read_businesses(ctx)
    if not any(part.flows for part in valued):
        raise NotEnoughDataError("no business has cash flows to discount")
    undiscounted = sum(part.volumes.get("net_provisions", 0.0) for part in valued if part.name == PMI)
    values = {key: undiscounted + sum(part.best_estimate(on) for part in valued) for key, (_, on) in curves.items()}
    rows = ((key, label, values[key], values[key] - values["base"]) for key, (label, _) in curves.items())
    write_rows(ctx, "rate_sensitivity", rows)
