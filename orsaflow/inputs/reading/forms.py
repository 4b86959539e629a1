"""Open a file that is in a standard form as one sheet, and add the form's mapping to the study's.

From there it takes the path of any input. Only the join of two tables and the flattening of JSON are its own.
"""

import csv
import re
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path

import duckdb

from orsaflow.core.errors import InputError
from orsaflow.core.sql import connect
from orsaflow.inputs.layouts import layouts
from orsaflow.inputs.reading.encodings import start_of
from orsaflow.inputs.reading.flattening import table_in_json
from orsaflow.inputs.reading.form import Form, forms
from orsaflow.inputs.reading.form_mapping import add_mapping, rename_captions
from orsaflow.inputs.reading.form_tables import Row, Table, tables_in_grid, tables_in_sheet, tables_in_text
from orsaflow.inputs.reading.formats import is_json, is_markup, is_typed, open_plain, unpacked
from orsaflow.inputs.reading.headers import name_columns
from orsaflow.inputs.reading.joining import (
    Joined,
    ask_about_lists_given_twice,
    chosen_rows,
    join,
    key_of,
    warn_of_idle_assets,
)
from orsaflow.inputs.reading.periods import ask_about_periods, open_columns
from orsaflow.inputs.reading.sheet import CONTINUED, STORED_NUMBER, STORED_SHARE, DamageError, Reading, Sheet
from orsaflow.inputs.reading.tabs import account_for_other_sheets
from orsaflow.inputs.reading.text import HEAD_LINES, scan_csv
from orsaflow.inputs.reading.words import fits, fold, listed
from orsaflow.inputs.reading.workbooks import is_workbook, opened
from orsaflow.inputs.sources import Source


@dataclass
class FormSheet(Sheet):
    """A form's rows. The columns `added` come from the table of assets, at the place `described` for each line.

    `compared` are the files of its block whose positions have been set against its own, portfolio by portfolio.
    """

    added: list[str] = field(default_factory=list)
    described: dict[int, str] = field(default_factory=dict)
    compared: set[str] = field(default_factory=set)


def form_of(path: Path, scratch: Path) -> str | None:
    """The name of the input that a file feeds, if it holds a table of a form that we ship."""
    with connect() as db:
        for form in forms().values():
            reading = Reading(path, layouts()[form.input], Source(file=path.name), scratch, f"inputs.{form.input}")
            if _tables_if_readable(db, form, reading):
                return form.input
    return None


def open_form(db: duckdb.DuckDBPyConnection, path: Path, form: Form, reading: Reading, rewrite: bool) -> Sheet:
    """The sheet of an unpacked file, which is a `FormSheet` if the file is in the form."""
    if is_markup(start_of(path)):
        raise reading.refusal(f"it is XML, a web page or PDF, and not a table. {form.markup}")
    own = _tables(path, form, reading)
    if not own:
        sheet = open_plain(db, path, reading, rewrite)
        own = tables_in_grid(db, sheet, form, reading)
        if not own:
            return sheet
    elif reading.source.sheet and not own[0].tab and len(reading.siblings) < 2:
        reading.ask(f"it is not a workbook. Remove {reading.setting}.sheet.")
    own = _on_chosen_sheets(own, path, form, reading)
    others = _tables_of_siblings(db, form, reading) if form.joined else []
    rename_captions(own + others, reading)
    joined = _with_assets(own, others, form, reading) if form.joined else Joined(_positions_to_read(own, form, reading))
    table = joined.table
    _refuse_if_incomplete(table, form, reading)
    _fill_down(table, form)
    _drop_per_cent_signs(table, form)
    sheet = _sheet(joined, reading)
    add_mapping(sheet, table, form, reading)
    reading.facts |= table.facts | {"template": form.name}
    for warning in table.warnings:
        reading.warn(warning)
    return sheet


def _tables(path: Path, form: Form, reading: Reading) -> list[Table]:
    """The form's tables in a workbook, in JSON or in delimited text."""
    if is_workbook(path):
        with opened(path, reading.name) as book:
            named = [name for name in book.sheet_names if fold(name) in map(fold, reading.stated_sheets)]
            usual = [name for name in book.visible if not (form.is_other_template(name) or reading.ignores(name))]
            names = dict.fromkeys([*named, *usual])
            return [table for name in names for table in tables_in_sheet(book, name, form, reading.path.name)]
    start = start_of(path)
    if is_json(start):
        return [table_in_json(path, form, reading)] if form.json else []
    return [] if is_typed(start) or is_markup(start) else tables_in_text(path, form, reading)


def _tables_if_readable(db: duckdb.DuckDBPyConnection, form: Form, wanted: Reading) -> list[Table]:
    """The tables of a file that is only looked into. If it cannot be read, its own reading will say why."""
    with tempfile.TemporaryDirectory(dir=wanted.scratch) as folder:
        reading = replace(wanted, scratch=Path(folder), facts={}, notes=[], problems=[], sheets=[], part=0)
        try:
            path = next(unpacked(reading))
            if is_typed(start_of(path)):
                return tables_in_grid(db, open_plain(db, path, reading), form, reading)
            return _tables(path, form, reading)
        except (InputError, DamageError, duckdb.Error):
            return []


