"""The commands that run stages: `run`, `backfill` and `check`; and `init`."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orsaflow.cli.common import Home, Overrides, StudyFile, ValuationDate, print_table, say
from orsaflow.cli.reading import print_outcome
from orsaflow.errors import InputError, OrsaflowError
from orsaflow.store.home import Store

if TYPE_CHECKING:
    from orsaflow.store.runs import RunRecord, StageRecord


def run(
    study: Annotated[
        Path | None, typer.Argument(metavar="[STUDY]", help="The study file; by default the sample.")
    ] = None,
    valuation_date: ValuationDate = None,
    overrides: Overrides = None,
    recompute_from: Annotated[
        str | None,
        typer.Option("--from", metavar="STAGE", help="Recompute from this stage, and report any difference."),
    ] = None,
    home: Home = None,
) -> None:
    """Run the quarter. Running it again resumes, reusing every stage whose inputs have not changed."""
    _run_flow(study, Store.at(home), [valuation_date.date() if valuation_date else None], overrides, recompute_from)


def backfill(
    study: StudyFile,
    first: Annotated[str, typer.Argument(metavar="FIRST", help="The first quarter, as 2025Q1.")],
    last: Annotated[str, typer.Argument(metavar="LAST", help="The last quarter.")],
    overrides: Overrides = None,
    home: Home = None,
) -> None:
    """Run a range of past quarters, oldest first. One that fails does not stop the others."""
    from orsaflow.quarters import quarter_ends

    days = quarter_ends(first, last)
    if days[-1] >= date.today():
        raise InputError(f"{last} has not ended yet. Give an earlier quarter.")
    _run_flow(study, Store.at(home), days, overrides)


def _run_flow(
    study: Path | None,
    store: Store,
    days: Sequence[date | None],
    overrides: list[str] | None,
    recompute_from: str | None = None,
) -> None:
    from orsaflow.operations.server import any_server
    from orsaflow.study.load import load_study

    if study:
        load_study(study, days[0], overrides or ())  # a fault in it is reported before anything starts
    runs: list[RunRecord] = []
    with any_server(store.create()) as wait_for_server:
        say("Starting Prefect")
        from orsaflow.flows.dag import quarterly_dag

        quarterly_dag().require(recompute_from)
        if study is None:
            from orsaflow.sample.stored import stored_sample

            say("No study given: running the sample, a simulated insurer")
            study = stored_sample(store)
        from orsaflow.engine.head_start import head_start

        head_start(quarterly_dag(), load_study(study, days[0], overrides or ()), store)
        from orsaflow.flows.quarterly import quarterly
        from orsaflow.operations.progress import listener

        def listen(run: RunRecord, stage: StageRecord) -> None:
            if not runs or runs[-1] is not run:
                runs.append(run)
                say(f"Run {run.id}, valued at {run.valuation_date}")
            _say_progress(stage)

        wait_for_server()
        listener.set(listen)
        for number, day in enumerate(days):
            state = quarterly(str(study.absolute()), str(store.home), day, overrides, recompute_from, return_state=True)
            if len(runs) == number or (not state.is_completed() and not runs[-1].error):
                error = state.data
                raise error if isinstance(error, OrsaflowError) else OrsaflowError(state.message)
            print_outcome(store, runs[-1])
    _raise_failures(runs)


def _say_progress(stage: StageRecord) -> None:
    if stage.fingerprint or stage.state != "skipped":
        seconds = f"{stage.seconds:5.1f} s" if stage.state == "computed" else ""
        detail = "" if stage.state == "failed" else stage.message
        say(f"  {stage.name:<28} {stage.state:<8} {seconds or detail}".rstrip())


def _raise_failures(runs: Sequence[RunRecord]) -> None:
    if failed := [run for run in runs if run.error]:
        message = "\n".join(f"{run.valuation_date}: {run.error}" if len(runs) > 1 else run.error for run in failed)
        raise (InputError if any(run.bad_input for run in failed) else OrsaflowError)(message)


def check(
    study: StudyFile, valuation_date: ValuationDate = None, overrides: Overrides = None, home: Home = None
) -> None:
    """Read and validate a study's inputs, and say what was found. A later run reuses this work."""
    from orsaflow.engine.run import DirectRunner, drive, recorded_run
    from orsaflow.flows.dag import checking_dag
    from orsaflow.store.runs import open_tables
    from orsaflow.study.load import load_study

    settings = load_study(study, valuation_date.date() if valuation_date else None, overrides or ())
    store = Store.at(home)
    with recorded_run(settings, store, kind="check") as record:
        drive(checking_dag(), settings, store, record, DirectRunner(settings, store), progress=_say_progress)
    listings = {
        "detected": "SELECT input, file, what, value FROM detected",
        "input_rows": """SELECT input, rows_read AS read, rows_kept AS kept, rows_quarantined AS quarantined,
            rows_out_of_period AS "out of period" FROM input_rows""",
        "quality": """SELECT input, severity, rows_failed AS rows, rule, coalesce(first_lines, '') AS "first lines"
            FROM quality WHERE rows_failed > 0""",
        "notes": "SELECT level, message FROM notes",
    }
    with open_tables(store, record, *listings) as tables:
        for table, query in listings.items():
            if tables.has(table) and (rows := tables.db.execute(query).fetchall()):
                print_table([column[0] for column in tables.db.description], rows)
                print()
    _raise_failures([record])
    print("The inputs can be run.")


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    contracts: Annotated[int | None, typer.Option(min=1_000, max=100_000_000, help="Size of the insurer.")] = None,
) -> None:
    """Write a commented study.yaml, with the input files of the simulated sample."""
    from orsaflow.sample.write import DEFAULT_CONTRACTS, write_sample

    if folder.exists() and (folder.is_file() or any(not path.name.startswith(".") for path in folder.iterdir())):
        raise InputError(f"{folder} is not an empty folder, and nothing in it will be overwritten. Name a new one.")
    study = write_sample(folder, contracts or DEFAULT_CONTRACTS)
    print(study)
    say(f"Next: orsaflow run {study}")
