"""Take a table's cells as text, and give them back in another arrangement, as a sheet that is read like any other."""

import csv
from collections.abc import Collection
from dataclasses import replace

import duckdb

from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.columns import holds_data, merged_number
from orsaflow.inputs.reading.guesses import profile
from orsaflow.inputs.reading.rows import numbered, stored_as_text
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.text import HEAD_LINES, scan_csv
from orsaflow.inputs.reading.words import SPACES, fold, listed

Line = tuple[int, str | None, list[str]]
"""A line's number, its flaw and its cells."""


def text_lines(db: duckdb.DuckDBPyConnection, sheet: Sheet, numbers: Collection[int], reading: Reading) -> list[Line]:
    """The lines below the header and its units. No cell may be merged in the columns of `numbers`."""
    if sheet.lines * len(sheet.header) > limits.WIDE_CELLS:
        raise reading.refusal(
            f"it passes a wide table's limit of {limits.WIDE_CELLS:,} cells. Give a row to each value."
        )
    if merged := [position for position in numbers if position in sheet.merged]:
        raise reading.refusal(merged_number(sheet, merged[0]))
    cells = [stored_as_text(f"c{p}", sheet.types[p]) if sheet.types else f"c{p}" for p in range(len(sheet.header))]
    found = db.execute(f"SELECT line, flaw, {', '.join(cells)} FROM ({numbered(sheet)})").fetchall()
    found = found[1:] if sheet.units and not sheet.lengthened else found
    return [(line, flaw, [(cell or "").strip(SPACES) for cell in row]) for line, flaw, *row in found]


def distinct_cells(db: duckdb.DuckDBPyConnection, sheet: Sheet, position: int, reading: Reading) -> set[str]:
    """The texts of one column, in the lines that the study's `where` keeps. The table may be of any length."""
    filtered = set(map(fold, reading.source.where))
    cells = [
        (stored_as_text(f"c{p}", sheet.types[p]) if sheet.types else f"c{p}")
        if p == position or fold(name) in filtered
        else "NULL"
        for p, name in enumerate(sheet.header)
    ]
    found = db.execute(f"SELECT DISTINCT {', '.join(cells)} FROM ({sheet.scan})").fetchall()
    rows = ([(cell or "").strip(SPACES) for cell in row] for row in found)
    return {row[position] for row in rows if is_wanted(row, sheet, reading)}


def is_wanted(cells: list[str], sheet: Sheet, reading: Reading) -> bool:
    """Whether the study's `where` keeps a line."""
    return all(cells[position] in values for position, values in reading.where_in(sheet.header[: len(cells)]).items())


def long_sheet(sheet: Sheet, header: list[str], lines: list[Line], units: dict[int, str], reading: Reading) -> Sheet:
    """The sheet with these rows in place of its own. Each keeps the line that it came from."""
    with (reading.scratch / "long.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([*cells, line, flaw] for line, flaw, cells in lines)
    scan = scan_csv(reading.scratch / "long.csv", ",", len(header) + 1)
    scan = f"SELECT *, c{len(header)}::BIGINT AS line FROM ({scan})"
    head = [cells for _, _, cells in lines[:HEAD_LINES]]
    return replace(
        sheet, header=header, scan=scan, head=head, types=[], units=units, merged={}, numbered=True, lengthened=True
    )


def check_labels(sheet: Sheet, across: str, others: list[int], reading: Reading) -> None:
    """A column of numbers beside the table's own is more of it, under a label that was not understood."""
    numbers = [p for p in others if holds_data(sheet, p) and profile(sheet, p).numeric]
    if strays := [
        sheet.label(p)
        for p in numbers
        if not reading.ignores(sheet.label(p)) and sheet.header[p] not in reading.source.where
    ]:
        example = {"age": "55-64", "year": "2025", "policy_year": "2, 2+ or Ultimate"}.get(across, "12")
        raise reading.refusal(
            f"line {sheet.header_line} has columns of numbers whose labels cannot be read as {across}: "
            f"{listed(strays)}. Write each as {example}, or map it in {reading.setting}.values.{across}; "
            f"if it is no part of the table, name it in {reading.setting}.ignore."
        )
