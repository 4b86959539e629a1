"""Find or start the Prefect server that a run reports to. Prefect must be imported only after this."""

import gc
import os
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from urllib.parse import urlsplit

from filelock import FileLock, Timeout

from orsaflow.core.errors import InputError
from orsaflow.operations.children import Child
from orsaflow.store.home import Store

NOTHING_LEAVES = {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}
_QUIET = {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL", "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL"}


def collect_seldom() -> None:
    """Python's garbage collector would walk the growing heap again and again while the large libraries load."""
    gc.set_threshold(200_000)


def prepare(store: Store, port: int | None) -> None:
    """Point this process and its children at one of the store's own servers or, with None, leave the user's in place.

    With a home of its own, Prefect does not see the user's profile, which might name a server elsewhere.
    """
    collect_seldom()
    os.environ.update(NOTHING_LEAVES | _QUIET)
    if port:
        os.environ.update(PREFECT_HOME=str(store.prefect), PREFECT_API_URL=f"{address(port)}/api")
        for name in ("no_proxy", "NO_PROXY"):  # a company's proxy must not be sent calls to this machine
            os.environ[name] = ",".join(filter(None, [os.environ.get(name), "127.0.0.1"]))
        for name in ("PREFECT_PROFILE", "PREFECT_API_KEY"):
            os.environ.pop(name, None)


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
        with suppress(FileNotFoundError):
            return int((store.prefect / "port").read_text())
    return None


def start_server(store: Store, port: int, temporary: bool) -> Child:
    """Start a server on the store's own Prefect database, and point this process at it."""
    prepare(store, port)
    kind = "temporary" if temporary else "full"
    return _isolated(store, "orsaflow.operations.server_process", [str(port), kind], "server.log", patience=5)


def start_worker(store: Store) -> Child:
    """Start a worker for the server that `start_server` started."""
    return _isolated(store, "orsaflow.operations.worker_process", [], "worker.log", patience=10)


def _isolated(store: Store, module: str, arguments: list[str], log: str, patience: float) -> Child:
    """A process of Prefect's that sees none of the user's settings, which might name a team's own database.

    Prefect takes them from variables in any case, from a profile, and from prefect.toml, pyproject.toml and .env in
    the working folder. So the process runs in the store, with only those variables of Prefect's that `prepare` set.
    """
    ours = {*NOTHING_LEAVES, *_QUIET, "PREFECT_HOME", "PREFECT_API_URL"}
    variables = {
        name: value for name, value in os.environ.items() if name in ours or not name.upper().startswith("PREFECT_")
    }
    if search_path := variables.get("PYTHONPATH"):
        variables["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, search_path.split(os.pathsep)))
    return Child(module, arguments, store.prefect / log, patience, store.prefect, variables)


def wait_for_server(server: Child) -> str:
    """Block until it is ready, and give any warning that it has."""
    remedy = f"Deleting {server.log.with_name('prefect.db')} may mend it, and loses only the UI's history."
    return server.wait_until_ready("Prefect's server", remedy)


@contextmanager
def any_server(store: Store) -> Iterator[Callable[[], str]]:
    """The server in PREFECT_API_URL, else that of `orsaflow serve`, else a temporary one.

    It gives a function that waits until the server is ready, so that the caller can do its imports meanwhile.
    """
    theirs = os.environ.get("PREFECT_API_URL")
    if theirs or (port := served_port(store)):
        prepare(store, None if theirs else port)
        yield lambda: ""
        return
    with start_server(store, free_port(), temporary=True) as server:
        yield cache(lambda: wait_for_server(server))


def server_is_gone() -> bool:
    """Whether the server was on this machine and no longer listens, so that waiting for it is pointless."""
    url = urlsplit(os.environ["PREFECT_API_URL"])
    try:
        if url.hostname in ("127.0.0.1", "localhost") and url.port:
            socket.create_connection((url.hostname, url.port), timeout=3).close()
    except OSError as error:
        return isinstance(error, ConnectionRefusedError)
    return False
