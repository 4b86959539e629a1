"""The plan's result by year, and the warning of premiums that fall or jump unasked."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from small_insurer import insurer, planned, quota_share, reinsured

from orsaflow.report.sections.plan_results import by_year
from orsaflow.store.runs import open_tables
from orsaflow.subjects.outlook.premium_changes import unasked_changes
from orsaflow.subjects.outlook.results import result_of
from orsaflow.subjects.outlook.settings import Plan

from harness import run_stages, write_study

pytestmark = pytest.mark.xdist_group("plan_results")
ITEMS = ["premiums", "claims", "expenses", "reinsurance", "provisions", "investment_and_other", "tax"]
MORTALITY = "age,death_rate\n" + "".join(f"{age},0.002\n" for age in range(121))
PMI = "year,business,premium,claims,expenses,lives,ceded_premium,ceded_claims\n"
GROWING_PMI = {
    "pmi_accounts": PMI + "2025,group,1e6,7e5,2e5,1000,1e5,7e4\n",
    "pmi_plan": PMI + "2026,group,2e6,14e5,4e5,2000,2e5,14e4\n2027,group,5e5,35e4,1e5,500,5e4,35e3\n",
    "pmi_balance": "item,amount\nclaims_provision,1e5\nbonds,1e6\n",
}


def first_result(company, **plan):
    return result_of(*next(pairwise(planned(company, **plan))))


def test_a_year_by_hand():
    """Premiums of 120 come at once, and benefits of 100 a year later. Half is ceded, for a commission of a tenth."""
    company = reinsured(insurer(), half=quota_share(0.5, commission=0.1))
    result = first_result(company, other_profit=7, tax_rate=0.25, payout=0.5)
    assert (result.premiums, result.claims, result.expenses) == pytest.approx((120, -100, 0))
    assert result.reinsurance == pytest.approx(50 - 54)
    assert result.investment_and_other == pytest.approx(0.02 * (600 + 120 - 54) + 7)
    assert result.tax == pytest.approx(-0.25 * result.profit / 0.75)


def flagged(premiums, new_business=1):
    return {each.year: each.direction for each in unasked_changes(premiums, Plan(new_business=new_business))}


@pytest.mark.parametrize(
    ("premiums", "new_business", "expected"),
    [
        ([100, 92, 108, 125], 1, {}),
        ([100, 60, 58, 80], 1, {1: "fall", 3: "jump"}),
        ([0, 0, 0], 1, {}),
        ([100, 60, 20, 0], 0, {}),
        ([100, 70, 50], 0.5, {}),
        ([100, 150, 200], 2, {}),
        ([100, 100, 40, 90], [1, 0, 1], {}),
        ([100, 170, 110], [2, 1], {}),
        # What is asked for excuses neither the other direction, nor an earlier year, nor a far larger change.
        ([100, 60], 1.5, {1: "fall"}),
        ([100, 150], 0.5, {1: "jump"}),
        ([100, 60, 30], [1, 0], {1: "fall"}),
        ([100, 20], 0.95, {1: "fall"}),
    ],
)
def test_a_change_is_flagged_unless_new_business_explains_it(premiums, new_business, expected):
    assert flagged(premiums, new_business) == expected


def cohorts(sold):
    """Four-year term assurances, of which so many were sold in the middle of each of the last years."""
    rows = [
        {"count": size, "start_date": f"{year}-07-01", "maturity_date": f"{year + 4}-06-30"}
        for year, size in zip(range(2022, 2026), sold, strict=True)
        if size
    ]
    return pd.DataFrame(rows).assign(birth_date="1980-01-01", annual_premium=300, death_benefit=100_000)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan_results")

    def projected(sold, inputs=None, position=None, **plan):
        study = write_study(
            folder,
            {"individuals": cohorts(sold), "mortality_table": MORTALITY} | (inputs or {}),
            curve=0.02,
            experience={"mortality": "table"},
            valuation={"lapse_rate": 0.02, "expenses": {"of_premiums": 0.1}},
            position={"assets": 2e6, "market": 0, "default": 0} | (position or {}),
            plan={"years": 3, "tax_rate": 0.25, "payout": 0.3, "acquisition_cost": 0.1} | plan,
        )
        return run_stages(study, folder / "orsa", "projection")

    return projected


def warnings(ran):
    return [line for line in ran.notes().splitlines() if line.startswith("The plan's premiums")]


def shown(ran):
    with open_tables(ran.store, ran.run) as tables:
        return by_year.blocks(tables)


@pytest.mark.integration
def test_a_steady_book_adds_up_and_gets_no_warning_whatever_pmi_plans(run):
    ran = run([100, 100, 100, 100], GROWING_PMI)
    results = ran.table("plan_results")
    profit = ran.table("projection").profit[1:].to_numpy()
    assert results[ITEMS].sum(axis=1).to_numpy() == pytest.approx(profit)
    assert results.profit.to_numpy() == pytest.approx(profit)
    assert results.premiums.to_numpy() - [2e6, 5e5, 5e5] == pytest.approx(np.full(3, 120_000), rel=0.05)
    assert warnings(ran) == []
    (table,) = shown(ran)
    assert table.headings == ["Year to", "Dec 2026", "Dec 2027", "Dec 2028"]


@pytest.mark.integration
def test_nor_does_an_insurer_that_has_only_pmi(tmp_path):
    study = write_study(tmp_path, GROWING_PMI, curve=0.02, position={"assets": 2e6, "market": 0, "default": 0})
    ran = run_stages(study, tmp_path / "orsa", "projection")
    assert ran.table("plan_results").unasked.isna().all()


def test_a_book_whose_sales_have_dried_up_is_warned_of_unless_it_is_closed(run):
    ran = run([100, 100, 100, 10])
    (warning,) = warnings(ran)
    premiums = ran.table("plan_results").premiums
    assert f"fall by more than it asks for: from 93,000 to {premiums[0]:,.0f} in year 1, from" in warning
    assert "annual premiums of 3,000" in warning and "plan.new_business" in warning
    assert "fall in the years to Dec 2026, Dec 2027 and Dec 2028" in shown(ran)[-1].text
    assert warnings(run([100, 100, 100, 10], new_business=0)) == []


def test_one_large_year_of_sales_makes_premiums_jump(run):
    (warning,) = warnings(run([10, 10, 10, 100]))
    assert "jump by more than it asks for: from 39,000 to" in warning and "lower plan.new_business" in warning


def test_earned_premiums_that_the_book_does_not_bear_out_are_named(run):
    (warning,) = warnings(run([100, 100, 100, 100], position={"earned_premiums": [200_000, 190_000]}))
    assert "from 200,000 to" in warning and "annual premiums of 120,000, far from position.earned_premiums" in warning
    assert "plan.new_business" not in warning
