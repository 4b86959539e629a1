"""Deferred tax, losses carried forward, the credit for future profits and foreseeable dividends, worked by hand.

The insurer has assets of 600, no business and no interest, so that each year's gain is `other_profit`. Its loss in
the SCR is the non-life charge of 400, which no stress moves, and tax is at 25%.
"""

from dataclasses import replace

import pytest
from pydantic import ValidationError
from pytest import approx
from small_insurer import FLAT, ZERO, insurer, planned, quota_share, reinsured, stressed_plan, struck, under

from orsaflow.core.errors import InputError
from orsaflow.subjects.outlook import projection
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.outlook.settings import Action, Plan
from orsaflow.subjects.solvency.settings import Position


def taxed(**position):
    return replace(insurer(ZERO, [], non_life=400, **position), tax_rate=0.25)


def for_tax(assets, provisions=0, **others):
    return {"assets": assets, "technical_provisions": provisions} | others


def plan_of(*profits, **others):
    return {"years": len(profits), "other_profit": profits, "tax_rate": 0.25} | others


def taxes(years):
    return [-year.cash["tax"] for year in years[1:]]


def credits(years):
    return [-year.solvency.modules["adjustment"] for year in years]


def funds(years):
    return [year.solvency.basic_own_funds for year in years]


# From the tax balance sheet


def test_the_gap_is_a_liability_that_comes_off_own_funds_and_absorbs_a_loss():
    sheet = for_tax(500, 130, other_liabilities=40, losses=20)
    today = taxed(other_liabilities=50, tax_balance_sheet=sheet, future_profits=40).today
    # 550 for solvency, 330 for tax and 20 of losses leave a gap of 200.
    assert (today.basic_own_funds, today.scr) == approx((550 - 50, 400 - 50 - 10))


def test_the_gap_takes_in_the_risk_margin_and_the_recoverables():
    def position(**settings):
        return replace(reinsured(insurer(FLAT, **settings), main=quota_share(0.3)), tax_rate=0.25).today

    untaxed = position()
    assert untaxed.liabilities.risk_margin > 0 > untaxed.liabilities.recoverables
    expected = 100 + 0.75 * (untaxed.basic_own_funds - 100)
    assert position(tax_balance_sheet=for_tax(400, 300)).basic_own_funds == approx(expected)


@pytest.mark.parametrize(("profits", "asset", "credit"), [(0, 0, 0), (60, 15, 0), (100, 25, 0), (180, 25, 20)])
def test_an_asset_needs_profits_which_then_absorb_no_other_loss(profits, asset, credit):
    today = taxed(tax_balance_sheet=for_tax(600, losses=100), future_profits=profits).today
    assert (today.funds.unrestricted_tier1, today.funds.tier3, today.scr) == approx((600, asset, 400 - credit))


def test_an_asset_covers_at_most_15_percent_of_the_scr_and_none_of_the_mcr():
    today = taxed(tax_balance_sheet=for_tax(1000), future_profits=400).today
    assert (today.basic_own_funds, today.own_funds, today.mcr_own_funds) == approx((700, 660, 600))


@pytest.mark.parametrize("change", [-0.5, -0.1, 0.2])
@pytest.mark.parametrize("tax_assets", [450, 650])
def test_a_stress_equals_a_rerun_on_the_same_tax_balance_sheet(change, tax_assets):
    settings = {"tax_balance_sheet": for_tax(tax_assets), "future_profits": 200}
    after = stressed_plan(taxed(**settings), {"assets": change}, **plan_of(1000))[0].solvency
    rerun = taxed(assets=600 * (1 + change), **settings).today
    assert (*after.funds, after.scr) == approx((*rerun.funds, rerun.scr))


def test_a_computed_liability_goes_through_the_plan_as_a_stated_one_does():
    computed = replace(insurer(FLAT, tax_balance_sheet=for_tax(400), future_profits=90), tax_rate=0.25)
    liability = computed.today.state.tax.liability
    settings = {"other_liabilities": liability, "deferred_tax_liability": liability, "future_profits": 90}
    stated = replace(insurer(FLAT, **settings), tax_rate=0.25)
    ours, theirs = (stressed_plan(each, {"assets": -0.1}, **plan_of(-60, 150, 150)) for each in (computed, stated))
    assert 0 < ours[1].solvency.state.tax.liability < ours[0].solvency.state.tax.liability < liability
    assert funds(ours) + credits(ours) == approx(funds(theirs) + credits(theirs))


def test_an_asset_is_used_up_once_as_gains_go_untaxed():
    years = planned(taxed(tax_balance_sheet=for_tax(700), future_profits=150), **plan_of(60, 60, 60))
    assert taxes(years) == approx([0, 5, 15])
    assert [year.solvency.funds.tier3 for year in years] == approx([25, 10, 0, 0])
    assert [year.profit for year in years[1:]] == approx([45, 45, 45])


def test_an_asset_goes_when_the_stressed_plan_has_no_profits():
    company = taxed(tax_balance_sheet=for_tax(700), future_profits=150)
    after = stressed_plan(company, {"assets": -0.1}, **plan_of(-5, -5))[0].solvency
    assert (after.basic_own_funds, after.scr) == approx((540, 400))


