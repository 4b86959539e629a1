"""The environment in which Prefect must be imported. This module must not import it."""

import gc
import os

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


def prepare(store: Store, api_url: str | None) -> None:
    """Point this process and its children at one of the store's own servers or, with None, leave the user's in place.

    With a home of its own, Prefect does not see the user's profile, which might name a server elsewhere.
    """
    collect_seldom()
    os.environ.update(NOTHING_LEAVES | _QUIET)
    if api_url is not None:
        os.environ.update(PREFECT_HOME=str(store.prefect), PREFECT_API_URL=api_url)
        for name in ("no_proxy", "NO_PROXY"):  # a company's proxy must not be sent calls to this machine
            os.environ[name] = ",".join(filter(None, [os.environ.get(name), "127.0.0.1"]))
        for name in ("PREFECT_PROFILE", "PREFECT_API_KEY"):
            os.environ.pop(name, None)
