"""Open Parquet and SAS files, whose columns have types. A row's line is its number, from 1."""

import re
from datetime import date
from pathlib import Path

import duckdb

from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.sql import identifier, literal

SAS_DAY_ZERO = date(1960, 1, 1)
SAS_MARK = bytes(12) + bytes.fromhex("c2ea8160b31411cf")
SAS_TRANSPORT_MARK = b"HEADER RECORD*******LIB"
DAMAGED = "it is damaged or cut short. Copy or export it again."
_SAS_CELLS_AT_ONCE = 5_000_000


def open_parquet(db: duckdb.DuckDBPyConnection, path: Path, reading: Reading) -> Sheet:
    """The rows of a Parquet file."""
    pattern = re.sub(r"[*?\[]", r"[\g<0>]", str(path))
    rows = f"read_parquet({literal(pattern)}, hive_partitioning = false)"
    try:
        header, types, count, scan = _describe(db, rows, reading)
    except duckdb.Error:
        raise reading.refusal(DAMAGED) from None
    reading.facts["format"] = "Parquet"
    numbered = "file_row_number" not in header
    if numbered:
        scan = scan.replace("SELECT *", "SELECT *, file_row_number + 1 AS line", 1)
    return Sheet("Parquet", header, 0, count, scan, types=types, numbered=numbered)


def open_sas(db: duckdb.DuckDBPyConnection, path: Path, reading: Reading, transport: bool) -> Sheet:
    """The rows of a sas7bdat or transport file, loaded in pieces."""
    import pyreadstat

    read = pyreadstat.read_xport if transport else pyreadstat.read_sas7bdat
    options = {"encoding": reading.source.encoding}
    table = identifier(f"sas_{reading.scratch.name}")
    if transport and path.stat().st_size % 80:
        raise reading.refusal(DAMAGED)
    try:
        _, about = read(str(path), metadataonly=True, **options)
        _check_width(len(about.column_names), reading)
        size, done = _SAS_CELLS_AT_ONCE // len(about.column_names), 0
        while done % size == 0:
            try:
                piece, _ = read(str(path), row_offset=done, row_limit=size, dates_as_pandas_datetime=False, **options)
            except UnicodeDecodeError:
                if options["encoding"]:
                    raise
                options["encoding"] = "WINDOWS-1252"
                continue
            if not done:
                kinds = about.readstat_variable_types
                columns = (f"{identifier(n)} {_sas_type(kinds[n], piece[n].dtype.kind)}" for n in piece.columns)
                db.execute(f"CREATE OR REPLACE TEMP TABLE {table} ({', '.join(columns)})")
            if piece.empty:
                break
            db.register("sas_piece", piece)
            db.execute(f"INSERT INTO {table} FROM sas_piece")
            db.unregister("sas_piece")
            done += len(piece)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError, OverflowError, ZeroDivisionError):
        raise reading.refusal(DAMAGED) from None
    reading.facts["format"] = "SAS"
    header, types, count, scan = _describe(db, table, reading)
    return Sheet("SAS", header, 0, count, scan, types=types, day_zero=SAS_DAY_ZERO)


def _sas_type(stored: str, loaded: str) -> str:
    """Dates arrive as objects, and pass on as ISO text."""
    return "DOUBLE" if stored != "string" and loaded == "f" else "VARCHAR"


def _describe(db: duckdb.DuckDBPyConnection, rows: str, reading: Reading) -> tuple[list[str], list[str], int, str]:
    columns = db.execute(f"DESCRIBE FROM {rows}").fetchall()
    _check_width(len(columns), reading)
    ((count,),) = db.execute(f"SELECT count(*) FROM {rows}").fetchall()
    names = ", ".join(f"c{number}" for number in range(len(columns)))
    scan = f"SELECT *, NULL::VARCHAR AS flaw FROM {rows} AS cells({names})"
    return [column[0] for column in columns], [column[1] for column in columns], count, scan


def _check_width(width: int, reading: Reading) -> None:
    if width > limits.COLUMNS:
        raise reading.refusal(f"it has {width:,} columns, and the limit is {limits.COLUMNS:,}. Export fewer.")
