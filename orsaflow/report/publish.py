"""Publish a finished run's folder. This is quick, as the report's stages have drawn the charts."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING

from orsaflow.document.html import TEMPLATES, as_html
from orsaflow.document.whole import to_json
from orsaflow.document.word import as_word
from orsaflow.report.approved import SOURCE
from orsaflow.report.assembly import assemble
from orsaflow.report.database import copy_database, public_tables, write_database
from orsaflow.report.reporting_rows.filing import FLAT_FILE, Submission
from orsaflow.report.workbook import workbook
from orsaflow.store.files import write_whole
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, altered_files, completed_runs, open_tables
from orsaflow.study.model import Study

if TYPE_CHECKING:
    from orsaflow.store.explanation import Explanation

PUBLISHED = ("report.html", "report.docx", "results.xlsx", "results.duckdb", FLAT_FILE, SOURCE)
_READ = ("report_blocks", "report_terms", "report_figures", "report_files", "report_translations", "notes", "detected")


def prepare(store: Store) -> None:
    """Load what any publication needs, for a caller that has time to spare before the run."""
    completed_runs(store)
    for name in TEMPLATES.list_templates():
        TEMPLATES.get_template(name)


def publish(store: Store, run: RunRecord, study: Study, explanation: Explanation | None = None) -> Path:
    """Write the files of `PUBLISHED` into the run's folder, report.html last, and give that one's path."""
    folder, earlier = store.runs / run.id, same_results(store, run)
    with (
        store.workspace() as scratch,
        open_tables(store, run, *_READ, *([] if earlier else public_tables(run))) as tables,
        ThreadPoolExecutor(1) as other_core,
    ):
        draft = scratch / "results.duckdb"
        if earlier:
            database = other_core.submit(copy_database, earlier / draft.name, run, draft)
        else:
            database = other_core.submit(write_database, tables.db.cursor(), run, draft)
        document = assemble(store, tables, run, study, explanation)
        if earlier:
            book, facts = (earlier / "results.xlsx").read_bytes(), (earlier / FLAT_FILE).read_bytes()
        else:
            submission = Submission.of(tables, study)
            book, facts = workbook(tables, run, study.report, submission), submission.as_csv()
        html, word = as_html(document), as_word(document)
        database.result()
        contents: list[str | bytes] = [html, word, book, draft.read_bytes(), facts, to_json(document)]
    for name, content in reversed(list(zip(PUBLISHED, contents, strict=True))):
        write_whole(folder / name, content)
    return folder / PUBLISHED[0]


def same_results(store: Store, run: RunRecord) -> Path | None:
    """The folder of a run with the same stages, settings and code, which has all the files as it published them."""

    def made_of(made: RunRecord) -> tuple[object, ...]:
        return made.settings, made.versions, [(stage.name, stage.fingerprint) for stage in made.stages.values()]

    complete = (other for other in reversed(completed_runs(store)) if other.published.keys() >= set(PUBLISHED))
    same = (other for other in complete if made_of(other) == made_of(run))
    return next((store.runs / other.id for other in same if not altered_files(store, other)), None)
