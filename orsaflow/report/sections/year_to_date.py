"""Yearly cover's year to date, against its budget."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from orsaflow.core.formats import capital, percent, signed
from orsaflow.core.language import translatable, translated
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Table, Text, section
from orsaflow.document.rows import Row
from orsaflow.report.rounding import rounding_rows
from orsaflow.report.sections.shared import unit_of
from orsaflow.store.tables import Tables

if TYPE_CHECKING:
    import pandas as pd

_AMOUNTS = {
    "premium": translatable("Premiums"),
    "budget_premium": translatable("Budget"),
    "claims": translatable("Claims"),
    "budget_claims": translatable("Budget"),
}
_FROM_PAYMENTS = translatable(
    "The claims are estimated from those paid, so slow payment makes them look low. The premiums are the budget's."
)


@section(translatable("Yearly cover against its budget"), needs=["pmi_budget"], chapter="business")
def against_budget(tables: Tables) -> Iterator[Block]:
    parts, unit = tables.frame("pmi_budget"), unit_of(tables)
    products: list[Row] = parts.groupby("segment")[list(_AMOUNTS)].sum().reset_index().to_dict("records")
    total: Row = {"segment": say("All products"), **parts[list(_AMOUNTS)].sum()}
    if (gap := _gap(total)) is not None:
        yield Text(" ".join(_sentences(parts, gap)))

    def cells(row: Row) -> list[str]:
        return [capital(row["segment"]), *(unit(row[key]) for key in _AMOUNTS), signed(percent(_gap(row)))]

    rounding = rounding_rows(unit, (([row[key] for row in products], total[key]) for key in _AMOUNTS))
    rows = [*map(cells, products), *([*row, ""] for row in rounding)]
    yield Table(
        say("The year to date, before reinsurance, in {unit}.", unit=unit.name),
        [say("Product"), *map(translated, _AMOUNTS.values()), say("Claims against budget")],
        [*rows, cells(total)],
        [False, *[True] * (len(_AMOUNTS) + 1)],
        [*[""] * len(rows), "total"],
        translated(_FROM_PAYMENTS) if (parts["source"] == "triangle").any() else "",
    )


def _sentences(parts: pd.DataFrame, gap: float) -> Iterator[str]:
    months = parts["months"].iloc[0]
    if gap > 0:
        yield say(
            "Over the first {months:# month|# months} of the year, claims are {gap:percent} over their budget.",
            months=months,
            gap=gap,
        )
    else:
        yield say(
            "Over the first {months:# month|# months} of the year, claims are {gap:percent} under their budget.",
            months=months,
            gap=-gap,
        )
    if (parts["seasons"] != "none").all():
        yield say("That budget allows for the seasons.")
    if (parts["claims_factor"] != 1).any():
        yield say("The provisions and the plan allow for the gap in the rest of the year.")
    else:
        yield say("The provisions and the plan keep to the budget for the rest of the year.")


def _gap(row: Row) -> float | None:
    return row["claims"] / row["budget_claims"] - 1 if row["budget_claims"] else None
