"""Take a DAG through to the end, keeping the run's record. A failure blocks only what depends on it."""

from __future__ import annotations

import platform
import re
import secrets
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from importlib.metadata import version
from typing import TYPE_CHECKING, Protocol

import duckdb

from orsaflow.core.errors import InputError, OrsaflowError
from orsaflow.engine.execute import execute
from orsaflow.engine.fingerprint import code_in_use
from orsaflow.engine.readiness import obstacle, usable_upstream
from orsaflow.engine.stage import Dag, Node
from orsaflow.store.home import Store
from orsaflow.store.runs import Kind, RunRecord, StageRecord, account, run_lock, save_run, starting_lock
from orsaflow.store.stated import save_stated

if TYPE_CHECKING:
    from orsaflow.study.model import Study


class Runner(Protocol):
    """Where stages run. At most `width` of them are started and not yet collected."""

    @property
    def width(self) -> int:
        """It may change during a run."""

    def start(self, node: Node, upstream: Sequence[StageRecord], recompute: bool) -> None:
        """Start a stage whose upstream stages are done."""

    def collect(self) -> StageRecord:
        """Wait for a started stage to end."""


class DirectRunner:
    """Runs each stage in this thread, without Prefect. An unexpected exception passes through."""

    width = 1

    def __init__(self, study: Study, store: Store) -> None:
        self.study, self.store = study, store

    def result(self, node: Node, upstream: Sequence[StageRecord], recompute: bool) -> StageRecord:
        """Compute or reuse the stage."""
        return execute(node.stage, self.study, self.store, upstream, recompute)

    def start(self, node: Node, upstream: Sequence[StageRecord], recompute: bool) -> None:
        """Run the stage."""
        try:
            self._ended = self.result(node, upstream, recompute)
        except OrsaflowError as error:
            self._ended = failure(node.name, upstream, error)

    def collect(self) -> StageRecord:
        """The stage just run."""
        return self._ended


def failure(name: str, upstream: Sequence[StageRecord], error: BaseException) -> StageRecord:
    """The record of a stage that raised."""
    parents = [parent.name for parent in upstream]
    bad_input, aside = isinstance(error, InputError), error.aside if isinstance(error, OrsaflowError) else ""
    return StageRecord(name, "failed", upstream=parents, message=explain(error), bad_input=bad_input, aside=aside)


def explain(error: BaseException) -> str:
    """An error as the user reads it. A library's message may quote a cell, so what it quotes is taken out."""
    if isinstance(error, OrsaflowError):
        return str(error)
    text = f"{type(error).__name__}: {error}".split("\n")[0]
    if isinstance(error, OSError | duckdb.IOException):
        return f"{text}. Check that the disk can be reached and has room, and run again."
    if isinstance(error, duckdb.OutOfMemoryException):
        return f"{text}. Raise resources.memory_limit, and run again."
    return re.sub(r"'[^']*'|\"[^\"]*\"|\d{4}-\d\d-\d\d", "...", text)


@contextmanager
def recorded_run(study: Study, store: Store, kind: Kind = "run") -> Iterator[RunRecord]:
    """A new run, whose record is closed however the block ends."""
    now = datetime.now(UTC)
    run = RunRecord(
        id=f"{now:%Y%m%d-%H%M%S}-{now.microsecond // 1000:03d}{secrets.token_hex(2)}",
        state="running",
        kind=kind,
        started=now.isoformat(),
        user=account(),
        study=str(study.path),
        valuation_date=study.valuation_date.isoformat(),
        settings=study.model_dump(mode="json"),
        overrides=list(study.overrides),
        versions=code_in_use() | {"prefect": version("prefect"), "python": platform.python_version()},
    )
    folder = store.create().runs / run.id
    folder.mkdir(mode=0o700)
    with run_lock(folder):
        with starting_lock(store):
            save_run(store, run)
        try:
            save_stated(store, run, study.model_dump(mode="json", exclude_unset=True))
            yield run
            run.state = "failed" if run.error else "completed"
        except BaseException as error:
            run.state = "failed" if isinstance(error, Exception) else "interrupted"
            run.error, run.bad_input = explain(error), isinstance(error, InputError)
            raise
        finally:
            run.finished = datetime.now(UTC).isoformat()
            save_run(store, run)


def drive(
    dag: Dag,
    study: Study,
    store: Store,
    run: RunRecord,
    runner: Runner,
    recompute_from: str | None = None,
    progress: Callable[[StageRecord], None] = lambda record: None,
) -> None:
    """Run every stage that can run, and put what happened into `run`."""
    recompute = dag.onward_from(recompute_from) if recompute_from else set()
    waiting, started = list(dag.nodes.values()), 0
    gates = dag.gates()
    awaited = {node.name: {*(parent.name for parent in node.upstream), *gates[node.name]} for node in waiting}
    while waiting or started:
        ready = (node for node in waiting if awaited[node.name] <= run.stages.keys())
        node = next(ready, None) if started < runner.width else None
        if node is None:
            record, started = runner.collect(), started - 1
        else:
            waiting.remove(node)
            hindered = obstacle(node, study, run.stages, gates[node.name])
            if hindered is None:
                runner.start(node, usable_upstream(node, run.stages), node.name in recompute)
                started += 1
                continue
            record = hindered
        record.subject = dag[record.name].stage.subject
        run.stages[record.name] = record
        if record.state in ("computed", "failed"):  # the others take no time, and are saved with the next
            save_run(store, run)
        progress(record)
    run.stages = {name: run.stages[name] for name in dag.nodes}
    failed = [record for record in run.stages.values() if record.state == "failed"]
    run.error = "\n".join(f"{record.name}: {record.message}" for record in failed)
    run.bad_input = any(record.bad_input for record in failed)
