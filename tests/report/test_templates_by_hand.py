"""The templates of two small insurers, against figures that are worked here. EIOPA's rules only show consistency."""

import csv

import pytest
from pydantic import ValidationError
from pytest import approx

from orsaflow.study.filing import Filing
from orsaflow.subjects.quality.settings import Ledger

from template_cases import ACCOUNT, CAPITAL, FORMULA, LEI, cells_of, composite, non_life, run_insurer, submission_of
from yearly_cases import M, merged

pytestmark = pytest.mark.integration
BEFORE_AND_AFTER = ("C0020", "C0030", "C0040", "C0050")


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    return run_insurer(tmp_path_factory.mktemp("non-life"), *non_life())


@pytest.fixture(scope="module")
def cells(ran):
    return cells_of(ran)


def down(cells, template, column, *rows):
    return [cells[template, f"R{row:04}", column] for row in rows]


def across(cells, template, row, *columns):
    return [cells[template, f"R{row:04}", column] for column in columns]


def facts_of(ran, **blocks):
    heading, *facts = csv.reader(submission_of(ran, **blocks).as_csv().decode().splitlines())
    assert heading == ["template", "row", "column", "value"]
    return {tuple(fact[:3]): fact[3] for fact in facts}


def lacking(ran, **blocks):
    return {point.template: point.remedy for point in submission_of(ran, **blocks).open_points() if point.is_lacking}


def test_the_provisions_are_next_years_margin_and_the_claims_outstanding(cells, ran):
    premium_provision = 48 * M * (0.8 + 0.15 - 1)
    ceded = 0.25 * 48 * M * (0.8 + 0.1 - 1)
    assert down(cells, "S.17.01", "C0020", 60, 100, 160, 200) == approx([premium_provision, ceded, 8 * M, 2 * M])
    expected_default = ran.table("treaties").expected_default.item()
    assert expected_default > 0
    assert cells["S.17.01", "R0330", "C0180"] == approx(ceded + 2 * M - expected_default, abs=1e-6)
    assert cells["S.17.01", "R0280", "C0020"] == approx(ran.table("risk_margin").cost.sum())


def test_a_mass_lapse_takes_two_fifths_of_the_net_margin(cells):
    assets, before, assets_after, after, charge = across(
        cells, "S.26.04", 1200, "C0190", "C0200", "C0210", "C0220", "C0230"
    )
    assert (assets, assets_after) == (0, 0)
    assert before == approx(cells["S.17.01", "R0150", "C0180"])
    assert after - before == approx(0.4 * 1.2 * M) == charge


def test_each_market_shock_moves_the_assets_that_bear_it(cells):
    assert across(cells, "S.26.01", 210, *BEFORE_AND_AFTER) == approx([10 * M, 0, 10 * M * (1 - 0.39 - 0.01), 0])
    assert across(cells, "S.26.01", 250, *BEFORE_AND_AFTER) == approx([3 * M, 0, 2 * M * 0.5 + 1 * M * 0.78, 0])
    assert across(cells, "S.26.01", 270, "C0020", "C0040") == approx([1 * M, 0.78 * M])
    assert across(cells, "S.26.01", 300, *BEFORE_AND_AFTER) == approx([4 * M, 0, 3 * M, 0])
    spread_loss = 6 * M * 0.014 * 4 + 1 * M * 0.03 * 2
    assert across(cells, "S.26.01", 410, *BEFORE_AND_AFTER) == approx([7 * M, 0, 7 * M - spread_loss, 0])
    assert across(cells, "S.26.01", 620, *BEFORE_AND_AFTER) == approx([2 * M, 0, 1.5 * M, 0])


def test_a_rise_in_rates_discounts_the_bonds_and_the_net_cash_flows(cells, ran):
    """Rates of nil rise by one point, and do not fall."""
    assets, before, assets_after, after = across(cells, "S.26.01", 120, *BEFORE_AND_AFTER)
    others = ran.table("asset_charges").query("module == 'market.interest.up' and item != 'government_bond'").loss.sum()
    assert (assets, assets_after) == approx((27 * M, 20 * M / 1.01**5 + 7 * M - others), rel=1e-4)
    flows = ran.table("cash_flows")
    kept = flows.kind.map({"medical": 0.75, "premium": 1 - 0.25 * 0.9, "expense": 1})
    assert before == approx(cells["S.17.01", "R0270", "C0180"])
    assert after - before == approx((flows.amount * kept * (1.01**-flows.time - 1)).sum())
    assert cells["S.26.01", "R0120", "C0060"] == approx((assets - before) - (assets_after - after))


