"""Open an Excel or OpenDocument workbook, and give its cells as they are shown."""

import errno
import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from functools import cache, partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from orsaflow.core.errors import InputError
from orsaflow.inputs.reading import limits, marks
from orsaflow.inputs.reading.dates import DAY_ZEROS
from orsaflow.inputs.reading.encodings import start_of
from orsaflow.inputs.reading.sheet import STORED_NUMBER, STORED_SHARE
from orsaflow.inputs.reading.words import fold, listed

ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAIN_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MAC_DAY_ZERO = date(1904, 1, 1)


class _Share(float):
    """A number that is shown as a percentage."""


def is_workbook(path: Path) -> bool:
    """Whether the file's content is that of a workbook."""
    if not start_of(path).startswith(ZIP):
        return start_of(path).startswith(_OLE)
    try:
        with zipfile.ZipFile(path) as archive:
            return not _MAIN_PARTS.isdisjoint(archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError) as error:
        if isinstance(error.__context__, OSError) and error.__context__.errno not in (None, errno.EINVAL):
            raise error.__context__ from None
        return False


class Workbook:
    """An open workbook, within the limits on its size."""

    def __init__(self, content: bytes, name: str) -> None:
        from python_calamine import SheetTypeEnum, SheetVisibleEnum, load_workbook

        self._name, self.day_zero = name, DAY_ZEROS["excel"]
        self._parts: dict[str, str] = {}
        self._archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(ZIP) else None
        if self._archive:
            self._inspect(self._archive, limits.unpacked_bytes(len(content), limits.WORKBOOK_BYTES))
        else:
            self._xls = marks.open_xls(content)
            self.day_zero = _MAC_DAY_ZERO if self._xls.datemode else self.day_zero
        self._book = load_workbook(io.BytesIO(content))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheet_names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        self.marks = cache(self._marks)

    def texts(self, name: str) -> Iterator[list[str]]:
        """A sheet's rows as text."""
        return ([_text(cell) for cell in row] for row in self.rows(name))

    def named(self, wanted: str) -> str:
        """The sheet of this name, in any case."""
        for name in sorted(self.sheet_names, key=lambda name: name != wanted):
            if fold(name) == fold(wanted):
                return name
        raise InputError(f"{self._name}: it has no sheet {wanted}. Choose from: {listed(self.sheet_names)}.")

    def rows(self, name: str) -> Iterator[list[Any]]:
        """A sheet's rows from A1. An empty cell is "", a failed formula is its error, and a merged cell fills down."""
        found = self.marks(name)
        sheet = self._book.get_sheet_by_name(name)
        if sheet.start is None:
            return
        self._check_size(name, sheet.total_height + 1, sheet.total_width + 1)
        width = max([sheet.end[1] if sheet.end else 0, *(column for _, column in found.errors)]) + 1
        margin: list[Any] = [""] * sheet.start[1]
        spans, running = {first: last[0] for first, last in found.merged if last[0] > first[0]}, dict[int, Any]()
        columns = {column for _, column in (*found.errors, *found.shares, *spans) if column < width}
        for number, cells in enumerate(sheet.iter_rows()):
            row = margin + cells + [""] * (width - len(margin) - len(cells))
            for column in columns:
                place = number, column
                if place in found.shares and type(row[column]) in (int, float):
                    row[column] = _Share(row[column])
                row[column] = found.errors.get(place, row[column])
                if place in spans:
                    running[column] = spans[place], row[column]
                elif number <= running.get(column, [-1])[0]:
                    row[column] = running[column][1]
            yield row

    def _marks(self, name: str) -> marks.Marks:
        if self._archive is None:
            return marks.of_xls(self._xls, name)
        if name not in self._parts:
            return marks.of_ods(self._archive, name)
        if self._parts[name].endswith(".bin"):
            return marks.of_xlsb(self._archive, self._parts[name])
        return marks.of_xlsx(self._archive, self._parts[name], partial(self._check_size, name))

    def _inspect(self, archive: zipfile.ZipFile, most: int) -> None:
        """Check the unpacked size, and find each sheet's part and the calendar."""
        if sum(part.file_size for part in archive.infolist()) > most:
            raise InputError(f"{self._name}: it unpacks to more than the limit of {most // 10**6:,} MB. Use CSV.")
        main = next((part for part in ("workbook.xml", "workbook.bin") if f"xl/{part}" in archive.namelist()), None)
        if main is None:
            return
        content, links = archive.read(f"xl/{main}"), {}
        for element in ElementTree.fromstring(content).iter() if main.endswith("xml") else ():
            if element.get("date1904") in ("1", "true"):
                self.day_zero = _MAC_DAY_ZERO
            if element.tag.endswith("}sheet"):
                links[element.get("name", "")] = next(value for key, value in element.items() if key.endswith("}id"))
        for kind, body in marks.records(content) if main.endswith("bin") else ():
            if kind == 153 and body[0] & 1:  # the workbook's properties
                self.day_zero = _MAC_DAY_ZERO
            if kind == 156:  # a sheet: two numbers, then its link and its name, each after its length
                end = 12 + 2 * int.from_bytes(body[8:12], "little")
                links[body[end + 4 :].decode("utf-16-le")] = body[12:end].decode("utf-16-le")
        targets = {
            e.get("Id"): e.get("Target", "") for e in ElementTree.fromstring(archive.read(f"xl/_rels/{main}.rels"))
        }
        for name, link in links.items():
            self._parts[name] = targets[link][1:] if targets[link].startswith("/") else f"xl/{targets[link]}"

    def _check_size(self, name: str, height: int, width: int) -> None:
        if width > limits.COLUMNS or height * width > limits.SHEET_CELLS:
            raise InputError(
                f"{self._name}: sheet {name} reaches row {height:,} and column {width:,}, and the limit is "
                f"{limits.COLUMNS:,} columns and {limits.SHEET_CELLS:,} cells. Delete stray cells, or use CSV."
            )


@contextmanager
def opened(path: Path, name: str) -> Iterator[Workbook]:
    """The workbook. Whatever goes wrong with it inside the block is a refusal that names it."""
    content = path.read_bytes()  # here and not in a library, so that a drive's fault is not taken for damage
    try:
        yield Workbook(content, name)
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine's Rust is not an Exception
        if isinstance(error, OSError) and error.errno:  # in writing our copy
            raise
        raise InputError(f"{name}: the workbook is damaged or has a password. Save it again, without one.") from None


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.replace("\r", "").replace("\0", "")
    if isinstance(cell, float):
        text = str(int(cell)) if cell.is_integer() and abs(cell) < 1e18 else repr(cell)
        return text + STORED_NUMBER * ("." in text and "e" not in text) + STORED_SHARE * isinstance(cell, _Share)
    if isinstance(cell, datetime):
        return f"{cell.date()} {cell:%H:%M}".removesuffix(" 00:00")
    return "0" if cell == time() else str(cell)
