"""Take a study through the DAG so that no fault of Prefect's becomes the run's. This module does not import Prefect.

The command line calls the flow in a side thread, and the flow hands each piece of real work back to the main thread.
So Ctrl-C reaches the running stage, and whatever Prefect is doing can be left behind once a deadline has passed.
"""

import math
import queue
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from contextvars import ContextVar
from datetime import date
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeVar

from orsaflow.closing.finish import finish
from orsaflow.core.errors import OrsaflowError
from orsaflow.engine.fingerprint import code_recipe
from orsaflow.engine.run import Runner, drive, explain, recorded_run
from orsaflow.engine.stage import Node
from orsaflow.flows.attempt import Attempt
from orsaflow.flows.dag import quarterly_dag
from orsaflow.flows.helper import Helper, has_second_core
from orsaflow.inputs.validation import gx
from orsaflow.operations import interruption
from orsaflow.store.files import sha256
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, StageRecord, find_run, save_run
from orsaflow.store.stage_files import is_whole, read_manifest
from orsaflow.study.load import load_study
from orsaflow.study.model import Study

PATIENCE = 30.0  # seconds for a server to accept a run, and again to take its report
RETRY_DELAYS = [2.0, 10.0, 30.0]
Result = TypeVar("Result")


class Caller:
    """Whoever calls the flow. Prefect's worker, or a program, leaves it to do its own work."""

    helper: Helper | None = None  # one that was started before the flow

    def do(self, work: Callable[[], Result]) -> Result:
        """Do a piece of the run's work."""
        return work()

    def begin(self) -> None:
        """Hear that the server has accepted the run."""

    def opened(self, run: RunRecord) -> None:
        """Hear that the run has its record."""

    def ended(self, stage: StageRecord) -> None:
        """Hear that a stage has ended."""

    def closed(self, error: Exception | None) -> None:
        """Hear that the record is closed, and of any error outside the stages."""

    def reported(self) -> None:
        """Hear that the server has the whole run."""


_caller: ContextVar[Caller] = ContextVar("caller")


def caller() -> Caller:
    """The caller of the flow in this thread."""
    return _caller.get(Caller())


def conduct(
    study: Study, store: Store, runner: Runner, start: str | None, flow_run: str | None, ended: Callable[..., None]
) -> RunRecord:
    """Run every stage, publish, and close the record. `ended` is given the run and each stage that ends."""

    def progress(stage: StageRecord) -> None:
        caller().ended(stage)
        ended(run, stage)

    with recorded_run(study, store) as run:
        run.flow_run = flow_run
        save_run(store, run)
        caller().opened(run)
        drive(quarterly_dag(), study, store, run, runner, start, progress)
        caller().do(lambda: finish(store, run, study, quarterly_dag()))
    return run


def conduct_plainly(path: Path, store: Store, day: date | None, overrides: Sequence[str], start: str | None) -> None:
    """Do without Prefect what the flow does."""
    caller().begin()
    study = load_study(path, day, overrides)
    conduct(study, store, PlainRunner(study, store), start, None, lambda run, stage: None)


def warm_up(study: Study, store: Store, is_over: Callable[[], bool]) -> None:
    """While the server starts, hash what a repeat of the last run would, or else load what a first run needs.

    Faults are left for the run to meet.
    """
    from orsaflow.report.publish import prepare

    earlier: Iterable[StageRecord] = ()
    with suppress(OrsaflowError, OSError):
        prepare(store)
        if (last := find_run(store)).study == str(study.path):
            earlier = last.stages.values()
        for stage in takewhile(lambda _: not is_over(), earlier):
            if stage.fingerprint and (node := quarterly_dag().nodes.get(stage.name)):
                code_recipe(node.stage, study)
                files = node.stage.files(study) if node.stage.files else []
                stored = store.stage_file(stage.fingerprint)
                if {str(path): sha256(path) for path in files} == stage.files and is_whole(stored):
                    read_manifest(stored)
    if study.inputs and not earlier and not is_over():
        steps = [_load_validator, _load_models_and_charts]
        for step in takewhile(lambda _: not is_over(), steps):
            step()
        # A helper that started sooner would take the server's core.
        caller().helper = Helper(*steps) if has_second_core(study) else None


def _load_validator() -> None:
    gx.load()


