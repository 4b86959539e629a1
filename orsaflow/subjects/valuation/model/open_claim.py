"""What becomes of a claim that is open today, or whose life is already transferred to permanent disability.

A claim that is known to last k days is still open after day d with chance S(d) / S(k).
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orsaflow.core.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR
from orsaflow.subjects.valuation.model.after_transfer import (
    AfterTransfer,
    Followed,
    Hazards,
    after_transfer,
    hazards_after_transfer,
)
from orsaflow.subjects.valuation.model.arrays import AGES, Array, Integers, accumulated, by_year, month_ends
from orsaflow.subjects.valuation.model.basis import NO_CAP, ClaimBasis, annuity_share, cap_in_days, last_day_open
from orsaflow.subjects.valuation.model.claim_flows import ClaimFlows, mean_level
from orsaflow.subjects.valuation.model.continuance import Exit, Stay, stay_between
from orsaflow.subjects.valuation.settings import Valuation


@dataclass(frozen=True, eq=False)
class OpenClaims:
    """The state of some claims today."""

    risk_class: Integers
    age: Integers
    """The life's age, in months."""
    onset_age: Integers
    """Its age at onset, in years."""
    days_open: Integers
    """The days since onset."""
    days_to_wait: Integers
    """The further days for which the claim is taken to stay open, and is not paid."""
    wait: Integers
    """The days from onset to benefit."""
    period_days: Integers
    """The deferred period, if the claim may yet end inside it; otherwise 0."""
    transferred: Integers
    """1 if the life is already transferred."""
    months_transferred: Integers
    """The months since that transfer. Only a table of invalidity needs them."""
    uncapped: Integers
    """1 if the annuity after a transfer runs to its own end whatever the product's terms, as a listed annuity does."""


class ClaimCourse(NamedTuple):
    """A claim's course in each step."""

    stay: Stay
    hazards: Hazards
    """Of leaving after a transfer."""
    transferred: AfterTransfer
    share_due: Array
    """The share of the step for which the annuity after a transfer can be due."""
    level: Array
    """The benefit's mean level after indexation, against today's."""
    years_paid: Array
    years_paid_after_transfer: Array


def years_paid(basis: ClaimBasis, claims: OpenClaims, steps: int, step: int) -> Array:
    """The years of benefit that the claims are paid in each step, at today's level of benefit."""
    return course_of(basis, claims, steps, step, [Exit.TRANSFER]).years_paid


def open_claim_flows(basis: ClaimBasis, claims: OpenClaims, steps: int, step: int) -> ClaimFlows:
    """All that becomes of the claims in each step."""
    course = course_of(basis, claims, steps, step, list(Exit))
    days_by_step_end = claims.days_open + month_ends(steps * step)[step::step, None]
    past_limit = days_by_step_end >= last_day_open(basis.terms, claims.wait)
    reaches_limit = np.diff(past_limit, axis=0, prepend=False)
    transfers = course.stay.exits[Exit.TRANSFER].copy()
    transfers[0] += claims.transferred  # a past transfer has its effect on the contract at once
    return ClaimFlows(
        years_paid=course.years_paid,
        recoveries=course.stay.exits[Exit.RECOVERY],
        deaths_in_claim=course.stay.exits[Exit.DEATH],
        transfers=transfers,
        deaths_after_transfer=course.transferred.deaths,
        expiries=course.stay.survival[1:] * reaches_limit,
        recoveries_after_transfer=course.transferred.recoveries,
        years_paid_after_transfer=course.years_paid_after_transfer,
    )


def course_of(basis: ClaimBasis, claims: OpenClaims, steps: int, step: int, ways: Collection[Exit]) -> ClaimCourse:
    """Follow the claims, and count these ways of exit, of which the transfers must be one."""
    terms = basis.terms

    # The days of claim at each step's edges, held within the days on which the claim can be open and paid.
    days_ahead = month_ends(steps * step)[::step, None]
    first_day = claims.days_open + claims.days_to_wait
    last_day = np.maximum(last_day_open(terms, claims.wait), first_day)
    stay = _stay(basis, claims, np.clip(claims.days_open + days_ahead, first_day, last_day), step, ways)

    years_ahead = np.arange(steps)[:, None] * step / 12
    length = np.full_like(years_ahead, step / 12)
    lives = Followed(claims.risk_class, claims.age / 12, years_ahead + length / 2, length, years_ahead)
    transfers = stay.exits[Exit.TRANSFER]
    already = claims.transferred.astype(float)
    hazards = hazards_after_transfer(basis, lives, transfers, already, since=claims.months_transferred / 12)
    transferred = after_transfer(transfers, hazards, already)

    # The same, held within the days on which the annuity after a transfer can be due.
    last_day_paid = np.maximum(claims.wait + np.where(claims.uncapped, NO_CAP, cap_in_days(terms)), first_day)
    days = np.clip(claims.days_open + days_ahead, first_day, last_day_paid)
    share_due = np.diff(days, axis=0) / np.diff(days_ahead, axis=0)
    days_of_annuity = transferred.time_alive * share_due * (step * DAYS_IN_MONTH)

    level = benefit_level(basis, claims, days)
    years_of_annuity = share_after_transfer(terms, claims) * days_of_annuity * level / DAYS_IN_YEAR
    years_of_benefit = stay.open_days * level / DAYS_IN_YEAR + years_of_annuity
    return ClaimCourse(stay, hazards, transferred, share_due, level, years_of_benefit, years_of_annuity)


