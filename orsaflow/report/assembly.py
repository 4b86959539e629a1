"""Put the whole report together from the stored sections, the run's record and the insurer's own words."""

from dataclasses import replace

from orsaflow.core.formats import plain
from orsaflow.document.blocks import Masthead
from orsaflow.document.whole import Document
from orsaflow.report import record, reliance
from orsaflow.report.approved import as_draft
from orsaflow.report.movement import movement
from orsaflow.report.outline import arrange, missing_parts
from orsaflow.report.stored import stored_sections
from orsaflow.report.warnings import ranked_notes
from orsaflow.report.wording import wording
from orsaflow.store.explanation import Explanation
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord
from orsaflow.store.tables import Tables
from orsaflow.study.model import Study


def assemble(store: Store, tables: Tables, run: RunRecord, study: Study, explanation: Explanation | None) -> Document:
    """The report as a draft."""
    moved = movement(store, run, study, explanation)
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
