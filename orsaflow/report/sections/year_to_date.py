"""Yearly cover's year to date, against its budget."""

from collections.abc import Iterator

from orsaflow.core.formats import capital, counted, percent, signed
from orsaflow.document.blocks import Block, Text, section, table
from orsaflow.document.rows import Row
from orsaflow.report.sections.shared import unit_of
from orsaflow.store.tables import Tables

_AMOUNTS = {"premium": "Premiums", "budget_premium": "Budget", "claims": "Claims", "budget_claims": "Budget"}
_FROM_PAYMENTS = (
    "The claims are estimated from those paid, so slow payment makes them look low. The premiums are the budget's."
)


@section("Yearly cover against its budget", needs=["pmi_budget"], chapter="business")
def against_budget(tables: Tables) -> Iterator[Block]:
    parts = tables.frame("pmi_budget")
    if parts.empty:
        return
    unit = unit_of(tables)
    rows = parts.groupby("segment")[list(_AMOUNTS)].sum().reset_index().to_dict("records")
    total: Row = {"segment": "All", **parts[list(_AMOUNTS)].sum()}
    shown = [row | {"product": capital(row["segment"]), "gap": _gap(row)} for row in (*rows, total)]
    gap = _gap(total)
    if gap is not None:
        is_carried = (parts["claims_factor"] != 1).any()
        seasons = ", allowing for the seasons" if (parts["seasons"] != "none").all() else ""
        yield Text(
            f"Over the first {counted(parts['months'].iloc[0], 'month')} of the year, claims are {percent(abs(gap))} "
            f"{'over' if gap > 0 else 'under'} their budget{seasons}. The provisions and the plan "
            f"{'allow for that in' if is_carried else 'keep to the budget for'} the rest of the year."
        )
    by_triangle = (parts["source"] == "triangle").any()
    yield table(
        shown,
        f"The year to date, before reinsurance, in {unit.name}.",
        {"product": "Product"}
        | {key: (heading, unit) for key, heading in _AMOUNTS.items()}
        | {"gap": ("Claims against budget", lambda gap: signed(percent(gap)))},
        [*("" for _ in rows), "total"],
        _FROM_PAYMENTS if by_triangle else "",
    )


def _gap(row: Row) -> float | None:
    return row["claims"] / row["budget_claims"] - 1 if row["budget_claims"] else None
