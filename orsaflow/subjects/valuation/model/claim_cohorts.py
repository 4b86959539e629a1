"""The claims of a life, told apart by the step in which they begin, and what is left of them at a later date.

A claim that has begun by a date is then open, transferred or over. A shock that strikes on that date finds the claims
as the best estimate left them, and only then changes their course. Let O and X be the chances of being open and
transferred on the best estimate, O' and X' the same if the shock had acted from the onset, and F' the flows on that
shocked basis. The flows after the date are

    (O / O') F' + (X - X' O / O') T'

where T' are the shocked flows of one life that is transferred on the date. The first term is right for the open claims,
and the second mends the number of transferred lives that comes with it.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from orsaflow.core.day_count import DAYS_IN_MONTH
from orsaflow.subjects.valuation.model.arrays import Array, Integers, accumulated
from orsaflow.subjects.valuation.model.basis import Basis, ClaimBasis
from orsaflow.subjects.valuation.model.claim_flows import ClaimFlows
from orsaflow.subjects.valuation.model.life_annuities import annuity_course
from orsaflow.subjects.valuation.model.new_claim import NewClaim, new_claims
from orsaflow.subjects.valuation.model.open_claim import OpenClaims, open_claim_flows
from orsaflow.subjects.valuation.settings import Valuation

_NEGLIGIBLE = 1e-7  # a chance of being open that is only rounding
_EARLY_MONTHS = 12
_MONTHS_THAT_COUNT = 120


class Outcomes(NamedTuple):
    """What claims cost in each step, and what they do to their contract."""

    years_paid: Array
    returns: Array
    deaths: Array
    terminations: Array

    @classmethod
    def of(cls, flows: ClaimFlows, terms: Valuation) -> Outcomes:
        """From all that becomes of them."""
        return cls(flows.years_paid, flows.returns(terms), flows.insured_deaths(terms), flows.terminations(terms))


class AfterTransfer(NamedTuple):
    """One transferred life: the chance that it is `still` so as each step opens, and its `outcomes`."""

    still: Array
    outcomes: Outcomes


class Courses(NamedTuple):
    """Some claims in each step, which is the last axis. `open` and `transferred` are chances as the step opens."""

    open: Array
    transferred: Array
    outcomes: Outcomes
    after_transfer: AfterTransfer | None

    @classmethod
    def of(cls, flows: ClaimFlows, begin: Array, terms: Valuation) -> Courses:
        """From the flows of some claims, of which so many `begin`."""
        ends = flows.recoveries + flows.deaths_in_claim + flows.transfers + flows.expiries
        ends_after_transfer = flows.deaths_after_transfer + flows.recoveries_after_transfer
        still_open = begin - accumulated(ends)[:-1]
        transferred = accumulated(flows.transfers - ends_after_transfer)
        outcomes = Outcomes._make(flow.T for flow in Outcomes.of(flows, terms))
        after = _after_transfer(flows, transferred, terms) if flows.transfers.any() else None
        return cls(still_open.T, transferred[:-1].T, outcomes, after)

    def after_none(self, lives: int) -> Courses:
        """With so many rows before its own, for lives that have no claim."""

        def padded(by_claim: Array) -> Array:
            return np.vstack([np.zeros((lives, by_claim.shape[1])), by_claim])

        after = self.after_transfer
        if after:
            after = AfterTransfer(padded(after.still), Outcomes._make(map(padded, after.outcomes)))
        return Courses(padded(self.open), padded(self.transferred), Outcomes._make(map(padded, self.outcomes)), after)


def _after_transfer(flows: ClaimFlows, transferred: Array, terms: Valuation) -> AfterTransfer:
    """Its rates are those of all who are transferred in each step."""
    exposure = np.maximum((transferred[:-1] + transferred[1:]) / 2, 1e-30)
    hazard = np.clip((flows.deaths_after_transfer + flows.recoveries_after_transfer) / exposure, 0, 1.5)
    still = np.exp(accumulated(np.log((1 - hazard / 2) / (1 + hazard / 2))))
    for_one_life = (still[:-1] + still[1:]) / 2 / exposure * (exposure > 1e-12)
    of_one_life = ClaimFlows._make(np.zeros_like(flow) for flow in flows)._replace(
        years_paid=flows.years_paid_after_transfer * for_one_life,
        deaths_after_transfer=flows.deaths_after_transfer * for_one_life,
        recoveries_after_transfer=flows.recoveries_after_transfer * for_one_life,
    )
    return AfterTransfer(still[:-1].T, Outcomes._make(flow.T for flow in Outcomes.of(of_one_life, terms)))


def courses_of_open_claims(basis: ClaimBasis, claims: OpenClaims, steps: int, step: int) -> Courses:
    """[claim, step]: those of some claims of today. Each counts as open today, whatever follows at once."""
    continuance = basis.today.continuance
    bands = continuance.band_of(claims.risk_class, claims.onset_age)
    outlasting = continuance.more_outlasting(bands, claims.days_open, claims.period_days)
    begin = np.where(claims.transferred, 1.0, outlasting)
    courses = Courses.of(open_claim_flows(basis, claims, steps, step), begin, basis.terms)
    courses.open[:, 0] = 1.0
    return courses


def courses_of_annuities(basis: Basis, annuitants: OpenClaims, steps: int) -> Courses:
    """[annuity, step]: those of some survivors and children. An annuity is open for as long as its life."""
    course = annuity_course(basis, annuitants, steps)
    none = np.zeros_like(course.alive.T)
    return Courses(course.alive.T, none, Outcomes(course.years_paid.T, none, none, none), None)


class NewClaimTables:
    """The course of a claim that begins at each of some `ages`, in each period of a basis. Each is a `row`."""

    def __init__(self, basis: ClaimBasis, ages: range, steps: int, step: int) -> None:
        self._basis = basis
        self._ages = ages
        self._steps = steps
        self._step = step
        claims = new_claims(basis, ages, steps, step)
        self._example = claims[0]
        self.begin = np.concatenate([claim.begin for claim in claims])
        self._courses = courses = self._courses_of(claims)
        tables = [courses.open, courses.transferred, *courses.outcomes]
        if courses.after_transfer:
            tables += [courses.after_transfer.still, *courses.after_transfer.outcomes]
        self._from_long_before = np.concatenate([np.zeros_like(tables), tables], axis=-1)

    def _courses_of(self, claims: Sequence[NewClaim]) -> Courses:
        flows = ClaimFlows._make(np.hstack(each) for each in zip(*(claim.flows for claim in claims), strict=True))
        return Courses.of(flows, self.begin, self._basis.terms)

    def row(self, month: Integers, risk_class: Integers, age: Integers) -> Integers:
        """That of a claim that begins so many months from today, at an age in years."""
        return self._basis.period_of(month / 12) * len(self._example.begin) + self._example.column(risk_class, age)

    def by_onset(self, row: Integers, steps: int) -> Courses:
        """[life, step of onset, step], from each life's `row` in each step of onset."""
        windows = sliding_window_view(self._from_long_before, steps, axis=-1)
        still_open, transferred, *others = windows[:, row, self._steps - np.arange(row.shape[-1])]
        outcomes = Outcomes._make(others[: len(Outcomes._fields)])
        after = others[len(Outcomes._fields) :]
        after_transfer = AfterTransfer(after[0], Outcomes(*after[1:])) if after else None
        return Courses(still_open, transferred, outcomes, after_transfer)

    @cached_property
    def _by_month(self) -> Courses:
        return self._courses_of(new_claims(self._basis, self._ages, _EARLY_MONTHS + 1, step=1))

    def early_ratio(self, expected: NewClaimTables) -> Array:
        """[row, steps since the onset, from 1]: O / O' in a claim's first year, if these are the shocked tables.

        Recoveries are quick then, so the claims of one step differ much. The ratio is taken month by month, and each
        month counts by the benefits that are still to come. A claim that is still in its deferred period keeps its
        share of the shock that lets more claims outlast that period.
        """
        months = np.arange(1, _EARLY_MONTHS + 1)
        ratio = _ratio_of_open(expected._by_month.open[:, months], self._by_month.open[:, months])
        ratio *= self.begin[:, None] ** _share_of_wait_left(self._basis, months)
        in_all = self._courses.outcomes.years_paid[:, : _MONTHS_THAT_COUNT // self._step].sum(axis=1, keepdims=True)
        to_come = np.maximum(in_all - self._by_month.outcomes.years_paid.cumsum(axis=1)[:, :-1], 1e-9)
        by_step = len(ratio), -1, self._step
        return np.asarray(np.average(ratio.reshape(by_step), axis=2, weights=to_come.reshape(by_step)))


def _ratio_of_open(expected: Array, shocked: Array) -> Array:
    return np.divide(expected, shocked, out=np.ones(shocked.shape), where=shocked > _NEGLIGIBLE)


def _share_of_wait_left(basis: ClaimBasis, months: Integers) -> Array:
    """The share of the shocked part of the deferred period that lies ahead, for a claim in each month of its life."""
    reach = np.minimum(basis.waits.period_days / DAYS_IN_MONTH, basis.terms.shock_deferred_months)
    mean_reach = float(reach @ basis.waits.shares.mean(axis=1))
    if not mean_reach:
        return np.zeros(months.shape)
    left = np.maximum(mean_reach - np.stack([months - 1, months]), 0) ** 2 / (2 * mean_reach)
    return np.asarray(left[0] - left[1])


class Carried(NamedTuple):
    """The two weights of the equation at the head of this file, for each claim (last axis but one) and date."""

    on_all: Array
    on_transferred: Array | None

    @classmethod
    def over(cls, expected: Courses, shocked: Courses, dates: Integers, ratio: Array | None = None) -> Carried:
        """For one claim that has run as `expected` until each of some dates, in steps. O / O' may be given."""
        if shocked is expected:
            return cls(np.ones((*expected.open.shape[:-1], len(dates))), None)
        ratio = cls.ratio(expected, shocked, dates) if ratio is None else ratio
        if shocked.after_transfer is None:
            return cls(ratio, None)
        missing = expected.transferred[..., dates] - ratio * shocked.transferred[..., dates]
        return cls(ratio, missing / np.maximum(shocked.after_transfer.still[..., dates], 1e-30))

    @staticmethod
    def ratio(expected: Courses, shocked: Courses, dates: Integers) -> Array:
        """O / O'"""
        return _ratio_of_open(expected.open[..., dates], shocked.open[..., dates])

    def times(self, claims: Array) -> Carried:
        """For so many claims."""
        return Carried(self.on_all * claims, None if self.on_transferred is None else self.on_transferred * claims)
