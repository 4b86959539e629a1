"""`orsaflow trace`. It shows personal data, which goes to standard output or a named file, and nowhere else."""

from __future__ import annotations

import csv
import sys
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orsaflow.cli.common import Home, WhichRun, say
from orsaflow.core.errors import InputError
from orsaflow.store.files import write_whole
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, find_run, open_tables

if TYPE_CHECKING:
    from orsaflow.subjects.valuation.queries.tracing import Found, Traced
    from orsaflow.subjects.valuation.trace.table import PolicyTrace

_TOLERANCE = 1e-3  # between a trace and the run's own figure, as a share of the value of the policy's benefits
_ON_THE_GRID = 0.03


class Of(StrEnum):
    """What an identifier names."""

    CONTRACT = "contract"
    CLAIM = "claim"
    ANNUITY = "annuity"


def trace(
    identifier: Annotated[str, typer.Argument(metavar="ID", help="A contract_id, a claim_id or an annuity_id.")],
    shock: Annotated[
        str | None, typer.Option("--shock", metavar="NAME", help="Show it under a shock, such as life.lapse.up.")
    ] = None,
    view: Annotated[
        str, typer.Option("--view", metavar="VIEW", help="Whose disability shock: standard, usp or own.")
    ] = "standard",
    workbook: Annotated[
        Path | None, typer.Option("--workbook", metavar="FILE", help="Write a workbook of formulas, in place of CSV.")
    ] = None,
    of: Annotated[Of | None, typer.Option("--of", help="Which it is, where several have the identifier.")] = None,
    line: Annotated[bool, typer.Option("--line", help="Take ID as the row's line in its file.")] = False,
    run: WhichRun = None,
    home: Home = None,
) -> None:
    """Print one contract, claim or annuity as CSV, a row for each month. Its present values add up to its value."""
    from orsaflow.closing.replay import study_of
    from orsaflow.subjects.valuation.queries.tracing import PolicyKind, find_policy, traced

    if workbook and workbook.suffix.lower() != ".xlsx":
        raise InputError(f"--workbook writes an Excel file. End its name with .xlsx, as in {workbook.stem}.xlsx.")
    store = Store.at(home)
    record = find_run(store, run, with_table="book_charges")
    with open_tables(store, _valuation_of(record), insist=True) as tables:
        found = find_policy(tables, identifier, PolicyKind(of.value) if of else None, line)
        result = traced(tables, study_of(record.settings), found, shock, view)

    headings = _headings(record, found, result, shock, view)
    if workbook:
        from orsaflow.report.trace_workbook import trace_workbook

        write_whole(workbook, trace_workbook(result.trace, headings))
        headings.append(f"Wrote {workbook}. It holds personal data.")
    else:
        _print_csv(result.trace)
    say("\n".join(headings))


def _valuation_of(record: RunRecord) -> RunRecord:
    """The run with only its valuation, and the stages that this read."""
    valuation = record.stages.get("valuation")
    if valuation is None or not valuation.done:
        raise InputError(f"Run {record.id} has valued no contract or claim. `orsaflow show {record.id}` says why.")
    if "book_charges" not in valuation.tables:
        raise InputError(f"Run {record.id} is of a release whose basis cannot be traced. Run its study again.")
    return replace(record, stages={name: record.stages[name] for name in (*valuation.upstream, "valuation")})


def _headings(record: RunRecord, found: Found, result: Traced, shock: str | None, view: str) -> list[str]:
    lines = [
        f"The {found.kind} on line {found.line} of {found.file}, at {record.valuation_date}, in run {record.id}.",
        f"Its best estimate is {result.best_estimate:,.2f}.",
    ]
    if result.charge is not None:
        lines.append(
            f"Under {shock}, in the {view} view, it is worth {result.trace.present_value:,.2f}, and it adds "
            f"{result.charge:,.2f} to that charge before reinsurance."
        )
    if result.in_claim:
        lines.append("Its life is in claim. That claim's own benefits are not here: trace the claim for them.")
    gap = abs(result.best_estimate - found.stored)
    if result.in_select_period and max(_TOLERANCE * result.benefits, 0.01) < gap <= _ON_THE_GRID * result.benefits:
        lines.append(
            f"The run has it at {found.stored:,.2f}. In a large book, a contract inside its select period is "
            "interpolated between those of nearby ages and durations."
        )
    elif gap > max(_TOLERANCE * result.benefits, 0.01):
        lines.append(
            f"Warning: the run has it at {found.stored:,.2f}. A run of another release may differ from today's model. "
            "Run the study again."
        )
    return lines


def _print_csv(trace: PolicyTrace) -> None:
    columns = [column for column in trace.columns if not column.working]
    out = csv.writer(sys.stdout, lineterminator="\n")
    out.writerow(column.name for column in columns)
    out.writerows(zip(*((column.values + 0).tolist() for column in columns), strict=True))
