"""The formula measures, the cash-flow model and the simulation, on a book small enough to work by hand."""

from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.errors import InputError
from orsaflow.subjects.pmi import requirements
from orsaflow.subjects.pmi.book import BalanceSheet, Book
from orsaflow.subjects.pmi.model import Draws, Model, cash_flow_model, cycle, events, variances
from orsaflow.subjects.pmi.ruin import Simulation
from orsaflow.subjects.pmi.settings.book import Ecr, Mcr, Pmi
from orsaflow.subjects.pmi.settings.risks import VARIANCES, Risks

M = 1e6
Z = NormalDist().inv_cdf
EVERY_RISK = list(Risks.model_fields)
BALANCE = BalanceSheet(claims_provision=10 * M, ceded_claims_provision=1 * M, reinsurance_debtors=3 * M)


def model(risks=None, profit=0.0, growth=0.0, paths=20_000, **options):
    """Premiums of 100m (60m group), claims of 80m and 10% ceded. It breaks even, unless `profit` cuts its expenses."""
    years = options.get("horizon", 5)
    share = np.outer((1 + growth) ** np.arange(years + 1), [0.6, 0.4])
    book = Book(*(size * share for size in (100 * M, 10 * M, 80 * M, 18 * M - profit, 10 * M, 8 * M, 100_000)))
    chosen = {} if risks is None else dict.fromkeys(EVERY_RISK, False) | risks
    return Model(book, BALANCE, Pmi(risks=chosen, paths=paths, **options))


def draws(paths=20_000, years=5):
    return Draws.of(np.random.default_rng(7), years, paths)


def capital(*args, **options):
    return Simulation(model(*args, **options), seed=1).capital()[0]


def test_worked_mcr():
    bases = requirements.mcr_bases(200 * M, 160 * M, 0.95, Mcr())
    assert bases == pytest.approx({"floor": 2 * M, "premiums": 31.35 * M, "claims": 35.9575 * M}, rel=1e-12)


def test_reinsurance_ratio_is_at_least_half():
    assert [requirements.reinsurance_ratio(net, 100, Mcr()) for net in (95, 20)] == [0.95, 0.5]


def test_worked_ecr():
    balance = BalanceSheet(claims_provision=100 * M, equities=20 * M, bonds=150 * M, secured_loans=4 * M)
    assert sum(requirements.ecr_parts(190 * M, balance, Ecr()).values()) == pytest.approx(26.05 * M, rel=1e-12)


def test_ica_adds_the_margins_and_then_twelve_percent():
    balance = BalanceSheet(equities=100, corporate_bonds=200, debtors=40, reinsurance_debtors=8)
    margins = requirements.Margins.of(balance, Pmi())
    assert margins.ica(50) == pytest.approx((50 + (16 + 7) + (1.8 + 0.2 + 2)) * 1.12)
    assert margins.left_for_insurance(margins.ica(50)) == pytest.approx(50)


def test_cash_flow_model_by_hand():
    made = model({"new_business": True}, profit=5 * M, growth=0.1, interest=0.02, payout=0.25)
    first = cash_flow_model(made.book, made.balance, made.settings, 20 * M).iloc[0] / M
    assert (first.strain, first.investment_income) == pytest.approx((3.3, 0.58))
    assert first.profit == pytest.approx(110 - 88 - 2.2 - 14.3 - 3.3 + 0.58)
    assert first.surplus == pytest.approx(20.4 + 0.75 * (2.2 + 0.18))
    assert first.cash_flow == pytest.approx(first.surplus - 20 + 0.9)


@settings(max_examples=15)
@given(st.floats(-5, 10), st.floats(-0.2, 0.2), st.floats(-0.02, 0.1), st.floats(0, 1), st.booleans())
def test_with_every_risk_off_each_path_is_the_deterministic_model(profit, growth, interest, payout, strain):
    made = model({"new_business": strain}, profit * M, growth, paths=1000, interest=interest, payout=payout)
    planned = cash_flow_model(made.book, made.balance, made.settings, 20 * M).surplus
    fan = Simulation(made, seed=1).fan(20 * M)[1:]
    for column in ("p005", "mean", "p995"):
        np.testing.assert_allclose(fan[column], planned, rtol=0, atol=1e-5)


@pytest.mark.parametrize(("handling", "profit"), [(0, 0), (0.2, 1 * M)])
def test_one_year_of_normal_claims_has_a_closed_form(handling, profit):
    made = model({"claims": {"handling": handling}}, profit, paths=400_000, horizon=1)
    sigma = 0.05 / Z(0.995) * (72 * M + handling * (18 * M - profit))
    simulation, exact = Simulation(made, seed=1), Z(0.98) * sigma - profit
    _, lower, upper = simulation.capital()
    assert lower < exact < upper < lower + 0.015 * sigma * Z(0.98)
    _, least, most = simulation.ruin_probability(1 * M)
    assert least < NormalDist(profit, sigma).cdf(-1 * M) < most
    assert simulation.one_year_loss() == pytest.approx(Z(0.995) * sigma, rel=0.01)


