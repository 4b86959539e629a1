"""Helper processes that end with the process that started them, even when it is killed.

Windows has no process groups to signal, so descendants are found and ended one by one, on every system.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Collection, Mapping
from contextlib import AbstractContextManager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any

import psutil

from orsaflow.core.errors import OrsaflowError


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
    """A module of ours, run as a process. It stops when its standard input closes, which the system does if we die.

    It has our working folder and environment, unless it is given a `folder` or `variables`.
    """

    def __init__(
        self,
        module: str,
        arguments: list[str],
        log: Path,
        patience: float = 10,
        folder: Path | None = None,
        variables: Mapping[str, str] | None = None,
    ) -> None:
        self.log, self._patience, self._family = log, patience, set[psutil.Process]()
        with log.open("ab") as errors:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", module, *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                cwd=folder,
                env=variables,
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
        try:
            return str(self.hear())
        except EOFError:
            raise OrsaflowError(f"{what} did not start. The reason is in {self.log}. {remedy}".rstrip()) from None

    def tell(self, message: object) -> None:
        """Send it a message. If it has ended, `hear` says so."""
        assert self._process.stdin
        with suppress(OSError, ValueError):
            _send(self._process.stdin, message)

    def hear(self) -> Any:
        """Wait for its next message. Raises EOFError once it has ended."""
        assert self._process.stdout
        return _receive(self._process.stdout)

    def __exit__(self, *error: object) -> None:
        """Ask it to stop, and kill it if it does not, with all that it started."""
        assert self._process.stdin and self._process.stdout
        self.is_alive()
        with suppress(OSError):  # it has ended, with a message unread
            self._process.stdin.close()
        try:
            self._process.wait(self._patience)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        end_all(self._family)
        self._process.stdout.close()


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _receive(pipe: IO[bytes]) -> Any:
    try:
        return pickle.load(pipe)
    except (pickle.UnpicklingError, OSError, ValueError):  # the message was cut short, or the pipe closed
        raise EOFError from None


def follow_parent(
    stop: Callable[[], bool] = lambda: False, hear: Callable[[Any], object] = lambda message: None
) -> Callable[[object], None]:
    """In a child: `hear` the parent's messages and, when it lets go, end this process and its own children.

    `stop` may begin an orderly exit, and says whether it has. The result sends the parent a message. The first says
    that the child is ready, and is a remark for the user. Whatever is printed goes to the log.
    """
    os.umask(0o077)
    to_parent, from_parent = os.fdopen(os.dup(1), "wb"), os.dup(0)
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        try:
            with suppress(EOFError), os.fdopen(from_parent, "rb") as pipe:
                while True:
                    hear(_receive(pipe))
            end_all(descendants(os.getpid()))
            if stop():
                threading.Event().wait(10)
        finally:
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    return partial(_send, to_parent)
