"""The report in Chromium: it asks for nothing, nothing overflows, and users' text stays text."""

import re
import shutil
import subprocess
import zipfile
from dataclasses import replace

import pandas as pd
import pytest
import yaml

from orsaflow.core.formats import number, percent
from orsaflow.core.language import Language, speaking
from orsaflow.document.blocks import Chart, Contents, Heading, KeyFigure, KeyFigures, Table, Terms
from orsaflow.document.charts import axes, bars, chart, house_style
from orsaflow.document.html import as_html
from orsaflow.document.labels import Labels
from orsaflow.document.whole import Chapter, Document, from_json, to_json
from orsaflow.sample.write import write_sample

MARKUP = '<img src="x.png" onerror="window.ran=1"><script>window.ran=1</script>'
FORMULA = '=HYPERLINK("x.xlsx",1+1)'
STRESS = "</text></svg><b>$\\frac{$</b>"
INSURER = '"; } </style><script>window.ran=1</script> A & B'
PRINTED_WIDTH = 680  # pixels: A4 less its margins
PHONE = {"width": 390, "height": 844}
LONG_WORD = "solvabiliteitskapitaalvereiste"

OVERFLOWS = """() => {
    const outside = (a, b) => Math.max(b.left - a.left, a.right - b.right, b.top - a.top, a.bottom - b.bottom) > 1;
    const cross = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
    const found = [...document.querySelectorAll("html, .table, .key-figures > div")]
        .filter(node => node.scrollWidth > node.clientWidth + 1).map(node => node.innerText.slice(0, 60));
    for (const svg of document.querySelectorAll("svg")) {
        const texts = [...svg.querySelectorAll("text")], boxes = texts.map(text => text.getBoundingClientRect());
        boxes.forEach((box, n) => {
            if (outside(box, svg.getBoundingClientRect()) || boxes.slice(0, n).some(other => cross(box, other)))
                found.push(`${svg.closest("figure").id}: ${texts[n].textContent}`);
        });
    }
    return found;
}"""

# A cell's column heading stands above it in a table, and before it in a stacked row.
UNREADABLE_CELLS = """() => {
    const found = [], bare = text => text.replace(/[\\s"\\\\]|\\\\a/g, "");
    for (const cell of document.querySelectorAll("td:not(:empty)")) {
        const box = cell.getBoundingClientRect(), head = cell.closest(".table").querySelectorAll("th")[cell.cellIndex];
        const above = head.getBoundingClientRect(), label = getComputedStyle(cell, "::before").content;
        const headed = !head.textContent || bare(label) == bare(head.textContent)
            || (above.width > 0 && Math.abs(above.left - box.left) < 1);
        const size = parseFloat(getComputedStyle(cell).fontSize);
        if (!headed || !box.width || box.left < 0 || box.right > innerWidth || size < 10) found.push(cell.textContent);
    }
    return found;
}"""

DIVIDED_WORDS = """selector => {
    const found = [], range = document.createRange();
    for (const element of document.querySelectorAll(selector)) {
        const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
        for (let node; node = walker.nextNode();)
            for (const word of node.data.matchAll(/[−+]?[\\p{L}\\d.,%\\u00a0\\u202f]+/gu)) {
                range.setStart(node, word.index);
                range.setEnd(node, word.index + word[0].length);
                if (range.getClientRects().length > 1) found.push(word[0]);
            }
    }
    return found;
}"""

# For each chart, the height in pixels of the smallest text that is shown.
SMALLEST_TEXTS = """() => [...document.querySelectorAll("figure")].map(figure => Math.min(
    ...[...figure.querySelectorAll("text")].filter(text => text.getBoundingClientRect().width)
        .map(text => parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a)))"""


@pytest.fixture
def opened(browser):
    """Open a report, and give its tab with all that the page asked for or complained of."""
    context = browser.new_context(offline=True)

    def open_report(report):
        tab, events, address = context.new_page(), [], (report.folder / "report.html").as_uri()
        tab.on("request", lambda request: request.url == address or events.append(request.url))
        tab.on("console", lambda message: events.append(message.text))  # a request that the page's policy blocks
        tab.goto(address)
        return tab, events

    yield open_report
    context.close()


@pytest.fixture
def shown(browser):
    """Show a document, and give its tab."""
    context = browser.new_context(offline=True)

    def show(document):
        tab = context.new_page()
        tab.set_content(as_html(document))
        return tab

    yield show
    context.close()


