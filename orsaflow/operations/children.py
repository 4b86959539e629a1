"""Helper processes that end with the process that started them, even when it is killed.

Windows has no process groups to signal, so descendants are found and ended one by one, on every system.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager, suppress
from pathlib import Path

import psutil

from orsaflow.core.errors import OrsaflowError

READY = b"ready "


def descendants(pid: int) -> set[psutil.Process]:
    """A process's children, and theirs."""
    with suppress(psutil.Error):
        return set(psutil.Process(pid).children(recursive=True))
    return set()


def end_all(processes: Collection[psutil.Process], patience: float = 5) -> None:
    """Ask processes to stop, and kill those that do not."""
    for end in (psutil.Process.terminate, psutil.Process.kill):
        for process in processes:
            with suppress(psutil.Error):
                end(process)
        processes = psutil.wait_procs(processes, patience if end is psutil.Process.terminate else 0)[1]


class Child(AbstractContextManager["Child"]):
    """A module of ours, run as a process. It stops when its standard input closes, which the system does if we die."""

    def __init__(self, module: str, arguments: list[str], log: Path, patience: float = 10) -> None:
        self.log, self._patience, self._family = log, patience, set[psutil.Process]()
        with log.open("ab") as errors:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", module, *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                bufsize=0,
                # Ctrl-C reaches the parent alone, which stops its children in order.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )

    def is_alive(self) -> bool:
        """Whether it is still running. Its descendants are noted, as they cannot be found once it has died."""
        if self._process.poll() is not None:
            return False
        self._family = {process for process in self._family if process.is_running()} | descendants(self._process.pid)
        return True

    def wait_until_ready(self, what: str, remedy: str = "") -> str:
        """Block until it says that it is ready, and give what else it said."""
        assert self._process.stdout
        if not (line := self._process.stdout.readline()).startswith(READY):
            raise OrsaflowError(f"{what} did not start. The reason is in {self.log}. {remedy}".rstrip())
        return line.removeprefix(READY).decode().strip()

    def __exit__(self, *error: object) -> None:
        """Ask it to stop, and kill it if it does not, with all that it started."""
        assert self._process.stdin and self._process.stdout
        self.is_alive()
        self._process.stdin.close()
        try:
            self._process.wait(self._patience)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        end_all(self._family)
        self._process.stdout.close()


def follow_parent(stop: Callable[[], bool] = lambda: False) -> Callable[[str], object]:
    """In a child: when the parent lets go, end this process and its own children.

    `stop` may begin an orderly exit, and says whether it has. The result tells the parent that the child is ready, with
    a remark for the user. Whatever else is printed goes to the log.
    """
    os.umask(0o077)
    to_parent, from_parent = os.dup(1), os.dup(0)
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        os.read(from_parent, 1)
        end_all(descendants(os.getpid()))
        if stop():
            threading.Event().wait(10)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    return lambda remark: os.write(to_parent, READY + f"{remark}\n".encode())
