import math

import pytest

from orsaflow.report.reporting_rows import reporting_rows
from orsaflow.subjects.modules import MODULES


@pytest.fixture(scope="module")
def book(sample_report):
    return sample_report.workbook()


@pytest.fixture(scope="module")
def cells(book):
    """Each template's values by row code; a row with several columns gives its last."""
    names = ("S.25.01", "S.26.03", "S.26.04")
    return {name: {row[0]: row[3] for row in book[name].iter_rows(min_row=5, values_only=True)} for name in names}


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
    assert front[1:] == [name for name in book.sheetnames if name.startswith("S.")] != []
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
    rows = reporting_rows(tables_of(scr=scr))
    expected = {"R0010": 249791, "R0020": 46156, "R0030": 50376, "R0040": 48746, "R0050": 278151, "R0060": -208412}
    expected |= {"R0070": 0, "R0100": 464808, "R0130": 58031, "R0140": 0, "R0150": -78832, "R0200": 444007}
    assert {line.row: line.value for line in rows["S.25.01"]} == expected | {"R0210": None, "R0220": 444007}
    assert [line.value for line in rows["S.26.04"] if line.row == "R1540"] == [None]
