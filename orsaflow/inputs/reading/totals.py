"""Take the rows of totals out of a file's typed rows, and put a question for each row that may be one."""

import math
from collections.abc import Sequence
from typing import Any

import duckdb
import yaml

from orsaflow.core.messages import Note
from orsaflow.core.sql import identifier
from orsaflow.inputs.reading.cells import KEY_TYPES
from orsaflow.inputs.reading.rows import Cells
from orsaflow.inputs.reading.sheet import Problem, Reading
from orsaflow.inputs.reading.sums import Row, Verdict, find_totals
from orsaflow.inputs.reading.words import is_empty, listed

# A longer table is searched as a list of people is: only a row without a date, age or year may be a total.
MOST_ROWS = 250_000
# More such rows than this are a fault of the file, which validation reports.
_MOST_UNDATED = 20_000


def skip_totals(
    db: duckdb.DuckDBPyConnection, target: str, base: int, cells: Cells | None, reading: Reading
) -> list[int]:
    """Delete the totals among the rows after `base`, and give the numbers of those rows and of the rows in doubt.

    `cells` has the texts of the rows that could not be read, if there are any.
    """
    rows = _Table(db, f"(FROM {target} WHERE row > {base})", cells, reading).rows()
    verdicts = find_totals(rows)
    totals, doubts = list[Row](), list[Row]()
    for row in (row for row in rows if row in verdicts or row.incomplete):
        answer = reading.source.totals.get(row.label)
        if answer == "skip" or (answer is None and verdicts.get(row) is Verdict.TOTAL):
            totals.append(row)
        elif answer is None and row in verdicts and not reading.layout.personal:
            doubts.append(row)
    if totals:
        db.execute(f"DELETE FROM {target} WHERE row IN (SELECT unnest(?))", [[row.number for row in totals]])
        reading.facts["rows of totals skipped"] = _lines(totals)
        could_be_data = not all(row.incomplete for row in totals)
        reading.warn(
            Note("reading.totals_skipped", "rows of totals are skipped on {lines}.", lines=_lines(totals)),
            "warning" if could_be_data else "info",
        )
    if doubts:
        reading.doubts.append(_question(doubts, reading))
    explained = {row.line for row in [*totals, *doubts]}
    if faults := [fault for line, fault in reading.faults_unless_totals.items() if line not in explained]:
        raise reading.refusal(faults[0])
    return [row.number for row in [*totals, *doubts]]


def _lines(rows: list[Row]) -> str:
    lines = sorted({row.line for row in rows})
    return f"line{'s' * (len(lines) > 1)} {listed(lines, 5)}"


def _question(rows: list[Row], reading: Reading) -> Problem:
    """It carries no guess, as either answer moves a figure."""

    def setting(answer: str) -> str:
        answers = reading.source.totals | {row.label: answer for row in rows}
        flow = yaml.safe_dump(answers, default_flow_style=True, allow_unicode=True, sort_keys=False, width=10**6)
        return f"`totals: {flow.strip()}`"

    return Problem(
        f"{reading.name}: {_lines(rows)} may hold a total of other rows, and the amounts do not settle it. "
        f"Under {reading.setting}, beside `file:`, put {setting('skip')} to leave out what is a total, "
        f"or {setting('keep')} to count what is not."
    )


