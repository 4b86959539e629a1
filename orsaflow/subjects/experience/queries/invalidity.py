"""Read the actuary's tables of transfers to invalidity, and of continuance in it."""

import pandas as pd

from orsaflow.core.day_count import OLDEST_AGE
from orsaflow.core.errors import InputError
from orsaflow.core.messages import Note
from orsaflow.engine.context import Context
from orsaflow.store.tables import Tables
from orsaflow.subjects.experience.bases import Floats, Group
from orsaflow.subjects.experience.exits import Exits
from orsaflow.subjects.experience.invalidity import invalidity_forces
from orsaflow.subjects.experience.queries.tables import table_rows
from orsaflow.subjects.experience.tables import compounded, transfer_chances, with_transfer_chances


def _rows(tables: Tables, name: str) -> pd.DataFrame:
    rows = tables.query(
        f"""SELECT * EXCLUDE (age, age_to), age AS first_age, least(age_to, {OLDEST_AGE}) AS last_age
        FROM {name} WHERE age <= {OLDEST_AGE}"""
    )
    if rows.empty:
        raise InputError(f"inputs.{name} has no row. Fill the table, or take it out of the study.")
    return rows


def read_invalidity(tables: Tables) -> dict[Group, Floats]:
    """Each group's forces of exit from invalidity; none if the study has no such table."""
    if not tables.has("invalidity_table"):
        return {}
    return invalidity_forces(compounded(_rows(tables, "invalidity_table"), "year"))


def with_transfer_table(ctx: Context, exits: Exits | None) -> Exits | None:
    """The chances of the continuance table, if there is one, with the transfers of the transfer table."""
    if not ctx.has("transfer_table"):
        return exits
    if exits is None:
        raise InputError(
            "inputs.transfer_table takes its transfers out of the exits of a continuance table, and there is none. Add "
            "inputs.continuance_table, or take the transfer table out to use the claims' own transfers."
        )
    continuance = table_rows(ctx, "continuance")
    transfers = compounded(_rows(ctx, "transfer_table"), "month")
    if transfers.rate_period.isin(["quarter", "year"]).any():
        ctx.note("warning", _compounding_note())
    if continuance.transfer_rate.notna().any():
        raise InputError("Both inputs.continuance_table and inputs.transfer_table give transfers. Keep one of them.")
    by_survivors = continuance[["exit_rate", "recovery_rate"]].isna().all(axis=None)
    if transfers.transfer_rate.isna().all():
        _check_counts(transfers, continuance, by_survivors)

    chances = transfer_chances(transfers, continuance)
    if (impossible := chances[chances.chance > 1 + 1e-9]).size:
        first = impossible.iloc[0]
        raise InputError(
            f"{first.file}, line {first.line}: more claims are transferred in month {first.month:g} than the "
            "continuance table has open. Give both tables for the same number of claims at onset."
        )
    among_exits = continuance.recovery_rate.isna().all() or continuance.exit_rate.notna().any()
    last_month = continuance.month.max() if by_survivors else None
    return with_transfer_chances(exits, chances, among_exits, last_month)


def _compounding_note() -> Note:
    return Note(
        "experience.transfers_compounded",
        "The transfer table's rates are for longer than a month, and are compounded as if they were the only exit. If "
        "they are shares of the claims open as the period begins, too few claims are transferred. Give them as "
        "transfer_rate in inputs.continuance_table, beside its other exits.",
    )


def _check_counts(transfers: pd.DataFrame, continuance: pd.DataFrame, by_survivors: bool) -> None:
    if not by_survivors:
        raise InputError(
            "inputs.transfer_table counts its transfers, but inputs.continuance_table has no survivors to count them "
            "out of. Give transfer_rate; for a wide table of rates, put `wide: transfer_rate` beside its `file`."
        )
    if 0 < transfers.transfers.max() <= 1 and continuance.survivors.max() >= 100:
        raise InputError(
            f"inputs.transfer_table has no count above 1, out of {continuance.survivors.max():,.0f} claims at onset. "
            "If it holds rates, name them transfer_rate, or put `wide: transfer_rate` beside its `file`."
        )
