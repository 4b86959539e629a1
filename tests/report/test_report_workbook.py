import csv
import io
import math

import openpyxl
import pytest

from orsaflow.closing.replay import study_of
from orsaflow.report.reporting_rows import reporting_rows
from orsaflow.report.reporting_rows.filing import Submission
from orsaflow.report.workbook import MAIN_TABLES, MOST_ROWS, workbook
from orsaflow.store import dictionary
from orsaflow.store.runs import open_tables
from orsaflow.study.model import Study
from orsaflow.subjects.modules import MODULES


@pytest.fixture(scope="module")
def book(sample_report):
    return sample_report.workbook()


@pytest.fixture(scope="module")
def cells(book):
    """Each template's charges and volumes by row code; a row with several gives its last."""
    sheets = {name: book[name].iter_rows(min_row=5, values_only=True) for name in ("S.25.01", "S.26.03", "S.26.04")}
    return {name: {row[0]: row[3] for row in rows} for name, rows in sheets.items()}


def book_of(published, **blocks):
    """The workbook of the same run, with other settings that no figure depends on."""
    ran = published.ran
    study = study_of(ran.run.settings | blocks)
    with open_tables(ran.store, ran.run) as tables:
        content = workbook(tables, ran.run, study.report, Submission.of(tables, study))
    return openpyxl.load_workbook(io.BytesIO(content), read_only=True)


def test_tables_are_real_numbers_with_formats(book, sample_report):
    position = sample_report.ran.table("position")
    header, first, *_ = book["position"].iter_rows(min_row=4)
    row = {heading.value: cell for heading, cell in zip(header, first, strict=True)}
    assert list(row) == list(position.columns)
    assert (row["scr"].value, row["scr"].number_format) == (pytest.approx(position.scr[0], rel=1e-15), "#,##0")
    assert row["ratio"].value == pytest.approx(position.ratio[0], rel=1e-15)
    assert row["ratio"].number_format.endswith("%")
    assert book["projection"].cell(5, 3).is_date


def test_the_workbook_opens_on_a_summary_and_the_reporting_sheets(book, sample_report):
    front = book.sheetnames[: book.sheetnames.index("Contents")]
    assert front[0] == book.active.title == "Summary"
    assert front[1] == "Filing"
    assert front[2:] == [name for name in book.sheetnames if name.startswith("S.")] != []
    summary = {row[0]: row[1] for row in book["Summary"].iter_rows(min_row=5, values_only=True)}
    assert summary["Solvency ratio"] == pytest.approx(sample_report.ran.table("position").ratio[0], rel=1e-15)
    assert any("The insurer is solvent" in str(text) for text in summary)


def test_each_table_has_a_sheet_or_is_said_to_be_elsewhere(book, sample_report):
    listed = {row[0]: row[2] for row in book["Contents"].iter_rows(min_row=5, values_only=True)}
    assert {"scr", "usp", "notes", "continuance"} <= listed.keys()
    assert {name for name, about in listed.items() if "Only in results.duckdb" not in about} == set(book.sheetnames) - {
        "Contents"
    }
    assert not {"claims", "individuals", "quarantine", "contract_values"} & listed.keys()


def test_only_the_main_tables_have_sheets_and_the_contents_say_where_the_others_are(book):
    assert book.sheetnames[book.sheetnames.index("Columns") + 1 :] == list(MAIN_TABLES)
    assert "report.workbook: all" in book["Contents"]["A2"].value
    assert not any(dictionary.tables()[name].private for name in MAIN_TABLES)


@pytest.mark.integration
def test_the_setting_gives_every_table_that_is_short_enough(sample_report):
    book = book_of(sample_report, report={"workbook": "all"})
    listed = {name: rows for name, rows, _ in book["Contents"].iter_rows(min_row=5, values_only=True)}
    assert {name[:31] for name, rows in listed.items() if (rows or 0) <= MOST_ROWS} == set(book.sheetnames) - {
        "Contents"
    }
    assert {"usp", "reporting_figures"} <= set(book.sheetnames)


