"""The report in Chromium: it asks for nothing, nothing overflows, and users' text stays text."""

import re
import shutil
import subprocess
import zipfile

import pandas as pd
import pytest
import yaml

from orsaflow.sample.write import write_sample

MARKUP = '<img src="x.png" onerror="window.ran=1"><script>window.ran=1</script>'
FORMULA = '=HYPERLINK("x.xlsx",1+1)'
STRESS = "</text></svg><b>$\\frac{$</b>"
INSURER = '"; } </style><script>window.ran=1</script> A & B'
PRINTED_WIDTH = 680  # pixels: A4 less its margins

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
