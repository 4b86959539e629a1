"""Type cells of any spelling.

A column has few different texts (for numbers, few different shapes) however long it is. DuckDB lists them, Python reads
each once, and DuckDB looks the answers up.
"""

import re
from collections.abc import Sequence
from datetime import date
from difflib import get_close_matches

import duckdb

from orsaflow.inputs.reading import conventions, limits
from orsaflow.inputs.reading.cells import SQL_TYPES, Typed, default, no_text, quoted, scaled, table_columns
from orsaflow.inputs.reading.codes import changed_codes, read_age, read_codes
from orsaflow.inputs.reading.conventions import Seen
from orsaflow.inputs.reading.dates import TIME, Spelling, from_day_number, is_no_date, read_date
from orsaflow.inputs.reading.headers import stated_factor
from orsaflow.inputs.reading.numbers import MARKS, Shape, number_sql, read_shape, shape_sql
from orsaflow.inputs.reading.rows import Cells
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.words import fold, is_empty, listed
from orsaflow.inputs.reading.workbooks import STORED_NUMBER
from orsaflow.sql import identifier, literal

_REMEDIES = {
    "date": "is not a date in this file's order; write it as YYYY-MM-DD",
    "number": "is not a number; write it as 1234.56",
    "integer": "is not a whole number; write it as 2025",
    "age": "is not a whole age or a band; write it as 42, 20-24 or 65+",
    "code": "has an unknown code; correct it, or map it under `values` in the study",
}
# More different texts than this are not codes, and may be about people: they are never shown.
_MOST_CODES = 25


