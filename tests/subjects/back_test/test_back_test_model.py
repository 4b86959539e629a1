"""The back-test's mathematics, against sums by hand and simulations."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.messages import fill
from orsaflow.subjects.back_test import wording
from orsaflow.subjects.back_test.costs import Sensitivities
from orsaflow.subjects.back_test.durations import Continuance
from orsaflow.subjects.back_test.entries import entry_depends_on_exit, new_entrants_differ
from orsaflow.subjects.back_test.forecast import FALSE_ALARMS, Forecast, Quantity, yearly_variance
from orsaflow.subjects.back_test.window import choose_window

from back_test_cases import RECOVERY, days_of_claim


def forecast(expected, actual, variance=None, fit_variance=0.0, test=Quantity.NEW_CLAIMS, **more):
    variance = expected if variance is None else variance
    return Forecast(test, date(2024, 1, 1), date(2025, 12, 31), expected, actual, None, variance, fit_variance, **more)


@pytest.mark.parametrize(
    ("first_year", "today", "excluded", "fitted", "last_day"),
    [
        (2010, "2025-12-31", [], 2023, "2025-12-31"),
        (2010, "2025-03-31", [], 2022, "2025-03-31"),
        (2010, "2025-09-30", [], 2023, "2025-09-30"),
        (2023, "2025-12-31", [], 2024, "2025-12-31"),
        (2024, "2025-06-30", [], 2024, "2025-06-30"),
        (2010, "2025-12-31", [2024], 2024, "2025-12-31"),
        (2010, "2025-12-31", [2025], 2022, "2024-12-31"),
        (2010, "2025-03-31", [2024], 2021, "2023-12-31"),
        (2022, "2025-12-31", [2022], 2024, "2025-12-31"),
    ],
)
def test_the_window_is_about_two_years_and_holds_no_excluded_one(first_year, today, excluded, fitted, last_day):
    window = choose_window(first_year, date.fromisoformat(today), excluded)
    assert (window.fitted_at, str(window.last_day)) == (date(fitted, 12, 31), last_day)


@pytest.mark.parametrize(("first_year", "today", "excluded"), [(2025, 12, []), (2024, 3, []), (2024, 12, [2024])])
def test_a_history_that_leaves_nothing_to_fit_or_to_test_is_refused(first_year, today, excluded):
    with pytest.raises(NotEnoughDataError, match="too short"):
        choose_window(first_year, date(2025, today, 31), excluded)


@settings(max_examples=60)
@given(st.lists(st.sampled_from([0, 0.01, 0.3, 0.9, 1]), min_size=3, max_size=60), st.data())
def test_the_mean_and_variance_of_the_days_are_those_of_their_distribution(leaving, data):
    since = data.draw(st.integers(0, len(leaving) - 2))
    until = data.draw(st.integers(since + 1, len(leaving) - 1))
    chances, still_open = {}, 1.0
    for days, chance in enumerate(leaving[since : until - 1], 1):
        chances[days] = still_open * chance
        still_open *= 1 - chance
    chances[until - since] = still_open
    mean = sum(days * chance for days, chance in chances.items())
    variance = sum((days - mean) ** 2 * chance for days, chance in chances.items())
    curve, span = Continuance(np.array(leaving, float)), (np.array([since]), np.array([until]))
    assert curve.days(*span) == pytest.approx([mean], abs=1e-6)
    assert curve.variance_of_days(*span) == pytest.approx([variance], abs=1e-5)


def test_at_a_constant_rate_of_exit_a_rise_of_one_per_cent_takes_as_much_off_the_days():
    lost = Continuance(np.full(3000, 0.01)).days_lost(np.array([100]), np.array([2900]), np.array([3.0]))
    assert lost.sum() == pytest.approx(3 * 100, rel=0.01)
    assert lost[0] == 0 and lost[1] > lost[3] > lost[4]


@pytest.mark.parametrize(("rate", "fitted_on"), [(3, None), (3, 10), (40, 25), (5000, 2000)])
def test_a_sound_count_leaves_its_range_no_more_often_than_is_said(rate, fitted_on):
    rng = np.random.default_rng(1)
    means = rate * (rng.gamma(fitted_on, 1 / fitted_on, 200_000) if fitted_on else np.ones(200_000))
    low, high = forecast(rate, 0, fit_variance=rate**2 / fitted_on if fitted_on else 0).chance_range(tests=2)
    counts = rng.poisson(means)
    assert FALSE_ALARMS / 10 < np.mean((counts < low) | (counts > high)) < FALSE_ALARMS / 2 * 1.1


@pytest.mark.parametrize(("claims", "lasted"), [(20, 30), (20, 3000), (300, 200)])
def test_heavy_tailed_days_leave_their_range_no_more_often_than_is_said(claims, lasted):
    runs, horizon = 600_000 // claims * 4, 730
    days = days_of_claim(np.random.default_rng(2), np.full(claims * runs, lasted)) - lasted
    totals = np.minimum(days, horizon).reshape(runs, claims).sum(axis=1)
    day = np.arange(lasted + horizon + 1)
    curve = Continuance(1 - ((90 + day) / (91 + day)) ** RECOVERY)
    span = np.full(claims, lasted), np.full(claims, lasted + horizon)
    expected, variance = curve.days(*span).sum(), curve.variance_of_days(*span).sum()
    assert (totals.mean(), totals.var()) == pytest.approx((expected, variance), rel=0.04)
    low, high = forecast(expected, 0, variance, most=claims * horizon, step=horizon).chance_range(tests=1)
    assert 0 < np.mean((totals < low) | (totals > high)) < FALSE_ALARMS


def test_a_gap_must_pass_the_error_of_the_fit_and_be_material():
    assert forecast(1000, 1150).is_significant(tests=5)
    assert not forecast(1000, 1150, fit_variance=50**2).is_significant(tests=5)
    assert forecast(1000, 1090).is_significant(tests=1) and not forecast(1000, 1090).is_significant(tests=5)
    assert not forecast(1e6, 1.04e6).is_significant(tests=5)
    assert forecast(1e6, 0.94e6).is_significant(tests=5)


def test_events_where_none_was_forecast_are_a_gap_without_a_size():
    lapses = forecast(0, 40, test=Quantity.LAPSES)
    assert lapses.is_significant(tests=5)
    assert Sensitivities(lapses=1e6).cost(lapses) is None
    assert "forecast 0 lapses by 31 December 2025, and there were 40. " in wording.gap_warning(lapses, "")


def test_the_swing_from_year_to_year_leaves_out_a_trend_and_sampling_and_is_capped():
    rng, expected = np.random.default_rng(3), np.full(4000, 5000.0)
    trend = np.exp(np.linspace(0, 1, len(expected)))
    swinging = rng.poisson(expected * trend * rng.lognormal(0, 0.03, len(expected)))
    assert yearly_variance(swinging, expected) == pytest.approx(0.03**2, rel=0.1)
    assert yearly_variance(rng.poisson(expected * trend), expected) < 0.004**2
    assert yearly_variance(1e4 * 1.1 ** np.arange(5), np.ones(5)) == 0
    assert yearly_variance([5000, 5000, 15000, 5000], np.ones(4)) == pytest.approx(0.05**2)


def test_days_that_more_transfers_cut_short_are_no_gain():
    days, transfers = Quantity.CLAIM_DAYS, Quantity.TRANSFERS
    gaps = {days: forecast(1000, 800, test=days), transfers: forecast(100, 200, test=transfers)}
    sensitivities = Sensitivities(claim_lengths=50)
    assert sensitivities.costs({days: gaps[days]}) == {days: pytest.approx(-10)}
    assert sensitivities.costs(gaps) == {days: None, transfers: None}


@pytest.mark.parametrize("test", Quantity)
def test_each_warning_has_a_headline_for_the_board_that_names_no_setting(test):
    gap = forecast(100, 300, test=test, most=1000)
    for note in (wording.gap_warning(gap, ""), wording.entry_warning(gap, None, "")):
        assert "_" in note
        assert "_" not in fill(note.headline, note.figures)


@pytest.mark.parametrize(
    ("expected", "actual", "size"),
    [
        (100, 130, "30% above the forecast"),
        (100, 70, "30% below the forecast"),
        (100, 250, "2.5 times the forecast"),
        (0, 40, "above a forecast of none"),
    ],
)
def test_the_headline_gives_the_side_and_size_of_a_gap(expected, actual, size):
    note = wording.gap_warning(forecast(expected, actual, test=Quantity.LAPSES), "")
    assert fill(note.headline, note.figures).endswith(f": lapses were {size}.")


def spells(entry, last):
    rows = pd.DataFrame(
        {"period": 0, "entry": entry, "last": last.clip(max=400), "cause": 3 * (last > 400), "claims": 1}
    )
    return rows[rows.entry < rows["last"]].astype(int)


@pytest.mark.parametrize("seed", range(5))
def test_late_entry_is_believed_unless_it_depends_on_the_exit(seed):
    rng = np.random.default_rng(seed)
    last = days_of_claim(rng, np.zeros(20_000))
    independent = spells(rng.geometric(1 / 100, len(last)), last)
    dependent = spells(np.maximum(last.clip(max=400) - rng.geometric(1 / 200, len(last)) - 20, 0), last)
    assert not new_entrants_differ(independent)
    assert new_entrants_differ(dependent)
    twice, vast = (forecast(expected, 600, test=Quantity.LONG_CLAIMS, most=5000) for expected in (300, 30))
    assert [entry_depends_on_exit(independent, plain) for plain in (twice, vast)] == [False, True]
    assert entry_depends_on_exit(dependent, twice)
    assert not entry_depends_on_exit(dependent, forecast(590, 600, test=Quantity.LONG_CLAIMS, most=5000))
