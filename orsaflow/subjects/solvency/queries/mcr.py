"""The table of the MCR by activity, and the notes on its absolute floor."""

from __future__ import annotations

import numpy as np

from orsaflow.core.messages import Aside, BoardNote, Note
from orsaflow.engine.context import Context
from orsaflow.subjects.business import KINDS
from orsaflow.subjects.cash_flows import CashFlowKind
from orsaflow.subjects.nslt import NsltLine
from orsaflow.subjects.solvency.authorisation import Activity, Authorisation, McrVolumes, notional_mcrs
from orsaflow.subjects.solvency.capital import minimum_capital
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.queries.insurer import read_volume, write_rows

_NO_SEGMENTS = {line.value: (0.0, 0.0) for line in NsltLine}


def write_mcr_notional(ctx: Context, insurer: Insurer) -> None:
    """One row for each activity that the insurer is authorised for."""
    authorisation, today = insurer.authorisation, insurer.today
    volumes = _by_activity(ctx, insurer)
    # A floor that the study states changes those of both activities in proportion.
    scale = insurer.absolute_mcr(today.rules) / authorisation.floor(today.rules)
    floors = {activity: scale * authorisation.floor_of(activity, today.rules) for activity in volumes}
    is_stated = insurer.settings.authorisation is not None
    rows = []
    for activity, notional in notional_mcrs(volumes, today.scr, floors, today.rules).items():
        own = volumes[activity]
        sizes = [*(size for line in NsltLine for size in own.segments[line]), own.life_provisions, own.capital_at_risk]
        rows.append((activity, authorisation.licence, is_stated, *(max(size, 0.0) for size in sizes), *notional))
    write_rows(ctx, "mcr_notional", rows)


def _by_activity(ctx: Context, insurer: Insurer) -> dict[Activity, McrVolumes]:
    """A composite's non-life activity has all that is not its life activity."""
    figures = insurer.today.liabilities.figures
    segments = {line.value: (figures[f"{line}_net_provisions"], figures[f"{line}_net_premium"]) for line in NsltLine}
    whole = McrVolumes(segments, figures["net_best_estimate"], figures["capital_at_risk"])
    licence = insurer.authorisation.licence
    if licence != "composite":
        return {licence: whole}
    life = _life_activity(ctx, insurer)
    provisions = whole.life_provisions - life.life_provisions
    return {"non_life": McrVolumes(segments, provisions, whole.capital_at_risk - life.capital_at_risk), "life": life}


def _life_activity(ctx: Context, insurer: Insurer) -> McrVolumes:
    """The cover on death and survival, with the SLT disability cover if that is written under the life activity."""
    books = [book.net for name, book in insurer.obligations.by_business().items() if KINDS[name].disability]
    discount = insurer.obligations.discount
    provisions = sum(float(net.provisions(discount)[0] - net.volumes.nslt_best_estimate[0]) for net in books)
    at_risk = sum(float(net.volumes.capital_at_risk[0]) for net in books)
    if insurer.authorisation.disability_activity == "life" or not _has_slt_disability(ctx):
        return McrVolumes(_NO_SEGMENTS, provisions, at_risk)
    of_all = _net_volume(ctx, "capital_at_risk")
    share_at_risk = _net_volume(ctx, "capital_at_risk_life") / of_all if of_all else 0.0
    return McrVolumes(_NO_SEGMENTS, _net_value_of_life_cover(ctx, insurer), share_at_risk * at_risk)


def _has_slt_disability(ctx: Context) -> bool:
    query = "SELECT count(*) FROM cash_flows WHERE module = 'health' AND kind = 'disability' AND amount <> 0"
    return ctx.has("cash_flows") and bool(ctx.value(query))


def _net_value_of_life_cover(ctx: Context, insurer: Insurer) -> float:
    """A treaty that cedes contract by contract has its own shares of life cover. Any other has the gross ones."""
    shares = _life_shares(ctx, insurer, "cash_flows", "NULL") | _life_shares(ctx, insurer, "ceded_cash_flows", "treaty")
    value = 0.0
    for part in insurer.obligations.parts_today:
        for kind, payments in part.flows.items():
            follows = CashFlowKind.PREMIUM if kind is CashFlowKind.COMMISSION else kind
            share = shares.get((part.treaty, part.name, follows), shares.get((None, part.name, follows), 0.0))
            value += share * payments.value(insurer.curve) * (-1 if part.treaty else 1)
    return value


