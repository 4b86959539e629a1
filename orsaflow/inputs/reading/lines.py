"""Split a text into rows, keeping count of its physical lines."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TextIO

from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.sheet import Reading

BLOCK = 1 << 17
_OPEN_QUOTE = "a quotation mark is misplaced or never closed; mend or double it"

csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_LENGTH))


@dataclass(frozen=True)
class Record:
    """A row's cells, and the number of physical lines that it takes."""

    cells: list[str]
    lines: int = 1
    flaw: str = ""


class Lines:
    """The lines of a text, within the limit on their length. Those read too far can be put back in `waiting`."""

    def __init__(self, text: TextIO, reading: Reading) -> None:
        self.text, self.reading = text, reading
        self.waiting: deque[str] = deque()
        self.count = 0

    def block(self, size: int = BLOCK) -> str:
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

    def record(self, separator: str, width: int = 0) -> Record | None:
        """The next row. A quoted cell may span lines, but a stray quotation mark never swallows the rows below it."""
        if not (self.waiting or self._more()):
            return None
        first = self.waiting.popleft()
        if '"' not in first:
            return Record(first.split(separator))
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
                    return Record(cells, len(taken))
            except csv.Error:
                pass
            self.waiting.extendleft(reversed(taken[1:]))
            del taken[1:]
        return Record(first.split(separator), flaw=_OPEN_QUOTE)
