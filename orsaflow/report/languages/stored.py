"""The report's language, as a run has stored it."""

from orsaflow.core.language import Language
from orsaflow.document.rows import records
from orsaflow.store.tables import Tables


def language_of(tables: Tables, code: str) -> Language:
    """The language with the run's own translations. A run in English has none."""
    return Language(code, {row["entry"]: row["translation"] for row in records(tables, "report_translations")})
