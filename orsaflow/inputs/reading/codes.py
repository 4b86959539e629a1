"""Read codes, ages and bands."""

import math
import re
from collections.abc import Collection
from functools import lru_cache

from orsaflow.core.messages import Note
from orsaflow.inputs.reading.sheet import Reading
from orsaflow.inputs.reading.words import SPACES, fold, is_empty, listed, unaccented, unmarked, with_umlauts_spelt_out

OLDEST = 150
_AGE_WORDS = re.compile(
    r"\b(aged?|de|from|van|von|than|years?|yrs?|old|an(s|nees?)?|jaar|jahren?|jahre)\b|^[xy]_?(?=\d|[lg][te])|^'"
)
_OVER = "over|above|older|more|plus|up|\\+|ouder|meer|alter|mehr"
_UP_TO = r"<=|≤|le|up to|jusqu'a|t/m|bis"
_SHORT_OF = "bis unter|tot|(?:to|a|-) ?(?:under|less|moins|<)"
_BOUND = r"-?inf|\d{1,3}(?:\.\d+)?|-0\.\d+"


def _interval(opening: str, low: float, high: float, closing: str) -> tuple[int, int | None]:
    """The whole ages in an interval. pandas writes a lowest bound that is included as 19.999."""
    low = max(low, -0.5)
    first = math.ceil(low) if opening == "[" else math.floor(low) + 1
    return first, None if math.isinf(high) else math.floor(high) if closing == "]" else math.ceil(high) - 1


@lru_cache(maxsize=10_000)
def read_age(text: str) -> tuple[int, int | None] | None:
    """The first and last age of `42`, `20-24`, `[20, 25)`, `65+`, `Y_GE65` or `under 20`; None for any other text."""
    text = " ".join(_AGE_WORDS.sub(" ", re.sub(r"(?<=\d)-[xy](?=\d)", "-", unaccented(unmarked(text)))).split())
    first: int
    last: int | None
    if found := re.fullmatch(r"\+?(\d{1,3})(?:[.,]0+)?", text):
        first = last = int(found[1])
    elif found := re.fullmatch(
        rf"(\d{{1,3}}) ?(?:-|_|\.\.|to|a|t/m|tot en met|({_SHORT_OF})|bis) ?(\d{{1,3}})",
        text,
    ):
        first, last = int(found[1]), int(found[3]) - bool(found[2])
    elif found := re.fullmatch(rf"([\[\](]) ?({_BOUND}) ?[,;-] ?\+?({_BOUND}) ?([\[\])])", text):
        first, last = _interval(found[1], float(found[2].replace("inf", "999")), float(found[3]), found[4])
    elif found := re.fullmatch(rf"(\d{{1,3}}) ?(?:\+|-|plus|(?:and|&|or|et|ou|en|of|und|oder) ?(?:{_OVER}))", text):
        first, last = int(found[1]), None
    elif found := re.fullmatch(
        r"(?:>=|≥|ge|ab|vanaf|a partir|(>|gt|over|above|more|plus|uber|ouder dan)) ?(\d{1,3})", text
    ):
        first, last = int(found[2]) + bool(found[1]), None
    elif found := re.fullmatch(
        rf"(?:{_UP_TO}|(<|lt|under|below|less|moins|unter|jonger dan)) ?(?:d')?(\d{{1,3}})", text
    ):
        first, last = 0, int(found[2]) - bool(found[1])
    elif found := re.fullmatch(r"(\d{1,3}) (?:and|or|et|ou) (?:under|below|less|younger|moins)", text):
        first, last = 0, int(found[1])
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
    if "0" not in column.codes and "2" not in present and "0" in present | set(map(_folded, stated)):
        usual = {word: code for word, code in usual.items() if not word.isdigit() or word in column.codes}
    usual |= {_folded(theirs): ours for theirs, ours in stated.items()}
    known: dict[str, str | None] = {}
    for text in found:
        if text in stated:
            known[text] = stated[text]
        elif _folded(text) in usual:
            known[text] = usual[_folded(text)]
        elif _folded(unmarked(text)) in usual:
            known[text] = usual[_folded(unmarked(text))]
        elif is_empty(text):
            known[text] = None
    return known


def letters_for_one_sex(found: Collection[str], reading: Reading) -> list[str]:
    """A column's letters, if it has two for one sex and none for the other. In Spanish, M is a woman beside H."""
    known = {text: code for text, code in read_codes("sex", set(found), reading).items() if code}
    letters = {text.upper(): text for text in sorted(known) if len(text) == 1 and text.isalpha()}
    is_answered = any(_folded(text) in map(_folded, letters) for text in reading.source.values.get("sex", {}))
    return [] if is_answered or len(letters) < 2 or len(set(known.values())) > 1 else list(letters.values())


def is_v_and_m(found: Collection[str], header: str, reading: Reading) -> bool:
    """Whether the sexes are V and M, under a header that does not show them to be Dutch, and not Spanish."""
    is_dutch = fold(header).startswith("gesl")
    return {text.upper() for text in found} == {"V", "M"} and not is_dutch and not reading.source.values.get("sex")


def warn_of_v_and_m(found: Collection[str], header: str, reading: Reading) -> None:
    """Say how such letters were read."""
    if is_v_and_m(found, header, reading):
        reading.warn(
            Note(
                "reading.sexes_as_in_dutch",
                "its sexes are V and M, and are read as in Dutch, where V is a woman. If V is a man, as in Spanish, "
                "set {setting}.values.sex: {{V: male, M: female}}.",
                setting=reading.setting,
            )
        )


def ask_about_one_sex(found: Collection[str], reading: Reading) -> None:
    """Ask what such letters mean."""
    if letters := letters_for_one_sex(found, reading):
        first, second = letters[:2]
        (usual,) = set(read_codes("sex", letters, reading).values())
        pairs = [("male", "female"), ("female", "male"), (usual, usual)]
        reading.choose(
            f"its sexes are {first} and {second}, which would both be read as {usual}. What does each mean?",
            *({"values": {"sex": {first: one, second: other}}} for one, other in pairs),
        )


def changed_codes(known: dict[str, str | None]) -> str:
    """The spellings that were read as another, for the record."""
    return listed(sorted(f"{text} as {code or 'empty'}" for text, code in known.items() if text != code))
