"""The cash that the contracts written since an earlier date are expected to have brought in.

    premiums due, less the treaties' - commission - running expenses - acquisition cost - benefits, less the treaties'

The premiums and expenses are each contract's own. The benefits and the treaties' shares are those of a year's new
business in the plan, for each 1 of annual premium.
"""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import numpy as np

from orsaflow.core.curve import Array
from orsaflow.core.day_count import DAYS_IN_YEAR, sql_date
from orsaflow.engine.context import Context
from orsaflow.subjects.medical.business import MEDICAL
from orsaflow.subjects.run_off import RunOff
from orsaflow.subjects.solvency.figures import STEPS, TIMES, Cash
from orsaflow.subjects.valuation.bulk.totals import IN_FORCE
from orsaflow.subjects.valuation.queries import in_force
from orsaflow.subjects.valuation.queries.terms import terms_of

_WRITTEN = STEPS // 2  # the step of TIMES at which the plan writes its first contracts


class _Pattern:
    """The gross and the net payments of a year's new business, from its first day, for each 1 of annual premium."""

    def __init__(self, planned: Sequence[RunOff], business: str) -> None:
        cohort = [part for part in planned if part.name == business and part.cohort.written == 1]
        sold = sum(part.premiums_sold for part in cohort)
        gross = Cash.of(part.flows for part in cohort if part.treaty is None)
        ceded = Cash.of(part.flows for part in cohort if part.treaty is not None)
        self.gross = Cash._make(paid[_WRITTEN:] / (sold or 1) for paid in gross)
        self.net = Cash._make(paid[_WRITTEN:] / (sold or 1) for paid in gross.plus(ceded.times(-1)))

    @property
    def premiums_kept(self) -> float:
        """The share of the premiums that the treaties leave, with their commission."""
        premiums = self.gross.premiums[:STEPS].sum()
        return float(self.net.premiums[:STEPS].sum() / premiums) if premiums else 1.0


def has_sales(ctx: Context, since: date) -> bool:
    """Whether any contract or medical policy started after a day."""
    tables = filter(ctx.has, ("individuals", "medical_policies"))
    return any(ctx.value(f"SELECT count(*) FROM {table} WHERE start_date > {sql_date(since)}") for table in tables)


def first_cash(ctx: Context, since: date, planned: Sequence[RunOff]) -> float:
    """Up to the valuation date of `ctx`, which has the contracts. `planned` has a year's new business."""
    cash = 0.0
    if ctx.has("individuals"):
        cash += _of_contracts(ctx, since, _Pattern(planned, IN_FORCE))
    if ctx.has("medical_policies"):
        cash += _of_medical_policies(ctx, since, _Pattern(planned, MEDICAL))
    return cash


def _years_until(last_day: str) -> str:
    return f"greatest({last_day} - start_date + 1, 0) / {DAYS_IN_YEAR}"


def _paid_within(years: Array, payments: Array) -> Array:
    return np.asarray(np.interp(years, TIMES[: len(payments)], np.cumsum(payments) - payments / 2))


def _of_contracts(ctx: Context, since: date, pattern: _Pattern) -> float:
    day = ctx.study.valuation_date
    terms = terms_of(ctx.study)
    new = f"(FROM individuals WHERE start_date > {sql_date(since)})"
    covered = _years_until(f"least(exit_date, {in_force.last_day('maturity_date', terms)}, {sql_date(day)})")
    rows = ctx.query(
        f"""SELECT coalesce(segment, '') AS segment, {_years_until(sql_date(day))} AS years,
            sum(size * coalesce(annual_premium, 0)) AS sold, sum(size * {covered}) AS contract_years,
            sum(size * coalesce(annual_premium, 0) * ({covered} + coalesce(prepaid_months, 0) / 12)) AS received
        FROM (SELECT *, coalesce("count", 1) AS size FROM {new})
        LEFT JOIN (
            SELECT row, least(months_paid, months) AS prepaid_months
            FROM ({in_force.contracts(day, terms, table=new)}) WHERE NOT over
        ) USING (row) GROUP BY ALL ORDER BY ALL"""
    )
    cash = 0.0
    for segment, own in rows.groupby("segment"):
        expenses = terms.of(str(segment)).expenses
        sold = own["sold"].to_numpy(float)
        benefits = pattern.net.benefits + expenses.of_benefits * pattern.gross.benefits
        cash += own["received"].sum() * (pattern.premiums_kept - expenses.of_premiums)
        cash -= own["contract_years"].sum() * expenses.per_contract
        cash -= sold.sum() * ctx.study.plan.acquisition_cost
        cash -= sold @ _paid_within(own["years"].to_numpy(float), benefits)
    return float(cash)


def _of_medical_policies(ctx: Context, since: date, pattern: _Pattern) -> float:
    """A policy is valued as on an anniversary, with no unearned premium. So its first year's cash is earned evenly."""
    premiums = "coalesce(policies, 1) * annual_premium"
    covered = _years_until(f"least(exit_date, {sql_date(ctx.study.valuation_date)})")
    ((sold, earned),) = ctx.db.execute(
        f"""SELECT coalesce(sum({premiums}), 0), coalesce(sum({premiums} * {covered}), 0)
        FROM medical_policies WHERE start_date > {sql_date(since)}"""
    ).fetchall()
    return float(-earned * sum(pattern.net.in_year(0).values()) - sold * ctx.study.plan.acquisition_cost)
