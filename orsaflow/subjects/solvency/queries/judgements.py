"""The tables of what judgement does to the position."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from orsaflow.engine.context import Context
from orsaflow.subjects.solvency.capital import eligible_for_scr
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.judgements import Alternative, alternatives, changed
from orsaflow.subjects.solvency.position import Solvency, cover
from orsaflow.subjects.solvency.queries.insurer import write_rows

_NOTHING = 1e-9  # a change in the ratio that is only rounding


def write_key_judgements(ctx: Context, insurer: Insurer) -> None:
    """Compute the position under the alternative to each choice, and rank the choices."""
    scr = dict(ctx.query("SELECT view, amount FROM scr WHERE module = 'scr'").to_numpy())
    ours = ((alternative, "standard", 0.0) for alternative in alternatives(insurer, ctx.study.adjustments))
    found: list[tuple[float, Alternative, tuple[Any, ...]]] = []
    for choice, view, more in (*ours, *_recorded(ctx, insurer)):
        other = choice.insurer
        needed = scr[view] + other.today.scr - insurer.today.scr + more
        funds, before = _eligible(other.today, needed), cover(_eligible(insurer.today, scr[view]), scr[view])
        ratio = cover(funds, needed)
        if ratio is not None and before is not None and abs(ratio - before) > _NOTHING:
            found.append((ratio - before, choice, (view, funds, needed, ratio)))
    found.sort(key=lambda each: -abs(each[0]))
    rows = (
        (choice.name, rank, choice.label, choice.alternative, *position, change, choice.wording)
        for rank, (change, choice, position) in enumerate(found, 1)
    )
    write_rows(ctx, "key_judgements", rows)


def _eligible(position: Solvency, scr: float) -> float:
    return sum(eligible_for_scr(position.funds, scr, position.rules))


def _recorded(ctx: Context, insurer: Insurer) -> Iterator[tuple[Alternative, str, float]]:
    """The other subjects' choices, each with its view and any change that it states in the SCR itself."""
    if not ctx.has("judgement_effects"):
        return
    for name, rows in ctx.frame("judgement_effects").groupby("judgement"):
        view = "own" if (rows["view"] == "own").any() else "standard"
        shocks = rows.dropna(subset=["module", "charge"])
        losses: Mapping[str, float] = dict(zip(shocks["module"], shocks["charge"], strict=True))
        provision = float(rows["best_estimate"].sum())
        other = changed(insurer, provision, losses) if provision or losses else insurer
        if view == "own" and losses:  # the risk margin is the standard view's
            more, other = other.today.scr - insurer.today.scr, changed(insurer, provision, {})
            more -= other.today.scr - insurer.today.scr
        else:
            more = 0.0
        label, alternative = rows[["label", "alternative"]].iloc[0]
        wording = next(iter(rows["wording"].dropna()), None)
        yield Alternative(str(name), label, alternative, other, wording), view, more + float(rows["scr"].sum())


def write_adjustment_effects(ctx: Context, insurer: Insurer, funded: bool) -> None:
    """The main figures without and with the adjustments."""

    def figures(position: Solvency) -> dict[tuple[str, str, str], float | None]:
        owed = position.liabilities
        found: dict[tuple[str, str, str], float | None] = {
            ("best_estimate", "Best estimate, net of reinsurance", "money"): owed.best_estimate - owed.recoverables,
            ("risk_margin", "Risk margin", "money"): owed.risk_margin,
            ("scr", "SCR", "money"): position.scr,
            ("mcr", "MCR", "money"): position.mcr,
        }
        if funded:
            found["own_funds", "Eligible own funds", "money"] = position.own_funds
            found["ratio", "Solvency ratio", "ratio"] = position.ratio
        return found

    without, booked = figures(replace(insurer, adjustments=()).today), figures(insurer.today)
    write_rows(ctx, "adjustment_effects", ((*key, without[key], booked[key]) for key in booked))
