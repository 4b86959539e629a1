"""Run each stage as a Prefect task."""

import errno
import queue
import traceback
from collections.abc import Callable, Iterable, Sequence
from typing import Any
from uuid import UUID

import duckdb
from prefect import State, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.futures import PrefectFuture
from prefect.states import Completed

from orsaflow.engine.context import Mapper
from orsaflow.engine.execute import execute
from orsaflow.engine.run import failure
from orsaflow.engine.stage import Dag, Node
from orsaflow.errors import OrsaflowError
from orsaflow.store.home import Store
from orsaflow.store.runs import StageRecord
from orsaflow.study.model import Study

RETRY_DELAYS = [2.0, 10.0, 30.0]
_STATE_NAMES = {"computed": "Completed", "reused": "Cached", "skipped": "Skipped"}
_LASTING = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS)


class Handle:
    """A stage's result. It is a plain class, as Prefect would trace a dataclass's fields and draw false edges."""

    def __init__(self, record: StageRecord) -> None:
        self.record = record


class Job:
    """What a task needs besides its upstream results; a plain class too. A worker builds the DAG for itself."""

    def __init__(self, dag: Callable[[], Dag], study: Study, store: Store, mapper: Mapper) -> None:
        self.dag, self.study, self.store, self.mapper = dag, study, store, mapper


class StageFailedError(Exception):
    """A stage's failure, with its record. Its text is safe to log."""

    def __init__(self, record: StageRecord, may_pass: bool = False) -> None:
        super().__init__(record, may_pass)
        self.record, self.may_pass = record, may_pass

    def __str__(self) -> str:
        return self.record.message


def may_pass(error: BaseException) -> bool:
    """Whether an error is of the kind that a network drive gives now and not a moment later."""
    if isinstance(error, duckdb.IOException):
        return not any(text in str(error) for text in ("No space left", "quota exceeded", "File too large"))
    return isinstance(error, OSError) and error.errno not in _LASTING


def _should_retry(task: object, task_run: object, state: State[Any]) -> bool:
    return isinstance(state.data, StageFailedError) and state.data.may_pass


@task(
    cache_policy=NO_CACHE,  # the store decides what is reused; Prefect's cache outlives the data
    persist_result=False,
    retries=len(RETRY_DELAYS),
    retry_delay_seconds=RETRY_DELAYS,
    retry_condition_fn=_should_retry,
)
def _run_stage(job: Job, name: str, recompute: bool, upstream: list[Handle]) -> Any:
    parents = [handle.record for handle in upstream]
    try:
        record = execute(job.dag()[name].stage, job.study, job.store, parents, recompute, job.mapper)
    except Exception as error:
        if not isinstance(error, OrsaflowError):
            get_run_logger().error("Unexpected error at:\n%s", "".join(traceback.format_tb(error.__traceback__)))
        raise StageFailedError(failure(name, parents, error), may_pass(error)) from None
    if record.state == "failed":
        raise StageFailedError(record)
    return Completed(name=_STATE_NAMES[record.state], message=record.message or None, data=Handle(record))


def _map_on_cluster(function: Callable[[Any], Any], chunks: Iterable[Any]) -> list[Any]:
    from distributed import worker_client

    with worker_client() as client:
        return list(client.gather(client.map(function, list(chunks), pure=False)))


class PrefectRunner:
    """Submits stages to the flow's task runner, passing each its upstream results so that Prefect draws the edges.

    On one machine stages run one at a time: DuckDB already uses every core, and memory stays that of one stage.
    """

    def __init__(self, dag: Callable[[], Dag], study: Study, store: Store, on_cluster: bool) -> None:
        self.width = 64 if on_cluster else 1
        self._job = Job(dag, study, store, _map_on_cluster if on_cluster else map)
        self._futures: dict[str, PrefectFuture[Any]] = {}
        self._ended: queue.Queue[tuple[str, Sequence[StageRecord]]] = queue.Queue()
        self.task_runs: dict[str, UUID] = {}

    def start(self, node: Node, upstream: Sequence[StageRecord], recompute: bool) -> None:
        """Submit the stage."""
        named = _run_stage.with_options(name=node.name, task_run_name=node.name, description=node.stage.about)
        parents: Any = [self._futures[parent.name] for parent in upstream]
        self._futures[node.name] = named.submit(self._job, node.name, recompute, parents)
        self._futures[node.name].add_done_callback(lambda _: self._ended.put((node.name, upstream)))

    def collect(self) -> StageRecord:
        """The next stage to end."""
        name, upstream = self._ended.get()
        future = self._futures[name]
        try:
            future.wait()
            result = future.result(raise_on_failure=False)
        except Exception as error:  # the worker died
            result = error
        if isinstance(result, Handle | StageFailedError):
            self.task_runs[name] = future.task_run_id
            return result.record
        return failure(name, upstream, result)
