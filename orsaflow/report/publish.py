"""Publish a finished run's folder. This is quick, as the report's stage has drawn the charts."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from orsaflow.report.database import public_tables, write_database
from orsaflow.report.movement import movement
from orsaflow.report.page import PAGE_TABLES, page
from orsaflow.report.reissue import reissue_database, reissued_workbook, same_results
from orsaflow.report.workbook import workbook
from orsaflow.store.files import write_whole
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, open_tables
from orsaflow.study.model import Study


def publish(store: Store, run: RunRecord, study: Study) -> Path:
    """Write results.duckdb, results.xlsx and, last, report.html into the run's folder; give the report's path."""
    folder, earlier = store.runs / run.id, same_results(store, run)
    with (
        tempfile.TemporaryDirectory(prefix="publish-", dir=store.scratch) as scratch,
        open_tables(store, run, *PAGE_TABLES, *([] if earlier else public_tables(run))) as tables,
        ThreadPoolExecutor(1) as other_core,
    ):
        draft = Path(scratch) / "results.duckdb"
        if earlier:
            database = other_core.submit(reissue_database, earlier, run, draft)
        else:
            database = other_core.submit(write_database, tables.db.cursor(), run, draft)
        html = page(tables, run, study, movement(store, run, study))
        book = reissued_workbook(earlier, run) if earlier else workbook(tables, run, study.report)
        database.result()
        write_whole(folder / "results.duckdb", draft.read_bytes())
        write_whole(folder / "results.xlsx", book)
    write_whole(folder / "report.html", html)
    return folder / "report.html"