@pytest.fixture(scope="module")
def long_worded():
    """Dutch words with French numbers, in tables from roomy to overfull, and an annex."""
    label = f"Dekking van het {LONG_WORD} na de maatregelen van het management, zoals geëist"
    with speaking(Language("fr")), house_style():
        figures = [number(-1_234_567.5, 1), percent(0.36)]
        ranked = bars([label, label.upper(), "Rente"], {f"{label} {label}": [1e6, -2e6, 3e6], "Ervoor": [1, 2, 3]})
        ranked.text(3.1e6, 2, "+12,3 miljoen", va="center")
        yearly = axes(label, label, y_format=percent)
        yearly.plot(range(9), range(9))
        yearly.set_xticks(range(9), [f"déc. {2025 + year}" for year in range(9)])
        blocks = [chart(ranked, "ranked", label), chart(yearly, "yearly", label)]
    for pairs in (1, 2, 3):
        headings = ["Risico", *[LONG_WORD, "Écart après"] * pairs]
        rows = [[label, *figures * pairs], ["Rentabilité", *figures * pairs]]
        blocks.append(Table(label, headings, rows, [False, *[True] * 2 * pairs], ["", "total"]))
    heading = Heading(label, 2, "board", "1")
    blocks += [heading, Contents([heading]), Terms([(LONG_WORD, label)])]
    blocks.append(KeyFigures([KeyFigure(LONG_WORD, "123,4 millions", label)] * 4))
    chapters = [Chapter("board", blocks), Chapter("annex", [Table("Rates.", ["Age"], [["40"]])], True)]
    return Document("", "", "", chapters, "nl_BE", Labels(table="Tabel {number}:"))


@pytest.fixture(scope="module")
def awkward_report(tmp_path_factory, report_of):
    """A small insurer whose segments, stress and own words look like markup and formulas."""
    folder = tmp_path_factory.mktemp("awkward")
    write_sample(folder, contracts=5000)
    names = ("claims", "individuals")
    for name in names:
        rows = pd.read_csv(folder / f"{name}.csv", dtype=str)
        rows["segment"] = rows.segment.eq("mortgage").map({True: MARKUP, False: FORMULA})
        rows.to_csv(folder / f"{name}.csv", index=False)
    study = {
        "valuation_date": "2025-12-31",
        "inputs": {name: f"{name}.csv" for name in names},
        "curve": 0.02,
        "position": {"assets": 5e6},
        "plan": {"years": 12},
        "futures": {"paths": 0},
        "stresses": {"defaults": False, "scenarios": {STRESS: {"assets": -0.1}, FORMULA: {"assets": -0.2}}},
        "report": {"insurer": INSURER, "title": FORMULA, "commentary": {"conclusions": MARKUP}},
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(study), encoding="utf-8")
    return report_of(folder / "study.yaml", folder / "store")


def test_the_report_makes_no_request_and_nothing_overflows(opened, sample_report):
    tab, events = opened(sample_report)
    assert tab.locator("figure svg").count() >= 15
    for medium, width in (("screen", 1280), ("screen", 800), ("print", PRINTED_WIDTH)):
        tab.emulate_media(media=medium)
        tab.set_viewport_size({"width": width, "height": 900})
        assert tab.evaluate(OVERFLOWS) == [], (medium, width)
    assert events == []


def test_every_figure_and_chart_can_be_read_on_a_phone(opened, sample_report):
    tab, _ = opened(sample_report)
    tab.set_viewport_size(PHONE)
    assert tab.evaluate(UNREADABLE_CELLS) == []
    assert tab.evaluate(DIVIDED_WORDS, "td.n, section:not(.annex) :is(td, th)") == []
    assert all(9.9 < size < 16 for size in tab.evaluate(SMALLEST_TEXTS))
    assert tab.evaluate(OVERFLOWS) == []
    assert tab.locator("#solvency_needs th").nth(1).is_visible()  # a narrow table stays a table


@pytest.mark.parametrize(("medium", "width"), [("screen", 360), ("screen", 390), ("print", PRINTED_WIDTH)])
def test_long_words_fit_and_no_number_or_short_word_is_divided(shown, long_worded, medium, width):
    tab = shown(long_worded)
    tab.emulate_media(media=medium)
    tab.set_viewport_size({"width": width, "height": 900})
    assert tab.evaluate(OVERFLOWS) == []
    assert tab.evaluate(UNREADABLE_CELLS) == []
    assert tab.evaluate(DIVIDED_WORDS, "dt, dd, h2, nav") == []
    assert set(tab.evaluate(DIVIDED_WORDS, "th, td")) <= {LONG_WORD}  # the last table has it four times
    assert tab.locator("nav span").nth(1).evaluate("entry => entry.scrollWidth <= entry.clientWidth")


