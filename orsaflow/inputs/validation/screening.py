"""Apply a suite to a table: find the rows that fail, have them counted, and give those that are kept.

One scan evaluates every rule and keeps only the rows that fail one, with a flag for each rule. Great Expectations'
counts, the quarantine and the kept rows all come from those flags, so they cannot disagree.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
from numpy.typing import NDArray

from orsaflow.core.sql import identifier, literal
from orsaflow.inputs.validation import gx
from orsaflow.inputs.validation.suites import READABLE, REJECTING, Rule, Suite, bind

LINES_SHOWN = 5
FEWEST_CONTRADICTIONS = 3
_HASHES_AT_ONCE, _MOST_NAMED = 16_000_000, 30


@dataclass(frozen=True)
class Result:
    """How a rule fared: the number of rows that fail it, and the file and line of the first few."""

    rule: Rule
    rows_failed: int
    first: list[tuple[str, int]]


@dataclass(frozen=True)
class Amount:
    """What some rows hold of one of the suite's amounts, and how many of them hold any."""

    name: str
    total: float
    rows: int


@dataclass(frozen=True)
class DoubtfulCode:
    """A status whose rows mostly contradict their dates, with the rule that most of them fail."""

    column: str
    code: str
    rows: int
    contradicted: int
    commonest: Result


