"""The process of a Prefect server on loopback: `python -m ... PORT temporary|full`."""

import asyncio
import json
import os
import sqlite3
import sys
from contextlib import closing, suppress
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from filelock import FileLock

from orsaflow.operations.children import follow_parent
from orsaflow.operations.server import collect_seldom


def thin_edges(nodes: dict[str, Any], most: int = 500) -> None:
    """Keep a run's graph within the number of edges above which the UI hides them all.

    Prefect repeats an edge for every edge into its source, so each is listed once. If that is not enough, the tasks
    with most parents, which write the report, lose the edges that a longer path implies.
    """
    parents = {key: {edge["id"] for edge in node["parents"]} for key, node in nodes.items()}

    @cache
    def ancestors(key: str) -> frozenset[str]:
        return frozenset(parents.get(key, ())).union(*map(ancestors, parents.get(key, ())))

    for key in sorted(parents, key=lambda key: -len(parents[key])):
        if sum(map(len, parents.values())) > most:
            parents[key] = parents[key].difference(*map(ancestors, parents[key]))
    for key, node in nodes.items():
        node["parents"] = [{"id": parent} for parent in sorted(parents[key])]
        node["children"] = [{"id": child} for child in nodes if key in parents[child]]


def with_legible_ui(app: Any) -> Any:
    """The ASGI application, with a graph that keeps its arrows, and artifacts by key and not by random identifier."""

    async def mended(scope: Any, receive: Any, send: Any) -> None:
        async def by_key() -> Any:
            message = await receive()
            return message | {"body": message.get("body", b"").replace(b'"ID_DESC"', b'"KEY_ASC"')}

        if scope["type"] == "http" and scope["path"].endswith(("/artifacts/filter", "/artifacts/latest/filter")):
            return await app(scope, by_key, send)
        if scope["type"] != "http" or not scope["path"].endswith("/graph-v2"):
            return await app(scope, receive, send)
        messages = []

        async def hold(message: Any) -> None:
            messages.append(message)

        uncompressed = [header for header in scope["headers"] if header[0] != b"accept-encoding"]
        await app(scope | {"headers": uncompressed}, receive, hold)
        start, body = messages[0], b"".join(message.get("body", b"") for message in messages[1:])
        if start["status"] == 200:
            graph = json.loads(body)
            thin_edges(dict(graph["nodes"]))
            body = json.dumps(graph).encode()
        await send(start | {"headers": [header for header in start["headers"] if header[0] != b"content-length"]})
        await send({"type": "http.response.body", "body": body})

    return mended


def set_aside_if_damaged(database: Path) -> str:
    """Move a damaged database out of the way, and say so. Prefect then makes a new one."""
    try:
        with closing(sqlite3.connect(database, timeout=60)) as db:
            if db.execute("PRAGMA quick_check(1)").fetchone() == ("ok",):
                return ""
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise
    aside = database.with_name(f"damaged-{datetime.now():%Y%m%d-%H%M%S}.db")
    for ending in ("-shm", "-wal", ""):
        with suppress(FileNotFoundError):
            Path(f"{database}{ending}").replace(f"{aside}{ending}")
    return f"{database} was damaged, and is now {aside.name}. The UI's history starts afresh; no figure depends on it."


def main(port: int, temporary: bool) -> None:
    """Serve until the parent lets go. A temporary server has no UI, scheduler or feed of events."""
    servers: list[Any] = []

    def stop() -> bool:
        for server in servers:
            server.should_exit = True
        return bool(servers)

    ready, home = follow_parent(stop), Path(os.environ["PREFECT_HOME"])
    collect_seldom()
    os.environ.update(
        PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="WARNING",
        PREFECT_SERVER_UI_ENABLED=str(not temporary),
        PREFECT_SERVER_UI_API_URL="/api",
        PREFECT_SERVER_UI_STATIC_DIRECTORY=str(home / "ui"),
        PREFECT_SERVER_CORS_ALLOWED_ORIGINS=f"http://127.0.0.1:{port}",
        PREFECT_SERVER_REGISTER_BLOCKS_ON_START="false",
        PREFECT_SERVER_DATABASE_TIMEOUT="60",
        PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS="15",
        # The feed of events takes a quarter of the server's time, and Prefect deletes it after a week.
        PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED=str(not temporary),
        # With a transaction for each change of a task's state, the server would fall seconds behind a run.
        PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE="100",
        # Prefect cuts this to whole seconds, and with zero its loop takes a whole core.
        PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL="1",
    )
    import uvicorn
    from prefect.server.api.server import create_app

    app = with_legible_ui(create_app(ephemeral=temporary, final=True))
    server = uvicorn.Server(uvicorn.Config(app, "127.0.0.1", port, log_level="warning", timeout_graceful_shutdown=3))
    servers.append(server)

    async def serve() -> None:
        # Two servers that start together would both migrate the database.
        with FileLock(home / "start.lock"):
            remark = set_aside_if_damaged(home / "prefect.db")
            serving = asyncio.create_task(server.serve())
            while not server.started and not serving.done():
                await asyncio.sleep(0.02)
        if server.started:
            ready(remark)
        await serving

    asyncio.run(serve())
    os._exit(0)  # unloading Prefect takes seconds, and the database is closed


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] == "temporary")
