"""The technical basis of lifelong medical cover: cost, mortality and lapse at each age."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from orsaflow.core.curve import Array


@dataclass(frozen=True)
class TechnicalBasis:
    """Yearly cost and independent yearly chances of death and lapse, from `first_age` to the last age, ω.

    Nobody outlives ω. A matrix here has a row for each age x, and a column for each year k = 0, 1, ... from now.
    """

    first_age: int
    cost: Array
    death_rate: Array
    lapse_rate: Array
    relative_premium: Array | float = 1.0
    """The price at each age, of which only the ratios matter. One number is a level premium."""

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "TechnicalBasis":
        """From a row for each consecutive age, with `age`, `cost`, `death_rate`, `lapse_rate` and any price."""
        columns = (frame[name].to_numpy(float) for name in ("cost", "death_rate", "lapse_rate"))
        basis = cls(int(frame["age"].iloc[0]), *columns)
        if "relative_premium" not in frame:
            return basis
        return replace(basis, relative_premium=frame["relative_premium"].to_numpy(float))

    def to_frame(self) -> pd.DataFrame:
        """A row for each age."""
        rates = {"cost": self.cost, "death_rate": self.death_rate, "lapse_rate": self.lapse_rate}
        return pd.DataFrame({"age": self.ages} | rates | {"relative_premium": self.relative_premium})

    def priced_by_age(self, prices: Mapping[int, float]) -> "TechnicalBasis":
        """With premiums that follow these prices: geometric between their ages, and level outside them."""
        ages = sorted(prices)
        log_price = np.interp(self.ages, ages, np.log([prices[age] for age in ages]))
        return replace(self, relative_premium=np.exp(log_price))

    @property
    def years(self) -> int:
        """The number of ages, which is the longest run-off."""
        return len(self.cost)

    @property
    def last_age(self) -> int:
        """ω."""
        return self.first_age + self.years - 1

    @property
    def ages(self) -> NDArray[np.int64]:
        """Every age."""
        return self.first_age + np.arange(self.years)

    def rows(self, ages: ArrayLike) -> NDArray[np.int64]:
        """The position of each age."""
        rows = np.asarray(ages, dtype=np.int64) - self.first_age
        if np.any((rows < 0) | (rows >= self.years)):
            raise ValueError(f"the basis covers ages {self.first_age} to {self.last_age} only")
        return rows

    def non_exit(self) -> Array:
        """p(x) = (1 - q_death)(1 - q_lapse)."""
        return np.append(((1 - self.death_rate) * (1 - self.lapse_rate))[:-1], 0.0)

    def exits(self) -> tuple[Array, Array]:
        """The matrices of the chances of death and of lapse at age x + k."""
        return _ahead(self.death_rate), _ahead(self.lapse_rate)

    def staying(self, exits: tuple[Array, Array] | None = None) -> Array:
        """The matrix of p(x + k), on these `exits` if given."""
        death, lapse = exits or self.exits()
        return np.where(self.ages[:, None] + np.arange(self.years) < self.last_age, (1 - death) * (1 - lapse), 0)

    def persistency(self, exits: tuple[Array, Array] | None = None) -> Array:
        """The matrix of k_p_x: the chance that a policy aged x is in force in k years, on these `exits` if given."""
        return np.hstack([np.ones((self.years, 1)), np.cumprod(self.staying(exits)[:, :-1], axis=1)])

    def future_cost(self) -> Array:
        """The matrix of costs at age x + k, at today's prices."""
        return _ahead(self.cost)

    def future_premium(self) -> Array:
        """The matrix of g(x, k) = price(x + k) / price(x): what a premium of 1 at age x becomes, before indexing."""
        price = np.broadcast_to(self.relative_premium, self.years)
        return _ahead(price) / price[:, None]

    def annuity_due(self, rate: float) -> Array:
        """ä(x) = Σ g(x, k) v^k k_p_x, at each age: the value of premiums that start at 1."""
        return (self.persistency() * self.future_premium()) @ (1 + rate) ** -np.arange(self.years, dtype=float)

    def benefit_value(self, rate: float, paid_at: float) -> Array:
        """B(x) = Σ c(x+k) v^(k + paid_at) k_p_x; `paid_at` is 0 for claims at the start of the year, 1 at its end."""
        return (self.persistency() * self.future_cost()) @ (1 + rate) ** -(np.arange(self.years, dtype=float) + paid_at)

    def level_premium(self, rate: float, paid_at: float) -> Array:
        """π(x) = B(x) / ä(x): the equivalence principle at the technical rate, with no inflation.

        Where premiums follow age, this is the first year's.
        """
        return self.benefit_value(rate, paid_at) / self.annuity_due(rate)


def _ahead(by_age: Array) -> Array:
    """The matrix of values at age x + k; zero beyond the last age."""
    return np.lib.stride_tricks.sliding_window_view(np.append(by_age, np.zeros(len(by_age) - 1)), len(by_age))


def heligman_pollard(
    ages: ArrayLike, a: float, b: float, c: float, d: float, e: float, f: float, g: float, h: float
) -> Array:
    """q(x) by the first Heligman-Pollard law: q / (1 - q) = A^((x+B)^C) + D exp(-E (ln x - ln F)²) + G H^x."""
    x = np.asarray(ages, dtype=float)
    hump = np.where(x > 0, d * np.exp(-e * np.log(np.where(x > 0, x, f) / f) ** 2), 0.0)
    odds = a ** ((x + b) ** c) + hump + g * h**x
    return odds / (1 + odds)


def makeham_survivors(ages: ArrayLike, tables: Iterable[tuple[float, float, float, float]]) -> Array:
    """l(x) = k s^x g^(c^x), averaged over tables of (k, s, g, c): Belgium's unisex XR is the mean of MR and FR."""
    x = np.asarray(ages, dtype=float)
    return np.mean([k * s**x * g ** (c**x) for k, s, g, c in tables], axis=0)


def death_rates_from_survivors(survivors: Array) -> Array:
    """q(x) = 1 - l(x+1) / l(x), at the ages that have a survivor; 1 at the last of them."""
    alive = survivors[survivors > 0]
    return 1 - np.append(alive[1:], 0.0) / alive
