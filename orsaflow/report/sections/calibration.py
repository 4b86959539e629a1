"""The standard disability shocks against those calibrated on the insurer's history.

A study without a balance sheet has no verdict, so its first page opens with them. Otherwise they are in the annex.
"""

from collections.abc import Iterator
from typing import Any

from orsaflow.core.formats import number, percent, rounded, signed
from orsaflow.core.language import translatable, translated
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Table, Text, section
from orsaflow.document.rows import records
from orsaflow.report.sections.shared import percent_range
from orsaflow.store.tables import Tables
from orsaflow.subjects.modules import INCOME
from orsaflow.subjects.solvency.sections.authorship import authorship
from orsaflow.subjects.solvency.sections.capital import VIEWS, is_funded, limit, scr_by_view

_SHOCKS = {
    "incidence_first_year": translatable("Shock to first-year incidence"),
    "incidence_later": translatable("Shock to later incidence"),
    "recovery": translatable("Shock to recovery"),
}
_SIZES = {
    # Translators: this and the next two are listed after "shocks", which is a verb.
    "incidence_first_year": translatable("first-year incidence by {own} (against {standard})"),
    "incidence_later": translatable("later incidence by {own} (against {standard})"),
    "recovery": translatable("recovery by {own} (against {standard})"),
}
_OTHER_STEP = {
    "month": translatable("On monthly recovery rates, the standard charge before reinsurance would be {charge}."),
    "year": translatable("On yearly recovery rates, the standard charge before reinsurance would be {charge}."),
}


@section("", needs=["usp", "band_rates"], chapter="conclusions")
def own_shocks(tables: Tables) -> Iterator[Block | None]:
    if not is_funded(tables):
        yield from _compared(tables)


@section("Standard against own shocks", needs=["usp", "band_rates"], chapter="calibration")
def in_annex(tables: Tables) -> Iterator[Block | None]:
    if is_funded(tables):
        yield from _compared(tables)


def _compared(tables: Tables) -> Iterator[Block | None]:
    shocks = tables.db.execute(
        """SELECT u.risk, max(standard), coalesce(sum(shock * events) / nullif(sum(events), 0), avg(shock)),
            min(shock), max(shock)
        FROM usp u JOIN band_rates b ON starts_with(u.risk, b.risk) AND (u.step, u.band) = (b.step, b.band)
            AND u.claim_year IS NOT DISTINCT FROM b.claim_year
        WHERE adopted AND u.band <> 'all' GROUP BY ALL ORDER BY ALL"""
    ).fetchall()
    if not shocks:
        return
    rows = [
        [
            translated(_SHOCKS[risk]),
            percent(standard),
            percent(own),
            say("{change} points", change=signed(number(100 * (own - standard), 1))),
            percent_range(low, high),
        ]
        for risk, standard, own, low, high in shocks
    ]
    styles = [""] * len(rows)
    scr = scr_by_view(tables)
    charge = (scr["standard"][INCOME], scr["usp"][INCOME]) if scr else (0.0, 0.0)
    if charge[0]:
        for module, label in ((INCOME, say("Income protection charge, net of reinsurance")), ("scr", say("SCR"))):
            standard, own = scr["standard"][module], scr["usp"][module]
            rows.append([label, rounded(standard), rounded(own), signed(percent(own / standard - 1)), ""])
        styles += ["", "total"]
    yield Text(_shock_sentence(shocks, *charge), say("Standard against own shocks."))
    yield Table(
        say("Standard against own disability shocks."),
        ["", translated(VIEWS["standard"]), translated(VIEWS["usp"]), say("Change"), say("Range over bands")],
        rows,
        [False, True, True, True, True],
        styles,
        " ".join(_notes(tables)),
    )


def _notes(tables: Tables) -> Iterator[str]:
    yield say(
        "An own shock is the mean over the age bands and years of claim that were calibrated, weighted by their claims "
        "or recoveries. Own shocks inform the ORSA: the law does not let them replace the standard ones."
    )
    if records(tables, "own_adoptions", "WHERE model = 'predictive_shocks' AND taken"):
        yield say(
            "The needs on {view} do not hold these shocks, but those from the whole book's history.",
            view=authorship(tables).name,
        )
    for other in records(tables, "recovery_step", "WHERE NOT adopted AND amount > 0"):
        yield say(_OTHER_STEP[other["step"]], charge=rounded(other["amount"]))


def _shock_sentence(shocks: list[tuple[Any, ...]], standard_charge: float, own_charge: float) -> str:
    if all(low == high == standard for _, standard, _, low, high in shocks):
        return say("The insurer's experience changes no shock: its own shocks are the standard ones.")
    sizes = [say(_SIZES[risk], own=percent(own), standard=limit(standard)) for risk, standard, own, _, _ in shocks]
    text = say("On average, the insurer's own calibration shocks {sizes:and}.", sizes=sizes)
    if standard_charge == own_charge:
        return text
    charges = say(
        "Its income protection charge is then {own:rounded}, against {standard:rounded}, net of reinsurance.",
        own=own_charge,
        standard=standard_charge,
    )
    return f"{text} {charges}"
