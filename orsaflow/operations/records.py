"""Report to Prefect without ever depending on it, and keep its records of runs true."""

import queue
import threading
import time
from collections.abc import Callable
from contextvars import copy_context
from functools import partial
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
from prefect.client.schemas.objects import TaskRun
from prefect.exceptions import ObjectNotFound
from prefect.states import Crashed

from orsaflow.store.home import Store
from orsaflow.store.runs import all_runs

_CALLS_AT_ONCE = 3  # with one, each side would spend half its time waiting for the other


class Reporter:
    """Makes calls to the server from threads of its own, in no set order. None can hold up or fail the caller."""

    def __init__(self) -> None:
        self._calls: queue.SimpleQueue[Callable[[], object] | None] = queue.SimpleQueue()
        self._failed = False
        self.given_up = threading.Event()
        self._threads = [
            threading.Thread(target=copy_context().run, args=[self._work], daemon=True) for _ in range(_CALLS_AT_ONCE)
        ]
        for thread in self._threads:
            thread.start()

    def later(self, call: Callable[..., object], *arguments: object) -> None:
        """Queue a call."""
        self._calls.put(partial(call, *arguments))

    def close(self, patience: float) -> bool:
        """Wait at most this long for all the calls, and say whether they all succeeded."""
        deadline = time.monotonic() + patience
        for _ in self._threads:
            self._calls.put(None)
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))
        late = any(thread.is_alive() for thread in self._threads)
        self.given_up.set()
        return not (late or self._failed)

    def _work(self) -> None:
        while (call := self._calls.get()) and not self.given_up.is_set():
            try:
                call()
            except Exception:
                self._failed = True


def _task_runs(client: SyncPrefectClient, flow_run: UUID) -> list[TaskRun]:
    """The server chooses the size of a page."""
    ours, found = FlowRunFilter(id=FlowRunFilterId(any_=[flow_run])), list[TaskRun]()
    while page := client.read_task_runs(flow_run_filter=ours, offset=len(found)):
        found += page
    return found


def wait_for_task_records(client: SyncPrefectClient, tasks: set[UUID], given_up: threading.Event) -> None:
    """Wait until the server has the end of each task. Their records travel apart, and are lost if we exit first."""
    ended = {"id": {"any_": list(map(str, tasks))}, "state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}
    while tasks and not given_up.is_set():
        if client.request("POST", "/task_runs/count", json={"task_runs": ended}).json() == len(tasks):
            return
        time.sleep(0.1)


def close_killed_runs(client: SyncPrefectClient, store: Store) -> None:
    """Mark as crashed the flow runs whose process has died, which Prefect would show as running for ever."""
    latest = {run.flow_run: run for run in all_runs(store) if run.flow_run}  # a retry shares its flow run
    killed = {UUID(key): run for key, run in latest.items() if run.state == "interrupted"}
    for key, run in killed.items():
        try:
            flow_run = client.read_flow_run(key)
        except ObjectNotFound:  # it reported to another server
            continue
        # A later start is a retry that has yet to write its record.
        if flow_run.state and flow_run.state.is_running() and flow_run.state.timestamp <= run.start_time:
            message = "The process was killed. Retry, or run the command again, to resume."
            for task in _task_runs(client, key):
                if not (task.state and task.state.is_final()):
                    client.set_task_run_state(task.id, Crashed(message=message), force=True)
            client.set_flow_run_state(key, Crashed(message=message), force=True)