class Typing:
    """The careful reading of one file's cells. It surveys them when made, and gives SQL for them typed."""

    def __init__(self, db: duckdb.DuckDBPyConnection, cells: Cells, sheet: Sheet, reading: Reading) -> None:
        self.db, self.cells, self.sheet, self.reading = db, cells, sheet, reading
        self._lookups: list[str] = []
        self._numbers: list[str] = []
        for key, changes in reading.source.values.items():
            if key in cells.keys and changes and self._kind(key) != "code":
                cases = " ".join(f"WHEN {literal(theirs)} THEN {quoted(ours)}" for theirs, ours in changes.items())
                cell = identifier(key)
                db.execute(f"UPDATE {cells.table} SET {cell} = CASE {cell} {cases} ELSE {cell} END")
        self.dates: list[Seen[Spelling]] = [
            Seen(key, text, read_date(text), *where) for key in self._keys("date") for text, *where in self._texts(key)
        ]
        self.shapes: list[Seen[Shape]] = [
            Seen(key, text, read_shape(text), *where)
            for key in self._keys("number", "integer")
            for text, *where in self._texts(key)
        ]

    def _kind(self, key: str) -> str:
        return self.reading.layout.columns[key].type

    def _keys(self, *kinds: str) -> list[str]:
        return [key for key in self.cells.keys if self._kind(key) in kinds and key not in self.cells.stored]

    def _text_sql(self, key: str) -> str:
        cell = identifier(key)
        if self._kind(key) == "date":
            return f"CASE WHEN contains({cell}, ':') THEN regexp_replace({cell}, {literal(TIME)}, '') ELSE {cell} END"
        return shape_sql(cell) if self._kind(key) in ("number", "integer") else cell

    def _texts(self, key: str) -> list[tuple[str, int, int]]:
        """A column's different texts, each with its number of cells and first line. A ragged row proves nothing."""
        texts = self.db.execute(
            f"SELECT left({self._text_sql(key)}, 200) AS text, count(*), min(line) FROM {self.cells.table} "
            f"WHERE flaw IS NULL AND {identifier(key)} IS NOT NULL "
            f"GROUP BY 1 ORDER BY 3, 1 LIMIT {limits.SPELLINGS + 1}"
        ).fetchall()
        if len(texts) > limits.SPELLINGS:
            self.reading.ask(
                f"column {self.cells.headers[key]} has more than the limit of {limits.SPELLINGS:,} different texts, "
                f"so it cannot be {key}. Correct {self.reading.setting}.columns."
            )
            return []
        return texts

    def _lookup(self, key: str, texts: Sequence[str], *answers: tuple[str, Sequence[object]]) -> list[str]:
        """SQL for each list of answers, by the cell's text. An enumeration, unlike a join, keeps the rows' order."""
        name = f"lookup_{self.reading.scratch.name}_{len(self._lookups)}"
        self.db.execute(f"DROP TYPE IF EXISTS {name}")
        self.db.execute(f"CREATE TYPE {name} AS ENUM ({', '.join(map(literal, [*texts, '']))})")
        self._lookups.append(f"enum_code(TRY_CAST({self._text_sql(key)} AS {name}))::INTEGER + 1 AS {name}")
        for number, (kind, values) in enumerate(answers):
            joined = literal("\x1f".join("" if value is None else str(value) for value in values))
            self.db.execute(
                f"SET VARIABLE {name}_{number} = "
                f"list_transform(string_split({joined}, chr(31)), lambda text: CAST(nullif(text, '') AS {kind}))"
            )
        return [f"getvariable('{name}_{number}')[{name}]" for number in range(len(answers))]

    def select(self, sibling_orders: set[str]) -> str:
        """SQL for the table's rows. Whatever cannot be decided is added to the reading's problems."""
        typed = self._dates(sibling_orders)
        readers = {"number": self._number, "integer": self._number, "age": self._age, "code": self._code}
        for key in self.reading.layout.columns:
            if key not in self.cells.keys:
                typed[key] = default(key, self.reading)
            elif key not in typed:
                typed[key] = readers.get(self._kind(key), self._text)(key)
        proved = {each.meaning.proves for each in self.shapes}
        if marks := [name for name, mark in MARKS.items() if mark in proved or name == self.reading.source.decimal]:
            self.reading.facts["decimal mark"] = self.reading.source.decimal or " and ".join(marks)
        values = [value for key in self.reading.layout.columns for value in typed[key].values]
        columns = (
            f"CAST(CASE WHEN flaw IS NULL THEN {value} END AS {kind}) AS {name}"
            for value, (name, kind) in zip(values, table_columns(self.reading.layout).items(), strict=True)
        )
        faults = ", ".join(
            f"CASE WHEN {typed[key].failed} THEN {literal(self._fault(key))} END"
            for key in self.cells.keys
            if self._kind(key) != "text"
        )
        return (
            f"SELECT row, {literal(self.reading.name)} AS file, line, {', '.join(columns)}, "
            f"coalesce(flaw, nullif(concat_ws('. ', {faults or 'NULL'}), '')) AS unreadable "
            f"FROM (SELECT {', '.join(['*', *self._numbers])} "
            f"FROM (SELECT {', '.join(['*', *self._lookups])} FROM {self.cells.table}))"
        )

    def _fault(self, key: str) -> str:
        theirs = self.cells.headers[key]
        return f"{key}{f' (column {theirs})' if theirs and theirs != key else ''} {_REMEDIES[self._kind(key)]}"

    def _dates(self, sibling_orders: set[str]) -> dict[str, Typed]:
        order = conventions.date_order(self.dates, sibling_orders, self.reading)
        zeros = conventions.day_zero(self.dates, self.sheet, self.reading)
        if self.sheet.format == "workbook":
            conventions.check_half_converted(self.dates, self.reading)
        forms = [order.replace("_", " ")] if order else []
        forms += [f"day numbers from {zero}" for zero in set(zeros.values())]
        forms += ["two-digit years"] * any(each.meaning.short_year and each.meaning.readings for each in self.dates)
        if forms:
            self.reading.facts["dates"] = listed(forms)
        typed: dict[str, Typed] = {}
        for key in sorted((key for key in self.cells.keys if self._kind(key) == "date"), key="start_date".__ne__):
            start = typed["start_date"].values[0] if "start_date" in typed else "NULL::DATE"
            if key == "birth_date":
                start = f"least({start}, {quoted(self.reading.today)}::DATE)"
            typed[key] = self._date(key, order, zeros.get(key), start)
        return typed

    def _date(self, key: str, order: str | None, zero: date | None, start: str) -> Typed:
        cell, is_end = identifier(key), key not in ("birth_date", "start_date")
        if key in self.cells.stored:
            return self._stored_date(cell, is_end)
        seen = [each for each in self.dates if each.key == key]
        days, failed = [], []
        for spelling in (each.meaning for each in seen):
            number = spelling.day_number
            day = from_day_number(number, zero) if zero and number is not None else spelling.under(order)
            failed.append(day is None and not spelling.empty)
            days.append(None if day and (is_no_date(day) or (is_end and day == date(1900, 1, 1))) else day)
        short = [each.meaning.short_year for each in seen]
        value, is_failed, is_short = self._lookup(
            key, [each.text for each in seen], ("DATE", days), ("BOOLEAN", failed), ("BOOLEAN", short)
        )
        if any(short) and key != "start_date":
            # A birth comes before its row's start, and an end not long before it.
            wrong = f"{value} < {start} - INTERVAL 5 YEAR" if is_end else f"{value} > {start}"
            moved = f"({value} {'+' if is_end else '-'} INTERVAL 100 YEAR)::DATE"
            value = f"CASE WHEN {is_short} AND {wrong} THEN {moved} ELSE {value} END"
        return Typed([value], f"coalesce({is_failed}, {cell} IS NOT NULL)")

    def _stored_date(self, cell: str, is_end: bool) -> Typed:
        unusual = f"{cell} NOT BETWEEN '1900-01-02' AND '2900-01-01'"
        days = self.db.execute(f"SELECT DISTINCT {cell}::VARCHAR FROM {self.cells.table} WHERE {unusual}").fetchall()
        if not days:
            return Typed([cell])
        blanks = [day for (day,) in days if read_date(day).empty or (is_end and day == "1900-01-01")]
        blank = f"{cell}::VARCHAR IN ({', '.join(map(literal, ['', *blanks]))})"
        impossible = f"{cell} NOT BETWEEN '0001-01-01' AND '9999-12-31'"
        return Typed([f"CASE WHEN {blank} OR {impossible} THEN NULL ELSE {cell} END"], f"{impossible} AND NOT {blank}")

    def _number(self, key: str) -> Typed:
        cell, seen = identifier(key), [each for each in self.shapes if each.key == key]
        value, filled = cell, f"{cell} IS NOT NULL"
        if key not in self.cells.stored:
            usual = conventions.decimal_mark(key, self.shapes, self.sheet, self.reading)
            ways = [self._way(cell, each, usual) for each in seen]
            distinct = [way for way in dict.fromkeys(ways) if way]
            numbers = [distinct.index(way) if way else None for way in ways]
            empties = [each.meaning.empty for each in seen]
            way, empty = self._lookup(key, [each.text for each in seen], ("INTEGER", numbers), ("BOOLEAN", empties))
            cases = " ".join(f"WHEN {number} THEN {sql}" for number, sql in enumerate(distinct))
            self._numbers.append(
                f"{f'CASE {way} {cases} END' if cases else 'NULL::DOUBLE'} AS {identifier(f'{key} value')}"
            )
            value, filled = identifier(f"{key} value"), f"{filled} AND NOT coalesce({empty}, false)"
        signed = seen and all(each.meaning.exponent or not each.meaning.marks for each in seen)
        header = self.cells.headers[key]
        if (factor := stated_factor(header)) and key not in self.reading.source.scale and not signed:
            self.reading.ask(
                f"the header {header} says that {key} is not in our units. Give the factor by which to multiply it: "
                "0.01 if 3 means 3%, 1000 for thousands, 12 for monthly amounts, 1 if the cells are right as they are.",
                scale={key: factor},
            )
        elif self.reading.source.scale.get(key, 1) != 1 and any(each.meaning.exponent for each in seen):
            self.reading.ask(
                f"{key} has per cent signs, which already scale it. Remove {self.reading.setting}.scale.{key}."
            )
        good = (
            f"isfinite({value})" if self._kind(key) == "number" else f"{value} = round({value}) AND abs({value}) < 1e15"
        )
        return Typed(
            [scaled(f"CASE WHEN {good} THEN {value} END", key, self.reading)],
            f"{filled} AND NOT coalesce({good}, false)",
        )

    def _way(self, cell: str, seen: Seen[Shape], usual: str) -> str | None:
        """SQL that reads the cells of one shape; None if they are not numbers."""
        shape = seen.meaning
        if not shape.marks or (self.reading.source.decimal and usual not in shape.marks and not shape.scientific):
            return None
        mark = usual if usual in shape.marks else min(shape.marks)
        if re.fullmatch(rf"0?-?9+(\{mark}9+)?(e9)?", seen.text):
            return f"TRY_CAST(replace({cell}, ',', '.') AS DOUBLE)"
        return number_sql(cell, shape, mark)

    def _age(self, key: str) -> Typed:
        texts = [text for text, _, _ in self._texts(key)]
        ages = [read_age(re.sub(f"(?<=\\.0){STORED_NUMBER}$", "", text)) for text in texts]
        first, last, failed = self._lookup(
            key,
            texts,
            (SQL_TYPES["age"], [age and age[0] for age in ages]),
            (SQL_TYPES["age"], [age and age[1] for age in ages]),
            ("BOOLEAN", [age is None and not is_empty(text) for text, age in zip(texts, ages, strict=True)]),
        )
        return Typed([first, last], f"coalesce({failed}, {identifier(key)} IS NOT NULL)")

    def _code(self, key: str) -> Typed:
        found = self._texts(key)
        texts = [text for text, _, _ in found]
        known = read_codes(key, texts, self.reading)
        if unknown := [each for each in found if each[0] not in known]:
            self._unknown_codes(key, unknown)
        if changed := changed_codes(known):
            self.reading.facts[f"codes of {key}"] = changed
        codes, failed = [known.get(text) for text in texts], [text not in known for text in texts]
        value, is_failed = self._lookup(key, texts, ("VARCHAR", codes), ("BOOLEAN", failed))
        return Typed([value], f"coalesce({is_failed}, {identifier(key)} IS NOT NULL)")

    def _unknown_codes(self, key: str, unknown: list[tuple[str, int, int]]) -> None:
        """A few strays are unreadable rows. A code in steady use is a problem, however rare: it may mean death."""
        reading, lines = self.reading, self.sheet.lines
        counts = [cells for _, cells, _ in unknown]
        if sum(counts) <= lines / 100 and max(counts) <= max(5, lines / 10_000):
            return
        ours, header = list(reading.layout.columns[key].codes), self.cells.headers[key]
        where = f"column {header} has unknown codes for {key} in {sum(counts):,} of its rows, "
        where += f"first on line {unknown[0][2]:,}."
        if len(unknown) > _MOST_CODES or any(
            len(text) > 40 or re.search(r"\d{4}|\d[-/.]\d", text) for text, _, _ in unknown
        ):
            reading.ask(
                f"{where} They do not look like codes. Map another column to {key}, or none.", columns={key: None}
            )
            return
        guesses = {text: next(iter(get_close_matches(fold(text), ours, 1, 0.8)), "OUR CODE") for text, _, _ in unknown}
        values = {key: reading.source.values.get(key, {}) | guesses}
        reading.ask(f"{where} Map each to one of {listed(ours)}, or to null if it means none.", values=values)

    def _text(self, key: str) -> Typed:
        cell = identifier(key)
        if self.sheet.format == "workbook":
            cell = f"regexp_replace({cell}, '^(-?[0-9]+\\.[0-9]+){STORED_NUMBER}$', '\\1')"
        return Typed([f"CASE WHEN {cell} NOT IN {no_text(key)} THEN {cell} END"])
