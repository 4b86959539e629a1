"""Choose the sheets of a workbook to read. Each other sheet with data is asked about, or warned of."""

import re
from dataclasses import replace
from itertools import chain, combinations, islice
from math import inf
from pathlib import Path

from orsaflow.core.messages import Note
from orsaflow.inputs.layouts import layouts
from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.codes import read_codes
from orsaflow.inputs.reading.dates import read_date
from orsaflow.inputs.reading.headers import Header, find_header, name_columns
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.text import grid_sheet, open_text
from orsaflow.inputs.reading.words import fits, fold, listed
from orsaflow.inputs.reading.workbooks import Workbook, opened

Rows = list[list[str]]


def open_workbook(path: Path, reading: Reading) -> Sheet:
    """The rows below the header of the reading's sheet. A workbook's first reading chooses its sheets."""
    with opened(path, reading.name) as book:
        if not reading.part:
            reading.sheets = _choose(book, reading)
        name = reading.sheets[reading.part]
        rows = book.texts(name)
        top = list(islice(rows, limits.HEADER_LINE))
        header = _header(top, name, reading)
        if not header.cells:
            raise reading.refusal(f"sheet {name} is empty. Name another in {reading.setting}.sheet.")
        if reading.part and not header.complete:
            first = _top(book, reading.sheets[0])
            theirs = find_header(first, reading)
            header = replace(theirs, position=-1) if _continues(top, first, theirs) else header
        if all(not any(row[1:]) for row in top) and re.search("[,;|\t]", header.cells[0]):
            # A text file was opened with the wrong separator, and saved.
            lines = "".join(row[0].replace("\n", " ") + "\n" for row in chain(top, rows))
            (reading.scratch / "column.csv").write_text(lines, encoding="utf-8")
            return open_text(reading.scratch / "column.csv", reading)
        below = header.position + 1
        sheet = grid_sheet("workbook", header.cells, below, chain(top[below:], rows), reading)
        sheet.merged = merged_numbers(book, name, dict(enumerate(sheet.head, below + 1)), unseen_from=below + 1)
    reading.facts |= {"format": "workbook", "sheet": name}
    return replace(sheet, day_zero=book.day_zero, titles=[" ".join(row) for row in top[: max(header.position, 0)]])


def merged_numbers(book: Workbook, name: str, rows: dict[int, list[str]], unseen_from: float = inf) -> dict[int, int]:
    """For each column, the first line on which a number spans several cells.

    `rows` are by line. From line `unseen_from` on, a merged cell that is not among them is taken for a number.
    """
    found: dict[int, int] = {}
    for (row, left), (_, right) in sorted(book.marks(name).merged, reverse=True):
        line = row + 1
        shown = "".join(rows[line][left : left + 1]) if line in rows else "0" * (line >= unseen_from)
        if re.fullmatch(r"[-\d][\d.,e ]*\W*", shown):
            found |= dict.fromkeys(range(left, right + 1), line)
    return found


def account_for_other_sheets(book: Workbook, known: list[str], first: str, header_line: int, reading: Reading) -> None:
    """Stop at a sheet that goes on with the rows of `first` without a header, and warn of the others with data."""
    tops = {name: _top(book, name) for name in book.sheet_names if name not in known and not reading.ignores(name)}
    rows = _top(book, first)
    cells = rows[header_line - 1] if header_line <= len(rows) else []
    header = Header(cells, header_line - 1, (0, sum(map(bool, cells))), complete=True)
    if continuing := [name for name, top in tops.items() if name in book.visible and _continues(top, rows, header)]:
        reading.ask(
            f"sheet {continuing[0]} seems to continue sheet {first}, without a header. Give it the same header, or "
            f"name it in {reading.setting}.ignore."
        )
    _warn_of_unread(book, [name for name, top in tops.items() if sum(map(any, top)) > 1], reading)


def _top(book: Workbook, name: str) -> Rows:
    return list(islice(book.texts(name), limits.HEADER_LINE))


def _named_values(name: str, reading: Reading) -> dict[str, str | int]:
    """What a sheet's name says of all its rows: a year, a sex, or a kind of annuity."""
    columns: dict[str, str | int] = {}
    if "year" in reading.layout.columns and (year := re.fullmatch(r"\D*((19|20)\d\d)\D*", name)):
        columns["year"] = int(year[1])
    if "sex" in reading.layout.columns and name.isalpha() and (sex := read_codes("sex", [name], reading).get(name)):
        columns["sex"] = sex
    if reading.layout.name == "annuities" and (kind := read_codes("kind", [name], reading).get(name)):
        columns["kind"] = kind
    return columns


def _header(top: Rows, name: str, reading: Reading) -> Header:
    """A sheet's header. What it lacks and the sheet's name says is kept in the reading's `given`."""
    reading.given = {}
    header = find_header(top, reading)
    named = name_columns(header.cells, reading).positions
    given = {key: value for key, value in _named_values(name, reading).items() if key not in named}
    reading.given = {key: value for key, value in given.items() if key == "sex" or not header.complete}
    return find_header(top, reading) if reading.given else header


