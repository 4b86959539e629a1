"""A future in full against the stresses and by hand, and the proxy against both."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_insurer import FLAT, ZERO, Claims, Contracts, insurer, pmi, quota_share, reinsured, stress_tester

from orsaflow.subjects.business import Scenario
from orsaflow.subjects.futures.generator import Generator, Risk, Walk, correlations
from orsaflow.subjects.futures.in_full import Projector
from orsaflow.subjects.futures.odds import Trait, breaches, ratio_errors
from orsaflow.subjects.futures.one_year import Loss, aggregated, losses_alone
from orsaflow.subjects.futures.outcomes import Outcomes
from orsaflow.subjects.futures.paths import Changes, Driver, Paths
from orsaflow.subjects.futures.proxy import Proxy
from orsaflow.subjects.futures.responses import Prober, factors_of
from orsaflow.subjects.modules import MODULES
from orsaflow.subjects.outlook.settings import Action, Plan

from asset_cases import CURRENT, held

HOLDINGS = """asset_id,kind,market_value,nominal,coupon,maturity_date,credit_step,issuer
1,government_bond,500,500,0.02,2032-12-31,0,State
2,corporate_bond,250,250,0.03,2030-12-31,2,
3,equity_type_1,200,,,,,
4,cash,50,,,,1,Bank
"""
PLAN = Plan(years=4, tax_rate=0.25, payout=0.4, dividends=(5,), other_profit=(10,), acquisition_cost=0.2)
ACTIONS = {
    "no_dividend": Action(trigger=1.6, pass_dividend=True),
    "less_risk": Action(trigger=1.4, sell_equities=0.5, cut_new_business=0.5),
    "rescue": Action(trigger=1.2, cede=0.3, raise_capital=40, delay=1),
}


def whole_insurer(**position):
    """With holdings, three businesses, a treaty, tiers, tax and a credit for future profits."""
    book = [Contracts(writes=True, lapses=True), Claims(), pmi((1, 1.1, 1.2), premium=300, claims=210, expenses=70)]
    position = {"tier2": 60, "restricted_tier1": 30, "future_profits": 150, "other_liabilities": 40} | position
    company = insurer(book=book, portfolio=held(HOLDINGS, FLAT), **position)
    return replace(reinsured(company, main=quota_share(0.2)), tax_rate=0.25)


def futures(years, **levels):
    """From each key's rows, as the insurer's own generator would give them."""
    changes = {Driver(risk): Changes.at_year_ends(np.atleast_2d(rows).astype(float)) for risk, rows in levels.items()}
    return Paths(len(next(iter(changes.values())).expected), years, changes)


def projector(company, paths, plan):
    return Projector.of(stress_tester(company, [], plan), company.valuer(plan), plan, paths)


def in_full(company, paths, plan, actions=None):
    projecting = projector(company, paths, plan)
    return Outcomes.joined([Outcomes.of(projecting.future(paths, n).project(actions)) for n in range(paths.count)])


def proxy(company, paths, plan, actions):
    prober = Prober(projector(company, paths, plan))
    responses = [prober.of_factor(factor, paths) for factor in factors_of(paths)]
    return Proxy(prober, responses, prober.of_cash(), {name: prober.of_action(own) for name, own in actions.items()})


@pytest.mark.parametrize("actions", [None, ACTIONS])
def test_a_future_that_strikes_today_and_then_stays_is_that_stress(actions):
    company = whole_insurer()
    sizes = {"incidence": 0.15, "medical_claims": 0.05, "equity": -0.3, "rates": -0.005, "spread": 0.01}
    stress = Scenario.of(**sizes)
    tester = replace(stress_tester(company, [stress], PLAN), valuer=company.valuer(PLAN))
    stressed = tester.project(stress, PLAN, actions)
    found = in_full(company, futures(4, **{risk: [size] * 5 for risk, size in sizes.items()}), PLAN, actions)
    assert np.array(found) == pytest.approx(np.array(Outcomes.of(stressed)), rel=1e-9)
    assert bool(actions) == any(year.actions for year in stressed)


def test_nothing_is_foreseen():
    """Benefits of 100 for ten years. Those of year 3 on rise by a half, and those of year 4 on fall back to a tenth."""
    company = insurer(ZERO)
    plan = Plan(years=4)
    planned = in_full(company, futures(4, incidence=[0] * 5), plan)
    found = in_full(company, futures(4, incidence=[0, 0, 0.5, 0.1, 0.1]), plan)
    loss = np.array([0, 0, 8 * 50, 50 + 7 * 10, 50 + 7 * 10])
    margin = [0.06 * 0.3 * rise * (10 - year) * (11 - year) / 2 for year, rise in enumerate([0, 0, 50, 10, 10])]
    assert (planned.funds - found.funds)[0] == pytest.approx(loss + margin)
    assert (found.scr - planned.scr)[0] == pytest.approx(0.3 * np.array([0, 0, 8 * 50, 7 * 10, 6 * 10]))


def test_a_bad_year_that_is_not_expected_to_last_costs_that_year_alone():
    company = insurer(ZERO)
    plan = Plan(years=2)
    flu = Paths(1, 2, {Driver("incidence"): Changes(np.zeros((1, 3)), np.array([[0, 0.4]]))})
    planned = in_full(company, futures(2, incidence=[0] * 3), plan)
    assert (planned.funds - in_full(company, flu, plan).funds)[0] == pytest.approx([0, 0, 40])


def test_a_cession_takes_its_share_of_what_comes_after_it_and_none_of_what_came_before():
    company = insurer(ZERO)
    plan = Plan(years=3)
    ceding = {"cede": Action(trigger=10, cede=0.4, delay=1)}

    def best_estimates(rows, actions):
        paths = futures(3, incidence=rows)
        years = projector(company, paths, plan).future(paths).project(actions)
        return np.array(
            [
                year.solvency.liabilities.net.book.net.provisions(ZERO.discount(np.zeros(3841)))[year.year]
                for year in years
            ]
        )

    rises = [0, 0.1, 0.3, 0.3]
    assert best_estimates(rises, None) - best_estimates(rises, ceding) == pytest.approx(
        [0, 0, 0.4 * 8 * 20, 0.4 * 7 * 20]
    )


@settings(max_examples=5)
@given(st.lists(st.floats(-0.3, 0.3), min_size=10, max_size=10), st.integers(0, 3))
def test_a_year_end_does_not_depend_on_what_follows_it(moves, year):
    company = whole_insurer()
    one = np.reshape(moves, (2, 5))
    other = np.where(np.arange(5) > year, 0.2, one)
    paths = futures(4, incidence=[one[0], other[0]], equity=[one[1], other[1]])
    first, second = np.array(in_full(company, paths, PLAN, ACTIONS))[:, :, : year + 1].swapaxes(0, 1)
    assert first == pytest.approx(second, rel=1e-12)


def test_rates_that_come_back_leave_the_charges_as_they_were():
    company = insurer(book=[Contracts()], asset_duration=0)
    plan = Plan(years=2)
    planned = in_full(company, futures(2, incidence=[0.1] * 3), plan)
    found = in_full(company, futures(2, incidence=[0.1] * 3, rates=[0.02, -0.01, 0]), plan)
    for year, rate in enumerate([0.04, 0.01, 0.02]):
        benefits = 110 * (1 + rate) ** -np.arange(1.0, 11 - year)
        planned_benefits = 110 * 1.02 ** -np.arange(1.0, 11 - year)
        assert (found.scr - planned.scr)[0, year] == pytest.approx(0.3 * (benefits - planned_benefits).sum(), abs=1e-6)


@pytest.mark.parametrize("position", [{}, {"tax_balance_sheet": {"assets": 900, "technical_provisions": 250}}])
def test_the_proxy_keeps_the_projections_rules_where_funds_alone_move(position):
    """Total assets move and no charge follows them, so only tax, tiers, dividends and triggers are left."""
    company = insurer(ZERO, assets=700, tier2=80, restricted_tier1=40, future_profits=90, tax_rate=0.25, **position)
    company = replace(company, tax_rate=0.25)
    plan = Plan(years=4, tax_rate=0.25, payout=0.5, dividends=(3,), other_profit=(60,))
    actions = {"pass": Action(trigger=2.2, pass_dividend=True), "call": Action(trigger=1.5, raise_capital=70, delay=1)}
    paths = futures(4, assets=[[0] * 5, [-0.2] * 5, [-0.5] * 5, [-0.7] * 5, [0.1] * 5])
    fitted = proxy(company, paths, plan, actions)
    for taken in (None, actions):
        expected = in_full(company, paths, plan, taken)
        assert np.array(fitted.project(paths, taken)) == pytest.approx(np.array(expected), rel=1e-7)
    assert (expected.funds != in_full(company, paths, plan).funds).any()


def drawn(count):
    shocks = {"equity": -0.39, "rates": -0.01, "spread": 0.02, "incidence": 0.08, "medical_claims": 0.08}
    risks = [Risk(Driver(risk), Walk.passing(risk, size), np.sign(size), "") for risk, size in shocks.items()]
    generator = Generator(risks, correlations(risks, CURRENT.correlations, 0.25, {}), 4, seed=7)
    return generator.chunk(0).between(0, count)


@pytest.mark.parametrize("count", [8, pytest.param(200, marks=pytest.mark.integration)])
def test_the_proxys_ratio_is_within_three_points(count):
    company = whole_insurer()
    paths = drawn(count)
    expected = in_full(company, paths, PLAN)
    errors = ratio_errors(proxy(company, drawn(2000), PLAN, {}).project(paths), expected)
    assert expected.ratio[:, -1].std() > 0.15
    assert np.sqrt(np.mean(errors**2)) < 0.03


def test_a_breach_is_remembered_and_each_limit_has_its_own_funds():
    scr = np.full((1, 4), 100.0)
    outcomes = Outcomes(np.array([[160.0, 140, 99, 200]]), scr, np.array([[50.0, 50, 50, 24]]), scr / 4, scr)
    found = {limit: flags[0].tolist() for limit, flags in breaches(outcomes, 1.5).items()}
    assert found == {"appetite": [0, 1, 1, 1], "scr": [0, 0, 1, 1], "mcr": [0, 0, 0, 1]}


def test_the_risk_that_causes_the_breaches_stands_out_and_another_does_not():
    cause, bystander = np.random.default_rng(1).standard_normal((2, 100_000, 2)) * [0, 1]
    breached = cause < -1.645
    trait = Trait.of(cause, breached)
    assert (trait.at_breach, trait.deviations, trait.in_the_tail) == pytest.approx((-2.063, -2.063, 1), abs=0.03)
    trait = Trait.of(bystander, breached)
    assert (trait.deviations, trait.in_the_tail) == pytest.approx((0, 0.2), abs=0.04)


def test_for_normal_losses_at_the_formulas_correlations_its_aggregation_holds():
    sizes = np.array([30.0, 20.0, 40.0])
    matrix = np.array([[1, 0.75, 0], [0.75, 1, 0], [0, 0, 1]])
    matrix[2, :2] = matrix[:2, 2] = (
        0.25 * (matrix[:2, :2] @ sizes[:2]) / np.sqrt(sizes[:2] @ matrix[:2, :2] @ sizes[:2])
    )
    gains = np.random.default_rng(1).multivariate_normal(np.zeros(3), matrix, 400_000).T * sizes[:, None] / 2.5758
    alone = losses_alone(dict(zip(map(Driver, ("equity", "spread", "incidence")), gains, strict=True)))
    markets = np.sqrt(30**2 + 20**2 + 1.5 * 30 * 20)
    exact = np.sqrt(markets**2 + 40**2 + 0.5 * markets * 40)
    together = Loss.of(gains.sum(axis=0))
    assert together.lower < exact < together.upper < 1.02 * exact
    modules = dict.fromkeys(MODULES, 0.0) | {"market.equity": 7.0}
    assert aggregated(alone, modules, CURRENT) == pytest.approx(exact, rel=0.01)
