"""Run Great Expectations, as SQL on DuckDB. No other module imports it.

It has two kinds of work. For our rules on rows it only counts: each rule is a column of flags that our SQL has set, and
an expectation that the column adds up to nothing. It bundles such sums into one query, whereas it would scan the table
again for each row-wise expectation. A `Validator` runs expectations in its own format on a table's real columns.
"""

import logging
import os
import re
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import duckdb

from orsaflow.core.sql import OFFLINE, identifier
from orsaflow.inputs.validation.gx_suites import Expectation
from orsaflow.inputs.validation.suites import REJECTING, Rule, Suite

FLAGS = "flags"
ROW = "row"

# A data context is global to the process, and stages may run in threads.
_ONE_AT_A_TIME = threading.Lock()
# A suite may hold SQL. With these it reaches no file but its database and no address, and cannot change a setting.
_SEALED = {"enable_external_access": False, "lock_configuration": True}
_DUCKDB_ERROR = re.compile(r"duckdb\.(\w+)Exception\) (.*)")
# DuckDB raises these before it reads a row, so their first line quotes no cell.
_ERRORS_OF_THE_QUERY = ("Binder", "Parser", "Catalog", "Permission")
# For some words of Great Expectations' errors, what they mean.
_KNOWN_ERRORS = {
    "No provider found": "Great Expectations cannot evaluate this type on a database",
    "PassThroughCondition": 'its row_condition is for pandas or Spark; write it as col("sex") == "male", with the '
    "condition_parser great_expectations",
    "No value found for $PARAMETER": "it names a $PARAMETER that is neither valuation_date nor in suite_parameters",
    "Unrecognized type": "it names no type of a database; ours are DATE, DOUBLE, BIGINT and VARCHAR",
    "required for bind parameter": "a colon in its query is taken for a parameter; put a backslash before it",
}


class CannotRunError(Exception):
    """An expectation is malformed, or could not be evaluated. The message quotes no cell."""


@dataclass(frozen=True)
class Verdict:
    """What Great Expectations found. `observed` may be a cell, such as a minimum, so it must be shown with care.

    An expectation about rows also gives how many it `tested`, how many were `unexpected`, and the numbers of the first.
    """

    success: bool
    observed: Any = None
    tested: int | None = None
    unexpected: int | None = None
    first_rows: list[int] = field(default_factory=list)


@cache
def load() -> Any:
    """Import Great Expectations with its telemetry and its log off, and mend it for DuckDB. It takes some seconds."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations
    from great_expectations.execution_engine import SqlAlchemyExecutionEngine

    logging.getLogger("great_expectations").setLevel(logging.CRITICAL + 1)  # it logs errors that quote cells
    if SqlAlchemyExecutionEngine.execute_query is not _execute_buffered:
        _execute_buffered.replaces = SqlAlchemyExecutionEngine.execute_query  # type: ignore[attr-defined]
        SqlAlchemyExecutionEngine.execute_query = _execute_buffered
    return great_expectations


def _execute_buffered(engine: Any, query: Any) -> Any:
    """Fetch a result before its connection is released. The original fetches after, when DuckDB has dropped it.

    Great Expectations also asks for some of the unexpected rows in no order, where we want the first.
    """
    if getattr(query, "_limit_clause", None) is not None and ROW in query.selected_columns:
        query = query.order_by(query.selected_columns[ROW])
    with engine.get_connection() as connection:
        return engine._execute_query_with_recovery(connection, query).freeze()()


def _expectation(rule: Rule) -> dict[str, Any]:
    return {
        "type": "expect_column_sum_to_be_between",
        "kwargs": {"column": rule.name, "max_value": 0},
        "description": rule.expect,
        "severity": "critical" if rule.severity in REJECTING else "warning" if rule.severity == "warning" else "info",
        "meta": {"rule": rule.name, "dimension": rule.dimension},
    }


def _context() -> Any:
    """A data context that writes nothing: no project folder, Data Docs or progress bar."""
    gx = load()
    from great_expectations.data_context.types.base import DataContextConfig, InMemoryStoreBackendDefaults

    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars={"globally": False},
        analytics_enabled=False,
    )
    return gx.get_context(project_config=config, mode="ephemeral")


@contextmanager
def _source(database: Path, limits: Mapping[str, Any]) -> Iterator[Any]:
    """A data source that can read one DuckDB file, and nothing else."""
    with _ONE_AT_A_TIME:
        config = {**OFFLINE, **limits, **_SEALED}
        source = _context().data_sources.add_sql(
            "duckdb",
            connection_string="duckdb:///:memory:",
            kwargs={"connect_args": {"database": str(database), "read_only": True, "config": config}},
        )
        try:
            yield source
        finally:
            source.get_execution_engine().close()
            source.get_engine().dispose()


def count_failures(suite: Suite, database: Path) -> dict[str, int]:
    """The number of rows that fail each rule, from the table of flags in a DuckDB file."""
    with _source(database, {}) as source:
        whole = source.add_table_asset(FLAGS, table_name=FLAGS).add_batch_definition_whole_table(FLAGS)
        wanted = load().ExpectationSuite(name=suite.name, expectations=list(map(_expectation, suite.rules)))
        results = whole.get_batch().validate(wanted).results
    counts = {}
    for result in results:
        # An error inside Great Expectations comes back as a failed expectation without a value.
        if result.result.get("observed_value") is None:
            raise RuntimeError(f"Great Expectations could not check {suite.name}: {result.exception_info}")
        counts[result.expectation_config.meta["rule"]] = 0 if result.success else int(result.result["observed_value"])
    return {rule.name: counts[rule.name] for rule in suite.rules}


class Validator:
    """Runs expectations on the tables of one DuckDB file, one at a time, so that an error has one culprit."""

    def __init__(self, source: Any) -> None:
        self._source = source
        self._batches: dict[str, Any] = {}

    def check(self, table: str, stated: Expectation, parameters: Mapping[str, Any], most: int) -> Verdict:
        """Evaluate an expectation on a table that has the column `row`. It names at most `most` unexpected rows."""
        form = {
            "result_format": "SUMMARY",
            "unexpected_index_column_names": [ROW],
            "partial_unexpected_count": most,
        }
        expectation = _built(stated)
        try:
            outcome = self._batch(table).validate(
                expectation, result_format=form, expectation_parameters=dict(parameters)
            )
        except Exception as error:
            raise CannotRunError(_without_cells(f"{type(error).__name__}: {error}")) from None
        # An error inside Great Expectations comes back as a failed expectation.
        for report in (outcome.exception_info, *outcome.exception_info.values()):
            if hasattr(report, "get") and report.get("raised_exception"):
                raise CannotRunError(_without_cells(report["exception_message"]))
        found = outcome.result
        if "element_count" not in found:
            return Verdict(bool(outcome.success), found.get("observed_value"))
        tested = (found["element_count"] or 0) - (found.get("missing_count") or 0)
        rows = [place[ROW] for place in found.get("partial_unexpected_index_list") or []]
        return Verdict(bool(outcome.success), None, tested, found["unexpected_count"] or 0, rows)

    def first_rows(self, query: str, most: int) -> list[int]:
        """The first numbers in a query's column `row`; none if it has no such column."""
        from sqlalchemy.exc import DBAPIError

        ordered = f'SELECT TRY_CAST("{ROW}" AS BIGINT) FROM ({query}\n) ORDER BY 1 LIMIT {most}'
        try:
            rows = _fetch(self._source.get_execution_engine(), ordered)
        except DBAPIError:
            return []
        return [row for (row,) in rows if row is not None]

    def _batch(self, table: str) -> Any:
        if table not in self._batches:
            asset = self._source.add_table_asset(table, table_name=table)
            self._batches[table] = asset.add_batch_definition_whole_table(table).get_batch()
        return self._batches[table]