def _kind(cell: str) -> str:
    return "date" if read_date(cell[:100]).readings else "number" if re.match(r"-?\d", cell) else "text"


def _continues(top: Rows, first: Rows, header: Header) -> bool:
    """Whether a sheet has no header, and starts with a row like those below another sheet's."""
    row = {position: _kind(cell) for position, cell in enumerate(next(filter(any, top), [])) if cell}
    below = first[header.position + 1 :]
    kinds = [{_kind(each[position]) for each in below if each[position]} for position in range(len(header.cells))]
    alike = all(position < len(kinds) and kind in (kinds[position] or {kind}) for position, kind in row.items())
    return alike and len(row) >= max(2, header.rank[1] / 2) and set(row.values()) != {"text"}


def _start_alike(tables: list[Rows]) -> bool:
    """Whether two tables begin with mostly the same rows, by their first cells, as two dates' lists of people do."""
    starts = [{tuple(row[:2]) for row in rows if any(row)} for rows in tables]
    return any(len(one & other) > max(len(one) / 2, 1) for one, other in combinations(starts, 2))


def _choose(book: Workbook, reading: Reading) -> list[str]:
    stated = reading.stated_sheets
    if len(book.sheet_names) == 1 and not stated:
        return book.sheet_names
    named = [book.named(wanted) for wanted in stated if "*" not in wanted]
    tops = {name: _top(book, name) for name in book.sheet_names if name in named or not reading.ignores(name)}
    headers = {name: _header(top, name, reading) for name, top in tops.items()}
    patterns = [wanted for wanted in stated if "*" in wanted] if stated else ["*"]
    among = [name for name in tops if name in named or (name in book.visible and fits(name, patterns))]
    if not among:
        raise reading.refusal(
            f"it has no sheet {listed(stated or ['to read'])}. Choose from: {listed(book.sheet_names)}."
        )
    ours = [name for name in among if fold(name) == fold(reading.layout.name) and headers[name].complete]
    first = (
        named
        or ours
        or [
            max(
                among,
                key=lambda name: (
                    headers[name].complete,
                    headers[name].rank[0],
                    len(tops[name]) > 1 and headers[name].rank[1],
                ),
            )
        ]
    )[0]
    cells = {name: set(map(fold, header.cells)) - {""} for name, header in headers.items()}
    continuing = [
        n for n in tops if n != first and not headers[n].complete and _continues(tops[n], tops[first], headers[first])
    ]
    rivals = [
        name
        for name in tops
        if name in continuing
        or cells[name] == cells[first]
        or (headers[name].complete and not ours and fold(name) not in map(fold, layouts()))
    ]
    rivals = sorted((name for name in rivals if name in among or name in book.visible), key=continuing.__contains__)
    chosen = [name for name in dict.fromkeys([*named, *rivals]) if name in among] if stated else [first]
    left = [name for name in rivals if name not in chosen and (not stated or name in continuing)]
    hidden = [name for name in tops if name not in book.visible and headers[name].complete and name not in chosen]
    if left:
        # Tables that nothing tells apart are versions of one, and cannot all be meant.
        alike = [n for n in dict.fromkeys([first, *rivals]) if cells[n] == cells[first] or n in continuing]
        of_other_people = reading.layout.personal and not _start_alike(
            [tops[n][headers[n].position + 1 :] for n in alike]
        )
        are_parts = continuing or of_other_people or all(_named_values(name, reading) for name in alike)
        cause = (
            f"the sheets {listed([*chosen, *left])} could each be meant, or continue each other. Name one, or all "
            "that are to be read together; a pattern such as 20* names several. "
            f"Name the others in {reading.setting}.ignore."
        )
        if are_parts and len(alike) > 1:
            reading.ask(cause, sheet=alike)
        else:
            each = [{"sheet": name} for name in [*chosen, *left]]
            reading.choose(cause, *each, *([{"sheet": alike}] if len(alike) > 1 else []))
    elif hidden and not stated and not headers[first].complete:
        reading.ask(
            f"only the hidden sheet {hidden[0]} has the input's columns. Name it, if it is meant.", sheet=hidden[0]
        )
    _warn_of_unread(book, [name for name in tops if name not in chosen and any(map(any, tops[name]))], reading)
    return chosen


def _warn_of_unread(book: Workbook, unread: list[str], reading: Reading) -> None:
    if unread:
        reading.facts["other sheets"] = listed(unread)
    elsewhere = {"curve", *map(fold, layouts())} - {fold(reading.layout.name)}
    if unread := [name + " (hidden)" * (name not in book.visible) for name in unread if fold(name) not in elsewhere]:
        reading.warn(
            Note(
                "reading.sheets_unread",
                "these sheets hold data and are not read for {input}: {sheets}. Add them to {setting}.sheet, or name "
                "them in {setting}.ignore.",
                input=reading.layout.name,
                sheets=listed(unread),
                setting=reading.setting,
            )
        )
