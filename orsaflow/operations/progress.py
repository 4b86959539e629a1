"""Let whoever calls the flow in its own process follow its stages."""

from collections.abc import Callable
from contextvars import ContextVar

from orsaflow.store.runs import RunRecord, StageRecord

listener: ContextVar[Callable[[RunRecord, StageRecord], None] | None] = ContextVar("listener", default=None)


def tell_listener(run: RunRecord, stage: StageRecord) -> None:
    """Say that a stage has ended. The flow calls this, as a flow that named `listener` could not be sent to Dask."""
    if listen := listener.get():
        listen(run, stage)
