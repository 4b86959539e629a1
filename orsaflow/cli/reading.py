"""The commands that only read the store. They import neither Prefect nor Great Expectations."""

import csv
import sys
from collections.abc import Iterable
from dataclasses import asdict
from typing import Annotated, Any

import typer

from orsaflow.cli.common import AsJson, Home, WhichRun, print_json, print_table, printable, say
from orsaflow.core.spreadsheet import kept_as_text
from orsaflow.core.sql import identifier
from orsaflow.report.warnings import ranked_notes, tally
from orsaflow.store.approvals import Approval, approvals, signatories
from orsaflow.store.home import Store
from orsaflow.store.lineage import open_table
from orsaflow.store.runs import RunRecord, StageRecord, all_runs, find_run, open_tables
from orsaflow.store.summary import headline

Table = Annotated[str, typer.Argument(metavar="TABLE", help="A table's name, such as scr.")]
Run = Annotated[str | None, typer.Argument(metavar="[RUN]", help="A run's identifier; by default the latest.")]
_NO_RESULT = ("ingest_", "validate_", "report_", "wording")  # stages that nobody misses when they are skipped


def runs(as_json: AsJson = False, home: Home = None) -> None:
    """List past runs, oldest first."""
    store = Store.at(home)
    found = all_runs(store, on_damage=say)
    fields = ["id", "kind", "state", "valuation_date", "started", "finished", "user", "study"]
    signed = {run.id: approvals(store, run) for run in found}
    if as_json:
        listed = [{name: getattr(run, name) for name in (*fields, "error", "overrides")} for run in found]
        print_json([run | {"approved": list(map(asdict, signed[run["id"]]))} for run in listed])
    elif found:
        rows = [
            (
                r.id,
                r.kind,
                r.state,
                r.valuation_date,
                _approved(r, signed[r.id]),
                r.user,
                r.study,
                " ".join(r.overrides),
            )
            for r in found
        ]
        print_table(["id", "kind", "state", "valued at", "approved", "user", "study", "overrides"], rows)
    else:
        say("There is no run yet.")


def _approved(run: RunRecord, signed: list[Approval]) -> str:
    roles, given = set(signatories(run)), {approval.role for approval in signed}
    return "no" if not given else "yes" if roles <= given else f"{len(given)} of {len(roles)}"


def show(run: Run = None, as_json: AsJson = False, home: Home = None) -> None:
    """Show one run's stages and headline figures."""
    store = Store.at(home)
    record = find_run(store, run)
    if as_json:
        report = str(store.runs / record.id / "report.html") if record.published else None
        stages = as_saved(record.stages.values())
        print_json(asdict(record) | {"stages": stages, "headline": headline(store, record).figures, "report": report})
        return
    print(printable(f"Run {record.id}: {record.state}. {record.study} at {record.valuation_date}, by {record.user}.\n"))
    rows = []
    for s in record.stages.values():
        seconds = f"{s.seconds:.1f}" if s.fingerprint else ""
        rows.append((s.name, s.state, seconds, s.fingerprint[:12], s.message.split("\n")[0][:120]))
    print_table(["stage", "state", "seconds", "fingerprint", ""], rows)
    print_outcome(store, record)
    if record.error:
        print(printable(f"\n{record.error}"))


def as_saved(stages: Iterable[StageRecord]) -> list[dict[str, Any]]:
    """Stages as their run's record has them."""
    return [{key: value for key, value in asdict(stage).items() if key != "aside"} for stage in stages]


def print_outcome(store: Store, run: RunRecord) -> None:
    """Print what a run left out, its headline figures and its report's path."""
    wants: dict[str, list[str]] = {}
    for stage in run.stages.values():
        if stage.state == "skipped" and not stage.fingerprint and not stage.name.startswith(_NO_RESULT):
            wants.setdefault(stage.message, []).append(stage.name)
    for want, names in wants.items():
        say(f"Skipped, {want}: {', '.join(names)}")
    for warning in run.warnings:
        say(f"Warning: {warning}")
    if compared := [stage for stage in run.stages.values() if stage.differences is not None]:
        lines = [f"  {stage.name}: {line}" for stage in compared for line in stage.differences or ()]
        verdict = "These differ from the stored results, which still stand:" if lines else "No difference."
        print("\n".join([f"\nRecomputed and compared {len(compared)} stages. {verdict}", *lines]))
    summary = headline(store, run)
    if summary.rows and not run.error:
        print()
        print_table(summary.header, summary.rows)
        print(*map(printable, summary.caveats), sep="\n", end="\n" if summary.caveats else "")
    if run.published:
        with open_tables(store, run, "notes") as tables:
            print(f"\nThe report has {tally(ranked_notes(tables, run))}.")
        print(f"Report: {store.runs / run.id / 'report.html'}", flush=True)


def export(table: Table, run: WhichRun = None, home: Home = None) -> None:
    """Print a table of a run, failed or not, as CSV at full precision."""
    sys.stdout.reconfigure(encoding="utf-8", newline="")  # type: ignore[union-attr]
    out = csv.writer(sys.stdout, lineterminator="\n")
    with open_table(Store.at(home), table, run) as tables:
        result = tables.db.execute(f"FROM {identifier(table)}")
        out.writerow(column[0] for column in result.description)
        while rows := result.fetchmany(10_000):
            out.writerows(map(kept_as_text, row) for row in rows)
