"""The commands that only read the store. They import neither Prefect nor Great Expectations."""

import csv
import json
import re
import sys
from dataclasses import asdict
from typing import Annotated

import typer

from orsaflow.cli.common import AsJson, Home, WhichRun, print_json, print_table, printable, say
from orsaflow.sql import identifier
from orsaflow.store.home import Store
from orsaflow.store.lineage import ancestry, open_table
from orsaflow.store.runs import RunRecord, all_runs, find_run, open_tables
from orsaflow.store.summary import headline

Table = Annotated[str, typer.Argument(metavar="TABLE", help="A table's name, such as scr.")]
_FORMULA = re.compile(r"\s*([=+@]|-\D|-.*[=(|!])|[\t\r]")


def runs(as_json: AsJson = False, home: Home = None) -> None:
    """List past runs, oldest first."""
    found = all_runs(Store.at(home), on_damage=say)
    fields = ["id", "kind", "state", "valuation_date", "started", "finished", "user", "study"]
    if as_json:
        print_json([{name: getattr(run, name) for name in (*fields, "error")} for run in found])
    elif found:
        rows = [(r.id, r.kind, r.state, r.valuation_date, r.user, r.study) for r in found]
        print_table(["id", "kind", "state", "valued at", "user", "study"], rows)
    else:
        say("There is no run yet.")


def show(
    run: Annotated[
        str | None, typer.Argument(metavar="[RUN]", help="A run's identifier; by default the latest.")
    ] = None,
    as_json: AsJson = False,
    home: Home = None,
) -> None:
    """Show one run's stages and headline figures."""
    store = Store.at(home)
    record = find_run(store, run)
    if as_json:
        report = str(store.runs / record.id / "report.html") if record.published else None
        stages = [asdict(stage) for stage in record.stages.values()]
        print_json(asdict(record) | {"stages": stages, "headline": headline(store, record).figures, "report": report})
        return
    print(printable(f"Run {record.id}: {record.state}. {record.study} at {record.valuation_date}, by {record.user}.\n"))
    rows = [
        (
            s.name,
            s.state,
            f"{s.seconds:.1f}" if s.fingerprint else "",
            s.fingerprint[:12],
            s.message.split("\n")[0][:120],
        )
        for s in record.stages.values()
    ]
    print_table(["stage", "state", "seconds", "fingerprint", ""], rows)
    print_outcome(store, record)
    if record.error:
        print(printable(f"\n{record.error}"))


def print_outcome(store: Store, run: RunRecord) -> None:
    """Print what a run left out, its headline figures and its report's path."""
    wants: dict[str, list[str]] = {}
    for stage in run.stages.values():
        if stage.state == "skipped" and not stage.fingerprint and not stage.name.startswith(("ingest_", "validate_")):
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
    with open_tables(store, run, "notes") as tables:
        if tables.has("notes") and run.published:
            counts = tables.db.execute("SELECT count_if(level = 'fallback'), count_if(level = 'warning') FROM notes")
            print("\nFallbacks: {}. Warnings: {}. The report lists them.".format(*counts.fetchall()[0]))
    if run.published:
        print(f"Report: {store.runs / run.id / 'report.html'}", flush=True)


def export(table: Table, run: WhichRun = None, home: Home = None) -> None:
    """Print a table of a run, failed or not, as CSV at full precision."""
    sys.stdout.reconfigure(encoding="utf-8", newline="")  # type: ignore[union-attr]
    out = csv.writer(sys.stdout, lineterminator="\n")
    with open_table(Store.at(home), table, run) as tables:
        result = tables.db.execute(f"FROM {identifier(table)}")
        out.writerow(column[0] for column in result.description)
        while rows := result.fetchmany(10_000):
            out.writerows(map(_as_text, row) for row in rows)


def _as_text(cell: object) -> object:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def lineage(table: Table, run: WhichRun = None, as_json: AsJson = False, home: Home = None) -> None:
    """Trace a table back to the stages, files, hashes and settings that it came from."""
    record = find_run(Store.at(home), run, with_table=table)
    stages = ancestry(record, table)
    if as_json:
        print_json({"table": table, "run": record.id, "versions": record.versions, "stages": list(map(asdict, stages))})
        return
    print(f"{table}, in run {record.id}, comes from:")
    for stage in stages:
        lines = [f"\n{stage.name}  {stage.fingerprint}  {stage.state}"]
        lines += [f"  writes   {', '.join(f'{name} ({rows:,})' for name, rows in stage.tables.items())}"]
        lines += [f"  reads    {name}: {', '.join(stage.reads.get(name, [])) or '-'}" for name in stage.upstream]
        lines += [f"  file     {path}  sha256 {digest}" for path, digest in stage.files.items()]
        lines += [
            f"  setting  {key} = {json.dumps(value, ensure_ascii=False)}" for key, value in stage.settings.items()
        ]
        print(printable("\n".join(lines)))
