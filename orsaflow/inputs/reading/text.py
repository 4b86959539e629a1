"""Open a delimited text file so that DuckDB sees exactly one row for each physical line.

A regular file, in UTF-8 and with the same separators on every line, is scanned where it lies. Any other is first
copied: its regular blocks as they are, and the others line by line through Python's CSV parser.
"""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TextIO

from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.encodings import UTF8, decoded, find_encoding, usual_name
from orsaflow.inputs.reading.headers import find_header
from orsaflow.inputs.reading.sheet import CONTINUED, Reading, Sheet
from orsaflow.inputs.reading.words import SPACES
from orsaflow.sql import literal

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
HEAD_LINES = 1000
_BLOCK = 1 << 17
_OPEN_QUOTE = "a quotation mark is misplaced or never closed; mend or double it"

csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_LENGTH))


@dataclass(frozen=True)
class _Record:
    """A row's cells, and the number of physical lines that it takes."""

    cells: list[str]
    lines: int = 1
    flaw: str = ""


class _Lines:
    """The lines of a text, within the limit on their length. Those read too far can be put back in `waiting`."""

    def __init__(self, text: TextIO, reading: Reading) -> None:
        self.text, self.reading = text, reading
        self.waiting: deque[str] = deque()
        self.count = 0

    def block(self, size: int = _BLOCK) -> str:
        """Whole lines, each with its line feed; nothing at the end of the file."""
        block = self.text.read(size) + self.text.readline(limits.LINE_LENGTH + 1)
        if "\0" in block:
            raise self.reading.refusal(
                "it is binary or damaged: it is not CSV, Excel, Parquet or SAS. Export it again."
            )
        block = block.rstrip("\x1a")
        self.count += block.count("\n")
        if len(block) - block.rfind("\n", 0, -1) > limits.LINE_LENGTH:
            line = self.count + (not block.endswith("\n"))
            raise self.reading.refusal(
                f"line {line:,} is longer than the limit of {limits.LINE_LENGTH:,} characters. Give each row a line."
            )
        return block if not block or block.endswith("\n") else block + "\n"

    def _more(self) -> bool:
        self.waiting.extend(self.block(0).split("\n")[:-1])
        return bool(self.waiting)

    def record(self, separator: str, width: int = 0) -> _Record | None:
        """The next row. A quoted cell may span lines, but a stray quotation mark never swallows the rows below it."""
        if not (self.waiting or self._more()):
            return None
        first = self.waiting.popleft()
        if '"' not in first:
            return _Record(first.split(separator))
        taken = [first]

        def feed() -> Iterator[str]:
            yield re.sub(rf'" +(?={re.escape(separator)}|$)', '"', first) + "\n" if padded else first + "\n"
            while len(taken) < limits.LINES_IN_A_CELL and (self.waiting or self._more()):
                taken.append(self.waiting.popleft())
                yield taken[-1] + "\n"

        for padded in (False, True):  # noqa: B007 (feed reads it)
            try:
                cells = next(csv.reader(feed(), delimiter=separator, strict=True, skipinitialspace=True))
                if len(taken) == 1 or not width or not all(line.count(separator) == width - 1 for line in taken):
                    return _Record(cells, len(taken))
            except csv.Error:
                pass
            self.waiting.extendleft(reversed(taken[1:]))
            del taken[1:]
        return _Record(first.split(separator), flaw=_OPEN_QUOTE)


def open_text(path: Path, reading: Reading, rewrite: bool = False) -> Sheet:
    """The lines of a text file below its header."""
    encoding = find_encoding(path, reading.source.encoding)
    reading.facts["encoding"] = usual_name(encoding)
    try:
        return _open(path, encoding, reading, rewrite)
    except UnicodeError:
        raise reading.refusal(
            f"it is cut short, or is not all {reading.facts['encoding']}. Save it as UTF-8."
        ) from None


def _open(path: Path, encoding: str, reading: Reading, rewrite: bool) -> Sheet:
    def top(separator: str, count: int) -> list[_Record]:
        with decoded(path, encoding) as text:
            lines, records, size = _Lines(text, reading), [], 0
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
    separator = max(found, key=lambda s: found[s].rank)
    if not found[separator].cells:
        raise reading.refusal("it is empty. Export it again, with a header line even if it has no rows.")
    header, position = found[separator].cells, found[separator].position
    records = top(separator, position + 1 + HEAD_LINES)
    above = sum(record.lines for record in records[: position + 1])
    head = [record.cells for record in records[position + 1 :]]
    least, width = _widths(header, head)
    if width > limits.COLUMNS:
        raise reading.refusal(f"it has {width:,} columns, and the limit is {limits.COLUMNS:,}. Export fewer.")
    reading.facts |= {"format": "text", "separator": SEPARATORS.get(separator, separator)}

    in_place = encoding == UTF8 and not rewrite and above == position + 1
    count = _count_if_regular(path, above, separator, width) if in_place else None
    if count is not None:
        scan = scan_csv(path, separator, width, skip=above, flaws=False)
    else:
        with decoded(path, encoding) as text:
            lines = _Lines(text, reading)
            for _ in range(position + 1):
                lines.record(separator)
            count = _copy(lines, reading.scratch / "copy.csv", separator, least, width, rewrite)
        scan = scan_csv(reading.scratch / "copy.csv", separator, width)
    return Sheet("text", [*header, *[""] * width][:width], above, count, scan, head, separator=separator)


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
    pattern = re.sub(r"[*?\[]", r"[\g<0>]", str(path))
    return (
        f"SELECT *{'' if flaws else ', NULL::VARCHAR AS flaw'} FROM read_csv({literal(pattern)}, auto_detect = false, "
        f"header = false, skip = {skip}, delim = {literal(separator)}, quote = '\"', escape = '\"', "
        f"compression = 'none', hive_partitioning = false, "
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
        while block := file.read(_BLOCK) + file.readline(limits.LINE_LENGTH):
            if len(block) >= limits.LINE_LENGTH:
                return None
            whole = block if block.endswith(b"\n") else block + end
            lines = _regular_lines(whole, separator, width, end)
            if lines is None:
                return None
            count += lines
    return count


def _copy(lines: _Lines, target: Path, separator: str, least: int, width: int, rewrite: bool) -> int:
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
