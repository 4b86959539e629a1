"""The walk without its noise, against the paper's where there is none, and against known truths."""

import numpy as np
import pytest

from orsaflow.subjects.trend.capital import correlations
from orsaflow.subjects.trend.lee_carter import poisson_lee_carter
from orsaflow.subjects.trend.panel import Panel
from orsaflow.subjects.trend.random_walk import random_walk
from orsaflow.subjects.trend.state_space import measurement, step_covariance

STEPS = np.array([[4.0, 1.2], [1.2, 1.0]])


def test_without_noise_it_is_the_papers_estimate_even_across_a_gap():
    walk = np.random.default_rng(0).multivariate_normal([1, -1], STEPS, 14).cumsum(axis=0)
    seen = np.arange(14) != 6
    found = step_covariance(np.where(seen[:, None], walk, np.nan), np.full(walk.shape, 1e-12))
    assert found == pytest.approx(random_walk(np.flatnonzero(seen), walk[seen]).covariance, rel=1e-3)


def test_a_long_history_gives_back_the_steps_under_noise_as_large():
    rng = np.random.default_rng(1)
    walk, variances = rng.multivariate_normal([1, -1], STEPS, 1500).cumsum(axis=0), rng.uniform(1, 3, (1500, 2))
    found = step_covariance(rng.normal(walk, np.sqrt(variances)), variances)
    assert np.diag(found) ** 0.5 == pytest.approx([2, 1], rel=0.07)
    assert correlations(found)[0, 1] == pytest.approx(0.6, abs=0.07)


def fitted(rng, events, loading, volatility):
    walk, shares = rng.normal(0.01, volatility, 20).cumsum(), np.linspace(1, 5, len(loading))
    mean = events * (shares / shares.sum())[:, None] * np.exp(np.outer(loading, walk - walk.mean()))
    return poisson_lee_carter(Panel.of(30, 2000, rng.poisson(mean).astype(float), np.full(mean.shape, 10.0 * events)))


def test_at_a_thousand_events_the_bias_is_under_15_percent_where_the_papers_is_not():
    rng, ours, papers = np.random.default_rng(2), [], []
    for _ in range(60):
        fit = fitted(rng, 1000, np.ones(12), 0.025)
        seen = measurement(fit)
        ours.append(abs(seen.mean_loading) * step_covariance(seen.index[:, None], seen.variance[:, None]).item() ** 0.5)
        papers.append(abs(fit.mean_loading) * random_walk(fit.panel.years, fit.index[:, None]).volatility[0])
    assert np.mean(ours) == pytest.approx(0.025, rel=0.15)
    assert np.mean(papers) > 1.5 * 0.025


def test_loadings_by_age_count_only_where_they_are_more_than_noise():
    rng = np.random.default_rng(3)
    assert measurement(fitted(rng, 1e6, np.linspace(2, 0, 12), 0.03)).by_age
    assert not measurement(fitted(rng, 1e6, np.ones(12), 0.03)).by_age
