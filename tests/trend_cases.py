"""The paper's random walk on a stated basis, and panels simulated from a known truth."""

import numpy as np
import pandas as pd

from orsaflow.subjects.trend.book import Outlook, product_book
from orsaflow.subjects.trend.multistate.chain import TRANSITIONS
from orsaflow.subjects.trend.panel import Panel

DRIFT = np.array([-0.072526, -0.037238, 0.012203, -0.039883])
SIGMA = np.array(
    [
        [0.008808, 0.000770, 0.014397, 0.010440],
        [0.000770, 0.001392, -0.000844, 0.003532],
        [0.014397, -0.000844, 0.053968, 0.008771],
        [0.010440, 0.003532, 0.008771, 0.029803],
    ]
)
LOADING = 0.15


def base_forces(age):
    """The four forces where the indices are zero, along the last axis."""
    return np.stack(
        [
            4e-4 + 10 ** (0.06 * age - 5.46),
            5e-4 + 10 ** (0.038 * age - 4.12),
            0.12 * np.exp(-0.06 * (age - 30)),
            0.02 * np.exp(0.015 * (age - 30)),
        ],
        axis=-1,
    )


def reference_outlook(ages=(30,), years=30, **more):
    steps = np.arange(years)
    forces = base_forces(np.add.outer(ages, steps)) * np.exp(LOADING * np.outer(steps + 1, DRIFT))
    return Outlook(forces, np.full(forces.shape, LOADING), **more)


def reference_book():
    return product_book(reference_outlook(), 0.0225)


def exact_walk(years, seed=0):
    """Indices `(years, 4)` that end at zero, and whose steps have exactly the paper's mean and covariance."""
    steps = np.random.default_rng(seed).standard_normal((years - 1, 4))
    steps -= steps.mean(axis=0)
    steps = DRIFT + steps @ np.linalg.inv(np.linalg.cholesky(np.cov(steps.T))).T @ np.linalg.cholesky(SIGMA).T
    walk = np.vstack([np.zeros(4), steps.cumsum(axis=0)])
    return walk - walk[-1]


def transitions_frame(indices, last_year=2025, exposure=1e6, seed=None, ages=range(21, 65)):
    """A `transitions` file on the stated basis. With no seed, events are exactly those expected."""
    years = last_year + 1 + np.arange(-len(indices), 0)
    events = exposure * base_forces(np.array(ages))[:, None] * np.exp(LOADING * indices)
    events = events if seed is None else np.random.default_rng(seed).poisson(events)
    keys = pd.MultiIndex.from_product([ages, years, TRANSITIONS], names=["age", "year", "transition"])
    return keys.to_frame(index=False).assign(events=events.ravel(), exposure=exposure)


def simulated_panel(exposure, seed=0, years=20, ages=30, drift=-0.6, volatility=0.9):
    """A Lee-Carter panel, its true loadings, which sum to 1, and its true index."""
    rng = np.random.default_rng(seed)
    loading = np.linspace(1.5, 0.5, ages) / ages
    index = np.cumsum(rng.normal(drift, volatility, years))
    index -= index.mean()
    rates = np.exp(-6.5 + 0.08 * np.arange(ages)[:, None] + np.outer(loading, index))
    exposure = np.full(rates.shape, float(exposure))
    return Panel.of(30, 2000, rng.poisson(rates * exposure).astype(float), exposure), loading, index
