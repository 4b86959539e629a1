"""Renewals and treaties on the model points, each against the exact valuation of a book that is the same by design."""

import numpy as np
import pandas as pd
import pytest

from orsaflow.subjects.valuation.future.renewals import Tariff

from harness import run_stages, write_study

pytestmark = pytest.mark.xdist_group("future_book")
AGES = np.arange(27, 64)
TABLES = {
    "mortality_table": "age,death_rate,disabled_death_rate\n"
    + "".join(f"{age},{min(0.002 * 1.09 ** (age - 45), 0.9)},0.03\n" for age in range(121)),
    "incidence_table": "age,rate\n" + "".join(f"{age},{0.02 * 1.05 ** (age - 45)}\n" for age in range(16, 80)),
    "continuance_table": "age,month,survivors\n40,0,1000\n40,6,500\n40,12,400\n40,36,250\n40,120,150\n",
}
SETTINGS = {
    "curve": 0.025,
    "quality": {"allow_stale": True},
    "rules": {"set": "current"},
    "experience": {
        "mortality": "table",
        "incidence": "table",
        "continuance": "table",
        "deferred_days": 0,
        "reporting_days": 0,
    },
    "position": {"assets": 1e8, "default": 0},
    "plan": {"new_business": 0, "years": 4},
    "stresses": {"defaults": False, "reverse": False},
}
TERMS = {"lapse_rate": 0.06, "expenses": {"of_premiums": 0.1}}
PRICES = {20: 1.0, 70: 1.04**50}


def contracts(benefit=30_000.0, premium=2_500.0, month="01-01"):
    """A hundred contracts at each age. Birthdays and anniversaries fall all over the year."""
    return pd.DataFrame(
        {
            "birth_date": [f"{2025 - age}-{age % 12 + 1:02}-01" for age in AGES],
            "start_date": [f"2015-{month or f'{5 * age % 12 + 1:02}-01'}" for age in AGES],
            "count": 100,
            "annual_premium": premium * 1.04 ** (AGES - 45.0),
            "disability_benefit": benefit,
        }
    )


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("future")

    def ran(stage, inputs, terms=None, **settings):
        study = write_study(folder, TABLES | inputs, valuation=TERMS | (terms or {}), **SETTINGS | settings)
        return run_stages(study, folder / "orsa", stage)

    return ran


def cash_by_year(ran, item):
    return ran.table("projection_cash").query("item == @item").sort_values("year").amount.to_numpy()


def exact_by_year(ran, kind):
    flows = ran.table("cash_flows").query("kind == @kind and time < 4")
    return -flows.groupby(flows.time.astype(int)).amount.sum().to_numpy()


@pytest.mark.parametrize(
    "terms",
    [
        {"premium_follows": "age", "premium_by_age": PRICES},
        {"premium_follows": "age", "premium_by_age": PRICES, "premium_frequency": 1, "renewal_date": "01-01"},
        {"premium_follows": "age", "premium_by_age": PRICES, "notice_days": 90, "cover_growth": 0.02},
    ],
)
def test_renewals_bring_the_cash_of_contracts_that_simply_go_on(run, terms):
    book = {"individuals": contracts(month=None)}
    lasting = run("valuation", book, terms)
    renewed = run("projection", book, terms | {"boundary": "renewal"})
    assert cash_by_year(renewed, "premiums") == pytest.approx(exact_by_year(lasting, "premium"), rel=0.01)
    benefits = cash_by_year(renewed, "benefits")
    right = exact_by_year(lasting, "disability")
    assert benefits[1:] == pytest.approx(right[1:], rel=0.015)
    # A renewal inside a step is shared between its ends, which brings a little of the first payments forward.
    assert benefits[0] == pytest.approx(right[0], rel=0.04)


@pytest.mark.parametrize("frequency", [1, 2])
def test_a_renewal_in_december_pays_its_instalment_in_that_year(run, frequency):
    book = {"individuals": contracts(month="12-01").iloc[:25]}
    terms = {"premium_follows": "age", "premium_by_age": PRICES, "premium_frequency": frequency}
    lasting = run("valuation", book, terms)
    renewed = run("projection", book, terms | {"boundary": "renewal"})
    # The first year also bears the next one's refunds and waivers, which the plan takes off the instalment.
    assert cash_by_year(renewed, "premiums")[0] == pytest.approx(exact_by_year(lasting, "premium")[0], rel=0.06)
    assert cash_by_year(renewed, "premiums")[1:] == pytest.approx(exact_by_year(lasting, "premium")[1:], rel=0.01)


def test_without_a_stated_tariff_the_contracts_show_it(run):
    book = {"individuals": contracts(month="07-01")}
    stated = run("valuation", book, {"premium_follows": "age", "premium_by_age": PRICES})
    shown = run("projection", book, {"boundary": "renewal"})
    assert cash_by_year(shown, "premiums") == pytest.approx(exact_by_year(stated, "premium"), rel=0.005)
    assert "changes their premiums by +" in shown.notes()
    assert "pass the oldest age" not in shown.notes()
    young = run("new_business", {"individuals": contracts(month="07-01").iloc[:20]}, {"boundary": "renewal"})
    assert "pass the oldest age" in young.notes()


def test_a_few_contracts_make_no_tariff():
    points = pd.DataFrame({"age": [366, 486, 606], "premium": [100, 900, 200], "contracts": 15})
    points = points.assign(treaty="", business="contracts", disability=1.0, health_value=1.0, claim_months=120)
    points = points.assign(waived_premium=0, death=0, instalment=0, life_value=0)
    assert Tariff.shown_by(points).rise(np.array([366.0]), 10) == pytest.approx(1)
    assert Tariff.shown_by(points.assign(contracts=30)).rise(np.array([366.0]), 10) == pytest.approx(9)


