"""The error of estimating the rates, and what they assume."""

from collections.abc import Iterator

from orsaflow.core.formats import amount, money, percent, signed, words
from orsaflow.document.blocks import Block, Limit, Text, section, table
from orsaflow.document.rows import records
from orsaflow.store.tables import Tables


def _change(change: float) -> str:
    return signed(money(change))


@section("Estimation error", needs=["rate_errors"])
def estimation_error(tables: Tables) -> Iterator[Block | None]:
    yield table(
        [row | {"risk": words(row["risk"])} for row in records(tables, "rate_errors")],
        "The standard error of each estimated rate, over the ages and policy years that lie ahead.",
        {
            "risk": "Rate",
            "std_error": ("Standard error", percent),
            "change": ("Best estimate if so much higher", _change),
        },
        note="Recovery stands for all the exits from claim, and incidence for the degree of benefit too.",
    )
    for row in records(tables, "assumption_effects"):
        yield Text(
            f"{row['assumed']} {row['alternative']}, the best estimate would change by about "
            f"{signed(amount(row['change']))}."
        )
    yield Limit(
        "The interval for estimation error counts the chance in the insurer's own events, and the extrapolation beyond "
        "them. It leaves out any error in a table or a stated rate, and any change in the rates after today.",
        lead="Estimation error.",
    )
