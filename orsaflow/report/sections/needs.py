"""Solvency needs: the capital that the risks need, and the balance sheet that covers it."""

from collections.abc import Iterator

from orsaflow.core.formats import rounded, within_sentence
from orsaflow.core.language import translatable, translated
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Table, Text, section
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.risk_names import risk_name
from orsaflow.report.rounding import rounding_rows
from orsaflow.report.sections.doubts import doubt_of
from orsaflow.report.sections.shared import unit_of
from orsaflow.report.units import Unit
from orsaflow.store.tables import Tables
from orsaflow.subjects.modules import parts
from orsaflow.subjects.solvency.sections.authorship import Authorship, authorship, view_titles
from orsaflow.subjects.solvency.sections.capital import is_funded, ratio, scr_by_view

_VIEWS = ("standard", "own")
_HELD = {
    "assets": translatable("Assets"),
    "recoverables": translatable("Reinsurance recoverables"),
    "deferred_tax_asset": translatable("Deferred tax asset"),
    "adjustments": translatable("Adjustments to own funds"),
}
_OWED = {
    "best_estimate": translatable("Less best estimate, before reinsurance"),
    "risk_margin": translatable("Less risk margin"),
    "other_liabilities": translatable("Less other liabilities"),
    "deferred_tax_liability": translatable("Less deferred tax liability"),
    "foreseeable_dividends": translatable("Less foreseeable dividends"),
}
_TIERS = {
    "unrestricted_tier1": translatable("tier 1, unrestricted"),
    "restricted_tier1": translatable("tier 1, restricted"),
    "tier2": translatable("tier 2"),
    "ancillary": translatable("tier 2, ancillary"),
    "tier3": translatable("tier 3"),
}
_PROVISIONS = {
    "contracts": translatable("Contracts in force"),
    "claims": translatable("Claims in payment"),
    "unreported": translatable("Claims not yet on file"),
    "disability": translatable("Life and disability business"),
    "medical": translatable("Medical policies"),
    "long_term": translatable("All long-term business"),
    "pmi": translatable("Yearly health cover"),
    "adjustments": translatable("Adjustments"),
    "gross": translatable("Best estimate in the balance sheet"),
    "recoverables": translatable("Less reinsurance recoverables"),
    "net": translatable("Best estimate net of reinsurance"),
}


@section("", needs=["scr"], chapter="solvency_needs")
def by_risk(tables: Tables) -> Iterator[Block]:
    scr, unit = scr_by_view(tables), unit_of(tables)
    source = {name: row["source"] for name, row in keyed(tables, "scr", "module", "WHERE view = 'standard'").items()}
    views = [_with_diversification(scr[view]) for view in _VIEWS]
    names = [*parts("bscr"), "diversification", *(name for name in parts("scr") if name != "bscr")]
    missing = [name for name in names if source.get(name) == "missing"]
    rows = [
        [_marked(name, source.get(name)), *(unit(None if name in missing else view.get(name, 0)) for view in views)]
        for name in names
        if name in (*missing, "diversification") or any(view.get(name) for view in views)
    ]
    rows += rounding_rows(unit, (([view.get(name, 0) for name in names], view["scr"]) for view in views))
    styles = [*[""] * len(rows), "total"]
    rows.append([say("Capital needed (SCR)"), *(unit(view["scr"]) for view in views)])
    if is_funded(tables):
        position = keyed(tables, "position", "view")
        rows.append([say("Eligible own funds"), *(unit(position[view]["own_funds"]) for view in _VIEWS)])
        rows.append([say("Solvency ratio"), *(ratio(position[v]["ratio"], position[v]["appetite"]) for v in _VIEWS)])
        styles += ["", "total"]
    notes = [say("The standard formula is the law's measure."), *_whose_view(authorship(tables))]
    if missing:
        notes.append(say("A missing charge counts as zero."))
    yield Table(
        say(
            "The capital needed against a loss that is exceeded once in 200 years, net of reinsurance, in {unit}.",
            unit=unit.name,
        ),
        [say("Risk"), *(view_titles(tables)[view] for view in _VIEWS)],
        rows,
        [False, True, True],
        styles,
        " ".join(notes),
    )
    if supplied := records(tables, "supplied_charges", "WHERE supplied <> 0 OR computed <> 0"):
        text = say("These stand in place of any computed here: {charges:and}.", charges=list(map(_supplied, supplied)))
        yield Text(text, say("Supplied figures."))


def _with_diversification(modules: dict[str, float]) -> dict[str, float]:
    return modules | {"diversification": modules["bscr"] - sum(modules.get(name, 0) for name in parts("bscr"))}


