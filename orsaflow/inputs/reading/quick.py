"""Read a text file of plain dates and numbers in one parallel pass.

A row with any other cell is set aside whole, as a JSON list in `unreadable`, for the careful reading.
"""

import re
from dataclasses import dataclass

import duckdb

from orsaflow.core.sql import literal
from orsaflow.inputs.reading.cells import (
    KEY_TYPES,
    Typed,
    default,
    may_need_trimming,
    no_text,
    normalised,
    quoted,
    scaled,
    table_columns,
)
from orsaflow.inputs.reading.codes import OLDEST, changed_codes, letters_for_one_sex, read_codes, warn_of_v_and_m
from orsaflow.inputs.reading.currencies import currency_named
from orsaflow.inputs.reading.headers import Match
from orsaflow.inputs.reading.numbers import MARKS, read_shape
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.units import has_unit_in_doubt, heading
from orsaflow.inputs.reading.words import SPACES

_BLANKS = ("NA", "NULL", "null", "N/A", "\\N", ".", "-", "NaT", "None")
_DATES = {"%Y-%m-%d": None} | {
    f"%{first}{mark}%{second}{mark}%Y": order
    for mark in "/.-"
    for order, (first, second) in {"day_first": ("d", "m"), "month_first": ("m", "d")}.items()
}
_PLAIN = {"number": r"-?\d+({mark}\d+)?([eE][-+]?\d+)?", "integer": r"-?\d+", "age": r"\d+"}
_ODD_SHARE = 0.02


@dataclass(frozen=True)
class Style:
    """How a file's plain cells are written: the form of its dates, and its decimal mark."""

    dates: str
    mark: str

    @property
    def order(self) -> str | None:
        """The order of the dates, unless they are ISO's."""
        return _DATES[self.dates]

    def written(self, year: str, month: str, day: str) -> str:
        """A date, or a pattern of one, in this style."""
        return self.dates.replace("%Y", year).replace("%m", month).replace("%d", day)


def style_of(sheet: Sheet, match: Match, reading: Reading) -> Style | None:
    """The style that the first lines prove, if they are plain but for a few."""
    if sheet.format != "text" or sheet.lengthened or reading.problems or match.where:
        return None
    kinds = {key: reading.layout.columns[key].type for key in match.positions}
    heads = {key: _head(sheet, position) for key, position in match.positions.items()}
    dates = _date_form([cell for key in kinds if kinds[key] == "date" for cell in heads[key]], reading)
    mark = _decimal_mark([cell for key in kinds if kinds[key] == "number" for cell in heads[key]], sheet, reading)
    if not (dates and mark):
        return None
    style = Style(dates, mark)
    plain = _PLAIN | {"date": style.written(r"\d\d\d\d", r"\d\d", r"\d\d").replace(".", "[.]")}
    for key, kind in kinds.items():
        if kind == "text":
            odd = [cell for cell in heads[key] if cell != cell.strip(SPACES) or cell.startswith("=")]
        elif kind == "code":
            odd = heads[key] if len(set(heads[key])) > 50 else []
        else:
            form = re.compile(plain[kind].format(mark=re.escape(mark)))
            odd = [cell for cell in heads[key] if not (form.fullmatch(cell) or cell in _BLANKS)]
        if len(odd) > _ODD_SHARE * len(sheet.head) or (kind != "code" and key in reading.source.values):
            return None
        if key not in reading.source.scale and has_unit_in_doubt(key, match.positions[key], sheet, reading):
            return None
        currency = currency_named(heading(match.positions[key], sheet))
        if kind == "number" and currency not in (None, reading.currency or "EUR"):
            return None
        if key == "sex" and letters_for_one_sex(heads[key], reading):
            return None
    return None if reading.eager and sheet.lines <= len(sheet.head) * 100 else style


def _date_form(cells: list[str], reading: Reading) -> str | None:
    """The form that reads the most cells. Between the day and the month first, the study or some date must decide."""
    numbers = r"\d\d\d\d", "(0[1-9]|1[0-2])", "[0-3][0-9]"
    forms = [form for form, order in _DATES.items() if reading.source.dates in (None, order) or not order]
    fits = {
        form: len(re.findall(f"(?m)^{Style(form, '').written(*numbers)}$".replace(".", "[.]"), "\n".join(cells)))
        for form in forms
    }
    best, *others = sorted(forms, key=lambda form: -fits[form])
    return best if not _DATES[best] or all(fits[form] < fits[best] for form in others) else None


