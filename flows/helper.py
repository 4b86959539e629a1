"""A second process for stages, as threads would share Python's lock. This module does not import Prefect."""

import _thread
import os
import queue
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TypeVar

from orsaflow.operations import interruption
from orsaflow.operations.children import Child, follow_parent
from orsaflow.operations.server import collect_seldom
from orsaflow.study.model import Study

Result = TypeVar("Result")


def has_second_core(study: Study) -> bool:
    """Whether a run of this study may have a helper."""
    return study.resources.dask is None and min(study.resources.threads or 2, os.cpu_count() or 1) > 1


class Helper:
    """Does one job at a time, once it has done those that `prepare` it and `is_ready`.

    A run does without one that cannot start, or that has died.
    """

    def __init__(self, *prepare: Callable[[], None]) -> None:
        self.is_ready = False
        self._child: Child | None = None
        with suppress(OSError):  # what a library prints may quote a cell, so no log is kept
            self._child = Child("orsaflow.flows.helper", [], Path(os.devnull))
            threading.Thread(target=self._await, args=[self._child, prepare], daemon=True).start()

    def _await(self, child: Child, prepare: Iterable[Callable[[], None]]) -> None:
        with suppress(EOFError):
            child.hear()
            for job in prepare:
                self.do(job)
            self.is_ready = True

    def do(self, job: Callable[[], Result]) -> Result:
        """The result of a job that can be pickled. Raises EOFError if the process ends first."""
        assert self._child
        self._child.tell(job)
        try:
            result: Result = self._child.hear()
        except EOFError:
            self.is_ready = False
            raise
        return result

    def close(self) -> None:
        """End the process, and any job that it has."""
        if self._child:
            self._child.__exit__()


def main() -> None:
    """Do the parent's jobs until it lets go. A stage under way is interrupted, so that it removes its draft."""
    jobs: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
    busy = threading.Event()

    def stop() -> bool:
        if was_busy := busy.is_set():
            _thread.interrupt_main()
        return was_busy

    interruption.stop_on_signals()
    tell = follow_parent(stop, jobs.put)
    collect_seldom()
    try:
        import_module("orsaflow.flows.attempt")
        tell("")
        while True:
            job = jobs.get()
            busy.set()
            result = job()
            busy.clear()
            tell(result)
    finally:
        os._exit(1)


if __name__ == "__main__":
    main()
