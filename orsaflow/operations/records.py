"""Keep Prefect's records of runs true."""

import time
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
from prefect.client.schemas.objects import TaskRun
from prefect.exceptions import ObjectNotFound
from prefect.states import Crashed

from orsaflow.store.home import Store
from orsaflow.store.runs import all_runs

_PAGE = 200


def _task_runs(client: SyncPrefectClient, flow_run: UUID) -> list[TaskRun]:
    ours, found = FlowRunFilter(id=FlowRunFilterId(any_=[flow_run])), list[TaskRun]()
    while len(page := client.read_task_runs(flow_run_filter=ours, limit=_PAGE, offset=len(found))) == _PAGE:
        found += page
    return found + page


def wait_for_task_records(client: SyncPrefectClient, flow_run: UUID, tasks: set[UUID], patience: float = 60) -> bool:
    """Wait until the server has the end of each task. Their records travel apart, and are lost if we exit first."""
    deadline = time.monotonic() + patience
    while time.monotonic() < deadline:
        if tasks <= {task.id for task in _task_runs(client, flow_run) if task.state and task.state.is_final()}:
            return True
        time.sleep(0.1)
    return False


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
