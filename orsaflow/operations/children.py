"""Helper processes that end with the process that started them, even when it is killed."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path

from orsaflow.errors import OrsaflowError

READY = b"ready\n"


class Child:
    """A module of ours, run as a process. It stops when its standard input closes, which the system does if we die."""

    def __init__(self, module: str, arguments: list[str], log: Path) -> None:
        self.log = log
        with log.open("ab") as errors:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", module, *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                start_new_session=True,  # Ctrl-C reaches the parent alone, which stops its children in order
            )

    @property
    def alive(self) -> bool:
        """Whether it is still running."""
        return self._process.poll() is None

    def wait_until_ready(self, what: str) -> None:
        """Block until it has called `announce_ready`."""
        assert self._process.stdout
        if self._process.stdout.readline() != READY:
            raise OrsaflowError(f"{what} did not start. The reason is in {self.log}.")

    def stop(self, patience: float = 20) -> None:
        """Ask it to stop, and kill it if it does not."""
        assert self._process.stdin and self._process.stdout
        self._process.stdin.close()
        try:
            self._process.wait(patience)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._process.stdout.close()


def follow_parent(stop: Callable[[], object], patience: float = 15) -> Callable[[], None]:
    """In a child: call `stop` when the parent lets go, and exit if that is not enough.

    The result tells the parent that the child is ready. Whatever else is printed goes to the log.
    """
    to_parent, from_parent = os.dup(1), os.dup(0)
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        os.read(from_parent, 1)
        stop()
        threading.Event().wait(patience)
        os._exit(1)

    def announce_ready() -> None:
        os.write(to_parent, READY)

    threading.Thread(target=watch, daemon=True).start()
    return announce_ready
