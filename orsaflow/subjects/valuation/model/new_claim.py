"""What becomes of a claim that has yet to begin.

Incidence counts only the claims that outlast their wait e. So a counted claim is open after day d with chance
S(d) / S(e), and the claims of all waits together are

    in payment(d) = S(d) × Σ over the waits with e <= d < min(e + cap, limit) of share(e) / S(e)

These are worked out by span of days, and then gathered into steps. Results have a column for each risk class and
age at onset.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orsaflow.core.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR
from orsaflow.subjects.valuation.model.after_transfer import Followed, after_transfer, hazards_after_transfer
from orsaflow.subjects.valuation.model.arrays import AGES, Array, Integers, accumulated, by_year, month_ends
from orsaflow.subjects.valuation.model.basis import ClaimBasis, annuity_share, cap_in_days, last_day_open
from orsaflow.subjects.valuation.model.claim_flows import ClaimFlows, mean_level
from orsaflow.subjects.valuation.model.continuance import Continuance, Exit, SurvivalCurve


class NewClaim(NamedTuple):
    """For each claim that incidence counts: the claims that `begin`, and their `flows` in each step from the onset's.

    Exactly one begins, unless the recovery shock lets more outlast their deferred period.
    """

    ages: range
    begin: Array
    flows: ClaimFlows

    def column(self, risk_class: Integers, onset_age: Integers) -> Integers:
        """The column of each risk class and age at onset, in years. Each class has all the `ages` in turn."""
        return risk_class * len(self.ages) + np.clip(onset_age - self.ages.start, 0, len(self.ages) - 1)


def new_claims(basis: ClaimBasis, ages: range, steps: int, step: int) -> list[NewClaim]:
    """The claim that begins in each of the basis's periods, at these ages, followed for so many steps."""
    return [_new_claim(basis, period, ages, steps, step) for period in range(len(basis.periods))]


