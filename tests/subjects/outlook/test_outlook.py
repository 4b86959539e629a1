"""The position, the plan and the stresses, on an insurer small enough to work by hand."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_insurer import (
    FLAT,
    SLOPED,
    ZERO,
    insurer,
    planned,
    pmi,
    premium_and_reserve_risk,
    reverse,
    stress_tester,
    struck,
    wealth,
)

from orsaflow.core.curve import Curve
from orsaflow.core.errors import InputError
from orsaflow.core.rules import rule_sets
from orsaflow.subjects.modules import INCOME, PREMIUM_RESERVE
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.outlook.scenarios import multiplied, scenario
from orsaflow.subjects.outlook.search import first_crossing
from orsaflow.subjects.outlook.settings import Plan, Stress
from orsaflow.subjects.solvency.catastrophe import Catastrophes


def test_todays_position_by_hand():
    today = insurer(ZERO, other_liabilities=50).today
    scr = [30 * left + 0.04 * 120 for left in range(10, 0, -1)]
    assert today.scr == pytest.approx(304.8)
    assert today.liabilities.risk_margin == pytest.approx(0.06 * sum(scr))
    assert today.own_funds == pytest.approx(600 + 200 - 0.06 * sum(scr) - 50)
    assert today.mcr == pytest.approx(0.25 * 304.8)


def test_the_risk_margin_ignores_market_risk_tax_and_the_volatility_adjustment():
    margin = insurer().today.liabilities.risk_margin
    assert insurer(market=500, non_life=100, adjustment=-50).today.liabilities.risk_margin == margin
    assert insurer(default=50).today.liabilities.risk_margin > margin
    adjusted = replace(insurer(), basic_curve=ZERO).today.liabilities
    assert adjusted.risk_margin == pytest.approx(0.06 * adjusted.reference_scr.sum())


def test_the_charge_of_each_later_year_is_that_of_the_benefits_then_left():
    company = insurer(SLOPED)
    left = [0.3 * 100 * SLOPED.forward(t).discount(np.arange(1, 11 - t)).sum() for t in range(13)]
    assert company.net_today.figures[INCOME][:13] == pytest.approx(left)
    assert [year.solvency.modules[INCOME] for year in planned(company, years=12)] == pytest.approx(left)


@pytest.mark.parametrize("curve", [FLAT, SLOPED, Curve.flat(-0.01)], ids=["flat", "sloped", "negative"])
def test_a_closed_book_earns_only_interest_and_the_release_of_its_margin(curve):
    years = planned(insurer(curve), years=12)
    assert [wealth(year) for year in years] == pytest.approx(wealth(years[0]) / curve.discount(np.arange(13)))
    last = years[-1].solvency
    assert (last.scr, last.liabilities.risk_margin, last.ratio) == (0, 0, None)


def test_new_business_adds_its_value_less_its_cost_and_brings_its_charges():
    plan = {"years": 2, "new_business": [2, 0], "acquisition_cost": 0.5}
    closed, open_ = (planned(insurer(writes=writes), **plan) for writes in (False, True))
    in_arrears = (1 - 1.02**-10) / 0.02
    value = 2 * ((120 * 1.02 - 100) * in_arrears - 60) * 1.02**0.5
    assert [wealth(a) - wealth(b) for a, b in zip(open_, closed, strict=True)] == pytest.approx(
        [0, value, value * 1.02]
    )
    added = open_[1].solvency.modules[INCOME] - closed[1].solvency.modules[INCOME]
    assert added == pytest.approx(2 * 30 * in_arrears * 1.02**0.5)


def test_profit_tax_and_dividend():
    plan = {"other_profit": 40, "excess_return": 0.01, "tax_rate": 0.25, "dividends": 5, "payout": 0.5}
    today, next_year = planned(insurer(ZERO), years=1, **plan)
    profit = 0.75 * (40 + 6 + 0.06 * 304.8)
    assert (next_year.profit, next_year.dividend) == pytest.approx((profit, 5 + profit / 2))
    assert next_year.solvency.basic_own_funds == pytest.approx(today.solvency.basic_own_funds + profit / 2 - 5)


def test_no_dividend_is_paid_that_would_uncover_the_scr():
    assert [year.dividend for year in planned(insurer(ZERO), years=2, dividends=400)] == [0, 400, 0]


def test_the_plan_changes_rules_when_it_crosses_30_january_2027():
    company = insurer(ZERO, rules="by_date")
    years = planned(company, years=2)
    assert [(year.day.year, year.solvency.rules.name) for year in years] == [
        (2025, "current"),
        (2026, "current"),
        (2027, "2027"),
    ]
    scr = np.array([30 * left + 4.8 for left in range(8, 0, -1)])
    assert years[2].solvency.liabilities.risk_margin == pytest.approx(0.0475 * scr @ 0.96 ** np.arange(8))
    old = Course(company).solvency(years[2].solvency.state, rule_sets()["current"])
    assert old.liabilities.risk_margin == pytest.approx(0.06 * scr.sum())


def test_a_plan_from_29_february_has_anniversaries():
    assert [year.day for year in planned(insurer(day=date(2028, 2, 29)), years=1)] == [
        date(2028, 2, 29),
        date(2029, 2, 28),
    ]


def test_pmi_follows_its_own_plan_and_runs_off_in_a_year():
    stated = Catastrophes(stated={"health.cat.pandemic": 10})
    years = planned(replace(insurer(ZERO, [pmi()], default=8), catastrophes=stated), years=4)
    for module, today in {"health.cat": 10, "default": 8}.items():
        assert [year.solvency.modules[module] / today for year in years] == pytest.approx([1, 1.5, 2, 2, 2])
    volumes = [(1500, 200), (2000, 300), *[(2000, 400)] * 3]
    charges = [premium_and_reserve_risk(*each) for each in volumes]
    assert [year.solvency.modules[PREMIUM_RESERVE] for year in years] == pytest.approx(charges)
    assert years[1].solvency.modules["operational"] == pytest.approx(0.03 * (1500 + 300))
    assert np.diff([wealth(year) for year in years]) == pytest.approx([30, 40, 40, 40])
    assert years[0].solvency.liabilities.risk_margin == pytest.approx(0.06 * years[0].solvency.scr)
    assert years[0].solvency.liabilities.linear_mcr(rule_sets()["current"]) == pytest.approx(0.047 * 1200)


def test_the_tax_adjustment_shrinks_with_the_loss_but_never_grows():
    company = insurer(ZERO, adjustment=-30.48)
    adjustments = [struck(company, incidence=x).modules["adjustment"] for x in (-0.5, 0, 0.5)]
    assert adjustments == pytest.approx([-15.48, -30.48, -30.48])


def test_a_tax_adjustment_larger_than_the_loss_is_refused():
    with pytest.raises(InputError, match=r"position\.adjustment"):
        _ = insurer(adjustment=-1000).today


def test_assets_respond_to_rates_by_their_duration_and_carry_the_market_charge():
    today = struck(insurer(asset_duration=5, market=60), rates=0.01, assets=-0.1)
    assert today.assets == pytest.approx(540 * (1.02 / 1.03) ** 5)
    assert today.modules["market"] == pytest.approx(today.assets / 10)


def test_a_quota_share_takes_its_share_of_charges_and_of_a_stress_for_a_margin():
    today = struck(insurer(ZERO), margin=0.02, quota_share=0.4, incidence=0.1)
    assert today.modules[INCOME] == pytest.approx(0.6 * 330)
    assert today.modules["operational"] == pytest.approx(4.8)
    (treaty,) = today.liabilities.net.cessions.values()
    assert today.liabilities.best_estimate - treaty.owed == pytest.approx(-200 + 0.6 * 100 + 0.02 * 0.4 * 1200)


def test_a_default_stress_takes_the_adverse_direction():
    def worse(company):
        directions = [scenario(Stress(rates=size)) for size in (-0.01, 0.01)]
        return stress_tester(company, directions).worse(directions, Plan()).size("rates")

    assert (worse(insurer()), worse(insurer(asset_duration=20))) == (-0.01, 0.01)


def test_the_reverse_stress_of_assets_has_a_closed_form():
    company = insurer()
    found = reverse(company, 1.5, assets=-0.1)
    assert found.multiple == pytest.approx((company.today.own_funds - 1.5 * company.today.scr) / 60)


@settings(max_examples=15)
@given(st.floats(0.01, 2), st.floats(-0.2, 0), st.floats(-0.01, 0), st.floats(1, 2))
def test_a_reverse_stress_run_forwards_lands_on_its_target(incidence, assets, rates, target):
    changes, company = {"incidence": incidence, "assets": assets, "rates": rates}, insurer(tier2=50, market=40)
    found = reverse(company, target, **changes)
    assert found.outcome == "reached"
    forwards = struck(company, **{risk: size * found.multiple for risk, size in changes.items()})
    assert forwards.ratio == pytest.approx(target, abs=1e-5)


def test_a_reverse_stress_says_when_there_is_no_answer():
    rich, poor = insurer(assets=1e6), insurer(assets=200)
    assert reverse(rich, 1, incidence=0.25)[:2] == ("not_reached", 40)
    assert reverse(poor, 1.5, incidence=0.25).outcome == "already_below"
    rescue = reverse(poor, 1.5, quota_share=0.3)
    assert (rescue.outcome, rescue.ratio) == ("reached", pytest.approx(1.5, abs=1e-5))


@pytest.mark.parametrize("changes", [{"incidence": -0.25}, {"assets": 0.1}])
def test_a_stress_that_helps_does_not_reach_a_target_from_below(changes):
    poor = insurer(assets=300)
    helped = struck(poor, **{risk: 3 * size for risk, size in changes.items()})
    assert poor.today.ratio < 1.6 < helped.ratio
    assert reverse(poor, 1.6, **changes) == ("already_below", 0, poor.today.ratio)


def test_a_reverse_stress_keeps_a_quota_share_that_comes_with_other_changes():
    both = scenario(Stress(incidence=0.1, quota_share=0.3))
    assert multiplied(both, 2) == scenario(Stress(incidence=0.2, quota_share=0.3))
    assert multiplied(scenario(Stress(quota_share=0.3)), 4) == scenario(Stress(quota_share=1))


def test_the_search_takes_the_first_crossing():
    assert first_crossing(lambda x: (x - 2) * (x - 20), 40, 1e-9) == pytest.approx(2)
    assert first_crossing(lambda x: x - 50, 40, 1e-9) is None
    assert first_crossing(lambda x: 1 if x < 3 else -1, 40, 1e-9) == pytest.approx(3)


@given(st.floats(0.01, 90), st.floats(0.2, 5))
def test_the_search_finds_the_root_of_a_curved_function(root, power):
    assert first_crossing(lambda x: 1 - (x / root) ** power, 100, 1e-9) == pytest.approx(root, rel=1e-7)


def test_each_year_pays_the_acquisition_cost_of_its_own_new_business():
    years = planned(insurer(ZERO, writes=True), years=3, new_business=[1, 2.5], acquisition_cost=0.5)
    assert [year.cash["expenses"] for year in years[1:]] == pytest.approx([-60, -150, -150])
