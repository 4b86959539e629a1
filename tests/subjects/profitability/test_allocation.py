"""Profit and capital by product on insurers that are small enough to work by hand, and against finite differences."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from small_insurer import (
    A_YEAR_BOUND,
    SLOPED,
    Claims,
    Contracts,
    holdings,
    insurer,
    pmi,
    quota_share,
    reinsured,
    yearly_product,
)

from orsaflow.subjects.cash_flows import CashFlowKind, Payments, scaled
from orsaflow.subjects.modules import INCOME
from orsaflow.subjects.nslt import NsltLine
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.outlook.projection import project, with_planned_profits
from orsaflow.subjects.outlook.settings import Plan
from orsaflow.subjects.profitability.accounts import PlanByProduct, SegmentResult
from orsaflow.subjects.profitability.new_business import new_business
from orsaflow.subjects.profitability.products import Product, RowKind
from orsaflow.subjects.profitability.returns import return_over_plan
from orsaflow.subjects.profitability.sharing import shared
from orsaflow.subjects.run_off import RunOff, by_year_end
from orsaflow.subjects.solvency.catastrophe import Catastrophes, LossRates
from orsaflow.subjects.solvency.settings import Adjustment

ITEMS = ["premiums", "claims", "expenses", "reinsurance", "provisions", "investment_and_other", "tax"]
PLAN = Plan(years=2, acquisition_cost=0.2, excess_return=0.01)


def product_of(part):
    return part.kind.part_of or part.name


def by_product(company, plan=PLAN):
    """Each business of the insurer is a product."""
    company = company.planning(plan)
    parts = [*company.in_force, *company.planned]
    products = [
        Product(name, RowKind.SEGMENT, [part for part in parts if product_of(part) == name])
        for name in dict.fromkeys(map(product_of, parts))
    ]
    course = with_planned_profits(Course(company), plan)
    return PlanByProduct(course, plan, list(project(course, plan)), products)


def results_of(shared_plan):
    """They add up to the projection in every year."""
    results = pd.DataFrame(shared_plan.results())
    totals = results.groupby("year")[["profit", "capital"]].sum()
    assert totals.profit.to_list() == pytest.approx([year.profit for year in shared_plan.projection], abs=1e-8)
    assert totals.capital.to_list() == pytest.approx([year.solvency.scr for year in shared_plan.projection], abs=1e-8)
    assert results[ITEMS].sum(axis=1).to_list() == pytest.approx(results.profit.to_list())
    return results.set_index(["segment", "year"])


def mixed(**position):
    """Long-term contracts, claims, and both lines of yearly cover, one growing fast and one shrinking."""
    medical = yearly_product((1, 1.5, 2), renewals=A_YEAR_BOUND)
    income = yearly_product((0.5, 0.4, 0.3), segment="income", line=NsltLine.INCOME)
    book = [Contracts(writes=True, lapses=True), Claims(), pmi(products=[medical, income])]
    company = insurer(SLOPED, book, **position)
    return replace(company, catastrophes=Catastrophes({"health.cat.pandemic": LossRates(0.2, 0, 1.0)}))


def with_treaties(company):
    return reinsured(
        company,
        weak=quota_share(0.3, commission=0.1, credit_step=5),
        strong=quota_share(0.2, segments=["pmi"], credit_step=3),
    )


def grown(company, name, factor):
    def times(part):
        if product_of(part) != name:
            return part
        losses = {shock: factor * loss for shock, loss in part.losses.items()}
        return replace(part, flows=scaled(part.flows, factor), losses=losses, volumes=part.volumes.times(factor))

    return replace(company, in_force=list(map(times, company.in_force)), planned=list(map(times, company.planned)))


CASES = {
    "operational risk at its cap": lambda: insurer(book=[Contracts(shock=0.005), Claims(shock=0.01)]),
    "operational risk on provisions": lambda: insurer(book=[Contracts(premium=10), Claims()]),
    "a fall in rates": lambda: mixed(portfolio=holdings(equity=900, cash=600, curve=SLOPED)),
    "a rise in rates": lambda: mixed(portfolio=holdings(bond=3000, equity=200, curve=SLOPED)),
    "two reinsurers and a bank": lambda: with_treaties(mixed(portfolio=holdings(900, 200, 900, SLOPED))),
    "tax": lambda: replace(mixed(assets=2500, other_liabilities=500, deferred_tax_liability=500), tax_rate=0.25),
}


@pytest.mark.parametrize("case", CASES)
def test_a_products_capital_and_risk_margin_are_the_derivatives_of_the_real_ones(case):
    shared_plan = by_product(CASES[case]())
    results = results_of(shared_plan)
    company = shared_plan.course.insurer
    step = 1e-6
    for product in shared_plan.products:
        for year in shared_plan.years:
            closing = year.closing
            state = closing.allocation.position.state
            more, less = (Course(grown(company, product.name, 1 + each)).solvency(state) for each in (step, -step))
            of_scr = (more.scr - less.scr) / (2 * step)
            of_margin = (more.liabilities.risk_margin - less.liabilities.risk_margin) / (2 * step)
            assert results.capital[product.name, year.number] == pytest.approx(of_scr, rel=1e-5)
            assert closing.allocation.risk_margin(closing.books[product.name]) == pytest.approx(of_margin, rel=1e-5)
    assert results.loc["unallocated", [*ITEMS, "profit", "capital"]].abs().max().max() < 1e-9


def test_a_product_that_gains_under_the_binding_shock_has_negative_capital():
    company = insurer(book=[Contracts(premium=0), Claims(shock=-0.2)], assets=2000)
    capital = results_of(by_product(company)).capital
    assert capital["claims", 0] < 0 < capital["contracts", 0]


def test_claims_in_payment_earn_only_the_release_of_their_risk_margin():
    """The margin of a date is 6% of each later SCR, so with a year's interest it frees 6% of the opening SCR."""
    shared_plan = by_product(insurer(book=[Claims()], other_liabilities=100), Plan(years=1, excess_return=0.01))
    results = results_of(shared_plan)
    today = shared_plan.projection[0].solvency
    claims = results.loc["claims", 1]
    assert claims.claims == -50
    assert claims.profit == pytest.approx(0.06 * today.scr)
    assert results.profit["investments", 1] == pytest.approx(0.02 * today.basic_own_funds + 0.01 * 600)


