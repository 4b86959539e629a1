"""The rates and the terms on which a life is valued."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from orsaflow.core.day_count import DAYS_IN_MONTH
from orsaflow.subjects.experience.bases import GroupBasis
from orsaflow.subjects.valuation.model.arrays import AGES, Array, Integers, month_ends
from orsaflow.subjects.valuation.model.continuance import Continuance
from orsaflow.subjects.valuation.model.incapacity_limit import edges_at, gathered_at
from orsaflow.subjects.valuation.model.invalidity import Invalidity
from orsaflow.subjects.valuation.model.rates import ActiveRates
from orsaflow.subjects.valuation.settings import Valuation

NO_CAP = 10**6
_MOST_WAITS = 40
_ALWAYS_MONTHLY = 24  # the months of a claim in which no span is longer than a month, whatever the step
_ALWAYS_BY_STEP = 60


def cap_in_days(terms: Valuation) -> int:
    """The most days paid on one claim."""
    return round(terms.benefit_months * DAYS_IN_MONTH) if terms.benefit_months else NO_CAP


def limit_in_days(terms: Valuation) -> int:
    """The most days of incapacity, from onset."""
    return round(terms.incapacity_months * DAYS_IN_MONTH) if terms.incapacity_months else NO_CAP


def last_day_open(terms: Valuation, wait: Integers) -> Integers:
    """The day of claim after which a claim that is not transferred expires, at whichever limit comes first."""
    return np.clip(limit_in_days(terms), wait, wait + cap_in_days(terms))


def annuity_share(terms: Valuation) -> float:
    """What a future transfer pays, as a share of the benefit in incapacity."""
    return terms.benefit_after_transfer if terms.paid_after_transfer else 0.0


@dataclass(frozen=True, eq=False)
class Waits:
    """The `days` from onset to benefit, and the `share` of claims that wait so long.

    A wait that is read from the claims may hold a late report. Only `period_days` of it are a deferred period.
    """

    days: Integers
    share: Array
    period_days: Integers

    @classmethod
    def from_table(cls, table: pd.DataFrame) -> Waits:
        """From the rows of a deferred basis. Where there are very many, rare waits within a fifth are merged."""
        days = table["days"].to_numpy(np.int64)
        share = table["share"].to_numpy(float)
        waits = cls(days, share / share.sum(), table["period_days"].to_numpy(np.int64))
        if len(days) <= _MOST_WAITS:
            return waits
        on_its_own = -1 - np.arange(len(days))
        return waits.merged(np.where(share > 0.02, on_its_own, np.log1p(days) // 0.2))

    def merged(self, labels: Array) -> Waits:
        """The waits that have the same label as one, at their mean."""
        _, group = np.unique(labels, return_inverse=True)
        share = np.bincount(group, self.share).astype(float)

        def mean(days: Integers) -> Integers:
            return np.rint(np.bincount(group, self.share * days) / np.maximum(share, 1e-300)).astype(np.int64)

        return Waits(mean(self.days), share, mean(self.period_days))


@dataclass(frozen=True, eq=False)
class WaitsByClass:
    """The waits that any risk class has, and their `shares`, with a column for each class."""

    days: Integers
    shares: Array
    period_days: Integers

    @classmethod
    def of(cls, by_class: Sequence[Waits]) -> WaitsByClass:
        """From each class's own waits."""
        pairs = np.concatenate([np.column_stack([waits.days, waits.period_days]) for waits in by_class])
        distinct, row = np.unique(pairs, axis=0, return_inverse=True)
        risk_class = np.arange(len(by_class)).repeat([len(waits.days) for waits in by_class])
        shares = np.zeros((len(distinct), len(by_class)))
        np.add.at(shares, (row, risk_class), np.concatenate([waits.share for waits in by_class]))
        return cls(distinct[:, 0], shares, distinct[:, 1])


