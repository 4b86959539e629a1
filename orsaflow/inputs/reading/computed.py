"""Work out the study's formulas on a file's typed rows.

The columns that a formula names are read like ours, with the same guards, under a layout that is widened for them.
"""

from dataclasses import replace

import duckdb

from orsaflow.core.messages import Note
from orsaflow.core.sql import identifier, literal
from orsaflow.inputs.formulas import Token
from orsaflow.inputs.layouts import Column
from orsaflow.inputs.reading.cells import SQL_TYPES, Typed, quoted
from orsaflow.inputs.reading.codes import OLDEST, read_codes
from orsaflow.inputs.reading.formula_units import check_units
from orsaflow.inputs.reading.headers import Match
from orsaflow.inputs.reading.operands import Formula, Operand
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.words import listed

_NUMBERS = ("DOUBLE", "FLOAT", "DECIMAL", "TINYINT", "SMALLINT", "INTEGER", "BIGINT", "HUGEINT")
_SUITED = {"number": _NUMBERS, "integer": _NUMBERS, "age": _NUMBERS, "date": ("DATE", "TIMESTAMP")}
_MOST_CODES = 1_000
_PREFERS = {"least": "<", "greatest": ">"}


class Computation:
    """The formulas of one sheet. `reading` and `match` are the sheet's own, with a column more for each operand."""

    def __init__(self, formulas: list[Formula], sheet: Sheet, match: Match, reading: Reading) -> None:
        self.formulas = formulas
        named = list(dict.fromkeys(each for formula in formulas for each in formula.operands.values()))
        # A date that feeds one of our columns is taken from there, where a two-digit year has its century.
        dates = {
            position: key for key, position in match.positions.items() if reading.layout.columns[key].type == "date"
        }
        self._ours = {each: dates[each.position] for each in named if each.kind == "date" and each.position in dates}
        self.operands = [each for each in named if each not in self._ours]
        columns = {each.key: Column(each.kind, "", unit="count") for each in self.operands}
        layout = replace(reading.layout, columns=reading.layout.columns | columns)
        # The formula gives the unit. A factor of 1 keeps the reader from asking for it too.
        scale = reading.source.scale | {each.key: 1 for each in self.operands if each.kind == "number"}
        self.reading = replace(reading, layout=layout, source=reading.source.model_copy(update={"scale": scale}))
        self.match = replace(match, positions=match.positions | {each.key: each.position for each in self.operands})
        for formula in formulas:
            reading.facts[f"formula of {formula.key}"] = reading.source.formulas[formula.key]
            check_units(formula, sheet, reading)

    def applied(self, db: duckdb.DuckDBPyConnection, rows: str) -> str:
        """SQL for the input's rows, from SQL for those of the widened layout."""
        if not self.formulas:
            return rows
        # An error in one row, such as a 13th month, leaves its result empty, and no message that could quote a cell.
        results = [
            f"TRY(struct_pack(value := {self._expression(db, rows, formula)})) AS {_result(formula)}"
            for formula in self.formulas
        ]
        rows = f"SELECT *, {', '.join(results)} FROM ({rows})"
        replaced, faults = [], []
        for formula in self.formulas:
            typed = self._typed(db, rows, formula)
            for end, value in zip(("", "_to"), typed.values, strict=False):
                replaced.append(f"{value} AS {identifier(formula.key + end)}")
            faults.append(f"CASE WHEN {typed.failed} THEN {literal(self._fault(formula))} END")
            self._warn_of_gaps(db, rows, formula)
            self._warn_of_empty_conditions(db, rows, formula)
        replaced.append(f"coalesce(unreadable, nullif(concat_ws('. ', {', '.join(faults)}), '')) AS unreadable")
        working = [*(identifier(each.key) for each in self.operands), *map(_result, self.formulas)]
        return f"SELECT * EXCLUDE ({', '.join(working)}) REPLACE ({', '.join(replaced)}) FROM ({rows})"

    def _setting(self, formula: Formula) -> str:
        return f"{self.reading.setting}.formulas.{formula.key}"

    def _expression(self, db: duckdb.DuckDBPyConnection, rows: str, formula: Formula) -> str:
        """SQL for a formula. A date can only be moved by whole numbers, so its operands are tried as those too."""
        wanted = self.reading.layout.columns[formula.key].type
        for as_whole in (False, True):
            expression = self._sql(formula, as_whole)
            try:
                ((_, given, *_),) = db.execute(f"DESCRIBE SELECT {expression} FROM ({rows})").fetchall()
            except (duckdb.ParserException, duckdb.BinderException, duckdb.CatalogException, duckdb.DataError):
                continue
            if given.startswith(_SUITED.get(wanted, ("",))) or "NULL" in given:
                return expression
        kinds = listed(f"{each.label} as {each.kind}" for each in dict.fromkeys(formula.operands.values()))
        raise self.reading.refusal(
            f"{self._setting(formula)} cannot be worked out as this column's type, {wanted}. "
            f"Check its operators, and that each CASE has an END. Its columns are read so: {kinds or 'it has none'}."
        )

    def _typed(self, db: duckdb.DuckDBPyConnection, rows: str, formula: Formula) -> Typed:
        """The formula's result in our column's type, and whether it has none where it should."""
        kind, result = self.reading.layout.columns[formula.key].type, f"{_result(formula)}.value"
        value = f"TRY_CAST({result} AS {SQL_TYPES[kind]})"
        if kind in ("text", "code"):
            value = f"regexp_replace({value}, '^(-?[0-9]+)\\.0$', '\\1')"
        if kind == "code":
            texts = db.execute(f"SELECT DISTINCT {value} FROM ({rows}) LIMIT {_MOST_CODES}").fetchall()
            known = read_codes(formula.key, [text for (text,) in texts if text], self.reading)
            good = f"{value} IN ({', '.join(map(literal, ['', *known]))})"
            cases = " ".join(f"WHEN {literal(text)} THEN {quoted(code)}" for text, code in known.items())
            value = f"CASE {value} WHEN '' THEN NULL {cases} END::VARCHAR"
        else:
            good = {
                "number": f"isfinite({value})",
                "integer": f"{value} = {result}",
                "age": f"{value} = {result} AND {value} BETWEEN 0 AND {OLDEST}",
                "date": f"{value} BETWEEN '1800-01-01' AND '2900-01-01'",
                "text": "true",
            }[kind]
        failed = f"{_result(formula)} IS NULL OR ({result} IS NOT NULL AND NOT coalesce({good}, false))"
        if kind == "number" and not _may_be_empty(formula):
            failed += f" OR ({result} IS NULL AND {self._all_filled(formula)})"
        return Typed([f"CASE WHEN {good} THEN {value} END"] * (2 if kind == "age" else 1), failed)

    def _fault(self, formula: Formula) -> str:
        column = self.reading.layout.columns[formula.key]
        wanted = f"one of {listed(column.codes)}" if column.codes else f"a valid {column.type}"
        remedy = "look for a division by 0, a fraction in an INTERVAL, or a CASE that lacks an ELSE (or ELSE NULL)"
        return f"{self._setting(formula)} does not give {wanted}; {remedy}"

    def _warn_of_gaps(self, db: duckdb.DuckDBPyConnection, rows: str, formula: Formula) -> None:
        """One empty cell empties the result, and so loses the amount in the row's other cells."""
        factors = [identifier(each.key) for each in set(formula.operands.values()) if each.kind == "number"]
        is_amount = self.reading.layout.columns[formula.key].type == "number"
        if not is_amount or not factors or len(set(formula.operands.values())) < 2 or _may_be_empty(formula):
            return
        some = " OR ".join(f"{name} != 0" for name in factors)
        lost = f"{_result(formula)}.value IS NULL AND ({some}) AND NOT ({self._all_filled(formula)})"
        count, first = _count(db, rows, lost)
        if count:
            self.reading.warn(
                Note(
                    "reading.formula_left_empty",
                    "{column} is left empty in {rows:count} of its rows, first on line {line:count}, as a cell that "
                    'its formula needs is empty. Give that cell a value in {setting}: coalesce("Column", 0).',
                    column=formula.key,
                    rows=count,
                    line=first,
                    setting=self._setting(formula),
                )
            )

    def _warn_of_empty_conditions(self, db: duckdb.DuckDBPyConnection, rows: str, formula: Formula) -> None:
        """An empty cell is neither above nor below anything, so its row takes the ELSE."""
        for operand in formula.compared_by_size():
            empty = f"{identifier(self._column(operand))} IS NULL AND {_result(formula)}.value IS NOT NULL"
            count, first = _count(db, rows, empty)
            if count:
                self.reading.warn(
                    Note(
                        "reading.condition_on_empty_cell",
                        "column {column} is empty, or stands for no end, in {rows:count} of its rows, first on line "
                        "{line:count}. Any condition on it fails there. Say what such a row gets in {setting}, with "
                        "coalesce or IS NULL.",
                        column=operand.label,
                        rows=count,
                        line=first,
                        setting=self._setting(formula),
                    )
                )

    def _column(self, operand: Operand) -> str:
        return self._ours.get(operand, operand.key)

    def _all_filled(self, formula: Formula) -> str:
        tests = [f"{identifier(self._column(each))} IS NOT NULL" for each in formula.operands.values()]
        return " AND ".join(tests) or "true"

    def _sql(self, formula: Formula, as_whole: bool) -> str:
        """The formula as SQL. SQL's own `least` passes over an empty amount, which would give it the cap."""
        is_of_amounts = self.reading.layout.columns[formula.key].type != "date"
        parts, closings, before = list[str](), list[str](), Token("sign", "")
        for place, token in enumerate(formula.tokens):
            if place in formula.operands:
                operand = formula.operands[place]
                is_whole = operand.kind == "number" and (as_whole or formula.is_a_span(place))
                parts.append(_whole(identifier(operand.key)) if is_whole else f"({identifier(self._column(operand))})")
            elif token.is_any(*_PREFERS) and is_of_amounts:
                parts.append("list_reduce")
            elif token.is_any("(") and before.is_any(*_PREFERS) and is_of_amounts:
                parts.append("([")
                sign = _PREFERS[before.text]
                closings.append(f"], lambda a, b: CASE WHEN a {sign} b THEN a WHEN NOT a {sign} b THEN b END)")
            elif token.is_any("("):
                parts.append("(")
                closings.append(")")
            elif token.is_any(")"):
                parts.append(closings.pop())
            else:
                parts.append(literal(token.text) if token.kind == "text" else token.text)
            before = token
        return f"({' '.join(parts)})"


def _result(formula: Formula) -> str:
    return identifier(f"result for {formula.key}")


def _whole(column: str) -> str:
    """A fraction fails the cast, and so makes its row unreadable."""
    return f"(CAST(if({column} != round({column}), 1e99, {column}) AS INTEGER))"


def _count(db: duckdb.DuckDBPyConnection, rows: str, where: str) -> tuple[int, int]:
    """How many readable rows are so, and the line of the first."""
    query = f"SELECT count(*), min(line) FROM ({rows}) WHERE unreadable IS NULL AND {where}"
    ((count, first),) = db.execute(query).fetchall()
    return count, first


def _may_be_empty(formula: Formula) -> bool:
    """Whether the formula itself says that some rows have no value."""
    tokens = formula.tokens
    gives_null = [
        token.is_any("null") and not earlier.is_any("is", "not")
        for earlier, token in zip([tokens[0], *tokens], tokens, strict=False)
    ]
    return any(gives_null) or any(token.is_any("nullif") for token in tokens)
