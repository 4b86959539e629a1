"""Find a claims triangle's columns by their cells, and put a period of payment as a number.

A year of payment stays as it is. A shorter period becomes its last month, as 202509, and a date its own month.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, permutations
from typing import Any

import duckdb

from orsaflow.core.messages import Note
from orsaflow.inputs.reading.guesses import LIKELY, profile, resemblance
from orsaflow.inputs.reading.headers import name_columns
from orsaflow.inputs.reading.increments import FEWEST_AGES, Cell, Measure, age_of, measure_shown
from orsaflow.inputs.reading.long_form import Line, is_wanted, long_sheet, text_lines
from orsaflow.inputs.reading.numbers import MARKS, read_shape
from orsaflow.inputs.reading.period_labels import read_period
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.text import HEAD_LINES
from orsaflow.inputs.reading.words import fold, is_empty, listed

MEASURES: tuple[Measure, Measure] = ("paid", "payments")
IN_WORDS = {"paid": "cumulative, as they do not fall", "payments": "each period's own, as they fall away"}
_COUNT = re.compile(r"\D{0,20}?(\d{1,3})(?:[.,]0+)?\D{0,20}")
_MOST_ANSWERS = 12
_MOST_COLUMNS = 30  # that are tried as axes
_MOST = 0.7  # of a column's cells, as it may hold totals and remarks too


@dataclass(frozen=True)
class _Axes:
    """The positions of the two columns that place a cell."""

    origin: int
    development: int


def holds_periods(cells: list[str]) -> bool:
    """Whether most of a column's filled cells name a year, a quarter or a month."""
    return sum(bool(read_period(cell)) for cell in cells) > _MOST * len(cells)


def as_triangle(db: duckdb.DuckDBPyConnection, sheet: Sheet, reading: Reading) -> Sheet:
    """A triangle's sheet with its axes named and its development as a number. A wide one is `lengthened` already."""
    positions = name_columns(sheet.header, reading).positions
    may_have_periods = sheet.lengthened or reading.source.where or _period_columns(sheet)
    if _is_plain(sheet, positions, reading) or not may_have_periods:
        return sheet
    lines = text_lines(db, sheet, [], reading)
    rows = [cells for _, flaw, cells in lines if not flaw and is_wanted(cells, sheet, reading)]
    wanted = replace(sheet, head=rows[:HEAD_LINES])
    axes = _find_axes(rows, wanted, positions, reading)
    if axes is None:
        return sheet
    if sheet.lengthened and rows and not any(read_period(cells[axes.origin]) for cells in rows):
        raise reading.refusal(
            f"below line {sheet.header_line}, no column holds the periods of treatment. Write each as 2025, 2025Q3 or "
            "2025-09, before its amounts."
        )
    header = _with_axes_named(sheet, axes, positions, reading)
    if sheet.lengthened and not _states_measure(reading):
        header[-1] = _measure_of_wide(rows, wanted, axes, reading)
    elif not {*positions, *reading.defaults} & set(MEASURES):
        _ask_for_amounts(rows, wanted, axes, positions, reading)
    # Increments that are given twice are added up. Cumulative cells cannot be.
    is_cumulative = "paid" in name_columns(header, reading).positions
    if reading.eager or is_cumulative:
        _ask_for_segment(rows, wanted, axes, positions, is_cumulative, reading)
    if sheet.lengthened:
        lines = _without_earlier_years(lines, axes, reading)
    stated = reading.source.values.get("development", {})
    numbered = [_with_number(line, axes.development, stated) for line in lines]
    return long_sheet(sheet, header, numbered, sheet.units, reading)


def _is_plain(sheet: Sheet, positions: dict[str, int], reading: Reading) -> bool:
    """Whether there is nothing to find, and nothing to convert."""
    if sheet.lengthened or reading.eager or not {"origin", "development"} <= positions.keys():
        return False
    has_amounts = bool({*positions, *reading.defaults} & set(MEASURES))
    is_numbered = all(re.fullmatch(r"\d{1,6}", cell) for cell in sheet.column(positions["development"]))
    places = [sheet.column(positions[key]) for key in ("origin", "development")]
    repeats = len(set(zip(*places, strict=False))) < len(places[0])
    lacks_parts = "paid" in positions and repeats and not {"segment", "business"} & positions.keys()
    return has_amounts and is_numbered and not lacks_parts


