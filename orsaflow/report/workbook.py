"""results.xlsx: a summary, the reporting templates and the result tables. Text is never a formula or a link."""

import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from xlsxwriter import Workbook

from orsaflow.core.sql import identifier
from orsaflow.document.blocks import Remark
from orsaflow.document.rows import records
from orsaflow.report.compare import flatten
from orsaflow.report.database import public_tables
from orsaflow.report.record import show_setting
from orsaflow.report.reporting_rows import TITLES
from orsaflow.report.reporting_rows.filing import FLAT_FILE, Submission
from orsaflow.report.stored import verdict_blocks
from orsaflow.store import dictionary
from orsaflow.store.dictionary import Table
from orsaflow.store.runs import RunRecord
from orsaflow.store.tables import Tables
from orsaflow.study.report import Report

# The tables that a reader of the report would look into, in the order of its chapters.
MAIN_TABLES = (
    *("position", "balance_sheet", "scr", "scr_allocation", "key_judgements"),
    *("provisions", "segments", "risk_margin", "epifp", "actual_expected", "treaties", "asset_allocation"),
    *("own_adoptions", "formula_fit", "projection", "plan_results"),
    *("stresses", "managed_stresses", "reverse_stresses", "climate_scenarios"),
    *("segment_results", "alternatives", "solvency_odds", "notes"),
)
# Writing cells is most of the time that publishing takes.
MOST_ROWS = 5000
_NUMBER_FORMATS = {"text": "@", "integer": "0", "money": "#,##0", "rate": "0.00##%", "date": "yyyy-mm-dd"}
_NUMBER_FORMATS["ratio"] = "0%"
_HEADING_ROW = 3
_TEMPLATE_COLUMNS = {"Row": "text", "Columns": "text", "Item": "text", "Value": "money", "Source": "text"}
_TEMPLATE_COLUMNS["Filed"] = "text"
_THE_REST = "The filing tool must still be given S.01, the list of assets, and the other templates that have no sheet."
_WHERE = {
    "main": "The tables without a link are in results.duckdb, and `orsaflow export TABLE` prints any of them. "
    "The setting report.workbook: all adds their sheets.",
    "all": f"A table of over {MOST_ROWS:,} rows has no sheet. It is in results.duckdb, and `orsaflow export TABLE` "
    "prints it.",
}


class _Book:
    """A workbook whose sheets each have a title, a line of explanation and one table."""

    def __init__(self, file: io.BytesIO) -> None:
        self.book = Workbook(file, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False})
        self._title = self.book.add_format({"bold": True, "font_size": 13, "font_color": "#1f4e79"})
        self._about = self.book.add_format({"font_color": "#55606b"})
        heading = {"bold": True, "font_color": "white", "bg_color": "#1f4e79"}
        sides = {"align": "right"}, {"align": "left", "indent": 1}
        self._headings = [self.book.add_format(heading | side) for side in sides]
        self._cells = {kind: self.book.add_format({"num_format": form}) for kind, form in _NUMBER_FORMATS.items()}
        self._cells["text"].set_indent(1)  # apart from a number on its left

    def sheet(self, name: str, title: str, about: str, columns: dict[str, str], rows: Sequence[Sequence[Any]]) -> Any:
        """Add a sheet. `columns` gives each heading's kind; a cell may be a pair of a value and its own kind."""
        sheet = self.book.add_worksheet(name)
        sheet.write_string(0, 0, title, self._title)
        sheet.write_string(1, 0, about, self._about)
        for place, (heading, kind) in enumerate(columns.items()):
            sheet.write_string(_HEADING_ROW, place, heading, self._headings[kind == "text"])
            values = [row[place] for row in rows]
            longest = max((len(value) for value in values if isinstance(value, str)), default=12)
            if kind != "text":  # a few short texts must not leave its numbers without room
                longest = max(longest, 12)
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


