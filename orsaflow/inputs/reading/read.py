"""Read an input's files into one typed table."""

import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from orsaflow.errors import InputError
from orsaflow.inputs.layouts import Layout
from orsaflow.inputs.reading import quick
from orsaflow.inputs.reading.careful import Typing
from orsaflow.inputs.reading.cells import table_columns
from orsaflow.inputs.reading.conventions import fitting_orders
from orsaflow.inputs.reading.files import open_sheet
from orsaflow.inputs.reading.headers import Match, match_columns
from orsaflow.inputs.reading.rows import TOTAL, gather, numbered
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.typed_formats import DAMAGED
from orsaflow.inputs.reading.wide import lengthened
from orsaflow.sql import connect, identifier, literal
from orsaflow.study.sources import Source

if TYPE_CHECKING:
    import pandas as pd

# What DuckDB raises on a damaged file; the bare Error comes from Parquet's decoder.
_DAMAGE = (duckdb.Error, duckdb.InvalidInputException, duckdb.IOException, duckdb.ConversionException)


def no_rows(layout: Layout) -> str:
    """SQL for an input's table, empty."""
    columns = {"row": "BIGINT", "file": "VARCHAR", "line": "BIGINT", **table_columns(layout), "unreadable": "VARCHAR"}
    return f"SELECT {', '.join(f'NULL::{kind} AS {name}' for name, kind in columns.items())} LIMIT 0"


def read_into(
    db: duckdb.DuckDBPyConnection,
    target: str,
    paths: Sequence[Path],
    layout: Layout,
    source: Source,
    scratch: Path,
    today: date | None = None,
    setting: str | None = None,
) -> list[Reading]:
    """Fill the empty table `target` from the files, and return what was found in each.

    Raises InputError with all the problems of all the files. A file whose dates could be in either order follows the
    input's other files, if they agree.
    """
    paths = [path for path in paths if not path.name.startswith("~$")] or paths  # Excel's lock files
    setting = setting or f"inputs.{layout.name}"
    orders: set[str] = set()
    for _ in range(2):
        known, readings = set(orders), []
        for path in paths:
            with tempfile.TemporaryDirectory(dir=scratch) as folder:
                readings.append(Reading(path, layout, source, Path(folder), setting, today))
                orders |= _read_file(db, target, readings[-1], known)
        problems = [problem for reading in readings for problem in reading.problems]
        if len(paths) == 1 or not problems or len(orders) != 1 or known:
            break
        db.execute(f"DELETE FROM {target}")
    if problems:
        raise InputError("\n".join(dict.fromkeys(problems)))
    _warn_of_uneven_files(readings)
    return readings


def _warn_of_uneven_files(readings: list[Reading]) -> None:
    absent = Counter(reading.facts.get("absent columns") for reading in readings)
    for reading in readings:
        if len(absent) > 1 and "absent columns" in reading.facts:
            reading.warn(
                f"the input's files differ in their columns. This one lacks {reading.facts['absent columns']}."
            )


def _read_file(db: duckdb.DuckDBPyConnection, target: str, reading: Reading, sibling_orders: set[str]) -> set[str]:
    """Append one file's rows or record its problems, and return the date order that it proves."""
    ((base,),) = db.execute(f"SELECT coalesce(max(row), 0) FROM {target}").fetchall()
    for rewrite in (False, True):
        reading.facts, reading.notes, reading.problems = {}, [], []
        try:
            sheet = lengthened(db, open_sheet(db, reading, rewrite), reading)
            orders = _read_sheet(db, target, sheet, reading, base, sibling_orders)
        except InputError as error:
            reading.problems.append(str(error))
            return set()
        except duckdb.Error as error:
            # DuckDB's own message may quote a row, so it is never passed on where the file is at fault.
            if type(error) not in _DAMAGE or "No space left" in str(error):
                raise
            db.execute(f"DELETE FROM {target} WHERE row > {base} OR row IS NULL")
            continue
        if not reading.problems:
            _count(db, target, reading, base)
        return orders
    reading.problems = [f"{reading.name}: {DAMAGED}"]
    return set()


