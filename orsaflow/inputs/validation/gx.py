"""Run a suite with Great Expectations, as SQL on DuckDB. No other module imports it.

Each rule is a column of flags, 1 where a row fails, and an expectation that the column adds up to nothing. Great
Expectations bundles such sums into one query, whereas it would scan the table again for each row-wise expectation.
"""

import os
import threading
from functools import cache
from pathlib import Path
from typing import Any

from orsaflow.core.sql import OFFLINE
from orsaflow.inputs.validation.suites import REJECTING, Rule, Suite

FLAGS = "flags"

# A data context is global to the process, and stages may run in threads.
_ONE_AT_A_TIME = threading.Lock()


@cache
def load() -> Any:
    """Import Great Expectations with its telemetry off, and mend it for DuckDB. It takes some seconds."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations
    from great_expectations.execution_engine import SqlAlchemyExecutionEngine

    if SqlAlchemyExecutionEngine.execute_query is not _execute_buffered:
        _execute_buffered.replaces = SqlAlchemyExecutionEngine.execute_query  # type: ignore[attr-defined]
        SqlAlchemyExecutionEngine.execute_query = _execute_buffered
    return great_expectations


def _execute_buffered(engine: Any, query: Any) -> Any:
    """Fetch a result before its connection is released. The original fetches after, when DuckDB has dropped it."""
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


def count_failures(suite: Suite, database: Path) -> dict[str, int]:
    """The number of rows that fail each rule, from the table of flags in a DuckDB file."""
    with _ONE_AT_A_TIME:
        source = _context().data_sources.add_sql(
            suite.name,
            connection_string="duckdb:///:memory:",
            kwargs={"connect_args": {"database": str(database), "read_only": True, "config": dict(OFFLINE)}},
        )
        try:
            whole = source.add_table_asset(FLAGS, table_name=FLAGS).add_batch_definition_whole_table(FLAGS)
            wanted = load().ExpectationSuite(name=suite.name, expectations=list(map(_expectation, suite.rules)))
            results = whole.get_batch().validate(wanted).results
        finally:
            source.get_execution_engine().close()
            source.get_engine().dispose()
    counts = {}
    for result in results:
        # An error inside Great Expectations comes back as a failed expectation without a value.
        if result.result.get("observed_value") is None:
            raise RuntimeError(f"Great Expectations could not check {suite.name}: {result.exception_info}")
        counts[result.expectation_config.meta["rule"]] = 0 if result.success else int(result.result["observed_value"])
    return {rule.name: counts[rule.name] for rule in suite.rules}
