"""Draws the risks of a future together.

Each risk has a normal score in each year, which is high when the year is bad for the insurer. The scores of one year
are correlated, and those of different years are independent. A risk's own model turns its scores into changes.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol
from zlib import crc32

import numpy as np

from orsaflow.core.aggregation import matrix_root
from orsaflow.core.curve import Array
from orsaflow.core.rules import Correlations
from orsaflow.subjects.futures.paths import Changes, Driver, Paths
from orsaflow.subjects.pmi.model import Z_995

CHUNK = 2_000
"""Futures that are drawn at once. Each chunk has its own seed, so the figures do not depend on the workers."""
_MARKET_MODULES = {
    "rates": "interest",
    "equity": "equity",
    "property": "property",
    "spread": "spread",
    "currency": "currency",
    "assets": "equity",
}
_SYMMETRIC = frozenset({"rates", "spread", "lapse"})  # these walk by equal steps, and the others by equal proportions


class Law(Protocol):
    """A risk's model."""

    def draw(self, scores: Array, generator: np.random.Generator) -> Changes:
        """Its changes, from the scores [future, year]. They are high where the risk itself is high."""


class Risk(NamedTuple):
    """A driver and its `law`. `adverse` is 1 if a rise harms the insurer, and -1 if a fall does.

    `source` says in words where its law is from.
    """

    driver: Driver
    law: Law
    adverse: int
    source: str

    @property
    def is_market(self) -> bool:
        """Whether the markets drive it."""
        return self.driver.risk in _MARKET_MODULES


@dataclass(frozen=True)
class Walk:
    """x(t) = persistence x(t-1) + drift + volatility z(t), from x(0) = 0.

    The change is x itself or, if it `is_relative`, exp(x - variance / 2) - 1, whose mean without a drift is 0. It is
    never under `lowest`. A market moves on the year-ends, and a business risk is felt `in_the_year` that leads to one.
    """

    volatility: float
    is_relative: bool
    persistence: float = 1.0
    drift: float = 0.0
    lowest: float = -1.0
    in_the_year: bool = False

    @classmethod
    def passing(cls, risk: str, change: float, persistence: float = 1.0, lowest: float = -1.0) -> Walk:
        """The walk whose first year goes beyond a signed change once in 200.

        A relative change has ln(1 + change) = ± z σ - σ² / 2, which is solved for σ.
        """
        is_relative = risk not in _SYMMETRIC
        volatility = np.sqrt(Z_995**2 - 2 * np.log1p(change)) - Z_995 if is_relative else change / Z_995
        in_the_year = risk not in _MARKET_MODULES
        return cls(abs(float(volatility)), is_relative, persistence, lowest=lowest, in_the_year=in_the_year)

    def draw(self, scores: Array, generator: np.random.Generator) -> Changes:
        """Each year-end takes its level to last."""
        count, years = scores.shape
        level = np.zeros((count, years + 1))
        variance = np.zeros(years + 1)
        for year in range(years):
            level[:, year + 1] = self.persistence * level[:, year] + self.drift + self.volatility * scores[:, year]
            variance[year + 1] = self.persistence**2 * variance[year] + self.volatility**2
        change = np.maximum(np.expm1(level - variance / 2) if self.is_relative else level, self.lowest)
        return Changes(change, change[:, 1:]) if self.in_the_year else Changes.at_year_ends(change)


def correlations(
    risks: Sequence[Risk], formula: Correlations, general: float, measured: Mapping[frozenset[str], float]
) -> Array:
    """Of the scores. Markets have the formula's matrix for the change in rates that is adverse.

    Some pairs of underwriting risks have been `measured`. Otherwise such a risk has the `general` correlation with each
    of the others, and with the markets' sum.
    """
    fears_a_rise = any(risk.driver.risk == "rates" and risk.adverse > 0 for risk in risks)
    of_markets = formula.market_up if fears_a_rise else formula.market_down
    matrix = np.full((len(risks), len(risks)), general)
    for row, one in enumerate(risks):
        for column, other in enumerate(risks):
            pair = frozenset({one.driver.risk, other.driver.risk})
            if row == column:
                matrix[row, column] = 1.0
            elif one.is_market and other.is_market:
                matrix[row, column] = of_markets.between(*(_MARKET_MODULES[risk] for risk in pair))
            elif pair in measured:
                matrix[row, column] = measured[pair] * one.adverse * other.adverse
    is_market = np.array([risk.is_market for risk in risks])
    if is_market.any():
        among_markets = matrix[np.ix_(is_market, is_market)]
        with_their_sum = among_markets.sum(axis=1) / np.sqrt(among_markets.sum())
        matrix[np.ix_(~is_market, is_market)] = general * with_their_sum
        matrix[np.ix_(is_market, ~is_market)] = general * with_their_sum[:, None]
    return matrix


@dataclass(frozen=True, eq=False)
class Generator:
    """Futures of some `risks`, whose scores have a `correlation`."""

    risks: Sequence[Risk]
    correlation: Array
    years: int
    seed: int

    def chunk(self, number: int) -> Paths:
        """CHUNK futures."""
        independent = [self._random(number, risk, 0).standard_normal((CHUNK, self.years)) for risk in self.risks]
        scores = np.tensordot(self._root(), independent, 1)
        changes = {
            risk.driver: risk.law.draw(risk.adverse * own, self._random(number, risk, 1))
            for risk, own in zip(self.risks, scores, strict=True)
        }
        return Paths(CHUNK, self.years, changes)

    def _random(self, chunk: int, risk: Risk, use: int) -> np.random.Generator:
        """Each risk has numbers of its own, so a change to one leaves the others' as they were."""
        return np.random.default_rng([self.seed, chunk, crc32(repr(tuple(risk.driver)).encode()), use])

    def _root(self) -> Array:
        """The matrix's square root. Correlations that cannot all hold are drawn in until they do."""
        root = matrix_root(self.correlation)
        return np.asarray(root / np.linalg.norm(root, axis=1, keepdims=True))
