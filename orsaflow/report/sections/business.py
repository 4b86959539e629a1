"""The business, its reinsurance and its plan."""

from collections.abc import Iterator

from orsaflow.core.formats import capital, count, counted, plain, words
from orsaflow.document.blocks import Block, ColumnSpec, Table, Text, section, table
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.plain import Unit, rounded
from orsaflow.report.sections.shared import appetite_of, unit_of
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.capital import ratio
from orsaflow.subjects.treaties import IN_THE_ACCOUNTS

_BUSINESSES = {
    "contracts": "Life and disability contracts",
    "claims": "Disability claims in payment",
    "medical": "Lifelong medical policies",
    "pmi": "Yearly health cover (people covered)",
}
_MEASURES = {"count": "Number", "annual_premium": "Yearly premiums", "annual_benefit": "Yearly benefits in payment"}
_PLAN_LINES = {
    "assets": "Assets",
    "provisions": "Technical provisions",
    "profit": "Gain after tax",
    "dividend": "Dividend",
    "own_funds": "Eligible own funds",
    "scr": "SCR",
}
_MOST_YEARS = 7  # columns of a table


@section("", needs=["volumes"], chapter="business")
def in_force(tables: Tables) -> Iterator[Block]:
    unit, found = unit_of(tables), dict[str, Row]()
    for row in records(tables, "volumes"):
        if row["business"] in _BUSINESSES:
            found.setdefault(row["business"], dict.fromkeys(_MEASURES))[row["measure"]] = row["amount"]
    rows = [found[name] | {"label": label} for name, label in _BUSINESSES.items() if found.get(name, {}).get("count")]
    columns: dict[str, ColumnSpec] = {
        key: (heading, count if key == "count" else unit) for key, heading in _MEASURES.items()
    }
    yield table(
        rows,
        f"The business in force, before reinsurance. Amounts are in {unit.name}.",
        {"label": "Business", **columns},
    )


@section("", needs=["treaties"], chapter="business")
def reinsurance(tables: Tables) -> Iterator[Block]:
    unit = unit_of(tables)
    yield table(
        [
            row
            | {
                "treaty": words(row["treaty"]) if row["treaty"] != IN_THE_ACCOUNTS else "Yearly cover",
                "description": capital(row["description"]),
            }
            for row in records(tables, "treaties")
        ],
        f"Reinsurance, in {unit.name}. The capital saved is that for insurance risk alone.",
        {
            "treaty": "Treaty",
            "description": "Terms",
            "recoverables": ("Due from the reinsurer", unit),
            "mitigation": ("Capital saved", unit),
            "loss_given_default": ("Loss if it fails", unit),
        },
    )


@section("The plan", needs=["projection", "position"], chapter="business")
def plan(tables: Tables) -> Iterator[Block]:
    appetite, years = appetite_of(tables), records(tables, "projection", "WHERE scenario = 'base' ORDER BY year")
    first, last = years[0], years[-1]
    profit, dividends = (sum(year[key] for year in years) for key in ("profit", "dividend"))
    paid = f"{rounded(dividends)} is paid in dividends" if dividends else "no dividend is paid"
    yield Text(
        f"Over {counted(last['year'], 'year')} own funds {'gain' if profit >= 0 else 'lose'} {rounded(abs(profit))} "
        f"after tax, and {paid}. The SCR goes from {rounded(first['scr'])} to {rounded(last['scr'])}."
        + _new_rules(tables, years, appetite)
    )
    shown = years
    if len(years) > _MOST_YEARS:
        worst = min(years, key=lambda year: year["ratio"] or float("inf"))
        shown = [year for year in years if year["year"] < _MOST_YEARS - 2 or year is worst or year is last]
    yield _plan_table(shown, unit_of(tables), appetite, whole=shown is years)


def _plan_table(years: list[Row], unit: Unit, appetite: float, whole: bool) -> Table:
    lines = [year | {"provisions": year["best_estimate"] + year["risk_margin"]} for year in years]
    lines[0] |= {"profit": None, "dividend": None}
    rows = [[label, *(unit(line[key]) for line in lines)] for key, label in _PLAN_LINES.items()]
    rows.append(["Solvency ratio", *(ratio(year["ratio"], appetite) for year in years)])
    rows.append(["Cover of the MCR", *(ratio(year["mcr_ratio"]) for year in years)])
    return Table(
        f"The plan, in {unit.name}.",
        ["", *(f"{year['date']:%b %Y}" for year in years)],
        rows,
        [False, *[True] * len(years)],
        ["total" if row[0] == "Solvency ratio" else "" for row in rows],
        "" if whole else "The first years, the weakest and the last. The annex has them all.",
    )


def _new_rules(tables: Tables, years: list[Row], appetite: float) -> str:
    old, new = (keyed(tables, "rule_change", "year", f"WHERE rules = '{name}'") for name in ("current", "2027"))
    applied = [year for year in new if new[year]["applied"]]
    if not new or 0 in applied:
        return ""
    year = min(applied, default=max(new))
    return (
        f" New rules take effect on 30 January 2027, and the plan {'applies' if applied else 'does not apply'} them. "
        f"At {plain(years[year]['date'])} they give a ratio of {ratio(new[year]['ratio'], appetite)}, where the "
        f"present ones give {ratio(old[year]['ratio'], appetite)}."
    )
