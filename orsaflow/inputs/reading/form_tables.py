"""Find a form's tables in a file. Each row keeps its line, its flaw and all its cells."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import chain, islice
from pathlib import Path

import duckdb

from orsaflow.core.messages import Note
from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.cic import is_cic
from orsaflow.inputs.reading.encodings import USUAL_NAMES, decoded, find_encoding
from orsaflow.inputs.reading.form import Form
from orsaflow.inputs.reading.lines import Lines
from orsaflow.inputs.reading.rows import numbered, stored_as_text
from orsaflow.inputs.reading.sheet import CONTINUED, Format, Reading, Sheet
from orsaflow.inputs.reading.tabs import merged_numbers
from orsaflow.inputs.reading.text import SEPARATORS
from orsaflow.inputs.reading.units import row_of_units
from orsaflow.inputs.reading.words import SPACES, is_empty
from orsaflow.inputs.reading.workbooks import Workbook

_NUMBER = re.compile(r"[-+(]?\d[\d\s.,']*(e-?\d+)?\W*")
# A triangle or a table of rates may number its columns as a form does. It has at least so many, or one like the CIC.
_COLUMNS_OF_A_MATRIX = 10


@dataclass
class Row:
    """A line's cells, and why they could not be told apart, if so."""

    line: int
    cells: list[str]
    flaw: str = ""

    def cell(self, position: int | None) -> str:
        """A cell without the spaces around it; empty text if there is none."""
        return "" if position is None or position >= len(self.cells) else self.cells[position].strip(SPACES)

    @property
    def filled(self) -> int:
        """The number of its cells that hold anything."""
        return sum(bool(cell.strip(SPACES)) for cell in self.cells)


@dataclass
class Table:
    """One of a form's tables. `codes` has the field of each column, and `captions` the header's other line, if any.

    `place` names its file and `tab` its sheet. `restarts` are the lines on which its header comes again. `facts` are
    for the table `detected`. The rest is as in a `Sheet`.
    """

    header: list[str]
    codes: list[str | None]
    header_line: int
    captions: dict[int, str] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    restarts: list[int] = field(default_factory=list)
    first_column: int = 0
    format: Format = "text"
    separator: str = ""
    day_zero: date | None = None
    merged: dict[int, int] = field(default_factory=dict)
    place: str = ""
    tab: str = ""
    facts: dict[str, str] = field(default_factory=dict)
    warnings: list[Note] = field(default_factory=list)

    def position(self, code: str) -> int | None:
        """The first column of a field."""
        return self.codes.index(code) if code in self.codes else None

    def has(self, *codes: str) -> bool:
        """Whether it has any of these fields."""
        return any(code in self.codes for code in codes)

    def where(self, row: Row) -> str:
        """A row's file, sheet and line, for a message."""
        return f"{self.place}, {f'sheet {self.tab}, ' if self.tab else ''}line {row.line:,}"


def tables_in_text(path: Path, form: Form, reading: Reading) -> list[Table]:
    """The tables of a text file, split at the separator that shows the form's header."""
    encoding = find_encoding(path, reading.source.encoding)

    def fields_named(separator: str) -> int:
        with decoded(path, encoding) as text:
            top = islice(_records(Lines(text, reading), separator), limits.HEADER_LINE)
            return max((sum(map(bool, _codes(row, form))) for row in top), default=0)

    try:
        separator = max(SEPARATORS, key=fields_named)
        with decoded(path, encoding) as text:
            tables = _tables(_records(Lines(text, reading), separator), form, ragged=True)
    except UnicodeError:
        raise reading.refusal("it is cut short, or is not all in one encoding. Save it as UTF-8.") from None
    name = USUAL_NAMES.get(encoding, encoding.upper())
    facts = {"encoding": name, "format": "text", "separator": SEPARATORS[separator]}
    return [replace(table, separator=separator, facts=facts, place=reading.name) for table in tables]


def _records(lines: Lines, separator: str) -> Iterator[Row]:
    line, width = 1, 0
    while record := lines.record(separator, width):
        yield Row(line, record.cells, record.flaw)
        line += record.lines
        width = len(record.cells) if record.lines == 1 and not record.flaw and len(record.cells) > 1 else width