def _read_sheet(
    db: duckdb.DuckDBPyConnection, target: str, sheet: Sheet, reading: Reading, base: int, sibling_orders: set[str]
) -> set[str]:
    match = match_columns(sheet, reading)
    if not match.positions:
        reading.problems = reading.problems or [f"{reading.name}: it has none of the input's columns."]
        return set()
    if quick.suits(sheet, match, reading):
        if _read_quickly(db, target, sheet, match, reading, base):
            return set()
        db.execute(f"RESET max_vacuum_tasks; DELETE FROM {target} WHERE row > {base}")
    typing = Typing(db, gather(db, numbered(sheet), sheet, match, reading, base), sheet, reading)
    rows = typing.select(sibling_orders)
    if not reading.problems:
        db.execute(f"INSERT INTO {target} {rows}")
    db.execute(f"DROP TABLE {typing.cells.table}")
    orders = fitting_orders(typing.dates)
    return set(orders) if len(orders) == 1 else set()


def _read_quickly(
    db: duckdb.DuckDBPyConnection, target: str, sheet: Sheet, match: Match, reading: Reading, base: int
) -> bool:
    """Load the plain rows, and mend the few others. False if those others bear on how the plain ones are to be read."""
    if quick.load(db, target, sheet, match, reading, base) != sheet.lines:
        raise duckdb.InvalidInputException("the rows are not the file's lines")
    mine = f"row > {base} AND unreadable IS NOT NULL"
    ((odd,),) = db.execute(f"SELECT count(*) FROM {target} WHERE {mine}").fetchall()
    if odd > max(20, sheet.lines / 20):
        return False
    trial = replace(reading, facts=dict(reading.facts), notes=list(reading.notes), problems=[])
    if odd:
        typing = Typing(db, gather(db, quick.set_aside(target, sheet, base), sheet, match, trial, base), sheet, trial)
        typing.dates = [replace(seen, meaning=replace(seen.meaning, day_number=None)) for seen in typing.dates]
        rows = typing.select(set())
        if trial.problems or any(seen.meaning.proves == "," or "," in seen.text for seen in typing.shapes):
            return False
        quick.mend(db, target, rows, reading, base)
    reading.facts, reading.notes = trial.facts | quick.facts(sheet, match, trial), trial.notes
    return True


def _count(db: duckdb.DuckDBPyConnection, target: str, reading: Reading, base: int) -> None:
    ((rows, unreadable, last, last_is_short),) = db.execute(
        f"SELECT count(*), count(unreadable), max(line), "
        f"max(line) FILTER (prefix(unreadable, 'the line has')) = max(line) "
        f"FROM {target} WHERE row > {base}"
    ).fetchall()
    reading.facts["rows read"] = f"{rows:,}" + (f", of which {unreadable:,} unreadable" if unreadable else "")
    if last_is_short:
        reading.warn(
            f"its last row, on line {last:,}, has the wrong number of cells. The file may have been cut short."
        )
    for key, column in reading.layout.columns.items():
        if column.type == "text" and not reading.layout.personal:
            total = f"regexp_matches({identifier(key)}, {literal(TOTAL)})"
            ((totals,),) = db.execute(f"SELECT count_if({total}) FROM {target} WHERE row > {base}").fetchall()
            if totals and totals < rows:
                reading.warn(f"{totals:,} rows have a {key} named like a total. Delete them if they add up the others.")


def read_frame(path: Path, layout: Layout, source: Source | None = None, setting: str | None = None) -> "pd.DataFrame":
    """A small file as a frame of `line` and the layout's columns. An unreadable cell is an InputError."""
    with connect() as db, tempfile.TemporaryDirectory() as scratch:
        db.execute(f"CREATE TABLE small AS {no_rows(layout)}")
        source = source or Source(file=str(path))
        read_into(db, "small", [path], layout, source, Path(scratch), setting=setting or layout.name)
        faults = db.execute("SELECT line, unreadable FROM small WHERE unreadable IS NOT NULL LIMIT 20").fetchall()
        if faults:
            raise InputError("\n".join(f"{path.name}, line {line}: {fault}." for line, fault in faults))
        return db.execute("SELECT * EXCLUDE (row, file, unreadable) FROM small").df()
