"""Type cells of any spelling."""

import re

import duckdb

from orsaflow.core.sql import identifier, literal
from orsaflow.inputs.reading import conventions
from orsaflow.inputs.reading.cells import SPREADSHEET_ERRORS, SQL_TYPES, Typed, default, no_text, scaled, table_columns
from orsaflow.inputs.reading.codes import ask_about_one_sex, changed_codes, read_age, read_codes, warn_of_v_and_m
from orsaflow.inputs.reading.conventions import Seen
from orsaflow.inputs.reading.currencies import ask_about_currency
from orsaflow.inputs.reading.dating import Dating
from orsaflow.inputs.reading.guesses import guess_code, misspelt_code
from orsaflow.inputs.reading.numbers import MARKS, Shape, number_sql, read_shape
from orsaflow.inputs.reading.rows import Cells
from orsaflow.inputs.reading.sheet import OPERAND, OUR_CODE, STORED_NUMBER, STORED_SHARE, Reading, Sheet
from orsaflow.inputs.reading.survey import Survey
from orsaflow.inputs.reading.units import YEARS_IN, ask_for_scale, stated_size
from orsaflow.inputs.reading.words import is_empty, listed

_REMEDIES = {
    "date": "is not a date, or not a whole one in this file's order; write it as YYYY-MM-DD",
    "number": "is not a number; write it as 1234.56",
    "integer": "is not a whole number; write it as {example}",
    "age": "is not a whole age or a band; write it as 42, 20-24 or 65+",
    "code": "has an unknown code; correct it, or map it under `values` in the study",
    "text": "holds a spreadsheet's error; correct its formula",
}
# More different texts than this are not codes, and may be about people: they are never shown.
_MOST_CODES = 25
# For a column of codes: the date that a row lacks until it has ended, and our code for such a row.
_UNENDED = {"outcome": ("end_date", "ongoing"), "exit_reason": ("exit_date", "active")}


def _may_be_personal(text: str) -> bool:
    return len(text) > 40 or bool(re.search(r"\d{4}|\d[-/.]\d|@|(\s+\S+){4}", text))