def test_a_tax_balance_sheet_needs_a_rate_and_assets_and_no_stated_liability():
    with pytest.raises(ValidationError, match="remove deferred_tax_liability"):
        Position(tax_balance_sheet=for_tax(1), other_liabilities=5, deferred_tax_liability=5)
    company = taxed(tax_balance_sheet=for_tax(1))
    with pytest.raises(InputError, match=r"Give position\.tax_rate"):
        _ = replace(company, tax_rate=0).today
    with pytest.raises(InputError, match=r"give position\.assets"):
        _ = replace(company, settings=Position(tax_balance_sheet=for_tax(1))).today


# Losses carried forward


def test_a_loss_shelters_later_gains():
    assert taxes(planned(taxed(), **plan_of(40, -100, 60, 60, 60))) == approx([10, 0, 0, 5, 15])


def test_a_loss_that_released_deferred_tax_is_not_relieved_again():
    company = taxed(other_liabilities=10, deferred_tax_liability=10)
    years = stressed_plan(company, {"assets": -0.1}, **plan_of(-10, 20, 20, 20))
    # Of the first day's loss of 60, 40 release the liability. The other 20 and the first year's 10 are carried.
    assert taxes(years) == approx([0, 0, 2.5, 5])
    assert funds(years)[-1] == approx(590 + 0.75 * (-60 + 50))


# The credit for future profits


def test_today_stands_as_stated_and_later_years_have_the_plans_profits_less_the_losses_carried():
    years = planned(taxed(future_profits=200), **plan_of(100, -60, 50))
    assert credits(years) == approx([50, (-60 + 50 + 50) / 4, (150 - 60) / 4, (150 - 10) / 4])


@pytest.mark.parametrize(("fall", "counted"), [(0.01, 200), (0.2, 240 - 120), (0.5, 0), (-0.2, 200)])
def test_under_stress_the_profits_are_the_plans_less_the_first_days_loss(fall, counted):
    years = stressed_plan(taxed(future_profits=200), {"assets": -fall}, **plan_of(80, 80, 80))
    assert credits(years)[0] == approx(counted / 4)


def test_the_whole_loss_comes_off_the_profits_though_it_released_deferred_tax():
    company = taxed(future_profits=200, other_liabilities=20, deferred_tax_liability=20)
    assert credits(stressed_plan(company, {"assets": -0.1}, **plan_of(80, 80)))[0] == approx(5 + (160 - 60) / 4)


def test_a_stress_that_ends_the_profits_ends_the_credit():
    years = stressed_plan(taxed(future_profits=200), {"assets": [0, -0.5]}, **plan_of(80, 80, 80))
    # The first year loses 260, which is more than any three years earn. After the second, 180 of that is left.
    assert credits(years) == approx([0, 0, (240 - 180) / 4, (240 - 100) / 4])


@pytest.mark.parametrize(("stated", "fall", "credit"), [(0, 0.01, 60), (0, 0.3, 30), (100, 0.01, 25), (0, 0.6, 0)])
def test_a_supplied_adjustment_is_held_to_the_same_profits(stated, fall, credit):
    company = taxed(adjustment=-60, future_profits=stated)
    assert company.today.scr == approx(340)
    assert credits(stressed_plan(company, {"assets": -fall}, **plan_of(100, 100, 100)))[0] == approx(credit)


def test_a_supplied_adjustment_without_a_rate_cannot_be_tested():
    company = replace(taxed(adjustment=-60), tax_rate=0)
    assert credits(stressed_plan(company, {"assets": -0.6}, years=1)) == approx([60, 60])


def test_a_course_with_its_profits_opens_as_its_projection_does():
    tester, changed = under(taxed(future_profits=200), assets=-0.2)
    plan = Plan(**plan_of(100, 60, 80))
    assert projection.planned_profits(tester.course(changed), plan) == approx((100, 60, 80))
    opening = projection.with_planned_profits(tester.course(changed), plan).opening()
    assert opening.scr == tester.project(changed, plan)[0].solvency.scr == approx(370)


def test_a_longer_projection_keeps_the_plans_horizon():
    plan = Plan(**plan_of(*[30] * 10))
    course = projection.with_planned_profits(Course(taxed(future_profits=200)), plan, horizon=2)
    assert credits(projection.project(course, plan)) == approx([50] + [15] * 10)


def test_a_study_without_the_credit_is_projected_once():
    course = Course(taxed(other_liabilities=70, deferred_tax_liability=70, adjustment=-60))
    assert projection.with_planned_profits(course, Plan()) is course


# Foreseeable dividends


def test_foreseeable_dividends_come_off_tier_1_today_and_under_stress():
    company = taxed(foreseeable_dividends=30, tier2=100, tax_balance_sheet=for_tax(600))
    assert company.today.funds[:3] == approx((470, 0, 100))
    assert struck(company, assets=-0.1).funds[:3] == approx((410, 0, 100))


def test_the_first_year_pays_them_and_own_funds_do_not_lose_them_again():
    years = planned(taxed(foreseeable_dividends=30), **plan_of(40, 40, payout=0.5))
    assert funds(years) == approx([570, 585, 600])
    assert [year.solvency.assets for year in years] == approx([600, 585, 600])
    assert [(year.profit, year.cash["dividends"]) for year in years[1:]] == [(30, -45), (30, -15)]


@pytest.mark.parametrize("dividend", [10, 500])
def test_they_are_paid_even_when_the_plans_dividend_is_passed(dividend):
    actions = {"pass": Action(trigger=2, pass_dividend=True)}
    years = stressed_plan(taxed(foreseeable_dividends=30), {}, actions, **plan_of(0, dividends=dividend))
    assert (years[1].cash["dividends"], years[1].solvency.assets) == approx((-30, 570))
