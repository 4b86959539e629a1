"""The new contracts of each year of the plan, which are those of the last twelve months, written in mid-year."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orsaflow.core.curve import Curve
from orsaflow.subjects.cash_flows import Payments
from orsaflow.subjects.run_off import AS_PLANNED, Cohort, Decisions, RunOff, Volumes, by_year_end
from orsaflow.subjects.valuation.future.batches import PointBatch
from orsaflow.subjects.valuation.future.contracts import contract_run_offs
from orsaflow.subjects.valuation.future.shocked import Shocked
from orsaflow.subjects.valuation.future.sides import Division
from orsaflow.subjects.valuation.future.values import ContractValues, Projected
from orsaflow.subjects.valuation.model.arrays import Array
from orsaflow.subjects.valuation.model.basis import Basis

WRITTEN_AFTER = 6  # months of each year
_MOST_YEARS_APART = 5


class CoverPeriod(NamedTuple):
    """Some contracts in one period of cover: their first, or that of a `renewal` from 1.

    For new ones, it is bound so many years after the year of their sale.
    """

    batch: PointBatch
    renewal: int
    years_to_bind: int


def sold(
    cover: CoverPeriod,
    multiples: Array,
    shocked: Shocked,
    curve: Curve,
    division: Division,
    decisions: Decisions = AS_PLANNED,
) -> Iterator[RunOff]:
    """Each year's cohort, at its multiple, as far as it is bound within those years.

    Every year is valued for as long as rates or treaties change with the calendar. After that only the forward rates
    and the prices differ, so a year is interpolated between two that are at most five years apart. Both are then valued
    at that year's level of premiums, so a decision for later years leaves the earlier ones as they were.
    """
    last_year = len(multiples) - cover.years_to_bind
    if last_year < 1 or not multiples[:last_year].any():
        return
    level_from = _years_until_level(shocked.basis) + 1
    alike_from = max(level_from, division.programme.years_until_level() + 1)
    valued_years = sorted(
        {*range(1, min(alike_from, last_year)), *range(alike_from, last_year, _MOST_YEARS_APART), last_year}
    )
    batch = cover.batch
    premiums = 0.0 if cover.renewal else float((batch.insured.premium + batch.insured.waived_premium).sum())

    projected = None
    for valued_year in valued_years:
        start = 12 * (valued_year - 1) + WRITTEN_AFTER
        if projected is None or projected.timeline.start // 12 + 1 < level_from:
            projected = Projected(batch, start, shocked)
        at_price: dict[float, list[RunOff]] = {}
        years = np.arange(1, last_year + 1)
        weights = np.interp(years, valued_years, np.equal(valued_years, valued_year)) * multiples[:last_year]
        for year in years[weights > 0].tolist():
            cohort = Cohort(year, year + cover.years_to_bind)
            price = decisions.price_level(cohort.bound)
            if price not in at_price:
                values = ContractValues(batch, start, projected, curve, division, price)
                gross, *ceded = contract_run_offs(values, Cohort(valued_year, valued_year + cover.years_to_bind))
                at_price[price] = [replace(gross, premiums_sold=price * premiums), *ceded]
            size = weights[year - 1] * decisions.size(cohort, cover.renewal)
            yield from (_moved(part, year - valued_year, size) for part in at_price[price])


def _moved(part: RunOff, years: int, factor: float) -> RunOff:
    """A multiple of a cohort, so many years later."""

    def later(figures: Array) -> Array:
        return by_year_end(factor * figures[part.cohort.bound :], part.cohort.bound + years)

    return replace(
        part,
        flows={kind: Payments(times + years, factor * amounts) for kind, (times, amounts) in part.flows.items()},
        losses={shock: later(loss) for shock, loss in part.losses.items()},
        volumes=Volumes._make(map(later, part.volumes)),
        cohort=Cohort(part.cohort.written + years, part.cohort.bound + years),
        premiums_sold=factor * part.premiums_sold,
    )


def _years_until_level(basis: Basis) -> int:
    """The year of projection, from 0, from which no rate changes with the calendar."""
    rates = basis.rates
    trending = np.flatnonzero(np.diff(rates.incidence_level).any(axis=0)).max(initial=-1) + 1
    by_year = [table.forces.shape[1] - 1 for table in (rates.incidence, rates.mortality, rates.lapse)]
    return int(max(trending, *by_year, len(rates.mass_lapse) - 1, basis.claims.periods[-1].first_year))
