"""Read small tables as plain rows, without pandas."""

from typing import Any

from orsaflow.store.tables import Tables

Row = dict[str, Any]


def records(tables: Tables, name: str, rest: str = "") -> list[Row]:
    """A table's rows, with None for an empty cell; none where the table is absent. `rest` is SQL, as `WHERE ...`."""
    if not tables.has(name):
        return []
    result = tables.db.execute(f'FROM "{name}" {rest}')
    columns = [column[0] for column in result.description]
    return [dict(zip(columns, row, strict=True)) for row in result.fetchall()]


def keyed(tables: Tables, name: str, key: str, rest: str = "") -> dict[Any, Row]:
    """The same rows, by the value of one column."""
    return {row[key]: row for row in records(tables, name, rest)}
