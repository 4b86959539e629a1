"""Divide blocks among A4 pages, so that the contents can give page numbers.

Browsers cannot print the number of the page that a link leads to, and the report has no script. So each block's height
is worked out here, from Arial's widths and the sizes in report.css, and the browser is told which page it goes on.
Lengths are in the printed text's em. Should a page overflow even so, both its sheets bear its number.
"""

import math
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from orsaflow.document.blocks import Block, Chart, Contents, Heading, Items, KeyFigures, Masthead, Remark, Table, Terms

_WIDTH, _HEIGHT = 54.2, 78.0  # the page has 79.6
_LINE, _BOLD = 1.38, 1.09
_TALLEST_WHOLE = 24  # a taller table may go on overleaf
_LETTERS = {
    0.23: "'`ijl|’",
    0.28: " !,./:;I[\\]ft",
    0.34: '()-r{}"“”',
    0.5: "*^Jcksvxyz",
    0.56: "#$0123456789?L_abdeghnopqu–",
    0.62: "+<=>~FTZ−",
    0.67: "&ABEKPSVXY",
    0.78: "CDHNRUwGOQ",
    0.89: "Mm%",
    1.02: "W@‰…—",
}
_ARIAL = {letter: width for width, letters in _LETTERS.items() for letter in letters}
# A heading's size and the space around it, by level.
_HEADINGS = {1: (2.1, 0.6), 2: (1.55, 2.3), 3: (1.22, 1.4), 4: (1.0, 1.0), 5: (1.0, 0.8)}


class _Piece(NamedTuple):
    """What is never divided. `again` is the height of what is repeated above it at the top of a page."""

    height: float
    with_next: bool = False
    again: float = 0.0


def paginate(blocks: Sequence[Block]) -> list[list[int]]:
    """For each block, the page of each of its items or rows; of the block itself if it has none."""
    pages: list[list[int]] = [[] for _ in blocks]
    pieces = [(place, piece) for place, block in enumerate(blocks) for piece in _pieces(block)]
    page, used, start = 1, 0.0, 0
    for end, (_, piece) in enumerate(pieces, 1):
        if piece.with_next and end < len(pieces):
            continue
        group, start = pieces[start:end], end
        first, height = blocks[group[0][0]], sum(piece.height for _, piece in group)
        if used and (used + height > _HEIGHT or (isinstance(first, Heading) and first.new_page)):
            page, used = page + 1, group[0][1].again
        used += height
        for place, _ in group:
            pages[place].append(page)
    return pages


def _pieces(block: Block) -> Iterator[_Piece]:
    match block:
        case Heading():
            size, space = _HEADINGS[block.level]
            yield _Piece(space + 1.2 * size * _lines(f"{block.number} {block.text}", _WIDTH / size / 1.15), True)
        case Masthead():
            width = (_WIDTH - 12 * bool(block.logo)) / 1.15
            more = _lines(block.insurer, width) + _lines(f"{block.dateline} {block.status}", width) - 2
            yield _Piece(3.3 + 2.55 * _lines(block.title, width / 2.1) + _LINE * more)
        case Contents():
            yield _Piece(0.6 + 1.6 * math.ceil(len(block.headings) / 2))
        case Terms():
            for term, meaning in block.terms:
                yield _Piece(0.2 + 0.9 * _LINE * max(_lines(term, 10.5), _lines(meaning, (_WIDTH - 10.5) / 0.9)))
        case Items():
            for depth, _, text in block.entries():
                yield _Piece(0.35 + _LINE * _lines(text, _WIDTH - 1.5 * (depth + 1)))
        case KeyFigures():
            width = (_WIDTH / len(block.figures) - 2.1) / 0.8
            lines = max(_lines(figure.label, width) + _lines(figure.detail, width) for figure in block.figures)
            yield _Piece(4.5 + 1.04 * lines)
        case Remark():
            yield _Piece(1.4 + _LINE * _lines(block.text, _WIDTH - 1.9))
        case Chart():
            yield _Piece(1 + _caption(block.caption) + _WIDTH * aspect(block))
        case Table():
            yield from _rows(block)
        case _:
            yield _Piece(0.55 + _LINE * _lines(str(block), _WIDTH))