def test_ruin_at_any_year_end_agrees_with_the_multivariate_normal_law():
    from scipy.stats import multivariate_normal

    simulation = Simulation(model({"claims": {"handling": 0}}, 0.3 * M, paths=200_000), seed=1)
    years, sigma = np.arange(1, 6), 0.05 / Z(0.995) * 72 * M
    walk = multivariate_normal(-0.3 * M * years / sigma, np.minimum.outer(years, years), seed=1)
    _, lower, upper = simulation.ruin_probability(4 * M)
    assert lower < 1 - walk.cdf(np.full(5, 4 * M / sigma)) < upper


def test_the_interval_covers_the_true_capital_95_times_in_100():
    made = model({"claims": {"handling": 0}}, paths=2_000, horizon=1)
    exact = Z(0.98) * 0.05 / Z(0.995) * 72 * M
    intervals = np.array([Simulation(made, seed).capital() for seed in range(400)])
    assert 0.93 <= np.mean((intervals[:, 1] < exact) & (exact < intervals[:, 2])) <= 0.985


def test_the_capital_is_the_least_that_keeps_ruin_under_the_target():
    simulation = Simulation(model(), seed=1)
    amount = simulation.capital()[0]
    assert simulation.ruin_probability(amount)[0] < 0.02 <= simulation.ruin_probability(amount - 1e-3)[0]
    assert simulation.fan(amount).ruined.iloc[-1] == simulation.ruin_probability(amount)[0]


def test_the_premium_and_reserve_loss_by_hand_and_by_simulation():
    alone = model(dict.fromkeys(["claims", "pricing", "reserving"], True), paths=400_000, horizon=1)
    claims, pricing, reserving = 0.05 * 75.6, 0.05 * 72, 72 / 24
    exact = M * np.sqrt(claims**2 + pricing**2 + reserving**2 + claims * pricing + 0.5 * claims * reserving)
    assert model().premium_and_reserve_loss() == pytest.approx(exact)
    assert Simulation(alone, seed=1).one_year_loss() == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("risk", [name for name in EVERY_RISK if name not in ("recovery", "reaction", "sales")])
def test_each_risk_alone_needs_capital(risk):
    assert capital({}, paths=1000) < 1e-6
    assert capital({risk: True}, paths=5000) > 50_000


def test_variable_sales_need_capital_beyond_the_planned_strain():
    assert capital({"new_business": True, "sales": True}) > capital({"new_business": True}) + 100_000


def test_volumes_that_react_to_price_make_the_mean_result_worse_and_need_capital():
    steady, reacting = ({"pricing": {"up_to": 0.2}, "reaction": reacts} for reacts in (False, True))
    assert (model(reacting, fixed_expenses=0).results(draws()) - model(steady).results(draws())).mean() < -100_000
    assert capital(reacting, fixed_expenses=0) > 1.05 * capital(steady, fixed_expenses=0)


def test_recovery_saves_capital_on_market_wide_losses_only():
    assert capital({"claims": True, "recovery": True}) < 0.95 * capital({"claims": True})
    for own in ({"pricing": True}, {"claims": {"market_wide": 0}}):
        assert capital(own | {"recovery": True}) == capital(own)


@pytest.mark.parametrize(("risk", "more"), [("claims", {"persistence": 0.5}), ("expenses", {"persistence": 0.5})])
def test_persistent_deviations_need_more_capital(risk, more):
    assert capital({risk: more}) > 1.2 * capital({risk: True})


def test_correlation_needs_capital():
    both = {"claims": True, "pricing": True}
    assert capital(both, correlation={"claims_pricing": 0.9}) > 1.3 * capital(both, correlation={"claims_pricing": 0})


@pytest.mark.parametrize(
    ("risk", "cost"),
    [
        ("underwriting_option", 0.01 * 0.5 * 40 * M * 0.5 * 0.9),
        ("reinsurer_failure", 0.035 * 4 * M),
        ("non_performance", 0.05 * 8 * M * 0.5),
        ("single_event", 20 * 10_000 * 0.9),
        ("epidemic", 100_000 / 50 * 500 * 0.9),
        ("drug_list", 0.005 * 72 * M),
        ("strike", 0.2 / 12 * 72 * M),
        ("competition", 0.02 * 90 * M),
    ],
)
def test_each_event_costs_what_its_row_of_the_paper_says(risk, cost):
    made = model({risk: True, "claims": {"enabled": False, "handling": 0}})
    first, chance = made.results(draws())[0], getattr(made.settings.risks, risk).probability
    assert np.unique(first.round(2)) == pytest.approx([-cost, 0])
    assert np.mean(first < -1) == pytest.approx(chance, abs=3 * np.sqrt(chance / 20_000))


