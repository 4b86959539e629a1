import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.resources import documents
from orsaflow.subjects.shocks.calibration import calibrate, shocked_series
from orsaflow.subjects.shocks.credibility import (
    blend,
    buhlmann_straub,
    full_credibility,
    history_factor,
    limited_fluctuation,
    standardised,
)
from orsaflow.subjects.shocks.process_error import MODELS, CannotFitError, ar1, lognormal, specific_shock

from harness import outside

SERIES = np.array([41, 44, 43, 47, 52, 50, 49, 54, 57, 55, 58, 63]) / 10_000
HISTORY = documents("data", "credibility")["history"]


def series_of(rates, rate, std_error, risk="incidence"):
    key = {"risk": risk, "step": "year", "claim_year": 1, "band": "all"}
    level = pd.DataFrame([key | {"rate": rate, "std_error": std_error}])
    history = pd.DataFrame({"year": 2000 + np.arange(len(rates)), "rate": rates}).assign(**key)
    return next(shocked_series(level, history, 0.5))


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("ar1", [0.047230154, 0.019389792, 0.0004244316, 0.23804246]),
        ("lognormal", [0.056717705, 0.041494831, 0.00045254553, 0.27463084]),
    ],
)
def test_process_error_matches_the_reference_calculation(model, expected):
    row, _ = calibrate(series_of(SERIES, 0.005, (0.005 * 0.995 / 40_000) ** 0.5), model, 0.995)
    assert [row[name] for name in ("cv", "trend", "sigma_global", "specific")] == pytest.approx(expected, rel=1e-7)


def test_students_bound_is_the_prediction_interval_of_statsmodels():
    from statsmodels.regression.linear_model import OLS

    result = OLS(SERIES[1:], np.column_stack([np.ones(11), SERIES[:-1]])).fit()
    upper = result.get_prediction([1, SERIES[-1]]).conf_int(obs=True, alpha=0.01)[0, 1]
    fit = ar1(SERIES)
    assert fit.forecast * (1 + fit.margin(0.995, student=True)) == pytest.approx(upper)


def test_on_five_years_the_normal_bound_is_passed_far_more_often_than_students():
    rng, passed = np.random.default_rng(0), []
    for rates in 0.01 * np.exp(rng.normal(0, 0.02, (2000, 6)).cumsum(axis=1)):
        fit = lognormal(rates[:5])
        passed.append([rates[5] > fit.forecast * (1 + fit.margin(0.995, student)) for student in (False, True)])
    normal, student = np.mean(passed, axis=0)
    assert normal == pytest.approx(0.0523, abs=3 * 0.005)  # P(t with 3 degrees > 2.576 / sqrt(1.25))
    assert student == pytest.approx(0.005, abs=3 * 0.0016)


def test_the_backtest_and_the_stability_use_only_earlier_years():
    rates = np.append(SERIES, 0.01)
    row, tests = calibrate(series_of(rates, 0.005, 0.0003526684), "ar1", 0.995)
    assert [test["year"] for test in tests] == list(range(2005, 2013))
    assert tests[-1]["forecast"] == pytest.approx(0.0063 * 1.019389792)
    assert tests[-1]["passed"]
    assert row["specific_year_before"] == pytest.approx(0.23804246)
    assert row["stable"] is False


def test_non_recovery_is_raised_up_to_a_half_and_recovery_is_lowered_above_it():
    rising = 0.4 + 10 * SERIES
    low, high = series_of(rising, 0.5, 0.01, "recovery"), series_of(rising + 0.3, 0.8, 0.01, "recovery")
    assert (low.shocked, high.shocked) == ("non_recovery", "recovery")
    assert high.rates.to_numpy() == pytest.approx(0.7 - rising)
    row, _ = calibrate(high, "lognormal", 0.995)
    assert row["trend"] < 0
    assert row["specific"] == pytest.approx(2.5758293 * np.hypot(0.01 / 0.2, row["cv"]) - row["trend"])


def test_a_favourable_trend_earns_nothing():
    fit = lognormal(SERIES[::-1])
    assert fit.trend < 0
    assert specific_shock(fit, 0.005, 0, 0.995) == pytest.approx(2.5758293 * fit.cv)


@pytest.mark.parametrize(
    ("model", "rates", "reason"),
    [
        (ar1, [1, 2, 3, 5], "needs 5"),
        (lognormal, [1, 2], "needs 3"),
        (ar1, [2, 2, 2, 2, 2], "does not vary"),
        (ar1, [9, 7, 5, 3, 1], "not positive"),
        (ar1, [1, 2, 4, 3, 0], "last year's rate is zero"),
        (lognormal, [1, 0, 2, 3], "rate is zero"),
        (lognormal, [1, 2, 3, np.nan], "no exposure"),
        (lognormal, [1, np.nan, 2, np.nan, 3], "needs 3"),
    ],
)
def test_a_model_that_cannot_be_fitted_says_why(model, rates, reason):
    with pytest.raises(CannotFitError, match=reason):
        model(np.array(rates) / 100)


