"""Run each stage as a Prefect task."""

import logging
import queue
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any
from uuid import UUID

from prefect import State, Task, get_run_logger
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext
from prefect.futures import PrefectFuture
from prefect.logging import get_logger
from prefect.states import Completed

from orsaflow.core.errors import InputError, OrsaflowError
from orsaflow.engine.execute import execute
from orsaflow.engine.run import failure
from orsaflow.engine.stage import Node
from orsaflow.flows.conduct import RETRY_DELAYS, caller, may_pass
from orsaflow.flows.dag import quarterly_dag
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


def log_unexpected(error: Exception) -> None:
    """Log where it was raised, without its text, which may quote a cell."""
    if not isinstance(error, OrsaflowError):
        get_run_logger().error("Unexpected error at:\n%s", "".join(traceback.format_tb(error.__traceback__)))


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


def _run_stage(job: Callable[..., StageRecord], name: str, recompute: bool, upstream: list[Handle]) -> Any:
    parents = [handle.record for handle in upstream]
    try:  # a cluster's worker builds the DAG for itself
        record = caller().do(partial(job, quarterly_dag()[name].stage, upstream=parents, recompute=recompute))
    except Exception as error:
        log_unexpected(error)
        raise StageFailedError(failure(name, parents, error), may_pass(error)) from None
    if record.state == "failed":
        raise StageFailedError(record)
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


class PrefectRunner:
    """Runs stages as tasks, passing each its upstream results so that Prefect draws the edges.

    On one machine stages run one at a time: DuckDB already uses every core, and memory stays that of one stage.
    """

    def __init__(self, study: Study, store: Store) -> None:
        self.width, mapper = (1, map) if study.resources.dask is None else (64, _map_on_cluster)
        self._job = partial(execute, study=study, store=store, mapper=mapper)
        self._started: dict[str, Any] = {}  # a task's final state or, on a cluster, its future
        self._results: dict[str, Any] = {}  # what later tasks are given: Prefect would search a state field by field
        self._ended: queue.Queue[tuple[str, Sequence[StageRecord]]] = queue.Queue()
        self.task_runs: dict[str, UUID] = {}

    def start(self, node: Node, upstream: Sequence[StageRecord], recompute: bool) -> None:
        """Run the stage, or submit it to the cluster."""
        arguments = self._job, node.name, recompute, [self._results[parent.name] for parent in upstream]
        if self.width == 1:
            self._started[node.name] = _task_of(node)(*arguments, return_state=True)
            self._ended.put((node.name, upstream))
        else:
            self._started[node.name] = _task_of(node).submit(*arguments)
            self._started[node.name].add_done_callback(lambda _: self._ended.put((node.name, upstream)))

    def collect(self) -> StageRecord:
        """The next stage to end."""
        name, upstream = self._ended.get()
        task = self._started[name]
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


@contextmanager
def prefect_runner(study: Study, store: Store) -> Iterator[PrefectRunner]:
    """A runner on the study's cluster, if any. The flow's own task runner was fixed before it read the study."""
    if study.resources.dask is None or (context := FlowRunContext.get()) is None:
        yield PrefectRunner(study, store)
        return
    with _dask_runner(study.resources.dask, store) as cluster, context.model_copy(update={"task_runner": cluster}):
        yield PrefectRunner(study, store)
