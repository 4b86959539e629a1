"""Premiums, claims and the result in each year of the plan."""

from collections.abc import Iterator

from orsaflow.core.formats import listing
from orsaflow.document.blocks import Block, Remark, Table, section
from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.sections.shared import unit_of
from orsaflow.store.tables import Tables

_LINES = {
    "premiums": "Premiums",
    "claims": "Claims paid",
    "expenses": "Expenses",
    "reinsurance": "Reinsurance",
    "provisions": "Change in provisions",
    "investment_and_other": "Investments and other",
    "tax": "Tax",
    "profit": "Gain after tax",
}
_MOST_YEARS = 6  # columns of a table
_NOTE = (
    "A cost is negative, as is a rise in provisions. The gain is that in own funds, so it counts a new contract's "
    "whole expected profit in the year of its sale, and differs from the profit in the accounts."
)


@section("", needs=["plan_results", "projection"], chapter="business")
def by_year(tables: Tables) -> Iterator[Block]:
    unit = unit_of(tables)
    ends = keyed(tables, "projection", "year", "WHERE scenario = 'base'")
    results = records(tables, "plan_results", "ORDER BY year")
    years = [row | {"end": f"{ends[row['year']]['date']:%b %Y}"} for row in results]
    is_reinsured = any(year["reinsurance"] for year in years)
    lines = {key: label for key, label in _LINES.items() if is_reinsured or key != "reinsurance"}
    for start in range(0, len(years), _MOST_YEARS):
        shown = years[start : start + _MOST_YEARS]
        yield Table(
            f"The result of each year of the plan, in {unit.name}{', continued' if start else ''}.",
            ["Year to", *(year["end"] for year in shown)],
            [[label, *(unit(year[key]) for year in shown)] for key, label in lines.items()],
            [False, *(True for _ in shown)],
            ["total" if key == "profit" else "" for key in lines],
            "" if start else _NOTE,
        )
    yield from _remarks(years)


def _remarks(years: list[Row]) -> Iterator[Remark]:
    for direction in ("fall", "jump"):
        if ends := [year["end"] for year in years if year["unasked"] == direction]:
            yield Remark(
                f"The premiums of life and long-term health cover {direction} in the "
                f"{'years' if len(ends) > 1 else 'year'} to {listing(ends)}, by more than the planned sales explain. "
                "The later ratios may not describe the business that the board expects. The warnings in the annex "
                "give the likely cause."
            )
