"""Rates by policy year and by calendar year, and their errors, against simulated counts whose truth is known."""

import numpy as np
import pandas as pd
import pytest

from orsaflow.subjects.experience.bases import ANY, BOOK
from orsaflow.subjects.experience.by_age import rates_by_age
from orsaflow.subjects.experience.calendar_trend import calendar_trend, outlying_years
from orsaflow.subjects.experience.degree import credible_degree, observed_degree
from orsaflow.subjects.experience.departures import departures
from orsaflow.subjects.experience.select_pattern import select_pattern
from orsaflow.subjects.experience.uncertainty import rate_errors

SHAPES = {
    "decay": lambda years: 1 - 0.5 * np.exp(-years / 2),
    "ramp": lambda years: np.minimum(0.5 + 0.1 * years, 1),
    "step": lambda years: np.where(years < 2, 0.6, 1),
    "spike": lambda years: np.where((years > 3) & (years < 4), 1.8, 1),
    "anti-selection": lambda years: 1 + 0.6 * np.exp(-years / 1.5),
    "early lapses": lambda years: 1 + 3 * np.exp(-years / 4),
}
POLICY_YEARS = np.arange(15)


def none(years):
    return np.ones(np.shape(years))


def true_rate(age):
    return 0.02 * np.exp(0.04 * (age - 40))


def book(shape=none, sold_for=20, lives=200_000, trend=0.0, seed=1, segment="a"):
    """Half of a cohort's calendar year is in one policy year, and half in the next."""
    axes = [range(25, 50, 2), range(2026 - sold_for, 2026), range(2016, 2026), [0, 1]]
    cells = pd.MultiIndex.from_product(axes, names=["entry", "issued", "year", "half"]).to_frame(index=False)
    cells["policy_year"] = cells.year - cells.issued + cells.half
    cells["first_age"] = cells["last_age"] = cells.entry + cells.year - cells.issued
    cells = cells[cells.policy_year >= 1].assign(segment=segment, sex=ANY)
    cells["exposure"] = lives / 26 / sold_for * np.exp(-0.05 * cells.policy_year)
    rate = true_rate(cells.first_age) * shape(cells.policy_year - 0.5) * np.exp(trend * (cells.year - 2025))
    return cells.assign(events=np.random.default_rng(seed).poisson(cells.exposure * rate))


def factors_of(pattern, group=BOOK):
    return pattern.factors[group].take(POLICY_YEARS, mode="clip")


@pytest.mark.parametrize("name", SHAPES)
def test_each_shape_is_found_beside_a_calendar_trend(name):
    true = SHAPES[name](POLICY_YEARS + 0.5) / SHAPES[name](14.5)
    found = factors_of(select_pattern(book(SHAPES[name], lives=600_000, trend=0.03)))
    assert found == pytest.approx(true, rel=0.06)


def test_a_first_year_without_events_is_found():
    found = factors_of(select_pattern(book(lambda years: 5.0 * (years > 1), lives=40_000)))
    assert found[0] < 0.02
    assert found[1:] == pytest.approx(1, rel=0.1)


def test_neither_chance_nor_a_calendar_trend_passes_for_selection():
    patterns = [select_pattern(book(sold_for=6, trend=0.05 * (seed % 2), seed=seed)) for seed in range(12)]
    assert sum(not pattern.is_flat for pattern in patterns) <= 1


def test_each_segment_has_its_own_pattern():
    cells = pd.concat([book(SHAPES["decay"], segment="underwritten"), book(segment="group", seed=2)])
    pattern = select_pattern(cells.reset_index(drop=True))
    assert factors_of(pattern, ("underwritten", ANY))[0] == pytest.approx(SHAPES["decay"](0.5), rel=0.08)
    assert factors_of(pattern, ("group", ANY))[0] == pytest.approx(1, rel=0.08)


def test_a_young_book_is_carried_beyond_its_ages_and_policy_years_within_its_stated_error():
    """It has no life over 54 and no policy year after the sixth. This is the rate at 58 in the twelfth."""
    errors, stated = [], []
    for seed in range(12):
        cells = book(SHAPES["decay"], sold_for=6, seed=seed)
        pattern = select_pattern(cells)
        select = factors_of(pattern)[cells.policy_year - 1]
        ultimate = rates_by_age(cells.assign(exposure=cells.exposure * select), [], rising_until=70)[BOOK]
        errors.append(np.log(ultimate[58] * factors_of(pattern)[11] / true_rate(58) / SHAPES["decay"](11.5)))
        cells = cells.assign(age=cells.first_age, expected=cells.exposure * select * ultimate[cells.first_age])
        shifts = rate_errors(cells, pattern, by_age=True)
        stated.append(np.linalg.norm([shift.by_age[58] + shift.by_policy_year[11] for shift in shifts]))
    assert abs(np.mean(errors)) < 0.05
    assert 0.3 < np.sqrt(np.mean(np.square(errors) / np.square(stated))) < 1.4


