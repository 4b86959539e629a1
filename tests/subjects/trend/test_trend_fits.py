"""The three fits and the random walk, against R, statsmodels and panels with a known truth."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.errors import NotEnoughDataError
from orsaflow.subjects.trend.fit import noise_dominates
from orsaflow.subjects.trend.hyndman_ullah import hyndman_ullah
from orsaflow.subjects.trend.lee_carter import lee_carter, poisson_lee_carter
from orsaflow.subjects.trend.panel import Panel
from orsaflow.subjects.trend.random_walk import Projection, diagnostics, random_walk

from harness import outside
from trend_cases import DRIFT, SIGMA, simulated_panel, transitions_frame

METHODS = pytest.mark.parametrize("method", [hyndman_ullah, lee_carter, poisson_lee_carter])


def walk_of(fit):
    return random_walk(fit.panel.years[fit.regular], fit.index[fit.regular, None])


def panel_of(rows, youngest=0, oldest=120):
    return Panel.from_cells(rows[rows.age.between(youngest, oldest)].assign(age_to=rows.age))


@pytest.mark.real
@pytest.mark.parametrize(
    ("ages", "method", "explained", "deviance", "drift", "volatility"),
    [  # from R's StMoMo and demography
        ((0, 100), poisson_lee_carter, None, 28750.30792, -1.7298653752, 2.020078873),
        ((55, 89), poisson_lee_carter, None, 11534.139782, -0.66360389913, 0.86125967623),
        ((21, 64), poisson_lee_carter, None, 8818.8859125, -0.54182800076, 0.51479067743),
        ((0, 100), lee_carter, 0.93057448537, 43950.503383, -1.6552168898, 1.700712504),
        ((55, 89), lee_carter, 0.98509058878, 12481.94792, -0.64792700463, 0.83114568839),
        ((21, 64), lee_carter, 0.90868593679, 10725.259832, -0.56991647388, 0.56505384686),
    ],
)
def test_lee_carter_on_english_men_is_rs(ages, method, explained, deviance, drift, volatility):
    fit = method(panel_of(pd.read_csv(outside("real/transitions_ew_men.csv")), *ages))
    assert fit.deviance == pytest.approx(deviance, rel=1e-9)
    assert [walk_of(fit).drift[0], walk_of(fit).volatility[0]] == pytest.approx([drift, volatility], rel=1e-6)
    assert explained is None or fit.explained[0] == pytest.approx(explained, rel=1e-9)


@pytest.mark.real
@pytest.mark.parametrize(("ages", "explained"), [((0, 100), 0.95779446215), ((21, 64), 0.93813853482)])
def test_hyndman_ullah_on_english_men_explains_about_what_rs_does(ages, explained):
    fit = hyndman_ullah(panel_of(pd.read_csv(outside("real/transitions_ew_men.csv")), *ages))
    assert fit.explained[0] == pytest.approx(explained, abs=0.02)


@pytest.mark.real
@METHODS
def test_the_danish_panel_fits_with_its_zero_cells(method):
    rows = pd.read_csv(outside("real/transitions_dk_diabetes.csv"))
    for name, cells in rows.groupby("transition"):
        for panel in (panel_of(cells, 21, 64), panel_of(cells).pooled(5)):
            fit = method(panel)
            assert (panel.exposure * np.exp(fit.log_rates)).sum() == pytest.approx(panel.events.sum(), rel=0.05)
            assert fit.deviance < 2 * panel.events.size
            assert (walk_of(fit).drift[0] * fit.mean_loading < 0) == name.endswith("dead")
    assert (panel_of(cells, 21, 64).events == 0).sum() == 144


def test_the_poisson_fit_is_a_maximum_of_statsmodels_glm_in_both_directions():
    import statsmodels.api as sm

    panel = simulated_panel(1500, ages=10, years=12, drift=-0.8)[0]
    assert (panel.events == 0).any()
    fit, ages = poisson_lee_carter(panel), np.eye(10).repeat(12, axis=0)
    given_index = ages * np.tile(fit.index, 10)[:, None]
    given_loading = np.kron(fit.loading[:, None], np.eye(12)[:, 1:])
    for design in (given_index, given_loading):
        glm = sm.GLM(
            panel.events.ravel(), np.hstack([ages, design]), sm.families.Poisson(), exposure=panel.exposure.ravel()
        )
        assert glm.fit().deviance == pytest.approx(fit.deviance, rel=1e-9)


@METHODS
def test_a_simulated_panel_gives_back_the_true_drift_and_covariance(method):
    """The fit recovers the steps that were drawn, and these estimate the truth within their standard errors."""
    steps = np.random.default_rng(3).multivariate_normal(DRIFT, SIGMA, 80)
    rows = transitions_frame(steps.cumsum(axis=0), exposure=3e8, seed=1, ages=range(40, 52))
    fits = [method(panel_of(cells)) for _, cells in rows.groupby("transition", sort=False)]
    walk = random_walk(np.arange(80), np.column_stack([fit.index * fit.loading.mean() / 0.15 for fit in fits]))
    spread = np.sqrt(np.diag(SIGMA))
    assert (np.abs(walk.drift - steps[1:].mean(axis=0)) < 0.01 * spread).all()
    assert (np.abs(walk.covariance - np.cov(steps[1:].T)) < 0.03 * np.outer(spread, spread)).all()
    assert (np.abs(walk.drift - DRIFT) < 3 * spread / np.sqrt(79)).all()
    assert (np.abs(walk.covariance - SIGMA) < 3 * np.sqrt((SIGMA**2 + np.outer(spread, spread) ** 2) / 78)).all()


@pytest.mark.parametrize("ages", [slice(0, 12), slice(None)], ids=["the young", "every age"])
def test_one_outlying_year_moves_the_robust_fit_less_than_the_classic_one(ages):
    clean = simulated_panel(1e6)[0]
    events = clean.events.copy()
    events[ages, 7] *= 2
    moves = {}
    for method in (hyndman_ullah, lee_carter):
        before, after = method(clean).summing_to_one(), method(replace(clean, events=events)).summing_to_one()
        rates = np.delete(after.log_rates - before.log_rates, 7, axis=1)
        moves[method] = np.abs(rates).max(), abs(walk_of(after).volatility[0] / walk_of(before).volatility[0] - 1)
        assert np.flatnonzero(~after.regular).tolist() == ([7] if method is hyndman_ullah else [])
    assert (np.array(moves[hyndman_ullah]) < np.array(moves[lee_carter]) / 5).all()


def test_a_lasting_shift_and_a_leap_in_the_last_year_stay_in_the_robust_walk():
    clean = simulated_panel(1e6)[0]
    for years in (slice(10, None), slice(-1, None)):
        events = clean.events.copy()
        events[:, years] *= 1.6
        fit = hyndman_ullah(replace(clean, events=events))
        assert fit.regular.all()
        assert walk_of(fit).volatility[0] > 2 * walk_of(hyndman_ullah(clean)).volatility[0]


@METHODS
def test_noise_is_flagged_where_it_is_all_there_is_and_not_in_a_large_population(method):
    for seed in range(3):
        noisy = method(simulated_panel(6000, seed, drift=0, volatility=0)[0])
        assert noise_dominates(noisy.noise, walk_of(noisy).volatility[0])
    clear = method(simulated_panel(1e6)[0])
    assert not noise_dominates(clear.noise, walk_of(clear).volatility[0])


@METHODS
def test_noise_is_the_volatility_fitted_to_a_straight_trend(method):
    fits = [method(simulated_panel(5e4, seed, drift=-1, volatility=0)[0]) for seed in range(8)]
    fitted = np.sqrt(np.mean([walk_of(fit).volatility[0] ** 2 for fit in fits]))
    assert np.mean([fit.noise for fit in fits]) == pytest.approx(fitted, rel=0.2)


@METHODS
def test_exact_rates_are_recovered_across_missing_cells(method):
    panel, loading, index = simulated_panel(1e6)
    truth = -6.5 + 0.08 * np.arange(30)[:, None] + np.outer(loading, index)
    exposure = panel.exposure.copy()
    exposure[:3, :4] = exposure[17, 9] = 0
    errors = method(replace(panel, events=exposure * np.exp(truth), exposure=exposure)).log_rates - truth
    # A smoother gives up exactness, but by less than the sampling error that it expects in a cell.
    assert (np.abs(errors) < (1 / np.sqrt(panel.events) if method is hyndman_ullah else 1e-6)).all()


def test_the_smoothers_error_across_missing_cells_vanishes_as_the_population_grows():
    panel, loading, index = simulated_panel(1e10)
    truth = -6.5 + 0.08 * np.arange(30)[:, None] + np.outer(loading, index)
    exposure = panel.exposure.copy()
    exposure[:3, :4] = exposure[17, 9] = 0
    fit = hyndman_ullah(replace(panel, events=exposure * np.exp(truth), exposure=exposure))
    assert np.abs(fit.log_rates - truth).max() < 0.001


@pytest.mark.parametrize(("years", "found"), [([], []), ([19], [2019]), ([7, 8], [2007, 2009])])
def test_leaps_of_the_overall_rate_are_found_and_noise_is_none(years, found):
    for exposure in (3000, 1e6):
        panel = simulated_panel(exposure)[0]
        panel.events[:, years] *= 0.5
        assert list(lee_carter(panel).leaps) == found


@METHODS
@pytest.mark.parametrize("ages", [1, 3, 4, 12])
def test_rates_that_never_change_have_no_drift_and_no_volatility(method, ages):
    events = np.outer(10 * 1.1 ** np.arange(ages), np.ones(8))
    fit = method(Panel.of(30, 2000, events, np.full(events.shape, 1000.0)))
    assert [walk_of(fit).drift[0], walk_of(fit).volatility[0]] == pytest.approx([0, 0], abs=1e-7)


def test_the_poisson_fit_names_what_has_no_event():
    panel = simulated_panel(1e5)[0]
    panel.events[2] = panel.events[:, 5] = 0
    with pytest.raises(NotEnoughDataError, match="no event at age 32, year 2005"):
        poisson_lee_carter(panel)
    assert "2005" in hyndman_ullah(panel).fallbacks[0]
    assert "age 30 in 2005" in lee_carter(panel).fallbacks[0]


def test_a_poisson_fit_that_runs_off_is_refused_with_its_cells():
    panel = simulated_panel(1e5, volatility=0)[0]
    panel.events[2, 1:] = 0
    with pytest.raises(NotEnoughDataError, match=r"do not settle at age 32 in 20"):
        poisson_lee_carter(panel)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from([20, 200, 2000]), st.sampled_from([0, 1, 5]), st.integers(1, 15))
def test_a_sparse_panel_is_fitted_or_refused_and_poisson_has_the_least_deviance(seed, exposure, least, ages):
    panel, deviances = simulated_panel(exposure, seed, years=6, ages=ages)[0].pooled(least), {}
    for method in (hyndman_ullah, lee_carter, poisson_lee_carter) if panel.events.any() else ():
        try:
            fit = method(panel)
        except NotEnoughDataError:
            continue
        assert np.isfinite([*fit.log_rates.ravel(), fit.noise, fit.deviance, fit.mean_loading]).all()
        deviances[method] = fit.deviance
    assert deviances.get(poisson_lee_carter, -1) <= min(deviances.values(), default=0) + 1e-6


def test_bands_that_differ_between_years_are_joined_and_an_open_band_is_centred():
    rows = [(age, age + 4, year) for age in (20, 25, 30, 35) for year in (2000, 2001)] + [
        (20, 29, 2002),
        (30, 39, 2002),
    ]
    rows += [(40, None, year) for year in (2000, 2001, 2002)]
    panel = Panel.from_cells(pd.DataFrame(rows, columns=["age", "age_to", "year"]).assign(events=1.0, exposure=10.0))
    assert [panel.label(group) for group in range(3)] == ["20-29", "30-39", "40+"]
    assert panel.ages.tolist() == [24.5, 34.5, 44.5]
    assert panel.events.tolist() == [[2, 2, 1], [2, 2, 1], [1, 1, 1]]
    assert [panel.pooled(1.5).label(group) for group in range(2)] == ["20-29", "30+"]


def test_a_gap_of_years_is_one_step_of_that_many_variances():
    walk = random_walk(np.array([2000, 2001, 2005, 2006]), np.array([[0.0], [2], [4], [6]]))
    assert (walk.drift[0], walk.covariance[0, 0]) == pytest.approx((1, (1 + 4 / 4 + 1) / 2))


def test_the_diagnostics_are_the_textbook_statistics():
    from statsmodels.regression.linear_model import OLS
    from statsmodels.stats.diagnostic import acorr_breusch_godfrey

    errors = np.random.default_rng(0).multivariate_normal(np.zeros(4), SIGMA, 15)
    errors -= errors.mean(axis=0)
    white = errors @ np.linalg.inv(np.linalg.cholesky(errors.T @ errors / 15)).T
    box = sum(((white[lag:].T @ white[:-lag]) ** 2).sum() / (15 - lag) for lag in range(1, 5))
    bera = 15 * (((white**3).mean(axis=0) ** 2).sum() / 6 + (((white**4).mean(axis=0) - 3) ** 2).sum() / 24)
    found = diagnostics(errors)
    assert [found[0].statistic, found[2].statistic] == pytest.approx([box, bera])
    assert [test.degrees_of_freedom for test in found] == [64, 16, 8]
    alone = acorr_breusch_godfrey(OLS(errors[:, 0], np.ones(15)).fit(), nlags=1, result_object=False)
    assert diagnostics(errors[:, :1])[1].statistic == pytest.approx(alone[0])


def test_the_diagnostics_pass_a_random_walk_and_fail_memory_and_heavy_tails():
    steps = np.random.default_rng(1).standard_normal((200, 4))
    assert min(test.p_value for test in diagnostics(steps)) > 0.05
    assert [test.p_value < 1e-3 for test in diagnostics(np.diff(steps, axis=0))] == [True, True, False]
    assert diagnostics(steps**3)[2].p_value < 1e-3
    with pytest.raises(NotEnoughDataError, match="follows exactly"):
        diagnostics(steps[:, [0, 0]])


def test_a_projection_drifts_from_its_last_year_and_goes_on_beyond_its_ages():
    trend = Projection(np.array([30.0, 40, 50]), np.array([-7, -6.5, -5.5]), np.array([0.1, 0.2, 0.3]), -0.5, 2023)
    forces, loadings = trend.along(np.array([[20.0, 35, 60]]), date(2024, 7, 1))  # 183 of 366 days
    assert loadings[0] == pytest.approx([0.1, 0.15, 0.3])
    assert np.log(forces[0]) == pytest.approx([-7.5 - 0.05 * 1.5, -6.75 - 0.075 * 2.5, -4.5 - 0.15 * 3.5])
