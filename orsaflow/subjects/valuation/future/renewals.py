"""The price at which a renewable contract renews, where the study gives no prices by age.

Each contract in force was priced at its last renewal, so a segment's premiums for each unit of cover are its tariff by
age. A contract keeps its own distance from that tariff. A book that charges all ages alike shows a flat one.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from orsaflow.subjects.valuation.bulk.model_points import mean_of
from orsaflow.subjects.valuation.bulk.totals import GROSS, IN_FORCE
from orsaflow.subjects.valuation.future.points import ContractPoints
from orsaflow.subjects.valuation.model.arrays import Array

_FEWEST_CONTRACTS = 30  # that make a price. Neighbouring ages are taken together until they have so many


@dataclass(frozen=True, eq=False)
class Tariff:
    """The logarithm of the price at some `ages`, in months. It is level beyond them."""

    ages: Array
    log_prices: Array

    @classmethod
    def shown_by(cls, points: pd.DataFrame) -> Tariff:
        """That of one segment's model points. Covers of two kinds are added by their mean cost."""
        points = points[(points["treaty"] == GROSS) & (points["business"] == IN_FORCE)]
        premiums = points["premium"] + points["waived_premium"]
        points = points[premiums > 0].assign(premiums=premiums)
        on_death = points["death"] + points["instalment"] * points["claim_months"] / 12
        cover = _at_mean_cost(points["disability"], points["health_value"]) + _at_mean_cost(
            on_death, points["life_value"]
        )
        by_age = points.assign(cover=cover)[cover > 0].groupby("age")[["contracts", "premiums", "cover"]].sum()

        bands = []
        contracts = 0.0
        band = 0
        for count in by_age["contracts"]:
            bands.append(band)
            contracts += count
            if contracts >= _FEWEST_CONTRACTS:
                band += 1
                contracts = 0.0
        if band < 2:
            return cls(np.zeros(1), np.zeros(1))
        group = np.minimum(bands, band - 1)
        prices = np.bincount(group, by_age["premiums"]) / np.bincount(group, by_age["cover"])
        return cls(mean_of(group, by_age.index.to_numpy(), by_age["cover"].to_numpy()), np.log(prices))

    def rise(self, age: Array, years: int) -> Array:
        """The price so many years on, against that of an age."""
        later = np.interp(age + 12 * years, self.ages, self.log_prices)
        return np.asarray(np.exp(later - np.interp(age, self.ages, self.log_prices)))


def _at_mean_cost(amounts: pd.Series, values: pd.Series) -> pd.Series:
    """Where nothing is left of today's cover, the amounts count as they are."""
    return amounts * (values.sum() / amounts.sum()) if values.sum() > 0 and amounts.sum() > 0 else amounts


def renewal_prices(points: ContractPoints, tariffs: Mapping[str, Tariff], renewal: int) -> Array:
    """Each point's premium at a later renewal, against today's. A segment without a tariff keeps its premiums."""
    sources = points.sources
    rise = np.ones(len(sources))
    for segment, tariff in tariffs.items():
        own = (sources["segment"] == segment).to_numpy()
        rise[own] = tariff.rise(sources["age"].to_numpy(float)[own], renewal)
    return mean_of(points.point, rise, (sources["premium"] + sources["waived_premium"]).to_numpy() + 1e-9)
