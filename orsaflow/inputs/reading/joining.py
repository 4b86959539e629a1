"""Join a form's table of positions to its table of assets, which may be on another sheet or in another file."""

import re
from bisect import bisect
from dataclasses import dataclass, field, replace
from itertools import combinations

from orsaflow.core.messages import Note
from orsaflow.inputs.reading.form import Form
from orsaflow.inputs.reading.form_tables import Row, Table
from orsaflow.inputs.reading.overlaps import ask_if_separate, is_separate, names_each_sheet
from orsaflow.inputs.reading.sheet import Reading
from orsaflow.inputs.reading.words import fold, is_empty


@dataclass(frozen=True)
class Description:
    """An asset's row in a table of assets. Its `cells` are by field, or by header for a column that is none."""

    cells: dict[str, str]
    place: str
    flaw: str


@dataclass
class Joined:
    """The positions, with the columns of their assets added. By line, `described` says where each asset stands.

    `compared` are the files whose positions have been set against these.
    """

    table: Table
    added: list[str] = field(default_factory=list)
    described: dict[int, str] = field(default_factory=dict)
    compared: set[str] = field(default_factory=set)


def names_of(table: Table) -> list[str]:
    """What each column is called in any table: its field, or else its header."""
    return [code or fold(name) for code, name in zip(table.codes, table.header, strict=True)]


def key_of(row: Row, table: Table, form: Form) -> str:
    """A row's identifier, without the type of code that may stand before it."""
    return re.sub(form.key_prefix, "", row.cell(table.position(form.key)).upper())


def chosen_rows(table: Table, reading: Reading) -> list[Row]:
    """The rows that are more than a remark, and that the study's `where` keeps, if the table has its columns."""
    where = reading.where_in(table.header)
    rows = (row for row in table.rows if row.filled > 1)
    return [row for row in rows if row.flaw or all(row.cell(position) in kept for position, kept in where.items())]


def join(positions: Table, assets: list[Table], form: Form, reading: Reading) -> Joined:
    """Each position with its asset's cells. Where both tables have a column, the position's own cell stands."""
    descriptions = _descriptions(assets, form, reading) if positions.rows else {}
    table = _widened(positions, assets)
    joined, names = Joined(table, table.header[len(positions.header) :]), names_of(table)
    for row in positions.rows:
        cells, flaw = [row.cell(position) for position in range(len(positions.header))], row.flaw
        cells += [""] * len(joined.added)
        if description := descriptions.get(key_of(row, positions, form)):
            cells = [cell or description.cells.get(name, "") for cell, name in zip(cells, names, strict=True)]
            flaw = flaw or (description.flaw and f"its asset is on {description.place}, where {description.flaw}")
            joined.described[row.line] = description.place
        table.rows.append(Row(row.line, row.cells if row.cells == positions.header else cells, flaw))
    return joined


def _widened(positions: Table, assets: list[Table]) -> Table:
    """The table of positions without rows, and with the assets' further columns, titles and conventions."""
    table = replace(
        positions,
        header=[*positions.header],
        codes=[*positions.codes],
        captions={**positions.captions},
        titles=[*positions.titles],
        merged={**positions.merged},
        rows=[],
    )
    for other in assets:
        known = names_of(table)
        for position, name in enumerate(names_of(other)):
            if name and name not in known:
                table.captions[len(table.header)] = other.captions.get(position, "")
                table.merged |= {len(table.header): other.merged[position]} if position in other.merged else {}
                table.header.append(other.header[position])
                table.codes.append(other.codes[position])
        table.titles += [*other.titles, *(" ".join(row.cells) for row in other.rows if row.filled == 1)]
        if other.format == "workbook":
            table.format, table.day_zero = other.format, other.day_zero
    return table


def _descriptions(assets: list[Table], form: Form, reading: Reading) -> dict[str, Description]:
    found: dict[str, Description] = {}
    for table in assets:
        names = names_of(table)
        for row in chosen_rows(table, reading):
            cells = {name: row.cell(position) for position, name in enumerate(names) if name}
            description = Description(cells, table.where(row), row.flaw)
            first = found.setdefault(key_of(row, table, form), description)
            if _used(first, form) != _used(description, form) and not reading.problems:
                raise reading.refusal(
                    f"column {form.key}: the table of assets describes this asset twice, in different ways: on "
                    f"{first.place}, and on {description.place}. Keep one row for each asset, or name the sheets of "
                    f"one date in {reading.setting}.sheet."
                )
    found.pop("", None)
    return found


def _used(description: Description, form: Form) -> dict[str, str]:
    return {name: cell for name, cell in description.cells.items() if form.column_of(name) and not is_empty(cell)}


def ask_about_lists_given_twice(positions: list[Table], form: Form, reading: Reading) -> None:
    """Two files, or two parts of one, that mostly hold the same assets in the same portfolios are versions of one list.

    Sheets are not compared if the study has named each.
    """
    parts: list[tuple[Table, Row, set[tuple[str, ...]]]] = []
    for table in positions:
        # A column that the study ignores was asked about, and so parts the portfolio.
        ignored = [p for p, name in enumerate(table.header) if not table.codes[p] and reading.ignores(name)]
        apart = [*map(table.position, form.portfolios), *ignored]
        pieces: dict[int, list[Row]] = {}
        for row in chosen_rows(table, reading):
            pieces.setdefault(bisect(table.restarts, row.line), []).append(row)
        for rows in pieces.values():
            parts.append((table, rows[0], {(key_of(row, table, form), *map(row.cell, apart)) for row in rows}))
    for (one, start, held), (other, other_start, also_held) in combinations(parts, 2):
        are_sheets = one.place == other.place and one.tab != other.tab and names_each_sheet(reading)
        shared = len(held & also_held)
        # The last page of a printed list may hold nothing but a further position in an earlier asset.
        size = max(len(held), len(also_held)) if one is other else min(len(held), len(also_held))
        if not are_sheets and 2 * shared > size and not is_separate(reading):
            ask_if_separate(
                f"The positions from {one.where(start)} and those from {other.where(other_start)} are mostly of the "
                "same assets",
                reading,
            )
            return


def warn_of_idle_assets(assets: list[Table], positions: list[Table], form: Form, reading: Reading) -> None:
    """An asset without a position may show that the table of positions is cut short."""
    held = {key_of(row, table, form) for table in positions for row in table.rows}
    for table in assets:
        if idle := [row for row in chosen_rows(table, reading) if key_of(row, table, form) not in held]:
            reading.warn(
                Note(
                    "reading.assets_without_position",
                    "{assets:count} assets have no position, the first on line {line:count}. Check that none is lost.",
                    assets=len(idle),
                    line=idle[0].line,
                )
            )
