"""A trace as a workbook whose cells are formulas, for an auditor to recalculate."""

from __future__ import annotations

import io
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name, xl_range, xl_range_abs, xl_rowcol_to_cell

from orsaflow.subjects.valuation.trace.table import Matrix, PolicyTrace

_MONTHS = "Months"
_ONSETS = "new_claims"
_HOW_TO_READ = (
    "This workbook holds personal data.",
    "Blue cells are assumptions, and black cells are formulas. Change an assumption, and the value follows.",
    "The sheet Months has the calculation, and Columns says what each of its columns is.",
)


class _Names:
    """Gives a reference for each name that a formula asks for, as `{name}` or as an attribute."""

    def __init__(self, reference: Callable[[str], Any]) -> None:
        self._reference = reference

    def __getattr__(self, name: str) -> Any:
        return self._reference(name)

    __getitem__ = __getattr__


def trace_workbook(trace: PolicyTrace, headings: Sequence[str]) -> bytes:
    """The workbook. It is made in memory, so no part of it reaches a temporary file."""
    file = io.BytesIO()
    book = Workbook(file, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False})
    formats = {
        "title": book.add_format({"bold": True, "font_color": "#1f4e79"}),
        "heading": book.add_format({"bold": True, "font_color": "white", "bg_color": "#1f4e79"}),
        "assumption": book.add_format({"font_color": "#0000ff"}),
        "total": book.add_format({"bold": True, "num_format": "#,##0.00"}),
    }
    _write_policy(book, trace, headings, formats)
    _write_months(book, trace, formats)
    _write_columns(book, trace, formats)
    for matrix in trace.matrices:
        _write_matrix(book, matrix, formats)
    book.close()
    return file.getvalue()


def _write_policy(book: Workbook, trace: PolicyTrace, headings: Sequence[str], formats: dict[str, Any]) -> None:
    sheet = book.add_worksheet("Policy")
    sheet.set_column(0, 1, 26)
    sheet.set_column(2, 2, 70)
    for row, line in enumerate([*headings, *_HOW_TO_READ]):
        sheet.write_string(row, 0, line, formats["title"] if row == 0 else None)

    row = len(headings) + len(_HOW_TO_READ) + 1
    last_column = len(trace.columns) - 1
    values = xl_range_abs(1, last_column, len(trace.columns[-1].values), last_column)
    sheet.write_string(row, 0, "present_value", formats["title"])
    sheet.write_formula(row, 1, f"=SUM({_MONTHS}!{values})", formats["total"], trace.present_value)
    sheet.write_string(row, 2, "The sum of the months' present values")

    for number, constant in enumerate(trace.constants, row + 2):
        sheet.write_string(number, 0, constant.name)
        sheet.write_number(number, 1, constant.value, formats["assumption"])
        sheet.write_string(number, 2, constant.about)
        book.define_name(constant.name, f"=Policy!{xl_rowcol_to_cell(number, 1, row_abs=True, col_abs=True)}")


def _write_months(book: Workbook, trace: PolicyTrace, formats: dict[str, Any]) -> None:
    sheet = book.add_worksheet(_MONTHS)
    sheet.freeze_panes(1, 1)
    positions = {column.name: position for position, column in enumerate(trace.columns)}
    for position, column in enumerate(trace.columns):
        sheet.set_column(position, position, max(len(column.name) + 2, 12))
        sheet.write_string(0, position, column.name, formats["heading"])
        for row, value in enumerate(np.asarray(column.values, float).tolist(), 1):
            formula = column.first if row == 1 and column.first else column.formula
            if formula is None:
                sheet.write_number(row, position, value, formats["assumption"])
            else:
                sheet.write_formula(row, position, "=" + formula.format_map(_row(trace, positions, row)), None, value)


def _row(trace: PolicyTrace, positions: dict[str, int], row: int) -> _Names:
    """The references that the formulas of a row use. Row 1 is the first month, here and in the matrices."""
    matrices = {matrix.name: matrix for matrix in trace.matrices}

    def over_onsets(name: str) -> str:
        last_onset = row - 1 if name in matrices and matrices[name].from_next_month else row
        if name not in matrices or not last_onset:
            return "0"
        onsets = xl_range(1, positions[_ONSETS], last_onset, positions[_ONSETS])
        return f"SUMPRODUCT({onsets},{name}!{xl_range(1, row, last_onset, row)})"

    def reference(name: str) -> Any:
        if name == "previous":
            return _Names(lambda column: xl_rowcol_to_cell(row - 1, positions[column]))
        if name == "over_onsets":
            return _Names(over_onsets)
        return xl_rowcol_to_cell(row, positions[name])

    return _Names(reference)


def _write_columns(book: Workbook, trace: PolicyTrace, formats: dict[str, Any]) -> None:
    sheet = book.add_worksheet("Columns")
    sheet.set_column(1, 1, 26)
    sheet.set_column(2, 2, 100)
    sheet.write_row(0, 0, ["Column", "Name", "Meaning"], formats["heading"])
    rows = [(xl_col_to_name(position), column.name, column.about) for position, column in enumerate(trace.columns)]
    for matrix in trace.matrices:
        rows.append(("Sheet", matrix.name, f"{matrix.about}: of one new claim, by month of onset (rows) and month"))
    for number, row in enumerate(rows, 1):
        sheet.write_row(number, 0, row)


def _write_matrix(book: Workbook, matrix: Matrix, formats: dict[str, Any]) -> None:
    sheet = book.add_worksheet(matrix.name)
    sheet.freeze_panes(1, 1)
    months = range(1, len(matrix.values) + 1)
    sheet.write_row(0, 0, ["onset", *months], formats["heading"])
    sheet.write_column(1, 0, months, formats["heading"])
    for onset, month in zip(*np.nonzero(matrix.values), strict=True):
        sheet.write_number(onset + 1, month + 1, matrix.values[onset, month], formats["assumption"])
