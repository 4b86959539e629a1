"""Tell which input a file holds, from its columns and its name."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice
from pathlib import Path

import duckdb

from orsaflow.core.errors import InputError
from orsaflow.inputs.layouts import Layout
from orsaflow.inputs.reading.codes import read_codes
from orsaflow.inputs.reading.columns import holds_data, match_columns
from orsaflow.inputs.reading.encodings import start_of
from orsaflow.inputs.reading.files import open_sheet, unpacked
from orsaflow.inputs.reading.forms import form_of
from orsaflow.inputs.reading.guesses import EVIDENT, LIKELY, resemblance
from orsaflow.inputs.reading.sheet import THEIR_COLUMN, DamageError, Reading, Sheet
from orsaflow.inputs.reading.typed_formats import SAS_MARK, SAS_TRANSPORT_MARK
from orsaflow.inputs.reading.wide import lengthened
from orsaflow.inputs.reading.words import SPELLINGS, fold, words
from orsaflow.inputs.reading.workbooks import is_workbook, opened
from orsaflow.inputs.sources import Source

_SAMPLE_ROWS, _SAMPLE_BYTES = 200, 30_000
# With durations across, these look just like a continuance table, and only their name tells them from one.
_LIKE_CONTINUANCE = ("invalidity_table", "transfer_table")
Ranking = list[tuple[float, str]]


@dataclass(frozen=True)
class _Names:
    """The name of a file, and that of its sheet if it has several."""

    file: str
    sheet: str | None

    def support(self, layout: Layout) -> float:
        """Points for naming an input. A workbook of several sheets is often named after the first alone."""
        if self.sheet is None:
            return 2.5 * _suggests(self.file, layout)
        return 2.5 * _suggests(self.sheet, layout) or 0.5 * _suggests(self.file, layout)


def _suggests(name: str, layout: Layout) -> bool:
    found = set(words(name))
    return set(words(layout.name)) <= found or not found.isdisjoint(map(fold, SPELLINGS["files"].get(layout.name, [])))


def recognise(
    db: duckdb.DuckDBPyConnection, path: Path, among: list[Layout], scratch: Path
) -> dict[str | None, tuple[tuple[str, ...], Ranking]]:
    """For the file, or each of several sheets: its header, and the inputs that it could be, the likeliest first."""
    reading = Reading(path, among[0], Source(file=path.name), scratch, "inputs", siblings=[path], eager=True)
    plain = next(unpacked(reading))
    if form := form_of(plain, scratch):
        return {None: ((), [(100.0, form)])}
    found = {}
    for sheet, sample in _samples(db, plain, reading):
        names = _Names(path.name, sheet)
        tried = {layout.name: _score(db, replace(reading, path=sample, layout=layout), names) for layout in among}
        ranking = sorted(((score, key) for key, (score, _) in tried.items() if score > 0), key=lambda each: -each[0])
        found[sheet] = (tried[ranking[0][1]][1] if ranking else (), ranking)
    return found


def _samples(db: duckdb.DuckDBPyConnection, path: Path, reading: Reading) -> Iterator[tuple[str | None, Path]]:
    """The first rows of a file or of each visible sheet, as a text file, so that a large one is opened only once."""
    sample = reading.scratch / "sample"
    tables: dict[str | None, list[list[str]]] = {}
    if is_workbook(path):
        with opened(path, reading.name) as book:
            for name in book.visible:
                tables[name if len(book.sheet_names) > 1 else None] = list(islice(book.texts(name), _SAMPLE_ROWS))
    elif start_of(path).startswith((b"PAR1", SAS_MARK, SAS_TRANSPORT_MARK)):
        try:
            sheet = open_sheet(db, reading)
        except (duckdb.Error, DamageError):
            raise reading.refusal("it is damaged or cut short. Copy or export it again.") from None
        tables[None] = [sheet.header, *sheet.head[:_SAMPLE_ROWS]]
    else:
        with path.open("rb") as file:
            sample.write_bytes(file.read(_SAMPLE_BYTES))
        # Whole lines only, and in UTF-16 whole characters.
        if path.stat().st_size > _SAMPLE_BYTES and b"\0" not in (start := sample.read_bytes()):
            sample.write_bytes(start[: max(start.rfind(b"\n"), start.rfind(b"\r")) + 1])
        yield None, sample
    for tab, rows in tables.items():
        with sample.open("w", encoding="utf-8", newline="") as text:
            csv.writer(text).writerows(rows)
        yield tab, sample


def _score(db: duckdb.DuckDBPyConnection, reading: Reading, names: _Names) -> tuple[float, tuple[str, ...]]:
    """How well a sample fits the reading's layout, and its header under that layout."""
    reading.facts, reading.notes, reading.problems = {}, [], []
    if reading.layout.name == "annuities" and names.sheet:
        kind = read_codes("kind", [names.sheet], reading).get(names.sheet)
        reading.given = {"kind": kind} if kind else {}
    try:
        sheet = lengthened(db, open_sheet(db, reading), reading)
        named = match_columns(sheet, reading).positions
    except (InputError, duckdb.Error):
        return 0, ()
    return _fit(sheet, named, reading, names), tuple(sheet.header)


def _fit(sheet: Sheet, named: dict[str, int], reading: Reading, names: _Names) -> float:
    """A point for each column that is named and less for each guessed; nothing if a needed one is lacking."""
    layout = reading.layout
    proposed = [problem.answers[0] if problem.answers else problem.settings for problem in reading.problems]
    mapped = {key: theirs for settings in proposed for key, theirs in settings.get("columns", {}).items()}
    guessed = {key: theirs for key, theirs in mapped.items() if theirs}
    unlike = [key for key, theirs in guessed.items() if resemblance(theirs, key, layout.columns[key]) < LIKELY]
    if THEIR_COLUMN in guessed.values() or sum(layout.columns[key].type == "number" for key in unlike) > 1:
        return 0
    called = 2.5 if reading.given else names.support(layout)
    if layout.name in _LIKE_CONTINUANCE and "wide table" in reading.facts and not called:
        return 0
    unused = sum(holds_data(sheet, position) for position in range(len(sheet.header))) - len({*named, *guessed})
    # Of two inputs that fit alike, the narrower is the likelier.
    score = (
        len(named)
        + sum(_weight(key, theirs, layout) for key, theirs in guessed.items() if key not in named)
        + called
        + (_as_a_plan(sheet.column(named["year"])) if layout.name == "pmi_plan" and "year" in named else 0)
        - 0.01 * len(layout.columns)
    )
    return score if score > min(max(1.5, unused / 4), 3) else 0


def _as_a_plan(years: list[str]) -> float:
    """A plan has the columns of the accounts, and only its years tell it from them."""
    return 2 if any(year.isdecimal() and int(year) > date.today().year for year in years) else -2


def _weight(key: str, theirs: str, layout: Layout) -> float:
    column = layout.columns[key]
    return 0.8 if column.type in ("date", "code") or resemblance(theirs, key, column) >= EVIDENT else 0.3
