"""Solvency needs: the capital that the risks need, and the balance sheet that covers it."""

from collections.abc import Iterator

from orsaflow.core.formats import listing
from orsaflow.document.blocks import Block, Table, Text, section
from orsaflow.document.rows import keyed, records
from orsaflow.report.plain import in_plain_words, rounded
from orsaflow.report.sections.shared import named, unit_of
from orsaflow.store.tables import Tables
from orsaflow.subjects.modules import MODULES, parts
from orsaflow.subjects.solvency.sections.authorship import Authorship, authorship, view_titles
from orsaflow.subjects.solvency.sections.capital import is_funded, ratio, scr_by_view

_VIEWS = ("standard", "own")
_MARKS = {"supplied": " (supplied)", "missing": " (missing)"}
_LABELS = {"dependence": "Mortality and disability moving together", "adjustment": "Tax that a loss would save"}
_OWED = ("best_estimate", "risk_margin", "other_liabilities", "deferred_tax_liability", "foreseeable_dividends")


@section("", needs=["scr"], chapter="solvency_needs")
def by_risk(tables: Tables) -> Iterator[Block]:
    scr, unit = scr_by_view(tables), unit_of(tables)
    source = {name: row["source"] for name, row in keyed(tables, "scr", "module", "WHERE view = 'standard'").items()}

    def line(name: str) -> list[str]:
        label = _LABELS.get(name, MODULES[name].label) + _MARKS.get(source.get(name, ""), "")
        return [label, *(unit(None if source.get(name) == "missing" else scr[view].get(name, 0)) for view in _VIEWS)]

    def lines(names: list[str]) -> list[list[str]]:
        return [line(n) for n in names if source.get(n) == "missing" or any(scr[view].get(n) for view in _VIEWS)]

    gains = (scr[view]["bscr"] - sum(scr[view].get(name, 0) for name in parts("bscr")) for view in _VIEWS)
    rows = [*lines(parts("bscr")), ["Diversification", *map(unit, gains)]]
    rows += [*lines([name for name in parts("scr") if name != "bscr"]), ["Capital needed (SCR)", *line("scr")[1:]]]
    if is_funded(tables):
        position = keyed(tables, "position", "view")
        rows.append(["Eligible own funds", *(unit(position[view]["own_funds"]) for view in _VIEWS)])
        rows.append(["Solvency ratio", *(ratio(position[v]["ratio"], position[v]["appetite"]) for v in _VIEWS)])
    yield Table(
        f"The capital needed against a loss that is exceeded once in 200 years, in {unit.name}.",
        ["Risk", *(view_titles(tables)[view] for view in _VIEWS)],
        rows,
        [False, True, True],
        ["total" if row[0] in ("Capital needed (SCR)", "Solvency ratio") else "" for row in rows],
        f"The standard formula is the law's measure. {_whose_view(authorship(tables))}"
        + " A missing charge counts as zero." * any(row[0].endswith("(missing)") for row in rows),
    )
    if supplied := records(tables, "supplied_charges", "WHERE supplied <> 0 OR computed <> 0"):
        said = listing(
            f"{named(row['label'])}, {rounded(row['supplied'])} "
            + ("(not checked)" if row["computed"] is None else f"(computed here: {rounded(row['computed'])})")
            for row in supplied
        )
        yield Text(f"These stand in place of any computed here: {said}.", "Supplied figures.")


def _whose_view(whose: Authorship) -> str:
    if not whose.is_own:
        return (
            "The default models are orsaflow's, fitted to the insurer's experience. The insurer has not adopted them."
        )
    text = "The own view has the insurer's experience, the models that it adopts and the risks that it adds."
    if whose.defaults:
        defaults = in_plain_words(listing(whose.defaults))
        text += f" By orsaflow's default it also holds {defaults}, which the insurer has not adopted."
    return text


@section("", needs=["balance_sheet", "position"], chapter="solvency_needs")
def balance_sheet(tables: Tables) -> Iterator[Block]:
    unit, items = unit_of(tables), records(tables, "balance_sheet")
    sheet = [row for row in items if not row["item"].startswith(("tier", "ancillary")) and "_tier" not in row["item"]]
    tied = records(tables, "provisions")
    left = [[("Less " + named(r["label"]) if r["item"] in _OWED else r["label"]), unit(r["amount"])] for r in sheet]
    if is_funded(tables):
        styles = ["total" if row["item"] == "own_funds" else "" for row in sheet]
        yield Table(
            f"The balance sheet, in {unit.name}.", ["Item", "Amount"], left, [False, True], styles, _quality(tables)
        )
    yield Table(
        f"How the totals of the best estimate tie, in {unit.name}. A negative amount is an expected gain.",
        ["Part", "Amount"],
        [[in_plain_words(row["label"]), unit(row["amount"])] for row in tied],
        [False, True],
        ["total" if row["total"] else "" for row in tied],
    )


def _quality(tables: Tables) -> str:
    tiers = records(tables, "balance_sheet", "WHERE eligible_scr <> 0")
    counted = listing(f"{rounded(row['eligible_scr'])} ({row['label'].lower()})" for row in tiers)
    return f"The own funds that count against the SCR are, from the best in quality: {counted}." if tiers else ""
