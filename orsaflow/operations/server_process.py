"""The process of a Prefect server on loopback: `python -m ... PORT temporary|full`."""

import asyncio
import os
import sys
from pathlib import Path
from typing import Any

from filelock import FileLock

from orsaflow.operations.children import follow_parent
from orsaflow.operations.environment import collect_seldom
from orsaflow.operations.graph_edges import without_repeated_edges


def main(port: int, temporary: bool) -> None:
    """Serve until the parent lets go. A temporary server has no UI and no scheduler."""
    servers: list[Any] = []
    ready = follow_parent(lambda: setattr(servers[0], "should_exit", True) if servers else os._exit(1))
    collect_seldom()
    os.umask(0o077)
    os.environ.update(
        PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="WARNING",
        PREFECT_SERVER_UI_ENABLED=str(not temporary),
        PREFECT_SERVER_UI_API_URL="/api",
        PREFECT_SERVER_UI_STATIC_DIRECTORY=str(Path(os.environ["PREFECT_HOME"]) / "ui"),
        PREFECT_SERVER_CORS_ALLOWED_ORIGINS=f"http://127.0.0.1:{port}",
        PREFECT_SERVER_REGISTER_BLOCKS_ON_START="false",
        PREFECT_SERVER_DATABASE_TIMEOUT="60",
        PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS="15",
        # With a transaction for each change of a task's state, the server would fall seconds behind a run.
        PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE="100",
        # Prefect cuts this to whole seconds, and with zero its loop takes a whole core.
        PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL="1",
    )
    import uvicorn
    from prefect.server.api.server import create_app

    app = without_repeated_edges(create_app(ephemeral=temporary, final=True))
    server = uvicorn.Server(uvicorn.Config(app, "127.0.0.1", port, log_level="warning", timeout_graceful_shutdown=3))
    servers.append(server)

    async def serve() -> None:
        # Two servers that start together would both migrate the database.
        with FileLock(Path(os.environ["PREFECT_HOME"]) / "start.lock"):
            serving = asyncio.create_task(server.serve())
            while not server.started and not serving.done():
                await asyncio.sleep(0.02)
        if server.started:
            ready()
        await serving

    asyncio.run(serve())
    os._exit(0)  # unloading Prefect takes seconds, and the database is closed


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] == "temporary")
