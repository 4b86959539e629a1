"""How a stage's result, computed again, differs from the stored one."""

from pathlib import Path

from orsaflow.core.sql import connect, identifier, literal
from orsaflow.store.stage_files import read_manifest
from orsaflow.store.tables import Tables

# A sum taken by several threads can differ in its last bits.
RELATIVE_TOLERANCE = 1e-9


def differences(stored: Path, fresh: Path) -> list[str]:
    """One line for each table that differs, row by row. It names columns and counts, never values."""
    old, new = read_manifest(stored)["tables"], read_manifest(fresh)["tables"]
    found = []
    with connect() as db:
        db.execute(f"ATTACH {literal(stored)} AS stored (READ_ONLY); ATTACH {literal(fresh)} AS fresh (READ_ONLY)")
        for key in set(read_manifest(stored)["borrows"].values()):
            Tables(db, [(stored.with_stem(key), [])])
        for name in old | new:
            if old.get(name) != new.get(name):
                found.append(f"{name}: {old.get(name, 'no')} rows stored, {new.get(name, 'no')} now")
                continue
            table = identifier(name)
            columns = db.execute(f"SELECT column_name, column_type FROM (DESCRIBE stored.{table})").fetchall()
            counts = ", ".join(f"count(*) FILTER ({_differs(identifier(c), kind)})" for c, kind in columns)
            (row,) = db.execute(f"SELECT {counts} FROM stored.{table} a POSITIONAL JOIN fresh.{table} b").fetchall()
            found += [f"{name}.{c}: {n} rows differ" for (c, _), n in zip(columns, row, strict=True) if n]
    return found


def _differs(column: str, kind: str) -> str:
    unequal = f"a.{column} IS DISTINCT FROM b.{column}"
    if kind != "DOUBLE":
        return unequal
    return f"coalesce(abs(a.{column} - b.{column}) > {RELATIVE_TOLERANCE} * abs(a.{column}), {unequal})"
