"""Find or start the Prefect server that a run reports to. This module does not import Prefect."""

import os
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from orsaflow.errors import InputError
from orsaflow.operations import environment
from orsaflow.operations.children import Child
from orsaflow.store.home import Store


def address(port: int) -> str:
    """Where the UI of a server on this port is."""
    return f"http://127.0.0.1:{port}"


def free_port(wanted: int = 0) -> int:
    """The port wanted, or any, if nothing listens there."""
    with socket.socket() as probe:
        if os.name != "nt":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", wanted))
        except OSError:
            raise InputError(f"Port {wanted} is in use. Choose another with --port.") from None
        return int(probe.getsockname()[1])


def serving_lock(store: Store) -> FileLock:
    """The lock that `orsaflow serve` holds."""
    return FileLock(store.prefect / "serve.lock", mode=0o600)


def served_port(store: Store) -> int | None:
    """The port of the `orsaflow serve` that is running on this store, once it is ready."""
    try:
        with serving_lock(store).acquire(timeout=0):
            return None
    except Timeout:
        try:
            return int((store.prefect / "port").read_text())
        except FileNotFoundError:
            return None


def start_server(store: Store, port: int, temporary: bool) -> Child:
    """Start a server on the store's own Prefect database, and point this process at it."""
    environment.prepare(store, f"{address(port)}/api")
    kind = "temporary" if temporary else "full"
    return Child("orsaflow.operations.server_process", [str(port), kind], store.prefect / "server.log")


@contextmanager
def any_server(store: Store) -> Iterator[Callable[[], None]]:
    """The server in PREFECT_API_URL, else that of `orsaflow serve`, else a temporary one.

    It gives a function that waits until the server is ready, so that the caller can do its imports meanwhile.
    """
    if os.environ.get("PREFECT_API_URL"):
        environment.prepare(store, None)
        yield lambda: None
    elif port := served_port(store):
        environment.prepare(store, f"{address(port)}/api")
        yield lambda: None
    else:
        server = start_server(store, free_port(), temporary=True)
        try:
            yield lambda: server.wait_until_ready("Prefect's server")
        finally:
            server.stop()