def _period_columns(sheet: Sheet) -> list[int]:
    return [position for position in range(len(sheet.header)) if holds_periods(sheet.column(position))]


def _development(text: str) -> int | None:
    """The number for a period of payment, or that in a count such as `4+` or `dev 3`."""
    if period := read_period(text):
        year, month = divmod(period.last, 12)
        return year if period.months == 12 else 100 * year + month + 1
    if text == "N":  # before N+1
        return 0
    found = _COUNT.fullmatch(text) if not re.search(r"-\s*\d", text) else None
    return int(found[1]) if found else None


def _with_number(line: Line, position: int, stated: dict[str, str | None]) -> Line:
    number, flaw, cells = line
    development = None if cells[position] in stated else _development(cells[position])
    if development is None:
        return line
    return number, flaw, [*cells[:position], str(development), *cells[position + 1 :]]


def _without_earlier_years(lines: list[Line], axes: _Axes, reading: Reading) -> list[Line]:
    """S.19.01 opens with a row for all earlier origins together, whose only cell is in the last column."""
    if len(lines) < 2:
        return lines
    (number, flaw, cells), (next_number, _, _) = lines[:2]
    developments = [_development(row[axes.development]) or 0 for _, _, row in lines]
    is_alone = number != next_number and developments[0] == max(developments) > 0
    if flaw or not is_alone or read_period(cells[axes.origin]):
        return lines
    reading.facts["earlier origins skipped"] = f"line {number:,}"
    reading.warn(
        Note(
            "reading.earlier_origins_left_out",
            "line {line:count} has one amount for all the earlier origins, which cannot be developed and is left "
            "out. If they have more to pay, state pmi.triangle.tail.",
            line=number,
        )
    )
    return lines[1:]


def _find_axes(rows: list[list[str]], sheet: Sheet, positions: dict[str, int], reading: Reading) -> _Axes | None:
    """Those that the header names; else the only pair of columns that makes a triangle."""
    named = {key: positions[key] for key in ("origin", "development") if key in positions}
    if len(named) == 2:
        axes = _Axes(**named)
        turned = _Axes(axes.development, axes.origin)
        may_turn = sheet.lengthened and not named.keys() & reading.source.columns.keys()
        filled = [cells for cells in rows if re.search("[1-9]", cells[-1])]
        return turned if may_turn and not _is_triangle(filled, axes) and _is_triangle(filled, turned) else axes
    stated = {*reading.source.columns, *reading.defaults}
    if stated & ({"origin", "development"} - named.keys()):
        return None
    free = [p for p in _unused(sheet, positions, reading) if not _is_in_a_formula(sheet, p, reading)]
    free = [p for p in free if not re.match(r"\d", sheet.header[p])]  # such a header is a row of data
    pairs = [_Axes(*pair) for pair in permutations([*named.values(), *free[:_MOST_COLUMNS]], 2)]
    pairs = [axes for axes in pairs if all(getattr(axes, key) == position for key, position in named.items())]
    periods = _period_columns(sheet)
    found = [axes for axes in pairs if axes.origin in periods and _is_triangle(rows, axes)]
    # A file may give both the lag and the period of payment, and either will do.
    if len({axes.origin for axes in found}) > 1:
        return None
    by_period = [axes for axes in found if axes.development in periods]
    likeliest = by_period or found
    return likeliest[0] if len(likeliest) == 1 else None