def tables_in_sheet(book: Workbook, name: str, form: Form, place: str) -> list[Table]:
    """The tables of a workbook's sheet."""
    tables = _tables((Row(line, cells) for line, cells in enumerate(book.texts(name), 1)), form, ragged=False)
    for table in tables:
        rows = {row.line: [*[""] * table.first_column, *row.cells] for row in table.rows}
        table.merged = {p - table.first_column: line for p, line in merged_numbers(book, name, rows).items()}
    facts = {"format": "workbook", "sheet": name}
    return [replace(t, format="workbook", day_zero=book.day_zero, facts=facts, place=place, tab=name) for t in tables]


def tables_in_grid(db: duckdb.DuckDBPyConnection, sheet: Sheet, form: Form, reading: Reading) -> list[Table]:
    """The table of a file that another opener has split already, such as Parquet or aligned text."""
    codes = [form.field_of(name) for name in sheet.header]
    if not form.is_header(codes):
        return []
    cells = [stored_as_text(f"c{p}", sheet.types[p]) if sheet.types else f"c{p}" for p in range(len(codes))]
    found = db.execute(f"SELECT line, flaw, {', '.join(cells)} FROM ({numbered(sheet)}) ORDER BY line").fetchall()
    rows = [Row(line, [text or "" for text in texts], flaw or "") for line, flaw, *texts in found if flaw != CONTINUED]
    table = Table(sheet.header, codes, sheet.header_line, rows=rows, titles=sheet.titles, merged=sheet.merged)
    # The numbers of a typed format are now written as a workbook's are.
    table.format = "workbook" if sheet.types else sheet.format
    table = replace(table, separator=sheet.separator, day_zero=sheet.day_zero, place=reading.name, facts=reading.facts)
    return [] if _is_matrix(table, form) else [table]


def _tables(lines: Iterable[Row], form: Form, ragged: bool) -> list[Table]:
    """The tables among some lines, one below or beside another. Without a header near the top, the rest is not read."""
    lines = iter(lines)
    top = list(islice(lines, limits.HEADER_LINE))
    if not any(_codes(row, form) for row in top):
        return []
    tables = []
    for whole in _stacked(list(chain(top, lines)), form):
        parts = _side_by_side(whole, form)
        if ragged:
            _mark_ragged(whole, parts)
        tables += [_part(whole, part) for part in parts]
    return [table for table in tables if not _is_matrix(table, form)]


def _codes(row: Row, form: Form) -> list[str | None]:
    """The field of each cell, if the row is a header."""
    codes = [form.field_of(cell) if cell else None for cell in row.cells[: limits.COLUMNS]]
    return codes if form.is_header(codes) else []


def _holds_data(row: Row, table: Table, form: Form) -> bool:
    """Whether a row has an amount or a CIC in its place."""
    amounts = [row.cell(table.position(code)) for code in form.amounts]
    return any(map(_NUMBER.fullmatch, amounts)) or is_cic(row.cell(table.position(form.cic)))


def _stacked(rows: list[Row], form: Form) -> list[Table]:
    """The tables that stand one below another. A header that comes again continues its table."""
    tables: list[Table] = []
    current: Table | None = None
    above: list[Row] = []
    position = 0
    while position < len(rows):
        row = rows[position]
        position += 1
        is_data = current and _holds_data(row, current, form) and row.cells != current.header
        if is_data or not (codes := _codes(row, form)):
            above.append(row)
            continue
        table = Table([cell.strip(SPACES) for cell in row.cells], codes, row.line)
        if above and _is_caption(above[-1], table, form):
            _add_captions(table, above.pop(), form)
        while position < len(rows) and _is_second_line(rows[position], table, form):
            _add_captions(table, rows[position], form)
            table.header_line = rows[position].line
            position += 1
        same = next((earlier for earlier in tables if earlier.header == table.header), None)
        # A title within one table is left among its rows, where it is unreadable: it may start another quarter's.
        while above and (current is None or (same is not current and _is_title(above[-1], current, form))):
            (same or table).titles.insert(0, " ".join(above.pop().cells))
        if current:
            current.rows += above
        current, above = same or table, []
        if same:
            same.restarts.append(table.header_line)
        else:
            tables.append(table)
    if current:
        current.rows += above
    return tables