def workbook(tables: Tables, run: RunRecord, settings: Report, submission: Submission) -> bytes:
    """The whole workbook."""
    file = io.BytesIO()
    book = _Book(file)
    described = [dictionary.tables()[name] for name in public_tables(run)]
    sizes = {t.name: sum(stage.tables.get(t.name, 0) for stage in run.stages.values()) for t in described}
    shown = _shown(described, sizes, settings)
    title = ", ".join(filter(None, [settings.title, settings.insurer]))
    unit = settings.currency or "the currency of the inputs"
    about = f"At {run.valuation_date}. Amounts are in {unit}. First published by run {run.id}."
    _summary(book, tables, title, about, submission)
    listed: list[list[Any]] = [
        ["Summary", None, "The verdict and the main figures"],
        *_templates(book, submission, about),
        ["Settings", None, "Every setting in force"],
        ["Columns", None, "What each column of these tables means"],
        *([table.name, sizes[table.name], table.about] for table in shown),
    ]
    elsewhere = [[t.name, sizes[t.name], f"Only in results.duckdb: {t.about}"] for t in described if t not in shown]
    columns = {"Sheet": "text", "Rows": "integer", "Holds": "text"}
    contents = book.sheet("Contents", "Contents", _WHERE[settings.workbook], columns, listed + elsewhere)
    for row, (name, *_) in enumerate(listed, _HEADING_ROW + 1):
        contents.write_url(row, 0, f"internal:'{name[:31]}'!A1", string=name)
    in_force = [
        [key, show_setting(value) if isinstance(value, list) else value] for key, value in flatten(run.settings).items()
    ]
    book.sheet("Settings", "Settings", "Defaults included.", {"Setting": "text", "Value": "number"}, in_force)
    meanings = [[table.name, key, column.about] for table in shown for key, column in table.columns.items()]
    headings = dict.fromkeys(["Table", "Column", "Meaning"], "text")
    book.sheet("Columns", "Columns", "Rates are stored as fractions.", headings, meanings)
    for table in shown:
        rows = tables.db.execute(f"SELECT {', '.join(map(identifier, table.columns))} FROM {identifier(table.name)}")
        kinds = {key: column.kind for key, column in table.columns.items()}
        sheet = book.sheet(table.name[:31], table.name, table.about, kinds, rows.fetchall())
        sheet.set_tab_color("#d5dae0")
        sheet.autofilter(_HEADING_ROW, 0, _HEADING_ROW + sizes[table.name], len(kinds) - 1)
    book.book.close()
    return file.getvalue()


def _shown(described: Sequence[Table], sizes: Mapping[str, int], settings: Report) -> list[Table]:
    """The tables that have a sheet: the main ones in the reader's order, or all in that of their computing."""
    fitting = {table.name: table for table in described if sizes[table.name] <= MOST_ROWS}
    names = fitting if settings.workbook == "all" else MAIN_TABLES
    return [fitting[name] for name in names if name in fitting]


def _summary(book: _Book, tables: Tables, title: str, about: str, submission: Submission) -> None:
    """The first sheet: the main figures, what the report's first page sets apart, and whether the filing has gaps."""
    rows = [
        [row["label"], (row["value"], "money" if row["unit"] == "money" else "ratio")]
        for row in records(tables, "report_figures", "WHERE main")
    ]
    sheet = book.sheet("Summary", title, about, {"Figure": "text", "Value": "money"}, rows)
    sheet.set_column(0, 0, 48)
    sheet.set_column(1, 1, 20)
    remarks = [block.text for block in verdict_blocks(tables) if isinstance(block, Remark)]
    lacking = dict.fromkeys(point.template for point in submission.open_points() if point.is_lacking)
    if submission.templates and lacking:
        remarks.append(f"{FLAT_FILE} lacks all or part of {', '.join(lacking)}. The sheet Filing says what to give.")
    for row, text in enumerate(remarks, _HEADING_ROW + len(rows) + 2):
        sheet.write_string(row, 0, text)


def _templates(book: _Book, submission: Submission, about: str) -> list[list[Any]]:
    """Add the sheet of what the filing still needs, and one for each template. Give their rows of the contents."""
    if not submission.templates:
        return []
    edition = submission.edition
    points = [
        [point.template, point.rows, "Left out" if point.is_lacking else "Assumed", point.remedy]
        for point in submission.open_points()
    ]
    title = f"The {edition.module} filing, in EIOPA's data point model {edition.version}"
    columns = dict.fromkeys(["Template", "Rows", f"In {FLAT_FILE}", "What to do"], "text")
    book.sheet("Filing", title, _THE_REST, columns, points)
    listed: list[list[Any]] = [["Filing", len(points), f"What {FLAT_FILE} lacks or assumes, and what to give"]]
    for name, lines in submission.templates.items():
        variant = submission.variant(name)
        filed = f"Filed as {variant}." if variant else f"Not in this {edition.module} filing."
        if name == "S.28.01" and "S.28.02" in submission.templates:
            filed = "For reference: a composite insurer files S.28.02 in its place."
        rows = [
            [
                line.row,
                line.columns,
                line.item,
                line.value,
                line.source,
                "Yes" if submission.files(name, line) else "No",
            ]
            for line in lines
        ]
        book.sheet(name, f"{name} {TITLES[name]}", f"{about} Standard view. {filed}", _TEMPLATE_COLUMNS, rows)
        listed.append([name, len(lines), f"{TITLES[name]}. {filed}"])
    return listed
