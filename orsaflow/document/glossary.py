"""The terms and abbreviations that the report explains. A section adds its own with `terms`."""

import re
from collections.abc import Mapping

from orsaflow.core.formats import within_sentence

TERMS = {
    "BSCR": "Basic solvency capital requirement: the SCR before operational risk and loss absorption",
    "Best estimate": "The present value of expected benefits and expenses, less that of expected premiums",
    "Diversification": "The capital that is saved because the risks are unlikely all to strike at once",
    "Haircut": "The share of an investment's value that is taken to be lost in a quick sale",
    "Incidence": "How often those insured become disabled and claim",
    "Lapse": "A policyholder's ending of a contract before its term",
    "Own view": "The capital that the models and risks which the insurer adopts call for; it sets no legal requirement",
    "Default models": "orsaflow's models of the insurer's risks, which stand in until the insurer adopts its own",
    "Quota share": "Reinsurance of a fixed share of every premium and claim",
    "Eligible own funds": "Assets less liabilities, as far as the law's limits on their quality let them count",
    "Risk appetite": "The lowest ratio of eligible own funds to the SCR that the board accepts",
    "Risk margin": "The cost of holding the SCR until the business has run off",
    "Technical provisions": "The best estimate and the risk margin together",
    "ISO": "International Organization for Standardization; its dates are written as 2025-12-31",
    "UK": "United Kingdom",
    "UTF": "Unicode Transformation Format, a way of storing text in a file",
    "EEA": "European Economic Area",
    "EIOPA": "European Insurance and Occupational Pensions Authority",
    "MCR": "Minimum capital requirement: the level below which the supervisor may withdraw the authorisation",
    "NSLT": "Health insurance run on a technical basis not similar to life techniques, such as yearly medical cover",
    "ORSA": "Own risk and solvency assessment",
    "PMI": "Private medical insurance",
    "SCR": "Solvency capital requirement: the loss of own funds within a year that is exceeded once in 200 years",
    "SHA-256": "A digest of a file's content; any change to the file changes it",
    "SLT": "Health insurance run on a basis similar to life techniques, such as long-term disability cover",
    "USP": "Undertaking-specific parameters; here, disability shocks calibrated on the insurer's own experience",
    "UTC": "Coordinated Universal Time",
    "VaR": "Value at risk: the loss that is exceeded only with a stated, small probability",
    "‰": "Per thousand",
}


def used_terms(words: str, extra: Mapping[str, str]) -> list[tuple[str, str]]:
    """The terms that occur in some words or in each other's meanings, in alphabetical order."""
    known = {**extra, **TERMS}

    def within(text: str) -> set[str]:
        forms = ((term, re.escape(form)) for term in known for form in {term, within_sentence(term)} if form in text)
        # A pattern that opens with plain letters is sought far more quickly than one that opens by looking behind.
        return {term for term, form in forms if re.search(rf"{form}(?<![^\W\d]{form})s?(?![^\W\d])", text)}

    used = within(words)
    used |= within(" ".join(known[term] for term in used))
    return [(term, known[term]) for term in sorted(used, key=str.casefold)]
