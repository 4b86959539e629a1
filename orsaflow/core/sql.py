"""DuckDB connections that stay on this machine, and quoting that keeps users' text as text."""

from contextlib import suppress
from pathlib import Path
from weakref import WeakSet

import duckdb

OFFLINE: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}
_open: WeakSet[duckdb.DuckDBPyConnection] = WeakSet()


def connect() -> duckdb.DuckDBPyConnection:
    """A new in-memory database. Its connection must not be shared between threads."""
    db = duckdb.connect(config=OFFLINE)
    db.execute("SET enable_progress_bar = false")
    _open.add(db)
    return db


def interrupt_queries() -> None:
    """End every query under way. On Ctrl-C alone, DuckDB waits for what its threads have begun."""
    for db in list(_open):
        with suppress(duckdb.Error):  # it is closed
            db.interrupt()


def connect_within(memory_limit: str, threads: int | None, spill: Path) -> duckdb.DuckDBPyConnection:
    """The same, within limits."""
    db = connect()
    for key, value in {"memory_limit": memory_limit, "threads": threads, "temp_directory": spill}.items():
        if value:
            db.execute(f"SET {key} = {literal(value)}")
    return db


def identifier(name: str) -> str:
    """A table or column name, quoted."""
    return '"' + name.replace('"', '""') + '"'


def column_definition(quoted_name: str, kind: str, computed: bool = False) -> str:
    """A column of a CREATE TABLE, with its compression.

    Told nothing, DuckDB tries each of its methods on every part of a column. All of them are exact. Identifiers, and
    `computed` numbers with all their digits, are left uncompressed: they would take long, and shrink little.
    """
    methods = {"DATE": "bitpacking", "BIGINT": "bitpacking", "DOUBLE": "uncompressed" if computed else "alp"}
    method = "uncompressed" if quoted_name.endswith('_id"') else methods.get(kind)
    return f"{quoted_name} {kind}" + (f" USING COMPRESSION {method}" if method else "")


def literal(text: object) -> str:
    """A string literal, quoted."""
    return "'" + str(text).replace("'", "''") + "'"
