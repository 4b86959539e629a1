"""A what-if that cedes more of the claims already incurred pays for them."""

import pandas as pd
import pytest

from orsaflow import read_table
from orsaflow.store.runs import load_run, run_ids

pytestmark = pytest.mark.integration
QUOTA = {"kind": "quota_share", "share": 0.2, "credit_step": 0}


def claims_only(desk, **treaties):
    claims = desk.files_at("2025-12-31")["claims"]
    return desk.write(files={"claims": claims}, reinsurance=treaties, position={"assets": 1e6})


def what_if(desk, study, *changes, more=()):
    return desk.command("what-if", study, *(word for change in changes for word in ("--set", change)), *more, "--json")


def sheet(desk, *changes):
    return read_table("balance_sheet", desk.run(*changes).id, desk.store.home).set_index("item").amount


def assert_no_gain(found):
    """Only the reinsurer's expected default is lost."""
    loss = found["before"]["own_funds"] - found["after"]["own_funds"]
    assert 0 <= loss < 0.001 * sum(price["charged"] for price in found["prices"])


def test_the_price_is_the_share_of_the_claims_and_the_risk_margin_released(desk):
    study = claims_only(desk, x=QUOTA)
    found = what_if(desk, study, "reinsurance.x.share=0.5")
    (price,) = found["prices"]
    before = sheet(desk)
    after = sheet(desk, "reinsurance.x.share=0.5", f"reinsurance.x.price={price['charged']}")
    assert price["owes"] == pytest.approx(0.3 * before.best_estimate)
    assert price["risk_margin"] == pytest.approx(before.risk_margin - after.risk_margin, abs=1)
    assert price["risk_margin"] > 0
    assert found["after"]["own_funds"] == pytest.approx(after.own_funds)
    assert_no_gain(found)
    assert "--set reinsurance.x.price=" in desk.command("what-if", study, "--set", "reinsurance.x.share=0.5")


@pytest.mark.parametrize(
    ("treaties", "change"),
    [
        ({}, "reinsurance.x={kind: quota_share, share: 0.4, credit_step: 0}"),
        ({"x": QUOTA | {"covers_incurred": False}}, "reinsurance.x.covers_incurred=true"),
        ({"x": QUOTA | {"first_year": 2026}}, "reinsurance.x.first_year=2020"),
        ({"x": QUOTA | {"price": 1000}}, "reinsurance.x.share=0.6"),
        ({"x": QUOTA, "y": {"kind": "excess", "retention": 8000, "credit_step": 0}}, "reinsurance.y.retention=4000"),
    ],
)
def test_no_way_of_ceding_them_raises_own_funds(desk, treaties, change):
    assert_no_gain(what_if(desk, claims_only(desk, **treaties), change))


def test_pmi_s_claims_provision_and_unearned_premium_are_paid_for(desk):
    year = {"business": "group", "premium": 40e6, "claims": 30e6, "expenses": 6e6, "lives": 30_000}
    files = {
        "pmi_accounts": pd.DataFrame(year | {"year": each} for each in (2024, 2025)),
        "pmi_balance": "item,amount\nclaims_provision,5e6\nunearned_premium,2e6\n",
    }
    study = desk.write(files=files, reinsurance={"x": QUOTA | {"covers_incurred": False}}, position={"assets": 25e6})
    found = what_if(desk, study, "reinsurance.x.covers_incurred=true")
    assert found["prices"][0]["owes"] == pytest.approx(0.2 * (5e6 * 1.02 ** (-1 / 6 - 1 / 24) + 2e6), rel=1e-3)
    assert found["after"]["own_funds"] <= found["before"]["own_funds"]
    more = what_if(desk, study, "reinsurance.x.share=0.5")
    assert "more of the last 12 months' premiums" in more["remarks"][-1]


def test_the_price_is_on_the_changed_basis_and_holds_in_the_plan_and_under_a_scenario(desk):
    study = claims_only(desk, x=QUOTA)
    changes = "reinsurance.x.share=0.5", "curve=0.05"
    scenario = "--scenario", "recovery=-0.1"
    found = what_if(desk, study, *changes, more=scenario)
    (price,) = found["prices"]
    assert price["owes"] == pytest.approx(0.3 * sheet(desk, "curve=0.05").best_estimate)
    stated = what_if(desk, study, *changes, f"reinsurance.x.price={price['charged']}", more=scenario)
    free = what_if(desk, study, *changes, "reinsurance.x.price=0", more=scenario)
    assert stated["prices"] == free["prices"] == []
    assert found["after"] == stated["after"]
    assert found["after"]["lowest_ratio"] < free["after"]["lowest_ratio"]


def test_the_report_has_the_price(desk):
    found = what_if(desk, claims_only(desk, x=QUOTA), "reinsurance.x.share=0.5", more=["--report"])
    assert_no_gain(found)
    run = load_run(desk.store, run_ids(desk.store)[-1])
    assert run.settings["reinsurance"]["x"]["price"] == found["prices"][0]["charged"]
    assert "more of the claims already incurred" in (desk.store.runs / run.id / "report.html").read_text()


def test_claims_that_are_taken_back_bring_no_commutation_value(desk):
    found = what_if(desk, claims_only(desk, x=QUOTA), "reinsurance.x.share=0.1")
    assert found["prices"] == []
    assert "No commutation value is counted" in found["remarks"][0]
    assert found["after"]["own_funds"] < found["before"]["own_funds"]


def test_a_change_of_no_treaty_prices_nothing(desk, monkeypatch):
    monkeypatch.delattr("orsaflow.closing.what_if._pricing")
    assert what_if(desk, claims_only(desk, x=QUOTA), "curve=0.03")["remarks"] == []
