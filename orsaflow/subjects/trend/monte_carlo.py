"""The VaR of exact reserves by simulation, with importance sampling.

Only one plain path in 200 passes the 99.5% point. So the paths come in equal shares from the surprises' own law and
from that law centred on each product's design point, and each is weighted by its likelihood ratio to the mixture. The
tail's probability stays unbiased wherever the tail lies, and the plain share bounds the weights.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.subjects.trend.book import Book
from orsaflow.subjects.trend.capital import LEVEL, QUANTILE

CHUNK = 5_000
_CONFIDENCE = NormalDist().inv_cdf(0.975)


class Estimate(NamedTuple):
    """A simulated VaR with its 95% confidence interval."""

    var: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Simulation:
    """What a worker needs to draw and value a chunk. `centres` `(laws, years, indices)` are in standard units."""

    book: Book
    root: Array
    centres: Array
    seed: Sequence[int]

    def __call__(self, chunk: tuple[int, int]) -> tuple[Array, Array]:
        """The losses `(paths, products)` and weights of the chunk with this number and size."""
        number, paths = chunk
        rng = np.random.default_rng([*self.seed, number])
        draws = rng.standard_normal((paths, *self.centres.shape[1:]))
        draws += self.centres[rng.integers(len(self.centres), size=paths)]
        centres = self.centres.reshape(len(self.centres), -1)
        weights = 1 / np.exp(draws.reshape(paths, -1) @ centres.T - (centres**2).sum(axis=1) / 2).mean(axis=1)
        return self.book.values(draws @ self.root) - self.book.value, weights


def monte_carlo_var(
    book: Book,
    sensitivities: Array,
    covariance: Array,
    paths: int,
    seed: Sequence[int],
    mapper: Callable[[Any, Any], Iterable[Any]] = map,
) -> list[Estimate]:
    """Each product's VaR. `sensitivities` `(products, years, indices)` cover the years whose surprises are drawn."""
    variances, axes = np.linalg.eigh(covariance)
    root = axes * np.sqrt(variances.clip(min=0)) @ axes.T
    directions = sensitivities @ root
    lengths = np.linalg.norm(directions, axis=(1, 2), keepdims=True)
    centres = np.concatenate([np.zeros_like(directions[:1]), QUANTILE * directions / np.where(lengths, lengths, 1)])
    chunks = [(number, min(CHUNK, paths - first)) for number, first in enumerate(range(0, paths, CHUNK))]
    parts = list(mapper(Simulation(book, root, centres, seed), chunks))
    weights = np.concatenate([weights for _, weights in parts])
    return [
        weighted_var(np.concatenate([losses[:, product] for losses, _ in parts]), weights)
        for product in range(len(book.products))
    ]


def weighted_var(losses: Array, weights: Array) -> Estimate:
    """The loss passed with probability 0.5%, and those passed with that probability ± 1.96 standard errors."""
    order = np.argsort(-losses, kind="stable")
    losses, weights = losses[order], weights[order]
    passed = (weights.cumsum() - weights / 2) / len(weights)
    tail = 1 - LEVEL
    margin = _CONFIDENCE * np.std(weights * (passed <= tail)) / np.sqrt(len(weights))
    return Estimate(*np.interp([tail, tail + margin, tail - margin], passed, losses).tolist())
