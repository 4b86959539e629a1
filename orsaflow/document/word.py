"""Write the board's part of a document for Word, with real headings, lists and tables, and its charts as pictures."""

import base64
import io
from datetime import UTC, datetime
from itertools import count
from typing import Any

import docx
from babel.core import get_global, parse_locale
from docx.enum.style import WD_STYLE_TYPE
from docx.image.image import Image
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

from orsaflow.core.language import Language
from orsaflow.document.blocks import Chart, Items, Masthead
from orsaflow.document.columns import word_shares
from orsaflow.document.emphasis import unmarked
from orsaflow.document.html import TEMPLATES, page_numbers
from orsaflow.document.labels import around_number
from orsaflow.document.pages import paginate
from orsaflow.document.whole import Document

_WIDTH = Mm(180)
_INK, _SOFT, _NAVY = "1C2530", "55606B", "1F4E79"
_COLOURS = {"good": "2E7D4F", "warning": "9A6200", "missing": "9A6200", "bad": "B3382C", "muted": _SOFT, "head": _SOFT}
# Font, size, colour, and the points before and after a paragraph.
_STYLES = {
    "Normal": ("Arial", 10, _INK, 5, 0),
    "Title": ("Georgia", 20, _NAVY, 2, 0),
    "Heading 1": ("Georgia", 15, _NAVY, 16, 2),
    "Heading 2": ("Georgia", 11.5, _NAVY, 10, 0),
    "Heading 3": ("Arial", 10, _NAVY, 8, 0),
    "Caption": ("Arial", 8.5, _NAVY, 9, 3),
    "Cell": ("Arial", 8.5, _INK, 1.5, 1.5),
    "Note": ("Arial", 8, _SOFT, 3, 0),
    "Footer": ("Arial", 7.5, _SOFT, 0, 0),
}


def as_word(document: Document) -> bytes:
    """A .docx file of the chapters before the annex."""
    word, file = docx.Document(), io.BytesIO()
    _set_up(word, document)
    blocks = [block for chapter in document.chapters if not chapter.in_annex for block in chapter.blocks]
    parts = _Parts(word)
    body = TEMPLATES.get_template("word.xml").render(
        blocks=blocks,
        labels=document.labels,
        page_of=page_numbers(blocks, paginate(blocks)),
        width=_WIDTH.twips,
        namespaces=nsdecls("w"),
        colour=lambda style: next((_COLOURS[name] for name in style.split() if name in _COLOURS), ""),
        counters={"Table": count(1), "Figure": count(1)},
        next=next,
        word_shares=word_shares,
        picture=parts.picture,
        logo=parts.logo,
        numbering=parts.numbering,
    )
    for element in list(parse_xml(body)):
        word.element.body.sectPr.addprevious(element)
    word.save(file)
    return file.getvalue()


def _set_up(word: Any, document: Document) -> None:
    for name, (family, size, colour, before, after) in _STYLES.items():
        own = name in ("Cell", "Note")
        style = word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH) if own else word.styles[name]
        for preset in style.element.xpath("w:rPr | w:pPr/w:pBdr"):  # the template's own fonts and rules
            preset.getparent().remove(preset)
        style.font.name, style.font.size, style.font.color.rgb = family, Pt(size), RGBColor.from_string(colour)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.05
    word.styles["Caption"].paragraph_format.keep_with_next = True
    page = word.sections[0]
    page.page_width, page.page_height, page.footer_distance = Mm(210), Mm(297), Mm(8)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(15)
    footer = page.footer.paragraphs[0]
    before_page, after_page = around_number(document.labels.page)
    footer.text = unmarked(f"{document.status} · {document.footer} · {before_page}")
    footer._p.append(parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'))
    footer.add_run(unmarked(after_page))
    language = _proofing_language(document.language)
    word.styles.element.xpath("w:docDefaults//w:lang")[0].set(qn("w:val"), language)
    # Word lays out its own pages, so it is asked to work the contents' numbers out again.
    compatibility = word.settings.element.xpath("w:compat")[0]
    compatibility.addprevious(parse_xml(f'<w:updateFields {nsdecls("w")} w:val="true"/>'))
    about = word.core_properties
    about.title, about.author, about.comments = unmarked(document.title)[:255], "orsaflow", ""
    about.language = language
    about.created = about.modified = datetime.now(UTC)


def _proofing_language(code: str) -> str:
    """Word's dictionaries go by language and country, so a code without a country gets its likeliest.

    >>> [_proofing_language(code) for code in ("en", "fr", "nl_BE")]
    ['en-GB', 'fr-FR', 'nl-BE']
    """
    locale = Language(code).locale
    country = locale.territory or parse_locale(get_global("likely_subtags").get(locale.language, code))[1]
    return f"{locale.language}-{country}" if country else locale.language


class _Parts:
    """Adds to the file what its text refers to: pictures, and the counters of numbered lists."""

    def __init__(self, word: Any) -> None:
        self._word, self._pictures, self._lists = word, count(1), dict[int, int]()

    def picture(self, chart: Chart) -> str:
        return self._inline(base64.b64decode(chart.png), _WIDTH, chart.caption)

    def logo(self, masthead: Masthead, description: str) -> str:
        content = base64.b64decode(masthead.logo.partition(",")[2])
        image = Image.from_blob(content)
        return self._inline(content, min(Mm(36), Mm(16 * image.px_width / image.px_height)), description)

    def _inline(self, content: bytes, width: int, description: str) -> str:
        inline = self._word.part.new_pic_inline(io.BytesIO(content), width, None)
        inline.docPr.id = next(self._pictures)
        inline.docPr.set("descr", unmarked(description))
        return str(inline.xml)

    def numbering(self, items: Items) -> int:
        if id(items) not in self._lists:
            counters = self._word.part.numbering_part.element
            usual = counters.num_having_numId(self._word.styles["List Number"].element.pPr.numPr.numId.val)
            counter = counters.add_num(usual.abstractNumId.val)
            counter.add_lvlOverride(0).add_startOverride(items.start)
            self._lists[id(items)] = counter.numId
        return self._lists[id(items)]