class _Table:
    """One file's typed rows, as the search for totals sees them."""

    def __init__(self, db: duckdb.DuckDBPyConnection, typed: str, cells: Cells | None, reading: Reading) -> None:
        self.db, self.typed, self.cells, self.reading = db, typed, cells, reading
        self.columns = {key: column for key, column in reading.layout.columns.items() if key in reading.fed}
        self.keys = [key for key, column in self.columns.items() if column.type != "number"]
        self.amounts = [key for key in reading.layout.amounts if key in self.columns]

    def rows(self) -> list[Row]:
        """The rows in the file's order."""
        if not self.reading.layout.personal:
            ((count,),) = self.db.execute(f"SELECT count(*) FROM {self.typed}").fetchall()
            if count <= MOST_ROWS:
                return self._each("true")
            self.reading.warn(
                Note(
                    "reading.too_long_for_totals",
                    "it has over {most:count} rows, so only those without a date, age or year are examined as totals.",
                    most=MOST_ROWS,
                )
            )
        dates = [identifier(key) for key in self.keys if self.columns[key].type in KEY_TYPES]
        undated = " AND ".join(f"{name} IS NULL" for name in dates) or "unreadable IS NOT NULL"
        ((count,),) = self.db.execute(f"SELECT count(*) FROM {self.typed} WHERE {undated}").fetchall()
        if not 0 < count <= _MOST_UNDATED:
            return []
        suspects = self._each(undated, undated=True)
        return sorted([*suspects, *self._between(suspects, f"NOT ({undated})")], key=lambda row: row.number)

    def _fetch(self, query: str) -> list[dict[str, Any]]:
        found = self.db.execute(query)
        names = [column[0] for column in found.description]
        return [dict(zip(names, values, strict=True)) for values in found.fetchall()]

    def _each(self, where: str, undated: bool = False) -> list[Row]:
        texts = {}
        if self.cells:
            unreadable = f"SELECT row FROM {self.typed} WHERE unreadable IS NOT NULL AND {where}"
            texts = {each["row"]: each for each in self._fetch(f"FROM {self.cells.table} WHERE row IN ({unreadable})")}
        typed = self._fetch(f"FROM {self.typed} WHERE {where} ORDER BY row")
        return [self._row(values, texts.get(values["row"], {}), undated) for values in typed]

    def _row(self, values: dict[str, Any], texts: dict[str, Any], undated: bool) -> Row:
        row = Row(values["row"], values["line"], _filled(values, self.keys), _filled(values, self.amounts))
        lacking = [key for key in self.keys if key not in row.cells]
        row.strange = [text for key in lacking if isinstance(text := texts.get(key), str) and not is_empty(text)]
        row.incomplete = undated or bool(row.strange) or any(self.columns[key].required for key in lacking)
        if row.incomplete:
            row.label_columns = [key for key in row.cells if self.columns[key].type == "text"]
        else:
            row.label_columns = [key for key in self.reading.layout.labels if key in row.cells]
            others = row.cells.keys() - row.label_columns
            row.names = [str(row.cells[key]) for key in others if self.columns[key].type == "text"]
        if "age" in row.cells and "age_to" in values:
            last = math.inf if values["age_to"] is None else values["age_to"]
            row.band = row.cells["age"] = (values["age"], last)
        return row

    def _between(self, suspects: list[Row], where: str) -> list[Row]:
        """The other rows, summed in one pass: by the suspects that they lie between, and by their codes and segment."""
        if not any(row.amounts for row in suspects):
            return []
        keys = [key for key in self.keys if self.columns[key].type == "code" or key == "segment"]
        keys = [key for key in keys if any(key in row.cells for row in suspects)]
        sums = [f"fsum({identifier(key)}) AS {identifier(key)}" for key in self.amounts]
        selected = ["min(row) AS row", "count(*) AS rows", *sums, *map(identifier, keys)]
        grouped = [_rank_among([row.number for row in suspects]), *map(identifier, keys)]
        found = self._fetch(
            f"SELECT {', '.join(selected)} FROM {self.typed} WHERE {where} GROUP BY {', '.join(grouped)}"
        )
        return [
            Row(each["row"], 0, _filled(each, keys) | {"dated": True}, _filled(each, self.amounts), summed=each["rows"])
            for each in found
        ]


def _filled(values: dict[str, Any], keys: list[str]) -> dict[str, Any]:
    return {key: values[key] for key in keys if values[key] is not None}


def _rank_among(numbers: Sequence[int], before: int = 0) -> str:
    """SQL for how many of some ascending numbers are below `row`. A binary search spares the sort of a join."""
    if not numbers:
        return str(before)
    middle = len(numbers) // 2
    below, above = _rank_among(numbers[:middle], before), _rank_among(numbers[middle + 1 :], before + middle + 1)
    return f"CASE WHEN row < {numbers[middle]} THEN {below} ELSE {above} END"
