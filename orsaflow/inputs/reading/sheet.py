"""A file as a grid of cells, whatever its format, and what is found out about it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import takewhile
from pathlib import Path
from typing import Any, Literal

from orsaflow.core.errors import InputError
from orsaflow.core.messages import Note
from orsaflow.inputs.layouts import Layout
from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.words import SPACES, fits, fold, is_empty
from orsaflow.inputs.sources import Source

# The `flaw` of a line that holds only the rest of a quoted cell.
CONTINUED = "continued"
Format = Literal["text", "workbook", "Parquet", "SAS"]
# Ends a fraction that is stored as a number, so that 1.234 is not taken for typed text; and one shown as a percentage.
STORED_NUMBER, STORED_SHARE = "e0", "\u066a"
UNCALCULATED = "#CALC!"
# Begins the name of a column that is read only for a formula.
OPERAND = "the "
# In a drafted setting, these stand for what the user must fill in.
THEIR_COLUMN, OUR_CODE = "THEIR COLUMN", "OUR CODE"


@dataclass
class Sheet:
    """The lines below a header.

    `scan` is SQL for one row a line, in order: the cells `c0`, `c1`..., and `flaw`, which says why the line could not
    be split; also `line`, if it is `numbered`. `lines` counts these rows.
    `head` has the first rows as text, and `types` each column's SQL type where the format stores one. A wide table is
    `lengthened` to several rows a line. `titles` are the texts above and below the table, `units` what stands in a
    column's row of units, and `merged` the first line on which a column has a number that spans several cells.
    """

    format: Format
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
    titles: list[str] = field(default_factory=list)
    units: dict[int, str] = field(default_factory=dict)
    merged: dict[int, int] = field(default_factory=dict)

    def column(self, position: int) -> list[str]:
        """The filled cells of a column's first rows."""
        cells = (row[position].strip(SPACES) for row in self.head if position < len(row))
        return [cell for cell in cells if not is_empty(cell)]

    def label(self, position: int) -> str:
        """A column's header, or its position if it has none of its own."""
        name = self.header[position]
        return name if name and self.header.count(name) == 1 else f"#{position + 1}"


@dataclass(frozen=True)
class Problem:
    """Why a file cannot be read as the study stands, and the settings that may mend it.

    `private` says that the settings may quote a cell, and `instead` stands in for a cause that may. A question has
    `answers` in place of settings: the user must choose one, as each gives other figures.
    """

    cause: str
    settings: dict[str, Any] = field(default_factory=dict)
    private: bool = False
    instead: str = ""
    answers: tuple[dict[str, Any], ...] = ()


class DamageError(Exception):
    """A library could not read the file. It is tried again before it is blamed."""


@dataclass
class Reading:
    """One file being read: what is wanted from it, and the facts, notes and problems found so far.

    `setting` is the study key that names the file. No birth is later than `today`, if that is given.
    `siblings` are all the input's files. A workbook has one reading for each of its `sheets` that is wanted, of
    which this is number `part`, and whose name may have `given` a year or sex.
    `shown_as` stands for the file's name where that would not tell it from another, and `names_sheet` is set where
    other blocks read the same workbook. `currency` is the study's, if it is known.
    `eager` is set while a mapping is drafted, when even a weak guess is worth making. `drafted` are our columns
    that only the draft maps so far.
    `bands` has the last age of each band or open age that a table of whole ages was found to hold.
    `doubts` are the questions about rows that may be totals, which a run puts and a draft leaves open.
    `faults_unless_totals` has what is wrong with each line of a standard form that can only be a total or an error.
    """

    path: Path
    layout: Layout
    source: Source
    scratch: Path
    setting: str
    today: date | None = None
    siblings: Sequence[Path] = ()
    facts: dict[str, str] = field(default_factory=dict)
    notes: list[tuple[Literal["fallback", "warning", "info"], Note]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    part: int = 0
    given: dict[str, str | int] = field(default_factory=dict)
    shown_as: dict[Path, str] = field(default_factory=dict)
    names_sheet: bool = False
    currency: str | None = None
    eager: bool = False
    drafted: frozenset[str] = frozenset()
    fed: set[str] = field(default_factory=set)
    bands: dict[int, int | None] = field(default_factory=dict)
    doubts: list[Problem] = field(default_factory=list)
    faults_unless_totals: dict[int, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The file's name, after any folders such as `year=2025`, and with its sheet where several are read."""
        folders = [*takewhile(lambda name: "=" in name, reversed(self.path.parent.parts))][::-1]
        file = self.shown_as.get(self.path) or "/".join([*folders, self.path.name])
        among_others = len(self.sheets) > 1 or (self.sheets and self.names_sheet)
        return f"{file}[{self.sheets[self.part]}]" if among_others else file

    @property
    def is_among_blocks(self) -> bool:
        """Whether the input is a list of blocks."""
        return self.setting.rpartition(".")[2].isdigit()

    @property
    def defaults(self) -> dict[str, Any]:
        """The values of columns that the file lacks. One that has a formula is empty until that is worked out."""
        return {**self.given, **self.source.defaults, **dict.fromkeys(self.source.formulas)}

    def ignores(self, name: str) -> bool:
        """Whether the study or the layout says that a column or sheet is rightly unused."""
        return fits(name, [*self.source.ignore, *self.layout.ignore])

    @property
    def stated_sheets(self) -> list[str]:
        """The names or patterns of the sheets that the study asks for."""
        return [self.source.sheet] if isinstance(self.source.sheet, str) else self.source.sheet or []

    def where_in(self, header: Sequence[str]) -> dict[int, list[str]]:
        """The values that the study's `where` keeps, by position, for those of its columns that a header has."""
        names = [fold(name) for name in header] if self.source.where else []
        return {
            names.index(fold(theirs)): [wanted] if isinstance(wanted, str) else wanted
            for theirs, wanted in self.source.where.items()
            if fold(theirs) in names
        }

    def refusal(self, cause: str) -> InputError:
        """The error for a file that cannot be read any further."""
        return InputError(f"{self.name}: {cause}")

    def check_width(self, width: int) -> None:
        """Refuse a file with too many columns."""
        if width > limits.COLUMNS:
            raise self.refusal(f"it has {width:,} columns, and the limit is {limits.COLUMNS:,}. Export fewer.")

    def warn(self, note: Note, level: Literal["fallback", "warning", "info"] = "warning") -> None:
        """Leave a note about this file for the report."""
        self.notes.append((level, note.about(self.name)))

    def ask(self, cause: str, *, private: bool = False, instead: str = "", **settings: Any) -> None:
        """Record a problem, with our best guess at the settings that would mend it."""
        instead = instead and f"{self.name}: {instead}"
        self.problems.append(Problem(f"{self.name}: {cause}", settings, private or bool(instead), instead))

    def is_in_question(self, key: str) -> bool:
        """Whether a problem is recorded already about where our column comes from."""
        offered = [settings for problem in self.problems for settings in (problem.settings, *problem.answers)]
        return any(key in settings.get(block, {}) for settings in offered for block in ("columns", "formulas"))

    def choose(self, cause: str, *answers: dict[str, Any], private: bool = False) -> None:
        """Record a question that the values cannot settle, with the settings of each answer. None is guessed.

        The reader must put the question again for as long as the study has none of the answers.
        """
        self.problems.append(Problem(f"{self.name}: {cause}", private=private, answers=answers))
