"""Credibility between segments and sexes, against an optimiser and against simulated truths."""

import numpy as np
import pandas as pd
import pytest

from orsaflow.subjects.experience import regression
from orsaflow.subjects.experience.bases import BOOK, completed, nearest
from orsaflow.subjects.experience.by_age import expected_events, rates_by_age
from orsaflow.subjects.experience.cells import AGES, NO_ROWS, group_cells
from orsaflow.subjects.experience.convergence import noting_convergence
from orsaflow.subjects.experience.credibility import credible_effects, poisson_interval
from orsaflow.subjects.experience.deferred import distributions, stated_delay, true_periods
from orsaflow.subjects.experience.regression import poisson_coefficients

KEYS = ["segment", "sex"]
CURVE = 0.01 * np.exp(0.04 * (AGES - 45))


def book(levels, years, women=1.0, seed=1):
    """Cells of segments with these multiples of CURVE, and these years of cover at each age and sex."""
    cells = pd.MultiIndex.from_product([list(levels), ["male", "female"], range(25, 65)], names=[*KEYS, "first_age"])
    cells = cells.to_frame(index=False)
    cells["last_age"], cells["exposure"] = cells.first_age, cells.segment.map(years).astype(float)
    rate = CURVE[cells.first_age] * cells.segment.map(levels) * np.where(cells.sex == "female", women, 1)
    return cells.assign(events=np.random.default_rng(seed).poisson(rate * cells.exposure), true=rate * cells.exposure)


def test_the_regression_finds_the_mode_of_the_posterior_that_a_general_optimiser_finds():
    from scipy.optimize import minimize

    rng = np.random.default_rng(2)
    x, expected, variances = rng.normal(size=(40, 3)), rng.uniform(0.5, 3, 40), np.array([4, 0.1, 0.003])
    events = rng.poisson(expected * np.exp(x @ [0.4, -0.5, 0.3])).astype(float)

    def loss(beta):
        return (expected * np.exp(x @ beta) - events * (x @ beta)).sum() + (beta**2 / variances).sum() / 2

    found = poisson_coefficients(events, expected, x, variances, np.zeros(3))
    assert found == pytest.approx(minimize(loss, np.zeros(3)).x, abs=3e-4)


def test_with_many_events_the_effects_are_the_true_ones_and_an_idle_term_is_dropped():
    rng = np.random.default_rng(2)
    x, expected = rng.normal(size=(400, 3)), rng.uniform(500, 1500, 400)
    events = rng.poisson(expected * np.exp(x @ [0.4, -0.2, 0])).astype(float)
    effects = credible_effects(events, expected, np.zeros(400, int), {"a": x[:, :1], "b": x[:, 1:2], "c": x[:, 2:]})
    assert {name: rows.item() for name, rows in effects.items()} == pytest.approx({"a": 0.4, "b": -0.2}, abs=0.005)


def test_a_fit_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(regression, "_MOST_ITERATIONS", 1)
    arguments = np.array([900.0, 5.0]), np.array([10.0, 10.0]), np.eye(2), np.ones(2), np.zeros(2)
    notes = []
    with noting_convergence(lambda *note: notes.append(note), "incidence"):
        poisson_coefficients(*arguments)
    assert [level for level, _ in notes] == ["warning"]
    assert "In estimating incidence, the Poisson regression did not converge" in notes[0][1]
    with pytest.warns(RuntimeWarning, match="did not converge"):
        poisson_coefficients(*arguments)


def test_segments_and_sexes_get_their_own_rates_although_their_mix_differs():
    cells = book({"office": 0.4, "manual": 2}, {"office": 20_000, "manual": 5_000}, women=1.5)
    cells = cells[(cells.segment == "office") | (cells.sex == "male") | (cells.first_age < 30)]
    rates = rates_by_age(cells, KEYS)
    for group, multiple in {("office", "male"): 0.4, ("office", "female"): 0.6, ("manual", "female"): 3}.items():
        assert rates[group][30:60] == pytest.approx(multiple * CURVE[30:60], rel=0.06)
    assert expected_events(cells, rates).sum() == pytest.approx(cells.events.sum())


def test_groups_that_do_not_differ_seldom_get_rates_of_their_own():
    same = dict.fromkeys("abcd", 1)
    found = [rates_by_age(book(same, dict.fromkeys(same, 1000), seed=seed), KEYS) for seed in range(10)]
    assert sum(list(rates) == [BOOK] for rates in found) >= 7