class Screening:
    """A suite applied to `table`, which has `row`, `file`, `line` and `unreadable`.

    A row is quarantined if it fails a rule of severity stop or quarantine, and otherwise out of period if it fails one
    of that severity. Warnings and repeats are sought among the remaining rows. It makes the view `input` and the table
    `failing` in `db`, so a connection serves one screening. A column that `read_as` replaces is in that view as
    `<column>_as_read` too.
    """

    def __init__(self, db: duckdb.DuckDBPyConnection, table: str, suite: Suite, study: Any, scratch: Path) -> None:
        self._db, self._study, self.suite = db, study, suite
        self._read_as = self._changing(table, suite.read_as)
        as_read = "".join(f", {identifier(key)} AS {identifier(f'{key}_as_read')}" for key in suite.read_as)
        self._run(f"CREATE VIEW input AS SELECT * {_replacing(self._read_as)}{as_read} FROM {identifier(table)}")
        ((self.rows_read,),) = db.execute("SELECT count(*) FROM input").fetchall()
        self._rejected = _any([rule for rule in suite.rules if rule.severity in REJECTING])
        self._set_aside = _any([rule for rule in suite.rules if rule.sets_aside])
        self._flag_rows()
        for rule in sorted((rule for rule in suite.rules if rule.unique), key=lambda rule: not rule.sets_aside):
            self._flag_repeats(rule)
        self._merge_flags()
        counts = gx.count_failures(suite, self._export_flags(scratch / "flags.duckdb"))
        self.results = [Result(r, counts[r.name], self._first(r) if counts[r.name] else []) for r in suite.rules]
        ((self.rows_quarantined, self.rows_out_of_period),) = db.execute(
            f"SELECT count(*) FILTER ({self._rejected}), count(*) FILTER ({self._set_aside} AND NOT {self._rejected}) "
            "FROM failing"
        ).fetchall()

    def kept(self, table: str) -> str:
        """A query for the rows that go on to the models, in their order, as the rules' `then` amend them.

        It reads nothing but `table`, another name of the one screened, and so can be stored as a view. Every scan of
        that view pays for its amendments, so it has only those that some row needs.
        """
        cases: dict[str, str] = {}
        for rule in (result.rule for result in self.results if result.rows_failed):
            for column, value in rule.then.items():
                cases[column] = cases.get(column, "") + f"WHEN {rule.fails} THEN {value or 'NULL'} "
        amended = {column: f"CASE {when} ELSE {identifier(column)} END" for column, when in cases.items()}
        rows = f"(SELECT * {_replacing(self._read_as)} FROM {table}) AS input"
        query = bind(f"SELECT * EXCLUDE (unreadable) {_replacing(amended)} FROM {rows}", self._study)
        return f"{query} WHERE {self._remains()}"

    def quarantine(self) -> str:
        """A query with a row for each row quarantined: its place, the first rule that it fails, and all the reasons."""
        rules = [rule for rule in self.suite.rules if rule.severity in REJECTING]
        names = ", ".join(f"if({identifier(rule.name)}, {literal(rule.name)}, NULL)" for rule in rules)
        texts = ["unreadable" if rule.name == READABLE else literal(f"Expected: {rule.expect}") for rule in rules]
        reasons = ", ".join(f"if({identifier(r.name)}, {text}, NULL)" for r, text in zip(rules, texts, strict=True))
        return f"""
            SELECT {literal(self.suite.name)} AS input, file, line, coalesce({names}) AS expectation,
                concat_ws(' ', {reasons}) AS reason
            FROM failing WHERE {self._rejected} ORDER BY row"""

    def commonest_unreadable(self, most: int = 3) -> list[str]:
        """The reader's most frequent reasons for giving up on a row."""
        reasons = "SELECT unreadable FROM failing WHERE unreadable IS NOT NULL GROUP BY 1 ORDER BY count(*) DESC, 1"
        return [reason for (reason,) in self._db.execute(f"{reasons} LIMIT {most}").fetchall()]

    def amounts(self, rule: Rule | None = None) -> list[Amount]:
        """The amounts of the rows that fail a rule, or else of all those quarantined. Signs are ignored."""
        if not self.suite.amounts:
            return []
        failing = f"SELECT row FROM failing WHERE {identifier(rule.name) if rule else self._rejected}"
        sums = ", ".join(
            f"[round(fsum(abs({sql})), 2), count(nullif({sql}, 0))]" for sql in self.suite.amounts.values()
        )
        (found,) = self._db.execute(f"SELECT {sums} FROM input WHERE row IN ({failing})").fetchall()
        named = zip(self.suite.amounts, found, strict=True)
        return [Amount(name, total, int(rows)) for name, (total, rows) in named if rows]

    def doubtful_codes(self) -> list[DoubtfulCode]:
        """The statuses of which more than half the rows, and at least three, contradict their dates."""
        failed = [result for result in self.results if result.rule.status and result.rows_failed]
        found = []
        for column in dict.fromkeys(result.rule.status for result in failed):
            results = [result for result in failed if result.rule.status == column]
            if sum(result.rows_failed for result in results) >= FEWEST_CONTRADICTIONS:
                found += self._doubtful_codes(column, results)
        return found

    def _doubtful_codes(self, column: str, results: list[Result]) -> list[DoubtfulCode]:
        stated = identifier(f"{column}_as_read" if column in self.suite.read_as else column)
        rules = [result.rule for result in results]
        by_rule = ", ".join(f"count(*) FILTER ({identifier(rule.name)})" for rule in rules)
        codes = self._db.execute(f"""
            SELECT {stated}::VARCHAR AS code, count(*), count(*) FILTER ({_any(rules)}), [{by_rule}]
            FROM input LEFT JOIN failing USING (row)
            WHERE {stated} IS NOT NULL AND NOT coalesce({self._set_aside} AND NOT {self._rejected}, false)
            GROUP BY code ORDER BY code""").fetchall()
        found = []
        for code, rows, contradicted, failures in codes:
            if contradicted >= FEWEST_CONTRADICTIONS and contradicted > rows / 2:
                rule = rules[failures.index(max(failures))]
                of_code = f"row IN (SELECT row FROM input WHERE {stated} = {literal(code)})"
                commonest = Result(rule, max(failures), self._first(rule, of_code))
                found.append(DoubtfulCode(column, code, rows, contradicted, commonest))
        return found

    def _run(self, sql: str) -> None:
        self._db.execute(bind(sql, self._study))

    def _changing(self, table: str, values: dict[str, str]) -> dict[str, str]:
        """Those of some columns' new values that differ from the old in any row."""
        tests = ", ".join(f"bool_or({identifier(key)} IS DISTINCT FROM ({sql}))" for key, sql in values.items())
        query = bind(f"SELECT {tests} FROM {identifier(table)}", self._study)
        changes = self._db.execute(query).fetchall()[0] if values else ()
        return {key: sql for (key, sql), changed in zip(values.items(), changes, strict=True) if changed}

    def _flag_rows(self) -> None:
        tests, flags = [], []
        for rule in self.suite.rules:
            name = identifier(rule.name)
            tests.append(f"{'false' if rule.unique else rule.fails} AS {name}")
            # An unreadable cell is empty, and would fail other rules for a reason that is not the true one.
            flags.append(f"coalesce({name}, false){' AND unreadable IS NULL' * (rule.name != READABLE)} AS {name}")
        # DuckDB filters on the bare tests in half the time that it takes to filter on the flags.
        self._run(f"""
            CREATE TABLE failing AS SELECT row, file, line, unreadable, {", ".join(flags)}
            FROM (SELECT row, file, line, unreadable, {", ".join(tests)} FROM input) WHERE {_any(self.suite.rules)}""")

    def _flag_repeats(self, rule: Rule) -> None:
        """Flag each row that repeats an earlier one. Hashes find the few candidates, whose values are then compared."""
        keys = ", ".join(map(identifier, rule.unique))
        some_key = " OR ".join(f"{identifier(key)} IS NOT NULL" for key in rule.unique)
        rows = f"input WHERE ({rule.where}) AND ({some_key}) AND {self._remains()}"
        candidates = self._repeated(f"SELECT hash({keys}) AS hashed FROM {rows}")
        if not candidates.size:
            return
        flags = ", ".join(str(other is rule) for other in self.suite.rules)
        self._db.register("candidates", {"hashed": candidates})
        self._run(f"""
            INSERT INTO failing SELECT row, file, line, NULL, {flags}
            FROM {rows} AND hash({keys}) IN (FROM candidates)
            QUALIFY row_number() OVER (PARTITION BY {keys} ORDER BY row) > 1""")

    def _repeated(self, hashes: str) -> NDArray[np.uint64]:
        """The hashes that a query gives more than once. NumPy sorts them in a third of the time that grouping takes."""
        parts, found = self.rows_read // _HASHES_AT_ONCE + 1, []
        for part in range(parts):
            query = bind(f"FROM ({hashes}) WHERE hashed % {parts} = {part}", self._study)
            hashed = self._db.execute(query).fetchnumpy()["hashed"]
            hashed.sort()
            found.append(hashed[1:][hashed[1:] == hashed[:-1]])
        return np.concatenate(found)

    def _merge_flags(self) -> None:
        """Leave one row of flags for each failing row, and on a row set aside only the flags that say why."""
        merged = ", ".join(f"bool_or({identifier(r.name)}) AS {identifier(r.name)}" for r in self.suite.rules)
        moot = {
            rule.name: f"{identifier(rule.name)} AND NOT {self._rejected if rule.sets_aside else self._set_aside}"
            for rule in self.suite.rules
            if rule.severity not in REJECTING
        }
        self._db.execute(f"""
            CREATE OR REPLACE TABLE failing AS SELECT * {_replacing(moot)}
            FROM (SELECT row, file, line, unreadable, {merged} FROM failing GROUP BY ALL)""")

    def _remains(self) -> str:
        """A condition on `row` that leaves out the rows set aside so far.

        A few are named, which costs only in the parts of the table that hold them. More are looked up in a bit mask. A
        join would lose the rows' order, and sorting a large base again costs more than all its checks.
        """
        rows = f"FROM failing WHERE {self._set_aside}"
        latest = self._db.execute(f"SELECT DISTINCT row {rows} ORDER BY row DESC LIMIT {_MOST_NAMED + 1}").fetchall()
        if len(latest) <= _MOST_NAMED:
            return " AND ".join(f"row != {row}" for (row,) in latest) or "true"
        last = latest[0][0]
        ((mask,),) = self._db.execute(f"SELECT base64(bitstring_agg(row, 0, {last + 1 | 7})::BLOB) {rows}").fetchall()
        return f"get_bit(from_base64('{mask}')::BIT, least(row, {last + 1})::INTEGER) = 0"

    def _export_flags(self, path: Path) -> Path:
        """Store the flags alone, with a row that stands for those that pass, so that no sum is over nothing."""
        flags = ", ".join(f"{identifier(rule.name)}::INTEGER AS {identifier(rule.name)}" for rule in self.suite.rules)
        self._db.execute(f"""
            ATTACH {literal(path)} AS checked;
            CREATE TABLE checked.{gx.FLAGS} AS
                SELECT {flags} FROM failing UNION ALL SELECT {", ".join("0" * len(self.suite.rules))};
            DETACH checked""")
        return path

    def _first(self, rule: Rule, among: str = "true") -> list[tuple[str, int]]:
        places = f"SELECT file, line FROM failing WHERE {identifier(rule.name)} AND {among}"
        return self._db.execute(f"{places} ORDER BY row LIMIT {LINES_SHOWN}").fetchall()


def _any(rules: list[Rule]) -> str:
    return f"({' OR '.join(identifier(rule.name) for rule in rules) or 'false'})"


def _replacing(columns: dict[str, str]) -> str:
    return f"REPLACE ({', '.join(f'{sql} AS {identifier(key)}' for key, sql in columns.items())})" if columns else ""
