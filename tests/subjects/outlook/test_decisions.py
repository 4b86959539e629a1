"""Prices, sales, renewals and trades on the small insurer, against sums by hand and against plans that state them."""

from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError
from pytest import approx
from small_insurer import (
    A_YEAR_BOUND,
    FLAT,
    ZERO,
    Contracts,
    holdings,
    insurer,
    planned,
    pmi,
    quota_share,
    reinsured,
    stress_tester,
    stressed_plan,
    struck,
    wealth,
    yearly_product,
)

from orsaflow.subjects.business import Scenario
from orsaflow.subjects.outlook.actions import decisions_of
from orsaflow.subjects.outlook.alternatives import Comparison, Lowest
from orsaflow.subjects.outlook.reach import Unreached, segment_terms
from orsaflow.subjects.outlook.scenarios import candidates, kind_of, multiplied, on_top_of, scenario
from orsaflow.subjects.outlook.settings import Action, Plan, Stress, Stresses
from orsaflow.subjects.outlook.words import describe
from orsaflow.subjects.pmi.cover import Renewals
from orsaflow.subjects.pmi.products import PAST
from orsaflow.subjects.run_off import Cohort, Decisions

SPREAD = Renewals()
TREATIES = {
    "share": quota_share(0.3, commission=0.2, profit_commission=0.1),
    "layer": {"kind": "stop_loss", "from_ratio": 0.72, "to_ratio": 0.9, "premium_rate": 0.01},
}


def of(**changes):
    return scenario(Stress(**changes))


def figures(years):
    return np.array([[y.solvency.own_funds, y.solvency.scr, y.solvency.liabilities.risk_margin] for y in years])


def yearly(*sizes, **terms):
    return insurer(ZERO, [pmi(products=[yearly_product(sizes or (1, 1, 1), **terms)])])


def selling(new_share, renewals):
    """A level book, of whose premiums a share comes from each year's sales."""
    product = yearly_product((1, 1, 1), renewals=renewals)
    months = product.months._replace(new_premium=new_share * product.months.premium)
    return insurer(ZERO, [pmi(products=[replace(product, months=months)])])


def premiums(years):
    return [year.cash["premiums"] for year in years[1:]]


def with_premiums(product, from_month, factor):
    higher = np.where(np.arange(len(product.months.premium)) >= PAST + from_month, factor, 1) * product.months.premium
    return replace(product, months=product.months._replace(premium=higher, written_premium=higher))


# Prices


def test_new_contracts_pay_the_price_of_their_year_and_guaranteed_ones_their_own():
    """A new contract pays ten premiums of 120, and its acquisition costs half of one."""
    company = insurer(ZERO, writes=True)
    before = planned(company, years=3, acquisition_cost=0.5)
    after = stressed_plan(company, {"price": [0.1, 0, 0.05]}, years=3, acquisition_cost=0.5)
    gains = [wealth(new) - wealth(old) for old, new in zip(before, after, strict=True)]
    assert gains == approx(9.5 * np.array([0, 12, 12, 18]))


@pytest.mark.parametrize("stress", [{}, {"medical_claims": 0.15, "rates": -0.01, "mass_lapse": 0.1}])
def test_a_rise_in_yearly_cover_is_the_plan_with_higher_premiums_after_the_bound_year(stress):
    product = yearly_product((1, 1.5, 2, 2.2), renewals=A_YEAR_BOUND)
    company, dearer = (
        reinsured(insurer(FLAT, [pmi(products=[each])]), **TREATIES)
        for each in (product, with_premiums(product, 12, 1.05))
    )
    after = figures(stressed_plan(company, stress | {"price": 0.05}, years=3))
    assert after == approx(figures(stressed_plan(dearer, stress, years=3)))
    assert after[-1, 0] > figures(stressed_plan(company, stress, years=3))[-1, 0] + 50