def test_an_epidemic_is_spread_over_its_years_and_half_recovered_afterwards():
    made = model({"epidemic": {"years": 2}, "recovery": True, "claims": {"enabled": False, "handling": 0}})
    one = draws(1)
    one.uniform[:] = 1
    one.uniform[:2] = 0  # the second trigger falls within the epidemic
    assert made.results(one)[:, 0] == pytest.approx(450_000 * np.array([-1, -0.75, 0.5, 0.25, 0]), abs=1e-6)


def test_there_is_no_strike_during_an_epidemic():
    happened = events(Risks(epidemic={"probability": 0.3, "years": 2}, strike={"probability": 1}), draws(1000))
    assert happened["epidemic"].any()
    assert (happened["strike"] == ~happened["epidemic"]).all()


def test_a_price_cut_already_decided_happens_in_its_years_only():
    results = model({"competition": {"start_year": 2, "discount": 0.03}}).results(draws(50))
    np.testing.assert_allclose(results.T, np.tile([0, -2.7 * M, -2.7 * M, 0, 0], (50, 1)), atol=1e-6)


def test_the_cycle_swings_between_minus_and_plus_two_percent():
    known = cycle(Risks(cycle={"trough_year": 2, "period": 4}), draws(1))
    assert known[:, 0] == pytest.approx([0, -0.02, 0, 0.02, 0], abs=1e-15)
    assert cycle(Risks(), draws()).std(axis=1) == pytest.approx(0.02 / np.sqrt(2), rel=0.02)


def test_variances_have_their_sizes_and_correlations():
    shock = variances(Pmi(), draws(100_000))
    stacked = np.array([shock[name].ravel() for name in VARIANCES])
    assert np.quantile(stacked, 0.995, axis=1) == pytest.approx([0.05, 0.05, 1 / 24, 0.075, 0.5], rel=0.01)
    np.testing.assert_allclose(np.corrcoef(stacked), Pmi().correlation.matrix(), atol=0.005)
    assert shock["market"].var() / shock["claims"].var() == pytest.approx(0.5, abs=0.005)


def test_a_perfect_correlation_is_possible():
    shock = variances(Pmi(correlation={"claims_pricing": 1, "claims_reserving": 0, "claims_expenses": 0}), draws(100))
    np.testing.assert_allclose(shock["claims"], shock["pricing"], atol=1e-8)


def test_strain_that_the_plan_holds_is_not_counted_twice():
    assert capital({"new_business": {"in_plan": True}}) < 1e-6
    with pytest.raises(InputError, match=r"new_business\.in_plan"):
        capital({"new_business": {"in_plan": True}}, profit=17 * M)


def test_the_same_seed_gives_the_same_paths_in_whatever_order_chunks_run():
    def backwards(function, chunks):
        return reversed([function(chunk) for chunk in reversed(chunks)])

    made = model(paths=60_001)
    first, again, other = Simulation(made, 1), Simulation(made, 1, backwards), Simulation(made, 2)
    assert np.array_equal(first.shortfalls, again.shortfalls)
    assert first.contributions() == again.contributions()
    assert len(np.unique(first.needs)) == 60_001
    assert first.capital() != other.capital()


def test_contributions_of_independent_normal_risks_follow_their_variances():
    risks = {"claims": {"handling": 0}, "pricing": {"up_to": 0.1}}
    simulation = Simulation(model(risks, 1 * M, paths=400_000, horizon=1, correlation={"claims_pricing": 0}), 1)
    found = simulation.contributions()
    assert found["plan"] == pytest.approx(-1 * M)
    assert found["claims"] / (found["claims"] + found["pricing"]) == pytest.approx(0.2, abs=0.01)


@settings(max_examples=15)
@given(st.sets(st.sampled_from(EVERY_RISK)), st.floats(-3, 14), st.integers(1, 10), st.floats(0, 1))
def test_contributions_add_up_to_the_capital(names, profit, horizon, payout):
    made = model(dict.fromkeys(names, True), profit * M, paths=1000, horizon=horizon, payout=payout)
    simulation = Simulation(made, seed=1)
    assert sum(simulation.contributions().values()) == pytest.approx(simulation.capital()[0], abs=1e-4)
