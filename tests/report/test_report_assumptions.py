"""What the board is told of the back-test and of estimation error, from tables made by hand."""

from datetime import date

import pytest

from orsaflow.document.blocks import Remark, Table, Text
from orsaflow.report.sections.assumptions import back_test, doubt_sentence, ratio_error_sentence
from orsaflow.report.sections.conclusions import solvency, with_doubt


def gap(test, forecast, actual, cost=None, large=False):
    window = {"first_day": date(2024, 1, 1), "last_day": date(2025, 12, 31), "entry_depends_on_exit": False}
    judged = {"gap": actual / forecast - 1, "significant": cost is not None, "cost": cost, "large": large}
    return {"test": test, "forecast": forecast, "actual": actual} | window | judged


GAPS = [gap("new_claims", 1000, 1300, 12e6, large=True), gap("claim_days", 2e6, 1.8e6, -3e6), gap("lapses", 500, 510)]
INTERVAL = [{"estimate": 1.9, "low": 1.496, "high": 2.3}]


def test_a_large_gap_turns_a_green_verdict_amber_and_the_first_page_gives_the_interval(tables_of):
    figures = {"ratio": 1.9, "mcr_ratio": 4.0, "appetite": 1.5, "lacks": None, "scr": 5e7, "mcr": 2e7}
    position = [figures | {"view": view, "own_funds": 9.5e7, "surplus": 2e7} for view in ("standard", "own")]
    scr = [{"view": "standard", "module": "scr", "lacks": None, "source": "computed"}]
    verdict, *rest = solvency.blocks(tables_of(position=position, scr=scr, back_test=GAPS, ratio_error=INTERVAL))
    assert verdict == Remark(
        "The insurer is solvent and within its risk appetite today. The assumptions failed a test on the insurer's own "
        "history: new claims were 30% above the forecast. As great an error today would cost about 12.0 million.",
        "warning",
    )
    assert Text("Estimation error alone puts the law's ratio between 149.6% and 230%.", "Judgements.") in rest


def test_a_small_or_favourable_gap_leaves_the_verdict_and_none_makes_a_red_one_amber(tables_of):
    tables = tables_of(back_test=GAPS[1:])
    assert with_doubt(Remark("Solvent.", "good"), doubt_sentence(tables)) == Remark("Solvent.", "good")
    assert with_doubt(Remark("Not solvent.", "bad"), "Doubt.") == Remark("Not solvent. Doubt.", "bad")
    assert ratio_error_sentence(tables, 1.5) == ""


def test_the_section_gives_the_gaps_the_years_and_the_intervals_in_plain_words(tables_of):
    compared = [
        ("lapse", "basis", "policy_year", "1", 260, 200, 1.15, 1.47),
        ("incidence", "basis", "year", "2024", 12, 6, 1.03, 3.5),
        ("incidence", "basis", "year", "2025", 103_000, 100_000, 1.02, 1.04),
        ("incidence", "table", "year", "2025", 900, 100, 8, 10),
        ("incidence", "basis", "age", "40-44", 900, 100, 8, 10),
    ]
    columns = ("risk", "against", "dimension", "label", "actual", "expected", "low", "high")
    errors = [
        {"figure": "benefits", "estimate": 9e7, "low": 8e7, "high": 1.05e8},
        {"figure": "best_estimate", "estimate": -2e6, "low": -1.2e7, "high": 1.3e7},
    ]
    tables = tables_of(
        back_test=GAPS,
        actual_expected=[dict(zip(columns, row, strict=True), ratio=row[4] / row[5]) for row in compared],
        estimation_error=errors,
        ratio_error=INTERVAL,
    )
    outcome, table, years, precision = back_test.blocks(tables)
    assert "only what was known on 31 December 2023" in outcome.text
    assert outcome.text.endswith(
        "30% above the forecast and the days of the claims then open were 10% below the forecast."
    )
    assert isinstance(table, Table)
    assert table.rows[1:] == [
        ["Days of the claims then open", "2.00 million", "1.80 million", "−10%", "Yes", "−3.00 million"],
        ["Lapses", "500", "510", "+2%", "No", "–"],
    ]
    assert "In 3 comparisons" in years.text and "clearly miss 2;" in years.text
    assert years.text.endswith("lapses in year 1 of the contracts, at 130% of those expected.")
    assert "disability cover between −12.0 million and 13.0 million, the value of its benefits" in precision.text
    assert not any("_" in block.text for block in (outcome, years, precision))


@pytest.mark.parametrize(("tables", "blocks"), [({"observed_years": [{"input": "claims"}]}, 1), ({"scr": INTERVAL}, 0)])
def test_a_history_that_could_not_be_tested_is_said_to_be_so(tables_of, tables, blocks):
    assert ["too short" in block.text for block in back_test.blocks(tables_of(**tables))] == [True] * blocks
