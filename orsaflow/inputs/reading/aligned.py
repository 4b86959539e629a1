"""Text whose cells no separator parts: columns aligned with spaces, and lines that a spreadsheet has quoted whole."""

import csv
import re
from collections.abc import Callable, Iterator
from functools import partial

from orsaflow.inputs.reading.headers import Header, find_header
from orsaflow.inputs.reading.sheet import Reading

Split = Callable[[str], list[str]]
_RULER = re.compile(r" *-{2,}( +-+)+ *")


def _unwrapped(line: str, separator: str) -> list[str]:
    line = line.rstrip(";\t") if separator == "," else line
    inner = line[1:-1].replace('""', '"') if re.fullmatch(r'"([^"]|"")*"', line) else line
    return next(csv.reader([inner], delimiter=separator), [])


def _sliced(line: str, starts: list[int]) -> list[str]:
    """The cells under a ruler of dashes. A line that runs across its gaps is a remark."""
    if any(line[start - 1 : start].strip() for start in starts[1:]):
        return [line.strip()]
    return [line[start:end].strip() for start, end in zip([0, *starts[1:]], [*starts[1:], None], strict=True)]


def _at_spaces(line: str) -> list[str]:
    return [
        re.sub(r'\\"|""', '"', quoted) or bare for quoted, bare in re.findall(r'"((?:[^"\\]|\\.|"")*)"|(\S+)', line)
    ]


def _splits(lines: list[str]) -> Iterator[tuple[str, Split]]:
    for separator in ",;\t|":
        yield "lines quoted whole", partial(_unwrapped, separator=separator)
    if ruler := next((line for line in lines if _RULER.fullmatch(line)), None):
        yield "aligned columns", partial(_sliced, starts=[dashes.start() for dashes in re.finditer("-+", ruler)])
    yield "aligned columns", lambda line: re.split(r"\s{2,}", line.strip())
    yield "spaces", _at_spaces


def _merit(header: Header, rows: list[list[str]]) -> tuple[bool, int]:
    """Whether the rows below a header have its width, or one more for R's row names; and the columns that it names."""
    below = [len(row) - len(header.cells) for row in rows[header.position + 1 :] if any(row)]
    return header.rank[1] > 1 and sum(extra in (0, 1) for extra in below) >= len(below) / 2, header.rank[0]


def better_split(lines: list[str], header: Header, rows: list[list[str]], reading: Reading) -> tuple[str, Split] | None:
    """A way to split a file's first lines that makes a better table than its separator did, with its name."""
    best, most = None, _merit(header, rows)
    for name, split in _splits(lines) if not (most[0] and (header.complete or header.rank[1] > 3)) else ():
        cells = [split(line) for line in lines]
        found = find_header(cells, reading)
        # Prose splits at its spaces too, so that needs a familiar header or figures below it.
        figures = any(cell[:1].isdigit() for row in cells[found.position + 1 :][:3] for cell in row)
        if (merit := _merit(found, cells))[0] and merit > most and (figures or found.complete):
            best, most = (name, partial(_keeping_remarks, split=split, width=len(found.cells))), merit
    return best


def _keeping_remarks(line: str, split: Split, width: int) -> list[str]:
    cells = split(line)
    prose = len(cells) != width and sum(cell[:1].isdigit() for cell in cells) <= 1 and len(cells) > 1
    return [line.strip()] if prose and (len(cells) < width or not any(c[:1].isdigit() for c in cells[:2])) else cells
