"""Run each stage as a Prefect task."""

import logging
import queue
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from contextvars import copy_context
from functools import partial
from typing import Any
from uuid import UUID

from prefect import State, Task, get_run_logger
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext
from prefect.futures import PrefectFuture
from prefect.logging import get_logger
from prefect.states import Completed

from orsaflow.core.errors import InputError
from orsaflow.engine.run import failure
from orsaflow.engine.stage import Node
from orsaflow.flows.attempt import Attempt, Outcome
from orsaflow.flows.conduct import RETRY_DELAYS, caller
from orsaflow.flows.helper import Helper, has_second_core
from orsaflow.operations import interruption
from orsaflow.store.home import Store
from orsaflow.store.runs import StageRecord
from orsaflow.study.model import Study

_STATE_NAMES = {"computed": "Completed", "reused": "Cached", "skipped": "Skipped"}


def _name_the_stage(line: logging.LogRecord) -> bool:
    """A run's log does not show which task wrote a line."""
    if getattr(line, "flow_name", None) == "orsaflow" and (stage := getattr(line, "task_name", None)):
        line.msg = f"{stage}: {line.msg}"
    return True


get_logger("prefect.task_runs").addFilter(_name_the_stage)


def log_unexpected(where: str) -> None:
    """Log where an unexpected error was raised, if one was."""
    if where:
        get_run_logger().error("Unexpected error at:\n%s", where)


class Handle:
    """A stage's result. It is a plain class, as Prefect would trace a dataclass's fields and draw false edges."""

    def __init__(self, record: StageRecord) -> None:
        self.record = record


class StageFailedError(Exception):
    """A stage's failure, with its record. Its text is safe to log."""

    def __init__(self, record: StageRecord, may_pass: bool = False) -> None:
        super().__init__(record, may_pass)
        self.record, self.may_pass = record, may_pass

    def __str__(self) -> str:
        return self.record.message


def _should_retry(task: object, task_run: object, state: State[Any]) -> bool:
    return isinstance(state.data, StageFailedError) and state.data.may_pass


def _run_stage(job: Callable[..., Outcome], name: str, recompute: bool, upstream: list[Handle]) -> Any:
    outcome = job(name, upstream=[handle.record for handle in upstream], recompute=recompute)
    log_unexpected(outcome.where)
    if (record := outcome.record).state == "failed":
        raise StageFailedError(record, outcome.may_pass)
    return Completed(name=_STATE_NAMES[record.state], message=record.message or None, data=Handle(record))


def _task_of(node: Node) -> Any:
    def stage(job: Any, name: str, recompute: bool, upstream: Any) -> Any:  # Prefect reads this source for each task
        return _run_stage(job, name, recompute, upstream)

    return Task(
        stage,
        name=node.name,
        task_run_name=node.name,
        description=node.stage.about,
        cache_policy=NO_CACHE,  # the store decides what is reused; Prefect's cache outlives the data
        persist_result=False,
        retries=len(RETRY_DELAYS),
        retry_delay_seconds=RETRY_DELAYS,
        retry_condition_fn=_should_retry,
    )


def _map_on_cluster(function: Callable[[Any], Any], chunks: Iterable[Any]) -> list[Any]:
    from distributed import worker_client

    with worker_client() as client:
        return list(client.gather(client.map(function, list(chunks), pure=False)))


def _on_cluster(name: str, **given: Any) -> Outcome:
    return Attempt(name, mapper=_map_on_cluster, **given)()


def _dask_runner(where: int | str, store: Store) -> Any:
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise InputError("resources.dask is set, and Dask is not installed. Install orsaflow's `dask` extra.") from None
    if isinstance(where, str):
        return DaskTaskRunner(address=where)
    return DaskTaskRunner(
        cluster_kwargs={
            "n_workers": where,
            "threads_per_worker": 1,
            "memory_limit": 0,
            "processes": True,  # without processes, Dask probes a public address
            "host": "127.0.0.1",
            "dashboard_address": None,
            "worker_dashboard_address": "127.0.0.1:0",
            "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            "local_directory": str(store.scratch),
            "silence_logs": 50,
        }
    )