def test_the_boards_part_has_its_own_language_and_labels_and_the_annex_english(shown, long_worded):
    tab = shown(from_json(to_json(long_worded)))
    label = "caption => getComputedStyle(caption, '::before').content"
    assert tab.locator("caption:lang(nl-BE)").first.evaluate(label) == '"Tabel " counter(table) ": "'
    assert tab.locator("caption:lang(en)").evaluate(label) == '"Table " counter(table) ". "'


def test_a_chart_that_an_earlier_release_stored_scrolls_within_a_phones_page(shown, long_worded):
    drawn = long_worded.chapters[0].blocks[1]
    earlier = replace(long_worded, chapters=[Chapter("board", [Chart(drawn.name, drawn.caption, drawn.svg)])])
    tab = shown(earlier)
    tab.set_viewport_size(PHONE)
    assert 9.9 < tab.evaluate(SMALLEST_TEXTS)[0] < 16
    assert tab.evaluate(OVERFLOWS) == []


def test_the_conclusions_print_on_one_page(opened, sample_report):
    tab, _ = opened(sample_report)
    tab.evaluate("document.querySelectorAll('section:not(#conclusions)').forEach(section => section.remove())")
    assert len(re.findall(rb"/Type /Page\b", tab.pdf(prefer_css_page_size=True))) == 1


def test_each_page_number_in_the_printed_contents_is_that_of_its_heading(opened, sample_report, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not on PATH")
    tab, _ = opened(sample_report)
    tab.pdf(path=tmp_path / "report.pdf", prefer_css_page_size=True)
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "report.pdf", "-"], encoding="utf-8")
    pages = [[" ".join(line.split()) for line in page.splitlines()] for page in text.split("\f")[:-1]]
    assert [page[-1].rpartition(sample_report.ran.run.id)[2] for page in pages] == [
        f" {number} / {len(pages)}" for number in range(1, len(pages) + 1)
    ]
    entries = {line.rpartition(" ")[::2] for line in map(str.strip, tab.locator("nav a").all_text_contents())}
    assert len(entries) > 40
    assert [heading for heading, number in entries if heading not in pages[int(number) - 1]] == []
    assert int(dict(entries)["Annex"]) <= 13
    assert re.search(r"Key judgements \d", " ".join(pages[1]))


@pytest.mark.integration
def test_markup_in_a_name_stays_text_in_the_browser(opened, awkward_report):
    tab, events = opened(awkward_report)
    cells = tab.locator("td").all_text_contents()
    assert {MARKUP, FORMULA, STRESS} <= set(cells)
    assert STRESS in tab.locator("#chart-stresses text").all_text_contents()
    assert tab.locator(".insurer").text_content() == INSURER
    assert MARKUP in tab.locator("#conclusions").text_content()
    assert tab.locator("img, script, b").count() == 0
    assert tab.evaluate("window.ran") is None
    assert events == []
    tab.emulate_media(media="print")
    tab.set_viewport_size({"width": PRINTED_WIDTH, "height": 900})
    assert tab.evaluate(OVERFLOWS) == []
    tab.emulate_media(media="screen")
    tab.set_viewport_size(PHONE)
    assert tab.evaluate(OVERFLOWS) == []
    assert tab.evaluate(UNREADABLE_CELLS) == []


@pytest.mark.integration
def test_a_formula_in_a_name_stays_text_in_the_workbook(awkward_report):
    book = awkward_report.workbook()
    for sheet, expected in (("segments", {MARKUP, FORMULA}), ("stresses", {STRESS, FORMULA})):
        assert expected <= {cell.value for row in book[sheet].iter_rows() for cell in row if cell.data_type == "s"}
    with zipfile.ZipFile(awkward_report.folder / "results.xlsx") as archive:
        parts = [archive.read(name) for name in archive.namelist()]
    assert not any(b"<f>" in part or b'TargetMode="External"' in part for part in parts)


def test_a_planted_request_and_a_planted_overflow_are_seen(opened, sample_report):
    tab, events = opened(sample_report)
    with tab.expect_console_message():
        tab.evaluate("document.body.insertAdjacentHTML('beforeend', '<img src=\"planted.png\">')")
    assert any("planted.png" in event for event in events)
    tab.evaluate("document.querySelector('svg text').textContent = 'wide '.repeat(60)")
    assert any("wide" in found for found in tab.evaluate(OVERFLOWS))
