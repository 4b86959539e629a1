"""The business, its reinsurance and its plan."""

from collections.abc import Iterator

from orsaflow.core.formats import count, short_month, words
from orsaflow.core.language import translatable, translated
from orsaflow.core.messages import message_from_json, say
from orsaflow.document.blocks import Block, ColumnSpec, Table, Text, section, table
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.sections.shared import appetite_of, unit_of
from orsaflow.report.units import Unit
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.capital import ratio
from orsaflow.subjects.treaties import IN_THE_ACCOUNTS

_BUSINESSES = {
    "contracts": translatable("Life and disability contracts"),
    "claims": translatable("Claims and annuities in payment"),
    "medical": translatable("Lifelong medical policies"),
    "pmi": translatable("Yearly health cover (people covered)"),
}
_MEASURES = {
    # Translators: of contracts, claims or people.
    "count": translatable("Number"),
    "annual_premium": translatable("Yearly premiums"),
    "annual_benefit": translatable("Yearly benefits in payment"),
}
_PLAN_LINES = {
    "assets": translatable("Assets"),
    "provisions": translatable("Technical provisions, net of reinsurance"),
    "profit": translatable("Gain after tax"),
    "dividend": translatable("Dividend"),
    "own_funds": translatable("Eligible own funds"),
    "scr": translatable("SCR"),
}
_MOST_YEARS = 7  # columns of a table


@section("", needs=["volumes"], chapter="business")
def in_force(tables: Tables) -> Iterator[Block]:
    unit, found = unit_of(tables), dict[str, Row]()
    for row in records(tables, "volumes"):
        found.setdefault(row["business"], dict.fromkeys(_MEASURES))[row["measure"]] = row["amount"]
    columns: dict[str, ColumnSpec] = {
        key: (translated(heading), count if key == "count" else unit) for key, heading in _MEASURES.items()
    }
    yield table(
        [
            found[name] | {"label": translated(label)}
            for name, label in _BUSINESSES.items()
            if found.get(name, {}).get("count")
        ],
        say("The business in force, before reinsurance. Amounts are in {unit}.", unit=unit.name),
        {"label": say("Business"), **columns},
    )


@section("", needs=["treaties"], chapter="business")
def reinsurance(tables: Tables) -> Iterator[Block]:
    unit = unit_of(tables)
    yield table(
        [
            row
            | {
                "treaty": words(row["treaty"]) if row["treaty"] != IN_THE_ACCOUNTS else say("Yearly cover"),
                "description": message_from_json(row["wording"]).said(),
            }
            for row in records(tables, "treaties")
        ],
        say(
            "Reinsurance, in {unit}. The capital saved is that for insurance risk alone, before tax and before "
            "diversification with the other risks.",
            unit=unit.name,
        ),
        {
            "treaty": say("Treaty"),
            "description": say("Terms of the treaty"),
            "recoverables": (say("Due from the reinsurer"), unit),
            "mitigation": (say("Capital saved"), unit),
            "loss_given_default": (say("Loss if it fails"), unit),
        },
    )


@section(translatable("The plan"), needs=["projection", "position"], chapter="business")
def plan(tables: Tables) -> Iterator[Block]:
    appetite, years = appetite_of(tables), records(tables, "projection", "WHERE scenario = 'base' ORDER BY year")
    yield Text(" ".join([*_results(years, _foreseeable_dividends(tables)), *_new_rules(tables, years, appetite)]))
    shown = years
    if len(years) > _MOST_YEARS:
        worst = min(years, key=lambda year: year["ratio"] or float("inf"))
        shown = [year for year in years if year["year"] < _MOST_YEARS - 2 or year is worst or year is years[-1]]
    yield _plan_table(shown, unit_of(tables), appetite, whole=shown is years)


def _foreseeable_dividends(tables: Tables) -> float:
    return sum(row["amount"] for row in records(tables, "balance_sheet", "WHERE item = 'foreseeable_dividends'"))


def _results(years: list[Row], foreseeable: float) -> Iterator[str]:
    first, last = years[0], years[-1]
    profit, dividends = (sum(year[key] for year in years) for key in ("profit", "dividend"))
    if profit >= 0:
        yield say(
            "Over {years:# year|# years} own funds gain {gain:rounded} after tax.", years=last["year"], gain=profit
        )
    else:
        yield say(
            "Over {years:# year|# years} own funds lose {loss:rounded} after tax.", years=last["year"], loss=-profit
        )
    if dividends:
        yield say("Dividends take {paid:rounded}.", paid=dividends)
    elif not foreseeable:
        yield say("No dividend is paid.")
    if foreseeable:
        yield say(
            "Year 1 also pays {paid:rounded} of foreseeable dividends. Today's own funds already leave those out, so "
            "they are not in the table's dividend.",
            paid=foreseeable,
        )
    yield say("The SCR goes from {first:rounded} to {last:rounded}.", first=first["scr"], last=last["scr"])


def _plan_table(years: list[Row], unit: Unit, appetite: float, whole: bool) -> Table:
    lines = [year | {"provisions": year["best_estimate"] + year["risk_margin"]} for year in years]
    lines[0] |= {"profit": None, "dividend": None}
    rows = [[translated(label), *(unit(line[key]) for line in lines)] for key, label in _PLAN_LINES.items()]
    rows.append([say("Solvency ratio"), *(ratio(year["ratio"], appetite) for year in years)])
    rows.append([say("Cover of the MCR"), *(ratio(year["mcr_ratio"]) for year in years)])
    return Table(
        say("The plan, in the standard formula. Amounts are in {unit}.", unit=unit.name),
        ["", *(short_month(year["date"]) for year in years)],
        rows,
        [False, *[True] * len(years)],
        [*[""] * len(_PLAN_LINES), "total", ""],
        "" if whole else say("The first years, the weakest and the last. The annex has them all."),
    )


def _new_rules(tables: Tables, years: list[Row], appetite: float) -> Iterator[str]:
    old, new = (keyed(tables, "rule_change", "year", f"WHERE rules = '{name}'") for name in ("current", "2027"))
    applied = [year for year in new if new[year]["applied"]]
    if not new or 0 in applied:
        return
    if applied:
        yield say("New rules take effect on 30 January 2027, and the plan applies them.")
    else:
        yield say("New rules take effect on 30 January 2027, and the plan does not apply them.")
    year = min(applied, default=max(new))
    yield say(
        "At {day} they give a ratio of {new}, where the present ones give {old}.",
        day=years[year]["date"],
        new=ratio(new[year]["ratio"], appetite),
        old=ratio(old[year]["ratio"], appetite),
    )