def share_after_transfer(terms: Valuation, claims: OpenClaims) -> Array:
    """The annuity as a share of each claim's benefit. That of a life that is already transferred is its annuity."""
    in_payment = np.maximum(claims.uncapped, terms.paid_after_transfer)
    return np.where(claims.transferred, in_payment, annuity_share(terms))


def benefit_level(basis: ClaimBasis, claims: OpenClaims, days: Integers) -> Array:
    """The benefit's mean level between some days of claim (rows), against today's."""
    if not basis.indexation.any():
        return np.ones((len(days) - 1, 1))
    past_rises = np.maximum(claims.days_open - claims.wait - 1, 0) // DAYS_IN_YEAR
    days_since_last_rise = days - claims.wait - past_rises * DAYS_IN_YEAR
    return mean_level(by_year(basis.indexation, np.arange(AGES + 2)), days_since_last_rise)


def _stay(basis: ClaimBasis, claims: OpenClaims, days: Integers, step: int, ways: Collection[Exit]) -> Stay:
    """The stay in claim between these days, on each period's continuance in turn."""
    steps = len(days) - 1
    bands = basis.today.continuance.band_of(claims.risk_class, claims.onset_age)
    survival = np.zeros(days.shape)
    survival[0] = basis.today.continuance.more_outlasting(bands, claims.days_open, claims.period_days)
    survival[0] *= 1 - claims.transferred
    open_days = np.zeros_like(survival[1:])
    exits = {way: np.zeros_like(open_days) for way in ways}

    starts = [min(12 * period.first_year // step, steps) for period in basis.periods]
    for period, start, end in zip(basis.periods, starts, [*starts[1:], steps], strict=True):
        open_at_start = survival[start].copy()
        if start == end or not open_at_start.any():
            continue
        part = stay_between(period.continuance, bands, days[start : end + 1], ways)
        survival[start : end + 1] = open_at_start * part.survival
        open_days[start:end] = open_at_start * part.open_days
        for way in ways:
            exits[way][start:end] = open_at_start * part.exits[way]
    return Stay(survival, open_days, exits)


def chance_of_benefit(basis: ClaimBasis, claims: OpenClaims, unsure_days: Integers, transfer_age: Array) -> Array:
    """The chance that a claim on file is as `claims` describes it.

    An open claim may end in the `unsure_days` that are left of its deferred period. A life that was transferred at
    `transfer_age`, in months, may have died or recovered since; that age is NaN where it is known to be paid still.
    """
    continuance = basis.today.continuance
    first_day = claims.days_open + claims.days_to_wait
    days = np.stack([first_day - unsure_days, first_day])
    bands = continuance.band_of(claims.risk_class, claims.onset_age)
    outlasts_wait = stay_between(continuance, bands, days).survival[1]

    if invalidity := basis.today.invalidity:
        entry = np.fmin(transfer_age, claims.age)
        entry_age = np.minimum(entry // 12, AGES - 1).astype(np.int64)
        return outlasts_wait * invalidity.survival(claims.risk_class, entry_age, (claims.age - entry) / 12)

    mortality = basis.today.disabled_mortality
    hazard_by_birthday = accumulated(mortality.T).T

    def hazard_by(months: Array | Integers) -> Array:
        age = np.minimum(months // 12, AGES - 1).astype(np.int64)
        return hazard_by_birthday[claims.risk_class, age] + mortality[claims.risk_class, age] * (months / 12 - age)

    survives_since_transfer = np.exp(hazard_by(np.fmin(transfer_age, claims.age)) - hazard_by(claims.age))
    return outlasts_wait * survives_since_transfer