class Typing:
    """The careful reading of one file's cells. It surveys them when made, and gives SQL for them typed."""

    def __init__(self, db: duckdb.DuckDBPyConnection, cells: Cells, sheet: Sheet, reading: Reading) -> None:
        self.db, self.cells, self.sheet, self.reading = db, cells, sheet, reading
        self.survey = Survey(db, cells, sheet, reading)
        self.dating = Dating(self.survey)
        self._numbers: list[str] = []
        self._unknown: dict[str, list[tuple[str, int, int]]] = {}
        self.shapes: list[Seen[Shape]] = [
            Seen(key, text, read_shape(text, timed=reading.layout.columns[key].unit in YEARS_IN), *where)
            for key in self.survey.keys("number", "integer")
            for text, *where in self.survey.texts(key)
        ]

    def select(self, sibling_orders: set[str]) -> str:
        """SQL for the table's rows. Whatever cannot be decided is added to the reading's problems."""
        typed = self.dating.typed(sibling_orders)
        self._ask_for_centuries()
        readers = {"number": self._number, "integer": self._number, "age": self._age, "code": self._code}
        for key in self.reading.layout.columns:
            if key not in self.cells.keys:
                typed[key] = default(key, self.reading)
            elif key not in typed:
                typed[key] = readers.get(self.survey.kind(key), self._text)(key)
        proved = {each.meaning.proves for each in self.shapes}
        if marks := [name for name, mark in MARKS.items() if mark in proved or name == self.reading.source.decimal]:
            self.reading.facts["decimal mark"] = self.reading.source.decimal or " and ".join(marks)
        values = [value for key in self.reading.layout.columns for value in typed[key].values]
        columns = (
            f"CAST(CASE WHEN flaw IS NULL THEN {value} END AS {kind}) AS {name}"
            for value, (name, kind) in zip(values, table_columns(self.reading.layout).items(), strict=True)
        )
        faults = ", ".join(
            f"CASE WHEN {typed[key].failed} THEN {literal(self._fault(key))} END" for key in self.cells.keys
        )
        return (
            f"SELECT row, {literal(self.reading.name)} AS file, line, {', '.join(columns)}, "
            f"coalesce(flaw, nullif(concat_ws('. ', {faults or 'NULL'}), '')) AS unreadable "
            f"FROM (SELECT {', '.join(['*', *self._numbers])} "
            f"FROM (SELECT {', '.join(['*', *self.survey.lookups])} FROM {self.cells.table}))"
        )

    def _ask_for_centuries(self) -> None:
        """A two-digit year gets its century from what the date is. A column that only a formula names does not say."""
        short = [each for each in self.dating.seen if each.meaning.short_year and each.meaning.readings]
        for key in dict.fromkeys(each.key for each in short if each.key.startswith(OPERAND)):
            self.reading.ask(
                f"column {self.cells.headers[key]} has years of two digits, whose century a formula cannot tell. "
                f"Map it to one of our dates in {self.reading.setting}.columns too, or export whole years."
            )

    @property
    def has_unknown_codes(self) -> bool:
        """Whether `select` met any. They are asked about only once the totals are known, as they may be labels."""
        return bool(self._unknown)

    def forget(self, rows: list[int]) -> None:
        """Leave some rows' cells out of the unknown codes."""
        for key, unknown in self._unknown.items() if rows else ():
            left = self.db.execute(
                f"SELECT {identifier(key)}, count(*), min(line) FROM {self.cells.table} "
                f"WHERE {identifier(key)} IN (SELECT unnest(?)) AND row NOT IN (SELECT unnest(?)) "
                "AND flaw IS NULL GROUP BY 1 ORDER BY 3",
                [[text for text, _, _ in unknown], rows],
            )
            self._unknown[key] = left.fetchall()

    def ask_about_codes(self) -> None:
        """Add the unknown codes to the reading's problems, unless they are strays."""
        for key, unknown in self._unknown.items():
            if unknown:
                self._unknown_codes(key, unknown)

    def _fault(self, key: str) -> str:
        theirs = self.cells.headers[key]
        remedy = _REMEDIES[self.survey.kind(key)].format(example=2025 if key == "year" else 42)
        is_named = not theirs or key == theirs or key.endswith(f" column {theirs}")
        own_remedy = self.reading.layout.columns[key].remedy
        return f"{key}{'' if is_named else f' (column {theirs})'} {remedy}{own_remedy and f', or {own_remedy}'}"

    def _number(self, key: str) -> Typed:
        cell, seen = identifier(key), [each for each in self.shapes if each.key == key]
        value, filled = scaled(cell, key, self.reading), f"{cell} IS NOT NULL"
        if key not in self.cells.stored:
            usual = conventions.decimal_mark(key, self.shapes, self.sheet, self.reading)
            ways = [self._way(cell, each, usual) for each in seen]
            distinct = [way for way in dict.fromkeys(ways) if way]
            numbers = [distinct.index(way) if way else None for way in ways]
            empties = [each.meaning.empty for each in seen]
            way, empty = self.survey.lookup(
                key, [each.text for each in seen], ("INTEGER", numbers), ("BOOLEAN", empties)
            )
            cases = " ".join(f"WHEN {number} THEN {sql}" for number, sql in enumerate(distinct))
            self._numbers.append(
                f"{f'CASE {way} {cases} END' if cases else 'NULL::DOUBLE'} AS {identifier(f'{key} value')}"
            )
            value, filled = identifier(f"{key} value"), f"{filled} AND NOT coalesce({empty}, false)"
        position = self.cells.positions[key]
        size = stated_size(position, self.sheet)
        texts = [each.text for each in seen]
        ask_about_currency(key, position, texts, size.factor if size else 1, self.sheet, self.reading)
        own_units = [each.meaning.own_unit for each in seen if each.meaning.marks]
        if key in self.cells.stored or not all(own_units):
            ask_for_scale(key, self.cells.positions[key], self.sheet, self.reading)
        elif own_units and self.reading.source.scale.get(key, 1) != 1:
            self.reading.ask(
                f"the cells of {key} carry their own unit, such as per cent, which already scales them. "
                f"Remove {self.reading.setting}.scale.{key}."
            )
        good = (
            f"isfinite({value})"
            if self.survey.kind(key) == "number"
            else f"{value} = round({value}) AND abs({value}) < 1e15"
        )
        return Typed(
            [f"CASE WHEN {good} THEN {value} END"],
            f"{filled} AND NOT coalesce({good}, false)",
        )

    def _way(self, cell: str, seen: Seen[Shape], usual: str) -> str | None:
        """SQL that reads the cells of one shape; None if they are not numbers."""
        shape = seen.meaning
        if not shape.marks or (self.reading.source.decimal and usual not in shape.marks and not shape.scientific):
            return None
        mark = usual if usual in shape.marks else min(shape.marks)
        if re.fullmatch(rf"0?-?9+(\{mark}9+)?(e9)?", seen.text):
            value = f"TRY_CAST(replace({cell}, ',', '.') AS DOUBLE)"
        else:
            value = number_sql(cell, shape, mark)
        if shape.span:
            return f"{value} / {YEARS_IN[self.reading.layout.columns[seen.key].unit] / YEARS_IN[shape.span]!r}::DOUBLE"
        return value if shape.own_unit else scaled(value, seen.key, self.reading)

    def _age(self, key: str) -> Typed:
        texts = [text for text, _, _ in self.survey.texts(key)]
        ages = [read_age(re.sub(f"(?<=\\.0){STORED_NUMBER}$", "", text)) for text in texts]
        first, last, failed = self.survey.lookup(
            key,
            texts,
            (SQL_TYPES["age"], [age and age[0] for age in ages]),
            (SQL_TYPES["age"], [age and age[1] for age in ages]),
            ("BOOLEAN", [age is None and not is_empty(text) for text, age in zip(texts, ages, strict=True)]),
        )
        ask_for_scale(key, self.cells.positions[key], self.sheet, self.reading)
        whole = self.reading.layout.columns[key].type == "integer"
        self.reading.bands |= {age[0]: age[1] for age in ages if whole and age and age[0] != age[1]}
        return Typed([first] if whole else [first, last], f"coalesce({failed}, {identifier(key)} IS NOT NULL)")

    def _code(self, key: str) -> Typed:
        found = self.survey.texts(key)
        texts = [text for text, _, _ in found]
        known = read_codes(key, texts, self.reading)
        if unknown := [each for each in found if each[0] not in known]:
            self._unknown[key] = unknown
        if key == "sex":
            warn_of_v_and_m(texts, self.cells.headers[key], self.reading)
            ask_about_one_sex([*texts, *self.sheet.column(self.cells.positions[key])], self.reading)
        if changed := changed_codes(known):
            self.reading.facts[f"codes of {key}"] = changed
        codes, failed = [known.get(text) for text in texts], [text not in known for text in texts]
        value, is_failed = self.survey.lookup(key, texts, ("VARCHAR", codes), ("BOOLEAN", failed))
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
        # A closed list of a standard form has long labels.
        has_labels = "template" in reading.facts
        if len(unknown) > _MOST_CODES or (not has_labels and any(_may_be_personal(text) for text, _, _ in unknown)):
            cause = f"{where} They do not look like codes. Map another column to {key}, or none."
            reading.choose(cause, {"columns": {key: None}})
            return
        cause = f"{where} Map each to one of {listed(ours)}, or to null if it means none."
        settled = {text: self._settled(key, text) for text, _, _ in unknown}
        if all(settled.values()):
            reading.ask(cause, private=True, values={key: settled})
            return
        # An abbreviation suggests a code, and proves none: RET may be a return to work, or a retirement.
        column = reading.layout.columns[key]
        suggested = {text: code or guess_code(text, column) or OUR_CODE for text, code in settled.items()}
        reading.choose(f"{cause} Correct our suggestions.", {"values": {key: suggested}}, private=True)

    def _settled(self, key: str, text: str) -> str | None:
        """Our code for one of the file's, if it is that code misspelt, or if none of its rows has ended."""
        end, unended = _UNENDED.get(key, ("", ""))
        if code := misspelt_code(text, self.reading.layout.columns[key]):
            return code
        if end in self.cells.keys and unended in self.reading.layout.columns[key].codes:
            cell = f"{identifier(end)}::VARCHAR"
            dated = f"regexp_matches({cell}, '[1-8]') AND NOT contains({cell}, '9999')"
            if self.survey.value(f"count_if({dated})") and not self.survey.value(
                f"count_if({dated} AND {identifier(key)} = {literal(text)})"
            ):
                return unended
        return None

    def _text(self, key: str) -> Typed:
        cell = identifier(key)
        if self.sheet.format == "workbook":
            cell = f"regexp_replace({cell}, '^(-?[0-9]+\\.[0-9]+){STORED_NUMBER}{STORED_SHARE}?$', '\\1')"
        failed = f"coalesce({cell} IN {SPREADSHEET_ERRORS}, false)"
        return Typed([f"CASE WHEN {cell} NOT IN {no_text(key)} AND NOT {failed} THEN {cell} END"], failed)
