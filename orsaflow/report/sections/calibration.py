"""The standard disability shocks against those calibrated on the insurer's history.

A study without a balance sheet has no verdict, so its first page opens with them. Otherwise they are in the annex.
"""

from collections.abc import Iterator
from typing import Any

from orsaflow.core.formats import listing, number, percent, signed
from orsaflow.document.blocks import Block, Table, Text, section
from orsaflow.document.rows import records
from orsaflow.report.plain import rounded
from orsaflow.store.tables import Tables
from orsaflow.subjects.modules import INCOME
from orsaflow.subjects.solvency.sections.capital import VIEWS, is_funded, limit, scr_by_view

_RISKS = {"incidence_first_year": "first-year incidence", "incidence_later": "later incidence", "recovery": "recovery"}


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
            f"Shock to {_RISKS[risk]}",
            percent(standard),
            percent(own),
            f"{signed(number(100 * (own - standard), 1))} points",
            " to ".join(dict.fromkeys([percent(low), percent(high)])),
        ]
        for risk, standard, own, low, high in shocks
    ]
    scr = scr_by_view(tables)
    charge = (scr["standard"][INCOME], scr["usp"][INCOME]) if scr else (0.0, 0.0)
    if charge[0]:
        for module, label in ((INCOME, "Income protection charge"), ("scr", "SCR")):
            standard, own = scr["standard"][module], scr["usp"][module]
            rows.append([label, rounded(standard), rounded(own), signed(percent(own / standard - 1)), ""])
    yield Text(_shock_sentence(shocks, *charge), "Standard against own shocks.")
    yield Table(
        "Standard against own disability shocks.",
        ["", VIEWS["standard"], VIEWS["usp"], "Change", "Range over bands"],
        rows,
        [False, True, True, True, True],
        ["total" if row[0] == "SCR" else "" for row in rows],
        "An own shock is the mean over the age bands and years of claim that were calibrated, weighted by their claims "
        "or recoveries. Own shocks inform the ORSA: the law does not let them replace the standard ones."
        + "".join(
            f" On {other['step']}ly recovery rates, the standard charge would be {rounded(other['amount'])}."
            for other in records(tables, "recovery_step", "WHERE NOT adopted AND amount > 0")
        ),
    )


def _shock_sentence(shocks: list[tuple[Any, ...]], standard_charge: float, own_charge: float) -> str:
    if all(low == high == standard for _, standard, _, low, high in shocks):
        return "The insurer's experience changes no shock: its own shocks are the standard ones."
    found = [f"{_RISKS[risk]} by {percent(own)} (against {limit(standard)})" for risk, standard, own, _, _ in shocks]
    text = f"On average, the insurer's own calibration shocks {listing(found)}."
    if standard_charge != own_charge:
        text += f" Its income protection charge is then {rounded(own_charge)}, against {rounded(standard_charge)}."
    return text
