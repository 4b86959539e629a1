"""The position, the plan and the stresses, on an insurer small enough to work by hand."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.actuarial.solvency.business import CATASTROPHE, PMI, Business, with_pmi_plan
from orsaflow.actuarial.solvency.curve import Curve
from orsaflow.actuarial.solvency.modules import INCOME, PREMIUM_RESERVE
from orsaflow.actuarial.solvency.projection import Insurer, project, under_rules
from orsaflow.actuarial.solvency.run_off import run_off
from orsaflow.actuarial.solvency.search import first_crossing
from orsaflow.actuarial.solvency.stress import StressTester, multiplied
from orsaflow.errors import InputError
from orsaflow.rules import rule_sets
from orsaflow.study.solvency import Plan, Position, Rules, Stress

FLAT, ZERO = Curve.flat(0.02), Curve.flat(0)
SLOPED = Curve(np.array([1.0, 5.0, 20.0]), np.array([-0.005, 0.01, 0.03]))
YEARS = np.arange(10.0)


def contracts(curve, incidence=0.0):
    """Ten years of premiums of 120 in advance and of benefits of 100 in arrears. The shock adds 30% to benefits."""
    benefits = np.full(10, 100 * (1 + incidence))
    flows = {"premium": (YEARS, np.full(10, -120.0)), "disability": (YEARS + 1, benefits)}
    return Business("contracts", {INCOME: 0.3 * benefits @ curve.discount(YEARS + 1)}, flows, {"annual_premium": 120})


class Contracts:
    risks = frozenset({"incidence", "rates"})

    def in_force(self, stress, curve):
        return [contracts(curve, stress.incidence)]

    new_business = in_force


def pmi():
    volumes = {"annual_premium": 1000, "prior_premium": 1000, "net_premium": 1000, "expected_claims": 700}
    volumes |= {"provisions": 200, "net_provisions": 200, "expected_profit": 30}
    size = np.array([1, 1.5, 2])
    plan = {"premium": 1000, "net_premium": 1000, "provisions": 200, "net_provisions": 200, "profit": 20}
    plan |= {"premium_reserve": 150, "lapse": 0}
    outlook = pd.DataFrame({"year": [0, 1, 2]} | {name: amount * size for name, amount in plan.items()})
    return with_pmi_plan(Business(PMI, {PREMIUM_RESERVE: 150}, {}, volumes), outlook)


def insurer(curve=FLAT, book=None, writes=False, rules="current", day=date(2025, 12, 31), **position):
    position = Position(**{"assets": 600} | position)
    new = [contracts(curve)] if writes else []
    choice = Rules(set=rules, absolute_mcr=0)
    return Insurer(day, book or [contracts(curve)], new, position.assets, curve, curve, position, choice)


def wealth(year):
    return year.solvency.basic_own_funds + year.solvency.liabilities.risk_margin


def stressed(company, margin=0.0):
    return StressTester(company, [Contracts()] if company.pmi is None else [], margin)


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


def test_a_charge_follows_the_value_of_its_driver():
    path = run_off(contracts(SLOPED), SLOPED, rule_sets()["current"])[INCOME][:13]
    left = [0.3 * 100 * SLOPED.forward(t).discount(np.arange(1, 11 - t)).sum() for t in range(13)]
    assert path == pytest.approx(left)


def test_the_medical_charge_falls_faster_than_the_claims_as_inflation_has_less_time_to_act():
    def loss(left):
        years = np.arange(1, left + 1)
        return (100 * (1.05 * 1.01**years - 1)) @ FLAT.discount(years)

    name = "health.slt.disability.medical_up"
    policy = Business("medical", {name: loss(40)}, {"medical": (np.arange(1.0, 41), np.full(40, 100.0))})
    assert run_off(policy, FLAT, rule_sets()["current"])[name][:41] == pytest.approx([loss(40 - t) for t in range(41)])


def test_claims_that_begin_later_bear_the_charge_of_claims_in_payment():
    """Claims begin at a steady rate for 20 years. Half end quickly and half slowly, so old claims are worth more."""
    months = np.arange(1, 1201) / 12
    open_after = 0.5 * np.exp(-months) + 0.5 * np.exp(-months / 4)
    running_off = np.cumsum(open_after[::-1])[::-1] - open_after
    benefits = np.convolve(months <= 20, open_after)[:1200]
    claims = Business("claims", {INCOME: 0.2 * running_off.sum()}, {"disability": (months, running_off)})
    cover = Business("contracts", {INCOME: 0.5 * benefits.sum()}, {"disability": (months, benefits)})
    charge = insurer(ZERO, [claims, cover]).long_term[INCOME]
    exact = [0.2 * running_off.sum() + 0.5 * benefits.sum() * (20 - t) / 20 for t in range(20)]
    assert charge[:20] == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize("curve", [FLAT, SLOPED, Curve.flat(-0.01)], ids=["flat", "sloped", "negative"])
def test_a_closed_book_earns_only_interest_and_the_release_of_its_margin(curve):
    years = list(project(insurer(curve, other_liabilities=0), Plan(years=12)))
    assert [wealth(year) for year in years] == pytest.approx(wealth(years[0]) / curve.discount(np.arange(13)))
    last = years[-1].solvency
    assert (last.scr, last.liabilities.risk_margin, last.ratio) == (0, 0, None)


def test_new_business_adds_its_value_less_its_cost_and_brings_its_charges():
    plan = Plan(years=2, new_business=[2, 0], acquisition_cost=0.5)
    closed, open_ = (list(project(insurer(writes=writes), plan)) for writes in (False, True))
    value = 2 * (-contracts(FLAT).best_estimate(FLAT) - 60) * 1.02**0.5
    assert [wealth(a) - wealth(b) for a, b in zip(open_, closed, strict=True)] == pytest.approx(
        [0, value, value * 1.02]
    )
    added = open_[1].solvency.modules[INCOME] - closed[1].solvency.modules[INCOME]
    assert added == pytest.approx(2 * contracts(FLAT).losses[INCOME] * 1.02**0.5)


def test_profit_tax_and_dividend():
    plan = Plan(years=1, other_profit=40, excess_return=0.01, tax_rate=0.25, dividends=5, payout=0.5)
    today, next_year = project(insurer(ZERO), plan)
    profit = 0.75 * (40 + 6 + 0.06 * 304.8)
    assert (next_year.profit, next_year.dividend) == pytest.approx((profit, 5 + profit / 2))
    assert next_year.solvency.basic_own_funds == pytest.approx(today.solvency.basic_own_funds + profit / 2 - 5)


def test_no_dividend_is_paid_that_would_uncover_the_scr():
    assert [year.dividend for year in project(insurer(ZERO), Plan(years=2, dividends=400))] == [0, 400, 0]


def test_the_plan_changes_rules_when_it_crosses_30_january_2027():
    company = insurer(ZERO, rules="by_date")
    years = list(project(company, Plan(years=2)))
    assert [(year.day.year, year.solvency.rules.name) for year in years] == [
        (2025, "current"),
        (2026, "current"),
        (2027, "2027"),
    ]
    scr = np.array([30 * left + 4.8 for left in range(8, 0, -1)])
    assert years[2].solvency.liabilities.risk_margin == pytest.approx(0.0475 * scr @ 0.96 ** np.arange(8))
    old = under_rules(company, years[2], rule_sets()["current"])
    assert old.liabilities.risk_margin == pytest.approx(0.06 * scr.sum())


def test_a_plan_from_29_february_has_anniversaries():
    assert [year.day for year in project(insurer(day=date(2028, 2, 29)), Plan(years=1))] == [
        date(2028, 2, 29),
        date(2029, 2, 28),
    ]


def test_pmi_follows_its_own_plan_and_runs_off_in_a_year():
    cat = Business(CATASTROPHE, {"health.cat.pandemic": 10})
    years = list(project(insurer(ZERO, [pmi(), cat], default=8), Plan(years=4)))
    for module, today in {PREMIUM_RESERVE: 150, "health.cat": 10, "default": 8}.items():
        assert [year.solvency.modules[module] / today for year in years] == pytest.approx([1, 1.5, 2, 2, 2])
    assert years[1].solvency.modules["operational"] == pytest.approx(0.03 * (1500 + 300))
    assert np.diff([wealth(year) for year in years]) == pytest.approx([30, 40, 40, 40])
    assert years[0].solvency.liabilities.risk_margin == pytest.approx(0.06 * years[0].solvency.scr)
    assert years[0].solvency.liabilities.linear_mcr(rule_sets()["current"]) == pytest.approx(0.047 * 1200)


def test_medical_inflation_costs_pmi_one_year_of_unpriced_claims():
    company = insurer(ZERO, [pmi()])
    base, struck = (project(stressed(company).planning(Stress(medical_inflation=x)), Plan(years=3)) for x in (0, 0.1))
    assert [wealth(a) - wealth(b) for a, b in zip(base, struck, strict=True)] == pytest.approx([90] * 4)


def test_the_tax_adjustment_shrinks_with_the_loss_but_never_grows():
    test = stressed(insurer(ZERO, adjustment=-30.48))
    adjustments = [test.struck(Stress(incidence=x)).today.modules["adjustment"] for x in (-0.5, 0, 0.5)]
    assert adjustments == pytest.approx([-15.48, -30.48, -30.48])


def test_a_tax_adjustment_larger_than_the_loss_is_refused():
    with pytest.raises(InputError, match=r"position\.adjustment"):
        _ = insurer(adjustment=-1000).today


def test_assets_respond_to_rates_by_their_duration_and_carry_the_market_charge():
    today = stressed(insurer(asset_duration=5, market=60)).struck(Stress(rates=0.01, assets=-0.1)).today
    assert today.assets == pytest.approx(540 * (1.02 / 1.03) ** 5)
    assert today.modules["market"] == pytest.approx(today.assets / 10)


def test_a_quota_share_takes_its_share_of_charges_and_of_a_stress_for_a_margin():
    today = stressed(insurer(ZERO), margin=0.02).struck(Stress(quota_share=0.4, incidence=0.1)).today
    assert today.modules[INCOME] == pytest.approx(0.6 * 330)
    assert today.modules["operational"] == pytest.approx(4.8)
    assert today.liabilities.best_estimate == pytest.approx(-200 + 0.6 * 100 + 0.02 * 0.4 * 1200)


def test_a_default_stress_takes_the_adverse_direction():
    assert stressed(insurer()).default("rates").rates == -0.01
    assert stressed(insurer(asset_duration=20)).default("rates").rates == 0.01


def test_the_reverse_stress_of_assets_has_a_closed_form():
    company = insurer()
    (found,) = stressed(company).reverse(Stress(assets=-0.1), 1.5)
    assert found.multiple == pytest.approx((company.today.own_funds - 1.5 * company.today.scr) / 60)


@settings(max_examples=15)
@given(st.floats(0.01, 2), st.floats(-0.2, 0), st.floats(1, 2))
def test_a_reverse_stress_run_forwards_lands_on_its_target(incidence, assets, target):
    stress, company = Stress(incidence=incidence, assets=assets), insurer(tier2=50, market=40)
    (found,) = stressed(company).reverse(stress, target)
    assert found.outcome == "reached"
    assert stressed(company).struck(multiplied(stress, found.multiple)).today.ratio == pytest.approx(target, abs=1e-5)


def test_a_reverse_stress_says_when_there_is_no_answer():
    rich, poor = stressed(insurer(assets=1e6)), stressed(insurer(assets=200))
    assert rich.reverse(Stress(incidence=0.25), 1)[0][:2] == ("not_reached", 40)
    assert poor.reverse(Stress(incidence=0.25), 1.5)[0].outcome == "already_below"
    (rescue,) = poor.reverse(Stress(quota_share=0.3), 1.5)
    assert (rescue.outcome, rescue.solvency.ratio) == ("reached", pytest.approx(1.5, abs=1e-5))


def test_a_reverse_stress_keeps_a_quota_share_that_comes_with_other_changes():
    assert multiplied(Stress(incidence=0.1, quota_share=0.3), 2) == Stress(incidence=0.2, quota_share=0.3)
    assert multiplied(Stress(quota_share=0.3), 4) == Stress(quota_share=1)


def test_the_search_takes_the_first_crossing():
    assert first_crossing(lambda x: (x - 2) * (x - 20), 40, 1e-9) == pytest.approx(2)
    assert first_crossing(lambda x: x - 50, 40, 1e-9) is None
    assert first_crossing(lambda x: 1 if x < 3 else -1, 40, 1e-9) == pytest.approx(3)


@given(st.floats(0.01, 90), st.floats(0.2, 5))
def test_the_search_finds_the_root_of_a_curved_function(root, power):
    assert first_crossing(lambda x: 1 - (x / root) ** power, 100, 1e-9) == pytest.approx(root, rel=1e-7)
