"""A reader who meets a figure twice finds one value, or two labelled bases, and can add up what is printed."""

import re
from decimal import Decimal

import pytest

from orsaflow.document.blocks import KeyFigures, Table
from orsaflow.report.outline import BOARD
from orsaflow.report.rounding import rounding_rows
from orsaflow.report.sections.judgements import Move
from orsaflow.report.stored import stored_sections
from orsaflow.report.units import Unit
from orsaflow.store.runs import open_tables
from orsaflow.subjects.modules import INCOME

BOARD_CHAPTERS = {name for entry in BOARD.values() for name in entry.holds.split()}
MILLION = Decimal(10**6)


class Reader:
    """The report's stored blocks, by the words that a reader would look for."""

    def __init__(self, report):
        with open_tables(report.ran.store, report.ran.run, "report_blocks") as tables:
            sections = stored_sections(tables)
        blocks = [(section.chapter in BOARD_CHAPTERS, block) for section in sections for block in section.blocks]
        self.board = [block for for_board, block in blocks if for_board and isinstance(block, Table)]
        self.annex = [block for for_board, block in blocks if not for_board and isinstance(block, Table)]
        first = next(section for section in sections if section.name == "conclusions.solvency")
        (headline,) = (block for block in first.blocks if isinstance(block, KeyFigures))
        self.key_figures = {figure.label: figure for figure in headline.figures}
        self.first_page = report.text("conclusions")
        self.words = report.text("board")
        self.summary = {row[0]: row[1] for row in report.workbook()["Summary"].values if row[1:]}

    def on_first_page(self, pattern):
        return re.search(pattern, self.first_page)[1]


@pytest.fixture(scope="module")
def reader(sample_report):
    return Reader(sample_report)


def captioned(tables, start):
    return next(table for table in tables if table.caption.startswith(start))


def cell(table, label, heading=None):
    """In the row that starts with a label: the cell under a heading, or else the next."""
    row = next(row for row in table.rows if row[0].startswith(label))
    return row[table.headings.index(heading) if heading else 1]


def printed(text):
    """The number in a cell, with just the digits that it shows. A dash is nothing."""
    digits = re.search(r"[−+]?\d[\d,.]*", text)
    return Decimal(digits[0].replace("−", "-").replace(",", "")) if digits else Decimal(0)


def assert_is_rounded(exact, texts, unit=MILLION):
    """Each text is the exact figure, to the digits that it shows."""
    for text in texts:
        shown = printed(text)
        assert (Decimal(exact) / unit).quantize(shown) == shown, (exact, text)


def test_the_scr_and_own_funds_agree_from_the_first_page_to_the_workbook(reader):
    needs, plan = captioned(reader.board, "The capital needed"), captioned(reader.board, "The plan, in")
    annex = captioned(reader.annex, "Solvency on the valuation date")
    scr, own_funds = reader.summary["Capital requirement (SCR)"], reader.summary["Eligible own funds"]
    alternatives = captioned(reader.board, "The plan and its alternatives")
    shown = [reader.key_figures["Capital requirement (SCR)"].value, cell(needs, "Capital needed"), cell(plan, "SCR")]
    assert_is_rounded(scr, [*shown, cell(alternatives, "The plan", "SCR today")])
    assert_is_rounded(scr, [cell(annex, "Standard formula", "SCR")], unit=1)
    shown = [reader.key_figures["Eligible own funds"].value, cell(needs, "Eligible"), cell(plan, "Eligible")]
    assert_is_rounded(own_funds, shown)
    assert_is_rounded(own_funds, [cell(annex, "Standard formula", "Eligible own funds")], unit=1)
    shown = [reader.on_first_page(r"it needs ([\d.]+) million"), cell(needs, "Capital needed", "Default models")]
    assert_is_rounded(reader.summary["Capital needed on the own view"], shown)


def test_each_ratio_is_printed_alike_wherever_it_appears(reader):
    needs, plan = captioned(reader.board, "The capital needed"), captioned(reader.board, "The plan, in")
    limits = {row[1]: row[3] for row in captioned(reader.board, "The limits").rows}
    alternatives = captioned(reader.board, "The plan and its alternatives")
    stresses = captioned(reader.board, "The solvency ratio under each stress")
    annex = captioned(reader.annex, "Solvency on the valuation date")
    places = {
        "Solvency ratio": [
            reader.key_figures["Solvency ratio"].value,
            cell(needs, "Solvency ratio"),
            cell(plan, "Solvency ratio"),
            limits["Solvency ratio"],
            cell(alternatives, "The plan", "Ratio today"),
            cell(annex, "Standard formula", "Ratio"),
        ],
        "Ratio on the own view": [
            reader.on_first_page(r"Its ratio on that view is (\d+%)"),
            cell(needs, "Solvency ratio", "Default models"),
            cell(annex, "Default models", "Ratio"),
        ],
        "Cover of the minimum": [reader.key_figures["Cover of the minimum (MCR)"].value, cell(plan, "Cover of")],
        "Ratio at the end of the plan": [
            reader.on_first_page(r"ends the plan at (\d+%)"),
            cell(plan, "Solvency ratio", plan.headings[-1]),
            cell(alternatives, "The plan", "At the end"),
        ],
        "Lowest ratio under any stress": [
            reader.on_first_page(r"The worst, .*? gives (\d+%)"),
            limits["Lowest ratio under any stress"],
            min((row[stresses.headings.index("Lowest")] for row in stresses.rows), key=printed),
            cell(alternatives, "The plan", "Worst stress"),
        ],
    }
    for figure, texts in places.items():
        assert set(texts) == {f"{reader.summary[figure]:.0%}"}, figure


