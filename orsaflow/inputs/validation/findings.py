"""What a screening found, as the `quality` table, notes and the message that stops a run. No cell is ever quoted."""

import math
from itertools import groupby
from typing import Literal, NamedTuple

import pandas as pd

from orsaflow.core.formats import amount, listing
from orsaflow.core.messages import Aside, BoardNote, Message, Note
from orsaflow.inputs.validation.screening import Amount, Result, Screening
from orsaflow.inputs.validation.suites import READABLE, REJECTING

_FEWEST_SHOWN = 10  # the sum of fewer rows' amounts could show someone's


class FailedRule(NamedTuple):
    """A rule's note for the report. `cost` is the amount at stake, where there is one."""

    level: Literal["fallback", "warning", "info"]
    note: BoardNote
    cost: float | None = None


def quality_table(screening: Screening) -> pd.DataFrame:
    """A row for each rule."""
    return pd.DataFrame(
        {
            "input": screening.suite.name,
            "expectation": result.rule.name,
            "dimension": result.rule.dimension,
            "rule": result.rule.expect,
            "severity": result.rule.severity,
            "rows_failed": result.rows_failed,
            "first_lines": places(result.first, result.rows_failed) or None,
            "passed": not result.rows_failed,
            "own_suite": None,
        }
        for result in screening.results
    )


def row_accounts(screening: Screening, kept: int) -> pd.DataFrame:
    """What became of the rows read, given the number that were written as kept."""
    fates = {"kept": kept, "quarantined": screening.rows_quarantined, "out_of_period": screening.rows_out_of_period}
    if sum(fates.values()) != screening.rows_read:
        raise RuntimeError(f"{screening.suite.name}: {screening.rows_read} rows were read, but {fates} accounted for")
    counts = {f"rows_{fate}": rows for fate, rows in fates.items()}
    return pd.DataFrame([{"input": screening.suite.name, "rows_read": screening.rows_read, **counts}])


def rule_notes(screening: Screening, noun: str = "row") -> list[FailedRule]:
    """A note for each failed rule whose rows were not quarantined."""
    failed = []
    for result in screening.results:
        rule = result.rule
        if not result.rows_failed or rule.severity in REJECTING:
            continue
        amounts = screening.amounts(rule) if rule.gives_amounts else []
        note = BoardNote(
            f"validation.{screening.suite.name}.{rule.name}",
            "{finding} That concerns {rows:# row|# rows} of the inputs.",
            "{input}: {details:sentences}",
            input=screening.suite.name,
            details=[_failure(result, noun), _size(amounts), rule.effect, rule.remedy],
            finding=Message(rule.headline),
            rows=result.rows_failed,
        )
        if rule.severity != "warning":
            failed.append(FailedRule("info", note))
            continue
        cost = _shown(amounts[0]) if amounts else None
        failed.append(FailedRule("fallback" if rule.then else "warning", note, cost))
    return failed


def row_notes(screening: Screening) -> list[Note]:
    """Warnings of the rows that were quarantined, and of an input that is left without any."""
    name = screening.suite.name
    notes = []
    if screening.rows_quarantined:
        size = _size(screening.amounts())
        notes.append(
            Note(
                "validation.quarantined",
                "{input}: {share} were quarantined; the quarantine table lists them.{size}",
                input=name,
                share=_share(screening),
                size=size and f" {size}",
            )
        )
    if _is_emptied(screening):
        notes.append(
            Note(
                "validation.no_rows",
                "{input}: no row is left to use, of {rows:count} read.",
                input=name,
                rows=screening.rows_read,
            )
        )
    return notes


def contradictions(screening: Screening) -> list[str]:
    """Each reason to think that the input's statuses or dates are misread as a whole."""
    name = screening.suite.name
    lines = []
    for doubt in screening.doubtful_codes():
        lines.append(
            f"{name}: {doubt.contradicted:,} of the {doubt.rows:,} rows whose {doubt.column} is read as `{doubt.code}` "
            f"contradict their dates, so a code is probably mapped wrongly. {_failure(doubt.commonest)} Say what the "
            f"file's codes mean under `values.{doubt.column}`, in its block of inputs.{name}. "
            f"{doubt.commonest.rule.remedy}".rstrip()
        )
    for result in screening.results:
        if result.rule.misread and result.rows_failed:
            lines.append(f"{name}: a column is probably misread. {_failure(result)} {result.rule.remedy}")
    return lines


def refusal(screening: Screening, tolerance: float) -> str | None:
    """Why the run must stop, or None."""
    name = screening.suite.name
    failed = [result for result in screening.results if result.rows_failed and result.rule.severity in REJECTING]
    if any(result.rule.severity == "stop" for result in failed):
        opening = f"{name}: {_share(screening)} fail a check, and this input cannot be used until they are mended."
        closing = ""
    elif screening.rows_quarantined and screening.rows_quarantined / screening.rows_read > tolerance:
        opening = f"{name}: {_share(screening)} fail a check, more than the tolerance of {100 * tolerance:g}%."
        closing = " To go on without them, raise quality.tolerance."
    elif screening.suite.is_strict and _is_emptied(screening):
        return f"{name}: the input has no row to use. Add its rows, or remove inputs.{name} from the study."
    else:
        return None
    lines = [opening]
    for result in sorted(failed, key=lambda result: -result.rows_failed):
        causes = screening.commonest_unreadable() if result.rule.name == READABLE else []
        lines.append(" ".join([f"- {_failure(result)}", *(f"{c.rstrip('.')}." for c in causes), result.rule.remedy]))
    return "\n".join([*lines, f"`orsaflow export quarantine` lists every such row.{closing}"])


def _is_emptied(screening: Screening) -> bool:
    return bool(screening.rows_read == screening.rows_quarantined + screening.rows_out_of_period)


def _share(screening: Screening) -> Aside:
    share = 100 * screening.rows_quarantined / screening.rows_read
    percent = f"{share:.3g}" if share >= 0.01 else "under 0.01"
    return Aside(
        "{rows:count} of {read:count} rows ({percent}%)",
        rows=screening.rows_quarantined,
        read=screening.rows_read,
        percent=percent,
    )


def _failure(result: Result, noun: str = "row") -> str:
    subject = f"1 {noun} fails" if result.rows_failed == 1 else f"{result.rows_failed:,} {noun}s fail"
    column = f"; column {result.rule.column}" if result.rule.column else ""
    lines = places(result.first, result.rows_failed)
    return f'{subject} the check "{result.rule.expect.rstrip(".")}" ({lines}{column}).'


def _shown(held: Amount) -> float:
    """The total, or for a few rows the next figure above it that has one significant digit."""
    if held.rows >= _FEWEST_SHOWN or not 0 < held.total < math.inf:
        return held.total
    step = 10.0 ** max(math.floor(math.log10(held.total)), 0)
    return (held.total // step + 1) * step


def _size(amounts: list[Amount]) -> str:
    parts = [f"{'under ' * (held.rows < _FEWEST_SHOWN)}{amount(_shown(held))} of {held.name}" for held in amounts]
    return f"That concerns {listing(parts)}." if parts else ""


def places(first: list[tuple[str, int]], rows: int) -> str:
    """The first of some rows, as `a.csv, lines 3, 9; b.csv, line 2 and others`. Without a file, the numbers alone."""
    parts = []
    for file, in_file in groupby(first, key=lambda place: place[0]):
        lines = [str(line) for _, line in in_file]
        parts.append((f"{file}, line{'s' * (len(lines) > 1)} " if file else "") + ", ".join(lines))
    return "; ".join(parts) + " and others" * (rows > len(first))
