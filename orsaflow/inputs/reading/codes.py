"""Read codes, ages and bands."""

import re
from collections.abc import Collection

from orsaflow.inputs.reading.sheet import Reading
from orsaflow.inputs.reading.words import SPACES, fold, is_empty, listed, unaccented, with_umlauts_spelt_out

OLDEST = 150
_AGE_WORDS = re.compile(r"\b(aged?|de|from|van|von|years?|yrs?|old|ans?|jaar|jahren?|jahre)\b|^[xy]_?(?=\d)|^'")
_FROM = r"(\d+) ?(?:\+|-|plus|(?:and|or|et|ou|en|of|und|oder) (?:over|above|older|more|plus|\+|ouder|meer|alter|mehr))"


def read_age(text: str) -> tuple[int, int | None] | None:
    """The first and last age of `42`, `20-24`, `[20, 25)`, `65+` or `under 20`; None if it is none of these."""
    text = " ".join(_AGE_WORDS.sub(" ", unaccented(text.strip(SPACES))).split())
    first: int
    last: int | None
    if found := re.fullmatch(r"\+?(\d{1,3})(?:[.,]0+)?", text):
        first = last = int(found[1])
    elif found := re.fullmatch(r"(\d{1,3}) ?(?:-|\.\.|to|a|t/m|tot en met|(bis unter|tot)|bis) ?(\d{1,3})", text):
        first, last = int(found[1]), int(found[3]) - bool(found[2])
    elif found := re.fullmatch(r"([\[\](]) ?(\d{1,3}) ?[,;-] ?(\d{1,3}) ?([\[\])])", text):
        first, last = int(found[2]) + (found[1] != "["), int(found[3]) - (found[4] != "]")
    elif len(text) < 30 and (found := re.fullmatch(_FROM, text)):
        first, last = int(found[1]), None
    elif found := re.fullmatch(r"(>=|≥|ab|vanaf|>) ?(\d{1,3})", text):
        first, last = int(found[2]) + (found[1] == ">"), None
    elif found := re.fullmatch(r"(<=|≤|<|under|moins|unter|jonger dan) ?(\d{1,3})", text):
        first, last = 0, int(found[2]) - (found[1] not in ("<=", "≤"))
    else:
        return None
    return (first, last) if first <= (OLDEST if last is None else last) <= OLDEST else None


def _folded(code: str) -> str:
    """A code that passed through a spreadsheet may have become 01 or 1.0."""
    number = re.fullmatch(r"0*(-?\d+)(?:[.,]0+)?", code.strip(SPACES))
    return number[1] if number else fold(code)


def read_codes(key: str, found: Collection[str], reading: Reading) -> dict[str, str | None]:
    """Our code for each of the file's spellings that is known; None where it means an empty cell."""
    column, stated = reading.layout.columns[key], reading.source.values.get(key, {})
    usual: dict[str, str | None] = dict.fromkeys(map(_folded, with_umlauts_spelt_out(column.empty)))
    for code, others in column.codes.items():
        usual |= dict.fromkeys(map(_folded, with_umlauts_spelt_out([code, *others])), code)
    present = set(map(_folded, found))
    # In a file coded 0 and 1, the 1 does not mean what it does in one coded 1 and 2.
    if "2" not in present and "0" in present | set(map(_folded, stated)):
        usual = {word: code for word, code in usual.items() if not word.isdigit() or word in column.codes}
    usual |= {_folded(theirs): ours for theirs, ours in stated.items()}
    known: dict[str, str | None] = {}
    for text in found:
        if text in stated:
            known[text] = stated[text]
        elif _folded(text) in usual:
            known[text] = usual[_folded(text)]
        elif is_empty(text):
            known[text] = None
    return known


def changed_codes(known: dict[str, str | None]) -> str:
    """The spellings that were read as another, for the record."""
    return listed(sorted(f"{text} as {code or 'empty'}" for text, code in known.items() if text != code))
