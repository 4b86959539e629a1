"""PMI under a scenario and under treaties, by hand.

Each year has premiums of 1000, claims of 800, a profit of 50 and fixed expenses of 60, and a provision of 100.
"""

import numpy as np
import pytest
from small_insurer import ZERO, insurer, owed, planned, pmi, quota_share, reinsured, stressed_plan, struck, wealth

from orsaflow.subjects.business import Scenario
from orsaflow.subjects.modules import PREMIUM_RESERVE
from orsaflow.subjects.solvency.figures import Figures

from harness import run_stages, write_study

LEVEL = pmi(sizes=(1, 1), net_claims=800, profit=50, fixed_expenses=60, provisions=100, net_provisions=100)
GROSS = insurer(ZERO, [LEVEL], default=0)


def by_year(name, **paths):
    """A year's profit is its cash less the rise in the provision."""
    (found,) = LEVEL.in_force(Scenario.of(**paths), ZERO)
    provisions = found.volumes.nslt_net_provisions
    paid = [sum(Figures.of([found]).paid_in(year).values()) for year in range(5)]
    figures = {"net_provisions": provisions, "annual_premium": found.volumes.nslt_premium, **found.losses}
    figures["expected_profit"] = -np.add(paid, np.diff(provisions)[:5])
    return figures[name][:5].tolist()


def test_a_lasting_rise_in_inflation_costs_once_and_compounds_in_the_charges():
    assert by_year("net_provisions", medical_inflation=0.1) == pytest.approx([190, 100, 100, 100, 100])
    assert by_year("expected_profit", medical_inflation=0.1) == pytest.approx([50] * 5)
    assert by_year(PREMIUM_RESERVE, medical_inflation=0.1)[:2] == pytest.approx([165, 181.5])


def test_a_later_rise_comes_off_that_years_profit_and_its_end_earns_nothing():
    assert by_year("net_provisions", medical_inflation=[0, 0, 0.1, 0]) == pytest.approx([100] * 5)
    assert by_year("expected_profit", medical_inflation=[0, 0, 0.1, 0]) == pytest.approx([50, 50, -40, 50, 50])


def test_prices_never_follow_a_pandemics_claims():
    assert by_year("net_provisions", medical_claims=[0.2, 0.05, 0])[0] == pytest.approx(260)
    assert by_year("expected_profit", medical_claims=[0.2, 0.05, 0]) == pytest.approx([50, 10, 50, 50, 50])


def test_a_mass_lapse_takes_the_margin_and_leaves_the_fixed_expenses():
    assert by_year("expected_profit", mass_lapse=[0.5, 0]) == pytest.approx([-5] * 5)
    assert by_year("annual_premium", mass_lapse=[0.5, 0]) == pytest.approx([1000, 500, 500, 500, 500])
    assert by_year(PREMIUM_RESERVE, mass_lapse=[0, 0.5, 0]) == pytest.approx([150, 150, 75, 75, 75])


def reinsurance_cash(years):
    return [year.cash["reinsurance"] for year in years[1:]]


@pytest.mark.parametrize(("commission", "paid_back"), [(0.1, 0.3 * 50), (0.25, 0)])
def test_a_profit_commission_is_a_share_of_each_years_profit_and_of_no_loss(commission, paid_back):
    company = reinsured(GROSS, t=quota_share(0.5, commission=commission, profit_commission=0.3))
    expected = 400 - 500 * (1 - commission) + paid_back
    assert reinsurance_cash(planned(company, years=2)) == pytest.approx([expected] * 2)


@pytest.mark.parametrize("year", [0, 1])
@pytest.mark.parametrize(("rise", "commission_lost"), [(0.05, 0.3 * 20), (0.5, 0.3 * 50)])
def test_a_bad_year_takes_from_the_profit_commission_until_none_is_left(year, rise, commission_lost):
    company = reinsured(GROSS, t=quota_share(0.5, commission=0.1, profit_commission=0.3))
    base = planned(company, years=3)
    hit = stressed_plan(company, {"medical_claims": [0] * year + [rise, 0]}, years=3)
    assert wealth(base[3]) - wealth(hit[3]) == pytest.approx(0.5 * 800 * rise + commission_lost)