def _is_stated(tab: str, reading: Reading) -> bool:
    stated = reading.stated_sheets
    return fits(tab, stated) or fold(tab) in [fold(name) for name in stated if "*" not in name]


def _among_stated(tables: list[Table], form: Form, reading: Reading) -> list[Table]:
    """The tables that the study's `sheet` leaves. It need not name the table of assets, where there is only one."""
    if not reading.stated_sheets:
        return tables
    stated = [table for table in tables if not table.tab or _is_stated(table.tab, reading)]
    if any(not table.has(*form.amounts) for table in stated):
        return stated
    return [table for table in tables if table in stated or not table.has(*form.amounts)]


def _on_chosen_sheets(tables: list[Table], path: Path, form: Form, reading: Reading) -> list[Table]:
    """A workbook's tables on the sheets that are meant. Several sheets of positions are read only if they are named."""
    if not tables[0].tab:
        return tables
    chosen = _among_stated(tables, form, reading)
    offered = list(dict.fromkeys(table.tab for table in tables if table.has(*form.amounts)))
    tabs = list(dict.fromkeys(table.tab for table in chosen if table.has(*form.amounts)))
    if offered and not tabs:
        raise reading.refusal(
            f"it has no positions of {form.name} on a sheet {listed(reading.stated_sheets)}. "
            f"In {reading.setting}.sheet, choose from: {listed(offered)}."
        )
    if len(tabs) > 1 and not reading.stated_sheets:
        _ask_about_sheets(chosen, tabs, form, reading)
        tabs = tabs[:1]
    if not reading.part:
        reading.sheets = tabs
        with opened(path, reading.name) as book:
            for wanted in (name for name in reading.stated_sheets if "*" not in name):
                book.named(wanted)
            known = [table.tab for table in (tables if reading.problems else chosen)]
            known += filter(form.is_other_template, book.sheet_names)
            account_for_other_sheets(book, known, chosen[0].tab, chosen[0].header_line, reading)
    return chosen


def _ask_about_sheets(tables: list[Table], tabs: list[str], form: Form, reading: Reading) -> None:
    """Sheets that each hold other funds are evidently all meant. Any others may be versions of one list."""
    cause = f"the sheets {listed(tabs)} could each be meant. Name one, or all that are to be read together."
    places = [table.position(form.stated_once[0]) for table in tables] if form.stated_once else []
    funds = [{row.cell(place) for row in table.rows} - {""} for table, place in zip(tables, places, strict=False)]
    if funds and all(funds) and sum(map(len, funds)) == len(set.union(*funds)):
        reading.ask(cause, sheet=tabs)
    else:
        reading.choose(cause, *({"sheet": tab} for tab in tabs), {"sheet": tabs})


def _positions_to_read(tables: list[Table], form: Form, reading: Reading) -> Table:
    """The file's table of positions on the reading's sheet."""
    positions = [table for table in tables if table.has(*form.amounts)] or tables[:1]
    mine = [table for table in positions if not reading.sheets or table.tab in ("", reading.sheets[reading.part])]
    if len(mine) > 1:
        raise reading.refusal(
            f"it has two tables of positions, with their headers on lines {mine[0].header_line:,} and "
            f"{mine[1].header_line:,}. Keep the one that is meant, or give each a file of its own."
        )
    return mine[0]


def _tables_of_siblings(db: duckdb.DuckDBPyConnection, form: Form, reading: Reading) -> list[Table]:
    tables = []
    for path in (path for path in reading.siblings if path != reading.path):
        tables += _among_stated(_tables_if_readable(db, form, replace(reading, path=path)), form, reading)
    return tables


def _with_assets(own: list[Table], others: list[Table], form: Form, reading: Reading) -> Joined:
    """The positions with their assets, from any of the input's files. A file that has only assets gives no rows."""
    tables = own + others
    positions = [table for table in tables if table.has(*form.amounts)]
    assets = [table for table in tables if not table.has(*form.amounts)]
    remedy = f"Export both tables to one workbook, or name both files with one pattern with a * in {reading.setting}."
    if not positions:
        raise reading.refusal(
            f"it lacks the table of positions of {form.name}, with the amounts ({listed(form.amounts)}). {remedy}"
        )
    if any(table.has(*form.amounts) for table in own):
        table = _positions_to_read(own, form, reading)
    else:
        table = replace(positions[0], rows=[], titles=[], merged={}, facts=own[0].facts, warnings=own[0].warnings)
    if not (assets or table.has(form.cic) or _has_kind(table, reading)):
        raise reading.refusal(f"it lacks the table of assets of {form.name}, with the CIC ({form.cic}). {remedy}")
    if table.rows:
        _ask_about_dates(table, positions, form, reading)
    if table.rows and not reading.problems:
        ask_about_lists_given_twice(positions, form, reading)
    if not reading.part:
        warn_of_idle_assets([each for each in own if not each.has(*form.amounts)], positions, form, reading)
    if assets:
        reading.facts["table of assets"] = listed(f"{each.place} {each.tab}".strip() for each in assets)
    joined = join(table, assets, form, reading)
    joined.compared = set() if reading.names_sheet else {each.place for each in positions}
    _excuse_short_totals(joined.table, table, form)
    return joined


