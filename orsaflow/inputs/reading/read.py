"""Read an input's files into one typed table."""

import errno
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd

from orsaflow.core.errors import InputError
from orsaflow.core.messages import Note
from orsaflow.core.sql import column_definition, connect_within
from orsaflow.inputs.layouts import Layout
from orsaflow.inputs.reading import quick
from orsaflow.inputs.reading.careful import Typing
from orsaflow.inputs.reading.cells import table_columns
from orsaflow.inputs.reading.columns import match_columns
from orsaflow.inputs.reading.computed import Computation
from orsaflow.inputs.reading.conventions import fitting_orders
from orsaflow.inputs.reading.currencies import currency_of_study
from orsaflow.inputs.reading.derived import derive
from orsaflow.inputs.reading.draft import Draft
from orsaflow.inputs.reading.files import open_sheet
from orsaflow.inputs.reading.headers import Match
from orsaflow.inputs.reading.operands import formulas_of
from orsaflow.inputs.reading.rows import gather, numbered
from orsaflow.inputs.reading.sheet import DamageError, Problem, Reading, Sheet
from orsaflow.inputs.reading.totals import skip_totals
from orsaflow.inputs.reading.units import has_unit_in_doubt
from orsaflow.inputs.reading.wide import lengthened
from orsaflow.inputs.reading.words import fold
from orsaflow.inputs.sources import Source

# What DuckDB raises on a damaged file; the bare Error comes from Parquet's decoder.
_DAMAGE = (DamageError, duckdb.Error, duckdb.InvalidInputException, duckdb.IOException, duckdb.ConversionException)
# Each trial of a draft settles a layer: the sheet, the columns, the unused columns, their units and their cells.
_TRIALS = 7


def create_table(db: duckdb.DuckDBPyConnection, target: str, layout: Layout) -> None:
    """Make an input's table, empty."""
    columns = [column_definition(name, kind) for name, kind in all_columns(layout).items()]
    db.execute(f"CREATE TABLE {target} ({', '.join(columns)})")


def all_columns(layout: Layout) -> dict[str, str]:
    """The SQL type of every column of an input's table, by quoted name."""
    place = {'"row"': "BIGINT", '"file"': "VARCHAR", '"line"': "BIGINT"}
    return place | table_columns(layout) | {'"unreadable"': "VARCHAR"}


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
    """Fill the empty table `target` from the files, and return what was found in each file or sheet.

    Raises InputError with all the problems of all the files, and a draft of the settings that would mend them.
    """
    wanted = Reading(paths[0], layout, source, scratch, setting or f"inputs.{layout.name}", today, paths)
    return read_block(db, target, wanted)


def read_block(db: duckdb.DuckDBPyConnection, target: str, wanted: Reading) -> list[Reading]:
    """The same for the files of one block, whose rows follow any that `target` has."""
    drafted = _draft(db, target, wanted)
    if drafted.problems:
        raise drafted.error()
    readings = drafted.readings
    if len({reading.facts.get("absent columns") for reading in readings}) > 1:
        for reading in readings:
            if absent := reading.facts.get("absent columns"):
                reading.warn(
                    Note(
                        "reading.files_differ",
                        "the input's files differ in their columns. This one lacks {columns}.",
                        columns=absent,
                    )
                )
    return readings


def draft(paths: Sequence[Path], layout: Layout, source: Source, scratch: Path, setting: str | None = None) -> Draft:
    """Our guess at every setting that the files need, with what they then hold."""
    with _empty_table(layout, scratch) as db:
        setting = setting or f"inputs.{layout.name}"
        wanted = Reading(paths[0], layout, source, scratch, setting, None, paths, eager=True)
        found = _draft(db, "rows", replace(wanted, currency=currency_of_study(None, layout)))
        if "start_date" in layout.columns:
            latest = db.execute(
                "SELECT quantile_disc(start_date, 0.999) FROM rows WHERE start_date <= ?", [date.today()]
            )
            ((found.last_start,),) = latest.fetchall()
        if "segment" in layout.columns:
            segments = db.execute("SELECT DISTINCT segment FROM rows WHERE segment IS NOT NULL").fetchall()
            found.segments = {segment for (segment,) in segments}
        return found


def read_frame(path: Path, layout: Layout, source: Source | None = None, setting: str | None = None) -> pd.DataFrame:
    """A small file as a frame of `line` and the layout's columns, with the reader's notes in `attrs["notes"]`.

    An unreadable cell is an InputError.
    """
    with tempfile.TemporaryDirectory() as scratch, _empty_table(layout, Path(scratch)) as db:
        source = source or Source(file=str(path))
        found = read_into(db, "rows", [path], layout, source, Path(scratch), setting=setting or layout.name)
        faults = db.execute("SELECT line, unreadable FROM rows WHERE unreadable IS NOT NULL LIMIT 20").fetchall()
        if faults:
            raise InputError("\n".join(f"{path.name}, line {line}: {fault}." for line, fault in faults))
        frame = db.execute("SELECT * EXCLUDE (row, file, unreadable) FROM rows").df()
    frame.attrs["notes"] = [note for reading in found for note in reading.notes]
    return frame


