"""What calamine does not say of a sheet's cells: errors, formulas never calculated, percentages and merged ranges."""

import io
import re
import struct
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from orsaflow.inputs.reading.sheet import UNCALCULATED

Place = tuple[int, int]
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_PERCENT_FORMATS = {9, 10}
_CELL = rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"'
_FILLED = re.compile(_CELL + rb"[^>]*(?<!/)>")
_ERROR = re.compile(_CELL + rb'[^>]* t="e"[^>]*>\s*(?:<(?:\w+:)?f[^<]*(?:</(?:\w+:)?f>)?\s*)?<(?:\w+:)?v>([^<]*)')
_FORMULA = re.compile(_CELL + rb"([^>]*)>\s*<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?\s*(?:<(?:\w+:)?v>([^<]*))?")
_MERGE = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')


@dataclass
class Marks:
    """Places are a row and a column, from 0. A merged range is its first and last place."""

    errors: dict[Place, str] = field(default_factory=dict)
    shares: set[Place] = field(default_factory=set)
    merged: list[tuple[Place, Place]] = field(default_factory=list)


def _place(letters: bytes, row: bytes) -> Place:
    return int(row) - 1, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _is_percent(code: str) -> bool:
    """Whether a number format multiplies by 100. A quoted or escaped per cent sign does not."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^]]*\]', "", code)


def of_xlsx(archive: zipfile.ZipFile, part: str, check_size: Callable[[int, int], None]) -> Marks:
    """The marks of one sheet. Its size is checked too, as calamine allocates the whole rectangle."""
    marks, height, width, rest = Marks(), 0, 0, b""
    styles = b"|".join(b"%d" % style for style in _percent_styles(archive))
    blank: dict[int, list[Place]] = {}
    calculated = set()
    with archive.open(part) as stream:
        while block := stream.read(1 << 22):
            text = rest + block
            rest = text[max(text.rfind(b"row>"), len(text) - (1 << 22), 0) :]
            if cells := _FILLED.findall(text):
                columns, rows = map(set, zip(*cells, strict=True))
                height, width = max(height, *map(int, rows)), max(width, *(_place(c, b"1")[1] + 1 for c in columns))
                check_size(height, width)
            for *cell, attributes, value in _FORMULA.findall(text) if b"f>" in text or b"<f" in text else ():
                if not value and b't="str"' not in attributes:
                    marks.errors[_place(*cell)] = UNCALCULATED
                elif value in (b"", b"0"):
                    blank.setdefault(_place(*cell)[1], []).append(_place(*cell))
                else:
                    calculated.add(_place(*cell)[1])
            if b' t="e"' in text:
                marks.errors |= {_place(*cell): error.decode() for *cell, error in _ERROR.findall(text)}
            if styles:
                marks.shares |= {_place(*cell) for cell in re.findall(_CELL + rb'[^>]* s="(?:%s)"' % styles, text)}
            marks.merged += [(_place(*ends[:2]), _place(*ends[2:])) for ends in _MERGE.findall(text)]
    # A program that cannot calculate stores 0 as every result, and asks Excel to do it on opening.
    if re.search(rb'fullCalcOnLoad="(1|true)"|calcCompleted="(0|false)"', archive.read("xl/workbook.xml")):
        marks.errors |= {place: UNCALCULATED for column in blank.keys() - calculated for place in blank[column]}
    return marks


def _percent_styles(archive: zipfile.ZipFile) -> list[int]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = {int(e.get("numFmtId", 0)) for e in styles.iterfind("{*}numFmts/*") if _is_percent(e.get("formatCode", ""))}
    formats = [int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/*")]
    return [style for style, number in enumerate(formats) if number in own | _PERCENT_FORMATS]


def open_xls(content: bytes) -> Any:
    """An xls workbook, for `of_xls`."""
    import xlrd

    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True, "ignore_workbook_corruption": True}
    return xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), **options)


def of_xls(book: Any, name: str) -> Marks:
    """The marks of one sheet. A program that cannot calculate stores an empty text as every result."""
    import xlrd

    sheet, marks = book.sheet_by_name(name), Marks()
    formats = [book.format_map.get(style.format_key) for style in book.xf_list]
    styles = {style for style, found in enumerate(formats) if found and _is_percent(found.format_str or "")}
    blank: dict[int, list[Place]] = {}
    filled: dict[int, int] = {}
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                marks.errors[row, column] = _ERRORS.get(cell.value, "#VALUE!")
            elif cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
                blank.setdefault(column, []).append((row, column))
            elif cell.value != "":
                filled[column] = row
                marks.shares |= {(row, column)} if cell.xf_index in styles else set()
    if book.user_name.strip("\0 ") in ("", "None"):  # Excel and LibreOffice sign what they save
        for column, places in blank.items():
            marks.errors |= dict.fromkeys(places if filled.get(column, 0) < places[0][0] else (), UNCALCULATED)
    marks.merged = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells]
    return marks


def records(content: bytes) -> Iterator[tuple[int, bytes]]:
    """The kind and body of each record in a part of an xlsb workbook. Both kind and length take seven bits a byte."""
    at = 0
    while at < len(content):
        numbers = []
        for _ in range(2):
            number, shift = 0, 0
            while content[at] > 127:
                number, shift, at = number | (content[at] & 127) << shift, shift + 7, at + 1
            numbers.append(number | content[at] << shift)
            at += 1
        yield numbers[0], content[at : at + numbers[1]]
        at += numbers[1]


def of_xlsb(archive: zipfile.ZipFile, part: str) -> Marks:
    """The marks of one sheet, by the numbers of the records in Microsoft's specification, MS-XLSB."""
    marks, percent, row = Marks(), set(_PERCENT_FORMATS), 0
    formats: list[int] = []
    for kind, body in records(archive.read("xl/styles.bin") if "xl/styles.bin" in archive.namelist() else b""):
        if kind == 44 and _is_percent(body[6:].decode("utf-16-le")):  # a number format
            percent.add(int.from_bytes(body[:2], "little"))
        elif kind == 617:  # the cells' styles begin
            formats = []
        elif kind == 47:  # a style
            formats.append(int.from_bytes(body[2:4], "little"))
    styles = {style for style, number in enumerate(formats) if number in percent}
    for kind, body in records(archive.read(part)):
        number = int.from_bytes(body[:4], "little")
        if kind == 0:  # a row
            row = number
        elif kind in (3, 11):  # an error, or a formula that gives one
            marks.errors[row, number] = _ERRORS.get(body[8], "#VALUE!")
        elif kind in (2, 5, 9) and int.from_bytes(body[4:7], "little") in styles:  # a number
            marks.shares.add((row, number))
        elif kind == 176:  # a merged range
            top, bottom, left, right = struct.unpack("<4I", body)
            marks.merged.append(((top, left), (bottom, right)))
    return marks


def of_ods(archive: zipfile.ZipFile, name: str) -> Marks:
    """The marks of one sheet of an OpenDocument workbook."""
    marks, row = Marks(), 0
    tables = ElementTree.fromstring(archive.read("content.xml")).iterfind(".//{*}table")
    for line in next(table for table in tables if _attributes(table).get("name") == name).iterfind(".//{*}table-row"):
        column, rows = 0, int(_attributes(line).get("number-rows-repeated", 1))
        for cell in line:
            found = _attributes(cell)
            columns = int(found.get("number-columns-repeated", 1))
            error = "".join(cell.itertext()).strip() if found.get("value-type") == "error" else ""
            error = UNCALCULATED if "formula" in found and "value-type" not in found and not len(cell) else error
            if error or found.get("value-type") == "percentage":
                places = [(row + down, column + across) for down in range(rows) for across in range(columns)]
                marks.errors |= dict.fromkeys(places if error else (), error if error[:1] == "#" else "#VALUE!")
                marks.shares.update(places)
            if "number-rows-spanned" in found:
                down, across = int(found["number-rows-spanned"]), int(found.get("number-columns-spanned", 1))
                marks.merged.append(((row, column), (row + down - 1, column + across - 1)))
            column += columns
        row += rows
    return marks


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}
