"""What a business is at every later year-end. The risk margin, the plan and the stresses all rest on this."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from orsaflow.core.aggregation import Amounts
from orsaflow.core.curve import Array, Curve
from orsaflow.subjects.business import KINDS, Kind, Scenario
from orsaflow.subjects.cash_flows import CashFlowKind, CashFlows, merged, present_value, scaled

HORIZON = 160  # years: a whole life, written in the last year of the longest plan
YEARS = np.arange(HORIZON + 1.0)
NIL = np.zeros(len(YEARS))
NIL.flags.writeable = False
EVERY = "all"
"""In a setting by segment, the segments that it does not name."""

Losses = Mapping[str, Array]
"""By the name of a shock in the tree of modules, the signed loss if it struck at each of YEARS."""


def by_year_end(figures: ArrayLike, first_year: int = 0) -> Array:
    """Figures for consecutive year-ends, with zeros for the rest of YEARS."""
    given = np.atleast_1d(np.asarray(figures, dtype=float))[: len(YEARS) - first_year]
    padded = np.zeros(len(YEARS))
    padded[first_year : first_year + len(given)] = given
    return padded


class Volumes(NamedTuple):
    """The measures of size at each of YEARS, for operational risk, the MCR and the NSLT and catastrophe charges."""

    annual_premium: Array = NIL
    """Of the contracts in force. For business that is given by its accounts, those earned in the year that ends."""
    capital_at_risk: Array = NIL
    disability_one_year: Array = NIL
    """A year's disability benefits insured."""
    disability_permanent: Array = NIL
    """Their value if every life were disabled for good."""
    medical_lives: Array = NIL
    nslt_premium: Array = NIL
    """The part of `annual_premium` that is NSLT health."""
    nslt_prior_premium: Array = NIL
    """The same, a year earlier."""
    unearned_premium: Array = NIL
    """Of business that is given by its accounts, and on the valuation date alone."""

    # The `LineVolumes` of each NSLT line
    medical_expense_past_premiums: Array = NIL
    medical_expense_coming_premiums: Array = NIL
    medical_expense_claims_provision: Array = NIL
    medical_expense_best_estimate: Array = NIL
    medical_expense_written_premium: Array = NIL
    income_protection_past_premiums: Array = NIL
    income_protection_coming_premiums: Array = NIL
    income_protection_claims_provision: Array = NIL
    income_protection_best_estimate: Array = NIL
    income_protection_written_premium: Array = NIL

    @classmethod
    def by_name(cls, sizes: Mapping[str, Amounts]) -> Volumes:
        """From some of the measures. One figure stands for every year-end."""
        return cls(**{name: size + NIL for name, size in sizes.items()})

    @property
    def nslt_best_estimate(self) -> Array:
        """Of both lines."""
        return self.medical_expense_best_estimate + self.income_protection_best_estimate

    def plus(self, other: Volumes) -> Volumes:
        """The sum of both."""
        return Volumes._make(np.add(self, other))

    def times(self, factor: float | Array) -> Volumes:
        """Every measure multiplied."""
        return Volumes._make(np.multiply(self, factor))


def added_losses(parts: Iterable[Losses]) -> dict[str, Array]:
    """The sum of some losses, shock by shock."""
    total: dict[str, Array] = {}
    for part in parts:
        for shock, loss in part.items():
            total[shock] = total[shock] + loss if shock in total else loss
    return total


class Cohort(NamedTuple):
    """When some contracts join the book, in years of the plan. Both years are 0 for the business in force."""

    written: int = 0
    """The year in which they are first sold."""
    bound: int = 0
    """The first year-end at which they are on the balance sheet. A renewal is bound later than it is written."""


@dataclass(frozen=True, eq=False)
class RunOff:
    """One cohort of a business: its cash flows, and its losses and volumes at each later year-end.

    With a `treaty` it is that treaty's part: the flows that are ceded, and what they take from each loss.
    NSLT premium and reserve risk is not among the losses, as it follows from the volumes of all the businesses.
    """

    name: str
    flows: CashFlows = field(default_factory=dict)
    losses: Losses = field(default_factory=dict)
    volumes: Volumes = field(default_factory=Volumes)
    treaty: str | None = None
    cohort: Cohort = field(default_factory=Cohort)
    premiums_sold: float = 0.0
    """The annual premiums of new contracts on the day they are written, which bear the cost of acquisition."""
    on_other_rates: Mapping[float, RunOff] = field(default_factory=dict)
    """Its losses and volumes with some additions to the curve's rates."""

    @property
    def kind(self) -> Kind:
        """Its line and its other traits."""
        return KINDS[self.name]

    @property
    def key(self) -> tuple[str, str | None, Cohort]:
        """What it has in common with itself under a scenario."""
        return self.name, self.treaty, self.cohort

    def best_estimate(self, curve: Curve, kinds: Collection[CashFlowKind] | None = None) -> float:
        """The present value of its cash flows, or of those of some kinds."""
        return present_value(self.flows, curve, kinds)

    def times(self, factor: float) -> RunOff:
        """With so many times the contracts."""
        if factor == 1:
            return self
        return replace(
            self,
            flows=scaled(self.flows, factor),
            losses={shock: factor * loss for shock, loss in self.losses.items()},
            volumes=self.volumes.times(factor),
            premiums_sold=factor * self.premiums_sold,
            on_other_rates={shift: part.times(factor) for shift, part in self.on_other_rates.items()},
        )

    def after_shift(self, shift: float) -> RunOff:
        """With an addition to the curve's rates: on the line through the two nearest that were valued."""
        if not shift or not self.on_other_rates:
            return self
        valued = {0.0: self, **self.on_other_rates}
        shifts = sorted(valued)
        above = int(np.clip(np.searchsorted(shifts, shift), 1, len(shifts) - 1))
        lower = valued[shifts[above - 1]]
        upper = valued[shifts[above]]
        weight = (shift - shifts[above - 1]) / (shifts[above] - shifts[above - 1])
        losses = {shock: (1 - weight) * loss + weight * upper.losses[shock] for shock, loss in lower.losses.items()}
        volumes = lower.volumes.times(1 - weight).plus(upper.volumes.times(weight))
        return replace(self, losses=losses, volumes=volumes, on_other_rates={})


