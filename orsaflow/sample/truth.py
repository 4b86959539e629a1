"""The true rates of the simulated insurer, against which estimates can be tested.

Every rate is a yearly force: the chance of the event on one day is the force over 365.25. Arguments broadcast. Ages are
ages last birthday and years are calendar years. Each sex and product has a multiple of these rates, the same for every
seed. They are invented, and describe no real portfolio.

Each transition has the Lee-Carter form, ln rate = a(age) + b(age) k(year), where k is a random walk with drift.
"""

from datetime import date
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

VALUATION_DATE = date(2025, 12, 31)
FIRST_DATE, LAST_DATE = date(2025, 3, 31), date(2026, 12, 31)
"""The same book can be written as it stood at any date between these."""
FIRST_YEAR = {"claims": 2003, "classes": 2010, "individuals": 2021}
"""The first year for which each base is complete."""
DAYS_A_YEAR = 365.25
WOMEN = 0.45
BY_SEX = {"incidence": (0.865, 1.165), "mortality": (1.18, 0.78)}
"""Men's and women's multiples of the rates of active lives. They average 1 over the contracts sold."""

YEARS = np.arange(1975, 2027)
WALKS = {
    "active_disabled": (0.008, 0.03),
    "active_dead": (-0.018, 0.025),
    "disabled_active": (-0.005, 0.03),
    "disabled_dead": (-0.012, 0.025),
}
"""Drift and volatility of each transition's k."""


@cache
def _walks() -> dict[str, Floats]:
    steps = np.random.default_rng(7).standard_normal((len(WALKS), len(YEARS)))
    paths = {name: np.cumsum(d + s * step) for (name, (d, s)), step in zip(WALKS.items(), steps, strict=True)}
    return {name: path - path[VALUATION_DATE.year - YEARS[0]] for name, path in paths.items()}


def period_index(transition: str, year: ArrayLike) -> Floats:
    """The transition's k, which is zero in the year of the valuation."""
    return _walks()[transition][np.clip(np.asarray(year, dtype=int), YEARS[0], YEARS[-1]) - YEARS[0]]


def _period(transition: str, age: ArrayLike, year: ArrayLike) -> Floats:
    return np.exp((1 - 0.01 * (np.asarray(age) - 45)) * period_index(transition, year))


def incidence(age: ArrayLike, year: ArrayLike) -> Floats:
    """Onsets of claims that outlast the deferred period, for a year of cover out of claim."""
    return (0.006 + 0.011 * np.exp(0.06 * (np.asarray(age) - 45))) * _period("active_disabled", age, year)


def active_mortality(age: ArrayLike, year: ArrayLike) -> Floats:
    """Deaths of lives that are not in claim."""
    return (0.0004 + 0.0014 * np.exp(0.09 * (np.asarray(age) - 45))) * _period("active_dead", age, year)


def disabled_mortality(age: ArrayLike, year: ArrayLike) -> Floats:
    """Deaths in claim, by attained age, after the deferred period."""
    return (0.015 + 0.02 * np.exp(0.05 * (np.asarray(age) - 45))) * _period("disabled_dead", age, year)


def recovery(onset_age: ArrayLike, day: ArrayLike, year: ArrayLike) -> Floats:
    """Recoveries on a day of claim after the deferred period. The day of onset is 1, and `year` is that of the day."""
    by_duration = 0.25 + 2.6 * np.exp(-np.asarray(day) / (0.8 * DAYS_A_YEAR))
    return by_duration * np.exp(-0.018 * (np.asarray(onset_age) - 45)) * _period("disabled_active", onset_age, year)


def transfer(day: ArrayLike) -> Floats:
    """Transfers to permanent disability on a day of claim after the deferred period."""
    return 0.04 + 0.36 * (1 - np.exp(-((np.asarray(day) / (2 * DAYS_A_YEAR)) ** 2)))
