"""What several of the board's chapters need."""

from orsaflow.core.formats import within_sentence
from orsaflow.core.language import translatable, translated
from orsaflow.report.plain import in_plain_words
from orsaflow.report.risk_names import risk_name
from orsaflow.report.units import Unit
from orsaflow.store.tables import Tables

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
