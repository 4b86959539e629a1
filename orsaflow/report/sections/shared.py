"""What several of the board's chapters need."""

import re

from orsaflow.core.formats import within_sentence
from orsaflow.core.language import translatable, translated
from orsaflow.document.rows import Row, records
from orsaflow.report.plain import in_plain_words
from orsaflow.report.risk_names import risk_name
from orsaflow.report.units import Unit
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.capital import stress_changes

__all__ = ["appetite_of", "business_name", "risk_name", "unit_of"]
_BUSINESSES = {
    "contracts": translatable("Life and disability contracts"),
    "claims": translatable("Disability claims in payment"),
    "medical": translatable("Lifelong medical policies"),
    "pmi": translatable("Yearly health cover"),
}


def business_name(business: str) -> str:
    """The board's name for a business, such as pmi."""
    return translated(_BUSINESSES[business])


def unit_of(tables: Tables) -> Unit:
    """The one unit of the board's tables."""
    return Unit.of(tables.value("SELECT max(amount) FROM scr") if tables.has("scr") else None)


def appetite_of(tables: Tables) -> float:
    """The lowest ratio that the board accepts."""
    return tables.value("SELECT appetite FROM position")


def named(label: str) -> str:
    """A subject's label, within a sentence."""
    return within_sentence(in_plain_words(label))


def tested(tables: Tables, kind: str = "stress") -> list[Row]:
    """The stresses, the most severe first. Those of the kinds `mitigation` and `decision` are no stresses."""
    rows = records(tables, "stresses", "WHERE lowest_ratio IS NOT NULL ORDER BY lowest_ratio")
    return [row for row in rows if row["kind"] == kind]


def year_words(year: int) -> str:
    """When something happens under a stress."""
    return f"in year {year}" if year else "at once"


def changes(row: Row) -> str:
    """What a scenario changes, without needless decimals."""
    short = re.sub(r"(?<=\d)\.0+(?!\d)", "", stress_changes(row))
    return in_plain_words(re.sub(r"(?<![\d.])1 (point|step)s\b", r"1 \1", short))
