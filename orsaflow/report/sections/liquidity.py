"""Whether the insurer can pay, and how the economy moves it."""

from collections.abc import Iterator

from orsaflow.core.formats import quoted, short_month
from orsaflow.core.language import translatable, translated
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Remark, Table, Text, has_rows, section
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.sections.shared import unit_of
from orsaflow.report.sections.stress_words import stress_label, tested
from orsaflow.store.tables import Tables

_LINES = {
    "cash_in": translatable("Cash in"),
    "cash_out": translatable("Cash out"),
    "liquid_assets": translatable("Liquid assets, after haircuts"),
}
_CURVES = {
    "minus_100bp": translatable("with all rates one point lower"),
    "no_volatility_adjustment": translatable("without the volatility adjustment"),
}
_MOST_YEARS = 6


@section("", needs=["liquidity", "liquidity_shortfalls"], chapter="liquidity")
def cash(tables: Tables) -> Iterator[Block]:
    unit = unit_of(tables)
    years = records(tables, "liquidity", f"WHERE scenario = 'base' ORDER BY year LIMIT {_MOST_YEARS}")
    counts = {"base", *(row["scenario"] for row in tested(tables))}
    yield _outcome([row for row in records(tables, "liquidity_shortfalls") if row["scenario"] in counts])
    yield Table(
        say("Cash over the plan, in {unit}.", unit=unit.name),
        [say("Year to"), *(short_month(year["date"]) for year in years)],
        [[translated(label), *(unit(year[key]) for year in years)] for key, label in _LINES.items()],
        [False, *[True] * len(years)],
        note=say(
            "Beside premiums, claims and expenses, the cash has reinsurance, tax, dividends, and the income and "
            "repayments of any listed investments. Liquid assets are those at the year's start, without what is repaid "
            "in the year. A shortage within a year would not show."
        ),
    )


def _outcome(outcomes: list[Row]) -> Block:
    if short := [row for row in outcomes if row["first_shortfall_year"]]:
        first = min(short, key=lambda row: (row["first_shortfall_year"], -row["shortfall"]))
        text = say(
            "Cash runs short {case} in year {year}, by {shortfall:rounded}.",
            case=_under(first["scenario"]),
            year=first["first_shortfall_year"],
            shortfall=first["shortfall"],
        )
        if len(short) > 1:
            text += " " + say("It does so in {cases:# case|# cases} in all.", cases=len(short))
        return Remark(text, "bad")
    if covered := [row for row in outcomes if row["lowest_cover"] is not None]:
        worst = min(covered, key=lambda row: row["lowest_cover"])
        text = say(
            "Cash runs short in no year of the plan or of any stress. At the worst, {case} in year {year}, cash in "
            "and liquid assets are {cover:number.1} times what goes out.",
            case=_under(worst["scenario"]),
            year=worst["lowest_year"],
            cover=worst["lowest_cover"],
        )
        return Text(text)
    return Text(say("The run has no list of investments, so it does not say whether they could meet a shortfall."))


def _under(scenario: str) -> str:
    if scenario == "base":
        # Translators: without a stress, as in "Cash runs short on the plan in year 2".
        return say("on the plan")
    return say("under {stress}", stress=quoted(stress_label(scenario)))


@section("", chapter="liquidity")
def untested(tables: Tables) -> Iterator[Block]:
    if not has_rows(tables, "liquidity"):
        yield Text(say("The run has no plan of cash in and cash out, so it does not test liquidity."))


@section("", needs=["rate_sensitivity"], chapter="economy")
def rates(tables: Tables) -> Iterator[Block]:
    found = keyed(tables, "rate_sensitivity", "scenario")
    effects = [
        _effect(found[key]["change"], translated(curve))
        for key, curve in _CURVES.items()
        if key in found and round(found[key]["change"])
    ]
    if effects:
        text = say(
            "The best estimate would be {effects:and}, before reinsurance, tax and any change in the assets.",
            effects=effects,
        )
        yield Text(text, say("Interest rates."))


def _effect(change: float, curve: str) -> str:
    if change > 0:
        # Translators: this follows "The best estimate would be". {curve} is such as "with all rates one point lower".
        return say("{change:rounded} more {curve}", change=change, curve=curve)
    return say("{change:rounded} less {curve}", change=-change, curve=curve)
