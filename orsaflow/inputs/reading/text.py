"""Open a delimited text file so that DuckDB sees exactly one row for each physical line.

A regular file, in UTF-8 and with the same separators on every line, is scanned where it lies. Any other is first
copied: its regular blocks as they are, and the others line by line through Python's CSV parser.
"""

import csv
import glob
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from orsaflow.core.messages import Note
from orsaflow.core.sql import literal
from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.aligned import better_split
from orsaflow.inputs.reading.encodings import USUAL_NAMES, UTF8, decoded, find_encoding, looks_foreign
from orsaflow.inputs.reading.headers import Header, find_header
from orsaflow.inputs.reading.lines import BLOCK, Lines, Record
from orsaflow.inputs.reading.sheet import CONTINUED, Format, Reading, Sheet
from orsaflow.inputs.reading.words import SPACES

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
HEAD_LINES = 1000


def open_text(path: Path, reading: Reading, rewrite: bool = False) -> Sheet:
    """The lines of a text file below its header."""
    encoding = find_encoding(path, reading.source.encoding)
    name = reading.facts["encoding"] = USUAL_NAMES.get(encoding, encoding.upper())
    if encoding == "cp1252" and not reading.source.encoding and looks_foreign(path):
        reading.warn(
            Note(
                "reading.code_page_doubtful",
                "it is not Unicode, and read as Windows-1252 it has words of accented letters or signs. If its text "
                "is garbled, give its code page in {setting}.encoding, such as cp1250, cp1251, cp1253 or cp850.",
                setting=reading.setting,
            )
        )
    try:
        return _open(path, encoding, reading, rewrite)
    except UnicodeError:
        raise reading.refusal(f"it is cut short, or is not all {name}. Save it as UTF-8.") from None


def _open(path: Path, encoding: str, reading: Reading, rewrite: bool, split_anew: bool = True) -> Sheet:
    def top(separator: str, count: int) -> list[Record]:
        with decoded(path, encoding) as text:
            lines, records, size = Lines(text, reading), [], 0
            for record in islice(iter(lambda: lines.record(separator), None), count):
                records.append(record)
                size += sum(map(len, record.cells)) + len(record.cells)
                if size > 4 * limits.LINE_LENGTH:
                    break
            return records

    first = top("\0", 1)
    stated = first and re.fullmatch(r"(?i)sep=([^\w\"])[,;\t ]*", first[0].cells[0].lstrip("\ufeff"))
    candidates = [stated[1]] if stated and stated[1].isascii() else list(SEPARATORS)
    found = {s: find_header([r.cells for r in top(s, limits.HEADER_LINE)], reading) for s in candidates}
    separator = max(found, key=lambda s: _likelihood(found[s]))
    if not found[separator].cells:
        raise reading.refusal("it is empty. Export it again, with a header line even if it has no rows.")
    if split_anew and (
        sheet := _split_anew(path, encoding, found[separator], top(separator, limits.HEADER_LINE), reading)
    ):
        return sheet
    header, position = found[separator].cells, found[separator].position
    records = top(separator, position + 1 + HEAD_LINES)
    above = sum(record.lines for record in records[: position + 1])
    head = [record.cells for record in records[position + 1 :]]
    # R names the rows, and puts nothing above their names.
    names = [row[0] for row in head if len(row) == len(header) + 1 and row[0].isdigit() and row[-1]]
    if header[0] and len(set(names)) > 0.9 * len(head) and (names[0] == "1" or separator != ","):
        header = ["row names", *header]
    least, width = _widths(header, head)
    reading.check_width(width)
    reading.facts |= {"format": "text", "separator": SEPARATORS.get(separator, separator)}

    in_place = encoding == UTF8 and not rewrite and above == position + 1
    count = _count_if_regular(path, above, separator, width) if in_place else None
    if count is not None:
        scan = scan_csv(path, separator, width, skip=above, flaws=False)
    else:
        with decoded(path, encoding) as text:
            lines = Lines(text, reading)
            for _ in range(position + 1):
                lines.record(separator)
            count = _copy(lines, reading.scratch / "copy.csv", separator, least, width, rewrite)
        scan = scan_csv(reading.scratch / "copy.csv", separator, width)
    titles = [" ".join(record.cells) for record in records[:position]]
    return Sheet("text", [*header, *[""] * width][:width], above, count, scan, head, separator=separator, titles=titles)


def _likelihood(header: Header) -> tuple[int, bool, int]:
    """Where no name is known, a line of words is likelier than a line of data that is split at its decimal commas."""
    named, filled = header.rank
    return named, filled > 1 and not header.cells[0][:1].isdigit(), filled


def _split_anew(path: Path, encoding: str, header: Header, top: list[Record], reading: Reading) -> Sheet | None:
    """The file's cells, if spaces part them or each line is quoted whole: it is written again, line for line."""
    with decoded(path, encoding) as text:
        lines = Lines(text, reading)
        start = lines.block()
        found = better_split(start.split("\n")[: limits.HEADER_LINE], header, [each.cells for each in top], reading)
        if not found:
            return None
        with (reading.scratch / "split.csv").open("w", encoding="utf-8", newline="") as copy:
            writer = csv.writer(copy, delimiter="\t", lineterminator="\n")
            for block in chain([start], iter(lines.block, "")):
                writer.writerows(map(found[1], block.split("\n")[:-1]))
    sheet = _open(reading.scratch / "split.csv", UTF8, reading, rewrite=False, split_anew=False)
    reading.facts["separator"] = found[0]
    return replace(
        sheet, separator="," if found[0] != "lines quoted whole" or start.count(",") > start.count(";") * 2 else ";"
    )


