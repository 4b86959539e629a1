"""DuckDB connections that stay on this machine, and quoting that keeps users' text as text."""

from pathlib import Path

import duckdb

OFFLINE: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}


def connect(
    memory_limit: str | None = None, threads: int | None = None, spill: Path | None = None
) -> duckdb.DuckDBPyConnection:
    """A new in-memory connection. It must not be shared between threads."""
    limits = {"memory_limit": memory_limit, "threads": threads, "temp_directory": spill}
    db = duckdb.connect(config=OFFLINE | {key: str(value) for key, value in limits.items() if value})
    db.execute("SET enable_progress_bar = false")
    return db


def identifier(name: str) -> str:
    """A table or column name, quoted."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: object) -> str:
    """A string literal, quoted."""
    return "'" + str(text).replace("'", "''") + "'"