def test_type_2_exposures_are_shown_before_their_factors(cells):
    assert down(cells, "S.26.02", "C0050", 310, 320) == approx([0.2 * M, 1 * M])
    assert cells["S.26.02", "R0300", "C0080"] == approx(0.9 * 0.2 * M + 0.15 * 1 * M)


def test_a_counterparty_has_its_lei_from_the_assets_or_the_study_and_its_name_stays_text(ran):
    facts = facts_of(ran)
    assert across(facts, "S.26.02.01", 110, "C0020", "C0030", "C0050") == ["Bank", f"LEI/{LEI}", "9000000.00"]
    assert across(facts, "S.26.02.01", 120, "C0020", "C0030", "C0060") == [f"'{FORMULA}", "None", "0.0024000000"]
    assert across(facts, "S.26.02.01", 130, "C0020", "C0030") == ["Re", "None"]
    assert facts_of(ran, filing={"lei": {"Re": LEI.lower()}})["S.26.02.01", "R0130", "C0030"] == f"LEI/{LEI}"


def test_the_reconciliation_reserve_is_what_the_capital_and_the_dividends_leave(cells, ran):
    provisions = 5.6 * M + ran.table("risk_margin").cost.sum() - ran.table("treaties").recoverables.item()
    excess = 57.2 * M - provisions - 2 * M - 3 * M
    reserve = excess - 0.5 * M - 6 * M
    assert down(cells, "S.23.01", "C0060", 700, 720, 730, 760) == approx([excess, 0.5 * M, 6 * M, reserve])
    assert down(cells, "S.23.01", "C0020", 10, 30, 130, 290) == approx([5 * M, 1 * M, reserve, reserve + 6 * M])


def test_no_capital_is_invented(ran):
    assert lacking(ran) == {}
    assert "filing.share_capital" in lacking(ran, filing={})["S.23.01"]
    rows = {row for template, row, _ in facts_of(ran, filing={}) if template == "S.23.01.01"}
    assert "R0290" in rows
    assert not rows & {"R0010", "R0130", "R0730", "R0760"}


def test_the_accounts_are_the_ledgers_or_are_left_out(ran):
    lines = {"medical_expense": ACCOUNT, "income_protection": ACCOUNT | {"ceded": None}}
    cells = cells_of(ran, ledger={"lines": lines, "other_expenses": {"non_life": 0.1 * M}})
    assert down(cells, "S.05.01", "C0010", 110, 140, 200, 300, 400) == approx(
        [50 * M, 12.5 * M, 37.5 * M, 36 * M, 28.8 * M]
    )
    assert down(cells, "S.05.01", "C0200", 200, 550, 1000, 1300) == approx([87.5 * M, 13.4 * M, 7.4 * M, 13.5 * M])
    assert "S.05.01" not in submission_of(ran, ledger={}).templates
    assert "ledger.lines" in lacking(ran, ledger={})["S.05.01"]
    assert "ledger.lines.medical_expense" in lacking(ran, ledger={"lines": {"life": ACCOUNT}})["S.05.01"]


def test_only_the_yearly_filing_needs_expenses_by_kind(ran):
    ledger = {"lines": {"medical_expense": ACCOUNT | {"expenses": 7 * M}}}
    quarter = CAPITAL | {"module": "quarterly"}
    assert "by kind" in lacking(ran, ledger=ledger)["S.05.01"]
    assert lacking(ran, ledger=ledger, filing=quarter) == {}
    assert facts_of(ran, ledger=ledger, filing=quarter)["S.05.01.02", "R0550", "C0200"] == "6000000.00"


@pytest.mark.parametrize(
    ("day", "variants"),
    [
        ("2026-09-30", "S.02.01.02 S.05.01.02 S.17.01.02 S.23.01.02 S.28.01.01"),
        ("2027-03-31", "S.02.01.02 S.05.01.02 S.17.01.02 S.23.01.02"),
        (
            "2026-12-31",
            "S.02.01.01 S.05.01.01 S.17.01.01 S.23.01.01 S.25.01.01 S.26.01.01 S.26.02.01 S.26.04.01 S.28.01.01",
        ),
    ],
)
def test_the_date_chooses_the_templates(ran, day, variants):
    assert list(dict.fromkeys(template for template, _, _ in facts_of(ran, valuation_date=day))) == variants.split()