def combined(parts: Iterable[RunOff]) -> list[RunOff]:
    """One for each business, treaty and cohort."""
    alike: dict[object, list[RunOff]] = {}
    for part in parts:
        alike.setdefault(part.key, []).append(part)
    return [
        replace(
            same[0],
            flows=merged(part.flows for part in same),
            losses=added_losses(part.losses for part in same),
            volumes=Volumes._make(np.sum([part.volumes for part in same], axis=0)),
            premiums_sold=sum(part.premiums_sold for part in same),
        )
        for same in alike.values()
    ]


@dataclass(frozen=True)
class Sales:
    """What the plan writes for so many `years`: by segment, each year's multiple of the last twelve months' sales."""

    years: int
    multiples: Mapping[str, Sequence[float]]

    @property
    def segments(self) -> frozenset[str]:
        """Those that have multiples of their own."""
        return frozenset(self.multiples) - {EVERY}

    def multiple(self, segment: str | None, year: int) -> float:
        """That of a year, from 1. The last applies from then on, and a segment without any goes on as it was."""
        multiples = self.multiples.get(segment or EVERY, self.multiples.get(EVERY, (1.0,)))
        return multiples[min(year, len(multiples)) - 1]


class Decisions(NamedTuple):
    """What a scenario decides for one segment. Each year's figure holds for the cover that becomes bound in that year.

    Years count from 1, and year 0 stands for the cover that is bound today, which no decision reaches.
    """

    price: Array = NIL
    price_lapse: Array = NIL
    new_business: Array = NIL
    renewals: Array = NIL

    @classmethod
    def of(cls, path: Callable[[str, int], Array]) -> Decisions:
        """From the `path` of a key over so many years."""
        return cls._make(np.append(0.0, path(key, HORIZON)) for key in cls._fields)

    @classmethod
    def for_segment(cls, scenario: Scenario, segment: str | None) -> Decisions:
        """Those of a scenario."""
        return cls.of(lambda key, years: scenario.path(key, years, segment))

    def price_level(self, year: int) -> float:
        """The premiums of the cover that is bound in a year, for each 1 in the plan."""
        return 1 + float(self.price[year])

    def sales(self, year: int) -> float:
        """The contracts that are sold in a year, for each 1 in the plan."""
        return 1 + float(self.new_business[year])

    def renewing(self, priced: int, year: int) -> float:
        """Of the plan's renewals in a year, the share that is left of contracts that were last `priced` in another.

        (1 + renewals) × (1 - price_lapse × the rise since then)
        """
        rise = max(self.price_level(year) / self.price_level(priced) - 1, 0.0)
        staying = max(1 - float(self.price_lapse[year]) * rise, 0.0)
        return (1 + float(self.renewals[year])) * staying

    def size(self, cohort: Cohort, renewal: int) -> float:
        """A cohort's contracts at their first, second or later `renewal`, or 0 for their sale, for each 1 in the plan.

        They renew once a year, and one that has left does not come back.
        """
        size = self.sales(cohort.written)
        priced = cohort.written
        for years_before in reversed(range(renewal)):
            year = max(cohort.bound - years_before, cohort.written)
            size *= self.renewing(priced, year)
            priced = year
        return size


AS_PLANNED = Decisions()


class Model(Protocol):
    """Values some businesses, gross and as each treaty takes them, under a scenario and a curve."""

    @property
    def looks_ahead(self) -> bool:
        """Whether its figures in force depend on cover that is not yet bound, as a premium volume does."""

    @property
    def risks(self) -> frozenset[str]:
        """The risks to which it responds, with `rates` if the curve matters."""

    def in_force(self, scenario: Scenario, curve: Curve) -> list[RunOff]:
        """The business on today's balance sheet."""

    def planned(self, scenario: Scenario, curve: Curve, sales: Sales) -> list[RunOff]:
        """The renewals and the new business of each year of the plan."""