@dataclass(frozen=True, eq=False)
class Period:
    """How claims end from one year of projection on.

    `disabled_mortality` is the yearly force of death after a transfer, by risk class (rows) and attained age. A
    table of `invalidity` takes its place.
    """

    first_year: int
    continuance: Continuance
    disabled_mortality: Array
    invalidity: Invalidity | None = None


@dataclass(frozen=True, eq=False)
class ClaimBasis:
    """All that bears on a claim once it has begun.

    There is one period, unless a scenario changes the rates over time. `indexation` is the rise of a benefit in
    payment in each year of projection.
    """

    terms: Valuation
    waits: WaitsByClass
    periods: tuple[Period, ...]
    indexation: Array

    @classmethod
    def of(cls, classes: Sequence[GroupBasis], terms: Valuation, months: int, step: int) -> ClaimBasis:
        """From each risk class's adopted rates, for new claims that run up to `months`.

        Spans are cut wherever benefit starts or stops, and at each step for as long as a new claim runs.
        """
        waits = WaitsByClass.of([Waits.from_table(each.deferred) for each in classes])
        ends = month_ends(12 * (AGES + 1))
        by_month = ends[: _ALWAYS_MONTHLY + 1]
        by_step = ends[: max(months, _ALWAYS_BY_STEP) + 2 * step : step]
        by_year = ends[::12]
        benefit_ends = np.minimum(waits.days + cap_in_days(terms), ends[-1])
        edges = np.unique(np.concatenate([by_month, by_step, by_year, waits.days, waits.period_days, benefit_ends]))
        tables = [each.continuance for each in classes]
        if terms.incapacity_months:
            limit = limit_in_days(terms)
            continuance = gathered_at(Continuance.from_tables(tables, np.union1d(edges, edges_at(limit))), limit)
        else:
            continuance = Continuance.from_tables(tables, edges)

        disabled_mortality = np.stack([each.disabled for each in classes])
        exits = [each.invalidity for each in classes if each.invalidity is not None]
        invalidity = Invalidity.of(np.stack(exits), disabled_mortality) if exits else None
        period = Period(0, continuance, disabled_mortality, invalidity)
        return cls(terms, waits, (period,), np.array([terms.indexation]))

    @property
    def today(self) -> Period:
        """The first period."""
        return self.periods[0]

    def period_of(self, years: ArrayLike) -> Integers:
        """The position of the period that holds each time, in years from today."""
        later_starts = [period.first_year for period in self.periods[1:]]
        return np.searchsorted(later_starts, years, side="right")

    def disabled_mortality(self, risk_class: Integers, years: Array, ages: Integers) -> Array:
        """The yearly force of death after a transfer, at some times and ages in years."""
        forces = np.stack([period.disabled_mortality for period in self.periods])
        return forces[self.period_of(years), risk_class, np.minimum(ages, AGES - 1)]


@dataclass(frozen=True, eq=False)
class Basis:
    """One product's terms, and the rates of one or more risk classes of its lives. A `step` is in months."""

    terms: Valuation
    rates: ActiveRates
    claims: ClaimBasis
    step: int = 1
    inflation: Array = field(default_factory=lambda: np.zeros(1))
    """What a scenario adds to the growth of expenses, in each year of projection."""

    # The shocks that change no rate. Each is zero in the best estimate.
    catastrophe: float = 0.0
    """Added to the chance of death in the next twelve months, in every state."""
    lapsed_today: float = 0.0
    """The share of contracts that lapse on the valuation date."""
    expense_rise: float = 0.0
    """The rise in the level of all expenses."""
    expense_inflation: float = 0.0
    """Added to the yearly growth of expenses, other than commission."""
    revision: float = 0.0
    """The rise in disability benefits and in annuities."""

    @classmethod
    def of(cls, classes: Sequence[GroupBasis], terms: Valuation, months: int, step: int = 1) -> Basis:
        """From each risk class's adopted rates, for contracts that run up to `months`."""
        return cls(terms, ActiveRates.of(classes, terms), ClaimBasis.of(classes, terms, months, step), step)