def aspect(chart: Chart) -> float:
    """A chart's height over its width."""
    *_, width, height = chart.svg.partition('viewBox="')[2].partition('"')[0].split()
    return float(height) / float(width)


def _caption(text: str) -> float:
    return 0.35 + 0.87 * 1.35 * _lines(f"Figure 00. {text}", _WIDTH / 0.87) if text else 0


def _rows(table: Table) -> Iterator[_Piece]:
    size, padding = _cell_sizes(table)
    widths = [(_WIDTH * share - padding) / size for share in column_shares(table)]

    def height(row: Sequence[str], style: str) -> float:
        weight = _BOLD if "total" in style or "major" in style else 1
        lines = max(_lines(cell, width / weight) for cell, width in zip(row, widths, strict=True))
        return max(0.49 + 1.3 * size * lines, 3.1 * ("sign" in style))

    head = height(table.headings, "major")
    heights = [height(row, style) for row, style in zip(table.rows, row_styles(table), strict=True)]
    heights[0] += 1 + _caption(table.caption) + head
    heights[-1] += 0.35 + 0.8 * _LINE * _lines(table.note, _WIDTH / 0.8) if table.note else 0
    whole, last = sum(heights) <= _TALLEST_WHOLE, len(heights) - 1
    for place, row in enumerate(heights):
        yield _Piece(row, place < last and (whole or place in (0, last - 1)), head if place else 0)


def row_styles(table: Table) -> list[str]:
    """A style for every row."""
    return [*table.styles, *[""] * len(table.rows)][: len(table.rows)]


def _cell_sizes(table: Table) -> tuple[float, float]:
    """The size of its text, and the space beside that in a cell."""
    return (0.8, 0.7) if len(table.headings) > 7 else (0.87, 1.0)


def column_shares(table: Table) -> list[float]:
    """Each column's share of the width: what it cannot do without, and of the rest as much as it would use."""
    size, padding = _cell_sizes(table)
    least, most = [], []
    for place, heading in enumerate(table.headings):
        cells = [row[place] for row in table.rows]
        indent = 3 * (not place and any("indent" in style for style in table.styles))
        unbroken = [cell if len(cell) <= 14 else max(cell.split() or [""], key=len) for cell in cells]
        widest = max(map(_width, [*unbroken, *heading.split()]))
        longest = max(map(_width, cells)) * _BOLD + indent
        longest = max(longest, 12.0 * ("sign" in table.styles))
        least.append(padding + size * max(min(widest, 20) * _BOLD, min(longest, 8)) + 0.1)
        most.append(max(least[-1], padding + size * max(min(longest, 90), _width(heading) * _BOLD) + 0.1))
    spare = min(max(_WIDTH - sum(least), 0) / (sum(most) - sum(least) or 1), 1)
    widths = [low + spare * (high - low) for low, high in zip(least, most, strict=True)]
    return [width / sum(widths) for width in widths]


@lru_cache(maxsize=50_000)
def _width(text: str) -> float:
    return sum(_ARIAL.get(letter) or (0.75 if letter < "\u2e80" else 1.0) for letter in text)


def _lines(text: str, width: float) -> int:
    """How many lines the text takes. A word that is too long is broken."""
    lines = 0
    for paragraph in text.split("\n"):
        lines, used = lines + 1, 0.0
        for word in re.findall(r"[^ ]+", paragraph):
            size = _width(word)
            if used and used + size > width:
                lines, used = lines + 1, 0.0
            broken, used = divmod(used + size, max(width, 1) + 1e-9)
            lines, used = lines + int(broken), used + _ARIAL[" "]
    return lines
