"""Write a document as HTML."""

from itertools import groupby
from operator import itemgetter
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from orsaflow.document.blocks import Block, Heading, Table
from orsaflow.document.columns import column_shares, is_wide, phone_shares, stacked_shares, term_width
from orsaflow.document.emphasis import spans, unmarked
from orsaflow.document.labels import Labels, around_number
from orsaflow.document.pages import paginate, row_styles
from orsaflow.document.whole import Document


def _emphasised(text: object) -> Markup:
    parts = []
    for span in spans(str(text)):
        part = str(escape(span.text)).replace("\n", "<br>")
        for tag, on in (("code", span.code), ("em", span.italic), ("strong", span.bold)):
            part = f"<{tag}>{part}</{tag}>" if on else part
        parts.append(part)
    return Markup("".join(parts))


def _css_string(text: str) -> str:
    """Text as the inside of a CSS string, with nothing left that could end it."""
    return "".join(letter if letter.isalnum() else f"\\{ord(letter):06x}" for letter in text)


def _stacking(table: Table) -> str:
    """CSS properties with each later column's heading and width, for the cells of a stacked row."""
    _, *columns = zip(table.headings, stacked_shares(table), strict=True)
    return ";".join(
        f"--h{place}:'{_css_string(unmarked(heading))}';--w{place}:{share:.0%}"
        for place, (heading, share) in enumerate(columns, 2)
    )


def _by_page(pages: list[int], *columns: list[Any]) -> list[tuple[int, list[Any]]]:
    return [(page, list(rows)) for page, rows in groupby(zip(pages, *columns, strict=True), itemgetter(0))]


TEMPLATES = Environment(
    loader=PackageLoader("orsaflow.document"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.filters |= {"emphasised": _emphasised, "css_string": _css_string, "kind": lambda b: type(b).__name__}
TEMPLATES.globals |= {"column_shares": column_shares, "row_styles": row_styles, "by_page": _by_page, "spans": spans}
TEMPLATES.globals |= {"around_number": around_number, "english": Labels(), "term_width": term_width}
TEMPLATES.globals |= {"is_wide": is_wide, "phone_shares": phone_shares, "stacking": _stacking}


def page_numbers(blocks: list[Block], pages: list[list[int]]) -> dict[str, int]:
    """The page of each heading's anchor."""
    return {block.anchor: on[0] for block, on in zip(blocks, pages, strict=True) if isinstance(block, Heading)}


def as_html(document: Document) -> str:
    """One page that needs no other file, with every value escaped."""
    blocks = [block for chapter in document.chapters for block in chapter.blocks]
    pages = paginate(blocks)
    values = {"pages": iter(pages), "page_of": page_numbers(blocks, pages), "last": pages[-1][-1] if pages else 1}
    values["most_columns"] = max((len(block.headings) for block in blocks if isinstance(block, Table)), default=0)
    return TEMPLATES.get_template("report.html").render(document=document, next=next, iter=iter, **values)
