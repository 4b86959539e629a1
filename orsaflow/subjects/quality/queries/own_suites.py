"""Run the insurer's own Great Expectations suites on the inputs as they were read. No cell is ever quoted."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any

import duckdb

from orsaflow.core.errors import InputError
from orsaflow.core.formats import counted
from orsaflow.core.messages import Aside, Note
from orsaflow.core.sql import identifier, literal
from orsaflow.engine.context import Context
from orsaflow.inputs.layouts import Layout
from orsaflow.inputs.validation import gx
from orsaflow.inputs.validation.findings import places
from orsaflow.inputs.validation.gx_suites import Expectation, GxSeverity, GxSuite, read_suite
from orsaflow.inputs.validation.screening import LINES_SHOWN
from orsaflow.subjects.quality.queries.names import choices, layout_read

_PLACE = ("row", "file", "line")
_HEADER = "header"
_QUERY = "unexpected_rows_expectation"
_COMPOUND = "expect_compound_columns_to_be_unique"
_OF_ANOTHER_TABLE = ("expect_query_results_to_match_comparison", "expect_table_row_count_to_equal_other_table")
# What these observe is a number of rows or values. What the others observe, such as a minimum, may be someone's cell.
_OBSERVES_A_COUNT = ("row_count", "column_count", "unique_value_count", "proportion_of")


@dataclass(frozen=True)
class _Outcome:
    """How an expectation fared. `first_lines` are those of its first unexpected rows, if it is about rows."""

    expectation: Expectation
    verdict: gx.Verdict
    first_lines: str

    @property
    def tested_nothing(self) -> bool:
        """Great Expectations passes an expectation that had no value to test. We do not."""
        return self.verdict.success and self.verdict.tested == 0

    @property
    def severity(self) -> GxSeverity:
        """What follows if it has not passed. A column may rightly be empty, so that stops no run."""
        if self.tested_nothing and self.expectation.severity == "critical":
            return "warning"
        return self.expectation.severity


def run_own_suites(ctx: Context, files: Mapping[str, Path]) -> None:
    """Write `quality`, note each lesser failure, and refuse the inputs on a critical one."""
    import pandas as pd

    rows: list[dict[str, Any]] = []
    critical: list[str] = []
    for name, path in files.items():
        layout = layout_read(ctx, name, f"quality.suites.{name}")
        suite = read_suite(path)
        for outcome in _outcomes(ctx, layout, suite):
            rows.append(_quality_row(name, suite, outcome))
            if (message := _failure(outcome, layout, suite)) is None:
                continue
            if outcome.severity == "critical":
                critical.append(message)
            else:
                ctx.note(outcome.severity, message)
    ctx.write("quality", pd.DataFrame(rows))
    if critical:
        opening = f"Your own suites have {counted(len(critical), 'critical failure')}."
        remedy = 'Correct the data. To go on with it as it is, give the expectation "severity": "warning".'
        ctx.refuse("\n".join([opening, *(f"- {message}" for message in critical), remedy]))


def _outcomes(ctx: Context, layout: Layout, suite: GxSuite) -> list[_Outcome]:
    """Every expectation's outcome. If any cannot run, the error names them all."""
    table = f"{layout.name}_read"
    columns = [name for name in ctx.db.table(table).columns if name not in (*_PLACE, "unreadable")]
    database = _export(ctx, layout.name, columns)
    parameters = {**suite.parameters, "valuation_date": ctx.study.valuation_date}
    outcomes = []
    problems = []
    with gx.validator(database, ctx.db) as validator:
        for expectation in suite.expectations:
            try:
                _require_runnable(expectation, layout.name, columns)
                verdict = _verdict(validator, layout.name, expectation, parameters)
            except gx.CannotRunError as error:
                problems.append(f"- {suite.place(expectation)}, {expectation.type}: {_sentence(str(error))}")
            else:
                outcomes.append(_Outcome(expectation, verdict, _first_lines(ctx, table, verdict)))
    if problems:
        opening = f"quality.suites.{layout.name}: {counted(len(problems), 'expectation')} cannot run."
        raise InputError("\n".join([opening, *problems, f"Correct each in {suite.path}, or remove it."]))
    return outcomes


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else f"{text}."


def _export(ctx: Context, name: str, columns: list[str]) -> Path:
    """A database of the input alone, with its codes as text, and a view of the columns that hold a value.

    Every column of the layout is read, if only as empty, so it is that view which can fail a check of the header.
    """
    source = ctx.db.table(f"{name}_read")
    is_code = {key: str(kind).startswith("ENUM") for key, kind in zip(source.columns, source.types, strict=True)}
    copied = [f"{identifier(key)}{'::VARCHAR' * is_code[key]} AS {identifier(key)}" for key in (*columns, *_PLACE)]
    (values,) = source.aggregate(", ".join(f"count({identifier(key)})" for key in columns)).fetchall()
    filled = [key for key, number in zip(columns, values, strict=True) if number] or ["line"]
    path = ctx.scratch / f"own_{name}.duckdb"
    ctx.db.execute(f"""
        ATTACH {literal(path)} AS exported;
        CREATE TABLE exported.{name} AS SELECT {", ".join(copied)} FROM {name}_read;
        CREATE TABLE exported.{_HEADER} AS SELECT {", ".join(map(identifier, filled))} FROM exported.{name} LIMIT 0;
        DETACH exported""")
    return path


