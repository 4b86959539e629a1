"""The board's words and units: no abbreviation of the trade that it can do without, and thousands or millions."""

import re

from orsaflow.core.formats import capital, points, rounded
from orsaflow.report.units import Unit

__all__ = ["Unit", "in_plain_words", "is_technical", "points", "rounded", "sentences"]
_WORDS = {
    r"SLT health disability": "disability and sickness",
    r"NSLT premium and reserve": "yearly health cover's premiums and claims",
    r"NSLT(?: health)?": "yearly health cover",
    r"SLT(?: health)?": "long-term health",
    r"PMI": "private medical insurance",
    r"Life disability": "disability in life contracts",
    r"USP": "own shocks",
}
_JARGON = re.compile(
    r"\w_\w|\b[a-z]{2,}\.[a-z]{2,}|\btable (?:lists|has|gives|shows)|\boption \d|working party|\bslides?\b|\bpaper\b|"
    r"QIS5|VaR|AR\(1\)|GLM|Euler|Kaplan|Lee-Carter|Hyndman|Whittaker|Mack\b|Cochran|Poisson|Bühlmann|lognormal"
)
_LONG_NUMBER = re.compile(r"(?<![\d.,])(?:\d{3}|\d{1,3}(?:,\d{3})+),\d{3}(?![\d,.]\d| (?:million|billion))")


def in_plain_words(text: str) -> str:
    """One of the subjects' labels or sentences, for the board.

    >>> in_plain_words("SLT health lapse costs 12,345,678")
    'Long-term health lapse costs 12.3 million'
    """
    said = text
    for term, words in _WORDS.items():
        said = re.sub(rf"\b{term}\b", words, said, flags=re.IGNORECASE if " " in term[:8] else 0)
    said = _LONG_NUMBER.sub(lambda found: rounded(int(found[0].replace(",", ""))), said)
    return capital(said) if text[:1].isupper() else said


def sentences(text: str) -> list[str]:
    """A text's sentences in plain words, less any aside in brackets that is technical."""
    text = re.sub(r" \([^()]*\)", lambda aside: "" if is_technical(aside[0]) else aside[0], text)
    return [in_plain_words(sentence) for sentence in re.split(r"(?<=\.) (?=[A-Z`])", text)]


def is_technical(text: str) -> bool:
    """Whether a sentence names a setting, a table or a method, and so belongs in the annex."""
    return bool(_JARGON.search(text))