def _new_claim(basis: ClaimBasis, period: int, ages: range, steps: int, step: int) -> NewClaim:
    onset_year = float(np.mean([each.first_year for each in basis.periods[period : period + 2]]))
    continuance = _continuance_met(basis, period, onset_year)
    waits = basis.waits
    cap = cap_in_days(basis.terms)

    step_ends = month_ends(steps * step)[::step]
    curve = SurvivalCurve(continuance, slice(None), last_day=max(step_ends[-1], waits.days.max()))
    days = continuance.days[continuance.days <= step_ends[-1]]
    spans = len(days) - 1
    widths = continuance.widths[:spans]

    # By wait (rows) and band: the claims at onset that give the counted ones at the end of their wait.
    shares = waits.shares[:, continuance.risk_classes]
    bands = np.arange(shares.shape[1])
    outlasting = shares * continuance.more_outlasting(bands, 0, waits.period_days[:, None])
    survival_to_benefit = curve.survival[np.searchsorted(continuance.days, waits.days)]
    at_onset = outlasting / np.maximum(survival_to_benefit, 1e-200)

    # By span (rows) and wait: whether benefit is due, and at what level.
    days_paid = days[:, None] - waits.days
    wait_is_over = days_paid[:-1] >= 0
    last_day = last_day_open(basis.terms, waits.days)
    may_be_open = 1.0 * (wait_is_over & (days[1:, None] <= last_day))
    level = 1.0 * (wait_is_over & (days_paid[1:] <= cap))
    if basis.indexation.any():
        rises = by_year(basis.indexation, int(onset_year) + 1 + np.arange(AGES + 1))
        level = level * mean_level(rises, days_paid)

    # By span (rows) and band.
    days_in_payment = curve.open_days[:spans] * (may_be_open @ at_onset)
    benefit_days = curve.open_days[:spans] * ((level * may_be_open) @ at_onset)
    exits = {way: days_in_payment * curve.chances[way][:spans] for way in Exit}
    expiries = curve.survival[1 : spans + 1] * ((days[1:, None] == last_day) @ at_onset)

    # Within a span the open days thin out exponentially. This is their mean day, and an exit comes half a day later.
    hazard = np.clip(curve.hazard[:spans], 1e-4, 500)
    mean_open_day = widths * (1 / hazard - 1 / np.expm1(hazard))
    mean_exit_day = mean_open_day + 0.5

    # By span (rows) and column. The onset is taken to be midway between two birthdays.
    classes = waits.shares.shape[1]
    risk_class = np.arange(classes).repeat(len(ages))
    onset_age = np.tile(ages, classes)
    band = continuance.band_of(risk_class, onset_age)
    years_in_claim = (days[:-1, None] + days[1:, None]) / 2 / DAYS_IN_YEAR
    lives = Followed(risk_class, onset_age + 0.5, years_in_claim, widths / DAYS_IN_YEAR, onset_year + years_in_claim)
    transfers = exits[Exit.TRANSFER][:, band]
    hazards = hazards_after_transfer(basis, lives, transfers)
    transferred = after_transfer(transfers, hazards, remaining=(1 - mean_exit_day / widths)[:, band])
    level_after_transfer = (level @ waits.shares) / np.maximum(wait_is_over @ waits.shares, 1e-300)
    days_after_transfer = transferred.time_alive * widths * level_after_transfer[:, risk_class]

    by_step = _Gathering(days, step_ends, step)
    days_of_annuity = annuity_share(basis.terms) * by_step(days_after_transfer, widths / 2)
    days_of_benefit = by_step(benefit_days, mean_open_day)[:, band] + days_of_annuity
    flows = ClaimFlows(
        years_paid=days_of_benefit / DAYS_IN_YEAR,
        recoveries=by_step(exits[Exit.RECOVERY], mean_exit_day)[:, band],
        deaths_in_claim=by_step(exits[Exit.DEATH], mean_exit_day)[:, band],
        transfers=by_step(exits[Exit.TRANSFER], mean_exit_day)[:, band],
        deaths_after_transfer=by_step(transferred.deaths, widths / 2),
        expiries=by_step(expiries, widths)[:, band],
        recoveries_after_transfer=by_step(transferred.recoveries, widths / 2),
        years_paid_after_transfer=days_of_annuity / DAYS_IN_YEAR,
    )
    return NewClaim(ages, outlasting.sum(axis=0)[band], flows)


def _continuance_met(basis: ClaimBasis, period: int, onset_year: float) -> Continuance:
    """The chances that a claim meets as it runs from its own period into the later ones."""
    own = basis.periods[period].continuance
    if period == len(basis.periods) - 1:
        return own
    years_in_claim = (own.days[:-1, None] + own.days[1:, None]) / 2 / DAYS_IN_YEAR
    met = basis.period_of(onset_year + years_in_claim)
    chances = {way: np.choose(met, [each.continuance.chances[way] for each in basis.periods]) for way in Exit}
    return replace(own, chances=chances)


class _Gathering:
    """Gathers a flow by span of days into steps, for an onset at a random moment of step 0.

    What happens k + f steps after the onset, for a whole k and a fraction f, falls in step k with chance 1 - f, and
    otherwise in the next.
    """

    def __init__(self, days: Integers, step_ends: Integers, step: int) -> None:
        self._days_in_step = step * DAYS_IN_MONTH
        self._spans_by_step_end = np.searchsorted(days, step_ends)
        step_of_span = np.searchsorted(step_ends, days[:-1], side="right") - 1
        self._days_into_step = (days[:-1] - step_of_span * self._days_in_step)[:, None]

    def __call__(self, flow: Array, mean_day_in_span: Array | Integers) -> Array:
        fraction = (self._days_into_step + mean_day_in_span) / self._days_in_step
        by_step = self._sums(flow * (1 - fraction))
        by_step[1:] += self._sums(flow * fraction)[:-1]
        return by_step

    def _sums(self, by_span: Array) -> Array:
        return np.diff(accumulated(by_span)[self._spans_by_step_end], axis=0)