def _load_models_and_charts() -> None:
    import matplotlib.figure  # noqa: F401
    import statsmodels.gam.api
    import statsmodels.tsa.api  # noqa: F401


class PlainRunner:
    """Runs and retries stages as Prefect's tasks do, for when there is no Prefect."""

    width = 1

    def __init__(self, study: Study, store: Store) -> None:
        self._study, self._store = study, store

    def start(self, node: Node, upstream: Sequence[StageRecord], recompute: bool) -> None:
        """Run the stage."""
        for delay in (*RETRY_DELAYS, None):
            outcome = caller().do(Attempt(node.name, self._study, self._store, upstream, recompute))
            self._ended = outcome.record
            if delay is None or not outcome.may_pass:
                return
            time.sleep(delay)

    def collect(self) -> StageRecord:
        """The stage just run."""
        return self._ended


class Attendant(Caller):
    """A caller that does the flow's work in its own thread, and waits for Prefect only until a deadline.

    If the flow has not begun, `fault` is what Prefect raised, or None if it did not answer.
    """

    def __init__(self, on_open: Callable[[RunRecord], None], on_stage: Callable[[StageRecord], None]) -> None:
        self._run: RunRecord | None = None
        self._error: Exception | None = None
        self.fault: BaseException | None = None
        self.has_begun = self._is_closed = self._is_reported = False
        self._on_open, self._on_stage, self._deadline = on_open, on_stage, math.inf
        self._work: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = queue.SimpleQueue()

    def do(self, work: Callable[[], Result]) -> Result:
        """Have the attending thread do it. A flow that it has left behind waits for ever."""
        result: Future[Result] = Future()
        self._work.put((work, result))
        return result.result()

    def allow(self, seconds: float) -> None:
        """Set the deadline."""
        self._deadline = time.monotonic() + seconds

    def begin(self) -> None:
        self.do(lambda: self.allow(math.inf))  # so a flow that was left behind never runs
        self.has_begun = True

    def opened(self, run: RunRecord) -> None:
        self._run = run
        self._on_open(run)

    def ended(self, stage: StageRecord) -> None:
        self._on_stage(stage)

    def closed(self, error: Exception | None) -> None:
        if not self._is_closed:
            self._error, self._is_closed = error, True
            self._work.put(None)

    def reported(self) -> None:
        self._is_reported = True

    def attend(self, call: Callable[[], object], patience: float) -> None:
        """Call the flow, and work for it until its record is closed. Leave it if it has not begun in time."""

        def side() -> None:
            _caller.set(self)
            try:
                call()
            except BaseException as fault:
                self.fault = fault
            self._work.put(None)

        self.allow(patience)
        self._side = threading.Thread(target=side, daemon=True)
        try:
            self._side.start()
            self._serve(lambda: self._is_closed)
        except KeyboardInterrupt:
            interruption.requested.set()
            self.allow(3 if self._run else 0)  # for the record to be closed, and Prefect told
            self._serve(lambda: False)
            raise

    def outcome(self) -> RunRecord:
        """The closed run. An error outside its stages is raised, in words that quote no cell."""
        error = self._error if self._is_closed else self.fault
        if error is None and self._run:
            return self._run
        raise error if isinstance(error, OrsaflowError) else OrsaflowError(explain(error or RuntimeError("no run")))

    def await_report(self, is_gone: Callable[[], bool]) -> bool:
        """Wait under one deadline for the flow to end, and say whether the server has all of it."""
        self.allow(PATIENCE)
        self._serve(is_gone)
        return self._is_reported and not self.fault and not self._side.is_alive()

    def _serve(self, is_over: Callable[[], bool]) -> None:
        while self._side.is_alive() and time.monotonic() < self._deadline and not is_over():
            with suppress(queue.Empty):
                if job := self._work.get(timeout=0.1):  # on Windows, Ctrl-C does not end a wait that has no limit
                    _fulfil(*job)
                elif not self._is_closed or self._is_reported:
                    self._side.join(0.1)


def _fulfil(work: Callable[[], Result], result: Future[Result]) -> None:
    if interruption.requested.is_set():
        result.set_exception(KeyboardInterrupt())
        return
    try:
        result.set_result(work())
    except BaseException as error:
        if isinstance(error, Exception) and not interruption.requested.is_set():
            result.set_exception(error)
            return
        result.set_exception(KeyboardInterrupt())
        raise KeyboardInterrupt from None