def _decimal_mark(cells: list[str], sheet: Sheet, reading: Reading) -> str | None:
    """Without commas between the cells, 1.234 may be a thousand and more, until some other number shows the mark."""
    if reading.source.decimal:
        return MARKS[reading.source.decimal]
    shapes = [read_shape(shape) for shape in {re.sub(r"(?<=.)0|[1-8]", "9", cell).replace("0", "09") for cell in cells}]
    proved = {shape.proves for shape in shapes if shape.proves}
    if len(proved) == 1:
        return proved.pop()
    return "." if sheet.separator == "," or not cells else None


def _head(sheet: Sheet, position: int) -> list[str]:
    return [row[position] for row in sheet.head if position < len(row) and row[position]]


def _typed(key: str, position: int, style: Style, sheet: Sheet, reading: Reading) -> Typed:
    """`failed` is NULL, and not false, for an empty cell."""
    cell, kind = f"c{position}", reading.layout.columns[key].type
    if kind == "text":
        padded = f"{cell} != trim({normalised(cell)}, {literal(SPACES + '=')})"
        odd = f"{cell} IN {no_text(key)} OR prefix({cell}, '#')"
        return Typed([cell], f"CASE WHEN {may_need_trimming(cell)} THEN {padded} ELSE {odd} END")
    if kind == "code":
        found = list(dict.fromkeys(_head(sheet, position)))
        usual = [*reading.source.values.get(key, {}), *reading.layout.columns[key].codes, "F"]
        usual += [] if {"H", "h"} & set(found) else ["M"]  # beside H, it may be a woman
        known = read_codes(key, [*found, *usual], reading)
        cases = " ".join(f"WHEN {literal(text)} THEN {quoted(code)}" for text, code in known.items())
        blanks = ", ".join(literal(text) for text in ["", *(text for text, code in known.items() if code is None)])
        return Typed([f"CASE {cell} {cases} END"], f"CASE WHEN v_{position} IS NULL THEN {cell} NOT IN ({blanks}) END")
    value = f"v_{position}"
    day = f"try_strptime({cell}, '{style.dates}')::DATE" if style.order else f"TRY_CAST({cell} AS DATE)"
    number, wrong = (
        (cell, "") if style.mark == "." else (f"replace({cell}, ',', '.')", f" AND NOT contains({cell}, '.')")
    )
    cast, good = {
        "date": (day, f"strlen({cell}) = 10 AND {value} BETWEEN '1900-01-02' AND '2900-01-01'"),
        "number": (f"TRY_CAST({number} AS DOUBLE)", f"isfinite({value}) AND NOT contains({cell}, '_'){wrong}"),
        "integer": (f"TRY_CAST({cell} AS BIGINT)", f"{value}::VARCHAR = {cell}"),
        "age": (f"TRY_CAST({cell} AS BIGINT)", f"{value}::VARCHAR = {cell} AND {value} BETWEEN 0 AND {OLDEST}"),
    }[kind]
    no_dates = [style.written("9999", "12", "31"), style.written("0000", "00", "00")] if kind == "date" else []
    blanks = ", ".join(map(literal, [*_BLANKS, *no_dates]))
    return Typed([cast], f"CASE WHEN {cell} IS NULL OR ({good}) THEN NULL ELSE {cell} NOT IN ({blanks}) END")