@contextmanager
def validator(database: Path, db: duckdb.DuckDBPyConnection) -> Iterator[Validator]:
    """A validator on a DuckDB file, with the memory and the threads that `db` may use."""
    from sqlalchemy.dialects import postgresql

    in_force = "SELECT name, value FROM duckdb_settings() WHERE name IN ('memory_limit', 'threads')"
    limits = dict(db.execute(in_force).fetchall())
    with _source(database, limits) as source, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        engine = source.get_execution_engine()
        engine.dialect_module = postgresql  # it knows no patterns for DuckDB, which takes PostgreSQL's
        engine.get_inspector = lambda: _Inspector(engine)
        yield Validator(source)


class _Inspector:
    """Tells Great Expectations the columns' types, which SQLAlchemy's own inspector cannot find in DuckDB."""

    def __init__(self, engine: Any) -> None:
        self._engine = engine
        self.dialect = engine.engine.dialect

    def get_columns(self, table_name: str, schema: str | None) -> list[dict[str, Any]]:
        from sqlalchemy import types

        described = _fetch(self._engine, f"DESCRIBE {identifier(table_name)}")
        return [{"name": name, "type": getattr(types, kind, types.NullType)()} for name, kind, *_ in described]

    def get_pk_constraint(self, table_name: str, schema: str | None) -> dict[str, Any]:
        return {}


def _fetch(engine: Any, query: str) -> list[tuple[Any, ...]]:
    """A query of our own, on Great Expectations' sealed connection."""
    with engine.get_connection() as connection:
        return list(connection.exec_driver_sql(query).fetchall())


def _built(stated: Expectation) -> Any:
    """Great Expectations' object for an expectation. No row has been read, so its complaint can be passed on."""
    load()
    from great_expectations.exceptions import ExpectationNotFoundError
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    try:
        return ExpectationConfiguration(type=stated.type, kwargs=dict(stated.kwargs)).to_domain_obj()
    except ExpectationNotFoundError:
        raise CannotRunError("Great Expectations has no expectation of this type") from None
    except Exception as error:
        complaints = re.sub(r"\(type=.*\)", "", str(error)).splitlines()
        raise CannotRunError(" ".join(" ".join(complaints).split())) from None


def _without_cells(message: str) -> str:
    """Why an expectation could not be evaluated, in words that cannot hold a cell."""
    if found := _DUCKDB_ERROR.search(message):
        if found[1] in _ERRORS_OF_THE_QUERY:
            return f"DuckDB says: {found[2].rstrip('.!')}"
        return f"DuckDB gave an error of the kind {found[1]}, so a value or a pattern may not suit the column"
    meanings = (meaning for words, meaning in _KNOWN_ERRORS.items() if words in message)
    return next(meanings, "Great Expectations could not evaluate it, so an argument may not suit the column")
