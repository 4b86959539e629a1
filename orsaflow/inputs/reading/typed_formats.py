"""Open Parquet and SAS files, whose columns have types. A row's line is its number, from 1."""

import glob
import re
from dataclasses import replace
from pathlib import Path

import duckdb

from orsaflow.core.sql import identifier, literal
from orsaflow.inputs.reading.dates import DAY_ZEROS
from orsaflow.inputs.reading.rows import stored_as_text
from orsaflow.inputs.reading.sheet import DamageError, Format, Reading, Sheet
from orsaflow.inputs.reading.text import HEAD_LINES

SAS_MARK = bytes(12) + bytes.fromhex("c2ea8160b31411cf")
SAS_TRANSPORT_MARK = b"HEADER RECORD*******LIB"
# SAS stores days or seconds, and only a column's format says which.
_SAS_SECONDS = re.compile(r"DATETIME|DATEAMPM|MDYAMPM|NLDATM|DT|[A-Z]{3}DFDT|(IS|[BE])8601(D[NTXZ]|LX)")
_SAS_DAYS = re.compile(
    r"DATE|DDMMYY|MMDDYY|YY|MMYY|MONYY|MONNAME|MONTH|WEEK|WORDDAT|JUL|PDJUL|DAY|DOWNAME|QTR|YEAR|NLDATE|NENGO|MINGUO|"
    r"HDATE|HEBDATE|[A-Z]{3}DF|(IS|[BE])8601DA"
)
_SAS_CELLS_AT_ONCE = 5_000_000


def open_parquet(db: duckdb.DuckDBPyConnection, path: Path, reading: Reading) -> Sheet:
    """The rows of a Parquet file, with a column for each folder above it that is named like `year=2025`."""
    db.execute("SET TimeZone = 'UTC'")
    hive = f"hive_partitioning = {'=' in path.parent.name}" + ", hive_types_autocast = false" * (
        "=" in path.parent.name
    )
    sheet = _describe(db, "Parquet", f"read_parquet({literal(glob.escape(str(path)))}, {hive})", reading)
    if "file_row_number" in sheet.header:
        return sheet
    return replace(
        sheet, scan=sheet.scan.replace("SELECT *", "SELECT *, file_row_number + 1 AS line", 1), numbered=True
    )


def open_sas(db: duckdb.DuckDBPyConnection, path: Path, reading: Reading, transport: bool) -> Sheet:
    """The rows of a sas7bdat or transport file, loaded in pieces."""
    import pyreadstat

    read = pyreadstat.read_xport if transport else pyreadstat.read_sas7bdat
    options = {"encoding": reading.source.encoding}
    table = identifier(f"sas_{reading.scratch.name}")
    if transport and path.stat().st_size % 80:
        raise DamageError
    try:
        _, about = read(str(path), metadataonly=True, **options)
        reading.check_width(len(about.column_names))
        size, done = _SAS_CELLS_AT_ONCE // len(about.column_names), 0
        while done % size == 0:
            try:
                piece, _ = read(str(path), row_offset=done, row_limit=size, disable_datetime_conversion=True, **options)
            except UnicodeDecodeError:
                if options["encoding"]:
                    raise
                options["encoding"] = "WINDOWS-1252"
                continue
            if not done:
                kinds = about.readstat_variable_types
                columns = (f"{identifier(n)} {'VARCHAR' if kinds[n] == 'string' else 'DOUBLE'}" for n in piece.columns)
                db.execute(f"CREATE OR REPLACE TEMP TABLE {table} ({', '.join(columns)})")
            if piece.empty:
                break
            db.register("sas_piece", piece)
            db.execute(f"INSERT INTO {table} FROM sas_piece")
            db.unregister("sas_piece")
            done += len(piece)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError, OverflowError, ZeroDivisionError):
        raise DamageError from None
    formats = about.original_variable_types
    cells = ", ".join(f"{_sas_cell(db, table, name, formats[name] or '')} AS {identifier(name)}" for name in formats)
    return replace(_describe(db, "SAS", f"(SELECT {cells} FROM {table})", reading), day_zero=DAY_ZEROS["sas"])


def _sas_cell(db: duckdb.DuckDBPyConnection, table: str, name: str, form: str) -> str:
    """SQL for a column, as a date or a time if its format is one. Seconds are sometimes given a format for days."""
    cell, in_seconds = identifier(name), _SAS_SECONDS.match(form.upper())
    if not (in_seconds or _SAS_DAYS.match(form.upper())):
        return cell
    ((usual,),) = db.execute(f"SELECT median(abs(TRY_CAST({cell} AS DOUBLE))) FROM {table}").fetchall()
    seconds = f"TRY_CAST({cell} AS DOUBLE)" + " * 86400" * (not in_seconds and (usual or 0) < 3e6)
    # SAS leaves out the leap days of 4000 and 8000, so its last day is not ours.
    moment = f"TIMESTAMP '1960-01-01' + to_seconds(least(round({seconds}), 253717747200))"
    return f"CASE WHEN {seconds} > -6e10 AND isfinite({seconds}) THEN {moment} END"


def _describe(db: duckdb.DuckDBPyConnection, form: Format, rows: str, reading: Reading) -> Sheet:
    header, types, *_ = map(list, zip(*db.execute(f"DESCRIBE FROM {rows}").fetchall(), strict=True))
    reading.check_width(len(header))
    reading.facts["format"] = form
    ((count,),) = db.execute(f"SELECT count(*) FROM {rows}").fetchall()
    names = ", ".join(f"c{number}" for number in range(len(header)))
    scan = f"SELECT *, NULL::VARCHAR AS flaw FROM {rows} AS cells({names})"
    texts = ", ".join(f"coalesce({stored_as_text(f'c{number}', kind)}, '')" for number, kind in enumerate(types))
    head = db.execute(f"SELECT {texts} FROM ({scan}) LIMIT {HEAD_LINES}").fetchall()
    return Sheet(form, header, 0, count, scan, list(map(list, head)), types)