def test_hundreds_of_thin_segments_are_closer_to_their_truth_than_pooled_or_crude_rates():
    rng = np.random.default_rng(3)
    levels = {f"s{k:03}": level for k, level in enumerate(rng.lognormal(0, 0.3, 300))}
    cells = book(levels, dict.fromkeys(levels, 12))
    cells["fitted"] = expected_events(cells, rates_by_age(cells, KEYS))
    sums = cells.groupby("segment")[["events", "true", "fitted"]].sum()
    fitted, crude, pooled = (
        np.mean((guess - sums.true) ** 2) for guess in (sums.fitted, sums.events, sums.events.mean())
    )
    assert fitted < 0.7 * min(crude, pooled)


def test_one_segment_unlike_a_hundred_others_keeps_its_difference():
    levels = {f"s{k:03}": 1 for k in range(100)} | {"miners": 3}
    rates = rates_by_age(book(levels, dict.fromkeys(levels, 100)), KEYS)
    assert rates[nearest(rates, "miners", "*")][45] == pytest.approx(3 * CURVE[45], rel=0.15)


@pytest.mark.parametrize(("years", "ratio"), [(2, 1.1), (20_000, 2)])
def test_a_blend_moves_from_the_table_to_the_experience(years, ratio):
    cells = book({"a": 2}, {"a": years})
    actual, expected = cells.events.sum(), cells.true.sum() / 2
    rates = rates_by_age(cells, [], {BOOK: CURVE}, table_weight=25)
    assert rates[BOOK] == pytest.approx(CURVE * (actual + 25) / (expected + 25))
    assert rates[BOOK][45] / CURVE[45] == pytest.approx(ratio, abs=0.12)


def test_a_life_of_unknown_sex_has_the_mean_rate_of_the_cover():
    cells = book({"a": 1}, {"a": 20_000}, women=10)
    assert expected_events(cells, {BOOK: rates_by_age(cells, KEYS)[BOOK]}).sum() == pytest.approx(cells.events.sum())


def test_a_blend_tells_the_sexes_apart():
    rates = rates_by_age(book({"a": 1}, {"a": 20_000}, women=1.5), KEYS, {BOOK: CURVE}, table_weight=25)
    assert [rates["*", sex][45] / CURVE[45] for sex in ("male", "female")] == pytest.approx([1, 1.5], rel=0.03)


def test_claims_without_a_segment_are_shared_like_those_with_one():
    cover = pd.DataFrame({"segment": ["a", "b"], "sex": "*", "first_age": 40, "last_age": 40, "year": 2025})
    events = pd.DataFrame(
        {"segment": ["a", "b", "(none)"], "sex": "male", "age": 40, "year": 2025, "events": [30, 10, 8]}
    )
    cells = group_cells(cover.assign(exposure=100.0), NO_ROWS, events, range(2025, 2026), (16, 70))
    assert cells.events.tolist() == pytest.approx([36, 12])


def test_a_life_takes_the_table_of_its_own_group_before_a_mean():
    given = {("a", "male"): 1.0, ("a", "female"): 3.0, ("b", "*"): 10.0, ("*", "male"): 20.0, ("*", "female"): 40.0}
    rates = completed({group: np.array(rate) for group, rate in given.items()})
    lives = [("a", "male"), ("a", None), ("b", "female"), ("c", "female"), ("c", None)]
    assert [rates[nearest(rates, *life)] for life in lives] == [1, 2, 10, 40, 30]


def test_the_interval_is_garwoods():
    assert np.ravel(poisson_interval([0, 10])) == pytest.approx([0, 4.7954, 3.6889, 18.3904], abs=1e-4)


def test_two_claims_set_a_deferred_period_where_each_product_has_one():
    claims = pd.DataFrame({"segment": ["short", "long"], "sex": "*", "deferred": [30, 365], "claims": [5000, 2]})
    found = distributions(claims.assign(elapsed=1000))
    assert [found[name, "*"].to_dict() for name in ("short", "long")] == [{30: 1}, {365: 1}]


def test_only_a_lag_that_a_tenth_of_the_claims_share_is_a_deferred_period():
    claims = pd.DataFrame({"deferred": [3, 30, 45, 90, 700], "claims": [5, 70, 9, 10, 6]})
    assert true_periods(pd.Series(1, claims.deferred), claims).tolist() == [0, 30, 30, 90, 90]


@pytest.mark.parametrize("mean", [0, 2.5, 120])
def test_a_stated_delay_has_its_mean(mean):
    shares = stated_delay(mean)
    assert shares @ shares.index == pytest.approx(mean, rel=1e-3)
