"""How often each method's shock is passed, on simulated insurers whose true rates are known.

A truth is the logarithm of the rate against a fixed basis, `(histories, years)`, signed so that a rise is adverse.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from orsaflow.core.bands import COCHRAN, group_starts
from orsaflow.core.curve import Array
from orsaflow.subjects.shocks import credibility
from orsaflow.subjects.shocks.credibility import blend
from orsaflow.subjects.shocks.predictive import CONFIDENCE, LEVEL_YEARS, History, adverse_change
from orsaflow.subjects.shocks.process_error import CannotFitError, ar1, lognormal, specific_shock

Shape = tuple[int, int]
BAND_SHARES = np.array([0.02, 0.05, 0.08, 0.11, 0.14, 0.17, 0.20, 0.23])
"""Each band's share of the events. The bands have equal exposure."""


def _autoregressive(generator: Generator, shape: Shape, persistence: float = 0.6, step: float = 0.04) -> Array:
    path = generator.normal(0, step, shape)
    path[:, 0] /= np.sqrt(1 - persistence**2)
    for year in range(1, shape[1]):
        path[:, year] += persistence * path[:, year - 1]
    return path


ASSUMED: dict[str, Callable[[Generator, Shape], Array]] = {
    "constant": lambda _, shape: np.zeros(shape),
    "independent": lambda generator, shape: generator.normal(0, 0.05, shape),
    "autoregressive": _autoregressive,
    "random_walk": lambda generator, shape: generator.normal(0, 0.03, shape).cumsum(axis=1),
    "drift": lambda generator, shape: 0.02 * np.arange(shape[1]) + generator.normal(0, 0.03, shape),
}
NOT_ASSUMED: dict[str, Callable[[Generator, Shape], Array]] = {
    # A lasting move of 15% the wrong way, once in twenty years.
    "jumps": lambda generator, shape: (
        0.15 * (generator.random(shape) < 0.05).cumsum(axis=1) + generator.normal(0, 0.02, shape)
    ),
    # Independent years of Student's law on three degrees of freedom, with a deviation of 5%.
    "heavy_tails": lambda generator, shape: 0.05 / np.sqrt(3) * generator.standard_t(3, shape).clip(-50, 50),
}
TRUTHS = ASSUMED | NOT_ASSUMED


@dataclass(frozen=True)
class Slides:
    """What the slides' method needs beside a history: the standard shock, its table and the claims for full weight."""

    standard: float
    history_table: Mapping[int, float]
    full: float

    def shocks(self, events: Array, rising: bool) -> Array:
        """The blended shock of the whole book, on the default settings, from `events` `(histories, bands, years)`.

        Exposure is level, so counts serve as rates. Each band's shock weighs as its events do.
        """
        recent = events[..., -LEVEL_YEARS:]
        level, error = recent.mean(axis=-1), np.sqrt(recent.sum(axis=-1)) / recent.shape[-1]
        specific = np.full(level.shape, np.nan)
        for model in (ar1, lognormal):
            with suppress(CannotFitError), np.errstate(divide="ignore", invalid="ignore"):
                found = specific_shock(model(events), level, error, CONFIDENCE, rising)
                specific = np.where(np.isnan(specific), found, specific)
        own = credibility.limited_fluctuation(events.sum(axis=-1), self.full)
        by_years = credibility.history_factor(self.history_table, events.shape[-1])
        weight = np.minimum(credibility.standardised(own, np.ones(events.shape[1])), by_years)
        blended = blend(np.where(np.isnan(specific), self.standard, specific), self.standard, weight[:, None])
        return np.average(blended if rising else blended.clip(max=1), axis=1, weights=events.sum(axis=-1) + 1e-9)


def coverage(
    truth: str, years: int, yearly_events: float, rising: bool, slides: Slides, histories: int, seed: int
) -> list[dict[str, str | float]]:
    """For each method: the share of histories in which next year's true rate `passed` its shock, and the mean `shock`.

    Both are measured from the last five years' level. `needed` is the one shock that would be passed in 0.5% of them.
    """
    generator, sign = np.random.default_rng([seed, list(TRUTHS).index(truth), years, rising]), 1 if rising else -1
    path = sign * TRUTHS[truth](generator, (histories, years + 1))
    rates = yearly_events * np.exp(path - path[:, :-1].mean(axis=1, keepdims=True))
    shares = np.add.reduceat(BAND_SHARES, group_starts(yearly_events * BAND_SHARES, COCHRAN))
    events = generator.poisson(rates[:, None, :-1] * shares[:, None]).astype(float)
    history = History(np.arange(float(years)), events.sum(axis=1), np.ones(years))
    change = sign * (rates[:, -1] / (history.scale * np.exp(history.recent_level)) - 1)
    shocks = {
        "predictive": adverse_change(history.forecast(years), history.recent_level, rising),
        "slides": slides.shocks(events, rising),
    }
    needed = float(np.quantile(change, CONFIDENCE))
    return [
        {"truth": truth, "method": method, "passed": (change > shock).mean(), "shock": shock.mean(), "needed": needed}
        for method, shock in shocks.items()
    ]
