"""results.duckdb: every result table, and no row about a person."""

import shutil
from pathlib import Path

import duckdb

from orsaflow.core.sql import connect, identifier, literal
from orsaflow.store import dictionary
from orsaflow.store.home import FORMAT
from orsaflow.store.runs import RunRecord
from orsaflow.store.tables import describe_table


def public_tables(run: RunRecord) -> list[str]:
    """The run's tables that may be published, in the order in which they were computed."""
    written = dict.fromkeys(name for stage in run.stages.values() for name in stage.tables)
    return [name for name in written if not dictionary.tables()[name].private]


def write_database(db: duckdb.DuckDBPyConnection, run: RunRecord, path: Path) -> None:
    """Copy the public tables with their descriptions. `_run` says which run they are from, and in which format.

    The file has the storage format of DuckDB 1.2, which analysts' tools embed.
    """
    db.execute(f"ATTACH {literal(path)} AS results (BLOCK_SIZE 16384, STORAGE_VERSION 'v1.2.0'); BEGIN")
    for name in public_tables(run):
        db.execute(f"CREATE TABLE results.{identifier(name)} AS FROM {identifier(name)}")
        describe_table(db, "results", name)
    db.execute(
        f"CREATE TABLE results._run AS SELECT {FORMAT} AS format, {literal(run.id)} AS run, "
        f"DATE {literal(run.valuation_date)} AS valuation_date, {literal(run.versions['orsaflow'])} AS orsaflow"
    )
    db.execute("COMMENT ON TABLE results._run IS 'The run that these tables are from, and the format of its store'")
    db.execute("COMMIT; CHECKPOINT results; DETACH results")


def copy_database(earlier: Path, run: RunRecord, path: Path) -> None:
    """Copy the database of a run with the same results, as this run's."""
    shutil.copyfile(earlier, path)
    with connect() as db:
        db.execute(f"ATTACH {literal(path)} AS results; UPDATE results._run SET run = {literal(run.id)}")
        db.execute("CHECKPOINT results; DETACH results")
