"""Liquidity and climate risk, on insurers small enough to work by hand."""

import pandas as pd
import pytest
from small_insurer import ZERO, Claims, holdings, insurer, planned, stressed_plan

from orsaflow.subjects.outlook.climate import exposure, materiality
from orsaflow.subjects.outlook.liquidity import cash_years
from orsaflow.subjects.outlook.settings import Climate, Liquidity

from harness import run_stages, write_study


def cash(years, **settings):
    return pd.DataFrame(cash_years("base", years, Liquidity(**settings)))


def test_a_bond_is_liquid_until_the_year_in_which_it_is_cash_in():
    company = insurer(ZERO, [Claims()], portfolio=holdings(bond=500, curve=ZERO, years=2))
    found = cash(planned(company, years=2), haircuts={"government_bond": 0.1})
    assert found[["liquid_assets", "cash_in", "cash_out", "headroom"]].to_numpy().ravel() == pytest.approx(
        [450, 0, 50, 400, 0, 450, 50, 400]
    )


def test_cash_in_less_cash_out_is_what_the_assets_gain():
    years = planned(insurer(ZERO, portfolio=holdings(cash=900, curve=ZERO)), years=3, tax_rate=0.2, dividends=7)
    found = cash(years)
    assert found["tax_and_dividends"].min() > 7 and found["premiums"].tolist() == pytest.approx([120] * 3)
    gains = pd.Series([year.solvency.assets for year in years]).diff().dropna()
    assert (found["cash_in"] - found["cash_out"]).tolist() == pytest.approx(gains.tolist())


def test_a_stress_strikes_the_liquid_assets_and_the_benefits():
    company = insurer(ZERO, portfolio=holdings(equity=400, curve=ZERO))
    first = cash(stressed_plan(company, {"equity": -0.5, "incidence": 1.5}, years=1)).iloc[0]
    assert first[["liquid_assets", "cash_out", "headroom", "cover"]].tolist() == pytest.approx([100, 250, -30, 0.88])


def test_without_holdings_nothing_is_said_of_liquid_assets_unless_their_share_is_given():
    years = planned(insurer(ZERO), years=1)
    assert cash(years)[["liquid_assets", "headroom"]].isna().all(axis=None)
    assert cash(years, liquid_share=0.5)["headroom"][0] == pytest.approx(320)


def by_sector(*rows):
    return exposure(pd.DataFrame(rows, columns=["kind", "sector", "amount"]), Climate().sectors)


def test_the_exposure_is_by_sector_whatever_the_revision_of_nace():
    bonds = [("corporate_bond", sector, 10.0) for sector in ("C19.20", "C1920", "C10", "L6419", "M6820", "Utilities")]
    found = by_sector(*bonds, ("property", "", 15.0), ("government_bond", "government", 25.0), ("cash", "B", 99.0))
    assert {row.label: (row.amount, row.exposed) for row in found.itertuples()} == {
        **{"Governments": (25, False), "Refining": (20, True), "Buildings": (15, True), "Manufacturing": (10, False)},
        **{"Finance and insurance": (10, False), "Real estate companies": (10, True), "Utilities": (10, True)},
    }
    assert materiality(found, 0.05)["share"] == pytest.approx(0.55)


@pytest.mark.parametrize(
    ("oil", "unknown", "verdict"), [(5, 0, "material"), (4, 0, "not_material"), (1, 9, "undetermined")]
)
def test_holdings_of_no_sector_cannot_make_the_exposure_immaterial(oil, unknown, verdict):
    rows = [("equity_type_1", "B", oil), ("loan", "", unknown), ("covered_bond", "K64", 100 - oil - unknown)]
    assert materiality(by_sector(*rows), 0.05)["verdict"] == verdict


def test_a_study_of_assets_alone_gives_its_climate_scenarios_and_its_first_shortfall(tmp_path):
    rows = "asset_id,kind,market_value,sector,credit_step\nO,equity_type_2,400,B06,\nT,equity_type_2,500,J62,\n"
    settings = {
        "curve": 0,
        "plan": {"years": 3, "other_profit": -40},
        "stresses": {"defaults": False, "reverse": False, "scenarios": {"crash": {"assets": -0.7}}},
        "climate": {"years": 4, "below_2c": {"equity": {"B": [0, -0.25, -0.5]}}},
    }
    study = write_study(tmp_path, {"assets": rows + "C,cash,100,,1\n"}, **settings)
    ran = run_stages(study, tmp_path / "orsa", "climate", "climate_exposure", "stressed_plans")

    short = ran.table("liquidity_shortfalls").set_index("scenario")
    assert short[["first_shortfall_year", "shortfall"]].to_numpy(float).ravel() == pytest.approx([3, 20, 1, 10])
    assert "Cash runs short by 10 in year 1 of a stress" in ran.notes()

    assets = ran.table("climate_projection").pivot(index="year", columns="scenario", values="assets")
    assert (assets["below_2c"] - assets["base"]).tolist() == pytest.approx([0, -100, -200, -200, -200])
    assert ran.table("climate_scenarios")["own_funds_change"].tolist() == pytest.approx([0, -200])
    assert "44% of the investments is exposed" in ran.notes() and "Give climate.above_2c." in ran.notes()

    misspelt = run_stages(
        study, tmp_path / "orsa", "climate", overrides=["climate.above_2c.equity.Oil=-0.1"], may_fail=True
    )
    assert "climate.above_2c.equity: nothing here is named 'Oil'" in misspelt.run.error
    unheld = run_stages(study, tmp_path / "orsa", "scenario_names", overrides=["climate.above_2c.equity.A01=-0.1"])
    assert "The inputs hold nothing in A01" in unheld.notes()
