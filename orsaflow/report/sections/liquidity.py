"""Whether the insurer can pay, and how the economy moves it."""

from collections.abc import Iterator

from orsaflow.core.formats import counted, listing, number
from orsaflow.document.blocks import Block, Remark, Table, Text, has_rows, section
from orsaflow.document.rows import keyed, records
from orsaflow.report.plain import rounded
from orsaflow.report.sections.shared import unit_of
from orsaflow.report.sections.stress_words import tested
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.capital import stress_name

_LINES = {"cash_in": "Cash in", "cash_out": "Cash out", "liquid_assets": "Liquid assets, after haircuts"}
_MOST_YEARS = 6


@section("", needs=["liquidity", "liquidity_shortfalls"], chapter="liquidity")
def cash(tables: Tables) -> Iterator[Block]:
    unit, years = (
        unit_of(tables),
        records(tables, "liquidity", f"WHERE scenario = 'base' ORDER BY year LIMIT {_MOST_YEARS}"),
    )
    counts = {"base", *(row["scenario"] for row in tested(tables))}
    outcomes = [row for row in records(tables, "liquidity_shortfalls") if row["scenario"] in counts]
    short = sorted(
        (row for row in outcomes if row["first_shortfall_year"]), key=lambda row: row["first_shortfall_year"]
    )
    if short:
        yield Remark(
            f"Cash runs short {_under(short[0]['scenario'])} in year {short[0]['first_shortfall_year']}, by "
            f"{rounded(short[0]['shortfall'])}."
            + (f" It does so in {counted(len(short), 'case')} in all." if short[1:] else ""),
            "bad",
        )
    elif covered := [row for row in outcomes if row["lowest_cover"] is not None]:
        worst = min(covered, key=lambda row: row["lowest_cover"])
        yield Text(
            f"Cash runs short in no year of the plan or of any stress. At the worst, {_under(worst['scenario'])} in "
            f"year {worst['lowest_year']}, cash in and liquid assets are {number(worst['lowest_cover'], 1)} times "
            "what goes out."
        )
    else:
        yield Text("The run has no list of investments, so it does not say whether they could meet a shortfall.")
    yield Table(
        f"Cash over the plan, in {unit.name}.",
        ["Year to", *(f"{year['date']:%b %Y}" for year in years)],
        [[label, *(unit(year[key]) for year in years)] for key, label in _LINES.items()],
        [False, *[True] * len(years)],
        note="Liquid assets are those at the year's start. A shortage within a year would not show.",
    )


def _under(scenario: str) -> str:
    return "on the plan" if scenario == "base" else f"under “{stress_name({'scenario': scenario})}”"


@section("", chapter="liquidity")
def untested(tables: Tables) -> Iterator[Block]:
    if not has_rows(tables, "liquidity"):
        yield Text("The run has no plan of cash in and cash out, so it does not test liquidity.")


@section("", needs=["rate_sensitivity"], chapter="economy")
def rates(tables: Tables) -> Iterator[Block]:
    found = keyed(tables, "rate_sensitivity", "scenario")
    cases = {
        "minus_100bp": "with all rates one point lower",
        "no_volatility_adjustment": "without the volatility adjustment",
    }
    effects = [
        f"{rounded(abs(found[key]['change']))} {'more' if found[key]['change'] > 0 else 'less'} {case}"
        for key, case in cases.items()
        if key in found and round(found[key]["change"])
    ]
    if effects:
        yield Text(
            f"The best estimate would be {listing(effects)}, before any change in the assets.", "Interest rates."
        )