def test_a_charge_is_the_same_in_the_limits_the_needs_and_the_annex(reader):
    needs, annex = captioned(reader.board, "The capital needed"), captioned(reader.annex, "The SCR by module")
    limits = captioned(reader.board, "The limits").rows
    for module in ("Market", "Health underwriting"):
        (held,) = (row[3] for row in limits if module.lower() in row[1].lower())
        assert_is_rounded(printed(cell(annex, module)), [held, cell(needs, module)])


def test_government_bonds_have_one_share(reader):
    shares = {re.search(r"([\d.]+%) in public or state-guaranteed bonds", reader.words)[1]}
    value = cell(captioned(reader.annex, "The assets after look-through"), "EEA government bonds", "Value")
    rows = [(table, row) for table in reader.annex for row in table.rows if value in row]
    assert len(rows) >= 2  # among the assets by kind, and among the investments by sector
    shares |= {row[n] for table, row in rows for n, heading in enumerate(table.headings) if "Share" in heading}
    assert shares == {f"{printed(value) / Decimal(reader.summary['Assets']):.1%}"}


def test_every_table_that_charges_income_protection_says_whether_it_is_net_of_reinsurance(reader):
    tables = [*reader.board, *reader.annex]
    rows = [(table, row) for table in tables for row in table.rows if row[0].startswith("Income protection")]
    assert len(rows) >= 4
    bases = [re.search("(net of|before) reinsurance", f"{table.caption} {row[0]}") for table, row in rows]
    assert [table.caption for (table, _), base in zip(rows, bases, strict=True) if not base] == []


def test_the_board_has_one_method_for_a_risk_and_the_annex_compares_two(reader, sample_report):
    def income(tables):
        table = captioned(tables, "The standard formula against the models")
        return [dict(zip(table.headings, row, strict=True)) for row in table.rows if row[0].startswith("Income")]

    adopted = sample_report.ran.table("scr").set_index(["view", "module"]).amount["own", INCOME]
    (shown,) = income(reader.board)
    assert_is_rounded(adopted, [shown["Model"]])
    assert {row["Relative gap"][0] for row in income(reader.annex)} == {"+", "−"}


def test_each_key_judgement_adds_up_and_the_first_page_quotes_the_first(reader):
    table, needs = captioned(reader.board, "The choices that move"), captioned(reader.board, "The capital needed")
    for *_, then, points in table.rows:
        today = cell(needs, "Solvency ratio", "Default models" if then.endswith("*") else "Standard formula")
        assert printed(today) + printed(points) == printed(then)
    for *_, today, then, points in table.rows:
        assert printed(today) + printed(points) == printed(then)
    assert printed(reader.on_first_page(r"is worth ([\d.]+) points")) == abs(printed(table.rows[0][-1]))


@pytest.mark.parametrize(
    ("today", "then", "shown"),
    [
        (1.824, 2.176, ("182%", "218%", 36)),  # the exact change, 35.2, would round to 35
        (1.824, 1.4996, ("182.40%", "149.96%", -32.44)),  # just under the appetite
        (1.824, 1.826, ("182.4%", "182.6%", 0.2)),  # whole percentages would make it a point
    ],
)
def test_a_judgements_points_are_those_between_its_printed_ratios(today, then, shown):
    assert Move.between(today, then, appetite=1.5)[:3] == shown


def test_every_total_of_the_boards_tables_is_the_sum_of_what_is_printed_above_it(reader):
    """A total carries into the next. A row of the balance sheet that starts with "Less" is printed without its sign."""
    checked = []
    for table in reader.board:
        totals = [n for n, style in enumerate(table.styles) if style == "total" and "%" not in table.rows[n][1]]
        for column in range(1, len(table.headings)) if totals else ():
            cells = [row[column] for row in table.rows]
            if not table.numeric[column] or any("%" in text for text in cells[: totals[-1]]):
                continue
            amounts = [
                -abs(printed(text)) if row[0].startswith("Less") else printed(text)
                for row, text in zip(table.rows, cells, strict=True)
            ]
            for start, end in zip([0, *totals], totals, strict=False):
                assert sum(amounts[start:end]) == amounts[end], (table.caption, table.headings[column])
            checked.append(table.caption)
    assert len(set(checked)) >= 6


def test_the_row_for_rounding_does_not_hide_a_total_that_is_wrong():
    assert rounding_rows(Unit(1e6), [([1.04e6, 1.04e6], 2.08e6)]) == [["Rounding", "0.1"]]
    assert rounding_rows(Unit(1e6), [([1e6, 1e6], 3e6)]) == []


@pytest.mark.integration
def test_a_treaty_lowers_the_compared_charges_but_not_that_beside_the_trend_model_which_is_gross(run_sample):
    def fit(*overrides):
        return run_sample("formula_fit", overrides=overrides).table("formula_fit").groupby("risk").first()

    gross, net = fit(), fit("reinsurance={main: {kind: quota_share, share: 0.3, credit_step: 2}}")
    assert net.standard[INCOME] < 0.8 * gross.standard[INCOME]
    assert net.model["trend"] == gross.model["trend"]
    assert net.standard["trend"] == pytest.approx(gross.standard["trend"])
