"""The reporting sheets tie to each other and to the run's tables."""

import math

import pytest

from orsaflow.report.reporting_rows import TITLES

from template_cases import submission_of

BOOKED = "reason: A test, owner: A, expiry: 2030-01-01"
STUDIES = {
    "as it is": [],
    "reinsured and adjusted": [
        "reinsurance.main={kind: quota_share, share: 0.3, commission: 0.1, credit_step: 3}",
        *(
            f"adjustments.{target}={{target: {target}, amount: 1000000, {BOOKED}}}"
            for target in ("claims", "pmi", "risk_margin", "own_funds")
        ),
        *("position.assets=400000000", "position.intangible_assets=2000000", "position.tier3=3000000"),
        *("position.ancillary=5000000", "position.deferred_tax_liability=4000000"),
    ],
}


@pytest.fixture(scope="module", params=STUDIES)
def run(request, run_sample):
    return run_sample("position", "asset_charges", overrides=STUDIES[request.param])


@pytest.fixture(scope="module")
def sheets(run):
    """For each template, a function from a row's number, and optionally its column, to its first value."""
    templates = submission_of(run).templates
    assert list(templates) == list(TITLES)

    def reader(lines, usual):
        def cell(row, column=usual):
            value = next(line.value for line in lines if line.row == f"R{row:04}" and column in line.columns)
            return value[0] if isinstance(value, tuple) else value

        return cell

    return {name: reader(lines, "C0080" if name.startswith("S.26") else "") for name, lines in templates.items()}


def test_the_balance_sheet_is_the_runs(sheets, run):
    sheet, items = sheets["S.02.01"], run.table("balance_sheet").set_index("item")["amount"]
    assert sheet(500) == pytest.approx(items["assets"] + items.get("recoverables", 0))
    assert sheet(580) + sheet(630) + sheet(670) == pytest.approx(items["best_estimate"])
    assert sheet(590) + sheet(640) + sheet(680) == pytest.approx(items["risk_margin"])
    assert 0 < sheet(590) < sheet(680) < sheet(640)
    assert sheet(1000) == pytest.approx(items["unrestricted_tier1"] + items["tier3"])
    direct = run.table("holdings").query("fund.isna()").groupby("kind")["market_value"].sum()
    assert sheet(150) == pytest.approx(direct["corporate_bond"] + direct["covered_bond"])
    assert sheet(180) == pytest.approx(run.table("fund_look_through")["amount"].sum())


def test_the_provisions_are_the_balance_sheets(sheets):
    sheet, provisions = sheets["S.02.01"], sheets["S.12.01"]
    for column, total, estimate in (("C0150", 650, 670), ("C0210", 610, 630)):
        assert [provisions(200, column), provisions(30, column)] == pytest.approx([sheet(total), sheet(estimate)])
        assert provisions(230, column) + provisions(260, column) - provisions(270, column) == pytest.approx(
            sheet(estimate)
        )
    assert provisions(210, "C0150") + provisions(210, "C0210") == pytest.approx(sheet(600) - sheet(310))
    assert [sheets["S.17.01"](row, "C0180") for row in (320, 330)] == pytest.approx([sheet(560), sheet(280)])


def test_own_funds_are_the_excess_of_assets_and_cover_the_other_sheets_requirements(sheets, run):
    funds, position = sheets["S.23.01"], run.table("position").set_index("view").loc["standard"]
    assert funds(290) == pytest.approx(sheets["S.02.01"](1000) + sheets["S.02.01"](870))
    assert funds(500) == pytest.approx(funds(290) + funds(400))
    assert [funds(540), funds(550)] == pytest.approx([position["own_funds"], position["mcr_own_funds"]])
    assert [funds(580), funds(600)] == [sheets["S.25.01"](220), sheets["S.28.01"](400)]
    assert [funds(620), funds(640)] == pytest.approx([funds(540) / funds(580), funds(550) / funds(600)])


def test_the_mcr_follows_from_its_sheet_by_the_law(sheets):
    """But for the reinsurers' expected default, which is in the sheet's provisions and not in the linear MCR."""
    mcr, nslt, long_term = sheets["S.28.01"], sheets["S.17.01"], sheets["S.12.01"]
    of_nslt = nslt(100, "C0020") + nslt(200, "C0020") - nslt(330, "C0020")
    of_long_term = sum(long_term(40, column) - long_term(80, column) for column in ("C0150", "C0210"))
    assert mcr(10) == pytest.approx(0.047 * (mcr(20, "C0020") - of_nslt) + 0.047 * mcr(20, "C0030"))
    assert mcr(200) == pytest.approx(0.021 * (mcr(240) - of_long_term) + 0.0007 * mcr(250))
    assert [mcr(300), mcr(320), mcr(330)] == pytest.approx([mcr(10) + mcr(200), 0.45 * mcr(310), 0.25 * mcr(310)])
    assert [mcr(310), mcr(400)] == pytest.approx([sheets["S.25.01"](220), max(mcr(340), mcr(350))])


def test_market_and_default_risk_follow_from_their_parts(sheets, run):
    market, default, total = sheets["S.26.01"], sheets["S.26.02"], sheets["S.25.01"]

    def joined(first, second):
        return math.sqrt(first**2 + 1.5 * first * second + second**2)

    assert [market(800), default(400)] == [total(10), total(20)]
    assert sum(market(row) for row in range(100, 800, 100)) == pytest.approx(market(800))
    assert market(100) == max(market(110), market(120))
    assert market(200) == pytest.approx(joined(market(210), market(250) + market(291) + market(292)))
    assert market(600) == pytest.approx(market(610) + market(620))
    assert market(500) == pytest.approx(math.hypot(*run.table("concentrations")["charge"]))
    assert market(410) == pytest.approx(run.table("asset_charges").query("module == 'market.spread'")["loss"].sum())
    assert default(400) == pytest.approx(joined(default(100), default(300)))
    assert default(300) == pytest.approx(0.9 * default(310, "C0050") + 0.15 * default(320, "C0050"))
    assert default(110, "C0050") >= default(120, "C0050") > 0
