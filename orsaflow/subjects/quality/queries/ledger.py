"""The premiums, benefits and assets that the inputs imply, beside the ledger's."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from orsaflow.core.day_count import DAYS_IN_YEAR
from orsaflow.core.messages import Aside, BoardNote, Message, Note
from orsaflow.engine.context import Context

LABELS = {
    "premiums": "Premiums earned",
    "claims_paid": "Claims paid",
    "assets": "Assets",
    "contracts": "Contracts",
    "medical": "Lifelong medical policies",
    "pmi": "Private medical insurance",
    "disability": "Disability benefits",
    "death": "Sums paid on death",
    "survival": "Sums paid at maturity",
    "annuities": "Annuities",
    "holdings": "List of assets",
    "position": "Stated in the study",
}
_FOR_THE_BOARD = {
    "premiums": Message("premiums earned"),
    "claims_paid": Message("claims paid"),
    "assets": Message("assets"),
}
_IN_PERIOD = "exit_date BETWEEN first_day AND last_day"
# A loan's balance at death over its first amount: a(years left) / a(term), for level instalments.
_LEFT, _TERM = (f"greatest(maturity_date + 1 - {day}, 0) / {DAYS_IN_YEAR}" for day in ("exit_date", "start_date"))
_BALANCE = f"""CASE WHEN loan_rate IS NULL OR maturity_date IS NULL THEN 1 WHEN loan_rate = 0 THEN {_LEFT} / ({_TERM})
    ELSE (1 - pow(1 + loan_rate, -{_LEFT})) / (1 - pow(1 + loan_rate, -{_TERM})) END"""


def _days(start: str, end: str) -> str:
    """The days of the period between two dates, both included; an empty date is no bound."""
    return f"greatest(least({end}, last_day) - greatest({start}, first_day) + 1, 0)"


_COVER = f"annual_premium * {_days('start_date', 'exit_date')} / {DAYS_IN_YEAR}"
_OF_MONTH = f"{_days('month', 'last_day(month)')} / day(last_day(month))"
_PAID = f"annual_benefit * {_days('entry_date', 'end_date, cover_end_date')} / {DAYS_IN_YEAR}"
_LAST_BIRTHDAY = "(birth_date + to_years(end_age::INTEGER))::DATE - 1"
_ANNUITY = f"annual_benefit * {_days('start_date', f'end_date, cover_end_date, {_LAST_BIRTHDAY}')} / {DAYS_IN_YEAR}"
# For each part of a total: its input, and a row's amount in the period.
_PARTS = {
    "premiums": {
        "contracts": ("individuals", _COVER),
        "medical": ("medical_policies", _COVER),
        "pmi": ("pmi_months", f"premium * {_OF_MONTH}"),
    },
    "claims_paid": {
        "disability": ("claims", f"{_PAID} * (cover = 'disability')::INT"),
        "death": ("individuals", f"death_benefit * if(exit_reason = 'died' AND {_IN_PERIOD}, {_BALANCE}, 0)"),
        "survival": ("individuals", f"survival_benefit * if(exit_reason = 'matured' AND {_IN_PERIOD}, 1, 0)"),
        "annuities": ("annuities", _ANNUITY),
        "pmi": ("pmi_months", f"claims * {_OF_MONTH}"),
    },
    "assets": {"holdings": ("assets", "market_value")},
}
_NOT_FROM_ACCOUNTS = (
    "SELECT count(*) FROM pmi_months, period WHERE source <> 'accounts' AND month BETWEEN first_day AND last_day"
)
# The column that says how many a row stands for.
_COUNTS = {"individuals": "count", "medical_policies": "policies"}


def reconcile_to_ledger(ctx: Context) -> None:
    """Write `ledger_reconciliation`, and warn of each gap above the tolerance."""
    import pandas as pd

    ledger, last = ctx.study.ledger, ctx.study.valuation_date
    first = (pd.Timestamp(last + timedelta(1)) - pd.DateOffset(months=ledger.months)).date()
    ctx.db.execute("CREATE TEMP TABLE period AS SELECT ? AS first_day, ? AS last_day", [first, last])
    rows = [row for item in _PARTS if getattr(ledger, item) is not None for row in _rows(ctx, item)]
    for row in (row for row in rows if row["ledger"] is not None):
        what = LABELS[row["item"]].lower() + ("" if row["part"] == "total" else f" ({row['label'].lower()})")
        if row["inputs"] is None:
            ctx.note(
                "warning",
                Note(
                    "quality.ledger_not_reconciled",
                    "The ledger's {what} could not be reconciled, as no input gives these amounts.",
                    what=what,
                ),
            )
            continue
        row["gap"] = gap = row["inputs"] - row["ledger"]
        row["agrees"] = abs(gap) <= row["ledger"] * (
            ledger.asset_tolerance if row["item"] == "assets" else ledger.tolerance
        )
        if not row["agrees"]:
            ctx.note("warning", _differs(row, what), cost=gap)
    if any(row["part"] == "pmi" for row in rows) and ctx.has("pmi_months") and ctx.value(_NOT_FROM_ACCOUNTS):
        ctx.note(
            "fallback",
            Note(
                "quality.ledger_against_plan",
                "The PMI accounts do not cover all of the ledger's period, so it is set against the plan for the rest. "
                "Add the year to date to inputs.pmi_accounts, with the column quarter or month.",
            ),
        )
    columns = ["item", "part", "label", "ledger", "inputs", "gap", "agrees"]
    ctx.write("ledger_reconciliation", pd.DataFrame(rows, columns=columns).astype({"agrees": "boolean"}))


def _differs(row: dict[str, Any], what: str) -> BoardNote:
    gap = abs(row["gap"])
    return BoardNote(
        "quality.ledger_differs",
        "The data behind this report differ from the ledger by {gap:rounded} on this item: {item}.",
        "The data give {what} of {inputs:amount}, which is {gap:amount}{share} {side} than the ledger's "
        "{ledger:amount}. Look for rows that are missing, repeated or quarantined, and check the units and "
        "ledger.months.",
        item=_FOR_THE_BOARD[row["item"]],
        what=what,
        inputs=row["inputs"],
        gap=gap,
        share=Aside(" ({share:percent})", share=gap / row["ledger"]) if row["ledger"] else "",
        side=Aside("more") if row["gap"] > 0 else Aside("less"),
        ledger=row["ledger"],
    )


def _rows(ctx: Context, item: str) -> Iterator[dict[str, Any]]:
    stated = getattr(ctx.study.ledger, item)
    by_part = stated if isinstance(stated, dict) else {}
    found = {part: _total(ctx, *source) for part, source in _PARTS[item].items()}
    if item == "assets" and found["holdings"] is None:
        found["position"] = ctx.study.position.assets
    known = [value for value in found.values() if value is not None]
    whole = {"ledger": None if isinstance(stated, dict) else stated, "inputs": sum(known) if known else None}
    yield {"item": item, "part": "total", "label": LABELS[item], **whole}
    for part, value in found.items():
        if value is not None or part in by_part:
            yield {"item": item, "part": part, "label": LABELS[part], "ledger": by_part.get(part), "inputs": value}


def _total(ctx: Context, table: str, row_amount: str) -> float | None:
    """None where the study lacks the input, or the input the amounts."""
    if not ctx.has(table):
        return None
    weight = f"coalesce({_COUNTS[table]}, 1)" if table in _COUNTS else "1"
    return ctx.value(f"SELECT round(fsum({weight} * {row_amount}), 2) FROM {table}, period")
