"""Read the tables of a set of stage files, and write tables as the dictionary describes them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from orsaflow.core.errors import StoreError
from orsaflow.core.sql import column_definition, identifier, literal
from orsaflow.store import dictionary

if TYPE_CHECKING:
    import pandas as pd


def catalog_of(path: Path) -> str:
    """The name under which a stage file is attached. A view in one file refers to another by it."""
    return identifier(f"stage_{path.stem}")


class Tables:
    """The tables of some stage files, as views in `db`. Tables of the same name are stacked."""

    def __init__(self, db: duckdb.DuckDBPyConnection, files: Iterable[tuple[Path, Iterable[str]]]) -> None:
        self.db = db
        self._files: dict[str, list[Path]] = {}
        selects: dict[str, list[str]] = {}
        # DuckDB 2.0's ATTACH IF NOT EXISTS can spin for ever while another connection holds the file.
        attached = {identifier(name) for (name,) in db.execute("SHOW DATABASES").fetchall()}
        for path, names in files:
            try:
                if (catalog := catalog_of(path)) not in attached:
                    db.execute(f"ATTACH {literal(path)} AS {catalog} (READ_ONLY)")
                    attached.add(catalog)
            except duckdb.Error as error:
                raise StoreError(f"{path} is missing or damaged. Run the study again to rebuild it.") from error
            for name in names:
                self._files.setdefault(name, []).append(path)
                selects.setdefault(name, []).append(f"SELECT * FROM {catalog}.{identifier(name)}")
        for name, parts in selects.items():
            db.execute(f"CREATE VIEW {identifier(name)} AS {' UNION ALL BY NAME '.join(parts)}")

    @property
    def names(self) -> list[str]:
        """The tables present."""
        return list(self._files)

    def has(self, table: str) -> bool:
        """Whether some stage wrote the table."""
        return table in self._files

    def frame(self, table: str) -> pd.DataFrame:
        """A whole table, in its stored order."""
        return self.query(f"FROM {identifier(table)}")

    def query(self, sql: str, parameters: Sequence[Any] | dict[str, Any] | None = None) -> pd.DataFrame:
        """The result of a query."""
        return self.db.execute(sql, parameters).df()

    def value(self, sql: str, parameters: Sequence[Any] | dict[str, Any] | None = None) -> Any:
        """The first value of a query's result; None if it has no row."""
        rows = self.db.execute(sql, parameters).fetchall()
        return rows[0][0] if rows else None


def write_table(db: duckdb.DuckDBPyConnection, catalog: str, name: str, source: pd.DataFrame | str) -> int:
    """Store a frame or a query's result in `catalog`, and return its number of rows.

    The dictionary is enforced: its columns and no others, its types, unique keys, no infinity, and no empty value or
    NaN where it allows none. A breach is a fault of the stage and not of the input, so it raises ValueError.
    """
    table = dictionary.tables().get(name)
    if table is None:
        raise ValueError(f"table {name} is not in data/dictionary")
    target = f"{catalog}.{identifier(name)}"
    if not isinstance(source, str):
        db.register("_frame", source.reindex(columns=list(table.columns)) if source.columns.empty else source)
        source = "FROM _frame"
    if table.columns:
        found = db.sql(source).columns
        if set(found) != set(table.columns):
            raise ValueError(f"table {name} has columns {found}, but the dictionary lists {list(table.columns)}")
        casts = (
            f"CAST({identifier(key)} AS {dictionary.SQL_TYPES[column.kind]}) AS {identifier(key)}"
            for key, column in table.columns.items()
        )
        source = f"SELECT {', '.join(casts)} FROM ({source})"
        definitions = (
            column_definition(identifier(key), dictionary.SQL_TYPES[column.kind], computed=True)
            for key, column in table.columns.items()
        )
        db.execute(f"CREATE TABLE {target} ({', '.join(definitions)})")
    statement = f"INSERT INTO {target}" if table.columns else f"CREATE TABLE {target} AS"
    ((rows,),) = db.execute(f"{statement} {source}").fetchall()
    db.unregister("_frame")
    _enforce(db, target, table)
    return int(rows)


def _enforce(db: duckdb.DuckDBPyConnection, target: str, table: dictionary.Table) -> None:
    faults = {}
    for key, column in table.columns.items():
        if not column.nullable:
            faults[f"{key} is empty or NaN"] = f"count(*) > count({identifier(key)})"
        if dictionary.SQL_TYPES[column.kind] == "DOUBLE":
            faults[f"{key} is not finite"] = f"bool_or(NOT isfinite({identifier(key)}))"
    if table.keys:
        faults["a key is repeated"] = f"count(*) > count(DISTINCT row({', '.join(map(identifier, table.keys))}))"
    if faults:
        (row,) = db.execute(f"SELECT {', '.join(faults.values())} FROM {target}").fetchall()
        if any(row):
            raise ValueError(f"table {table.name}: " + "; ".join(f for f, hit in zip(faults, row, strict=True) if hit))


def describe_table(db: duckdb.DuckDBPyConnection, catalog: str, name: str) -> None:
    """Copy a table's descriptions from the dictionary into the database's comments."""
    table, target = dictionary.tables()[name], f"{catalog}.{identifier(name)}"
    db.execute(f"COMMENT ON TABLE {target} IS {literal(table.about)}")
    for key, column in table.columns.items():
        db.execute(f"COMMENT ON COLUMN {target}.{identifier(key)} IS {literal(column.about)}")