def test_with_anniversaries_all_year_a_rise_reaches_half_of_the_first_year_and_no_bound_cover():
    company = yearly(renewals=SPREAD)
    years = stressed_plan(company, {"price": 0.1}, years=3)
    assert premiums(years) == approx([1050, 1100, 1100])
    assert years[0].solvency.liabilities.best_estimate == approx(company.today.liabilities.best_estimate)
    assert years[0].solvency.scr > company.today.scr  # the premium volume looks ahead
    assert Unreached.by(of(price=0.1), list(segment_terms(company.models))) == approx((0, 500))


def test_policies_leave_once_when_their_price_rises_and_not_when_it_falls():
    years = stressed_plan(yearly(), {"price": [0.1, 0.1, 0.21, 0], "price_lapse": 0.5}, years=4)
    assert premiums(years) == approx([1100 * 0.95, 1100 * 0.95, 1210 * 0.95**2, 1000 * 0.95**2])


# Sales and renewals


def test_new_business_is_a_multiple_of_the_plans():
    company = reinsured(insurer(writes=True), share=TREATIES["share"])
    expected = figures(stressed_plan(company, {"incidence": 0.2}, years=3, new_business=[3, 0, 1], acquisition_cost=1))
    for path in ([0.5, -1, -0.5], {"toy": [0.5, -1, -0.5]}):  # the first is scaled, and the second valued
        changes = {"incidence": 0.2, "new_business": path}
        assert figures(stressed_plan(company, changes, years=3, new_business=2, acquisition_cost=1)) == approx(expected)


def test_renewals_that_are_lost_stay_lost_and_bound_cover_runs_on():
    company = yearly(renewals=A_YEAR_BOUND, fixed=0.25)
    years = stressed_plan(company, {"renewals": [-0.2, -0.5, 0]}, years=4)
    assert premiums(years) == approx([1000, 800, 400, 400])
    assert [-year.cash["expenses"] for year in years[1:]] == approx([280, 70 + 168, 70 + 84, 70 + 84])
    assert premiums(stressed_plan(yearly(renewals=SPREAD), {"renewals": -1}, years=2)) == approx([500, 0])


def test_yearly_cover_without_sales_loses_each_year_the_share_that_was_new():
    """A twentieth of a year's premiums is new, so a tenth of the book is sold each year, and earns half of that."""
    on_one_date = stressed_plan(selling(0.05, A_YEAR_BOUND), {"new_business": -1}, years=3)
    assert premiums(on_one_date) == approx([950, 0.9 * 950, 0.81 * 950])
    all_year = stressed_plan(selling(0.05, SPREAD), {"new_business": -1}, years=3)
    assert premiums(all_year) == approx([950, 0.9 * 950, 0.81 * 950])


def test_without_renewals_only_the_sales_since_the_last_renewal_date_are_left():
    years = stressed_plan(selling(0.05, Renewals("07-01")), {"renewals": -1}, years=2)
    # From July a tenth of the book is sold in a year. Its mean is a fortieth in that half-year, and then 3 fortieths.
    assert premiums(years) == approx([500 + 12.5, 37.5 + 12.5])


def test_a_new_contract_renews_at_the_terms_of_its_own_years():
    decisions = Decisions.for_segment(of(price=[0.1, 0.32], price_lapse=1, renewals=[-0.5, -0.1], new_business=1), None)
    assert decisions.size(Cohort(0, 2), renewal=2) == approx(0.5 * 0.9 * 0.9 * 0.8)
    assert decisions.size(Cohort(1, 2), renewal=1) == approx(2 * 0.9 * 0.8)
    assert decisions.size(Cohort(2, 4), renewal=2) == approx(2 * 0.9 * 0.9)


def test_a_quota_share_is_priced_on_the_business_that_is_then_written():
    company = insurer(ZERO, writes=True, default=0)
    expected = figures(stressed_plan(company, {"incidence": 0.2, "quota_share": 0.4}, margin=0.02, new_business=0.25))
    changes = {"incidence": 0.2, "quota_share": 0.4, "new_business": -0.75}
    assert figures(stressed_plan(company, changes, margin=0.02)) == approx(expected)


# Trades


