"""Medical policies on a later anniversary, against a valuation of the book as it will be then."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from small_insurer import DAY, FLAT, MASS_LAPSE, SLOPED, insurer, owed, planned, quota_share, reinsured, stressed_plan

from orsaflow.core.curve import Curve
from orsaflow.core.rules import rule_sets
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.medical.basis import TechnicalBasis
from orsaflow.subjects.medical.business import MedicalModel
from orsaflow.subjects.medical.standard_formula import Book, Terms, shock_name, value_book
from orsaflow.subjects.run_off import Sales
from orsaflow.subjects.treaties import Programme

RULES = rule_sets()["current"]
AGES = np.arange(40, 71)
BASIS = TechnicalBasis(40, 100 * 1.04 ** (AGES - 40), 0.004 * 1.1 ** (AGES - 40), np.linspace(0.08, 0.01, len(AGES)))
# Some groups make a profit and some a loss, so that the lapse and mortality shocks must choose among them.
GROUPS = pd.DataFrame(
    {"age": [40, 44, 44, 55], "policies": [3, 1, 2, 4], "cover": [3, 1.5, 2, 4], "premium": [900, 120, 800, 600]}
)
TERMS = Terms(expense_per_policy=12, expense_share=0.06, expense_inflation=0.02, pass_through=0.5)


def book_of(terms=TERMS, price_rise=0.01, cost_inflation=0.04, indexation=0.03):
    """The cost index grows by addition, so that its rate of growth differs from year to year."""
    years = np.arange(len(AGES) + 1)
    outlook = pd.DataFrame({"cost_index": 1 + cost_inflation * years, "premium_index": (1 + indexation) ** years})
    return Book.of(GROUPS, BASIS.priced_by_age({40: 1, 60: (1 + price_rise) ** 20}), outlook, terms)


def model_of(book):
    return MedicalModel(book, book, RULES, Programme(DAY))


def aged(book, years, scenario=None):
    """The book after so many years of a scenario, with what is left of that scenario."""
    scenario = scenario or Scenario()
    basis = book.basis
    staying = np.ones(len(book.rows))
    for year in range(years):
        death = basis.death_rate[book.rows + year] * (1 + scenario.path("mortality", years)[year])
        lapse = basis.lapse_rate[book.rows + year] * (1 + scenario.path("lapse", years)[year])
        staying *= (1 - death) * (1 - lapse) * (1 - scenario.path("mass_lapse", years)[year])

    def from_then(index, addition):
        growth = index[1:] / index[:-1]
        reached = np.prod(growth[:years] + addition)
        return reached * np.append(index[years:], np.full(years, index[-1])) / index[years]

    inflation = scenario.path("medical_inflation", years)
    prices = basis.relative_premium
    later = replace(
        book,
        rows=book.rows + years,
        policies=book.policies * staying,
        cover=book.cover * staying,
        premium=book.premium * staying * prices[book.rows + years] / prices[book.rows],
        cost_index=from_then(book.cost_index, inflation),
        premium_index=from_then(book.premium_index, book.terms.pass_through * inflation),
        expense_index=from_then(book.expense_index, scenario.path("inflation", years)),
    )
    return later.under(scenario.from_year(years))


def losses_of(valued):
    return {shock_name(shock): loss for shock, loss in valued.losses.items()}


rates = st.floats(-0.01, 0.05)
scenarios = st.builds(
    Scenario.of,
    medical_inflation=st.tuples(rates, rates),
    medical_claims=st.tuples(st.floats(0, 0.3), st.floats(0, 0.3)),
    inflation=rates,
    mortality=st.floats(-0.3, 0.3),
    lapse=st.tuples(st.floats(-0.5, 0.5), st.floats(-0.5, 0.5)),
    mass_lapse=st.tuples(st.floats(0, 0.4), st.floats(0, 0.4), st.just(0)),
)
books = st.builds(
    book_of, st.builds(Terms, st.floats(0, 30), st.floats(0, 0.2), rates, st.floats(0, 1.5)), rates, rates, rates
)


@seed(1)
@settings(max_examples=40)
@given(books, st.integers(0, 15), st.just(Scenario()) | scenarios)
def test_a_later_year_end_is_a_valuation_of_the_book_aged_so_many_years(book, year, scenario):
    (ours,) = model_of(book).in_force(scenario, SLOPED)
    later = aged(book, year, scenario)
    rerun = value_book(later, SLOPED.forward(year), RULES)
    assert {shock: loss[year] for shock, loss in ours.losses.items()} == pytest.approx(losses_of(rerun), abs=1e-7)
    assert ours.volumes.capital_at_risk[year] == pytest.approx(rerun.sizes["capital_at_risk"], abs=1e-7)
    assert ours.volumes.annual_premium[year] == pytest.approx(-rerun.flows["premium"][0])
    assert ours.volumes.medical_lives[year] == pytest.approx(later.policies_in_force()[0])


def test_a_fall_in_rates_after_a_year_gives_the_charges_of_a_valuation_on_that_curve():
    book = book_of()
    company = insurer(FLAT, [model_of(book)])
    later = stressed_plan(company, {"rates": [0, -0.01]}, years=1, new_business=0)[1].solvency
    rerun = value_book(aged(book, 1), Curve.flat(0.01), RULES)
    assert later.liabilities.best_estimate == pytest.approx(sum(rerun.values.values()))
    assert later.modules["health.slt"] == pytest.approx(rerun.slt_health(RULES))
    assert later.modules["health.slt"] > 1.05 * value_book(aged(book, 1), FLAT, RULES).slt_health(RULES)


def test_new_policies_follow_their_own_multiple_and_miss_the_mass_lapse_of_their_first_year():
    model = model_of(book_of())
    (today,) = model.in_force(Scenario(), FLAT)
    first, second = model.planned(Scenario.of(mass_lapse=(0.1, 0.2, 0)), FLAT, Sales(2, {"all": [0], "medical": [2]}))
    costs = model.book.cost_index
    tariffs = (costs[:2] + costs[1:3]) / 2
    assert tariffs[0] > 1
    assert [first.premiums_sold, second.premiums_sold] == pytest.approx(2 * 2420 * tariffs)
    expected = 2 * today.flows["premium"].amounts[:3]
    assert first.flows["premium"].amounts[:3] == pytest.approx(tariffs[0] * expected * [1, 0.8, 0.8])
    assert second.flows["premium"].amounts[:3] == pytest.approx(tariffs[1] * expected)
    assert second.flows["premium"].times[:3] == pytest.approx([1.5, 2.5, 3.5])


def test_the_net_losses_of_a_quota_share_are_those_of_a_book_with_the_net_cash_flows():
    """It keeps 60% of the claims, all the expenses, and 60% of the premiums with a commission of 25% on the rest."""
    book = book_of(replace(TERMS, expense_share=0))
    company = reinsured(insurer(FLAT, [model_of(book)]), t=quota_share(0.4, commission=0.25))
    net_book = replace(book, cover=0.6 * book.cover, premium=0.7 * book.premium)
    for year in (0, 7):
        expected = losses_of(value_book(aged(net_book, year), FLAT, RULES))
        assert {shock: company.net_today.figures[shock][year] for shock in expected} == pytest.approx(expected)
    assert company.net_today.first[MASS_LAPSE] > 0.7 * company.obligations.book(0, ()).gross.losses[MASS_LAPSE][0]


def test_a_treaty_takes_the_premiums_the_claims_and_the_shocks_of_its_own_years():
    book = book_of()
    gross = insurer(FLAT, [model_of(book)])
    company = reinsured(gross, t=quota_share(0.5, first_year=2027, last_year=2028))
    flows = book.cash_flows()
    claims = flows["medical"][2:4] * FLAT.discount([2, 3])
    premiums = flows["premium"][1:3] * FLAT.discount([1, 2])
    years = planned(company, years=3, new_business=0)
    assert owed(years[0].solvency)["t"] == pytest.approx(0.5 * (claims.sum() + premiums.sum()))
    assert owed(years[3].solvency)["t"] == pytest.approx(0, abs=1e-9)

    up = shock_name("medical_up")
    shocked = book.with_costs(1.05, 0.01).cash_flows()
    rise = shocked["medical"][2:4] @ FLAT.discount([2, 3]) + shocked["premium"][1:3] @ FLAT.discount([1, 2])
    taken = gross.net_today.figures[up] - company.net_today.figures[up]
    assert taken[0] == pytest.approx(0.5 * (rise - claims.sum() - premiums.sum()))
    assert taken[3:] == pytest.approx(0, abs=1e-9)


def test_two_successive_quota_shares_cede_what_one_does_of_old_and_new_policies():
    def figures(**treaties):
        years = planned(reinsured(insurer(FLAT, [model_of(book_of())], default=0), **treaties), years=3)
        return np.array([[sum(owed(y.solvency).values()), y.solvency.assets, y.solvency.scr] for y in years])

    terms = quota_share(0.6, commission=0.1)
    successive = figures(old=terms | {"last_year": 2027}, new=terms | {"first_year": 2028})
    assert successive == pytest.approx(figures(t=terms))
