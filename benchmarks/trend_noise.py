"""How far sampling noise biases the trends' volatility and correlation, on simulated insurers with a known truth."""

from collections.abc import Callable, Iterator

import numpy as np
from measure import Row

from orsaflow.core.curve import Array
from orsaflow.core.errors import NotEnoughDataError
from orsaflow.subjects.trend.capital import correlations
from orsaflow.subjects.trend.fit import Fit
from orsaflow.subjects.trend.hyndman_ullah import hyndman_ullah
from orsaflow.subjects.trend.lee_carter import lee_carter, poisson_lee_carter
from orsaflow.subjects.trend.panel import Panel
from orsaflow.subjects.trend.random_walk import random_walk
from orsaflow.subjects.trend.state_space import measurement, step_covariance

YEARS, AGES, DRIFT, VOLATILITY, CORRELATION, HISTORIES = 16, 44, -0.01, 0.03, 0.6, 200
METHODS = {"Hyndman-Ullah": hyndman_ullah, "Lee-Carter": lee_carter, "Poisson": poisson_lee_carter}


def estimates(method: Callable[[Panel], Fit], events: int, seed: int) -> Array:
    """Two correlated transitions' rate volatilities and their correlation: `(paper and state space, 3)`."""
    generator = np.random.default_rng([seed, events])
    truth = VOLATILITY**2 * np.array([[1, CORRELATION], [CORRELATION, 1]])
    walks = generator.multivariate_normal([DRIFT, DRIFT], truth, YEARS).cumsum(axis=0)
    rates, loading, fits = np.exp(0.06 * np.arange(AGES)), np.linspace(1.4, 0.6, AGES), []
    loading /= np.average(loading, weights=rates)
    for walk in (walks - walks.mean(axis=0)).T:
        mean = events * (rates / rates.sum())[:, None] * np.exp(np.outer(loading, walk))
        panel = Panel.of(21, 2010, generator.poisson(mean).astype(float), np.full(mean.shape, 10.0 * events))
        fits.append(method(panel.pooled(5)))
    regular, seen = fits[0].regular & fits[1].regular, [measurement(fit) for fit in fits]
    paper = random_walk(np.flatnonzero(regular), np.column_stack([fit.index for fit in fits])[regular]).covariance
    indices = np.where(regular[:, None], np.column_stack([part.index for part in seen]), np.nan)
    filtered = step_covariance(indices, np.column_stack([part.variance for part in seen]))
    found = []
    for covariance, parts in ((paper, fits), (filtered, seen)):
        loadings = np.array([part.mean_loading for part in parts])
        of_rates = covariance * np.outer(loadings, loadings)
        found.append([*np.sqrt(np.diag(of_rates)), correlations(of_rates)[0, 1]])
    return np.array(found)


def rows(histories: int = HISTORIES) -> Iterator[Row]:
    for name, method in METHODS.items():
        for events in (100, 1_000, 10_000):
            found = []
            for seed in range(histories):
                try:
                    found.append(estimates(method, events, seed))
                except NotEnoughDataError:  # the product refuses such a fit too
                    continue
            mean, spread = np.mean(found, axis=0), np.std(found, axis=0)[1, 2]
            paper, ours = mean[:, :2].mean(axis=1) / VOLATILITY
            detail = (
                f"{ours:.2f} times the truth, and the paper's {paper:.2f}; correlation {mean[1, 2]:.2f} ± {spread:.2f} "
                f"for {CORRELATION}; {len(found)} histories"
            )
            work, target = f"State-space volatility, {name}, {events:,} events a year", 15 if events >= 1_000 else None
            yield Row(work, "the true volatility", 100 * abs(ours - 1), "% of bias", target, True, detail)
