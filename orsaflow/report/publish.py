"""Publish a finished run's folder. This is quick, as the report's stages have drawn the charts."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from orsaflow.core.formats import plain
from orsaflow.document.blocks import Masthead
from orsaflow.document.html import TEMPLATES, as_html
from orsaflow.document.whole import Document, to_json
from orsaflow.document.word import as_word
from orsaflow.report import record, reliance
from orsaflow.report.approved import SOURCE, as_draft
from orsaflow.report.database import copy_database, public_tables, write_database
from orsaflow.report.movement import movement
from orsaflow.report.outline import arrange, missing_parts
from orsaflow.report.stored import Written, stored_sections
from orsaflow.report.warnings import ranked_notes
from orsaflow.report.wording import wording
from orsaflow.report.workbook import workbook
from orsaflow.store.files import write_whole
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, altered_files, completed_runs, open_tables
from orsaflow.store.tables import Tables
from orsaflow.study.model import Study

if TYPE_CHECKING:
    from orsaflow.store.explanation import Explanation

PUBLISHED = ("report.html", "report.docx", "results.xlsx", "results.duckdb", SOURCE)
_READ = ("report_blocks", "report_terms", "report_figures", "report_files", "notes", "detected")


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
        document = _document(tables, run, study, movement(store, run, study, explanation))
        book = (earlier / "results.xlsx").read_bytes() if earlier else workbook(tables, run, study.report)
        html, word = as_html(document), as_word(document)
        database.result()
        contents: list[str | bytes] = [html, word, book, draft.read_bytes(), to_json(document)]
    for name, content in reversed(list(zip(PUBLISHED, contents, strict=True))):
        write_whole(folder / name, content)
    return folder / PUBLISHED[0]


def same_results(store: Store, run: RunRecord) -> Path | None:
    """The folder of a run with the same stages, settings and code, whose files are still as it published them."""

    def made_of(made: RunRecord) -> tuple[object, ...]:
        return made.settings, made.versions, [(stage.name, stage.fingerprint) for stage in made.stages.values()]

    same = (other for other in reversed(completed_runs(store)) if other.published and made_of(other) == made_of(run))
    return next((store.runs / other.id for other in same if not altered_files(store, other)), None)


def _document(tables: Tables, run: RunRecord, study: Study, moved: list[Written]) -> Document:
    settings, words, day = study.report, wording(tables, run, study), plain(study.valuation_date)
    run.warnings += [warning for warning in words.warnings if warning not in run.warnings]
    notes, sections = ranked_notes(tables, run), [*stored_sections(tables), *moved]
    sections += [reliance.costliest(notes), reliance.closing(run, notes, missing_parts(sections, words))]
    sections += [record.reading_section(tables), record.notes_section(notes), record.skipped_section(run)]
    sections += [record.record_section(run, study)]
    terms = dict(tables.db.execute("FROM report_terms").fetchall()) if tables.has("report_terms") else {}
    first, *others = arrange(sections, words, terms)
    dateline = f"At {day}. Amounts are in {settings.currency or 'the currency of the inputs'}."
    first = replace(first, blocks=[Masthead(settings.insurer, settings.title, dateline, words.logo), *first.blocks])
    title = ", ".join(filter(None, [settings.title, settings.insurer, day]))
    footer = " · ".join(filter(None, [settings.insurer[:50], day, f"Run {run.id}"]))
    return as_draft(Document(title, footer, "", [first, *others]), run, settings.signatories)
