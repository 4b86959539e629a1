"""Tax and foreseeable dividends from the study file to the tables, the notes and the report, on two claims."""

import pytest
from pytest import approx

from orsaflow.core.formats import amount

from harness import run_stages, write_study
from template_cases import submission_of

CLAIMS = """birth_date,start_date,end_date,outcome,annual_benefit,cover_end_date,segment
1980-01-01,2023-01-01,2025-01-10,recovered,12000,,staff
1980-01-01,2023-05-01,2023-09-01,recovered,12000,,staff
1980-12-31,2024-06-30,,ongoing,30000,2035-12-31,staff
1980-12-31,2024-06-30,,ongoing,10000,2035-12-31,private
"""
POSITION = {"assets": 2e6, "other_liabilities": 1e5, "market": 8e5, "default": 0, "non_life": 0, "tier2": 5e4}
PLAN = {"years": 2, "tax_rate": 0.25, "other_profit": 5e4}
STRESSES = {"defaults": False, "reverse": False, "scenarios": {"fall": {"assets": -0.02}}}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tax")

    def run(*stages, plan=PLAN, climate=None, **position):
        settings = {"position": POSITION | position, "plan": plan, "stresses": STRESSES, "climate": climate or {}}
        study = write_study(folder, {"claims": CLAIMS}, curve=0.02, rules={"absolute_mcr": 0}, **settings)
        return run_stages(study, folder / "orsa", "position", "projection", *stages)

    return run


def sheet(ran):
    return ran.table("balance_sheet").set_index("item").amount


def standard(ran):
    return ran.table("position").set_index("view").loc["standard"]


def note(ran, words):
    (found,) = (row for row in ran.table("notes").itertuples() if words in row.message)
    return found


@pytest.mark.parametrize(("tax_assets", "item", "row"), [(1.7e6, "liability", "R0780"), (2.2e6, "asset", "R0040")])
def test_every_table_and_sheet_has_the_same_deferred_tax_and_dividends(run, tax_assets, item, row):
    for_tax = {"assets": tax_assets, "technical_provisions": 1e5, "losses": 2e4}
    gap = sheet(run())["own_funds"] - (tax_assets - 1e5 - 1e5) - 2e4
    ran = run("report_solvency", tax_balance_sheet=for_tax, future_profits=4e5, foreseeable_dividends=3e4)
    items = sheet(ran)
    assert ran.table("tax_gap").gap.sum() == approx(gap)
    assert items[f"deferred_tax_{item}"] == ran.table("deferred_tax")[item][0] == approx(0.25 * abs(gap))
    assert items["own_funds"] == approx(sheet(run())["own_funds"] - 0.25 * gap - 3e4)
    opening = ran.table("projection").iloc[0]
    assert (opening.scr, opening.ratio) == approx((standard(ran).scr, standard(ran).ratio))
    assert ran.table("deferred_tax").capacity[0] == approx(0.25 * (4e5 + gap))
    assert f"deferred tax {item} of {amount(0.25 * abs(gap))}" in " ".join(ran.table("report_blocks").content)

    templates = submission_of(ran).templates
    balance, funds = ({line.row: line.value for line in reversed(templates[name])} for name in ("S.02.01", "S.23.01"))
    assert balance[row] == approx(0.25 * abs(gap))
    assert (funds["R0720"], funds["R0140"], funds["R0160"]) == approx((3e4, 5e4, max(-0.25 * gap, 0)))
    assert funds["R0290"] == approx(funds["R0700"] - funds["R0720"] + funds["R0140"])


def test_the_other_rules_of_a_year_move_the_deferred_tax(run):
    before = run().table("rule_change").query("year == 0").own_funds.diff().iloc[-1]
    ran = run(tax_balance_sheet={"assets": 1.5e6, "technical_provisions": 0})
    assert abs(before) > 1
    assert ran.table("rule_change").query("year == 0").own_funds.diff().iloc[-1] == approx(0.75 * before)
    assert note(ran, "does not project the tax balance sheet").cost > 0


def test_profits_that_the_plan_does_not_show_get_a_warning_with_what_they_are_worth(run):
    ran = run("stresses", "report_outlook", future_profits=6e5)
    tax = ran.table("projection_tax").set_index(["scenario", "year"])
    shown = tax.pre_tax_profit["base"].sum()
    supported = run(future_profits=float(shown) - 1e-6)
    warning = note(ran, "more than the plan's profits")
    assert warning.cost == approx(0.25 * (6e5 - shown))
    assert f"{100 * (standard(ran).ratio - standard(supported).ratio):.1f} points" in warning.message
    assert "more than the plan's profits" not in supported.notes()
    assert tax.future_profits["base", 0] == 6e5
    assert tax.future_profits["fall", 0] == approx(tax.pre_tax_profit["fall"].sum() - 4e4)
    assert "Tax just after each stress" in " ".join(ran.table("report_blocks").content)


def test_a_climate_scenario_counts_no_more_years_of_profit_than_the_plan_has(run):
    ran = run("stresses", "climate", future_profits=6e5, climate={"years": 20, "below_2c": {"assets": -0.02}})
    climate = ran.table("climate_projection").query("scenario == 'below_2c' and year == 0")
    assert climate.scr.item() == approx(ran.table("stresses").set_index("scenario").scr["fall"])


def test_a_plan_that_pays_dividends_asks_for_the_foreseeable_ones(run):
    paying = PLAN | {"dividends": 2e4}
    assert note(run(plan=paying), "position.foreseeable_dividends").cost == 2e4
    assert "foreseeable" not in run(plan=paying, foreseeable_dividends=0).notes() + run().notes()
