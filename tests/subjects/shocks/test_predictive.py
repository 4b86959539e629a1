"""The predictive shock against a dense calculation, published means and known truths."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import multivariate_normal, norm

from orsaflow.core.rules import rule_sets
from orsaflow.document.charts import house_style
from orsaflow.store.runs import open_tables
from orsaflow.subjects.shocks.coverage import ASSUMED, Slides, coverage
from orsaflow.subjects.shocks.own import Experience, coming_year
from orsaflow.subjects.shocks.predictive import History, adverse_change
from orsaflow.subjects.shocks.process_error import MODELS
from orsaflow.subjects.shocks.sections import predictive as sections
from orsaflow.subjects.shocks.settings import Shocks

LAW, SLIDES = rule_sets()["current"].health_slt, Slides(0.35, {5: 0.5, 10: 0.85, 15: 1.0}, 7372)


def dense_chance_below(point, years, events, basis, year):
    """The model as one normal vector for each φ and σ, with a very wide prior for the flat one."""
    expected, t = basis * events.sum() / basis.sum(), np.append(years, year) - years[0]
    y, weights, chances = np.log((events + 0.5) / expected), [], []
    for phi in (0, 0.25, 0.5, 0.75, 1):
        kernel = np.minimum.outer(t, t) if phi == 1 else phi ** np.abs(t[:, None] - t) / (1 - phi**2)
        for sigma in np.geomspace(0.002, 0.6, 30):
            whole = 1e4 + 0.02**2 * np.outer(t, t) + sigma**2 * kernel
            seen = whole[:-1, :-1] + np.diag(1 / expected)
            gain = np.linalg.solve(seen, whole[-1, :-1])
            weights.append(multivariate_normal(cov=seen).pdf(y) * norm.pdf(np.log(sigma), np.log(0.04), 0.75))
            chances.append(norm.cdf(point, gain @ y, np.sqrt(whole[-1, -1] - gain @ whole[-1, :-1])))
    return np.average(chances, weights=weights)


def test_the_quantile_is_that_of_the_model_written_out_in_full():
    years = np.array([2016.0, 2017, 2018, 2020, 2021, 2022, 2023, 2024])
    events, basis = np.array([310.0, 355, 330, 420, 515, 470, 560, 640]), np.linspace(1, 1.7, 8)
    forecast = History(years, events[None], basis).forecast(2026.25)
    for probability in (0.005, 0.995):
        found = dense_chance_below(forecast.quantile(probability).item(), years, events, basis, 2026.25)
        assert found == pytest.approx(probability, abs=1e-5)


@pytest.mark.parametrize(("events", "constant", "varying"), [(100, 0.25, 0.27), (10_000, 0.04, 0.20)])
def test_mean_estimates_on_sixteen_years_are_those_of_a_separate_implementation(events, constant, varying):
    found = [coverage(truth, 16, events, True, SLIDES, 300, 1)[0]["shock"] for truth in ("constant", "independent")]
    assert found == pytest.approx([constant, varying], abs=0.012)


@pytest.mark.parametrize("rising", [True, False])
@pytest.mark.parametrize("truth", [truth for truth in ASSUMED if truth != "constant"])
def test_it_is_passed_rarely_without_being_needlessly_large(truth, rising):
    ours, _ = coverage(truth, 10, 10_000, rising, SLIDES, 2000, 7)
    assert ours["passed"] <= 0.01
    assert ours["shock"] <= 2 * ours["needed"]


def test_the_slides_shock_is_too_low_in_a_large_book_and_too_high_in_a_small_one():
    assert coverage("drift", 16, 100_000, True, SLIDES, 500, 7)[1]["passed"] > 0.05
    small = coverage("random_walk", 10, 100, True, SLIDES, 2000, 7)[1]
    assert small["shock"] > 2 * small["needed"]


@pytest.mark.parametrize("model", MODELS.values())
def test_a_stack_of_series_is_fitted_as_each_is_alone(model):
    stack = np.random.default_rng(0).poisson(50, (4, 9)).astype(float)
    assert model(stack).prediction_cv == pytest.approx([model(series).prediction_cv for series in stack])


@settings(max_examples=20)
@given(st.lists(st.integers(0, 5000), min_size=3, max_size=12), st.floats(-0.5, 0.5), st.booleans())
def test_any_history_gives_a_shock_and_a_prudent_level_earns_no_credit(events, level, rising):
    history = History(np.arange(float(len(events))), np.array([events], float), np.ones(len(events)))
    forecast = history.forecast(len(events))
    shock, unlagged = (adverse_change(forecast, at, rising).item() for at in (np.array([level]), forecast.mean))
    assert 0 < unlagged <= shock < (np.inf if rising else 1)


def shocks(actual, expected, risk="incidence", force=1.0, **chosen):
    expected = np.broadcast_to(expected, len(actual))
    rows = pd.DataFrame({"year": range(2026 - len(actual), 2026), "actual": actual, "expected": expected})
    history = Experience(risk, None if risk == "incidence" else 1, rows.assign(exposure=expected / force))
    return pd.DataFrame(history.shocks(2026, LAW, Shocks(**chosen)))


def test_a_change_in_the_mix_is_no_risk_and_the_floor_holds():
    growing = 1e5 * 1.1 ** np.arange(12)
    found = shocks(growing, growing)
    assert found.estimate[0] == found.estimate[1] < 0.02
    assert found.shock.tolist() == [0.35 / 4, 0.25 / 4]
    assert shocks(growing, growing, floor=0).shock.equals(found.estimate)


def test_an_adverse_trend_that_the_level_lags_is_charged_and_a_favourable_one_earns_nothing():
    steady = shocks([1e5] * 10, 1e5).estimate[0]
    rising, falling = (1e5 * growth ** np.arange(-9, 1) for growth in (1.02, 1 / 1.02))
    assert shocks(rising, rising[-5:].mean()).estimate[0] == pytest.approx(1.02**3 * (1 + steady) - 1, abs=0.005)
    assert shocks(falling, falling[-5:].mean()).estimate[0] == pytest.approx(steady, abs=0.005)


@pytest.mark.parametrize(("step", "shocked"), [("month", "recovery"), ("year", "non_recovery")])
def test_the_shock_to_a_steps_rate_gives_back_the_fall_in_the_force(step, shocked):
    row = shocks([900, 1100, 1000, 950, 1050], 1000, "recovery", 2.0, step=step).iloc[0]
    length = 1 / 12 if step == "month" else 1
    p = np.exp(-2 * length)
    after = p * (1 + row.estimate) if shocked == "non_recovery" else 1 - (1 - p) * (1 - row.estimate)
    assert row.shocked == shocked
    assert -np.log(after) / length == pytest.approx(2 * (1 - row.change))


@pytest.mark.parametrize(("actual", "why"), [([500] * 4, "4 of the 5 whole years"), ([2] * 9, "fewer than 5 events")])
def test_with_too_little_history_the_standard_shock_stands(actual, why):
    found = shocks(actual, actual[0])
    assert found.shock.tolist() == [0.35, 0.25]
    assert found.estimate.isna().all()
    assert why in found.reason[0]


def test_a_leap_is_unforeseen_and_chance_is_not():
    actual = [1010, 985, 1030, 990, 1000, 960, 1020, 1500]
    rows = pd.DataFrame({"year": range(2018, 2026), "actual": actual, "expected": 1000.0})
    past = Experience("incidence", None, rows.assign(risk="incidence", claim_year=None)).past()
    assert past.year[past.unforeseen].tolist() == [2025]


def test_the_coming_year_moves_with_the_valuation_date():
    assert coming_year(date(2025, 12, 31)) == 2026
    assert coming_year(date(2026, 6, 30)) == pytest.approx(2026.5, abs=0.01)


def test_the_report_draws_the_samples_fan_and_judges_both_methods(run_sample):
    ran = run_sample("shock_coverage")
    cells = ran.table("shock_coverage").query("risk == 'incidence'")
    assert cells.years.unique().tolist() == [ran.table("predictive_shocks").years[0]]
    fan = ran.table("predictive_fan").query("risk == 'incidence' and year == 2026").set_index("probability").ratio
    assert fan.is_monotonic_increasing
    assert fan[0.995] - 1 <= ran.table("predictive_shocks").estimate[0] + 1e-9
    with open_tables(ran.store, ran.run) as tables, house_style():
        blocks = [*sections.own_view.blocks(tables), *sections.coverage.blocks(tables)]
    assert "predictive_fan" in [getattr(block, "name", "") for block in blocks]
    assert "the predictive shock holds" in " ".join(getattr(block, "text", "") for block in blocks)
