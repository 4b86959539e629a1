"""The board's part: its words, its units, its warnings, and the same in Word."""

import re
import shutil
import subprocess
from datetime import UTC, datetime

import docx
import pytest

from orsaflow.core.language import Language, speaking
from orsaflow.core.messages import BoardNote, figures_to_json
from orsaflow.report.approved import issue
from orsaflow.report.compare import flatten
from orsaflow.report.publish import PUBLISHED
from orsaflow.report.reliance import closing, costliest
from orsaflow.report.warnings import RankedNote, cautions, ranked_notes, tally
from orsaflow.store import dictionary
from orsaflow.store.approvals import Approval
from orsaflow.store.files import sha256
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, open_tables

JARGON = (
    r"QIS5|working party|option \d|\bslides?\b|\bpapers?\b|\bN?SLT\b|\bUSP\b|\bPMI\b|\bBSCR\b|\bVaR\b|AR\(1\)|Euler|"
    r"Kaplan|Lee-Carter|Hyndman|Whittaker|Poisson|lognormal|Mack\b|credibility|state-space|fingerprint|\bstages?\b"
)


def technical(text, run):
    keys = {key for key in flatten(run.settings) if "." in key} | {name for name in dictionary.tables() if "_" in name}
    named = [key for key in keys if key in text]
    return named + re.findall(rf"{JARGON}|\w+_\w+|\b[a-z]+\.[a-z]{{2,}}\b|\d{{1,3}}(?:,\d{{3}}){{2,}}", text)


def word_text(document):
    return " ".join("".join(p.xpath(".//w:t/text()")) for p in document.element.body.xpath(".//w:p"))


def test_the_boards_part_has_no_setting_table_jargon_or_amount_to_the_unit(sample_report):
    run = sample_report.ran.run
    assert technical(sample_report.text("board"), run) == []
    assert technical(word_text(sample_report.word()), run) == []
    assert {"QIS5", "SLT", "Euler"} <= set(technical(sample_report.text(), run))  # the annex keeps them


@pytest.mark.integration
def test_nor_has_that_of_a_study_without_a_balance_sheet(part_of_sample):
    report = part_of_sample("", position=None)
    assert technical(report.text("board"), report.ran.run) == []


def test_the_board_is_given_the_five_largest_judgements_and_every_stress_before_and_after_actions(sample_report):
    found, said = sample_report.ran.table("key_judgements"), sample_report.text("judgements")
    shown = re.findall(r"([\d.]+)%\*? [+−][\d.]+ ", said.partition("Each is changed alone")[0])
    largest = found.sort_values("change", key=abs, ascending=False).ratio[:5]
    assert list(map(float, shown)) == pytest.approx(list(100 * largest), abs=0.5)
    (table,) = (table for table in sample_report.word().tables if table.cell(0, 0).text == "Stress")
    rows = {row.cells[0].text.lower().replace(" ", "_"): row.cells[3:5] for row in table.rows[1:]}
    before = sample_report.ran.table("stresses").query("kind == 'stress'").set_index("scenario").lowest_ratio
    after = sample_report.ran.table("managed_stresses").set_index("scenario").lowest_ratio
    assert rows.keys() == set(before.index) and "quota_share" not in rows
    for name, cells in rows.items():
        assert [float(cell.text[:-1]) / 100 for cell in cells] == pytest.approx([before[name], after[name]], abs=0.005)


def test_word_has_the_same_headings_tables_and_charts(sample_report):
    word, html = sample_report.word(), sample_report.html.partition('<section id="annex"')[0]
    chapters = [" ".join(p.text.split()) for p in word.paragraphs if p.style.name == "Heading 1"]
    assert chapters == [re.sub("<.*?>", "", title) for title in re.findall("<h2.*?>(.*?)</h2>", html)]
    assert len(word.tables) == html.count('<div class="table') + html.count('<dl class="key-figures"')
    assert len(word.inline_shapes) == html.count("<figure") >= 3
    board = sample_report.text("board")
    cells = {cell.text for table in word.tables for row in table.rows for cell in row.cells}
    assert [cell for cell in cells if " ".join(cell.split()) not in board] == []
    assert "Draft" in word.sections[0].footer.paragraphs[0].text


@pytest.mark.integration
def test_libreoffice_opens_it_in_about_ten_pages_with_true_contents(sample_report, tmp_path):
    if not (shutil.which("soffice") and shutil.which("pdftotext")):
        pytest.skip("LibreOffice or pdftotext is not on PATH")
    options = ["--headless", f"-env:UserInstallation={tmp_path.as_uri()}", "--convert-to", "pdf", "--outdir", tmp_path]
    subprocess.run(["soffice", *options, sample_report.folder / "report.docx"], check=True, capture_output=True)
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "report.pdf", "-"], encoding="utf-8")
    pages = text.split("\f")[:-1]
    assert 7 <= len(pages) <= 13
    entries = re.findall(r"^ *(\d+) +(\w[\w ,]+?) ?\.{3,} ?(\d+)$", text, re.MULTILINE)
    assert len(entries) == 13
    assert all(re.search(rf"^ *{n} +{title}$", pages[int(page) - 1], re.MULTILINE) for n, title, page in entries)


