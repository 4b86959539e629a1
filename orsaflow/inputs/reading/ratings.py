"""From the agencies' long-term ratings to credit quality steps (Implementing Regulation (EU) 2016/1800)."""

import re
from collections.abc import Iterable

from orsaflow.inputs.reading.words import is_empty

# The letters of each step from 0, as S&P and Fitch write them and as Moody's does.
_SCALE = ("AAA", "AA", "A", "BBB|BAA", "BB|BA", "B", "CCC|CC|C|RD|SD|D|CAA|CA")
_NOTCH = r"(?: ?[-+]|[123]| ?\(?(?:HIGH|LOW|H|L)\)?)?"
# A rating may be provisional, unsolicited, of a structured product or on watch. None of these moves its step.
_BEFORE = r"(?:\(P\) ?)?"
_AFTER = r"(?: ?(?:U|SF|\*[-+]?|\([A-Z ]+\)))*"
_STEPS = [re.compile(f"{_BEFORE}(?:{letters}){_NOTCH}{_AFTER}") for letters in _SCALE]
_UNRATED = re.compile(r"N\.? ?R\.?|WR|WD|UNRATED|NOT RATED")


def steps_in(text: str) -> list[int] | None:
    """The step of each rating in a cell; None if one is not a long-term rating.

    >>> [steps_in(text) for text in ("AA-", "Baa1", "A+ / Aa3 / NR", "NR", "A-2", "3")]
    [[1], [3], [2, 1], [], None, None]
    """
    plain = re.sub("[\u2010-\u2015\u2212]", "-", text.upper())
    steps = []
    for part in [] if is_empty(text) else re.split(r"\s*[/;|,]\s*(?!\*)", re.sub(r"\bN/A\b| ?/(?=\*)", " ", plain)):
        rating = part.strip()
        if is_empty(rating) or _UNRATED.fullmatch(rating):
            continue
        step = next((step for step, pattern in enumerate(_STEPS) if pattern.fullmatch(rating)), None)
        if step is None:
            return None
        steps.append(step)
    return steps


def second_best(steps: Iterable[int]) -> int | None:
    """The step that counts: the only one, the worse of two, or the second best of more (Art. 4(4) of 2015/35).

    >>> second_best([]), second_best([1]), second_best([1, 3]), second_best([3, 1, 2]), second_best([1, 1, 4])
    (None, 1, 3, 2, 1)
    """
    return max(sorted(steps)[:2], default=None)
