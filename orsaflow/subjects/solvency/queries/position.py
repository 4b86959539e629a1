"""The tables of solvency on the valuation date, and of the best estimate's sensitivity to rates."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.formats import capital
from orsaflow.core.messages import Note
from orsaflow.core.remarks import listed
from orsaflow.core.rules import chosen_rules
from orsaflow.engine.context import Context
from orsaflow.subjects.business import KINDS, added
from orsaflow.subjects.rates.interest import shocked_curve
from orsaflow.subjects.run_off import RunOff
from orsaflow.subjects.solvency.adjustments import by_target
from orsaflow.subjects.solvency.capital import eligible_for_mcr, eligible_for_scr
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.position import cover
from orsaflow.subjects.solvency.queries.capital import caveat
from orsaflow.subjects.solvency.queries.charges import write_treaties
from orsaflow.subjects.solvency.queries.insurer import read_curves, read_valued, write_rows
from orsaflow.subjects.solvency.queries.judgements import write_adjustment_effects
from orsaflow.subjects.solvency.queries.mcr import note_absolute_floor
from orsaflow.subjects.solvency.queries.tax import write_tax_gap
from orsaflow.subjects.solvency.queries.volatility import write_volatility_adjustment
from orsaflow.subjects.solvency.queries.yearly import note_other_items, note_yearly_treaties

_TIERS = {
    "unrestricted_tier1": "Tier 1, unrestricted",
    "restricted_tier1": "Tier 1, restricted",
    "tier2": "Tier 2",
    "ancillary": "Tier 2, ancillary",
    "tier3": "Tier 3",
}


def unvalued_caveat(ctx: Context) -> str | None:
    """What is printed beside provisions and own funds that leave out a business."""
    labels = ctx.frame("unvalued")["label"]
    return f"the provisions, and so own funds, leave out {listed(labels)}" if len(labels) else None


def ratio_caveat(ctx: Context) -> str | None:
    """What is printed beside a ratio to an incomplete SCR."""
    lacks = ctx.value("SELECT lacks FROM scr WHERE view = 'standard' AND module = 'scr'")
    return f"the SCR {caveat(lacks)}" if lacks else None


def write_position(ctx: Context, insurer: Insurer) -> None:
    """Compute the risk margin, the MCR, own funds and the ratios."""
    appetite = ctx.study.appetite.ratio
    today, funded = insurer.today, insurer.is_funded
    rules, liabilities = today.rules, today.liabilities
    years = range(int(np.flatnonzero(liabilities.reference_scr > 0).max(initial=0)) + 1)
    write_rows(ctx, "risk_margin", ((t, liabilities.reference_scr[t], liabilities.cost_of_capital[t]) for t in years))
    _write_balance_sheet(ctx, insurer, funded)
    write_tax_gap(ctx, insurer)
    note_other_items(ctx, insurer)
    note_yearly_treaties(ctx, insurer)
    write_rows(ctx, "provisions", _provisions(insurer))
    if insurer.treaties:
        write_treaties(ctx, insurer)
    if insurer.adjustments:
        write_adjustment_effects(ctx, insurer, funded)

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
        ("Reinsurance recoverables", None, liabilities.recoverables if insurer.treaties else None, "money", left_out),
        ("Risk margin", None, liabilities.risk_margin, "money", left_out),
        ("MCR", None, today.mcr, "money", "its absolute floor" if today.mcr == floor else incomplete),
        ("Eligible own funds", "standard", today.own_funds if funded else None, "money", left_out),
        *ratios,
        ("MCR ratio", None, mcr_cover[1], "ratio", incomplete),
    ]
    write_rows(ctx, "headline", ((200 + rank, *line) for rank, line in enumerate(lines) if line[2] is not None))

    note_absolute_floor(ctx, insurer)
    write_volatility_adjustment(ctx, insurer)
    if not funded:
        ctx.note(
            "warning",
            Note(
                "solvency.no_own_funds",
                "The study has no own funds, ratios or outlook. Add inputs.assets, or give position.assets.",
            ),
        )
    elif today.funds.unrestricted_tier1 < 0:
        ctx.note(
            "warning",
            Note(
                "solvency.negative_tier1",
                "Unrestricted tier 1 is negative: assets do not cover the liabilities and the lower tiers. Check that "
                "the assets are in the same unit of money as the inputs.",
            ),
        )


def _write_balance_sheet(ctx: Context, insurer: Insurer, funded: bool) -> None:
    today, settings = insurer.today, insurer.settings
    owed, booked = today.liabilities, by_target(insurer.adjustments).get("own_funds")
    tax = today.state.tax
    computed_liability = tax.liability if settings.tax_balance_sheet else 0.0
    dividends = settings.foreseeable_dividends
    items = [
        ("assets", "Assets", today.assets, "computed" if settings.assets is None else "supplied", funded),
        ("recoverables", "Reinsurance recoverables", owed.recoverables, "computed", insurer.treaties),
        ("deferred_tax_asset", "Deferred tax asset", tax.asset, "computed", tax.asset),
        ("best_estimate", "Best estimate", owed.best_estimate, "computed", True),
        ("risk_margin", "Risk margin", owed.risk_margin, "computed", True),
        ("other_liabilities", "Other liabilities", settings.other_liabilities, "supplied", funded),
        ("deferred_tax_liability", "Deferred tax liability", computed_liability, "computed", computed_liability),
        ("foreseeable_dividends", "Foreseeable dividends", dividends, "supplied", funded and dividends),
        ("adjustments", "Adjustments to own funds", booked, "supplied", funded and booked),
        ("own_funds", "Basic own funds", today.basic_own_funds, "computed", funded),
    ]
    rows: list[tuple[object, ...]] = [(*item, None, None) for *item, shown in items if shown]
    for_scr = eligible_for_scr(today.funds, today.scr, today.rules)
    for_mcr = eligible_for_mcr(today.funds, today.mcr, today.rules)
    for (tier, label), amount, *eligible in (
        zip(_TIERS.items(), today.funds, for_scr, for_mcr, strict=True) if funded else ()
    ):
        computed = tier == "unrestricted_tier1" or (tier == "tier3" and tax.asset > 0)
        rows.append((tier, label, amount, "computed" if computed else "supplied", *eligible))
    write_rows(ctx, "balance_sheet", rows)


def _provisions(insurer: Insurer) -> Iterator[tuple[str, str, float, bool]]:
    """The best estimate from its businesses to the balance sheet, with each total that a table or a chapter gives."""

    def value(part: RunOff) -> float:
        return part.best_estimate(insurer.curve)

    def lines(parts: list[RunOff]) -> list[tuple[str, str, float]]:
        values = added({part.kind.part_of or part.name: value(part)} for part in parts)
        return [
            (name, capital(KINDS[name].label.removeprefix("the ")), values[name]) for name in KINDS if name in values
        ]

    lasting = [part for part in insurer.gross if part.kind.line == "long_term"]
    yearly = [part for part in insurer.gross if part.kind.line == "nslt"]
    owed = insurer.today.liabilities
    booked = [("adjustments", "Adjustments", sum(map(value, insurer.booked)))] if insurer.booked else []
    ceded = [("recoverables", "Less reinsurance recoverables", -owed.recoverables)] if insurer.treaties else []
    steps = {
        ("disability", "Life and disability business"): lines([part for part in lasting if part.kind.disability]),
        ("long_term", "All long-term business"): lines([part for part in lasting if not part.kind.disability]),
        ("gross", "Best estimate in the balance sheet"): lines(yearly) + booked,
        ("net", "Best estimate net of reinsurance"): ceded,
    }
    total = 0.0
    for subtotal, found in steps.items():
        total += sum(amount for *_, amount in found)
        yield from ((*line, False) for line in found)
        if found or subtotal[0] == "gross":
            yield *subtotal, total, True


def write_rate_sensitivity(ctx: Context) -> None:
    """Value the cash flows on shocked curves."""
    curve, basic = read_curves(ctx)
    rules = chosen_rules(ctx.study.valuation_date, ctx.study.rules).interest
    curves = {
        "base": ("The curve in use", curve),
        "up": ("Standard formula's rise in rates", shocked_curve(curve, basic, rules, True)),
        "down": ("Standard formula's fall in rates", shocked_curve(curve, basic, rules, False)),
        "plus_100bp": ("All rates one point higher", curve.shifted(0.01)),
        "minus_100bp": ("All rates one point lower", curve.shifted(-0.01)),
    }
    if not np.array_equal(curve.rates, basic.rates):
        curves["no_volatility_adjustment"] = ("Without the volatility adjustment", basic)
    valued = read_valued(ctx)
    if not any(part.flows for part in valued):
        raise NotEnoughDataError("no business has cash flows to discount")
    values = {key: sum(part.best_estimate(on) for part in valued) for key, (_, on) in curves.items()}
    rows = ((key, label, values[key], values[key] - values["base"]) for key, (label, _) in curves.items())
    write_rows(ctx, "rate_sensitivity", rows)
