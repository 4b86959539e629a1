"""The seven products' premiums, SCRs, correlations and VaRs."""

import pickle

import numpy as np
import pytest
from scipy.stats import norm

from orsaflow.core.aggregation import square_root
from orsaflow.core.resources import documents
from orsaflow.subjects.trend.book import product_book
from orsaflow.subjects.trend.capital import LinearLoss, losses_without_simulation, shock_losses
from orsaflow.subjects.trend.monte_carlo import monte_carlo_var, weighted_var
from orsaflow.subjects.trend.multistate.markov import MarkovModel

from trend_cases import SIGMA, reference_book, reference_outlook

# Computed apart from orsaflow: premium, death SCR, disability SCR, correlation, asymptotic VaR; VaR of a million paths.
REFERENCE = np.array(
    [
        [11.234707, 7.1972658, 22.484352, -0.68251147, 18.342593, 18.53],
        [220.78314, 43.675859, 24.391969, -0.54382876, 36.658199, 34.84],
        [54.913504, 49.636721, 27.305969, 0.4335735, 66.217314, 68.93],
        [264.46193, 14.142646, 29.213393, 0.18797269, 34.767232, 35.22],
        [209.54843, 37.992278, 1.9234268, -0.48113323, 37.105185, 34.94],
        [43.678797, 54.662101, 4.8217177, 0.48353992, 57.149654, 60.28],
        [253.22723, 17.657544, 6.7329663, 0.43070435, 21.43671, 22.16],
    ]
)
BOOK, PREMIUMS = reference_book()
G = BOOK.sensitivities()
PRODUCTS = pytest.mark.parametrize("product", range(7), ids=BOOK.products)


def exact_loss(book, surprises):
    return (book.values(surprises[None]) - book.value).item()


def gradient_ascent(book, loss):
    return losses_without_simulation(book, [loss])[0, 0]


def test_products_valued_together_have_the_losses_of_each_alone():
    losses = [LinearLoss(slope[:1], SIGMA) for slope in G]
    alone = [
        (gradient_ascent(BOOK.only(n), loss), exact_loss(BOOK.only(n), loss.design_point))
        for n, loss in enumerate(losses)
    ]
    assert losses_without_simulation(BOOK, losses) == pytest.approx(np.array(alone), rel=1e-9)


@PRODUCTS
def test_premium_modules_correlation_and_asymptotic_var_match_the_reference(product):
    loss = LinearLoss(G[product], SIGMA)
    found = [PREMIUMS[product], *loss.module_scrs, loss.implied_correlation, loss.asymptotic_var]
    assert found == pytest.approx(REFERENCE[product, :5], rel=1e-7)
    assert square_root(loss.transition_scrs, loss.transition_correlations) == pytest.approx(loss.asymptotic_var)


def test_monte_carlo_is_within_one_percent_of_the_reference():
    found = monte_carlo_var(BOOK, G, SIGMA, 80_000, [2015])
    assert [estimate.var for estimate in found] == pytest.approx(REFERENCE[:, 5], rel=0.01)


@pytest.mark.parametrize("more", [{}, {"transfer": 0.2, "lapse": 0.05}], ids=["paper", "transfers and lapses"])
def test_g_agrees_with_finite_differences_of_the_exact_reserve(more):
    book, _ = product_book(reference_outlook(**more), 0.0225)
    nudges = 1e-4 * np.eye(120).reshape(120, 30, 4)
    differences = (book.values(nudges) - book.values(-nudges)) / 2e-4
    assert book.sensitivities().reshape(7, 120) == pytest.approx(differences.T, rel=1e-6, abs=1e-7)


@PRODUCTS
def test_the_design_point_lies_on_the_edge_and_within_three_percent_of_monte_carlo(product):
    loss = LinearLoss(G[product], SIGMA)
    point = loss.design_point
    assert np.vdot(G[product], point) == pytest.approx(loss.asymptotic_var)
    assert np.vdot(point, point @ np.linalg.inv(SIGMA)) == pytest.approx(norm.ppf(0.995) ** 2)
    assert exact_loss(BOOK.only(product), point) == pytest.approx(REFERENCE[product, 5], rel=0.03)


@PRODUCTS
def test_the_ascent_is_within_five_percent_of_monte_carlo(product):
    found = gradient_ascent(BOOK.only(product), LinearLoss(G[product], SIGMA))
    assert found == pytest.approx(REFERENCE[product, 5], rel=0.05)