def _has_kind(table: Table, reading: Reading) -> bool:
    given = {*name_columns(table.header, reading).positions, *reading.defaults}
    return not given.isdisjoint(["kind", "cic"])


def _ask_about_dates(table: Table, positions: list[Table], form: Form, reading: Reading) -> None:
    """A column that is not the form's may give reporting dates, which may differ from file to file."""
    used = set(name_columns(table.header, reading).positions.values())
    unused = [position for position, code in enumerate(table.codes) if not code and position not in used]
    for name in (table.header[position] for position in open_columns(table.header, unused, reading)):
        cells = [
            (key_of(row, each, form), row.cell(each.header.index(name)))
            for each in positions
            if name in each.header
            for row in chosen_rows(each, reading)
            if not row.flaw
        ]
        ask_about_periods(name, cells, reading, of_a_form=True)


def _excuse_short_totals(joined: Table, positions: Table, form: Form) -> None:
    """A line that ends before its CIC cannot be a holding. It is a total if it adds up, and is otherwise refused."""
    place = joined.position(form.cic)
    if place is None:
        return
    for row, original in zip(joined.rows, positions.rows, strict=True):
        is_short = len(original.cells) <= min(place, len(positions.header) - 1)
        if is_short and original.filled > 1 and not row.cell(place):
            row.flaw = ""


def _refuse_if_incomplete(table: Table, form: Form, reading: Reading) -> None:
    stated = {*reading.source.columns, *reading.defaults}

    def is_given(code: str) -> bool:
        return table.has(code) or form.column_of(code) in stated

    lacking = [f"{code} ({about})" for code, about in form.needed.items() if not is_given(code)]
    if not any(map(is_given, form.amounts)):
        lacking.append(f"{form.amounts[0]} (the value)")
    if lacking:
        raise reading.refusal(
            f"this {form.name} lacks the field {listed(lacking)}. Ask its author for a complete file."
        )


def _fill_down(table: Table, form: Form) -> None:
    """Some files state their fund on its first line alone. The first of those fields says which fund it is."""
    places = [place for place in map(table.position, form.stated_once) if place is not None]
    stated = dict.fromkeys(places, "")
    for row in table.rows if places else ():
        if row.flaw or row.filled < 2:
            continue
        is_same_fund = row.cell(places[0]) in ("", stated[places[0]])
        row.cells += [""] * (len(table.header) - len(row.cells))
        for place in places:
            stated[place] = row.cells[place] = row.cell(place) or (stated[place] if is_same_fund else "")


def _drop_per_cent_signs(table: Table, form: Form) -> None:
    """In a field that is in per cent, `3.5%` is 3.5, as is the 0.035 that a workbook shows so."""
    places = [place for place, code in enumerate(table.codes) if code in form.fields and form.fields[code].per_cent]
    for place in places:
        for row in table.rows:
            if (cell := row.cell(place)).endswith(STORED_SHARE):
                row.cells[place] = f"{100 * float(cell.removesuffix(STORED_SHARE)):.10f}{STORED_NUMBER}"
            elif cell.endswith("%"):
                row.cells[place] = cell.removesuffix("%")


def _sheet(joined: Joined, reading: Reading) -> FormSheet:
    """The table with one row for each line of the original, so that every row keeps its line."""
    table, path = joined.table, reading.scratch / "form.csv"
    width, by_line = len(table.header), {row.line: row for row in table.rows}
    reading.check_width(width)
    lines = range(table.header_line + 1, max(by_line, default=0) + 1)
    head: list[list[str]] = []
    with path.open("w", encoding="utf-8", errors="replace", newline="") as copy:
        writer = csv.writer(copy, lineterminator="\n")
        for line in lines:
            row = by_line.get(line) or Row(line, [], CONTINUED)
            cells = [re.sub("[\r\n\0]+", " ", row.cell(position)) for position in range(width)]
            writer.writerow([*cells, row.flaw])
            if len(head) < HEAD_LINES and not row.flaw:
                head.append(cells)
    return FormSheet(
        table.format,
        table.header,
        table.header_line,
        len(lines),
        scan_csv(path, ",", width),
        head,
        separator=table.separator,
        day_zero=table.day_zero,
        titles=list(table.titles),
        merged=table.merged,
        added=joined.added,
        described=joined.described,
        compared=joined.compared,
    )
