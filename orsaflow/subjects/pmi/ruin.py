"""Simulate the model in seeded chunks, and read from it the capital for a ruin probability and what causes ruin."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array
from orsaflow.subjects.pmi.model import Draws, Model

CHUNK = 50_000
BLOCK = 10_000  # paths worked at once, so that their arrays stay in the processor's cache
Z_INTERVAL = NormalDist().inv_cdf(0.975)
FAN = {"p005": 0.005, "p05": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95, "p995": 0.995}


def simulate_chunk(model: Model, seed: int, chunk: tuple[int, int]) -> list[tuple[Array, Array, Draws]]:
    """Simulate a chunk, given as its number and its count of paths.

    Each block gives its shortfalls, its first year's results, and the draws of the paths that need about the capital.
    """
    number, paths = chunk
    generator = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))
    blocks = []
    for start in range(0, paths, BLOCK):
        size = min(BLOCK, paths - start)
        draws = Draws.of(generator, model.book.years, size)
        results = model.results(draws)
        shortfalls = model.shortfalls(results)
        tail = size * model.settings.ruin_probability
        low, high = size - math.ceil(1.25 * tail), size - 1 - math.floor(0.75 * tail)
        marginal = draws.take(np.argsort(shortfalls.max(axis=0))[low : high + 1])
        blocks.append((shortfalls, results[0].copy(), marginal))
    return blocks


class Simulation:
    """The model's paths. They depend on the seed and their number, and not on who runs the chunks."""

    def __init__(self, model: Model, seed: int, mapper: Callable[..., Iterable[Any]] = map) -> None:
        self.model, self.paths = model, model.settings.paths
        chunks = list(enumerate(min(CHUNK, self.paths - start) for start in range(0, self.paths, CHUNK)))
        blocks = chain.from_iterable(mapper(partial(simulate_chunk, model, seed), chunks))
        shortfalls, first_results, self._marginal = zip(*blocks, strict=True)
        self.shortfalls, self.first_results = np.hstack(shortfalls), np.hstack(first_results)
        self.needs = np.sort(self.shortfalls.max(axis=0))
        """The least opening capital with which each path is never ruined, in ascending order."""

    def _rank(self) -> int:
        """The place in `needs` above which lie fewer paths than the ruin probability allows."""
        return self.paths - math.ceil(round(self.paths * self.model.settings.ruin_probability, 6))

    def capital(self) -> tuple[float, float, float]:
        """The least capital, not below 0, that keeps ruin under its probability; and a 95% interval, from the ranks."""
        chance = self.model.settings.ruin_probability
        rank, reach = self._rank(), math.ceil(Z_INTERVAL * math.sqrt(self.paths * chance * (1 - chance)))
        amount, lower, upper = np.maximum(self.needs[[rank, rank - reach - 1, rank + reach]], 0)
        return float(amount), float(lower), float(upper)

    def ruin_probability(self, capital: float) -> tuple[float, float, float]:
        """The chance of a negative surplus at some year-end, and Wilson's 95% interval."""
        ruined, square = self.paths - int(np.searchsorted(self.needs, capital, side="right")), Z_INTERVAL**2
        centre = ruined + square / 2
        half = Z_INTERVAL * math.sqrt(ruined * (1 - ruined / self.paths) + square / 4)
        lower, upper = np.clip(np.array([centre - half, centre + half]) / (self.paths + square), 0, 1)
        return ruined / self.paths, float(lower), float(upper)

    def one_year_loss(self) -> float:
        """The 99.5% loss of the first year from all risks, measured from the mean result."""
        return float(self.first_results.mean() - np.quantile(self.first_results, 0.005))

    def fan(self, capital: float) -> pd.DataFrame:
        """The surplus at each year-end from year 0: its mean and percentiles, and the chance of ruin so far."""
        rows = [{"year": 0, "mean": capital, **dict.fromkeys(FAN, capital), "ruined": 0.0}]
        ruined, ranks = np.zeros(self.paths, bool), [round(level * (self.paths - 1)) for level in FAN.values()]
        for year, (shortfall, growth) in enumerate(zip(self.shortfalls, self.model.accumulation(), strict=True), 1):
            surplus = np.partition((capital - shortfall) * growth, ranks)
            ruined |= shortfall > capital
            points = dict(zip(FAN, surplus[ranks], strict=True))
            rows.append({"year": year, "mean": surplus.mean(), **points, "ruined": ruined.mean()})
        return pd.DataFrame(rows)

    def contributions(self) -> dict[str, float]:
        """Euler's allocation of the insurance capital: what each risk costs in the paths that just exhaust it.

        Each such path is replayed to its worst year-end, adding the risks one by one to the bare `plan`. Risks
        interact, so this is done in both orders and averaged. The paths' mean need differs slightly from the capital,
        and the gap is spread over the risks by size. `floor` lifts a negative total to zero.
        """
        draws = Draws.joined(self._marginal)
        model, risks, names = self.model, self.model.settings.risks, self.model.settings.risks.active()
        worst = model.shortfalls(model.results(draws)).argmax(axis=0)

        def need(active: list[str]) -> float:
            partial_model = model.with_risks(risks.only(active))
            return float(partial_model.shortfalls(partial_model.results(draws))[worst, np.arange(len(worst))].mean())

        forwards = [need(names[:count]) for count in range(len(names) + 1)]
        backwards = [need(names[count:]) for count in range(len(names) + 1)]
        costs, total = (np.diff(forwards) - np.diff(backwards)) / 2, float(self.needs[self._rank()])
        if np.abs(costs).sum():
            costs += (total - forwards[-1]) * np.abs(costs) / np.abs(costs).sum()
        floor = {"floor": -total} if total < 0 else {}
        return {"plan": forwards[0], **dict(zip(names, costs.tolist(), strict=True)), **floor}
