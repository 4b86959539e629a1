"""Choose where a flow's tasks run: here, or on Dask."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from prefect.context import FlowRunContext

from orsaflow.errors import InputError
from orsaflow.store.home import Store
from orsaflow.study.operations import Resources


@contextmanager
def task_runner(resources: Resources, store: Store) -> Iterator[None]:
    """Inside a flow, send tasks to the cluster that the study names, if any.

    A flow's own task runner is fixed before it can read the study, so it is swapped in the run's context.
    """
    if resources.dask is None:
        yield
        return
    context = FlowRunContext.get()
    assert context
    with _dask_runner(resources.dask, store) as runner, context.model_copy(update={"task_runner": runner}):
        yield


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
