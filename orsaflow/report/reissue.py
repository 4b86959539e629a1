"""A run in which nothing changed copies the earlier run's workbook and database, under its own identifier."""

import io
import shutil
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from orsaflow.sql import connect, literal
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, altered_files, completed_runs

_TEXTS = "xl/sharedStrings.xml"


def same_results(store: Store, run: RunRecord) -> Path | None:
    """The folder of a run with the same stages and settings, whose files are still as it published them."""

    def made_of(record: RunRecord) -> tuple[object, ...]:
        return record.settings, [(stage.name, stage.fingerprint) for stage in record.stages.values()]

    for earlier in reversed(completed_runs(store)):
        if earlier.published and made_of(earlier) == made_of(run) and not altered_files(store, earlier):
            return store.runs / earlier.id
    return None


def reissued_workbook(earlier: Path, run: RunRecord) -> bytes:
    """The workbook in the folder `earlier`, as this run's."""
    copy = io.BytesIO()
    with ZipFile(earlier / "results.xlsx") as old, ZipFile(copy, "w", ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, part.replace(earlier.name.encode(), run.id.encode()) if name == _TEXTS else part)
    return copy.getvalue()


def reissue_database(earlier: Path, run: RunRecord, path: Path) -> None:
    """Write the database in the folder `earlier` to `path`, as this run's."""
    shutil.copyfile(earlier / "results.duckdb", path)
    with connect() as db:
        db.execute(f"ATTACH {literal(path)} AS results; UPDATE results._run SET run = {literal(run.id)}")
        db.execute("CHECKPOINT results; DETACH results")
