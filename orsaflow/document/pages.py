"""Divide blocks among A4 pages, so that the contents can give page numbers.

Browsers cannot print the number of the page that a link leads to, and the report has no script. So each block's height
is worked out here, from Arial's widths and the sizes in report.css, and the browser is told which page it goes on.
Lengths are in the printed text's em. Should a page overflow even so, both its sheets bear its number.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from orsaflow.document.blocks import Block, Chart, Contents, Heading, Items, KeyFigures, Masthead, Remark, Table, Terms
from orsaflow.document.columns import PAGE_WIDTH, column_shares, printed_measure, term_width
from orsaflow.document.letters import BOLD_WIDTH, line_count

_HEIGHT = 78.0  # the page has 79.6
_LINE = 1.38
_TALLEST_WHOLE = 24  # a taller table may go on overleaf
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
            yield _Piece(
                space + 1.2 * size * line_count(f"{block.number} {block.text}", PAGE_WIDTH / size / 1.15), True
            )
        case Masthead():
            width = (PAGE_WIDTH - 12 * bool(block.logo)) / 1.15
            more = line_count(block.insurer, width) + line_count(f"{block.dateline} {block.status}", width) - 2
            yield _Piece(3.3 + 2.55 * line_count(block.title, width / 2.1) + _LINE * more)
        case Contents():
            yield _Piece(0.6 + 1.6 * math.ceil(sum(map(_entry_lines, block.headings)) / 2))
        case Terms():
            width = term_width(block)
            for term, meaning in block.terms:
                lines = max(line_count(term, width), line_count(meaning, (PAGE_WIDTH - width) / 0.9))
                yield _Piece(0.2 + 0.9 * _LINE * lines)
        case Items():
            for depth, _, text in block.entries():
                yield _Piece(0.35 + _LINE * line_count(text, PAGE_WIDTH - 1.5 * (depth + 1)))
        case KeyFigures():
            width = (PAGE_WIDTH / len(block.figures) - 2.1) / 0.8
            lines = max(line_count(figure.label, width) + line_count(figure.detail, width) for figure in block.figures)
            value_lines = max(line_count(figure.value, width * 0.8 / 1.5 / BOLD_WIDTH) for figure in block.figures)
            yield _Piece(2.55 + 1.95 * value_lines + 1.04 * lines)
        case Remark():
            yield _Piece(1.4 + _LINE * line_count(block.text, PAGE_WIDTH - 1.9))
        case Chart():
            yield _Piece(1 + _caption(block.caption) + PAGE_WIDTH * aspect(block))
        case Table():
            yield from _rows(block)
        case _:
            yield _Piece(0.55 + _LINE * line_count(str(block), PAGE_WIDTH))


def _entry_lines(heading: Heading) -> int:
    """In one of the two columns of the contents, between its number and its page's."""
    size = 0.85 if heading.level == 3 else 1
    return line_count(heading.text, ((PAGE_WIDTH - 2.5) / 2 - 4.3) / size)


def aspect(chart: Chart) -> float:
    """A chart's height over its width."""
    *_, width, height = chart.svg.partition('viewBox="')[2].partition('"')[0].split()
    return float(height) / float(width)


def _caption(text: str) -> float:
    return 0.35 + 0.87 * 1.35 * line_count(f"Figure 00. {text}", PAGE_WIDTH / 0.87) if text else 0


def _rows(table: Table) -> Iterator[_Piece]:
    _, size, padding = printed_measure(table)
    widths = [(PAGE_WIDTH * share - padding) / size for share in column_shares(table)]

    def height(row: Sequence[str], style: str) -> float:
        weight = BOLD_WIDTH if "total" in style or "major" in style else 1
        lines = max(line_count(cell, width / weight) for cell, width in zip(row, widths, strict=True))
        return max(0.49 + 1.3 * size * lines, 3.1 * ("sign" in style))

    head = height(table.headings, "major")
    heights = [height(row, style) for row, style in zip(table.rows, row_styles(table), strict=True)]
    heights[0] += 1 + _caption(table.caption) + head
    heights[-1] += 0.35 + 0.8 * _LINE * line_count(table.note, PAGE_WIDTH / 0.8) if table.note else 0
    whole, last = sum(heights) <= _TALLEST_WHOLE, len(heights) - 1
    for place, row in enumerate(heights):
        yield _Piece(row, place < last and (whole or place in (0, last - 1)), head if place else 0)


def row_styles(table: Table) -> list[str]:
    """A style for every row."""
    return [*table.styles, *[""] * len(table.rows)][: len(table.rows)]