def test_the_error_of_a_level_is_one_over_the_root_of_its_events():
    cells = pd.DataFrame({"age": [40, 50], "policy_year": 15, "events": [150, 250], "expected": [150.0, 250.0]})
    (alone,) = rate_errors(cells, None, by_age=False)
    (with_table,) = rate_errors(cells, None, by_age=False, weight=225)
    assert abs(alone.by_age[60]) == pytest.approx(1 / 20, rel=1e-3)
    assert abs(with_table.by_age[60]) == pytest.approx(1 / 25)


def years(log_levels, events=20_000, seed=1):
    counts = np.random.default_rng(seed).poisson(events * np.exp(log_levels))
    return pd.DataFrame({"stratum": 0, "year": range(2026 - len(counts), 2026), "events": counts, "expected": 1.0})


def test_a_trend_is_carried_to_the_valuation_date_and_no_further():
    trend = calendar_trend(years(0.03 * np.arange(10)), today=2026.5)
    # The middle of 2021 is five years back, and that of the half of 2026 a quarter.
    assert trend.factors([2021, 2026]) == pytest.approx(np.exp([-0.15, -0.0075]), rel=0.005)


def test_a_lasting_change_is_followed_and_a_passing_one_is_not():
    lasting = calendar_trend(years(0.15 * (np.arange(12) >= 9)), today=2026)
    assert lasting.factors([2021, 2024]) == pytest.approx([np.exp(-0.15), 1], rel=0.02)
    passing = calendar_trend(years(0.15 * (np.arange(12) == 9)), today=2026)
    assert passing.factors([2021, 2024]) == pytest.approx([1, 1], rel=0.01)


def test_a_fall_in_the_last_year_alone_is_not_believed():
    drifting = np.array([0, 0, 0.1, 0.1, 0.1, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.05])
    assert calendar_trend(years(drifting), 2026).factors([2023]) == pytest.approx(1, abs=0.05)
    assert calendar_trend(years(-drifting), 2026).factors([2023]) == pytest.approx(np.exp(-0.15), abs=0.03)
    assert calendar_trend(years(-drifting), 2026, doubted="rise").factors([2023]) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("events", [15, 20_000])
def test_a_steady_rate_has_no_trend_and_no_outlying_year(events):
    histories = [years(np.zeros(4 + seed % 12), events, seed) for seed in range(30)]
    assert sum(not calendar_trend(cells, 2026).is_flat for cells in histories) <= 2
    assert not any(map(outlying_years, histories))


def test_an_outlying_year_is_named_with_its_size_beside_a_trend():
    found = outlying_years(years(0.03 * np.arange(8) + np.log(1.4) * (np.arange(8) == 4)))
    assert found == pytest.approx({2022: 1.4}, rel=0.03)


def claims_paid(degrees, weights, growth=0.0):
    years_ago = np.random.default_rng(1).integers(0, 20, len(degrees)) / 4
    degrees = degrees / (1 + growth) ** years_ago
    return pd.DataFrame(
        {"years_ago": years_ago, "degree": degrees, "claims": 1, "weight": weights, "squares": weights**2}
    )


def test_the_degree_of_benefit_is_weighted_by_days_paid_and_is_not_the_growth_of_cover():
    partial = np.arange(4000) % 2 == 0
    short_and_partial = claims_paid(np.where(partial, 0.5, 1), np.where(partial, 1.0, 3.0), growth=0.04)
    assert credible_degree(observed_degree(short_and_partial), 1) == pytest.approx((0.5 + 3) / 4, rel=0.02)
    in_full = observed_degree(claims_paid(np.ones(4000), np.ones(4000), growth=0.04))
    assert credible_degree(in_full, 1) == 1
    assert in_full.yearly_growth == pytest.approx(0.04)


def test_a_few_partial_claims_earn_no_credit():
    assert credible_degree(observed_degree(claims_paid(np.where(np.arange(30) < 2, 0.5, 1), np.ones(30))), 1) == 1


def test_the_contracts_that_have_gone_show_the_force_of_leaving_whatever_the_unmatched_share():
    days = np.arange(15, 3600, 30)

    def former(force):
        in_base = np.random.default_rng(1).binomial(300, 0.9 * np.exp(-force * days / 365.25))
        return pd.DataFrame({"days_since": days, "claims": 300, "in_base": in_base})

    found = departures(former(0.07))
    assert found.force == pytest.approx(0.07, abs=3 * found.error)
    assert found.error < 0.002
    assert departures(former(0)) is None