def test_the_first_sheets_say_what_the_filing_lacks(book, sample_report):
    def words(sheet):
        return " ".join(str(cell) for row in sheet.iter_rows(values_only=True) for cell in row)

    assert "templates.csv lacks" not in words(book["Summary"])
    without = book_of(sample_report, filing={}, ledger={})
    assert "templates.csv lacks all or part of S.05.01, S.23.01" in words(without["Summary"])
    assert "Give filing.share_capital" in words(without["Filing"])
    assert "ledger.lines" in words(without["Filing"])
    assert "S.05.01" not in without.sheetnames


def test_the_flat_file_has_the_lines_that_the_sheets_mark_as_filed(book, sample_report):
    with (sample_report.folder / "templates.csv").open(encoding="utf-8", newline="") as file:
        facts = {(fact["template"][:7], fact["row"], fact["column"]): fact["value"] for fact in csv.DictReader(file)}
    marked = {
        (name, row, column): value
        for name in book.sheetnames
        if name.startswith("S.")
        for row, columns, _, value, _, filed in book[name].iter_rows(min_row=5, values_only=True)
        for column in columns.split(", ")
        if filed == "Yes"
    }
    assert facts.keys() == marked.keys()
    for cell, value in marked.items():
        assert facts[cell] == value if isinstance(value, str) else float(facts[cell]) == pytest.approx(value, abs=0.005)
    assert {"S.28.01", "S.28.02"} & {name for name, _, _ in facts} == {"S.28.02"}


@pytest.mark.parametrize(
    ("template", "total", "parts"),
    [
        ("S.25.01", 100, [10, 20, 30, 40, 50, 60, 70]),
        ("S.25.01", 200, [100, 130, 140, 150]),
        ("S.26.03", 900, [100, 200, 300, 400, 500, 600, 700, 800]),
        ("S.26.04", 300, [310, 340]),
        ("S.26.04", 800, [100, 200, 300, 400, 500, 600, 700]),
        ("S.26.04", 1400, [1100, 1200, 1300]),
        ("S.26.04", 1540, [1500, 1510, 1520, 1530]),
        ("S.26.04", 1700, [800, 1400, 1540, 1600]),
    ],
)
def test_the_templates_add_up(cells, template, total, parts):
    assert cells[template][f"R{total:04}"] > 0
    assert sum(cells[template][f"R{part:04}"] for part in parts) == pytest.approx(cells[template][f"R{total:04}"])


def test_the_templates_agree_with_each_other_and_with_the_law(cells, sample_report):
    total, life, health = cells.values()
    assert total["R0220"] == pytest.approx(sample_report.ran.table("position").scr[0])
    assert (total["R0030"], total["R0040"]) == (life["R0900"], health["R1700"])
    assert life["R0400"] == max(life["R0410"], life["R0420"], life["R0430"])
    assert health["R0310"] == max(health["R0320"], health["R0330"])
    assert health["R1100"] == pytest.approx(3 * health["R1050"] * health["R1040"])
    assert health["R1540"] == pytest.approx(math.hypot(health["R1500"], health["R1510"], health["R1520"]))


def test_a_published_filing_lands_on_its_own_row_codes(tables_of):
    """Groupama Assicurazioni's S.25.01 for 2024, in thousands, with its two adjustments as one."""
    filed = {"market": 249791, "default": 46156, "life": 50376, "health": 48746, "non_life": 278151, "bscr": 464808}
    filed |= {"operational": 58031, "adjustment": -78832, "scr": 444007}
    scr = [
        {"view": "standard", "module": name, "amount": filed.get(name, 0), "source": "computed", "lacks": None}
        | ({"source": "missing"} if name == "health.cat" else {})
        for name in MODULES
    ]
    rows = reporting_rows(tables_of(scr=scr), Study(valuation_date="2024-12-31"))
    expected = {"R0010": 249791, "R0020": 46156, "R0030": 50376, "R0040": 48746, "R0050": 278151, "R0060": -208412}
    expected |= {"R0070": 0, "R0100": 464808, "R0130": 58031, "R0140": 0, "R0150": -78832, "R0200": 444007}
    assert {line.row: line.value for line in rows["S.25.01"]} == expected | {"R0210": None, "R0220": 444007}
    assert [line.value for line in rows["S.26.04"] if line.row == "R1540"] == [None]