def _is_triangle(rows: list[list[str]], axes: _Axes) -> bool:
    """Whether nothing is paid before its origin, and each of the newest origins has fewer periods than the last."""
    labels = {(cells[axes.origin], cells[axes.development]) for cells in rows}
    ages: dict[int, set[int]] = {}
    for origin_label, development_label in labels:
        origin = read_period(origin_label)
        development = _development(development_label)
        if origin and development is None:
            return False
        if origin and development is not None:
            ages.setdefault(origin.first, set()).add(age_of(origin, development))
    if len(ages) < FEWEST_AGES or min(map(min, ages.values())) < -11:
        return False
    newest = [ages[origin] for origin in sorted(ages)[-FEWEST_AGES:]]
    starts_alike = len({min(each) for each in newest}) == 1
    is_regular = len({later - age for age, later in pairwise(sorted(set().union(*newest)))}) == 1
    return starts_alike and is_regular and all(max(older) > max(newer) for older, newer in pairwise(newest))


def _unused(sheet: Sheet, positions: dict[str, int], reading: Reading) -> list[int]:
    filtered = set(map(fold, reading.source.where))
    return [
        position
        for position, name in enumerate(sheet.header)
        if position not in positions.values()
        and fold(name) not in filtered
        and not reading.ignores(sheet.label(position))
    ]


def _is_in_a_formula(sheet: Sheet, position: int, reading: Reading) -> bool:
    name = sheet.header[position]
    return bool(name) and any(name.casefold() in formula.casefold() for formula in reading.source.formulas.values())


def _with_axes_named(sheet: Sheet, axes: _Axes, positions: dict[str, int], reading: Reading) -> list[str]:
    header = list(sheet.header)
    found = {key: getattr(axes, key) for key in ("origin", "development") if positions.get(key) != getattr(axes, key)}
    for key, position in found.items():
        header[position] = key
    if found and sheet.lengthened:
        reading.facts["triangle"] = "its origins run across, and its development down"
    elif found:
        said = reading.facts["triangle"] = listed(f"{sheet.label(p)} as {key}" for key, p in found.items())
        reading.warn(Note("reading.triangle_shape", "its cells make a triangle with {shape}.", shape=said), "info")
    return header


def _amounts(texts: list[str], reading: Reading) -> Iterator[float | None]:
    """A column's numbers, well enough to compare them with each other. They are read properly later."""
    shapes = [read_shape("0" * text.startswith("0") + re.sub(r"\d", "9", text)) for text in texts]
    proved = [shape.proves for shape in shapes if shape.proves]
    mark = MARKS.get(reading.source.decimal or "") or max(".,", key=proved.count) * bool(proved)
    for text, shape in zip(texts, shapes, strict=True):
        scientific = re.search(r"[\d.,]+[eE][-+]?\d+", text) if shape.scientific else None
        digits = scientific[0] if scientific else re.sub(rf"[^\d{mark}]", "", text)
        try:
            yield float(digits.replace(",", ".")) * (-1 if shape.negative else 1) if shape.marks else None
        except ValueError:
            yield None


def _cells(rows: list[list[str]], sheet: Sheet, axes: _Axes, amount: int, reading: Reading) -> list[Cell]:
    """The readable cells of a column of amounts. Every column of text may tell the parts of the book apart."""
    others = [position for position in range(len(sheet.header)) if position not in (axes.origin, axes.development)]
    parts = [p for p in others if not profile(sheet, p).numeric and not holds_periods(sheet.column(p))]
    cells = []
    for row, value in zip(rows, _amounts([row[amount] for row in rows], reading), strict=True):
        origin = read_period(row[axes.origin])
        development = _development(row[axes.development])
        if origin and development is not None and value is not None:
            part = tuple(row[position] for position in parts if position != amount)
            cells.append(Cell(part, origin.first, age_of(origin, development), value))
    return cells


def _states_measure(reading: Reading) -> bool:
    """Whether the study says what a wide table's cells are, if only by giving one of the two a scale."""
    source = reading.source
    return bool(source.wide or {*source.scale, *source.columns, *source.values, *source.formulas} & set(MEASURES))


