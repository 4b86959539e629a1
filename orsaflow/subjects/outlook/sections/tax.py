"""Tax over the plan and under stress."""

from collections.abc import Iterator

from orsaflow.core.formats import count, money
from orsaflow.document.blocks import Block, Text, section, table
from orsaflow.document.rows import records
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.capital import stress_name

_COLUMNS = {
    "deferred_tax_liability": "Deferred tax liability",
    "deferred_tax_asset": "Deferred tax asset",
    "losses_carried": "Losses carried forward",
    "future_profits": "Future profits that count",
    "adjustment": "Effect on the SCR",
}


@section("Tax over the plan and under stress", needs=["projection_tax"])
def tax(tables: Tables) -> Iterator[Block]:
    if not tables.value(
        "SELECT bool_or(tax_paid <> 0 OR adjustment <> 0 OR deferred_tax_asset <> 0) FROM projection_tax"
    ):
        return
    every = records(tables, "projection_tax", "ORDER BY scenario, year")
    columns = {key: (heading, money) for key, heading in _COLUMNS.items() if any(row[key] for row in every)}
    yield Text(
        "A loss first releases any deferred tax liability, and the rest lowers the tax on later gains. Future profits "
        "lower the SCR only as far as the plan shows them, after the losses that are still to be recovered. Today's "
        "position without a stress takes them as the study states them."
    )
    yield table(
        [row for row in every if row["scenario"] == "base"],
        "Tax over the plan.",
        {
            "year": ("Year", count),
            "pre_tax_profit": ("Gain before tax", money),
            "tax_paid": ("Tax paid", money),
            **columns,
        },
    )
    struck = [row | {"name": stress_name(row)} for row in every if row["scenario"] != "base" and not row["year"]]
    if struck and columns:
        yield table(struck, "Tax just after each stress.", {"name": "Stress", **columns})