@pytest.mark.parametrize(("product", "scale"), [(0, 1), (5, 1), (2, 100)])
def test_the_ascent_is_the_limit_of_algorithm_5_1_as_printed(product, scale):
    book, loss = BOOK.only(product), LinearLoss(G[product], SIGMA * scale)
    size, point = loss.asymptotic_var / np.vdot(G[product], G[product]) / 150, np.zeros((30, 4))
    while True:
        step = size * book.sensitivities(point)[0]
        room = (loss.asymptotic_var - np.vdot(G[product], point)) / np.vdot(G[product], step)
        point += min(room, 1) * step
        if room <= 1:
            break
    assert gradient_ascent(book, loss) == pytest.approx(exact_loss(book, point), rel=2e-3)


def test_an_ascent_that_cannot_reach_the_edge_gives_no_figure():
    # With mortality already near zero, a pure endowment has nothing left to lose.
    deaths_alone = np.diag([0, 1e7, 0, 0])
    slope = G[4] * [0, 1, 0, 0]
    assert np.isnan(gradient_ascent(BOOK.only(4), LinearLoss(slope, deaths_alone)))


def test_over_one_year_with_one_index_the_var_is_the_loss_at_that_indexs_quantile():
    incidence_alone, book = np.diag([4.0, 0, 0, 0]), BOOK.only(0)
    shocked = book.forces * np.exp([0.15 * 2 * norm.ppf(0.995), 0, 0, 0])
    exact = MarkovModel(book.chain, shocked, book.interest).present_value(book.payments, "active").item()
    assert exact_loss(book, LinearLoss(G[0, :1], incidence_alone).design_point) == pytest.approx(exact, rel=1e-9)
    var, lower, upper = np.array([monte_carlo_var(book, G[:1, :1], incidence_alone, 2000, [n])[0] for n in range(20)]).T
    assert ((lower < exact) & (exact < upper)).sum() >= 17
    assert var.mean() == pytest.approx(exact, rel=0.01)


def test_importance_sampling_agrees_with_plain_sampling_far_from_linearity():
    book = BOOK.only(6)
    plain = book.values(np.random.default_rng(0).multivariate_normal(np.zeros(4), 100 * SIGMA, (40_000, 30)))[:, 0]
    (estimate,) = monte_carlo_var(book, G[6:], 100 * SIGMA, 10_000, [1])
    assert estimate.var > 1.3 * LinearLoss(G[6], 100 * SIGMA).asymptotic_var
    assert abs((plain > estimate.var).sum() - 200) < 3 * np.sqrt(200)


def test_the_interval_holds_the_true_quantile_19_times_in_20():
    rng, quantile, hits = np.random.default_rng(0), norm.ppf(0.995), 0
    for _ in range(1000):
        draws = rng.standard_normal(1000) + quantile * rng.integers(2, size=1000)
        _, lower, upper = weighted_var(draws, 2 / (1 + np.exp(quantile * draws - quantile**2 / 2)))
        hits += lower < quantile < upper
    assert 930 <= hits <= 970


def test_the_result_depends_on_the_seed_and_not_on_the_order_of_work():
    def backwards(function, chunks):
        function = pickle.loads(pickle.dumps(function))
        return [function(chunk) for chunk in chunks[::-1]][::-1]

    arguments = BOOK.only(0), G[:1], SIGMA, 6000
    assert monte_carlo_var(*arguments, [1]) == monte_carlo_var(*arguments, [1], backwards)
    assert monte_carlo_var(*arguments, [1]) != monte_carlo_var(*arguments, [2])


def test_no_volatility_gives_no_var_and_no_correlation():
    loss = LinearLoss(G[0], np.zeros((4, 4)))
    assert (
        loss.asymptotic_var == gradient_ascent(BOOK.only(0), loss) == exact_loss(BOOK.only(0), loss.design_point) == 0
    )
    assert np.isnan(loss.implied_correlation)
    assert monte_carlo_var(BOOK.only(0), G[:1], np.zeros((4, 4)), 1000, [1])[0] == pytest.approx((0, 0, 0), abs=1e-9)


def test_the_qis5_shocks_are_those_that_the_paper_lists():
    disability = np.tile([1.25, 1, 0.8, 1], (30, 1))
    disability[0, 0] = 1.5
    factors = {"mortality": [1, 1.15, 1, 1.15], "longevity": [1, 0.75, 1, 0.75], "disability": disability}
    losses = shock_losses(BOOK, documents("data", "rules")["qis5"]["life"])
    for risk, factor in factors.items():
        expected = MarkovModel(BOOK.chain, BOOK.forces * factor, BOOK.interest).present_value(BOOK.payments, "active")
        assert losses[risk] == pytest.approx(expected[:, 0], rel=1e-8)
    assert (losses["mortality"] > 0).tolist() == [False, False, True, True, False, True, True]
