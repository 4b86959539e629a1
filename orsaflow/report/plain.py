"""The board's words and units: no abbreviation of the trade that it can do without, and thousands or millions."""

import re
from dataclasses import dataclass
from typing import Any

from orsaflow.core.formats import EMPTY, amount, capital, is_empty, number, signed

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


def rounded(value: Any, digits: int = 3) -> str:
    """An amount in a sentence.

    >>> [rounded(value) for value in (12_345_678, 999_700, 123_456, -1_234, 950)]
    ['12.3 million', '1.00 million', '123 thousand', '−1.23 thousand', '950']
    """
    if is_empty(value) or not 1e3 <= abs(float(f"{value:.{digits}g}")) < 1e6:
        return amount(value, digits)
    return amount(1000 * value, digits).replace("million", "thousand")


def points(change: Any, digits: int = 0) -> str:
    """A change in a ratio, in points of percentage; with a decimal where it is small."""
    if is_empty(change):
        return EMPTY
    return signed(number(100 * change, digits or int(0 < abs(change) < 0.0995)))


@dataclass(frozen=True)
class Unit:
    """The unit of a table's amounts. It is also their format."""

    size: float
    name: str

    @classmethod
    def of(cls, scale: float | None) -> "Unit":
        """For an insurer whose SCR, or another leading amount, is of this scale."""
        return cls(1e6, "millions") if abs(scale or 0) >= 1e7 else cls(1e3, "thousands")

    def __call__(self, value: Any) -> str:
        return EMPTY if is_empty(value) else number(value / self.size, 1 if self.size == 1e6 else 0)

    def change(self, value: Any) -> str:
        """The same, with its sign."""
        return signed(self(value))
