"""Open a sheet of an Excel or OpenDocument workbook."""

import csv
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from orsaflow.errors import InputError
from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.headers import find_header
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.text import HEAD_LINES, scan_csv
from orsaflow.inputs.reading.words import fold, listed

EXCEL_DAY_ZERO = date(1899, 12, 30)
# Ends a fraction that the workbook stores as a number, so that 1.234 is not taken for typed text.
STORED_NUMBER = "e0"
_OLE = b"\xd0\xcf\x11\xe0"
_MAIN_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
# An error such as #DIV/0!, or a formula that was never calculated.
_FAILED_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?:[^>]* t="e"[^>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)|'
    rb'(?![^>]* t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>)'
)


def is_workbook(path: Path) -> bool:
    """Whether the file's content is that of a workbook."""
    with path.open("rb") as file:
        start = file.read(4)
    if start != b"PK\x03\x04":
        return start == _OLE
    try:
        with zipfile.ZipFile(path) as archive:
            return not _MAIN_PARTS.isdisjoint(archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError):
        return False


class Workbook:
    """An open workbook, within the limits on its size."""

    def __init__(self, path: Path, name: str) -> None:
        from python_calamine import SheetTypeEnum, load_workbook

        self._path, self._name = path, name
        self._parts: dict[str, str] = {}
        self.day_zero = EXCEL_DAY_ZERO
        if zipfile.is_zipfile(path) and not path.read_bytes().startswith(_OLE):
            self._inspect()
        with path.open("rb") as file:
            self._book = load_workbook(file)
        self.sheet_names = [s.name for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]

    def named(self, wanted: str) -> str:
        """The sheet of this name, in any case."""
        for name in sorted(self.sheet_names, key=lambda name: name != wanted):
            if fold(name) == fold(wanted):
                return name
        raise InputError(f"{self._name}: it has no sheet {wanted}. Choose from: {listed(self.sheet_names)}.")

    def rows(self, name: str) -> Iterator[list[Any]]:
        """A sheet's rows from A1. An empty cell is "", and a failed formula is its error."""
        failed = self._failed_cells(name) if name in self._parts else {}
        sheet = self._book.get_sheet_by_name(name)
        if sheet.start is None:
            return
        self._check_size(name, sheet.total_height + 1, sheet.total_width + 1)
        margin: list[Any] = [""] * sheet.start[1]
        for number, cells in enumerate(sheet.iter_rows(), 1):
            row = margin + cells
            for column, error in failed.get(number, ()):
                if column < len(row):
                    row[column] = error
            yield row

    def _inspect(self) -> None:
        most = limits.unpacked_bytes(self._path.stat().st_size, limits.WORKBOOK_BYTES)
        with zipfile.ZipFile(self._path) as archive:
            if sum(part.file_size for part in archive.infolist()) > most:
                raise InputError(f"{self._name}: it unpacks to more than the limit of {most // 10**6:,} MB. Use CSV.")
            if "xl/workbook.xml" not in archive.namelist():
                return
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            targets = {link.get("Id"): link.get("Target", "") for link in links}
            for element in ElementTree.fromstring(archive.read("xl/workbook.xml")).iter():
                if element.get("date1904") in ("1", "true"):
                    self.day_zero = date(1904, 1, 1)
                if element.tag.endswith("}sheet"):
                    target = next(targets[value] for key, value in element.items() if key.endswith("}id"))
                    self._parts[element.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"

    def _failed_cells(self, name: str) -> dict[int, list[tuple[int, str]]]:
        """Calamine gives errors as empty cells, and allocates the sheet's whole rectangle: look at both first."""
        failed: dict[int, list[tuple[int, str]]] = {}
        height, width, rest = 0, 0, b""
        with zipfile.ZipFile(self._path) as archive, archive.open(self._parts[name]) as part:
            while block := part.read(1 << 22):
                text = rest + block
                cut = text.rfind(b"row>")
                rest = text[max(cut, len(text) - (1 << 22), 0) :]
                if cells := _FILLED_CELL.findall(text):
                    columns, rows = map(set, zip(*cells, strict=True))
                    height, width = max(height, *map(int, rows)), max(width, *map(_column_number, columns))
                    self._check_size(name, height, width)
                if b"<f" in text or b' t="e"' in text:
                    for column, row, error in _FAILED_CELL.findall(text):
                        failed.setdefault(int(row), []).append((_column_number(column) - 1, error.decode() or "#CALC!"))
        return failed

    def _check_size(self, name: str, height: int, width: int) -> None:
        if width > limits.COLUMNS or height * width > limits.SHEET_CELLS:
            raise InputError(
                f"{self._name}: sheet {name} reaches row {height:,} and column {width:,}, and the limit is "
                f"{limits.COLUMNS:,} columns and {limits.SHEET_CELLS:,} cells. Delete stray cells, or use CSV."
            )


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


@contextmanager
def _opened(path: Path, name: str) -> Iterator[Workbook]:
    try:
        yield Workbook(path, name)
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine's Rust is not an Exception
        if isinstance(error, OSError) and error.errno in (28, 122):  # the disk is full: not the file's fault
            raise
        raise InputError(f"{name}: the workbook is damaged or has a password. Save it again, without one.") from error


def sheet_names(path: Path) -> list[str]:
    """A workbook's sheets."""
    with _opened(path, path.name) as book:
        return book.sheet_names


def sheet_cells(path: Path, sheet: str) -> list[list[Any]]:
    """The raw cells of a sheet: `cells[0][0]` is A1, and an empty cell is ""."""
    with _opened(path, path.name) as book:
        return list(book.rows(book.named(sheet)))


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.replace("\r", "").replace("\0", "")
    if isinstance(cell, float):
        text = str(int(cell)) if cell.is_integer() and abs(cell) < 1e18 else repr(cell)
        return text + STORED_NUMBER if "." in text and "e" not in text else text
    if isinstance(cell, datetime):
        return cell.date().isoformat()
    return "0" if cell == time() else str(cell)


def open_workbook(path: Path, reading: Reading) -> Sheet:
    """The rows below the header of the study's sheet, or else of the only sheet with the input's columns."""
    target = reading.scratch / "copy.csv"
    with _opened(path, reading.name) as book:
        name = _choose(book, reading)
        rows = ([_text(cell) for cell in row] for row in book.rows(name))
        top = list(islice(rows, limits.HEADER_LINE + HEAD_LINES))
        header = find_header(top[: limits.HEADER_LINE], reading)
        if not header.cells:
            raise reading.refusal(f"sheet {name} is empty. Name another in {reading.setting}.sheet.")
        head, count = top[header.position + 1 :], 0
        with target.open("w", encoding="utf-8", newline="") as copy:
            writer = csv.writer(copy, lineterminator="\n")
            for part in (head, rows):
                for row in part:
                    writer.writerow([*row, ""])
                    count += 1
    reading.facts |= {"format": "workbook", "sheet": name}
    scan = scan_csv(target, ",", len(header.cells))
    return Sheet("workbook", header.cells, header.position + 1, count, scan, head, day_zero=book.day_zero)


def _choose(book: Workbook, reading: Reading) -> str:
    if reading.source.sheet:
        return book.named(reading.source.sheet)
    if len(book.sheet_names) == 1:
        return book.sheet_names[0]
    headers = {
        name: find_header([list(map(_text, row)) for row in islice(book.rows(name), limits.HEADER_LINE)], reading)
        for name in book.sheet_names
    }
    fitting = [name for name, header in headers.items() if header.complete]
    fitting = [name for name in fitting if fold(name) == fold(reading.layout.name)] or fitting
    if len(fitting) > 1:
        raise reading.refusal(f"the sheets {listed(fitting)} could each be meant. Name one in {reading.setting}.sheet.")
    name = fitting[0] if fitting else max(headers, key=lambda name: headers[name].rank)
    reading.facts["other sheets"] = listed(other for other in headers if other != name)
    return name