def test_the_change_of_rules_is_set_apart():
    """Only the risk margin changes, as nothing is paid beyond the years that are extrapolated."""
    shared_plan = by_product(insurer(book=[Claims()], rules="by_date"), Plan(years=3, tax_rate=0.25))
    gain = results_of(shared_plan).profit_from_rule_change["claims"]
    as_it_was = by_product(insurer(book=[Claims()]), Plan(years=3)).projection[2].solvency.liabilities.risk_margin
    released = as_it_was - shared_plan.projection[2].solvency.liabilities.risk_margin
    assert released > 0
    assert gain.to_list() == pytest.approx([0, 0, 0.75 * released, 0])


def booked(company, **amounts):
    details = {"reason": "A test", "owner": "Actuary", "expiry": date(2030, 1, 1)}
    targets = [Adjustment(target=name.replace("__", "."), amount=size, **details) for name, size in amounts.items()]
    return replace(company, adjustments=targets)


def test_what_is_booked_or_supplied_is_unallocated():
    plain = results_of(by_product(insurer(book=[Claims()])))
    company = booked(insurer(book=[Claims()], intangible_assets=10), health__slt=7, operational=2, risk_margin=3)
    results = results_of(by_product(company, PLAN.model_copy(update={"other_profit": (5.0, -4.0)})))
    assert results.capital["unallocated", 0] == pytest.approx(7 + 2 + 0.8 * 10)
    assert results.capital["claims"].to_list() == pytest.approx(plain.capital["claims"].to_list())
    assert results.profit["claims"].to_list() == pytest.approx(plain.profit["claims"].to_list())
    assert results.investment_and_other["unallocated", 2] == pytest.approx(-4, abs=0.2)


@pytest.mark.parametrize(
    "position",
    [
        {"assets": 2500, "market": 80, "default": 30, "non_life": 20, "adjustment": -25},
        {"market": {"interest_up": 40, "equity": 10}, "default": 30, "earned_premiums": (200, 100)},
        {"earned_premiums": (200, 100)},
    ],
)
def test_the_rows_add_up_with_every_kind_of_adjustment(position):
    portfolio = None if "assets" in position else holdings(900, 200, 900, SLOPED)
    company = with_treaties(mixed(portfolio=portfolio, rules="by_date", **position))
    company = booked(company, claims=20, pmi=-10, own_funds=15, risk_margin=4, default=3, life__cat=5, market=6)
    stated = replace(company.catastrophes, stated={"health.cat.concentration": 30.0})
    results = results_of(by_product(replace(company, catastrophes=stated), Plan(years=2, tax_rate=0.2, payout=0.5)))
    assert (results.interest_rate_capital["contracts"] != 0).all() == ("market" not in position)


