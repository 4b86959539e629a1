"""Put the whole report together from the stored sections, the run's record and the insurer's own words."""

from dataclasses import replace

from orsaflow.core.formats import plain
from orsaflow.core.language import ENGLISH, speaking, translated
from orsaflow.core.messages import say
from orsaflow.document.blocks import Masthead
from orsaflow.document.labels import current_labels
from orsaflow.document.rows import records
from orsaflow.document.whole import Chapter, Document
from orsaflow.report import record, reliance
from orsaflow.report.approved import as_draft
from orsaflow.report.languages.stored import language_of
from orsaflow.report.movement import movement
from orsaflow.report.outline import arrange, missing_parts
from orsaflow.report.stored import Written, stored_sections
from orsaflow.report.warnings import ranked_notes
from orsaflow.report.wording import wording
from orsaflow.store.explanation import Explanation
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord
from orsaflow.store.tables import Tables
from orsaflow.study.model import Study


def assemble(store: Store, tables: Tables, run: RunRecord, study: Study, explanation: Explanation | None) -> Document:
    """The report as a draft."""
    language = language_of(tables, study.report.language)
    with speaking(language):
        words = wording(tables, run, study)
        run.warnings += [warning for warning in words.warnings if warning not in run.warnings]
        sections = [*stored_sections(tables), *movement(store, run, study, explanation)]
        sections += _on_the_run(tables, run, study, missing_parts(sections, words))
        terms = {row["term"]: row["meaning"] for row in records(tables, "report_terms")}
        document = _titled(arrange(sections, words, terms), run, study, words.logo)
        return as_draft(document, run, study.report.signatories)


def _on_the_run(tables: Tables, run: RunRecord, study: Study, missing: list[str]) -> list[Written]:
    """What the board is told of the warnings, and the annex's record."""
    notes = ranked_notes(tables, run)
    for_the_board = [reliance.costliest(notes), reliance.closing(run, notes, missing)]
    with speaking(ENGLISH):
        return [
            *for_the_board,
            record.reading_section(tables),
            record.notes_section(notes),
            record.skipped_section(run),
            record.record_section(run, study),
        ]


def _titled(chapters: list[Chapter], run: RunRecord, study: Study, logo: str) -> Document:
    """The chapters with the head of the first page, and the foot of every page."""
    settings = study.report
    day = plain(study.valuation_date)
    title = translated(settings.title)
    if settings.currency:
        dateline = say("At {day}. Amounts are in {currency}.", day=day, currency=settings.currency)
    else:
        dateline = say("At {day}. Amounts are in the currency of the inputs.", day=day)
    first, *others = chapters
    first = replace(first, blocks=[Masthead(settings.insurer, title, dateline, logo), *first.blocks])
    return Document(
        title=", ".join(filter(None, [title, settings.insurer, day])),
        footer=" · ".join(filter(None, [settings.insurer[:50], day, say("Run {run}", run=run.id)])),
        status="",
        chapters=[first, *others],
        language=settings.language,
        labels=current_labels(),
    )