@pytest.mark.parametrize("size", [{"share": 0.75}, {"amount": 150}])
def test_a_trade_gives_the_plan_of_the_traded_holdings_and_comes_before_the_stress(size):
    company = insurer(portfolio=holdings(equity=200, cash=500), writes=True)
    traded = insurer(portfolio=holdings(equity=50, cash=650), writes=True)
    trade = {"trade": {"sell": "equity", "buy": "cash", **size}}
    for stress in ({}, {"equity": -0.4, "incidence": 0.1}):
        after = stressed_plan(company, stress | trade, years=3, excess_return=0.04)
        assert figures(after) == approx(figures(stressed_plan(traded, stress, years=3, excess_return=0.04)))
    assert struck(company, **trade).modules["market.equity"] == approx(0.39 * 50)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"trade": {"sell": "loan", "buy": "cash", "share": 1}}, "does not trade loan; choose among"),
        ({"trade": {"sell": "equity", "buy": "cash"}}, "either share or amount"),
        ({"trade": {"sell": "debt", "buy": "government_bond", "share": 1}}, "buy back"),
        ({"price": 5}, "0.1 is 10%"),
        ({"renewals": 0.1}, "from -1 to 0"),
    ],
)
def test_what_cannot_be_done_is_refused(changes, message):
    with pytest.raises(ValidationError, match=message):
        Stress(**changes)
    with pytest.raises(ValidationError, match=message):
        Action(trigger=1.4, **changes)


# Actions


def test_an_action_reprices_from_the_year_in_which_it_is_taken():
    company = yearly(renewals=SPREAD)
    stress = {"medical_claims": 0.1}
    managed = stressed_plan(company, stress, {"reprice": Action(trigger=10, delay=2, price=[0.1, 0.2])}, years=4)
    assert premiums(managed) == approx([1000, 1000, 1050, 1150])
    assert figures(managed) == approx(figures(stressed_plan(company, stress | {"price": [0, 0, 0.1, 0.2]}, years=4)))
    assert figures(managed)[:2] == approx(figures(stressed_plan(company, stress, years=4))[:2])
    (taken,) = managed[2].actions
    assert taken.description == "Below 1000%: change the plan (prices +10% then +20%), 2 years later"


def test_two_rises_compound():
    actions = {"first": Action(trigger=10, price=0.1), "second": Action(trigger=10, delay=1, price=0.2)}
    assert premiums(stressed_plan(yearly(), {}, actions, years=2)) == approx([1100, 1320])


def test_a_cut_after_a_cession_leaves_the_reinsurer_no_business_that_is_not_written():
    company = insurer(ZERO, writes=True, default=0)
    cede = {"cede": Action(trigger=10, cede=0.4)}
    both = cede | {"cut": Action(trigger=10, delay=1, cut_new_business=0.5)}
    expected = stressed_plan(company, {"incidence": 0.2}, cede, margin=0.02, years=3, new_business=[1, 0.5])
    assert figures(stressed_plan(company, {"incidence": 0.2}, both, margin=0.02, years=3)) == approx(figures(expected))


def test_a_cut_in_new_business_spares_yearly_cover_even_where_a_scenario_names_it():
    joined = of(new_business={"dental": 0.5, "loans": 0.5}).with_decisions(
        decisions_of(Action(trigger=1, cut_new_business=0.2))
    )
    assert joined.size("new_business", "loans") == approx(0.2)
    assert joined.size("new_business", "other") == approx(-0.2)
    assert [joined.path_of_yearly("new_business", 1, name)[0] for name in ("dental", "other")] == [0.5, 0]


def test_an_action_sells_at_most_what_is_left():
    company = insurer(portfolio=holdings(equity=200, cash=500))
    sale = {"sell": Action(trigger=10, trade={"sell": "equity_type_1", "buy": "cash", "amount": 150})}
    after, *_ = stressed_plan(company, {"equity": -0.5}, sale, years=1)
    assert (after.solvency.portfolio.held("equity"), after.solvency.portfolio.held("cash")) == approx((0, 600))


