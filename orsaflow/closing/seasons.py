"""What the time of year does to a book: cover that is bound, premiums paid in advance, and prices at renewal.

A book that renews on 1 July has six months of cover left at each year-end, three on 31 March and twelve on 30 June. No
line between the year-ends shows that. The earlier contracts, valued on each of the three dates as if none had left, do:

    season(t) = frozen(t) - the line between frozen(last year-end) and frozen(next year-end)
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from orsaflow.closing.roll_forward import Gap, Season, between_year_ends, weighted
from orsaflow.core.sql import literal
from orsaflow.engine.context import Context
from orsaflow.study.model import Study
from orsaflow.subjects.cash_flows import CashFlowKind, Payments
from orsaflow.subjects.run_off import Cohort, RunOff
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.valuation.bulk.totals import GROSS, IN_FORCE
from orsaflow.subjects.valuation.queries import in_force
from orsaflow.subjects.valuation.queries.book import grouped_book
from orsaflow.subjects.valuation.queries.terms import terms_of


class _Renewed(NamedTuple):
    """The annual `premiums` of the contracts that have renewed, and the `unpaid` part of their rise in price.

    The `benefits` paid on them so far are in proportion to premiums × (the months since the renewal)².
    """

    premiums: float
    unpaid_rise: float
    benefits: float


def months_after(day: date, months: int) -> date:
    """A month's last day gives a month's last day."""
    return (pd.Timestamp(day) + pd.Timedelta(days=1) + pd.DateOffset(months=months) - pd.Timedelta(days=1)).date()


def has_seasons(study: Study) -> bool:
    """Whether any contract renews, or pays in advance for more than a month."""
    terms = terms_of(study)
    products = [terms.of(segment) for segment in (None, *terms.products)]
    return any(each.boundary == "renewal" or (each.premium_frequency or 12) < 12 for each in products)


def season_of_contracts(ctx: Context, earlier: Insurer, gap: Gap, frozen: Callable[[int], Sequence[RunOff]]) -> Season:
    """`ctx` has the earlier run's contracts and valuation, and `frozen` values those so many months later."""
    on_the_day = _contracts(frozen(gap.months))
    frozen_premiums = _annual_premiums(on_the_day)
    expected_premiums = _annual_premiums(_contracts(between_year_ends(earlier, gap)))
    staying = expected_premiums / frozen_premiums if frozen_premiums else 1.0
    parts = [weighted(part, staying) for part in on_the_day]
    for year, weight in gap.weights.items():
        parts += [weighted(part, -weight * staying) for part in _contracts(frozen(12 * year))]

    by_the_day, by_year_end = _renewed(ctx, 12 * gap.last_year_end, (gap.months, 12 * gap.next_year_end))
    if not by_year_end.premiums:
        return Season(parts)
    # The frozen contracts renew at their old prices.
    rise = staying * (by_the_day.unpaid_rise - gap.elapsed * by_year_end.unpaid_rise)
    commission = ctx.study.valuation.expenses.of_premiums
    early = (1 - commission) * _premiums_earned_early(earlier, gap, on_the_day)
    parts.append(_due_at_once(IN_FORCE, None, early - rise))
    paid_on_renewals = by_the_day.benefits / by_year_end.benefits if by_year_end.benefits else 0.0
    parts += _benefits_paid_late(earlier, gap, paid_on_renewals)
    return Season(parts, by_the_day.premiums / by_year_end.premiums)


def _due_at_once(business: str, treaty: str | None, amount: float) -> RunOff:
    """An addition to a provision, which the assets then follow."""
    return RunOff(business, {CashFlowKind.ADJUSTMENT: Payments(np.zeros(1), np.array([amount]))}, treaty=treaty)


def _premiums_earned_early(earlier: Insurer, gap: Gap, frozen: Sequence[RunOff]) -> float:
    """More is earned early in a year than late, as lives leave: premiums × those that have left × (1 - t) / 2."""
    expected = _contracts(between_year_ends(earlier, gap))
    insured, without_exits = (
        sum(float(part.volumes.disability_one_year[0]) for part in parts if part.treaty is None)
        for parts in (expected, frozen)
    )
    left = (1 - insured / without_exits) * gap.elapsed / gap.years if without_exits else 0.0
    return _annual_premiums(expected) * left * (1 - gap.elapsed) / 2


