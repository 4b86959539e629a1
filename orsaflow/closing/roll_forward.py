"""What an earlier plan expected of the business in force, with its renewals, and of the assets, at a later date.

Both are the plan's own at a year-end. Between two year-ends they lie on the line between those, plus what `Season`
says of the time of year. The assets are then found from the net assets, so cash moves with the provision it pays for:

    assets(t) = net assets(t) + net best estimate(t)
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from orsaflow.core.curve import MATURITIES, Curve
from orsaflow.subjects.assets.lines import Lines
from orsaflow.subjects.assets.portfolio import Portfolio
from orsaflow.subjects.cash_flows import HEADINGS, CashFlows, Heading, Payments, scaled
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.outlook.projection import PlanYear, project
from orsaflow.subjects.outlook.settings import Plan
from orsaflow.subjects.run_off import RunOff, Volumes, by_year_end, combined
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.position import State

_INSTANT = 1e-6  # years


class Gap(NamedTuple):
    """The time between two valuation dates, in whole `months`."""

    months: int

    @property
    def years(self) -> float:
        """Its length."""
        return self.months / 12

    @property
    def last_year_end(self) -> int:
        """The plan's year-end on or before the later date."""
        return floor(self.years)

    @property
    def next_year_end(self) -> int:
        """That on or after it."""
        return ceil(self.years)

    @property
    def elapsed(self) -> float:
        """The part of a year since the last year-end."""
        return self.years - self.last_year_end

    @property
    def weights(self) -> dict[int, float]:
        """Those of the year-ends on either side."""
        if not self.elapsed:
            return {self.last_year_end: 1.0}
        return {self.last_year_end: 1 - self.elapsed, self.next_year_end: self.elapsed}


@dataclass(frozen=True)
class Season:
    """What a date between two year-ends adds to the line between them.

    `parts` are added to the business. `renewed` is the share of the year's renewals that is bound by then, if any
    contract renews. `yearly` is the business of the PMI accounts on that date, which takes the line's place, and
    `yearly_gain` what it adds to the net assets.
    """

    parts: Sequence[RunOff] = field(default_factory=list)
    renewed: float | None = None
    yearly: Sequence[RunOff] = field(default_factory=list)
    yearly_gain: float = 0.0


def still_to_pay(flows: CashFlows, years: float) -> CashFlows:
    """The cash flows after some years, timed from then. A benefit due on the day is paid, and a premium is not."""
    left = {}
    for kind, (times, amounts) in flows.items():
        is_paid_on_the_day = years > 0 and HEADINGS[kind] is Heading.BENEFITS
        later = times > (years + _INSTANT if is_paid_on_the_day else years - _INSTANT)
        left[kind] = Payments(np.maximum(times[later] - years, 0), amounts[later])
    return left


def weighted(part: RunOff, weight: float, year: int = 0) -> RunOff:
    """A multiple of a business as it stands at a year-end. It is then in force, whatever its cohort was."""
    return RunOff(
        part.name,
        scaled(still_to_pay(part.flows, year), weight),
        {shock: weight * by_year_end(loss[year:]) for shock, loss in part.losses.items()},
        Volumes._make(weight * by_year_end(size[year:]) for size in part.volumes),
        part.treaty,
    )


def between_year_ends(earlier: Insurer, gap: Gap) -> list[RunOff]:
    """The business in force and its renewals. The claims that have begun since are among the contracts."""
    return combined(
        weighted(part, weight, year)
        for year, weight in gap.weights.items()
        for part in (*earlier.in_force, *earlier.planned)
        if part.kind.line != "nslt" and not part.cohort.written and part.cohort.bound <= year
    )


def expected_business(earlier: Insurer, gap: Gap, season: Season) -> list[RunOff]:
    """At the later date. Where nothing renews, the contracts and the claims keep their own monthly cash flows.

    Lifelong medical policies do not, as every valuation takes them to be on an anniversary.
    """
    parts = combined([*between_year_ends(earlier, gap), *season.parts, *season.yearly])
    if season.renewed is not None or not gap.elapsed:
        return parts
    monthly = {part.key: still_to_pay(part.flows, gap.years) for part in earlier.in_force if part.kind.disability}
    return [replace(part, flows=monthly.get(part.key, part.flows)) for part in parts]


def expected_assets(earlier: Insurer, plan: Plan, gap: Gap, season: Season, expected: Insurer) -> State:
    """The assets that stand against the `expected` business, before any cash of new contracts.

    Tax and dividends are those of the whole plan, and accrue evenly over each year.
    """
    years = list(islice(project(Course(earlier), plan), gap.next_year_end + 1))
    net_assets = sum(weight * _net_assets(earlier, plan, years[year]) for year, weight in gap.weights.items())
    if season.renewed is not None:
        of_contracts = replace(earlier, planned=[part for part in earlier.planned if part.kind.line != "nslt"])
        before = _value_today(of_contracts, (0.0,) * gap.last_year_end)
        after = _value_today(of_contracts, (0.0,) * gap.next_year_end)
        profit_of_renewals = (before - after) / float(earlier.curve.discount(gap.years))
        net_assets += (season.renewed - gap.elapsed) * profit_of_renewals
    assets = net_assets + season.yearly_gain + _net_best_estimate(expected, ())

    planned = [(years[year].solvency, weight) for year, weight in gap.weights.items()]
    total = sum(weight * position.assets for position, weight in planned)
    held = [(position.portfolio, weight) for position, weight in planned if position.portfolio]
    portfolio = _blended(held, earlier.portfolio, gap) if earlier.portfolio else None
    return State(total, portfolio).plus(assets - total)


def _net_best_estimate(insurer: Insurer, written: tuple[float, ...]) -> float:
    """At the end of so many years as `written` has."""
    year = len(written)
    obligations = insurer.obligations
    return float(obligations.book(year, written).net.provisions(obligations.discount)[year])


def _value_today(insurer: Insurer, written: tuple[float, ...]) -> float:
    """Of all the net cash flows of the business that is bound by then."""
    obligations = insurer.obligations
    return float(obligations.book(0, written).net.cash.values(obligations.discount)[0])


def _net_assets(insurer: Insurer, plan: Plan, end: PlanYear) -> float:
    """The plan's assets less its net best estimate, without what its new contracts have added."""
    written = end.solvency.state.written
    discount = insurer.curve.discount
    cost_of_new = _value_today(insurer, written) - _value_today(insurer, (0.0,) * end.year)
    for year in range(1, end.year + 1):
        cost_of_new += plan.acquisition_cost * insurer.obligations.premiums_sold(year) * float(discount(year - 0.5))
    return end.solvency.assets - _net_best_estimate(insurer, written) + cost_of_new / float(discount(end.year))


def _blended(held: Iterable[tuple[Portfolio, float]], opening: Portfolio, gap: Gap) -> Portfolio:
    """Shares of the holdings of two year-ends, on the curves that the opening ones imply for the date."""
    held = list(held)
    latest, _ = held[-1]
    return replace(
        latest,
        lines=Lines.joined([portfolio.lines.scaled(weight) for portfolio, weight in held]),
        rates=np.array([Curve(MATURITIES, rates).forward(gap.years).rates for rates in opening.rates]),
        cash=sum(weight * portfolio.cash for portfolio, weight in held),
    )