def test_figures_under_another_dates_rules_are_pointed_out(ran):
    def is_said(**blocks):
        return any("rules.set" in point.remedy for point in submission_of(ran, **blocks).open_points())

    assert is_said(rules={"set": "2027"})
    assert not is_said(rules={"set": "current"})


@pytest.mark.parametrize(
    ("block", "stated", "said"),
    [
        (Filing, {"lei": {"Re": LEI[:-1] + "3"}}, "last two check"),
        (Ledger, {"lines": {"medical_expense": ACCOUNT | {"surrenders": 1}}}, "only health and life"),
    ],
)
def test_a_wrong_setting_is_refused(block, stated, said):
    with pytest.raises(ValidationError, match=said):
        block.model_validate(stated)


def test_an_incomplete_scr_and_the_values_of_a_supplied_charge_are_kept_out_of_the_file(tmp_path):
    inputs, settings = non_life()
    ran = run_insurer(
        tmp_path, inputs, merged(settings, {"position": {"non_life": None, "market": {"property": 2 * M}}})
    )
    facts = facts_of(ran)
    assert facts["S.26.01.01", "R0300", "C0060"] == "2000000.00"
    assert not facts.keys() & {("S.26.01.01", "R0300", "C0040"), ("S.25.01.01", "R0220", "C0100")}
    assert not facts.keys() & {("S.23.01.01", "R0620", "C0010"), ("S.28.01.01", "R0400", "C0070")}
    assert lacking(ran).keys() == {"S.23.01", "S.25.01", "S.26.01", "S.28.01"}


def test_a_composites_lines_are_those_of_its_cover_valued_apart(tmp_path):
    """The surplus treaty takes half of the larger loans, which is the same as to value 250 such contracts."""
    inputs, settings = composite()
    settings |= {"adjustments": {}, "reinsurance": {"large": settings["reinsurance"]["large"]}}
    ran = run_insurer(tmp_path / "whole", inputs, settings)
    half = inputs | {"individuals": inputs["individuals"].tail(1).assign(count=250)}
    taken = run_insurer(tmp_path / "half", half, settings | {"reinsurance": {}}).table("best_estimate")
    taken = taken.query("business == 'contracts'")
    ceded = (taken.amount * taken.kind.map({"premium": 0.9, "expense": 0}).fillna(1)).groupby(taken.module).sum()
    gross = ran.table("best_estimate")
    cells = cells_of(ran)
    assert across(cells, "S.12.01", 40, "C0150", "C0210") == approx([ceded["life"], ceded["health"]])
    assert across(cells, "S.12.01", 30, "C0070", "C0170") == approx(
        gross.groupby("module").amount.sum()[["life", "health"]].tolist()
    )
    of_income = gross.query("module == 'nslt' and business != 'pmi'").groupby("business").amount.sum()
    assert down(cells, "S.17.01", "C0030", 60, 160) == approx([of_income["contracts"], of_income.get("unreported", 0)])
    assert cells["S.28.02", "R0250", "C0120"] > 0 < cells["S.28.02", "R0020", "C0030"]
    with_options = cells_of(ran, filing={"with_options": "life"})
    assert with_options["S.12.01", "R0030", "C0080"] == cells["S.12.01", "R0030", "C0070"]
    assert ("S.12.01", "R0030", "C0070") not in with_options
    assert {template for template, _, _ in facts_of(ran) if template.startswith("S.28")} == {"S.28.02.01"}


def test_the_liabilities_after_a_shock_are_those_of_a_run_on_the_shocked_table(tmp_path):
    """Every contract loses from the 15% more deaths, as each has only cover on death."""
    inputs, settings = composite()
    inputs["individuals"] = inputs["individuals"].tail(2).assign(disability_benefit=0, annual_premium=100)
    settings |= {"adjustments": {}, "reinsurance": {}, "products": {"hospital": settings["products"]["hospital"]}}
    inputs["mortality_table"] = inputs["mortality_table"].replace(",0.002,0.02", ",0.002,0.002")
    cells = cells_of(run_insurer(tmp_path / "base", inputs, settings))
    inputs["mortality_table"] = inputs["mortality_table"].replace(",0.002", ",0.0023")
    shocked = run_insurer(tmp_path / "shocked", inputs, settings).table("best_estimate").query("module == 'life'")
    assert cells["S.26.03", "R0100", "C0030"] == cells["S.12.01", "R0090", "C0150"]
    assert cells["S.26.03", "R0100", "C0050"] == approx(shocked.amount.sum(), rel=1e-3)
