"""The commands that run stages: `run` and `backfill`."""

import os
from collections.abc import Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orsaflow.cli.common import Home, Overrides, StudyFile, StudyOrSample, ValuationDate, say
from orsaflow.cli.reading import print_outcome
from orsaflow.core.errors import InputError, OrsaflowError
from orsaflow.core.quarters import quarter_ends
from orsaflow.operations import interruption
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, StageRecord

if TYPE_CHECKING:
    from orsaflow.study.model import Study

_SLOWEST_START = 180  # seconds for Prefect to load and its server to start, on a busy machine
From = Annotated[
    str | None, typer.Option("--from", metavar="STAGE", help="Recompute from this stage, and report any difference.")
]


def run(
    study: StudyOrSample = None,
    valuation_date: ValuationDate = None,
    overrides: Overrides = None,
    recompute_from: From = None,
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
    days = quarter_ends(first, last)
    if days[-1] >= date.today():
        raise InputError(f"{last} has not ended yet. Give an earlier quarter.")
    _run_flow(study, Store.at(home), days, overrides)


def _run_flow(
    study: Path | None, store: Store, days: Sequence[date | None], overrides: list[str] | None, start: str | None = None
) -> None:
    from orsaflow.operations.server import any_server, server_is_gone

    runs, theirs, prefect_works = list[RunRecord](), bool(os.environ.get("PREFECT_API_URL")), True
    if study and not store.marker.exists():
        _load(study, days[0], overrides)  # a faulty study makes no store
    with any_server(store.create()) as wait_for_server:
        say("Starting Prefect")
        from orsaflow.flows.conduct import PATIENCE, Attendant, conduct_plainly, warm_up
        from orsaflow.flows.dag import quarterly_dag

        quarterly_dag().require(start)
        path = (study or _sample(store)).absolute()
        settings = _load(study or path, days[0], overrides)

        def call_flow(attendant: Attendant, day: date | None) -> None:
            from orsaflow.flows.quarterly import quarterly

            warm_up(settings, store, lambda: not server_is_gone())
            if (warning := wait_for_server()) and not runs:
                say(f"Warning: {warning}")
            attendant.allow(PATIENCE)
            quarterly(str(path), str(store.home), day, overrides, start, return_state=True)

        for day in days:
            attendant = Attendant(_say_opened, say_progress)
            if prefect_works:
                attendant.attend(partial(call_flow, attendant, day), _SLOWEST_START)
                if not (prefect_works := attendant.has_begun):
                    say(f"Warning: {_fault(attendant.fault, theirs)} The run goes on without Prefect.")
                    attendant = Attendant(_say_opened, say_progress)
            if not prefect_works:
                attendant.attend(partial(conduct_plainly, path, store, day, overrides or (), start), _SLOWEST_START)
            try:
                runs.append(attendant.outcome())
                print_outcome(store, runs[-1])
            finally:
                reported = (
                    not prefect_works or interruption.requested.is_set() or attendant.await_report(server_is_gone)
                )
            if not reported:
                say("Warning: Prefect's server did not take the whole report of this run. The store's is complete.")
                prefect_works = not server_is_gone()
    raise_failures(runs)


def _load(study: Path, day: date | None, overrides: list[str] | None) -> "Study":
    from orsaflow.study.load import load_study

    return load_study(study, day, overrides or ())


def _sample(store: Store) -> Path:
    from orsaflow.sample.stored import stored_sample

    say("No study given: running the sample, a simulated insurer")
    return stored_sample(store)


def _fault(fault: BaseException | None, theirs: bool) -> str:
    """Why Prefect did not take the run. Its own message is left out, as an address may hold a password."""
    if isinstance(fault, OrsaflowError):
        return str(fault)
    cause = f"failed ({type(fault).__name__})" if fault else "did not answer in time"
    if theirs:
        return f"The server in PREFECT_API_URL {cause}. Check that variable, or unset it to use the store's own server."
    return f"Prefect {cause}. Check any PREFECT_ variables, and prefect/server.log in the store."


def _say_opened(run: RunRecord) -> None:
    say(f"Run {run.id}, valued at {run.valuation_date}")


def say_progress(stage: StageRecord) -> None:
    if stage.fingerprint or stage.state != "skipped":
        seconds = f"{stage.seconds:5.1f} s" if stage.state == "computed" else ""
        detail = "" if stage.state == "failed" else stage.message
        say(f"  {stage.name:<28} {stage.state:<8} {seconds or detail}".rstrip())


def raise_failures(runs: Sequence[RunRecord]) -> None:
    if failed := [run for run in runs if run.error]:
        message = "\n".join(f"{run.valuation_date}: {run.error}" if len(runs) > 1 else run.error for run in failed)
        kind = InputError if any(run.bad_input for run in failed) else OrsaflowError
        raise kind(message, aside="\n".join(run.aside for run in failed if run.aside))
