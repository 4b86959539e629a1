"""The table of the MCR by activity, and the notes on its absolute floor."""

from __future__ import annotations

from collections.abc import Mapping

from orsaflow.core.messages import Aside, BoardNote, Note
from orsaflow.engine.context import Context
from orsaflow.subjects.business import KINDS
from orsaflow.subjects.nslt import NsltLine
from orsaflow.subjects.solvency.authorisation import Activity, Authorisation, McrVolumes, notional_mcrs
from orsaflow.subjects.solvency.capital import minimum_capital
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.lines_of_business import OTHER_LIFE, SLT_DISABILITY, SLT_MEDICAL, Group, Provision
from orsaflow.subjects.solvency.queries.insurer import read_volume, write_rows

_NO_SEGMENTS = {line.value: (0.0, 0.0) for line in NsltLine}


def write_mcr_notional(ctx: Context, insurer: Insurer, provisions: Mapping[Group, Provision]) -> None:
    """One row for each activity that the insurer is authorised for."""
    authorisation, today = insurer.authorisation, insurer.today
    long_term = _long_term_provisions(authorisation, provisions)
    volumes = _by_activity(ctx, insurer, long_term)
    # A floor that the study states changes those of both activities in proportion.
    scale = insurer.absolute_mcr(today.rules) / authorisation.floor(today.rules)
    floors = {activity: scale * authorisation.floor_of(activity, today.rules) for activity in volumes}
    is_stated = insurer.settings.authorisation is not None
    rows = []
    for activity, notional in notional_mcrs(volumes, today.scr, floors, today.rules).items():
        own = volumes[activity]
        sizes = [*(size for line in NsltLine for size in own.segments[line]), own.life_provisions, own.capital_at_risk]
        after_default = sum(provision.net for provision in long_term[activity])
        at_least_zero = (max(size, 0.0) for size in sizes)
        rows.append((activity, authorisation.licence, is_stated, *at_least_zero, *notional, max(after_default, 0.0)))
    write_rows(ctx, "mcr_notional", rows)


def _long_term_provisions(
    authorisation: Authorisation, provisions: Mapping[Group, Provision]
) -> dict[Activity, list[Provision]]:
    """The life and SLT health provisions of each activity."""
    written_under: dict[Group, Activity] = {
        OTHER_LIFE: "life",
        SLT_DISABILITY: authorisation.disability_activity,
        SLT_MEDICAL: "non_life",
    }
    found: dict[Activity, list[Provision]] = {"life": [], "non_life": []}
    for group, activity in written_under.items():
        licence = authorisation.licence
        found[activity if licence == "composite" else licence].append(provisions.get(group, Provision()))
    return found


def _by_activity(
    ctx: Context, insurer: Insurer, long_term: Mapping[Activity, list[Provision]]
) -> dict[Activity, McrVolumes]:
    """A composite's non-life activity has all that is not its life activity."""
    figures = insurer.today.liabilities.figures
    segments = {line.value: (figures[f"{line}_net_provisions"], figures[f"{line}_net_premium"]) for line in NsltLine}
    whole = McrVolumes(segments, figures["net_best_estimate"], figures["capital_at_risk"])
    licence = insurer.authorisation.licence
    if licence != "composite":
        return {licence: whole}
    of_life = sum(provision.best_estimate - provision.ceded for provision in long_term["life"])
    at_risk = _capital_at_risk_of_life(ctx, insurer)
    return {
        "non_life": McrVolumes(segments, whole.life_provisions - of_life, whole.capital_at_risk - at_risk),
        "life": McrVolumes(_NO_SEGMENTS, of_life, at_risk),
    }


def _capital_at_risk_of_life(ctx: Context, insurer: Insurer) -> float:
    """That of the cover on death, with the SLT disability cover if that is written under the life activity."""
    books = [book.net for name, book in insurer.obligations.by_business().items() if KINDS[name].disability]
    at_risk = sum(float(net.volumes.capital_at_risk[0]) for net in books)
    if insurer.authorisation.disability_activity == "life" or not _has_slt_disability(ctx):
        return at_risk
    of_all = _net_volume(ctx, "capital_at_risk")
    return at_risk * _net_volume(ctx, "capital_at_risk_life") / of_all if of_all else 0.0


def _has_slt_disability(ctx: Context) -> bool:
    query = "SELECT count(*) FROM cash_flows WHERE module = 'health' AND kind = 'disability' AND amount <> 0"
    return ctx.has("cash_flows") and bool(ctx.value(query))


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
