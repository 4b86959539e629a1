"""The chances of falling under a limit, and what the futures that do have in common."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orsaflow.core.curve import Array
from orsaflow.subjects.futures.outcomes import Outcomes
from orsaflow.subjects.futures.paths import EVENTS, Changes, Driver

Flags = NDArray[np.bool_]
FAN = (0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995)
TAIL = 0.2


def breaches(outcomes: Outcomes, appetite: float) -> dict[str, Flags]:
    """By limit, whether each future has been under it at any year-end so far."""
    under = {
        "appetite": outcomes.own_funds < appetite * outcomes.scr,
        "scr": outcomes.own_funds < outcomes.scr,
        "mcr": outcomes.mcr_own_funds < outcomes.mcr,
    }
    return {limit: np.logical_or.accumulate(flags, axis=1) for limit, flags in under.items()}


class Chance(NamedTuple):
    """A share p of n futures, and its standard error √(p (1 - p) / n)."""

    probability: float
    sampling_error: float

    @classmethod
    def of(cls, flags: Flags) -> Chance:
        """The share of the futures that are marked."""
        share = float(flags.mean())
        return cls(share, float(np.sqrt(share * (1 - share) / len(flags))))


def standing(driver: Driver, changes: Changes) -> Array:
    """[future, year-end]: where a risk stands. One that does not last stands at its yearly mean so far."""
    year_ends = np.arange(changes.expected.shape[1])
    if driver.risk in EVENTS:
        return np.asarray(changes.expected.cumsum(axis=1) / (year_ends + 1))
    if changes.expected.any():
        return changes.expected
    return np.asarray(changes.surprises.cumsum(axis=1) / np.maximum(year_ends, 1))


class Trait(NamedTuple):
    """One risk in the futures that breach, at the year-end of their first breach, against all futures then."""

    breaches: int
    at_breach: float
    in_all: float
    deviations: float
    in_the_tail: float

    @classmethod
    def of(cls, levels: Array, breached: Flags) -> Trait:
        """From a risk's `standing`, and a limit's `breaches`, of which there must be one."""
        futures = np.flatnonzero(breached[:, -1])
        first_years = breached[futures].argmax(axis=1)
        at_breach = levels[futures, first_years]
        mean = levels.mean(axis=0)[first_years]
        spread = np.where(np.ptp(levels, axis=0) > 0, levels.std(axis=0), np.inf)[first_years]
        deviations = float(((at_breach - mean) / spread).mean())

        direction = 1 if deviations >= 0 else -1
        edge = np.quantile(direction * levels, 1 - TAIL, axis=0)[first_years]
        in_the_tail = (direction * at_breach >= edge) & (direction * (at_breach - mean) > 0) & np.isfinite(spread)
        return cls(len(futures), float(at_breach.mean()), float(mean.mean()), deviations, float(in_the_tail.mean()))


def ratio_errors(by_proxy: Outcomes, in_full: Outcomes) -> Array:
    """The proxy's ratio less the full projection's, at each later year-end of the futures that have both."""
    errors = (by_proxy.between(0, in_full.futures).ratio - in_full.ratio)[:, 1:]
    return np.asarray(errors[~np.isnan(errors)])