def _marked(module: str, source: str | None) -> str:
    if source == "supplied":
        return say("{risk} (supplied)", risk=risk_name(module))
    return say("{risk} (missing)", risk=risk_name(module)) if source == "missing" else risk_name(module)


def _supplied(row: Row) -> str:
    risk = within_sentence(risk_name(row["module"]))
    if row["computed"] is None:
        return say("{risk}, {supplied:rounded} (not checked)", risk=risk, supplied=row["supplied"])
    return say(
        "{risk}, {supplied:rounded} (computed here: {computed:rounded})",
        risk=risk,
        supplied=row["supplied"],
        computed=row["computed"],
    )


def _whose_view(whose: Authorship) -> Iterator[str]:
    if not whose.is_own:
        yield say(
            "The default models are orsaflow's, fitted to the insurer's experience. The insurer has not adopted them."
        )
        return
    yield say("The own view has the insurer's experience, the models that it adopts and the risks that it adds.")
    if whose.defaults:
        yield say(
            "By orsaflow's default it also holds {models:and}, which the insurer has not adopted.",
            models=[translated(model) for model in whose.defaults],
        )


@section("", needs=["own_adoptions"], chapter="solvency_needs")
def credits_withheld(tables: Tables) -> Iterator[Block]:
    view = authorship(tables).name
    if withheld := records(tables, "own_adoptions", "WHERE adopted AND NOT taken ORDER BY indicated"):
        said = [say("The needs on {view} take no credit from a model in doubt.", view=view)]
        for row in withheld:
            credit = say("That credit would lower the SCR by {credit:rounded}.", credit=-row["indicated"])
            said += [doubt_of(row["model"]), credit]
        yield Text(" ".join(said))
    for row in records(tables, "own_adoptions", "WHERE model = 'whole_contracts' AND indicated > 0"):
        benefit = say(
            "A contract with both life and disability cover is split between the two modules, whose risks then "
            "diversify, though one lapse ends both covers. That takes {benefit:rounded} off the SCR on {view}.",
            benefit=row["indicated"],
            view=view,
        )
        if row["taken"]:
            yield Text(f"{benefit} {say('That view gives this up, and keeps each contract whole.')}")
        else:
            yield Text(f"{benefit} {say('That view keeps this benefit.')}")


@section("", needs=["balance_sheet", "position"], chapter="solvency_needs")
def balance_sheet(tables: Tables) -> Iterator[Block]:
    unit = unit_of(tables)
    if is_funded(tables):
        yield _own_funds(tables, unit)
    yield _provisions(tables, unit)


def _own_funds(tables: Tables, unit: Unit) -> Table:
    items = keyed(tables, "balance_sheet", "item", "WHERE eligible_scr IS NULL")
    own_funds = items.pop("own_funds")["amount"]
    rows = [[translated((_HELD | _OWED)[item]), unit(row["amount"])] for item, row in items.items()]
    signed = [-row["amount"] if item in _OWED else row["amount"] for item, row in items.items()]
    rows += rounding_rows(unit, [(signed, own_funds)])
    return Table(
        say("The balance sheet, in {unit}.", unit=unit.name),
        [say("Item"), say("Amount")],
        [*rows, [say("Basic own funds"), unit(own_funds)]],
        [False, True],
        [*[""] * len(rows), "total"],
        _quality(tables),
    )


def _quality(tables: Tables) -> str:
    counted = records(tables, "balance_sheet", "WHERE eligible_scr <> 0")
    if tiers := [f"{rounded(row['eligible_scr'])} ({translated(_TIERS[row['item']])})" for row in counted]:
        return say("The own funds that count against the SCR are, from the best in quality: {tiers:and}.", tiers=tiers)
    return ""


def _provisions(tables: Tables, unit: Unit) -> Table:
    """Each total is the total before it and the rows between."""
    rows: list[list[str]] = []
    styles: list[str] = []
    above: list[float] = []
    for row in records(tables, "provisions"):
        if row["total"]:
            rounding = rounding_rows(unit, [(above, row["amount"])])
            rows += rounding
            styles += [""] * len(rounding)
            above = []
        above.append(row["amount"])
        rows.append([translated(_PROVISIONS[row["item"]]), unit(row["amount"])])
        styles.append("total" if row["total"] else "")
    return Table(
        say(
            "How the totals of the best estimate tie, in {unit}. A negative amount is an expected gain.", unit=unit.name
        ),
        [say("Part"), say("Amount")],
        rows,
        [False, True],
        styles,
    )
