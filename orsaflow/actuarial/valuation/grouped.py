"""Model points: the book in a few thousand groups, which a stress can revalue at little cost."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from orsaflow.actuarial.solvency.curve import Curve
from orsaflow.actuarial.valuation.basis import Basis, Stress
from orsaflow.actuarial.valuation.book import CLAIM_STATE, Valuer
from orsaflow.actuarial.valuation.policies import AMOUNTS
from orsaflow.actuarial.valuation.projection import Projection
from orsaflow.actuarial.valuation.valued import Valued


def _weights(frame: pd.DataFrame) -> dict[str, pd.Series]:
    """The columns that are means over a group, with their weights. A contract without a premium still counts."""
    premiums = frame["premium"] + frame["waived_premium"] + frame["contracts"]
    return {"months": frame["contracts"], "loan_force": frame["instalment"], "life_share": premiums}


def group_contracts(frame: pd.DataFrame) -> pd.DataFrame:
    """Contracts, or groups of them, summed by year of age, year of term and `response` to the shocks."""
    weighted = frame[list(AMOUNTS)].assign(**{name: frame[name] * w for name, w in _weights(frame).items()})
    keys = [frame["age"] // 12 * 12 + 6, (frame["months"] // 12).rename("years"), frame["response"]]
    sums = weighted.groupby(keys).sum()
    means = {name: sums[name] / w.where(w != 0, 1.0) for name, w in _weights(sums).items()}
    return sums.assign(**means).reset_index().drop(columns="years")


def group_claims(frame: pd.DataFrame) -> pd.DataFrame:
    """Claims summed by five years of age, a doubling of time in claim, and year of term, weighted by benefit."""
    frame = frame[frame["disability"] > 0]
    weight = frame["disability"]
    state = [np.where(frame["days"] < 0, frame["age"] // 12, frame["onset_age"]) // 5, np.log2(frame["days"] + 2) // 1]

    def mean(name: str, keys: list[pd.Series]) -> pd.Series:
        return ((frame[name] * weight).groupby(keys).transform("sum") / weight.groupby(keys).transform("sum")).round()

    means = {name: mean(name, state) for name in CLAIM_STATE} | {
        "months": mean("months", [*state, frame["months"] // 12])
    }
    return pd.DataFrame(means).astype(int).assign(disability=weight).groupby(list(means), as_index=False).sum()


@dataclass(frozen=True, eq=False)
class GroupedBook:
    """The model points of contracts, claims and a year's new business, with the exact figures that they stand for."""

    valuer: Valuer
    exact: Valued
    contracts: pd.DataFrame
    claims: pd.DataFrame
    new_contracts: pd.DataFrame
    # Another curve needs no new projection.
    _projections: dict[Basis, Projection] = field(default_factory=dict, init=False, repr=False)

    def revalue(self, stress: Stress | None = None, curve: Curve | None = None) -> Valued:
        """The book in force under a stress or another curve: the exact figures, plus the model points' change."""
        if stress in (None, Stress()) and curve is None:
            return self.exact
        return self.under(self._stressed(stress, curve))

    def under(self, valuer: Valuer) -> Valued:
        """The book in force on other assumptions."""
        return Valued.total([self.exact, Valued.total([self._value(valuer), self._unstressed.times(-1)])])

    def new_business(self, stress: Stress | None = None, curve: Curve | None = None) -> Valued:
        """The contracts written in the last twelve months, as if all began today."""
        if self.new_contracts.empty:
            return Valued.total([])
        return self._stressed(stress, curve).contracts(self.new_contracts)[0]

    @cached_property
    def _unstressed(self) -> Valued:
        return self._value(self.valuer)

    def _stressed(self, stress: Stress | None, curve: Curve | None) -> Valuer:
        scenarios = self.valuer.scenarios
        if stress is not None and stress != Stress():
            scenarios = replace(scenarios, basis=stress.applied_to(scenarios.basis))
        return replace(self.valuer, scenarios=scenarios, curve=curve or self.valuer.curve)

    def _value(self, valuer: Valuer) -> Valued:
        known = self._projections if valuer.scenarios is self.valuer.scenarios else None
        parts = [valuer.contracts(self.contracts, known)[0]] if len(self.contracts) else []
        return Valued.total(parts + ([valuer.claims(self.claims)[0]] if len(self.claims) else []))