def test_a_supplied_market_charge_is_the_investments():
    shared_plan = by_product(insurer(book=[Claims()], market=40))
    modules = shared_plan.projection[0].solvency.modules
    expected = 40 * (40 + 0.25 * modules["health"]) / modules["bscr"]
    assert results_of(shared_plan).capital["investments", 0] == pytest.approx(expected)


def test_earned_premiums_without_a_premium_in_force_are_unallocated():
    results = results_of(by_product(insurer(book=[Claims()], earned_premiums=(100, 100))))
    assert results.capital["unallocated"].to_list() == pytest.approx([4, 0, 0])


def test_a_loss_that_saves_the_insurer_no_tax_saves_no_product_any():
    plan = Plan(years=2, tax_rate=0.25, other_profit=(-100, 400))
    results = results_of(by_product(insurer(book=[Claims()]), plan))
    assert results.tax.xs(1, level="year").to_list() == pytest.approx([0, 0, 0])
    assert -0.25 < results.tax["claims", 2] / (results.profit - results.tax)["claims", 2] < -0.15


def test_the_value_and_strain_of_new_business_are_what_a_little_more_of_it_changes():
    company = insurer(
        book=[Contracts(writes=True, premium=160), Claims()], other_liabilities=200, deferred_tax_liability=200
    )
    company = replace(reinsured(company, half=quota_share(0.5, margin=0.05, credit_step=4)), tax_rate=0.25)

    def selling(multiple):
        return by_product(company, Plan(years=1, acquisition_cost=0.2, tax_rate=0.25, new_business=multiple))

    shared_plan = selling(1)
    contracts, claims = shared_plan.products
    sold = new_business(contracts, shared_plan.years[0])
    assert sold.premiums == 160
    assert sold.acquisition_cost == pytest.approx(-0.2 * 160 * 1.02**0.5)
    step = 1e-5
    more, less = (selling(1 + each).projection[1].solvency for each in (step, -step))
    assert sold.value == pytest.approx((more.basic_own_funds - less.basic_own_funds) / (2 * step) / 0.75)
    assert sold.strain == pytest.approx(((less.own_funds - less.scr) - (more.own_funds - more.scr)) / (2 * step))
    assert new_business(claims, shared_plan.years[0]) is None


def test_the_return_is_on_opening_capital_and_without_the_change_of_rules():
    def year(number, **figures):
        return SegmentResult("a", number, RowKind.SEGMENT, **figures)

    results = [
        year(0, capital=100),
        year(1, premiums=50, claims=-30, profit=9, capital=200),
        year(2, premiums=70, claims=-60, profit=26, profit_from_rule_change=20, capital=900),
    ]
    found = return_over_plan(results, [0.06, 0.0475])
    assert (found.loss_ratio, found.return_on_capital) == pytest.approx((90 / 120, 15 / 300))
    assert found.economic_profit == pytest.approx((15 - 6 - 9.5) / 2)
    offsetting = return_over_plan([year(0, capital=-100), year(1, profit=-2)], [0.06])
    assert (offsetting.loss_ratio, offsetting.return_on_capital, offsetting.economic_profit) == (None, None, 4)


def test_a_gap_goes_to_the_products_that_have_that_figure_in_that_year():
    def part(loss, **paid):
        flows = {CashFlowKind(kind): Payments(np.array([0.5, 1.5]), np.array(each)) for kind, each in paid.items()}
        return RunOff("contracts", flows, {INCOME: by_year_end(loss)})

    whole = part([24, 5], death=[44.0, 7.0], survival=[0.0, 90.0], expense=[8.0, 0.0])
    estimates = [part([30, 0], death=[30.0, 6.0]), part([-10, 0], death=[10.0, 0.0], survival=[100.0, 0.0])]
    one, other = shared(whole, estimates, np.array([1.0, 3.0]))

    def paid(own, kind):
        return own.flows[CashFlowKind(kind)].amounts[[12, 36]].tolist()

    assert (paid(one, "death"), paid(other, "death")) == ([33, 7], [11, 0])
    assert (paid(one, "survival"), paid(other, "survival")) == ([0, 0], [0, 90])
    assert (paid(one, "expense"), paid(other, "expense")) == ([2, 0], [6, 0])
    assert (one.losses[INCOME][:2].tolist(), other.losses[INCOME][:2].tolist()) == ([33, 3.75], [-9, 1.25])
