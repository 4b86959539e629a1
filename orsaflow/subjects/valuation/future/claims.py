"""The cash flows of the model points of today's claims, and their losses at each later year-end."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.numbering import numbered, one_of_each
from orsaflow.subjects.cash_flows import CashFlowKind, merged
from orsaflow.subjects.run_off import RunOff, by_year_end
from orsaflow.subjects.treaties import gross_and_ceded_losses
from orsaflow.subjects.valuation.bulk.batches import CLAIM_STATE, columns_of, open_claims_of
from orsaflow.subjects.valuation.bulk.runs import Runs
from orsaflow.subjects.valuation.future.costs import Cover
from orsaflow.subjects.valuation.future.points import Shares
from orsaflow.subjects.valuation.future.shocked import Shocked
from orsaflow.subjects.valuation.future.sides import Division, by_month
from orsaflow.subjects.valuation.model.arrays import Array, Integers
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.claim_cohorts import (
    Carried,
    Courses,
    courses_of_annuities,
    courses_of_open_claims,
)
from orsaflow.subjects.valuation.model.payments import Timing, discount_factors, expense_shock
from orsaflow.subjects.valuation.model.shocks import Shock


class ClaimPointBatch:
    """Some points that are all disability claims, or all annuities that follow a death.

    `benefits` [step, point] is what each is paid for a year in payment, up to its end of cover. What is already due
    is paid at once whatever happens, and is left out.
    """

    def __init__(self, rows: pd.DataFrame, shares: Shares, step: int) -> None:
        columns = columns_of(rows)
        self.shares = shares
        self.point: Integers = rows.index.to_numpy()
        self.business = rows["business"].to_numpy()
        self.are_annuities = bool(columns["annuity"].any())
        self.state = numbered(*(columns[name] for name in CLAIM_STATE))
        self.states = open_claims_of(columns, one_of_each(self.state))
        self.steps = int(columns["claim_months"].max()) // step + 1
        cover = Cover(np.zeros(1, np.int64), columns["claim_months"])
        self.benefits = (columns["disability"] + columns["annuity"]) * cover.share_of_steps(self.steps, step)

    def courses(self, basis: Basis, runs: Runs) -> Courses:
        """Those of its distinct states."""
        if self.are_annuities:
            return courses_of_annuities(basis, self.states, self.steps)
        return runs(courses_of_open_claims, basis.claims, self.states, self.steps, basis.step)


def claim_point_batches(rows: pd.DataFrame, shares: Shares, step: int) -> list[ClaimPointBatch]:
    """The points that have a benefit to come."""
    parts = rows[rows["disability"] > 0], rows[rows["annuity"] > 0]
    return [ClaimPointBatch(part, shares, step) for part in parts if len(part)]


@dataclass(frozen=True, eq=False)
class ClaimValues:
    """A batch on a basis, with its shocks."""

    batch: ClaimPointBatch
    shocked: Shocked
    curve: Curve

    @cached_property
    def _expected(self) -> Courses:
        return self.batch.courses(self.shocked.basis, self.shocked.runs)

    @cached_property
    def _dates(self) -> Integers:
        return np.arange(0, self.batch.steps, 12 // self.shocked.basis.step)

    @cached_property
    def _discount(self) -> Array:
        """[date, step]: to the date, of each step after it."""
        step = self.shocked.basis.step
        to_today = discount_factors(self.curve, Timing.DURING_COVER, self.batch.steps, step)
        is_ahead = np.arange(self.batch.steps) >= self._dates[:, None]
        return np.asarray(to_today * is_ahead / self.curve.discount(self._dates * step / 12)[:, None])

    def _paid(self, years_paid: Array) -> Array:
        """[step, point]"""
        return np.asarray(years_paid[self.batch.state].T * self.batch.benefits)

    @cached_property
    def _benefits(self) -> Array:
        return self._paid(self._expected.outcomes.years_paid)

    @cached_property
    def benefits_to_come(self) -> Array:
        """[date, point]: their value on the best estimate."""
        return self._discount @ self._benefits

    def _rise_in_benefits(self, shock: Shock) -> Array:
        basis = shock.basis
        if basis.revision:
            return basis.revision * self.benefits_to_come
        if not (self.batch.are_annuities or basis.claims is not self.shocked.basis.claims):
            return np.zeros_like(self.benefits_to_come)
        courses = self.batch.courses(basis, self.shocked.runs)
        weights = Carried.over(self._expected, courses, self._dates)
        value = weights.on_all[self.batch.state].T * (self._discount @ self._paid(courses.outcomes.years_paid))
        if weights.on_transferred is not None and courses.after_transfer:
            annuity = self._discount @ self._paid(courses.after_transfer.outcomes.years_paid)
            value += weights.on_transferred[self.batch.state].T * annuity
        return np.asarray(value - self.benefits_to_come)

    def _rise_in_handling(self, shock: Shock, rise_in_benefits: Array) -> Array:
        since_date = np.maximum(np.arange(self.batch.steps) - self._dates[:, None], 0)
        more = expense_shock(shock.basis, self.batch.steps)[since_date, 0] - 1
        dearer = (self._discount * more) @ self._benefits if more.any() else 0.0
        return shock.basis.terms.expenses.of_benefits * (rise_in_benefits + dearer)

    def run_offs(self, division: Division) -> Iterator[RunOff]:
        """Of the claims on file and of those not yet, gross and as each treaty takes them."""
        batch = self.batch
        basis = self.shocked.basis
        kind = CashFlowKind.ANNUITY if batch.are_annuities else CashFlowKind.DISABILITY
        gross_flows = {kind: 1.0, CashFlowKind.EXPENSE: basis.terms.expenses.of_benefits}
        rises = {}
        for name, shock in self.shocked.shocks.items():
            if shock.strikes_life_claims if batch.are_annuities else shock.strikes_claims:
                in_benefits = self._rise_in_benefits(shock)
                rises[name] = {kind: in_benefits, CashFlowKind.EXPENSE: self._rise_in_handling(shock, in_benefits)}

        for business in dict.fromkeys(batch.business):
            own = batch.business == business
            whole, *treaties = sides = division.sides(business, ("value",), batch.shares, batch.point)
            losses = {}
            for name, by_kind in rises.items():
                of_sides = {
                    side.name: sum(rise * side.weight(each, "value") for each, rise in by_kind.items()) * own
                    for side in sides
                }
                ceded = {str(side.name): of_sides[side.name] for side in treaties}
                loss_of = partial(_loss, self.shocked.shocks[name])
                losses[name] = gross_and_ceded_losses(of_sides[whole.name], ceded, loss_of)
            for side in sides:
                flows = merged(
                    {taken: by_month(self._benefits @ (own * share * weight), Timing.DURING_COVER, 0, basis.step)}
                    for each, share in gross_flows.items()
                    for taken, weight in side.takes(each, "value").items()
                )
                own_losses = {name: by_year_end(by_side[side.name]) for name, by_side in losses.items()}
                yield RunOff(business, flows, own_losses, treaty=side.name)


def _loss(shock: Shock, rise: Array) -> Array:
    return np.asarray(shock.loss(rise).sum(axis=1))
