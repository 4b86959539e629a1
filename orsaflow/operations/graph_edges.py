"""Have our own Prefect server list each edge of a run's graph once.

Prefect repeats an edge for every edge into its source. The UI counts the repeats, and above 500 it hides all arrows.
"""

import json
from collections.abc import Awaitable, Callable
from typing import Any

Application = Callable[[Any, Any, Any], Awaitable[None]]


def without_repeated_edges(app: Application) -> Application:
    """The ASGI application, with the answers of its `graph-v2` route mended."""

    async def mended(scope: Any, receive: Any, send: Any) -> None:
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
            for _, node in graph["nodes"]:
                for side in ("parents", "children"):
                    node[side] = list({edge["id"]: edge for edge in node[side]}.values())
            body = json.dumps(graph).encode()
        await send(start | {"headers": [header for header in start["headers"] if header[0] != b"content-length"]})
        await send({"type": "http.response.body", "body": body})

    return mended