def load(
    db: duckdb.DuckDBPyConnection, target: str, style: Style, sheet: Sheet, match: Match, reading: Reading, base: int
) -> int:
    """Append one row for each line to `target`, with `row` counted on from `base`, and return their number."""
    # A parallel load leaves some row groups half full. Merging them at the checkpoint would write most rows twice.
    db.execute("SET max_vacuum_tasks = 0")
    casts, values, odd = [], [], ["flaw IS NOT NULL"]
    for key, column in reading.layout.columns.items():
        if key not in match.positions:
            values += default(key, reading).values
            continue
        position = match.positions[key]
        typed, value = _typed(key, position, style, sheet, reading), f"v_{position}"
        casts.append(f"{typed.values[0]} AS {value}")
        odd.append(typed.failed)
        if column.required:
            odd.append(f"v_{position} IS NULL")
        if column.type == "date":
            value = f"CASE WHEN {value} < '2900-01-02' THEN {value} END"
        elif column.type == "number":
            value = scaled(value, key, reading)
        values += [value] * (2 if column.type == "age" else 1)
    if keys := [p for key, p in match.positions.items() if reading.layout.columns[key].type in KEY_TYPES]:
        odd.append(f"({' AND '.join(f'v_{position} IS NULL' for position in keys)})")
    cells = ", ".join(f"c{position}" for position in range(len(sheet.header)))
    aside = f"CASE WHEN {' OR '.join(odd)} THEN to_json([flaw, {cells}])::VARCHAR END"
    rows = f"SELECT *, {', '.join(casts)} FROM ({sheet.scan})"
    ((count,),) = db.execute(
        f"INSERT INTO {target} SELECT NULL, {literal(reading.name)}, NULL, {', '.join(values)}, {aside} FROM ({rows})"
    ).fetchall()
    _number(db, target, sheet.header_line, base)
    return int(count)


def _number(db: duckdb.DuckDBPyConnection, target: str, header_line: int, base: int) -> None:
    """Give the new rows their `row` and `line`, from the order in which they are stored.

    Numbering them as they are read would confine the scan to one thread. Rewriting a column from a sequence costs a
    fifth of an UPDATE and no memory; as it promises no order, an UPDATE then corrects any row that it got wrong.
    """
    db.execute(f"CREATE OR REPLACE TEMP SEQUENCE next_row START {base + 1}")
    db.execute(f"ALTER TABLE {target} ALTER row TYPE BIGINT USING coalesce(row, nextval('next_row'))")
    ((first,),) = db.execute(f"SELECT coalesce(min(rowid), 0) FROM {target} WHERE line IS NULL").fetchall()
    place = f"rowid + {base + 1 - first}"
    db.execute(f"UPDATE {target} SET row = {place} WHERE line IS NULL AND row != {place}")
    db.execute(f"ALTER TABLE {target} ALTER line TYPE BIGINT USING coalesce(line, row + {header_line - base})")


def set_aside(target: str, sheet: Sheet, base: int) -> str:
    """SQL for the rows that `load` set aside, as numbered lines."""
    cells = ", ".join(f"cells[{position + 2}] AS c{position}" for position in range(len(sheet.header)))
    rows = f"SELECT line, from_json(unreadable, '[\"VARCHAR\"]') AS cells FROM {target}"
    return f"SELECT line, cells[1] AS flaw, {cells} FROM ({rows} WHERE row > {base} AND unreadable IS NOT NULL)"


def mend(db: duckdb.DuckDBPyConnection, target: str, rows: str, reading: Reading, base: int) -> None:
    """Replace the rows set aside by `rows`, their careful reading. Only columns that change are stored again."""
    db.execute(f"CREATE OR REPLACE TEMP TABLE mended AS {rows}")
    db.execute(
        f"DELETE FROM {target} WHERE row > {base} AND unreadable IS NOT NULL AND row NOT IN (SELECT row FROM mended)"
    )
    names = [*table_columns(reading.layout), "unreadable"]
    differing = ", ".join(f"bool_or(loaded.{name} IS DISTINCT FROM mended.{name})" for name in names)
    (differs,) = db.execute(f"SELECT {differing} FROM {target} AS loaded JOIN mended USING (row)").fetchall()
    if changes := ", ".join(f"{name} = mended.{name}" for name, changed in zip(names, differs, strict=True) if changed):
        db.execute(f"UPDATE {target} AS loaded SET {changes} FROM mended WHERE loaded.row = mended.row")


def facts(style: Style, sheet: Sheet, match: Match, reading: Reading) -> dict[str, str]:
    """How the plain rows were read."""
    kinds = {key: reading.layout.columns[key].type for key in match.positions}
    if "sex" in kinds:
        warn_of_v_and_m(_head(sheet, match.positions["sex"]), sheet.header[match.positions["sex"]], reading)
    found = {"decimal mark": "point" if style.mark == "." else "comma"} if "number" in kinds.values() else {}
    if "date" in kinds.values() and "dates" not in reading.facts:
        found["dates"] = (style.order or "ISO").replace("_", " ")
    for key in (key for key, kind in kinds.items() if kind == "code"):
        if changed := changed_codes(read_codes(key, set(_head(sheet, match.positions[key])), reading)):
            found[f"codes of {key}"] = changed
    return found