def _benefits_paid_late(earlier: Insurer, gap: Gap, paid_on_renewals: float) -> Iterator[RunOff]:
    """The disability benefits that an even year would have paid by then, less those that fall due by then.

    The plan knows the dates of the year's renewals only roughly, so it is told what share of their benefits is paid.
    """
    for part in (*earlier.in_force, *earlier.planned):
        paid = part.flows.get(CashFlowKind.DISABILITY)
        if paid is None or not part.kind.disability or part.cohort.written or part.cohort.bound > gap.next_year_end:
            continue
        this_year = paid.amounts * (paid.times >= gap.last_year_end)
        in_year = float(this_year[paid.times < gap.next_year_end].sum())
        by_then = float(this_year[paid.times < gap.years].sum())
        if part.cohort.bound == gap.next_year_end:
            by_then = paid_on_renewals * in_year
        yield _due_at_once(part.name, part.treaty, gap.elapsed * in_year - by_then)


def refunds_to_come(ctx: Context, earlier: Insurer, gap: Gap) -> list[RunOff]:
    """The refunds and waivers of renewal premiums that are paid in advance, net of commission.

    The plan takes them off the instalment, and a valuation provides for them. They keep today's share of the premiums.
    """
    after_commission = in_force.term(terms_of(ctx.study), lambda terms: 1 - terms.expenses.of_premiums)
    refunds = ctx.value(
        f"""SELECT sum(prepaid * ({after_commission} - premium_value / to_earn))
        FROM (
            SELECT *, (premium + waived_premium) * months / 12 AS to_earn,
                (premium + waived_premium) * least(months_paid, months) / 12 AS prepaid
            FROM model_points WHERE business = {literal(IN_FORCE)} AND treaty = {literal(GROSS)}
        ) WHERE prepaid > 0 AND months < claim_months"""
    )
    today = _annual_premiums(_contracts(earlier.in_force))
    if not (refunds and today):
        return []
    growth = _annual_premiums(_contracts(between_year_ends(earlier, gap))) / today
    refunds *= growth * sum(weight for year, weight in gap.weights.items() if year)
    premiums = {
        part.treaty: part.best_estimate(earlier.curve, [CashFlowKind.PREMIUM])
        for part in _contracts(earlier.planned)
        if part.cohort == Cohort(bound=1)
    }
    if not premiums.get(None):
        return []
    return [_due_at_once(IN_FORCE, treaty, refunds * size / premiums[None]) for treaty, size in premiums.items()]


def _contracts(parts: Sequence[RunOff]) -> list[RunOff]:
    return [part for part in parts if part.name == IN_FORCE]


def _annual_premiums(parts: Sequence[RunOff]) -> float:
    return sum(float(part.volumes.annual_premium[0]) for part in parts if part.treaty is None)


def _renewed(ctx: Context, since: int, months: Sequence[int]) -> list[_Renewed]:
    """From `since` months after the valuation date up to each of some later months. The rise is net of commission."""
    day = ctx.study.valuation_date
    terms = terms_of(ctx.study)
    tariffs = grouped_book(ctx).tariffs
    found = []
    for until in months:
        rows = ctx.query(
            f"""SELECT coalesce(opening.segment, '') AS segment, opening.age,
                sum(opening.premium + opening.waived_premium) AS premiums,
                sum((opening.premium + opening.waived_premium) * least(closing.months - closing.months_paid, 12) / 12)
                    AS unpaid,
                sum((opening.premium + opening.waived_premium) * greatest({until - since} - opening.months, 0) ** 2)
                    AS benefits
            FROM ({in_force.contracts(months_after(day, since), terms)}) AS opening
            JOIN ({in_force.contracts(months_after(day, until), terms)}) AS closing USING (row)
            WHERE NOT closing.over AND closing.months + {until - since} > opening.months + 1
            GROUP BY ALL ORDER BY ALL"""
        )
        rise = 0.0
        for segment, tariff in tariffs.items():
            own = rows[rows["segment"] == segment]
            dearer = tariff.rise(own["age"].to_numpy(float), 1) - 1
            rise += float(own["unpaid"].to_numpy(float) @ dearer) * (1 - terms.of(segment).expenses.of_premiums)
        found.append(_Renewed(float(rows["premiums"].sum()), rise, float(rows["benefits"].sum())))
    return found
