"""Premiums, claims and the result in each year of the plan."""

from collections.abc import Iterator

from orsaflow.core.formats import short_month
from orsaflow.core.language import translatable, translated
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Remark, Table, section
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.rounding import rounding_rows
from orsaflow.report.sections.shared import unit_of
from orsaflow.store.tables import Tables

_LINES = {
    "premiums": translatable("Premiums"),
    "claims": translatable("Claims paid"),
    "expenses": translatable("Expenses"),
    "reinsurance": translatable("Reinsurance"),
    "provisions": translatable("Change in provisions"),
    "investment_and_other": translatable("Investments and other"),
    "tax": translatable("Tax"),
    "profit": translatable("Gain after tax"),
}
_MOST_YEARS = 6  # columns of a table


@section("", needs=["plan_results", "projection"], chapter="business")
def by_year(tables: Tables) -> Iterator[Block]:
    unit = unit_of(tables)
    ends = keyed(tables, "projection", "year", "WHERE scenario = 'base'")
    results = records(tables, "plan_results", "ORDER BY year")
    years: list[Row] = [row | {"end": short_month(ends[row["year"]]["date"])} for row in results]
    is_reinsured = any(year["reinsurance"] for year in years)
    lines = {key: translated(label) for key, label in _LINES.items() if is_reinsured or key != "reinsurance"}
    caption = say("The result of each year of the plan, in {unit}.", unit=unit.name)
    continued = say("The result of each year of the plan, in {unit}, continued.", unit=unit.name)
    for start in range(0, len(years), _MOST_YEARS):
        shown = years[start : start + _MOST_YEARS]
        *rows, total = ([label, *(unit(year[key]) for year in shown)] for key, label in lines.items())
        sums = (([year[key] for key in lines if key != "profit"], year["profit"]) for year in shown)
        rows += rounding_rows(unit, sums)
        yield Table(
            continued if start else caption,
            [say("Year to"), *(year["end"] for year in shown)],
            [*rows, total],
            [False, *(True for _ in shown)],
            [*("" for _ in rows), "total"],
            "" if start else " ".join(_basis(is_reinsured)),
        )
    yield from _remarks(years)


def _basis(is_reinsured: bool) -> Iterator[str]:
    yield say("A cost is negative, as is a rise in provisions.")
    if is_reinsured:
        yield say("Premiums, claims and expenses are before reinsurance, and the provisions after it.")
    yield say(
        "The gain is that in own funds, so it counts a new contract's whole expected profit in the year of its sale, "
        "and differs from the profit in the accounts."
    )


def _remarks(years: list[Row]) -> Iterator[Remark]:
    doubt = say(
        "The later ratios may not describe the business that the board expects. The warnings in the annex give the "
        "likely cause."
    )
    if ends := [year["end"] for year in years if year["unasked"] == "fall"]:
        fall = say(
            "The premiums of life and long-term health cover fall in the {ends:year|years} to {ends:and}, by more than "
            "the planned sales explain.",
            ends=ends,
        )
        yield Remark(f"{fall} {doubt}")
    if ends := [year["end"] for year in years if year["unasked"] == "jump"]:
        jump = say(
            "The premiums of life and long-term health cover jump in the {ends:year|years} to {ends:and}, by more than "
            "the planned sales explain.",
            ends=ends,
        )
        yield Remark(f"{jump} {doubt}")
