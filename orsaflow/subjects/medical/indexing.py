"""Sharing medical inflation between the premium and the reserve, so that a lifelong contract stays in balance.

Vercruysse, Dhaene, Denuit, Pitacco and Antonio. Claims and premiums both fall at the start of the year. At the end of
year t, inflation jB is met by a reserve increase jV and a premium increase jP:

    jB B(x+t) = jV V(t) + jP π ä(x+t)
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from orsaflow.subjects.medical.basis import Array, TechnicalBasis

Rule = Callable[[float, float, float], float]
"""Gives jP from the year's inflation jB, and the values of the benefits and of the premiums before indexing."""

_WIDEST_ALPHA = 64.0


def fixed_reserve_increase(increase: float) -> Rule:
    """The insurer adds a fixed share to the reserve, and the premium bears the rest. At 0 the premium bears it all."""
    return lambda inflation, benefits, premiums: (inflation * benefits - increase * (benefits - premiums)) / premiums


def proportional_increase(alpha: float) -> Rule:
    """jP = (1 + α) jB, and the reserve bears the rest."""
    return lambda inflation, _benefits, _premiums: (1 + alpha) * inflation


@dataclass(frozen=True)
class Contracts:
    """Contracts on a basis under a path of inflation. `inflation[t - 1]` is jB in year t."""

    basis: TechnicalBasis
    rate: float
    inflation: Array
    annuity: Array
    benefits: Array
    weight: Array

    @classmethod
    def priced(cls, basis: TechnicalBasis, rate: float, inflation: float | Sequence[float]) -> "Contracts":
        """At a technical rate. The last rate of inflation holds for all later years."""
        path = np.atleast_1d(np.asarray(inflation, dtype=float))
        path = path[np.minimum(np.arange(basis.years), len(path) - 1)]
        weight = basis.persistency() * (1 + rate) ** -np.arange(basis.years, dtype=float)
        return cls(basis, rate, path, basis.annuity_due(rate), basis.benefit_value(rate, paid_at=0), weight)

    @property
    def premium(self) -> Array:
        """The premium at issue, at each age. It is level, unless the basis has prices by age."""
        return self.benefits / self.annuity

    def reserves(self, entry_age: int, rule: Rule) -> pd.DataFrame:
        """A contract year by year from issue. Both reserves are before the year's indexing, and `reserve` after it."""
        row = int(self.basis.rows(entry_age))
        non_exit, premium, prices = self.basis.non_exit(), self.premium[row], 1.0
        by_age = self.basis.future_premium()[row]
        reserve = self.benefits[row] - premium * self.annuity[row]
        lines = [(0, premium, self.basis.cost[row], 0.0, reserve, reserve, np.nan, np.nan, np.nan, np.nan)]
        for year, at in enumerate(range(row + 1, self.basis.years), start=1):
            retrospective = (reserve + premium - prices * self.basis.cost[at - 1]) * (1 + self.rate) / non_exit[at - 1]
            premium *= by_age[year] / by_age[year - 1]
            benefits, premiums = prices * self.benefits[at], premium * self.annuity[at]
            prospective, inflation = benefits - premiums, self.inflation[year - 1]
            premium_increase = rule(inflation, benefits, premiums)
            added = inflation * benefits - premium_increase * premiums
            reserve_increase = added / prospective if abs(prospective) > 1e-9 * benefits else np.nan
            premium, prices, reserve = premium * (1 + premium_increase), prices * (1 + inflation), prospective + added
            amounts = (premium, prices * self.basis.cost[at], retrospective, prospective, reserve)
            lines.append((year, *amounts, inflation, premium_increase, reserve_increase, prospective / benefits))
        amount_names = ["premium", "cost", "retrospective", "prospective", "reserve"]
        rate_names = ["inflation", "premium_increase", "reserve_increase", "reserve_weight"]
        return pd.DataFrame(lines, columns=["year", *amount_names, *rate_names])

    def reserve_increase_value(self, entrants: Mapping[int, float]) -> Callable[[float], float]:
        """APV(α) = Σ n(x) Σ jV(t) V(t) t_p_x v^t: what the insurer adds to reserves under the (1 + α) rule."""
        rows, counts = self.basis.rows(list(entrants)), np.array(list(entrants.values()), dtype=float)
        years = self.basis.years
        later = np.minimum(rows[:, None] + np.arange(1, years), years - 1)
        weight = counts[:, None] * self.weight[rows, 1:]
        benefits = (weight * self.benefits[later]).sum(axis=0)
        premium_then = self.premium[rows, None] * self.basis.future_premium()[rows, 1:]
        premiums = (weight * premium_then * self.annuity[later]).sum(axis=0)
        inflation = self.inflation[: years - 1]

        def rises(rates: Array) -> Array:
            return np.diff(np.cumprod(np.append(1.0, 1 + rates)))

        return lambda alpha: float(benefits @ rises(inflation) - premiums @ rises((1 + alpha) * inflation))

    def fair_alpha(self, entrants: Mapping[int, float]) -> float | None:
        """The first α, going out from zero, at which APV(α) = 0; None if there is none, or if α changes nothing."""
        from scipy.optimize import brentq

        value = self.reserve_increase_value(entrants)
        if value(0.0) == value(1.0) == 0:
            return None
        reach = np.append(0.0, np.geomspace(1 / 16, _WIDEST_ALPHA, 21))
        for near, far in pairwise(reach):
            for side in (1, -1):
                premiums_stay_positive = np.all((1 + side * far) * self.inflation > -1)
                if premiums_stay_positive and value(side * near) * value(side * far) <= 0:
                    return float(brentq(value, side * near, side * far, xtol=1e-12))
        return None

    def fairness(self, entrants: Mapping[int, float]) -> dict[str, float | None]:
        """APV(0) and the fair α."""
        return {"apv_at_alpha_0": self.reserve_increase_value(entrants)(0.0), "alpha": self.fair_alpha(entrants)}

    def by_entry_age(self) -> pd.DataFrame:
        """The level premium, APV(0) and the fair α at every age."""
        rows = pd.DataFrame([self.fairness({age: 1.0}) for age in self.basis.ages], dtype=float)
        return rows.assign(entry_age=self.basis.ages, premium=self.premium)

    def under_each_rule(self, entry_age: int, reserve_increase: float, alpha: float | None) -> pd.DataFrame:
        """A contract without inflation, then under the three rules. The (1 + α) rule is left out where α is None."""
        level = replace(self, inflation=np.zeros_like(self.inflation))
        parts = [
            level.reserves(entry_age, proportional_increase(0)).assign(rule="no_inflation", alpha=np.nan),
            self.reserves(entry_age, fixed_reserve_increase(0)).assign(rule="premium_only"),
            self.reserves(entry_age, fixed_reserve_increase(reserve_increase)).assign(rule="fixed_reserve"),
        ]
        if alpha is not None:
            parts.append(
                self.reserves(entry_age, proportional_increase(alpha)).assign(rule="proportional", alpha=alpha)
            )
        return pd.concat(parts, ignore_index=True).assign(entry_age=entry_age)