@contextmanager
def _empty_table(layout: Layout, scratch: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    with connect_within("2GB", None, scratch / "spill") as db:
        create_table(db, "rows", layout)
        yield db


def _draft(db: duckdb.DuckDBPyConnection, target: str, wanted: Reading) -> Draft:
    """Read the files as the study says and, while that raises questions, again with our guesses at the answers."""
    drafted, base = Draft(wanted.source, wanted.setting), last_row(db, target)
    for _ in range(_TRIALS):
        trial = replace(wanted, source=drafted.source, eager=wanted.eager or bool(drafted.problems))
        trial.drafted = frozenset(trial.source.columns.keys() - wanted.source.columns.keys())
        if not drafted.take(_read_files(db, target, trial)):
            break
        db.execute(f"DELETE FROM {target} WHERE row > {base}")
    return drafted


def last_row(db: duckdb.DuckDBPyConnection, target: str) -> int:
    """The number of the last row read so far; 0 if there is none."""
    ((last,),) = db.execute(f"SELECT coalesce(max(row), 0) FROM {target}").fetchall()
    return int(last)


def _read_files(db: duckdb.DuckDBPyConnection, target: str, wanted: Reading) -> list[Reading]:
    """A file whose dates could be in either order follows the input's other files, if they agree."""
    orders, base = set[str](), last_row(db, target)
    for _ in range(2):
        known, readings = set(orders), []
        for path in wanted.siblings:
            part, sheets = 0, list[str]()
            while part < max(len(sheets), 1):
                with tempfile.TemporaryDirectory(dir=wanted.scratch) as folder:
                    readings.append(replace(wanted, path=path, scratch=Path(folder), sheets=sheets, part=part))
                    orders |= _read_file(db, target, readings[-1], known)
                part, sheets = part + 1, readings[-1].sheets
        if len(readings) == 1 or not any(reading.problems for reading in readings) or len(orders) != 1 or known:
            break
        db.execute(f"DELETE FROM {target} WHERE row > {base}")
    return readings


def _read_file(db: duckdb.DuckDBPyConnection, target: str, reading: Reading, sibling_orders: set[str]) -> set[str]:
    """Append one file's rows or record its problems, and return the date order that it proves."""
    base = last_row(db, target)
    for rewrite in (False, True):
        reading.facts, reading.notes, reading.problems, reading.bands = {}, [], [], {}
        reading.doubts, reading.faults_unless_totals = [], {}
        try:
            sheet = lengthened(db, open_sheet(db, reading, rewrite), reading)
            orders = _read_sheet(db, target, sheet, reading, base, sibling_orders)
        except InputError as error:
            reading.problems.append(Problem(str(error)))
            return set()
        except (duckdb.Error, DamageError) as error:
            # DuckDB's own message may quote a row, so it is never passed on where the file is at fault.
            if type(error) not in _DAMAGE:
                raise
            _rule_out_the_drive(error, reading.path)
            db.execute(f"DELETE FROM {target} WHERE row > {base} OR row IS NULL")
            continue
        if not reading.problems:
            _count(db, target, reading, base)
        return orders
    reading.problems = [Problem(f"{reading.name}: it is damaged or cut short. Copy or export it again.")]
    return set()


def _rule_out_the_drive(error: Exception, path: Path) -> None:
    """Raise the drive's own error, if a library's message ends in one or the file's bytes cannot all be read."""
    said = str(error).split("\n")[0].rstrip(". ")
    for code in errno.errorcode if isinstance(error, duckdb.IOException) else ():
        if said.endswith(os.strerror(code)) and code != errno.EINVAL:
            raise OSError(code, os.strerror(code), str(path)) from None
    with path.open("rb") as file:
        while file.read(1 << 20):
            pass


def _read_sheet(
    db: duckdb.DuckDBPyConnection, target: str, sheet: Sheet, reading: Reading, base: int, sibling_orders: set[str]
) -> set[str]:
    formulas = formulas_of(sheet, reading)
    match = match_columns(sheet, reading, formulas)
    if not (match.positions or formulas):
        if not reading.problems:
            reading.ask("it has none of the input's columns.")
        return set()
    _ask_for_a_year(db, sheet, match, reading)
    if not formulas and (style := quick.style_of(sheet, match, reading)):
        if _read_quickly(db, target, style, sheet, match, reading, base):
            return {style.order} if style.order else set()
        db.execute(f"RESET max_vacuum_tasks; DELETE FROM {target} WHERE row > {base}")
    computation = Computation(formulas, sheet, match, reading)
    cells = gather(db, numbered(sheet), sheet, computation.match, computation.reading, base)
    typing = Typing(db, cells, sheet, computation.reading)
    rows = computation.applied(db, typing.select(sibling_orders))
    if typing.has_unknown_codes or not reading.problems:
        db.execute(f"INSERT INTO {target} {rows}")
        derive(db, target, base, sheet, match, reading)
        typing.forget(skip_totals(db, target, base, typing.cells, reading))
        typing.ask_about_codes()
    db.execute(f"DROP TABLE {typing.cells.table}")
    orders = fitting_orders(typing.dating.seen)
    return set(orders) if len(orders) == 1 else set()


def _ask_for_a_year(db: duckdb.DuckDBPyConnection, sheet: Sheet, match: Match, reading: Reading) -> None:
    """A published life table may come with those of earlier years."""
    years = [p for p, name in enumerate(sheet.header) if fold(name) in ("year", "timeperiod") and p not in match.where]
    if years and "survivors" in reading.layout.columns and "age" in match.positions:
        ages = sheet.column(match.positions["age"])
        if len(set(sheet.column(years[0]))) > 1 and len(set(ages)) < len(ages):
            cell = f"trim(c{years[0]}::VARCHAR)"
            found = f"SELECT DISTINCT {cell} FROM ({sheet.scan}) WHERE {cell} GLOB '[12]*' ORDER BY 1 DESC LIMIT 3"
            answers = [{"where": {sheet.header[years[0]]: year}} for (year,) in db.execute(found).fetchall()]
            reading.choose("it has a table for each of several years. Choose one; these are the latest.", *answers)


def _read_quickly(
    db: duckdb.DuckDBPyConnection,
    target: str,
    style: quick.Style,
    sheet: Sheet,
    match: Match,
    reading: Reading,
    base: int,
) -> bool:
    """Load the plain rows, and mend the few others. False if those others bear on how the plain ones are to be read."""
    if quick.load(db, target, style, sheet, match, reading, base) != sheet.lines:
        raise DamageError("the rows are not the file's lines")
    mine = f"row > {base} AND unreadable IS NOT NULL"
    ((odd,),) = db.execute(f"SELECT count(*) FROM {target} WHERE {mine}").fetchall()
    if odd > max(20, sheet.lines / 20):
        return False
    trial = replace(reading, facts=dict(reading.facts), notes=list(reading.notes), problems=[])
    cells = None
    if odd:
        cells = gather(db, quick.set_aside(target, sheet, base), sheet, match, trial, base)
        typing = Typing(db, cells, sheet, trial)
        dates = typing.dating.seen = [
            replace(e, meaning=replace(e.meaning, day_number=None)) for e in typing.dating.seen
        ]
        rows = typing.select({style.order} if style.order else set())
        typing.ask_about_codes()
        other_mark = any({".": ",", ",": "."}[style.mark] in seen.text for seen in typing.shapes if seen.meaning.marks)
        other_order = style.order and any(e.meaning.readings and not e.meaning.under(style.order) for e in dates)
        # A footnote may state a unit.
        units = any(
            has_unit_in_doubt(k, p, sheet, trial) for k, p in match.positions.items() if k not in trial.source.scale
        )
        if trial.problems or other_mark or other_order or units:
            return False
        quick.mend(db, target, rows, reading, base)
    reading.facts, reading.notes = trial.facts | quick.facts(style, sheet, match, trial), trial.notes
    derive(db, target, base, sheet, match, reading)
    skip_totals(db, target, base, cells, reading)
    return True


def _count(db: duckdb.DuckDBPyConnection, target: str, reading: Reading, base: int) -> None:
    ((rows, unreadable, last, last_is_short),) = db.execute(
        f"SELECT count(*), count(unreadable), max(line), "
        f"max(line) FILTER (prefix(unreadable, 'the line has')) = max(line) "
        f"FROM {target} WHERE row > {base}"
    ).fetchall()
    reading.facts["rows read"] = f"{rows:,}" + (f", of which {unreadable:,} unreadable" if unreadable else "")
    if reading.source.where and not rows:
        reading.warn(
            Note(
                "reading.no_row_kept",
                "no row has the values in {setting}.where, so none is read. Check their spelling.",
                setting=reading.setting,
            )
        )
    if last_is_short:
        reading.warn(
            Note(
                "reading.last_row_short",
                "its last row, on line {line:count}, has the wrong number of cells. The file may have been cut short.",
                line=last,
            )
        )