# Decisions are no stresses


def test_decisions_are_neither_counted_nor_scaled_as_stresses():
    trade = {"sell": "equity_type_2", "buy": "debt", "share": 0.125}
    decided = {"price": 0.05, "quota_share": 0.3, "trade": trade}
    kinds = [kind_of(of(**changes)) for changes in (decided, {"quota_share": 0.3}, decided | {"lapse": 0.1})]
    assert kinds == ["decision", "mitigation", "stress"]
    assert multiplied(of(lapse=0.1, **decided), 2) == of(lapse=0.2, **decided)
    assert describe(of(trade=trade)) == "A sale of 12.5% of the equities of type 2 for bonds and deposits"


def test_today_a_decision_takes_from_the_stated_profits_only_what_it_takes_from_the_plans():
    """The study states far more than the plan's three years earn."""
    company = insurer(ZERO, [Contracts(writes=True, shock=3)], assets=9000, future_profits=2000)
    company = replace(company, tax_rate=0.25)

    def profits(changes):
        years = stressed_plan(company, changes, years=3)
        return years[0].solvency.state.tax.future_profits, sum(year.pre_tax_profit for year in years)

    stated, unchanged = profits({})
    assert stated == 2000 > unchanged
    assert profits({"price": 0.05})[0] == 2000
    counted, lower = profits({"price": -0.05})
    assert counted == approx(2000 - (unchanged - lower))
    assert unchanged - lower == approx(3 * 60, rel=0.01)  # the rest is the risk margin on operational risk
    counted, stressed = profits({"price": 0.05, "incidence": 1e-9})
    assert counted == approx(max(stressed, 0), abs=1e-3)


# Alternatives


def test_a_stress_and_an_alternative_are_joined_sector_by_sector():
    joined = on_top_of(of(equity={"all": -0.1, "C": -0.5}, spread=0.01), of(equity={"C19": -0.2}, spread=0.02))
    assert [joined.size("equity", name) for name in (None, "C", "C19")] == approx([-0.1, -0.5, -0.6])
    assert joined.size("spread") == approx(0.03)
    assert on_top_of(of(mass_lapse=0.5), of(mass_lapse=0.2)).path("mass_lapse", 2) == approx([0.6, 0])


@pytest.mark.parametrize(
    ("changes", "worst"),
    [
        ({}, "crash"),
        ({"price": 0.01}, "crash"),
        ({"trade": {"sell": "equity", "buy": "cash", "share": 1}}, "late_claims"),
        ({"new_business": 4}, "late_claims"),
    ],
)
def test_the_worst_stress_of_an_alternative_is_that_of_trying_them_all(changes, worst):
    company = insurer(portfolio=holdings(equity=900, cash=300), writes=True)
    plan = Plan(years=3)
    own = {"crash": Stress(equity=-0.95), "late_claims": Stress(incidence=0.1), "cheap": Stress(price=-0.5)}
    stresses = Stresses(defaults=False, scenarios=own)
    tester = stress_tester(company, [], plan)
    outcome = Comparison(tester, plan, stresses, {}).outcome("tried", of(**changes))

    lowest = {
        name: Lowest.of(stressed_plan(company, own[name].model_dump(exclude_defaults=True) | changes, years=3))
        for name in ("crash", "late_claims")
    }
    assert outcome.worst_stress == worst == min(lowest, key=lowest.get)
    assert outcome.stressed == approx(lowest[worst])


def test_a_trade_into_equities_brings_their_stress():
    company = insurer(portfolio=holdings(cash=6000))
    tester = stress_tester(company, [], Plan(years=1))
    assert "equity" not in dict(candidates(Stresses(), tester.risks, listed=True))
    comparison = Comparison(tester, Plan(years=1), Stresses(), {})
    into_equities = of(trade={"sell": "cash", "buy": "equity", "share": 1})
    assert comparison.outcome("bold", into_equities).worst_stress in {"equity", "recession"}
    assert comparison.outcome("base", Scenario()).worst_stress != "equity"