@pytest.mark.integration
def test_what_only_the_insurer_can_write_is_shown_as_missing(sample_report, part_of_sample):
    assert sample_report.text("board").count("Missing: the insurer") == 1
    assert "missing from “Decisions”" in sample_report.text("conclusions")
    bare = part_of_sample("claims", position=None, stresses=None, report=None)
    for chapter in ("business", "risks", "climate", "liquidity", "standard_formula", "decisions"):
        assert "Missing: the insurer has not given" in bare.text(chapter)
    assert "register of risks" in bare.text("risks")


def test_the_first_page_and_the_annex_count_the_same_warnings(sample_report):
    with open_tables(sample_report.ran.store, sample_report.ran.run, "notes") as tables:
        notes = ranked_notes(tables, sample_report.ran.run)
    size = sample_report.ran.table("notes").query("level != 'info'").message.nunique()
    assert tally(notes) == f"{size} warnings"
    assert f"recorded {size} warnings" in sample_report.text("conclusions")
    listed = sample_report.text("limits").partition("Warnings, by the amount at stake")[2]
    places = [listed.index(" ".join(note.message.split())) for note in cautions(notes)]
    assert places == sorted(places)


def test_warnings_are_ranked_by_cost_after_those_on_the_whole_run(tables_of):
    rows = [("a", "warning", "Unsized.", None), ("b", "fallback", "Dear.", 9e6), ("c", "warning", "Cheap.", 5.0)]
    rows += [("d", "info", "Remark.", 1e9), ("e", "warning", "Cheap.", 5.0)]
    tables = tables_of(notes=[RankedNote(*row)._asdict() for row in rows])
    run = RunRecord("r", "running", "", "", "", "", {}, {}, warnings=["Unchanged."])
    notes = ranked_notes(tables, run)
    assert [note.message for note in cautions(notes)] == ["Unchanged.", "Dear.", "Cheap.", "Unsized."]
    assert tally(notes) == "4 warnings"


def test_the_board_reads_a_warnings_headline_in_its_own_language(tables_of):
    note = BoardNote(
        "a.b", "Claims may cost {cost:rounded} more.", "SLT claims: {cost:money}. Set a.b.", cost=12_345_678
    )
    row = {"stage": "a", "level": "warning", "message": str(note), "cost": 5e6, "headline": note.headline}
    tables = tables_of(notes=[row | {"figures": figures_to_json(note.figures)}])
    notes = ranked_notes(tables, RunRecord("r", "running", "", "", "", "", {}, {}))
    assert costliest(notes).blocks[0].rows == [["Claims may cost 12.3 million more.", "5.00 million"]]
    with speaking(Language("nl", {note.headline: "Tot {cost:rounded} meer.", "million": "miljoen"})):
        assert costliest(notes).blocks[0].rows == [["Tot 12,3 miljoen meer.", "5,00 miljoen"]]


def test_choosing_the_language_for_one_run_is_no_departure_from_the_assumptions():
    def reliance(*overrides):
        run = RunRecord("r", "running", "", "", "", "", {}, {}, overrides=list(overrides))
        return closing(run, [], []).blocks[-1].text

    assert reliance("report.language=fr") == "The run recorded no warning."
    assert reliance("report.language=fr", "curve=0.02").endswith("standing assumptions in 1 place.")


def approved_copy(report, home, names):
    """Issue a copy in another store, which has nothing but these published files."""
    run, store = RunRecord(**vars(report.ran.run)), Store.at(home)
    (store.runs / run.id).mkdir(parents=True)
    run.published = {name: sha256(shutil.copy(report.folder / name, store.runs / run.id / name)) for name in names}
    at = datetime(2026, 2, 12, 9, 30, tzinfo=UTC).isoformat()
    return issue(store, run, [Approval("approve", run.id, "A <b>Name", "For the board", at, "user")])


def test_a_report_is_a_draft_and_its_approved_copy_differs_only_in_that(sample_report, tmp_path):
    assert "Draft, not approved" in sample_report.text("conclusions")
    assert "a record and not authentication" in sample_report.text("approval")
    html, word = approved_copy(sample_report, tmp_path, PUBLISHED)
    page, said = html.read_text(encoding="utf-8"), word_text(docx.Document(word))
    assert "draft" not in (re.sub("<svg.*?</svg>", "", page) + said).lower()
    assert "For the board A <b>Name 12 February 2026, 09:30 UTC" in said
    assert "A &lt;b&gt;Name" in page
    assert "Approved on 12 February 2026" in page
    assert "a record and not authentication" in said

    def figures(text):
        return re.findall("<td.*?</td>|<svg.*?</svg>", re.sub('(?s)<section id="approval".*?</section>', "", text))

    assert figures(page) == figures(sample_report.html)


def test_a_run_of_the_first_release_gets_its_page_with_the_approvals_at_its_head(sample_report, tmp_path):
    (html,) = approved_copy(sample_report, tmp_path, ["report.html"])
    assert "Approved on 12 February 2026 by A &lt;b&gt;Name (For the board)" in html.read_text(encoding="utf-8")
