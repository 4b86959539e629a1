"""DuckDB connections that stay on this machine, and quoting that keeps users' text as text."""

from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from queue import SimpleQueue

import duckdb

OFFLINE: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}


_OPENER = ThreadPoolExecutor(1)
_spare: SimpleQueue[Future[duckdb.DuckDBPyConnection]] = SimpleQueue()


def connect() -> duckdb.DuckDBPyConnection:
    """A new in-memory database. Its connection must not be shared between threads."""
    db = duckdb.connect(config=OFFLINE)
    db.execute("SET enable_progress_bar = false")
    return db


def connect_within(memory_limit: str, threads: int | None, spill: Path) -> duckdb.DuckDBPyConnection:
    """The same, within limits. Opening one takes as long as a small stage's work, so the next is opened meanwhile."""
    _spare.put(_OPENER.submit(connect))
    if _spare.qsize() == 1:
        _spare.put(_OPENER.submit(connect))
    db = _spare.get().result()
    for key, value in {"memory_limit": memory_limit, "threads": threads, "temp_directory": spill}.items():
        if value:
            db.execute(f"SET {key} = {literal(value)}")
    return db


def identifier(name: str) -> str:
    """A table or column name, quoted."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: object) -> str:
    """A string literal, quoted."""
    return "'" + str(text).replace("'", "''") + "'"
