"""The terms and abbreviations that the report explains. A section adds its own with `terms`."""

import re
import unicodedata
from collections.abc import Mapping

from orsaflow.core.formats import within_sentence
from orsaflow.core.language import current, translatable, translated

TERMS = {
    translatable("BSCR"): translatable(
        "Basic solvency capital requirement: the SCR before operational risk and loss absorption"
    ),
    translatable("Best estimate"): translatable(
        "The present value of expected benefits and expenses, less that of expected premiums"
    ),
    translatable("Diversification"): translatable(
        "The capital that is saved because the risks are unlikely all to strike at once"
    ),
    translatable("Haircut"): translatable(
        "The share of an investment's value that is taken to be lost in a quick sale"
    ),
    translatable("Incidence"): translatable("How often those insured become disabled and claim"),
    translatable("Lapse"): translatable("A policyholder's ending of a contract before its term"),
    translatable("Own view"): translatable(
        "The capital that the models and risks which the insurer adopts call for; it sets no legal requirement"
    ),
    translatable("Default models"): translatable(
        "orsaflow's models of the insurer's risks, which stand in until the insurer adopts its own"
    ),
    translatable("Quota share"): translatable("Reinsurance of a fixed share of every premium and claim"),
    translatable("Eligible own funds"): translatable(
        "Assets less liabilities, as far as the law's limits on their quality let them count"
    ),
    translatable("Risk appetite"): translatable(
        "The lowest ratio of eligible own funds to the SCR that the board accepts"
    ),
    translatable("Risk margin"): translatable("The cost of holding the SCR until the business has run off"),
    translatable("Technical provisions"): translatable("The best estimate and the risk margin together"),
    "ISO": "International Organization for Standardization; its dates are written as 2025-12-31",
    "UK": "United Kingdom",
    "UTF": "Unicode Transformation Format, a way of storing text in a file",
    translatable("EEA"): translatable("European Economic Area"),
    translatable("EIOPA"): translatable("European Insurance and Occupational Pensions Authority"),
    translatable("MCR"): translatable(
        "Minimum capital requirement: the level below which the supervisor may withdraw the authorisation"
    ),
    "NACE": "The European Union's classification of economic activities",
    "NSLT": "Health insurance run on a technical basis not similar to life techniques, such as yearly medical cover",
    translatable("ORSA"): translatable("Own risk and solvency assessment"),
    "PMI": "Private medical insurance",
    translatable("SCR"): translatable(
        "Solvency capital requirement: the loss of own funds within a year that is exceeded once in 200 years"
    ),
    "SHA-256": "A digest of a file's content; any change to the file changes it",
    "SLT": "Health insurance run on a basis similar to life techniques, such as long-term disability cover",
    "USP": "Undertaking-specific parameters; here, disability shocks calibrated on the insurer's own experience",
    translatable("UTC"): translatable("Coordinated Universal Time"),
    "VaR": "Value at risk: the loss that is exceeded only with a stated, small probability",
    "‰": "Per thousand",
}


def used_terms(words: str, extra: Mapping[str, str]) -> list[tuple[str, str]]:
    """The terms that occur in some words or in each other's meanings, in alphabetical order.

    They are in the current language. A term that has no translation is for the annex alone.
    """
    language = current()
    known = {
        translated(term): translated(meaning)
        for term, meaning in {**extra, **TERMS}.items()
        if language.is_english or meaning in language.translations
    }

    def within(text: str) -> set[str]:
        forms = ((term, re.escape(form)) for term in known for form in {term, within_sentence(term)} if form in text)
        # A pattern that opens with plain letters is sought far more quickly than one that opens by looking behind.
        return {term for term, form in forms if re.search(rf"{form}(?<![^\W\d]{form})s?(?![^\W\d])", text)}

    used = within(words)
    used |= within(" ".join(known[term] for term in used))
    return [
        (term, known[term]) for term in sorted(used, key=lambda term: unicodedata.normalize("NFD", term.casefold()))
    ]