def _life_shares(ctx: Context, insurer: Insurer, table: str, treaty: str) -> dict[tuple[str | None, str, str], float]:
    """By treaty, business and kind of cash flow, the share of its value that is of life cover."""
    if not ctx.has(table):
        return {}
    query = f"""SELECT {treaty}, business, kind, list(time ORDER BY time, module), list(amount ORDER BY time, module),
        list(module = 'life' ORDER BY time, module) FROM {table} GROUP BY 1, 2, 3"""
    shares = {}
    for name, business, kind, times, amounts, is_life in ctx.db.execute(query).fetchall():
        values = np.array(amounts) * insurer.curve.discount(times)
        shares[name, business, kind] = float(values[is_life].sum() / values.sum()) if values.sum() else 0.0
    return shares


def _net_volume(ctx: Context, measure: str) -> float:
    return read_volume(ctx, measure) - read_volume(ctx, measure, "ceded_volumes")


def note_absolute_floor(ctx: Context, insurer: Insurer) -> None:
    """Say what the floor rests on, where the study does not state it."""
    if insurer.authorisation.licence == "non_life" and insurer.written.has_life_cover:
        ctx.note(
            "warning",
            Note(
                "solvency.life_cover_without_authorisation",
                "position.authorisation is non_life, and some contracts pay on death or survival. Unless that is "
                "cover for accidents alone, set it to composite or life, which raises the MCR's absolute floor.",
            ),
        )
    if insurer.rule_choice.absolute_mcr is not None:
        return
    ctx.note(
        "fallback",
        Note(
            "solvency.floor_of_the_directive",
            "Unconfirmed: the MCR's absolute floor is {floor:count}, the amount in euros for {insurer} as indexed in "
            "2021. Set rules.absolute_mcr if it has been indexed since, or if the study's money is not euros.",
            floor=insurer.absolute_mcr(insurer.today.rules),
            insurer=_described(insurer.authorisation),
        ),
    )
    _note_assumed_authorisation(ctx, insurer)


def _note_assumed_authorisation(ctx: Context, insurer: Insurer) -> None:
    today = insurer.today
    lowest = min(insurer.possible_authorisations, key=lambda each: each.floor(today.rules))
    least_mcr = minimum_capital(
        today.liabilities.linear_mcr(today.rules), today.scr, lowest.floor(today.rules), today.rules
    )
    if least_mcr == today.mcr:
        return
    taken = insurer.authorisation
    differences = {
        "position.authorisation": taken.licence != lowest.licence,
        "position.disability_activity": taken.disability_activity != lowest.disability_activity,
        "position.classes_10_to_15": taken.classes_10_to_15 != lowest.classes_10_to_15,
    }
    note = BoardNote(
        "solvency.authorisation_assumed",
        "The study does not say in full what the insurer is authorised to write, so its minimum capital requirement "
        "may be up to {excess:rounded} too high.",
        "The MCR is {mcr:amount}, the absolute floor of {taken}, which is the prudent reading of the business. For "
        "{lowest} it would be {excess:amount} lower. Give {settings:and}.",
        mcr=today.mcr,
        taken=_described(taken),
        lowest=_described(lowest),
        excess=today.mcr - least_mcr,
        settings=[name for name, differs in differences.items() if differs],
    )
    ctx.note("warning", note, cost=today.mcr - least_mcr)


def _described(authorisation: Authorisation) -> Aside:
    if authorisation.licence == "life":
        return Aside("a life insurer")
    if authorisation.licence == "composite" and authorisation.has_ancillary_activity:
        return Aside("a composite insurer whose one activity has a tenth of the premiums or less")
    return Aside(
        "a {licence} insurer{classes}",
        licence=authorisation.licence.replace("_", "-"),
        classes=" in classes 10 to 15" if authorisation.classes_10_to_15 else "",
    )