def _is_title(row: Row, table: Table, form: Form) -> bool:
    """Whether a line between two tables belongs to the lower."""
    telling = [row.cell(table.position(code)) for code in (form.key, form.cic, *form.amounts)]
    has_figures = any(map(_has_digit, telling)) or any(map(_NUMBER.fullmatch, row.cells))
    return not _holds_data(row, table, form) and (row.filled <= 1 or not has_figures)


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _is_caption(row: Row, table: Table, form: Form) -> bool:
    """Whether a line beside a header has words for the same columns, in any language, and nothing like data."""
    used = [row.cell(position) for position, code in enumerate(table.codes) if form.column_of(code)]
    if _holds_data(row, table, form) or any(_has_digit(cell) and not re.search(r"[^\W\d]{3}", cell) for cell in used):
        return False
    is_worded = all(not is_empty(cell) and not cell.startswith("#") for cell in used)
    return is_worded and not _has_digit(row.cell(table.position(form.key)))


def _is_second_line(row: Row, table: Table, form: Form) -> bool:
    """Whether the line below a header goes on with it: with codes, labels or units."""
    codes = _codes(row, form)
    if codes and codes.index(form.key) == table.position(form.key):
        return True
    if not table.captions and _is_caption(row, table, form):
        return True
    return bool(row_of_units(table.header, [row.cells]))


def _add_captions(table: Table, row: Row, form: Form) -> None:
    """Take in a further line of the header. A column goes by the line that has its code."""
    for position, name in enumerate(table.header):
        caption = row.cell(position)
        if not name or (form.code_in(caption) and not form.code_in(name)):
            name, caption = caption, name
        table.header[position] = name
        table.codes[position] = form.field_of(name) or table.codes[position]
        table.captions[position] = f"{table.captions.get(position, '')} {caption}".strip()


def _side_by_side(table: Table, form: Form) -> list[range]:
    """The columns of each table that stands beside another: the key starts it again."""
    starts = [0]
    for position, code in enumerate(table.codes):
        left, right = table.codes[starts[-1] : position], table.codes[position:]
        if form.joined and code == form.key and form.is_header(left) and form.is_header(right):
            starts.append(position)
    return [range(start, end) for start, end in zip(starts, [*starts[1:], len(table.codes)], strict=True)]


def _part(whole: Table, columns: range) -> Table:
    start, end = columns.start, columns.stop
    return replace(
        whole,
        header=whole.header[start:end],
        codes=whole.codes[start:end],
        captions={position - start: text for position, text in whole.captions.items() if position in columns},
        rows=[Row(row.line, row.cells[start:end], row.flaw) for row in whole.rows],
        first_column=start,
    )


def _mark_ragged(table: Table, parts: list[range]) -> None:
    """Give a flaw to each line with too many or too few cells, as its cells may have shifted.

    An export may end most lines with a separator, leave the last columns off every line, or have nothing beside the
    longer of two tables.
    """
    width = len(table.header)
    named = max(number for number, name in enumerate(table.header, 1) if name)
    counts = Counter(len(row.cells) for row in table.rows if row.filled > 1)
    usual, lines = counts.most_common(1)[0] if counts else (width, 0)
    fitting = {width, *(part.start for part in parts[1:])}
    if (usual >= named and 2 * lines > counts.total()) or len(counts) == 1:
        fitting.add(usual)
    if usual < named and len(counts) == 1:
        table.warnings.append(
            Note(
                "reading.lines_end_early",
                "every line ends before column {column}, which is read as empty.",
                column=table.header[usual],
            )
        )
    for row in table.rows:
        if not row.flaw and (len(row.cells) not in fitting or any(cell.strip(SPACES) for cell in row.cells[width:])):
            row.flaw = (
                f"the line has {len(row.cells)} cells instead of {width}; "
                "complete it, or put quotation marks round a cell that holds the separator"
            )


def _is_matrix(table: Table, form: Form) -> bool:
    used = [position for position, code in enumerate(table.codes) if form.column_of(code)]
    cells = [cell for row in table.rows[: limits.HEADER_LINE] for cell in map(row.cell, used) if not is_empty(cell)]
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
    is_wide = table.has(form.cic) or sum(map(bool, table.codes)) >= _COLUMNS_OF_A_MATRIX
    return is_wide and numbers >= 0.9 * len(cells) > 0