class PrefectRunner(ABC):
    """Runs stages as tasks, passing each its upstream results so that Prefect draws the edges."""

    def __init__(self, study: Study, store: Store) -> None:
        self._study, self._store = study, store
        self._results: dict[str, Any] = {}  # what later tasks are given: Prefect would search a state field by field
        self._ended: queue.Queue[tuple[str, Sequence[StageRecord], Any]] = queue.Queue()
        self.task_runs: dict[str, UUID] = {}

    @property
    @abstractmethod
    def width(self) -> int:
        """How many stages may run at once."""

    @abstractmethod
    def _begin(self, name: str, task: Any, arguments: tuple[Any, ...], ended: Callable[[Any], None]) -> None:
        """Start a task. Give `ended` its final state, its future, or what stopped it."""

    def start(self, node: Node, upstream: Sequence[StageRecord], recompute: bool) -> None:
        """Start the stage's task."""
        arguments = node.name, recompute, [self._results[parent.name] for parent in upstream]
        self._begin(node.name, _task_of(node), arguments, lambda task: self._ended.put((node.name, upstream, task)))

    def collect(self) -> StageRecord:
        """The next stage to end."""
        name, upstream, task = self._next()
        try:
            if is_remote := isinstance(task, PrefectFuture):
                task.wait()
            result = task.result(raise_on_failure=False)
        except Exception as error:  # the worker died
            result = error
        if not isinstance(result, Handle | StageFailedError):
            return failure(name, upstream, result)
        self._results[name] = task if is_remote else result
        self.task_runs[name] = (task if is_remote else task.state_details).task_run_id
        return result.record

    def _next(self) -> tuple[str, Sequence[StageRecord], Any]:
        while not interruption.requested.is_set():
            with suppress(queue.Empty):
                name, upstream, task = self._ended.get(timeout=0.1)
                if isinstance(task, BaseException):
                    raise task
                return name, upstream, task
        raise KeyboardInterrupt


class ClusterRunner(PrefectRunner):
    """Submits every stage that can start."""

    width = 64

    def _begin(self, name: str, task: Any, arguments: tuple[Any, ...], ended: Callable[[Any], None]) -> None:
        future = task.submit(partial(_on_cluster, study=self._study, store=self._store), *arguments)
        future.add_done_callback(lambda _: ended(future))


class LocalRunner(PrefectRunner):
    """Runs one stage in this process and, once there has been something to compute, a second in a helper.

    No more run at once, as each may take DuckDB's whole memory limit.
    """

    def __init__(self, study: Study, store: Store) -> None:
        super().__init__(study, store)
        self._helper = caller().helper
        self._wants_helper = has_second_core(study) and not self._helper
        self._here: str | None = None  # the stage that this process is running

    @property
    def width(self) -> int:
        return 2 if self._helper and self._helper.is_ready else 1

    def _begin(self, name: str, task: Any, arguments: tuple[Any, ...], ended: Callable[[Any], None]) -> None:
        helper = self._helper if self._here else None
        self._here = self._here or name

        def job(name: str, **given: Any) -> Outcome:
            attempt = Attempt(name, self._study, self._store, **given)
            if helper and helper.is_ready:
                with suppress(EOFError):
                    return helper.do(attempt)
            if helper and helper is not self._helper:
                raise KeyboardInterrupt  # the run has been given up
            return caller().do(attempt)

        def call() -> None:
            try:
                ended(task(job, *arguments, return_state=True))
            except BaseException as error:
                ended(error)

        if self.width == 1:
            call()
        else:
            threading.Thread(target=copy_context().run, args=[call], daemon=True).start()

    def collect(self) -> StageRecord:
        record = super().collect()
        self._here = None if self._here == record.name else self._here
        if record.state == "computed" and self._wants_helper:
            self._helper, self._wants_helper = Helper(), False
        return record

    def close(self) -> None:
        """End the helper."""
        helper, self._helper = self._helper, None
        if helper:
            helper.close()


@contextmanager
def prefect_runner(study: Study, store: Store) -> Iterator[PrefectRunner]:
    """A runner on the study's cluster, if any. The flow's own task runner was fixed before it read the study."""
    if study.resources.dask is None or (context := FlowRunContext.get()) is None:
        with closing(LocalRunner(study, store)) as runner:
            yield runner
        return
    with _dask_runner(study.resources.dask, store) as cluster, context.model_copy(update={"task_runner": cluster}):
        yield ClusterRunner(study, store)