def grid_sheet(form: Format, header: list[str], line: int, rows: Iterable[list[str]], reading: Reading) -> Sheet:
    """A sheet of rows that are split already. The first is on the line after `line`."""
    target, width, count, rows = reading.scratch / "copy.csv", len(header), 0, iter(rows)
    head = list(islice(rows, HEAD_LINES))
    with target.open("w", encoding="utf-8", newline="") as copy:
        writer = csv.writer(copy, lineterminator="\n")
        for row in chain(head, rows):
            writer.writerow([*row[:width], *[""] * (max(width - len(row), 0) + 1)])
            count += 1
    return Sheet(form, header, line, count, scan_csv(target, ",", width), head)


def _widths(header: list[str], head: list[list[str]]) -> tuple[int, int]:
    """The fewest and most cells of a row. Some exports end each row with a separator, and others only the header."""
    named = max(number for number, name in enumerate(header, 1) if name)
    counts = Counter(len(row) for row in head if len(row) > 1)
    usual = counts.most_common(1)[0][0] if counts else len(header)
    padded = not any(cell.strip(SPACES) for row in head if len(row) == usual for cell in row[len(header) :])
    return named, usual if usual >= named and padded else len(header)


def scan_csv(path: Path, separator: str, width: int, skip: int = 0, flaws: bool = True) -> str:
    """SQL for the rows of a regular file. A copy has each line's flaw as its last cell."""
    columns = ", ".join(f"{name}: 'VARCHAR'" for name in [f"c{i}" for i in range(width)] + ["flaw"] * flaws)
    return (
        f"SELECT *{'' if flaws else ', NULL::VARCHAR AS flaw'} FROM read_csv({literal(glob.escape(str(path)))}, "
        f"auto_detect = false, header = false, skip = {skip}, delim = {literal(separator)}, quote = '\"', "
        f"escape = '\"', compression = 'none', hive_partitioning = false, "
        f"max_line_size = {4 * limits.LINE_LENGTH}, columns = {{{columns}}})"
    )


def _regular_lines(block: bytes, separator: str, width: int, end: bytes = b"\n") -> int | None:
    """The number of lines, if each has `width` cells and no quoted cell holds a line end."""
    mark = separator.encode()
    skeleton = block.translate(None, bytes(set(range(1, 256)) - set(mark + b'"\r\n\x1a')))
    if b'"' in skeleton:
        if b' "' in block and mark + b' "' in block:
            return None
        skeleton = re.sub(rb'"[^"\r\n\0]*"', b"", skeleton.replace(b'""', b""))
    line = mark * (width - 1) + end
    count = len(skeleton) // len(line)
    return count if width > 1 and skeleton == line * count else None


def _count_if_regular(path: Path, above: int, separator: str, width: int) -> int | None:
    """The number of lines below the header, if DuckDB can read them in place."""
    with path.open("rb") as file:
        top = [file.readline(limits.LINE_LENGTH) for _ in range(above)]
        end = b"\r\n" if top[-1].endswith(b"\r\n") else b"\n"
        if any(not line.endswith(end) or b"\r" in line[: -len(end)] or not line.strip() for line in top):
            return None
        count = 0
        while block := file.read(BLOCK) + file.readline(limits.LINE_LENGTH):
            if len(block) >= limits.LINE_LENGTH:
                return None
            whole = block if block.endswith(b"\n") else block + end
            lines = _regular_lines(whole, separator, width, end)
            if lines is None:
                return None
            count += lines
    return count


def _copy(lines: Lines, target: Path, separator: str, least: int, width: int, rewrite: bool) -> int:
    """Write one line for each line read, with `width` cells and then its flaw, and count them."""
    count, nothing = 0, [""] * width
    with target.open("w", encoding="utf-8", newline="") as copy:
        writer = csv.writer(copy, delimiter=separator, lineterminator="\n")
        while lines.waiting or (block := lines.block()):
            if not lines.waiting:
                if not rewrite and (regular := _regular_lines(block.encode(), separator, width)):
                    copy.write(block.replace("\n", separator + "\n"))
                    count += regular
                    continue
                lines.waiting.extend(block.split("\n")[:-1])
            while lines.waiting and (record := lines.record(separator, width)):
                cells, flaw = record.cells, record.flaw
                if not flaw and not least <= len(cells) <= width:
                    flaw = (
                        f"the line has {len(cells)} cells instead of {width}; "
                        "complete it, or put quotation marks round a cell that holds the separator"
                    )
                writer.writerow([*(cells + nothing)[:width], flaw])
                writer.writerows([[*nothing, CONTINUED]] * (record.lines - 1))
                count += record.lines
    return count
