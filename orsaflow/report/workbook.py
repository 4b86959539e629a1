"""results.xlsx: a summary, the reporting templates and the result tables. Text is never a formula or a link."""

import io
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from xlsxwriter import Workbook

from orsaflow.core.sql import identifier
from orsaflow.document.blocks import Remark
from orsaflow.document.rows import records
from orsaflow.report.compare import flatten
from orsaflow.report.database import public_tables
from orsaflow.report.record import show_setting
from orsaflow.report.reporting_rows import TITLES, reporting_rows
from orsaflow.report.stored import verdict_blocks
from orsaflow.store import dictionary
from orsaflow.store.runs import RunRecord
from orsaflow.store.tables import Tables
from orsaflow.study.report import Report

# Writing cells is most of the time that publishing takes.
MOST_ROWS = 5000
_NUMBER_FORMATS = {"text": "@", "integer": "0", "money": "#,##0", "rate": "0.00##%", "date": "yyyy-mm-dd"}
_NUMBER_FORMATS["ratio"] = "0%"
_HEADING_ROW = 3
_TEMPLATE_COLUMNS = {"Row": "text", "Columns": "text", "Item": "text", "Value": "money", "Source": "text"}
_NOT_A_FILING = "Standard view. A source for the filing, not the filing itself."


class _Book:
    """A workbook whose sheets each have a title, a line of explanation and one table."""

    def __init__(self, file: io.BytesIO) -> None:
        self.book = Workbook(file, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False})
        self._title = self.book.add_format({"bold": True, "font_size": 13, "font_color": "#1f4e79"})
        self._about = self.book.add_format({"font_color": "#55606b"})
        heading = {"bold": True, "font_color": "white", "bg_color": "#1f4e79"}
        self._headings = [self.book.add_format(heading | {"align": side}) for side in ("right", "left")]
        self._cells = {kind: self.book.add_format({"num_format": form}) for kind, form in _NUMBER_FORMATS.items()}

    def sheet(self, name: str, title: str, about: str, columns: dict[str, str], rows: Sequence[Sequence[Any]]) -> Any:
        """Add a sheet. `columns` gives each heading's kind; a cell may be a pair of a value and its own kind."""
        sheet = self.book.add_worksheet(name)
        sheet.write_string(0, 0, title, self._title)
        sheet.write_string(1, 0, about, self._about)
        for place, (heading, kind) in enumerate(columns.items()):
            sheet.write_string(_HEADING_ROW, place, heading, self._headings[kind == "text"])
            values = [row[place] for row in rows]
            longest = max((len(value) for value in values if isinstance(value, str)), default=12)
            sheet.set_column(place, place, min(max(longest, len(heading)), 90) + 3)
            self._column(sheet, place, values, kind)
        sheet.freeze_panes(_HEADING_ROW + 1, 0)
        sheet.repeat_rows(_HEADING_ROW)
        sheet.set_paper(9)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _column(self, sheet: Any, place: int, values: Iterable[Any], kind: str) -> None:
        for row, cell in enumerate(values, _HEADING_ROW + 1):
            value, its_kind = cell if isinstance(cell, tuple) else (cell, kind)
            if isinstance(value, str):
                sheet.write_string(row, place, value, self._cells["text"])
            elif isinstance(value, bool):
                sheet.write_boolean(row, place, value)
            elif isinstance(value, date):
                sheet.write_datetime(row, place, value, self._cells["date"])
            elif value is not None:
                sheet.write_number(row, place, value, self._cells.get(its_kind))


def workbook(tables: Tables, run: RunRecord, settings: Report) -> bytes:
    """The whole workbook."""
    file = io.BytesIO()
    book = _Book(file)
    described = [dictionary.tables()[name] for name in public_tables(run)]
    sizes = {t.name: sum(stage.tables.get(t.name, 0) for stage in run.stages.values()) for t in described}
    shown = [table for table in described if sizes[table.name] <= MOST_ROWS]
    title = ", ".join(filter(None, [settings.title, settings.insurer]))
    unit = settings.currency or "the currency of the inputs"
    about = f"At {run.valuation_date}. Amounts are in {unit}. First published by run {run.id}."
    templates = reporting_rows(tables)
    listed: list[list[Any]] = [
        ["Summary", None, "The verdict and the main figures"],
        *([name, len(lines), TITLES[name]] for name, lines in templates.items()),
        ["Settings", None, "Every setting in force"],
        ["Columns", None, "What each column of each table means"],
        *([t.name, sizes[t.name], t.about if t in shown else f"Only in results.duckdb: {t.about}"] for t in described),
    ]
    _summary(book, tables, title, about)
    for name, lines in templates.items():
        book.sheet(name, f"{name} {TITLES[name]}", f"{about} {_NOT_A_FILING}", _TEMPLATE_COLUMNS, lines)
    contents = book.sheet("Contents", "Contents", about, {"Sheet": "text", "Rows": "integer", "Holds": "text"}, listed)
    in_force = [
        [key, show_setting(value) if isinstance(value, list) else value] for key, value in flatten(run.settings).items()
    ]
    book.sheet("Settings", "Settings", "Defaults included.", {"Setting": "text", "Value": "number"}, in_force)
    meanings = [[t.name, key, column.about] for t in described for key, column in t.columns.items()]
    headings = dict.fromkeys(["Table", "Column", "Meaning"], "text")
    book.sheet("Columns", "Columns", "Rates are stored as fractions.", headings, meanings)
    for table in shown:
        rows = tables.db.execute(f"SELECT {', '.join(map(identifier, table.columns))} FROM {identifier(table.name)}")
        kinds = {key: column.kind for key, column in table.columns.items()}
        sheet = book.sheet(table.name[:31], table.name, table.about, kinds, rows.fetchall())
        sheet.set_tab_color("#d5dae0")
        sheet.autofilter(_HEADING_ROW, 0, _HEADING_ROW + sizes[table.name], len(kinds) - 1)
    for row, (name, *_) in enumerate(listed, _HEADING_ROW + 1):
        if book.book.get_worksheet_by_name(name[:31]):
            contents.write_url(row, 0, f"internal:'{name[:31]}'!A1", string=name)
    book.book.close()
    return file.getvalue()


def _summary(book: _Book, tables: Tables, title: str, about: str) -> None:
    """The first sheet: the main figures, and beneath them what the report's first page sets apart."""
    rows = [
        [row["label"], (row["value"], "money" if row["unit"] == "money" else "ratio")]
        for row in records(tables, "report_figures", "WHERE main")
    ]
    sheet = book.sheet("Summary", title, about, {"Figure": "text", "Value": "money"}, rows)
    sheet.set_column(0, 0, 48)
    sheet.set_column(1, 1, 20)
    remarks = [block.text for block in verdict_blocks(tables) if isinstance(block, Remark)]
    for row, text in enumerate(remarks, _HEADING_ROW + len(rows) + 2):
        sheet.write_string(row, 0, text)
