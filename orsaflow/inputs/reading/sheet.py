"""A file as a grid of cells, whatever its format, and what is found out about it."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Literal

import yaml

from orsaflow.errors import InputError
from orsaflow.inputs.layouts import Layout
from orsaflow.study.sources import Source

# The `flaw` of a line that holds only the rest of a quoted cell.
CONTINUED = "continued"


@dataclass
class Sheet:
    """The lines below a header.

    `scan` is SQL for one row a line, in order: the cells `c0`, `c1`..., and `flaw`, which says why the line could not
    be split; also `line`, if it is `numbered`. `lines` counts these rows.
    `types` has each column's SQL type where the format stores one, and `head` the
    first rows where it does not. A wide table is
    `lengthened` to several rows a line.
    """

    format: Literal["text", "workbook", "Parquet", "SAS"]
    header: list[str]
    header_line: int
    lines: int
    scan: str
    head: list[list[str]] = field(default_factory=list)
    types: list[str] = field(default_factory=list)
    separator: str = ""
    numbered: bool = False
    lengthened: bool = False
    day_zero: date | None = None


@dataclass
class Reading:
    """One file being read: what is wanted from it, and the facts, notes and problems found so far.

    `setting` is the study key that names the file. No birth is later than `today`, if that is given.
    """

    path: Path
    layout: Layout
    source: Source
    scratch: Path
    setting: str
    today: date | None = None
    facts: dict[str, str] = field(default_factory=dict)
    notes: list[tuple[Literal["fallback", "warning", "info"], str]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        """The file's name."""
        return self.path.name

    def refusal(self, cause: str) -> InputError:
        """The error for a file that cannot be read any further."""
        return InputError(f"{self.name}: {cause}")

    def warn(self, message: str) -> None:
        """Leave a warning about this file for the report."""
        self.notes.append(("warning", f"{self.name}: {message}"))

    def ask(self, cause: str, **settings: object) -> None:
        """Record a problem, with the settings that would mend it."""
        if settings:
            pasted = yaml.safe_dump(settings, default_flow_style=None, allow_unicode=True, sort_keys=False, width=999)
            if not any(isinstance(value, dict) for value in settings.values()):
                pasted = yaml.safe_dump(settings)
            cause += f" Under {self.setting}, beside `file:`, put:" + "".join(f"\n    {x}" for x in pasted.splitlines())
        self.problems.append(f"{self.name}: {cause}")