def _require_runnable(expectation: Expectation, name: str, columns: list[str]) -> None:
    """Refuse what Great Expectations would pass without checking, or fail without saying why."""
    kwargs = expectation.kwargs
    in_header = kwargs.get("column_set") or kwargs.get("column_list") if expectation.is_about_the_header else None
    for column in [*expectation.columns, *map(str, in_header if isinstance(in_header, list) else ())]:
        if column not in columns:
            raise gx.CannotRunError(
                f"{name} has no column {column}; a suite uses our names, not the file's. {choices(column, columns)}"
            )
    if expectation.type in _OF_ANOTHER_TABLE:
        raise gx.CannotRunError("a suite sees its own input, and no other table")
    has_bound = any(kwargs.get(key) is not None for key in ("min_value", "max_value", "quantile_ranges"))
    if expectation.type.endswith("_to_be_between") and not has_bound:
        raise gx.CannotRunError("it has neither a min_value nor a max_value, so it could never fail")
    if kwargs.get("mostly") == 0:
        raise gx.CannotRunError("its `mostly` is 0, so it could never fail")
    if expectation.type == _QUERY:
        _require_one_select(kwargs.get("unexpected_rows_query"), name)


def _require_one_select(query: Any, name: str) -> None:
    if not isinstance(query, str) or "{batch}" not in query:
        raise gx.CannotRunError("its unexpected_rows_query must name the input, as in SELECT * FROM {batch} WHERE ...")
    try:
        statements = duckdb.extract_statements(_filled_in(query, name))
    except duckdb.Error as error:
        raise gx.CannotRunError(f"DuckDB says: {str(error).splitlines()[0]}") from None
    if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
        raise gx.CannotRunError("its unexpected_rows_query must be one SELECT")


def _filled_in(query: str, name: str) -> str:
    """The query much as Great Expectations runs it."""
    query = query.replace("{batch}", name).replace("{{", "{").replace("}}", "}").replace("\\:", ":")
    return query.strip().rstrip(";")


def _verdict(validator: gx.Validator, name: str, expectation: Expectation, parameters: dict[str, Any]) -> gx.Verdict:
    """Great Expectations' verdict, with the first rows of the two types for which it gives none."""
    table = _HEADER if expectation.is_about_the_header else name
    verdict = validator.check(table, expectation, parameters, LINES_SHOWN)
    if expectation.type == _QUERY:
        query = _filled_in(expectation.kwargs["unexpected_rows_query"], name)
        first_rows = [] if verdict.success else validator.first_rows(query, LINES_SHOWN)
        return gx.Verdict(verdict.success, unexpected=int(verdict.observed), first_rows=first_rows)
    if expectation.type == _COMPOUND and verdict.unexpected and not expectation.kwargs.get("row_condition"):
        keys = [identifier(column) for column in expectation.columns]
        skips_any = expectation.kwargs.get("ignore_row_if") == "any_value_is_missing"
        tested = (" AND " if skips_any else " OR ").join(f"{key} IS NOT NULL" for key in keys)
        repeats = f"FROM {name} WHERE {tested} QUALIFY count(*) OVER (PARTITION BY {', '.join(keys)}) > 1"
        return replace(verdict, first_rows=validator.first_rows(repeats, LINES_SHOWN))
    return verdict


def _first_lines(ctx: Context, table: str, verdict: gx.Verdict) -> str:
    if not verdict.first_rows:
        return ""
    rows = ", ".join(str(int(row)) for row in verdict.first_rows)
    first = ctx.db.execute(f"SELECT file, line FROM {table} WHERE row IN ({rows}) ORDER BY row").fetchall()
    return places(first, verdict.unexpected or 0) if first else ""


def _failure(outcome: _Outcome, layout: Layout, suite: GxSuite) -> Note | None:
    """What is said of an expectation that has not passed."""
    expectation = outcome.expectation
    named = Aside(
        '{input}: the expectation "{rule}" ({place})',
        input=layout.name,
        rule=expectation.in_words.rstrip("."),
        place=suite.place(expectation),
    )
    if outcome.tested_nothing:
        return Note(
            "quality.own_check_tested_nothing",
            "{expectation} had no value to test. Check that the file feeds its columns, and that any condition uses "
            "our codes.",
            expectation=named,
        )
    if outcome.verdict.success:
        return None
    return Note(
        "quality.own_check_not_met",
        "{expectation} is not met{detail}.",
        expectation=named,
        detail=_detail(outcome, layout),
    )


def _detail(outcome: _Outcome, layout: Layout) -> str:
    """What can be said of a failure without showing a cell about a person."""
    verdict = outcome.verdict
    if verdict.unexpected is not None:
        return Aside(
            " by {rows:# row|# rows}{among}{lines}",
            rows=verdict.unexpected,
            among=Aside(" of the {tested:count} tested", tested=verdict.tested) if verdict.tested else "",
            lines=Aside(" ({lines})", lines=outcome.first_lines) if outcome.first_lines else "",
        )
    is_count = any(words in outcome.expectation.type for words in _OBSERVES_A_COUNT)
    if isinstance(verdict.observed, Real) and (is_count or not layout.personal):
        return Aside(": it finds {observed}", observed=float(verdict.observed))
    return ""


def _quality_row(name: str, suite: GxSuite, outcome: _Outcome) -> dict[str, Any]:
    expectation = outcome.expectation
    return {
        "input": name,
        "expectation": f"own_{expectation.number}_{expectation.type}",
        "dimension": expectation.dimension,
        "rule": expectation.in_words,
        "severity": "stop" if outcome.severity == "critical" else outcome.severity,
        "rows_failed": outcome.verdict.unexpected or 0,
        "first_lines": outcome.first_lines or None,
        "passed": outcome.verdict.success and not outcome.tested_nothing,
        "own_suite": suite.path.name,
    }
