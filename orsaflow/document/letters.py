"""How much room text takes in Arial, in ems."""

import re
import unicodedata
from functools import lru_cache

BOLD_WIDTH = 1.09
_LETTERS = {
    0.23: "'`ijl|’",
    0.28: " \u00a0\u202f!,./:;I[\\]ftìíîï",
    0.34: '()-r{}"“”',
    0.5: "*^Jcksvxyz",
    0.56: "#$0123456789?L_abdeghnopqu–«»€",
    0.62: "+<=>~FTZ−",
    0.67: "&ABEKPSVXY",
    0.78: "CDHNRUwGOQ",
    0.89: "Mm%æ",
    1.02: "W@‰…—œŒÆ",
}
_ARIAL = {letter: width for width, letters in _LETTERS.items() for letter in letters}


@lru_cache(maxsize=50_000)
def text_width(text: str) -> float:
    """On one line. An accent adds nothing.

    >>> text_width("é\u00a0%") == text_width("e %")
    True
    """
    return sum(_ARIAL.get(letter) or _other_width(letter) for letter in text)


def _other_width(letter: str) -> float:
    bare = unicodedata.normalize("NFD", letter)[0]
    return _ARIAL.get(bare) or (0.75 if letter < "\u2e80" else 1.0)


def words_of(text: str) -> list[str]:
    """The stretches between which a line may break. A no-break space is within one."""
    return re.findall(r"[^ \n]+", text)


def line_count(text: str, width: float) -> int:
    """How many lines the text takes. A word that is too long is broken."""
    lines = 0
    for paragraph in text.split("\n"):
        lines, used = lines + 1, 0.0
        for word in words_of(paragraph):
            size = text_width(word)
            if used and used + size > width:
                lines, used = lines + 1, 0.0
            broken, used = divmod(used + size, max(width, 1) + 1e-9)
            lines, used = lines + int(broken), used + _ARIAL[" "]
    return lines
