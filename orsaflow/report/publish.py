"""Publish a finished run's folder. This is quick, as the report's stage has drawn the charts."""

import tempfile
from pathlib import Path

from orsaflow.report.database import public_tables, write_database
from orsaflow.report.movement import movement
from orsaflow.report.page import page
from orsaflow.report.workbook import workbook
from orsaflow.store.files import write_whole
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, open_tables
from orsaflow.study.model import Study


def publish(store: Store, run: RunRecord, study: Study) -> Path:
    """Write results.duckdb, results.xlsx and, last, report.html into the run's folder; give the report's path."""
    folder = store.runs / run.id
    with (
        tempfile.TemporaryDirectory(prefix="publish-", dir=store.scratch) as scratch,
        open_tables(store, run, "report_blocks", "report_terms", *public_tables(run)) as tables,
    ):
        html = page(tables, run, study, movement(store, run, study))
        draft = Path(scratch) / "results.duckdb"
        write_database(tables, run, draft)
        write_whole(folder / "results.duckdb", draft.read_bytes())
        write_whole(folder / "results.xlsx", workbook(tables, run, study.report))
    write_whole(folder / "report.html", html)
    return folder / "report.html"
