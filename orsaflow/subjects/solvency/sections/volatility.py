"""The volatility adjustment in use, and the insurer's own."""

from collections.abc import Iterator

from orsaflow.core.formats import amount, count, is_empty, money, percent, signed
from orsaflow.document.blocks import Block, Text, section, table
from orsaflow.document.rows import Row, records
from orsaflow.store.tables import Tables

_SOURCES = {"eiopa": "as EIOPA publishes it", "stated": "as the study states it"}


@section("The volatility adjustment", needs=["volatility_adjustment"])
def adjustment(tables: Tables) -> Iterator[Block]:
    for row in records(tables, "volatility_adjustment"):
        yield Text(_in_use(row))
        if is_empty(row["own"]):
            continue
        steps = {
            "Risk-corrected spread, as the study states it": _basis_points(row["spread"]),
            "Notional adjustment, at 85% of it": _basis_points(row["notional"]),
            "Fall in the bonds and loans on that curve": money(row["assets_fall"]),
            "Fall in the best estimate on that curve": money(row["best_estimate_fall"]),
            "Credit spread sensitivity ratio": percent(row["sensitivity_ratio"]),
            "The insurer's own adjustment": _basis_points(row["own"]),
            "Its effect on the best estimate": signed(money(row["own_effect"])),
        }
        yield table(
            [{"step": step, "value": value} for step, value in steps.items()],
            "The insurer's own volatility adjustment by the 2027 rules.",
            {"step": "Step", "value": "Value"},
            note="It has no addition for a country, and no adjustment for the spread of the insurer's own bonds.",
        )


def _in_use(row: Row) -> str:
    if row["source"] == "none":
        return "The best estimate uses no volatility adjustment."
    return (
        f"The best estimate uses a volatility adjustment of {_basis_points(row['used'])}, {_SOURCES[row['source']]}. "
        f"It is {amount(abs(row['effect']))} {'higher' if row['effect'] > 0 else 'lower'} for it, before reinsurance."
    )


def _basis_points(rate: float) -> str:
    return f"{count(1e4 * rate)} basis points"
