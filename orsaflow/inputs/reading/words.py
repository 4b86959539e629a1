"""Compare words whatever their case, accents, spaces and punctuation."""

import re
import unicodedata
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import lru_cache

from orsaflow.core.resources import documents

SPELLINGS = documents("data")["spellings"]
EMPTY = frozenset(["", *SPELLINGS["empty"]])
SPACES = " \t\n\u00a0\u202f\u2009\u2007\u3000\u200b\ufeff"
# A footnote's mark or a statistical flag at the end of a text. Python and DuckDB both use this pattern.
MARK = r"([\w+%)])(?: ?(?:[*†‡¹²³⁰⁴-⁹ᵃᵇᶜᵈᵉ⁽⁾]|[(\[](?:[Nn]ote ?)?[0-9a-z]{1,2}[)\]])| [bepr]{1,2}\b)+$"
# A label that suggests a row or column that adds up others: `Total`, `Loans total`, `All ages`.
_SUMS, _WHOLES = ("|".join(SPELLINGS[key]) for key in ("totals", "wholes"))
TOTAL = rf"(?i)^({_SUMS})\b|\s({_SUMS})$|^\(?({_WHOLES})\)?$"
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def unaccented(text: str) -> str:
    """The text in lower case, without accents, and with ordinary spaces and dashes."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return re.sub("[\u2010-\u2015\u2212]", "-", "".join(c for c in letters if not unicodedata.combining(c)))


@lru_cache(maxsize=10_000)
def words(text: str) -> tuple[str, ...]:
    """The words of a header or code: `DateNaissance` and `date_naissance` have the same."""
    return tuple(re.findall(r"[^\W_]+", unaccented(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))))


@lru_cache(maxsize=10_000)
def unmarked(text: str) -> str:
    """A label without its footnote's mark: `85+*`, `2024 (p)`, `qx [note 1]`."""
    return re.sub(r"(?<=\d{4})[pr]$", "", re.sub(MARK, r"\1", text.strip(SPACES)[:300]))


def spelt_out(text: str) -> tuple[str, ...]:
    """A header's words, with its abbreviations in full: `MT_IJ` gives montant, indemnite and journaliere."""
    full = SPELLINGS["abbreviations"]
    return tuple(part for word in words(text) for part in words(full.get(word.rstrip("0123456789"), word)))


@lru_cache(maxsize=10_000)
def is_total(text: str) -> bool:
    """Whether a label suggests a total."""
    return bool(re.search(TOTAL, unmarked(text)))


def fits(name: str, patterns: Iterable[str]) -> bool:
    """Whether a name is one of these, in any case. A pattern may hold `*`."""
    return any(fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]")) for pattern in patterns)


def fold(text: str) -> str:
    """What is left of a text when case, accents, spaces and punctuation are ignored."""
    return "".join(words(text)) or text.strip()


def with_umlauts_spelt_out(spellings: Iterable[str]) -> list[str]:
    """Each spelling, and also `Praemie` for `Prämie`."""
    return [form for word in map(str, spellings) for form in dict.fromkeys([word, word.translate(_UMLAUTS)])]


def is_empty(text: str) -> bool:
    """Whether a cell is one of the usual ways to write nothing."""
    return text.strip(SPACES).lower() in EMPTY


def listed(items: Iterable[object], most: int = 30) -> str:
    """Items between commas, cut short if they are many or long."""
    texts = [re.sub(r"[\x00-\x1f\x7f]+", " ", str(item))[:80] for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")
