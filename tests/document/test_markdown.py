"""Markdown as blocks, and blocks as HTML, Word and pages."""

import io
import json
import re

import docx
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.language import Language, speaking
from orsaflow.document.blocks import Heading, Items, Table, Text
from orsaflow.document.emphasis import BOLD, ITALIC
from orsaflow.document.html import as_html
from orsaflow.document.labels import current_labels
from orsaflow.document.markdown import blocks_of, placeholders
from orsaflow.document.pages import paginate
from orsaflow.document.whole import Chapter, Document, from_json, to_json
from orsaflow.document.word import as_word

PIECES = [
    "<script>",
    "<img src=a>",
    "![a](b.png)",
    "[a](javascript:b)",
    "**",
    "_",
    "`",
    "```",
    "\n",
    "\n\n",
    "- ",
    "1. ",
]
PIECES += ["> ", "# ", "|a|b|\n|-|-|\n", "|", "    ", "{a}", "&lt;", "\x00", "\x0b", "]]>", "<w:p>", BOLD, "é", "a b"]


def test_each_construct_becomes_its_block():
    source = "## Title\n**a** *b*\nc [d](e.html)\n\n- f\n  1. g\n\n|h|i|\n|-|-|\n|j|1.5%|"
    assert blocks_of(source, str) == [
        Heading("Title"),
        Text(f"{BOLD}a{BOLD} {ITALIC}b{ITALIC} c d (e.html)"),
        Items(["f", Items(["g"], 1)]),
        Table("", ["h", "i"], [["j", "1.5%"]], [False, True]),
    ]


def test_a_column_of_figures_is_known_in_the_current_language():
    source = "|a|b|c|\n|-|-|-|\n|1\u202f234,5|12,3 millions|3 ans|\n|36,0\u00a0%|1,5 milliard|4 ans|"
    with speaking(Language("fr", {"million": "million|millions", "billion": "milliard|milliards"})):
        assert blocks_of(source, str)[0].numeric == [True, True, False]


def test_word_has_the_documents_language_and_labels_without_the_catalogue():
    with speaking(Language("nl", {"Table {number}.": "Tabel {number}.", "Page {number}": "Pagina {number}"})):
        stored = to_json(Document("", "", "", [Chapter("a", [Table("B", ["C"], [["D"]])])], "nl", current_labels()))
    word = docx.Document(io.BytesIO(as_word(from_json(stored))))
    assert "".join(word.paragraphs[0]._p.xpath(".//w:t/text()")) == "Tabel 1. B"
    assert word.sections[0].footer.paragraphs[0].text.endswith("Pagina ")
    assert word.styles.element.xpath("w:docDefaults//w:lang/@w:val") == ["nl-NL"]


def test_a_document_of_an_earlier_release_is_english():
    stored = json.dumps({"kind": "Document", "title": "A", "footer": "", "status": "", "chapters": []})
    assert '<html lang="en">' in as_html(from_json(stored))


def test_a_placeholders_value_is_never_read_as_markdown():
    assert blocks_of("{own_funds} and {{ own_scr }}", lambda name: "*<b>*") == [Text("*<b>* and *<b>*")]
    assert placeholders("{1} {a b} `{c}`\n{{7*7}} {d}") == [("d", 2)]


@settings(max_examples=30)
@given(st.lists(st.sampled_from(PIECES), max_size=25).map("".join))
def test_any_text_gives_a_page_of_our_own_tags_and_a_word_file_that_opens(source):
    document = Document(source, source, "", [Chapter("a", blocks_of(source, str))])
    html = as_html(document).partition("<main>")[2]
    ours = "section p h4 h5 ul ol li div table colgroup col thead tbody tr th td strong em code br"
    assert set(re.findall(r"<(\w+)", html)) <= set(ours.split())
    assert as_html(from_json(to_json(document))) == as_html(document)
    assert not docx.Document(io.BytesIO(as_word(document))).inline_shapes


@settings(max_examples=40)
@given(st.lists(st.integers(1, 120), min_size=1, max_size=6))
def test_pages_follow_one_another_and_no_heading_or_row_is_left_alone(sizes):
    blocks = [block for size in sizes for block in (Heading("A"), Table("B", ["C"], [["D"]] * size))]
    pages = paginate(blocks)
    flat = [page for block in pages for page in block]
    assert flat == sorted(flat)
    assert set(flat) == set(range(1, flat[-1] + 1))
    assert max(map(flat.count, flat)) <= 50
    for (heading,), rows in zip(pages[::2], pages[1::2], strict=True):
        assert heading == rows[0] == rows[:2][-1]
        assert rows[-1] == rows[-2:][0]
