"""Options and output that the commands share. Results go to standard output, and progress to standard error."""

import codecs
import io
import json
import re
import sys
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

Home = Annotated[
    Path | None, typer.Option("--home", metavar="DIR", help="The store; by default ORSAFLOW_HOME, else ./orsa.")
]
StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="The study file.")]
StudyOrSample = Annotated[Path | None, typer.Argument(metavar="[STUDY]", help="The study file; by default the sample.")]
Overrides = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY.PATH=VALUE", help="Override a setting; may be repeated.")
]
ValuationDate = Annotated[
    datetime | None,
    typer.Option("--valuation-date", formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="Value this day."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
WhichRun = Annotated[
    str | None, typer.Option("--run", metavar="RUN", help="A run's identifier; by default the latest.")
]

_NUMBER = re.compile(r"[-+−]?[\d,.]+( ?[%s])?|[-–]?")
_PLAIN = str.maketrans({"−": "-", "–": "-", "’": "'", "×": "x", "≤": "<=", "≥": ">=", "‰": " per mille"})
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def print_any_text() -> None:
    """Let a stream that is not Unicode, such as a redirected one on Windows, spell out what it cannot encode."""

    def spell(error: Any) -> tuple[str, int]:
        plain = error.object[error.start : error.end].translate(_PLAIN)
        return plain.encode("ascii", "backslashreplace").decode(), error.end

    codecs.register_error("spell", spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell")


def printable(text: object) -> str:
    """Text that cannot command the terminal."""
    return _CONTROL.sub("?", str(text))


def say(text: str) -> None:
    """Print progress."""
    print(printable(text), file=sys.stderr, flush=True)


def print_json(value: Any) -> None:
    """Print a result as JSON."""
    print(json.dumps(value, indent=2, default=str))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns, with numbers to the right. Nothing is cut or wrapped."""
    cells = [[" ".join(printable(cell).split()) for cell in row] for row in (header, *rows)]
    columns = list(zip(*cells, strict=True))
    widths = [max(map(len, column)) for column in columns]
    right = [all(_NUMBER.fullmatch(cell) for cell in column[1:]) for column in columns]
    for row in cells:
        padded = (cell.rjust(w) if r else cell.ljust(w) for cell, w, r in zip(row, widths, right, strict=True))
        print("  ".join(padded).rstrip())
