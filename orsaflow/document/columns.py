"""The widths of a table's columns on paper, in Word and on a phone. Lengths are in the running text's em."""

import math
from itertools import pairwise
from typing import NamedTuple

from orsaflow.document.blocks import Table, Terms
from orsaflow.document.letters import BOLD_WIDTH, text_width, words_of

PAGE_WIDTH = 54.2
_SHORT = 14  # letters: a cell no longer than this is not wrapped, and a word no longer than this is never divided
_MOST_LINES = 6  # on a phone, a cell that would take more has its table stacked


class Measure(NamedTuple):
    """A table's width, the size of its text, and the space beside that in a cell, as the templates set them."""

    width: float
    size: float
    padding: float


_PHONE = Measure(24.0, 0.8, 0.48)


class _Needs(NamedTuple):
    """The widths that a column can do with, from the tightest to that at which nothing wraps."""

    short_words: float
    whole_words: float
    readable: float
    unwrapped: float


def is_wide(table: Table) -> bool:
    """Whether it is set in smaller text."""
    return len(table.headings) > 7


def printed_measure(table: Table) -> Measure:
    """On paper, and on a large screen."""
    return Measure(PAGE_WIDTH, 0.8, 0.7) if is_wide(table) else Measure(PAGE_WIDTH, 0.87, 1.0)


def column_shares(table: Table) -> list[float]:
    """Each column's share of the width: what it cannot do without, and of the rest as much as it would use."""
    return _shares(table, printed_measure(table))


def word_shares(table: Table) -> list[float]:
    """The same in Word."""
    return _shares(table, Measure(PAGE_WIDTH, 0.8 if is_wide(table) else 0.905, 0.75))


def phone_shares(table: Table) -> list[float] | None:
    """The same on a phone. None where the columns cannot be read side by side, and each row is to be stacked."""
    first, *others = _needs(table, _PHONE)
    least = max(first.whole_words, min(first.readable, _PHONE.width / 4))
    if _is_for_signing(table):
        least += sum(column.whole_words for column in others)
    else:
        least += sum(max(column.readable, min(column.unwrapped / _MOST_LINES, _PHONE.width / 2)) for column in others)
    return _shares(table, _PHONE) if least <= _PHONE.width else None


def stacked_shares(table: Table) -> list[float]:
    """The share of a phone's width that each cell of a stacked row takes: whole quarters, so that the rows line up."""
    shares = []
    for place, heading in enumerate(table.headings):
        widths = [text_width(text) for text in (*words_of(heading), *(row[place] for row in table.rows))]
        widest = max(*widths, text_width(heading) / 2)
        quarters = math.ceil(4 * (_PHONE.padding + _PHONE.size * BOLD_WIDTH * widest) / _PHONE.width)
        shares.append(quarters / 4 if quarters <= 2 else 1)
    return shares


def _is_for_signing(table: Table) -> bool:
    return any("sign" in style for style in table.styles)


def _shares(table: Table, measure: Measure) -> list[float]:
    """All columns move together from one of their needs to the next, as far as the width allows."""
    levels = list(zip(*_needs(table, measure), strict=True))
    widths = list(levels[0])
    for tighter, looser in pairwise(levels):
        spare = measure.width - sum(tighter)
        if spare > 0:
            step = min(spare / (sum(looser) - sum(tighter) or 1), 1)
            widths = [low + step * (high - low) for low, high in zip(tighter, looser, strict=True)]
    return [width / sum(widths) for width in widths]


def _needs(table: Table, measure: Measure) -> list[_Needs]:
    return [_column_needs(table, place, measure) for place in range(len(table.headings))]


def _column_needs(table: Table, place: int, measure: Measure) -> _Needs:
    heading = table.headings[place]
    cells = [row[place] for row in table.rows]
    words = {*words_of(heading), *(word for cell in cells for word in words_of(cell))}
    unbroken = {*words, *(cell for cell in cells if len(cell) <= _SHORT)}
    indent = 3 * (not place and any("indent" in style for style in table.styles))
    longest = max(map(text_width, cells)) * BOLD_WIDTH + indent
    longest = max(longest, 12.0 * _is_for_signing(table))

    short_words = BOLD_WIDTH * max(map(_undivided_width, words), default=0)
    whole_words = max(short_words, BOLD_WIDTH * min(max(map(text_width, unbroken), default=0), 20))
    readable = max(whole_words, min(longest, 8))
    unwrapped = max(readable, min(longest, 90), text_width(heading) * BOLD_WIDTH)
    ems = (short_words, whole_words, readable, unwrapped)
    return _Needs(*(measure.padding + measure.size * width + 0.1 for width in ems))


def _undivided_width(word: str) -> float:
    is_figure = sum(map(str.isalpha, word)) <= 2
    return min(text_width(word if is_figure else word[:_SHORT]), 20)


def term_width(terms: Terms) -> float:
    """The width of a glossary's first column, which holds its longest word."""
    widest = max((text_width(word) for term, _ in terms.terms for word in words_of(term)), default=0)
    return min(max(10.5, 0.9 * BOLD_WIDTH * widest + 0.6), 18)