def _measure_of_wide(rows: list[list[str]], sheet: Sheet, axes: _Axes, reading: Reading) -> Measure:
    cells = _cells(rows, sheet, axes, len(sheet.header) - 1, reading)
    measure = measure_shown(cells)
    if measure:
        reading.facts["amounts"] = IN_WORDS[measure]
    if measure == "payments":
        reading.warn(
            Note(
                "reading.amounts_added_up", "its amounts are {measure}. They are added up.", measure=IN_WORDS[measure]
            ),
            "info",
        )
    if measure is None and len({cell.age for cell in cells if cell.amount}) >= FEWEST_AGES:
        reading.choose(
            f"the amounts below line {sheet.header_line} do not show whether they are cumulative (paid) or each "
            "period's own (payments). Say which.",
            *({"wide": each} for each in MEASURES),
        )
    return measure or "paid"


def _ask_for_amounts(
    rows: list[list[str]], sheet: Sheet, axes: _Axes, positions: dict[str, int], reading: Reading
) -> None:
    """Offer each column of numbers as what its values show it to be, or as both if they do not."""
    if any(reading.source.columns.get(key) for key in MEASURES):
        return  # a name that the file lacks
    numbers = [p for p in _unused(sheet, positions, reading) if profile(sheet, p).numeric]
    # A file may give the development in two ways.
    numbers = [p for p in numbers if p not in (axes.origin, axes.development)]
    numbers = [p for p in numbers if not _is_triangle(rows, replace(axes, development=p))]
    shown = {position: measure_shown(_cells(rows, sheet, axes, position, reading)) for position in numbers}
    answers: list[dict[str, Any]] = [
        {"columns": _mapping(key, sheet.label(position), reading)}
        for position, measure in shown.items()
        for key in MEASURES
        if measure in (key, None)
    ]
    place = f"in the header on line {sheet.header_line}, there is no column for the claims paid."
    if len(answers) == 1:
        ((position, measure),) = shown.items()
        shows = f"The amounts in {sheet.label(position)} are {IN_WORDS[str(measure)]}."
        reading.ask(f"{place} {shows} Check that they are claims paid, and not incurred.", **answers[0])
    elif answers:
        reading.choose(
            f"{place} Say which of {listed(map(sheet.label, numbers))} holds them: as paid if it is cumulative, or "
            "as payments if it has each period's own.",
            *answers,
        )


def _mapping(key: Measure, label: str, reading: Reading) -> dict[str, str | None]:
    """A header that is worded like our other column is said not to be that."""
    columns = reading.layout.columns
    alike = [other for other in MEASURES if other != key and resemblance(label, other, columns[other]) >= LIKELY]
    return {key: label} | dict.fromkeys(alike)


def _ask_for_segment(
    rows: list[list[str]], sheet: Sheet, axes: _Axes, positions: dict[str, int], is_cumulative: bool, reading: Reading
) -> None:
    """Propose the only column that tells apart the rows of one cell. Cumulative ones may be paid and incurred."""
    if {"segment", "business"} & {*positions, *reading.defaults, *reading.source.columns}:
        return
    rows = [cells for cells in rows if read_period(cells[axes.origin])]
    places = [(cells[axes.origin], cells[axes.development]) for cells in rows]
    if len(set(places)) == len(places):
        return
    texts = [position for position in _unused(sheet, positions, reading) if not profile(sheet, position).numeric]
    telling = [
        position
        for position in texts
        if not any(is_empty(cells[position]) for cells in rows)
        and len({cells[position] for cells in rows}) <= len(rows) / FEWEST_AGES
        and len({(place, cells[position]) for place, cells in zip(places, rows, strict=True)}) == len(rows)
    ]
    if len(telling) != 1:
        return
    label = sheet.label(telling[0])
    cause = f"it has a triangle for each value of {label}"
    if is_cumulative:
        values = list(dict.fromkeys(cells[telling[0]] for cells in rows))[:_MOST_ANSWERS]
        reading.choose(
            f"{cause}. Are they products, which are added up, or is only one meant?",
            {"columns": {"segment": label}},
            *({"where": {label: value}} for value in values),
        )
    else:
        reading.ask(f"{cause}, which may be the product.", columns={"segment": label})
