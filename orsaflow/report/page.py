"""Put report.html together from the stored sections and the run's record."""

from orsaflow.report import record
from orsaflow.report.formats import plain
from orsaflow.report.glossary import used_terms
from orsaflow.report.html import as_html, fill
from orsaflow.report.outline import arrange
from orsaflow.report.stored import Written, stored_sections
from orsaflow.store.runs import RunRecord
from orsaflow.store.tables import Tables
from orsaflow.study.model import Study

PAGE_TABLES = ("report_blocks", "report_terms", "notes", "detected")


def page(tables: Tables, run: RunRecord, study: Study, movement: list[Written]) -> str:
    """The whole report."""
    notes = record.read_notes(tables, run)
    sections = [
        *stored_sections(tables),
        *movement,
        record.reading_section(tables),
        record.notes_section(notes),
        record.skipped_section(run),
        *record.record_sections(run, study),
    ]
    chapters = arrange(sections, study.report.commentary, closing=record.cautions(notes))
    bodies = {section.name: as_html(section.blocks) for chapter in chapters for section in chapter.sections}
    terms = dict(tables.db.execute("FROM report_terms").fetchall()) if tables.has("report_terms") else {}
    words = " ".join([*bodies.values(), *(section.title for section in sections)])
    day = plain(study.valuation_date)
    return fill(
        "report.html",
        settings=study.report,
        valuation_date=day,
        run=run,
        first=chapters[0],
        chapters=chapters[1:],
        bodies=bodies,
        glossary=used_terms(words, terms),
        footer=_css_string(" · ".join(filter(None, [study.report.insurer[:60], day, f"Run {run.id}"]))),
    )


def _css_string(text: str) -> str:
    """Text as the inside of a CSS string, with nothing left that could end it."""
    return "".join(letter if letter.isalnum() else f"\\{ord(letter):06x}" for letter in text)
