"""Model points in batches of like terms, each for one period of cover: to today's boundary, or one renewal."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.day_count import DAYS_IN_MONTH
from orsaflow.core.numbering import numbered, one_of_each
from orsaflow.subjects.valuation.bulk.batches import AMOUNTS, columns_of, policy_of
from orsaflow.subjects.valuation.bulk.model_points import VALUES, between_steps
from orsaflow.subjects.valuation.future.costs import Cost, Cover, contract_costs
from orsaflow.subjects.valuation.future.points import Shares
from orsaflow.subjects.valuation.model import policy, sums_at_risk
from orsaflow.subjects.valuation.model.arrays import AGES, Array, Integers
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.open_claim import OpenClaims
from orsaflow.subjects.valuation.model.payments import CoverModule, Timing, discount_factors
from orsaflow.subjects.valuation.model.premiums import PremiumDates, cover_level, price_level
from orsaflow.subjects.valuation.model.states import Lives

_MOST_CELLS = 150_000  # of a batch: its lives, times its steps of cover, times its steps of claim


def periods_of_cover(points: pd.DataFrame, renewal: int, step: int) -> pd.DataFrame:
    """The points for their cover up to today's boundary, or for that of a later `renewal`, from 1.

    A boundary that falls inside a step is shared between its ends. `opens` and `closes` are the period's true months,
    and `first_covered` and `months` those in whole steps. The index is the point's.
    """
    points = points.assign(boundary=points["months"], closes=points["claim_months"])
    is_renewable = points["months"] < points["claim_months"] - 1e-6
    later = 12 * renewal
    renewing = between_steps(points[is_renewable], "months", AMOUNTS, step)
    renewing["anniversary"] += renewing["months"] - renewing["boundary"]
    renewing["closes"] = np.minimum(renewing["boundary"] + later, renewing["claim_months"])
    renewing["months"] += later
    renewing["opens"] = renewing["boundary"] + later - 12 if renewal else 0.0
    renewing["first_covered"] = renewing["months"] - 12 if renewal else 0
    renewing["is_cut"] = True
    if renewal:
        return renewing[renewing["first_covered"] < renewing["claim_months"]]
    lasting = points[~is_renewable].assign(opens=0.0, first_covered=0, is_cut=False)
    lasting["months"] = np.ceil(lasting["claim_months"] / step).astype(np.int64) * step
    return pd.concat([lasting, renewing]) if len(lasting) else renewing


def point_batches(rows: pd.DataFrame, shares: Shares, basis: Basis, for_good: Array) -> Iterator[PointBatch]:
    """Some `periods_of_cover`, the longest first. In each batch the lives that are in claim come last."""
    if rows.empty:
        return
    life = numbered(rows["life"], rows["first_covered"], rows["months"].where(rows["is_cut"], -1))
    lives = rows.groupby(life)[["months", "claim_months", "in_claim"]].max()
    lives = lives.sort_values("claim_months", ascending=False, kind="stable")
    while len(lives):
        cover_steps = lives["months"].max() / basis.step + 1
        claim_steps = lives["claim_months"].max() / basis.step + 1
        size = max(int(_MOST_CELLS // (cover_steps * claim_steps)), 1)
        place = lives.iloc[:size].sort_values("in_claim", kind="stable").index.get_indexer(life)
        yield PointBatch(
            rows.assign(life=place)[place >= 0].sort_values("life", kind="stable"), shares, basis, for_good
        )
        lives = lives.iloc[size:]


class PointBatch:
    """Some rows, in order of their `life`. The rows of one life lie between two of the `edges`.

    `for_good` is the years of benefit in each step (rows) of a life that is disabled for good at each age in years.
    """

    def __init__(self, rows: pd.DataFrame, shares: Shares, basis: Basis, for_good: Array) -> None:
        self.shares = shares
        self.basis = basis
        self.step = basis.step
        self.size = len(rows)
        self.point: Integers = rows.index.to_numpy()
        self.life: Integers = rows["life"].to_numpy()
        self.edges = np.searchsorted(self.life, np.arange(self.life.max() + 2)).tolist()
        self._rows = columns_of(rows)
        self._for_good = for_good
        self.insured = policy_of(self._rows | {"claim_months": np.rint(self._rows["claim_months"])})
        self.lives = self._lives()
        self.first_covered: Integers = self._rows["first_covered"][one_of_each(self.life)]
        self.incidence_level: Array = self._rows["incidence_level"][one_of_each(self.life)]
        self.mortality_level: Array = self._rows["mortality_level"][one_of_each(self.life)]
        self.claim_steps = max(int(self.lives.claim_months.max()), int(self.lives.months.max()), 1) // self.step

        self.opens: Array = self._rows["opens"]
        self.closes: Array = self._rows["closes"]
        self.life_share: Array = self._rows["life_share"]
        has_life = self.life_share.any() or any(self._rows[name].any() for name in VALUES["life_value"])
        has_health = (self.life_share < 1).any() or self.insured.disability.any()
        self.modules = [module for module, has in zip(CoverModule, (has_life, has_health), strict=True) if has]

    def _lives(self) -> Lives:
        example = one_of_each(self.life)

        def furthest(months: Array) -> Integers:
            steps = np.ceil(np.maximum.reduceat(months, self.edges[:-1]) / self.step)
            return np.asarray(steps, np.int64) * self.step

        def of_life(name: str) -> Integers:
            return np.asarray(self._rows[name][example], np.int64)

        return Lives(
            risk_class=np.zeros(len(example), np.int64),
            age=of_life("life_age"),
            duration=of_life("duration"),
            months=furthest(self._rows["months"]),
            claim_months=furthest(self._rows["claim_months"]),
            claims=self._claims(example[self._rows["in_claim"][example] > 0]),
        )

    def _claims(self, example: Integers) -> OpenClaims | None:
        """Those of some rows' lives."""
        if not len(example):
            return None
        age = self._rows["life_age"][example]
        days_open = self._rows["days_open"][example]
        none = np.zeros(len(example), np.int64)
        return OpenClaims(
            risk_class=none,
            age=age,
            onset_age=(np.maximum(age - days_open / DAYS_IN_MONTH, 0) // 12).astype(np.int64),
            days_open=days_open,
            days_to_wait=none,
            wait=self._rows["wait"][example],
            period_days=none,
            transferred=np.asarray(self._rows["transferred"][example], np.int64),
            months_transferred=none,
            uncapped=none,
        )

    @cached_property
    def _dates(self) -> PremiumDates:
        anniversary = np.asarray(np.rint(self._rows["anniversary"] / self.step), np.int64) * self.step
        price_age = np.asarray(self._rows["age"] + anniversary, np.int64) // 12 - 1
        return PremiumDates(anniversary, price_age=price_age)

    @cached_property
    def _cover(self) -> Cover:
        return Cover(self._rows["first_covered"], self._rows["claim_months"])

    @cached_property
    def costs(self) -> list[Cost]:
        """Each is scaled as the rows say, so that the points have their exact values."""
        steps = max(int(self.lives.months.max()) // self.step, 1)
        claim_steps = max(self.claim_steps, steps) + 1
        costs = contract_costs(self.insured, self._dates, self._cover, self.basis, steps, claim_steps)
        return [cost._replace(amounts=cost.amounts * self._rows[cost.value]) if cost.value else cost for cost in costs]

    def is_in_force(self, dates: Integers) -> Array:
        """[date, point]: whether the date lies in the point's own period of cover."""
        month = dates[:, None] * self.step
        return np.asarray((self._rows["opens"] <= month + 1e-6) & (month + 1e-6 < self.closes), dtype=float)

    def annual_premium(self, dates: Integers) -> Array:
        """[date, point], for a contract that is in force."""
        month = dates[:, None] * self.step
        terms = self.basis.terms
        months_priced = np.where(month > 0, np.maximum(month, self._rows["first_covered"]), -1)
        level = price_level(terms, self._dates, np.maximum(months_priced, self._dates.anniversary - 12))
        return policy.whole_premium(self.insured, month.astype(float)) * level * cover_level(terms, month)

    def value_if_disabled_for_good(self, start: int, dates: Integers, curve: Curve) -> Array:
        """[date, point]: the value of a benefit of 1 a year from each date."""
        if not self.insured.disability.any():
            return np.zeros(1)
        steps = min(self.claim_steps, len(self._for_good))
        first_steps = start // self.step + dates
        discount = discount_factors(curve, Timing.DURING_COVER, first_steps[-1] + steps + 1, self.step)
        discount = (
            discount[first_steps[:, None] + np.arange(steps)] / curve.discount(first_steps * self.step / 12)[:, None]
        )
        age = np.minimum((self.lives.age[:, None] + dates * self.step) // 12, AGES - 1)
        totals = np.cumsum(self._for_good.T[age, :steps] * discount, axis=2)
        totals = np.concatenate([np.zeros((*age.shape, 1)), totals], axis=2)

        steps_left = np.clip(self._rows["claim_months"] / self.step - dates[:, None], 0, steps)
        whole = np.minimum(steps_left.astype(np.int64), max(steps - 1, 0))
        date = np.arange(len(dates))[:, None]
        before = totals[self.life, date, whole]
        return np.asarray(
            before + (steps_left - whole) * (totals[self.life, date, np.minimum(whole + 1, steps)] - before)
        )


def years_paid_for_good(basis: Basis, steps: int) -> Array:
    """[step, age in years]: the benefit of a life that is disabled for good in the middle of that year of age."""
    none = np.zeros(AGES, np.int64)
    lives = replace(Lives(none, none, none, none, none), age=np.arange(AGES) * 12 + 6)
    return sums_at_risk.if_disabled_for_good(basis, lives, steps).per_unit