def charges(ran):
    modules = ran.table("scr").query("view == 'standard'").set_index("module").amount
    return modules[modules.index.str.match(r"health\.(slt|cat)\.") & ~modules.index.str.endswith("expense")]


@pytest.mark.parametrize("treaty", [{"kind": "surplus", "retention": 10_000}, {"kind": "quota_share", "share": 2 / 3}])
def test_a_net_charge_is_that_of_the_book_with_the_net_cash_flows(run, treaty):
    """Of each premium the insurer keeps 0.9, and pays the reinsurer two thirds of 1.02 less a commission of 0.4."""
    terms = treaty | {"commission": 0.4, "margin": 0.02, "credit_step": 0}
    ceded = run("position", {"individuals": contracts()}, reinsurance={"t": terms})
    kept = run("position", {"individuals": contracts(10_000, 2_500 * (0.9 - 0.62 * 2 / 3) / 0.9)})
    assert charges(kept)["health.slt.lapse.mass"] > 0.2 * charges(kept)["health.slt.disability"]
    assert charges(ceded).to_dict() == pytest.approx(charges(kept).to_dict(), rel=0.01, abs=1e-3 * charges(kept).max())


def owed(ran):
    return ran.table("treaties").set_index("treaty").eval("recoverables + expected_default")


def test_a_treaty_takes_the_premiums_and_the_claims_of_its_own_years(run):
    half = {"kind": "quota_share", "share": 0.5, "credit_step": 0}
    treaties = {"old": half | {"last_year": 2027}, "new": half | {"first_year": 2028}}
    ceded = run("position", {"individuals": contracts()}, reinsurance=treaties)
    until_2027 = run("valuation", {"individuals": contracts()}, {"boundary": "renewal", "notice_days": 400})

    def half_of(ran):
        return ran.table("best_estimate").query("kind != 'expense'").amount.sum() / 2

    size = until_2027.table("best_estimate").query("kind == 'disability'").amount.sum() / 2
    assert owed(ceded)["old"] == pytest.approx(half_of(until_2027), abs=0.015 * size)
    assert owed(ceded).sum() == pytest.approx(half_of(ceded), rel=0.001)


def test_two_treaties_in_turn_take_as_much_of_the_new_business_as_one(run):
    """Each new contract's term is a whole number of years, which is on the edge of its model point."""
    sold = pd.DataFrame({"birth_date": [f"{2025 - age}-07-01" for age in (25, 35, 45)], "start_date": "2025-07-01"})
    sold = sold.assign(count=[971.3, 968.1, 933.7], annual_premium=[1500, 2200, 3100], disability_benefit=20_000)
    half = {"kind": "quota_share", "share": 0.5, "commission": 0.2, "credit_step": 0, "reinsurer": "Re"}
    treaties = [{"open": half}, {"old": half | {"last_year": 2027}, "new": half | {"first_year": 2028}}]
    one, two = (run("projection", {"individuals": sold}, reinsurance=each, plan={"years": 4}) for each in treaties)
    assert cash_by_year(two, "reinsurance") == pytest.approx(cash_by_year(one, "reinsurance"), rel=0.005)
    assert two.table("projection").scr.to_numpy() == pytest.approx(one.table("projection").scr.to_numpy(), rel=0.002)


def test_loans_without_disability_cover_under_a_surplus_get_a_warning(tmp_path):
    loans = contracts().drop(columns="disability_benefit").assign(death_benefit=3e5, loan_rate=0.03)
    surplus = {"kind": "surplus", "cover": "death", "retention": 5e4, "credit_step": 0}
    settings = SETTINGS | {"experience": {"mortality": "table"}, "valuation": TERMS, "reinsurance": {"s": surplus}}
    study = write_study(tmp_path, {"individuals": loans, "mortality_table": TABLES["mortality_table"]}, **settings)
    assert "keeps today's share of each loan" in run_stages(study, tmp_path / "orsa", "position").notes()


def test_it_takes_only_the_claims_that_began_in_them(run):
    claims = pd.DataFrame({"claim_id": ["a", "b", "c"], "start_date": ["2019-12-31", "2020-01-01", "2023-05-01"]})
    claims = claims.assign(birth_date="1975-03-01", outcome="ongoing", annual_benefit=30_000)
    layer = {"kind": "surplus", "retention": 10_000, "credit_step": 0}
    treaties = {"old": layer | {"last_year": 2019}, "next": layer | {"first_year": 2020, "last_year": 2022}}
    ran = run("position", {"individuals": contracts(), "claims": claims}, reinsurance=treaties)
    values = ran.table("claim_values").set_index("claim_id").health
    assert owed(ran).to_dict() == pytest.approx({"old": values["a"] * 2 / 3, "next": values["b"] * 2 / 3})


def test_a_mass_lapse_of_all_the_contracts_leaves_no_charge(run):
    stresses = SETTINGS["stresses"] | {"scenarios": {"all": {"mass_lapse": 1}, "half": {"mass_lapse": 0.5}}}
    plans = run("stresses", {"individuals": contracts()}, stresses=stresses).table("projection")
    today = plans.query("year == 0").set_index("scenario")
    assert today.scr["all"] < 1e-3 * today.scr["base"]
    assert today.risk_margin["half"] == pytest.approx(today.risk_margin["base"] / 2, rel=0.005)
