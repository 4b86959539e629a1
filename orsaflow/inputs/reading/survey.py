"""List the different texts of a file's columns, and look up what each was found to mean.

A column has few different texts (for numbers, few different shapes) however long it is. DuckDB lists them, Python reads
each once, and DuckDB looks the answers up.
"""

from collections.abc import Sequence

import duckdb

from orsaflow.core.sql import identifier, literal
from orsaflow.inputs.reading import limits
from orsaflow.inputs.reading.cells import quoted, read_as
from orsaflow.inputs.reading.dates import TIME
from orsaflow.inputs.reading.numbers import shape_sql
from orsaflow.inputs.reading.rows import Cells
from orsaflow.inputs.reading.sheet import UNCALCULATED, Reading, Sheet


class Survey:
    """One file's cells, with the study's `values` applied. `lookups` is SQL for the columns that the answers need."""

    def __init__(self, db: duckdb.DuckDBPyConnection, cells: Cells, sheet: Sheet, reading: Reading) -> None:
        self.db, self.cells, self.sheet, self.reading = db, cells, sheet, reading
        self.lookups: list[str] = []
        for key, changes in reading.source.values.items():
            if key in cells.keys and changes and self.kind(key) != "code":
                cell = identifier(key)
                texts = f"{cell}, {self.text_sql(key)}" if self.kind(key) == "date" else cell
                cases = " ".join(f"WHEN {literal(old)} IN ({texts}) THEN {quoted(new)}" for old, new in changes.items())
                db.execute(f"UPDATE {cells.table} SET {cell} = CASE {cases} ELSE {cell} END")
        for key in cells.keys if sheet.format == "workbook" else ():
            if line := self.value(f"min(line) FILTER ({identifier(key)} = '{UNCALCULATED}')"):
                reading.ask(
                    f"the formulas of column {cells.headers[key]} were never calculated, first on line {line:,}. "
                    "Open the workbook in Excel, and save it."
                )

    def value(self, aggregate: str) -> int:
        """A count or a line, over all the cells; 0 if there is none."""
        return int(self.db.execute(f"SELECT {aggregate} FROM {self.cells.table}").fetchall()[0][0] or 0)

    def kind(self, key: str) -> str:
        """The type as which a column is read."""
        return read_as(key, self.reading.layout)

    def keys(self, *kinds: str) -> list[str]:
        """The columns of these types whose cells are text."""
        return [key for key in self.cells.keys if self.kind(key) in kinds and key not in self.cells.stored]

    def text_sql(self, key: str) -> str:
        """SQL for what is looked up: a date without its time, a number's shape, or the cell."""
        cell = identifier(key)
        if self.kind(key) == "date":
            return f"CASE WHEN strlen({cell}) > 10 THEN regexp_replace({cell}, {literal(TIME)}, '\\1') ELSE {cell} END"
        return shape_sql(cell) if self.kind(key) in ("number", "integer") else cell

    def texts(self, key: str) -> list[tuple[str, int, int]]:
        """A column's different texts, each with its number of cells and first line. A ragged row proves nothing."""
        texts = self.db.execute(
            f"SELECT left({self.text_sql(key)}, 200) AS text, count(*), min(line) FROM {self.cells.table} "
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

    def lookup(self, key: str, texts: Sequence[str], *answers: tuple[str, Sequence[object]]) -> list[str]:
        """SQL for each list of answers, by the cell's text. An enumeration, unlike a join, keeps the rows' order."""
        name = f"lookup_{self.reading.scratch.name}_{len(self.lookups)}"
        self.db.execute(f"DROP TYPE IF EXISTS {name}")
        self.db.execute(f"CREATE TYPE {name} AS ENUM ({', '.join(map(literal, [*texts, '']))})")
        self.lookups.append(f"enum_code(TRY_CAST({self.text_sql(key)} AS {name}))::INTEGER + 1 AS {name}")
        for number, (kind, values) in enumerate(answers):
            joined = literal("\x1f".join("" if value is None else str(value) for value in values))
            self.db.execute(
                f"SET VARIABLE {name}_{number} = "
                f"list_transform(string_split({joined}, chr(31)), lambda text: CAST(nullif(text, '') AS {kind}))"
            )
        return [f"getvariable('{name}_{number}')[{name}]" for number in range(len(answers))]