def test_no_step_is_taken_across_a_missing_year():
    assert lognormal(np.array([1, 2, np.nan, 50, 100, 200])).intercept == pytest.approx(np.log(2))


@settings(max_examples=40)
@given(st.lists(st.integers(1, 500), min_size=5, max_size=15), st.sampled_from(list(MODELS)))
def test_a_shock_is_positive_free_of_the_rates_unit_and_larger_with_student(counts, model):
    def shocks(unit):
        fit = MODELS[model](np.array(counts) * unit)
        return [specific_shock(fit, 100 * unit, 5 * unit, 0.995, student=student) for student in (False, True)]

    try:
        (normal, student), rescaled = shocks(1e-3), shocks(1e-7)
    except CannotFitError:
        return
    assert 0 < normal <= student
    assert rescaled == pytest.approx([normal, student], rel=1e-6)


@pytest.mark.parametrize(
    ("probability", "z", "printed"),
    [
        (0.90, 1.645, [1082, 1691, 3007, 6765, 27060]),
        (0.95, 1.960, [1537, 2401, 4268, 9604, 38416]),
        (0.99, 2.576, [2654, 4147, 7373, 16589, 66358]),  # printed as 66,538
        (0.999, 3.2905, [4331, 6767, 12030, 27068, 108274]),
    ],
)
def test_full_credibility_matches_the_slides_but_for_their_rounded_quantile(probability, z, printed):
    from scipy.stats import norm

    rounding = (z / norm.isf((1 - probability) / 2)) ** 2
    found = [full_credibility(probability, margin) * rounding for margin in (0.05, 0.04, 0.03, 0.02, 0.01)]
    assert found == pytest.approx(printed, abs=0.51)


def test_the_standardised_factor_weighs_the_bands_by_exposure():
    factors = limited_fluctuation([100, 2500, 40_000], full=10_000)
    assert factors.tolist() == [0.1, 0.5, 1]
    assert standardised(factors, [1, 1, 2]) == pytest.approx(0.65)


def test_the_history_tables_are_the_slides():
    def row(risk):
        return [round(100 * history_factor(HISTORY[risk], years)) for years in [*range(2, 16), 23]]

    assert row("incidence") == [0, 20, 35, 50, 60, 70, 75, 80, 85, 90, 95, 100, 100, 100, 100]
    assert row("recovery") == [0, 0, 0, 30, 40, 50, 60, 70, 70, 80, 85, 90, 95, 100, 100]


@pytest.mark.parametrize(
    ("risk", "years", "standard", "specific", "printed"),
    [
        ("incidence", 16, 35, [68, 12, 18, 111, 17, 22], [68, 12, 18, 111, 17, 22]),
        ("incidence", 5, 35, [49, 9, 7], [42, 22, 21]),
        ("incidence", 5, 25, [49, 9, 7], [37, 17, 16]),
        ("recovery", 23, 20, [15, 10, 13], [15, 10, 13]),
        ("recovery", 7, 20, [14, 9, 12], [17, 15, 16]),
    ],
)
def test_blending_gives_the_slides_tables_to_their_rounding(risk, years, standard, specific, printed):
    assert blend(np.array(specific), standard, history_factor(HISTORY[risk], years)) == pytest.approx(printed, abs=0.5)


@pytest.mark.real
def test_buhlmann_straub_matches_actuar_on_hachemeisters_data():
    rows = pd.read_csv(outside("real/hachemeister.csv")).pivot(index="state", columns="quarter")
    fit = buhlmann_straub(rows.ratio.to_numpy(float), rows.weight.to_numpy(float))
    assert [fit.collective, fit.between, fit.within] == pytest.approx([1683.713437, 89638.726233, 139120025.93], 1e-9)
    assert fit.factors == pytest.approx([0.98474040193, 0.92763521797, 0.89847535521, 0.7279092094, 0.9587911494], 1e-9)
    assert fit.premiums == pytest.approx([2055.1653501, 1523.706278, 1793.4436037, 1442.966549, 1603.2854045], 1e-9)


def test_buhlmann_straub_on_cases_worked_by_hand():
    fit = buhlmann_straub(np.array([[1.0, 3], [5, 7]]), np.ones((2, 2)))
    assert (fit.within, fit.between) == (2, 7)
    assert fit.premiums.tolist() == [2.25, 5.75]
    assert buhlmann_straub(np.array([[1.0, 3], [3, 1]]), np.ones((2, 2))).factors.tolist() == [0, 0]
    assert buhlmann_straub(np.array([[1.0, 3]]), np.ones((1, 2))) is None
