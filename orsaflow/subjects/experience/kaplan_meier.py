"""The Kaplan-Meier estimator with late entry, and Greenwood's variance, on whole days."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

CAUSES = ("recovered", "died", "transferred")
CENSORED = len(CAUSES)
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class RiskSets:
    """Claims at risk by group and day, and their exits by cause, group and day. Day 1 is in the first column."""

    at_risk: Floats
    exits: Floats

    @classmethod
    def count(
        cls,
        group: ArrayLike,
        entry: ArrayLike,
        last: ArrayLike,
        cause: ArrayLike,
        groups: int,
        weights: ArrayLike | None = None,
    ) -> RiskSets:
        """Count claims that are at risk on day d when entry < d <= last. `cause` is a place in CAUSES, or CENSORED.

        Days are whole, so counting them into bins replaces the usual sort.
        """
        group, entry, last, cause = (np.asarray(values, dtype=np.int64) for values in (group, entry, last, cause))
        observed = entry < last
        if not observed.all():
            group, entry, last, cause = group[observed], entry[observed], last[observed], cause[observed]
            weights = None if weights is None else np.asarray(weights)[observed]
        days = int(last.max(initial=1))
        size, row = groups * days, group * days
        entering = np.bincount(row + entry, weights, size).reshape(groups, days).astype(float)
        leaving = np.bincount(cause * size + row + last - 1, weights, (CENSORED + 1) * size).astype(float)
        by_cause = leaving.reshape(CENSORED + 1, groups, days)
        gone = by_cause.sum(axis=0)
        return cls((entering - gone).cumsum(axis=1) + gone, by_cause[:CENSORED])

    def with_total(self) -> RiskSets:
        """These groups, and a last one that holds them all."""
        return RiskSets(
            np.vstack([self.at_risk, self.at_risk.sum(axis=0)]),
            np.concatenate([self.exits, self.exits.sum(axis=1, keepdims=True)], axis=1),
        )

    def widened(self, reach: int) -> RiskSets:
        """Each group joined with its `reach` neighbours on either side."""
        groups = np.arange(len(self.at_risk))
        near = (np.abs(groups[:, None] - groups) <= reach).astype(float)
        return RiskSets(near @ self.at_risk, near @ self.exits)

    def replaced(self, where: NDArray[np.bool_], other: RiskSets) -> RiskSets:
        """These counts, but another's for the groups and days marked."""
        return RiskSets(np.where(where, other.at_risk, self.at_risk), np.where(where, other.exits, self.exits))


def hazard(exits: Floats, at_risk: Floats) -> Floats:
    """The share of those at risk who leave; 0 where none is at risk."""
    return exits / np.maximum(at_risk, 1)


def greenwood_terms(exits: Floats, at_risk: Floats) -> Floats:
    """d / (n (n - d)), each day's addition to the variance of ln S. On a day when all leave it is that of d / n."""
    return hazard(exits, at_risk * np.where(exits < at_risk, at_risk - exits, at_risk))


def kaplan_meier(exits: Floats, at_risk: Floats) -> tuple[Floats, Floats]:
    """S(t) = Π (1 - d/n) at the close of each day, and its standard error S(t) sqrt(Σ d / (n (n - d)))."""
    survival = np.cumprod(1 - hazard(exits, at_risk), axis=-1, dtype=np.float64)
    return survival, survival * np.sqrt(np.cumsum(greenwood_terms(exits, at_risk), axis=-1))
