"""How an invalid's annuity ends, where the study has a table of continuance in invalidity.

The table gives the force λ(x, k) of any exit in year k of an invalidity that began at age x. With μ the mortality of
disabled lives, the exits are

    deaths(x, k)     = min(λ(x, k), μ(x + k))
    recoveries(x, k) = λ(x, k) - deaths(x, k)

So the best estimate follows the table, and each shock finds the exits that it applies to.
Beyond the table, μ alone acts.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from orsaflow.subjects.valuation.model.arrays import AGES, Array, Integers


@dataclass(frozen=True, eq=False)
class Invalidity:
    """Yearly forces, by risk class, age at entry and whole years since entry."""

    deaths: Array
    recoveries: Array

    @classmethod
    def of(cls, exits: Array, disabled_mortality: Array) -> Invalidity:
        """From the forces of any exit, which are NaN beyond the table, and each class's mortality by age."""
        attained_age = np.minimum(np.add.outer(np.arange(AGES), np.arange(AGES)), AGES - 1)
        deaths = np.fmin(exits, disabled_mortality[:, attained_age])
        return cls(deaths, np.nan_to_num(exits - deaths))

    def survival(self, risk_class: Integers, entry_age: Integers, years: Array) -> Array:
        """The chance that an invalid is still paid so many years after entry."""
        forces = self.deaths[risk_class, entry_age] + self.recoveries[risk_class, entry_age]
        time_in_each_year = np.clip(years[:, None] - np.arange(AGES), 0, 1)
        return np.exp(-(forces * time_in_each_year).sum(axis=1))