def test_a_treaty_takes_the_premiums_and_the_claims_of_its_own_years():
    """The provision at the end of 2027 is for that year's claims, so the reinsurer pays its half in 2028."""
    years = planned(reinsured(GROSS, t=quota_share(0.5, first_year=2027, last_year=2027)), years=4)
    assert [owed(year.solvency)["t"] for year in years] == pytest.approx([0, 0, 50, 0, 0])
    assert reinsurance_cash(years) == pytest.approx([0, 400 - 50 - 500, 50, 0])


def test_two_successive_quota_shares_cede_what_one_does():
    def figures(company):
        years = planned(company, years=3)
        return np.array([[sum(owed(y.solvency).values()), y.solvency.assets, y.solvency.scr] for y in years])

    successive = reinsured(GROSS, old=quota_share(0.6, last_year=2026), new=quota_share(0.6, first_year=2027))
    assert figures(successive) == pytest.approx(figures(reinsured(GROSS, t=quota_share(0.6))))


@pytest.mark.parametrize(
    ("terms", "premiums", "provision", "next_year"),
    [
        ({"first_year": 2026}, 500, 100, 75),
        ({"covers_incurred": False}, 500, 100, 75),
        ({"last_year": 2025}, 1000, 50, 150),
    ],
)
def test_premium_and_reserve_risk_is_on_the_premiums_and_the_provision_that_are_kept(
    terms, premiums, provision, next_year
):
    """By Art. 117, with deviations of 5% on premiums and 5.7% on the provision."""

    def deviation(premiums, provision):
        return np.sqrt((0.05 * premiums) ** 2 + 0.05 * premiums * 0.057 * provision + (0.057 * provision) ** 2)

    years = planned(reinsured(GROSS, t=quota_share(0.5, **terms)), years=1)
    today = 150 * deviation(premiums, provision) / deviation(1000, 100)
    assert [year.solvency.modules[PREMIUM_RESERVE] for year in years] == pytest.approx([today, next_year])


@pytest.mark.parametrize(
    ("terms", "of_claims", "of_provision"),
    [
        ({}, 0.5, 0.5),
        ({"last_year": 2025}, 0, 0.5),
        ({"first_year": 2026}, 0.5, 0),
        ({"covers_incurred": False}, 0.5, 0),
    ],
)
def test_what_a_stress_adds_to_next_years_claims_goes_to_next_years_treaty(terms, of_claims, of_provision):
    company = reinsured(GROSS, t=quota_share(0.5, **terms))
    more = owed(struck(company, medical_inflation=0.1))["t"] - owed(company.today)["t"]
    assert more == pytest.approx(of_claims * 80 + of_provision * 10)


def test_a_study_with_a_treaty_for_later_years_keeps_all_its_reserve_risk(tmp_path):
    inputs = {
        "pmi_accounts": "year,business,premium,claims,expenses,lives\n2025,group,1e6,7e5,2e5,1000\n",
        "pmi_balance": "item,amount\nclaims_provision,4e5\nbonds,1e6\n",
    }
    treaties = {"t": quota_share(0.5, first_year=2026)}
    ran = run_stages(write_study(tmp_path, inputs, curve=0.02, reinsurance=treaties), tmp_path / "orsa", "scr")
    premium = 0.05 * 0.5 * ran.table("health_nslt").premium_volume[0]
    reserve = 0.057 * 4e5
    charge = ran.table("scr").set_index(["view", "module"]).amount["standard", PREMIUM_RESERVE]
    assert charge == pytest.approx(3 * np.sqrt(premium**2 + premium * reserve + reserve**2))
