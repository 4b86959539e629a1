"""What becomes of one claim, day by day. This insurer's rates in claim depend on neither age nor sex."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from worked_insurer.files import DAYS_IN_MONTH, DAYS_IN_YEAR, MONTHS, rows_of, table, terms_of

DAYS = round(MONTHS * DAYS_IN_MONTH)
(DISABLED_DEATH_RATE,) = set(table("mortality").disabled_death_rate)
CONTINUANCE = rows_of("continuance")


@dataclass(frozen=True)
class Shock:
    """Factors on the yearly chances of death and lapse, and the disability shock of `life` or of `health`."""

    mortality: float = 1
    lapse: float = 1
    disability: str | None = None
    catastrophe: float = 0


BASE = Shock()


class ClaimFlows(NamedTuple):
    """For each day or month: the benefit paid for each 1 a year, and the chances of each event."""

    paid: np.ndarray
    back_at_work: np.ndarray
    died: np.ndarray
    transferred: np.ndarray


def shocked_staying(staying, shock):
    """A month's chance of not recovering, under the disability shock (Art. 139 and 156)."""
    if shock.disability is None:
        return staying
    if shock.disability == "health" and staying <= 0.5:
        return staying * 1.2
    return 1 - 0.8 * (1 - staying)


def more_outlasting(terms, shock, days_so_far=0):
    """The factor by which a shock to recovery lets more claims outlast the rest of their deferred period."""
    staying = 1 - terms.deferred_recovery
    months_left = max(terms.deferred_days - days_so_far, 0) / DAYS_IN_MONTH
    return (shocked_staying(staying, shock) / staying) ** months_left


def daily_chances(day_of_claim, shock):
    """The chances of recovery, death and transfer on each of some days, counted from 1."""
    recovery, death, transfer = np.zeros((3, len(day_of_claim)))
    for row in CONTINUANCE:
        holds = day_of_claim >= row.day
        staying = shocked_staying((1 - row.recovery_rate) ** DAYS_IN_MONTH, shock)
        recovery[holds] = 1 - staying ** (1 / DAYS_IN_MONTH)
        death[holds] = row.death_rate * shock.mortality
        transfer[holds] = row.transfer_rate
    return recovery, death, transfer


def rises_by(terms, day_of_claim):
    """How often the benefit has been indexed: once on each anniversary of its first day."""
    return np.maximum(day_of_claim - terms.deferred_days - 1, 0) // DAYS_IN_YEAR


def follow_claim(segment, shock, days_so_far=0, is_transferred=False):
    """Each coming day of a claim that outlasts its deferred period, with a benefit of 1 a year today."""
    terms = terms_of(segment)
    day_of_claim = days_so_far + 1 + np.arange(DAYS)
    day_of_benefit = day_of_claim - terms.deferred_days
    last_day_of_benefit = round(terms.benefit_months * DAYS_IN_MONTH) if terms.benefit_months else np.inf
    in_benefit = (day_of_benefit >= 1) & (day_of_benefit <= last_day_of_benefit)

    recovery, death, transfer = (chance * in_benefit for chance in daily_chances(day_of_claim, shock))
    open_at_night = (not is_transferred) * np.cumprod(1 - recovery - death - transfer)
    open_at_dawn = np.append(not is_transferred, open_at_night[:-1])
    benefit_runs_out = open_at_night * (day_of_benefit == last_day_of_benefit)

    # A life transferred on day s is alive on day t with the chance surviving(t) / surviving(s).
    daily_survival = (1 - DISABLED_DEATH_RATE * shock.mortality) ** (1 / DAYS_IN_YEAR)
    surviving = daily_survival ** np.arange(1, DAYS + 1)
    disabled_at_night = surviving * (is_transferred + np.cumsum(open_at_dawn * transfer / surviving))
    disabled_at_dawn = np.append(is_transferred, disabled_at_night[:-1])

    rises = rises_by(terms, day_of_claim)
    level = (1 + terms.indexation) ** (rises - rises[0])
    return ClaimFlows(
        paid=(open_at_dawn + disabled_at_dawn) * in_benefit * level / DAYS_IN_YEAR,
        back_at_work=open_at_dawn * recovery + benefit_runs_out,
        died=open_at_dawn * death + disabled_at_dawn * (1 - daily_survival),
        transferred=open_at_dawn * transfer,
    )


def by_month(daily, delay=0.0):
    """Daily amounts summed by month, if the first day begins after a delay in months."""
    days_elapsed = (np.arange(MONTHS + 1) - delay) * DAYS_IN_MONTH
    return np.diff(np.interp(days_elapsed, np.arange(DAYS + 1), np.append(0, np.cumsum(daily))))


@cache
def new_claim(segment, shock):
    """By month, a claim that begins at a random moment of month 0."""
    moments = (np.arange(10) + 0.5) / 10
    daily = follow_claim(segment, shock)
    return ClaimFlows(*(np.mean([by_month(flow, moment) for moment in moments], axis=0) for flow in daily))


@cache
def open_claim(segment, shock, days_so_far, is_transferred=False):
    """By month, a claim that is open or transferred today."""
    return ClaimFlows(*map(by_month, follow_claim(segment, shock, days_so_far, is_transferred)))


class ClaimState(NamedTuple):
    """The chances that a claim is open and that its life is transferred and alive, and the level of its benefit."""

    open: float
    transferred: float
    level: float


@cache
def expected_days(segment, days_so_far, is_transferred):
    return follow_claim(segment, BASE, days_so_far, is_transferred)


@cache
def state_after(segment, days, days_so_far=0, is_transferred=False):
    """What is expected of a claim some days later."""
    terms = terms_of(segment)
    daily = expected_days(segment, days_so_far, is_transferred)
    surviving = (1 - DISABLED_DEATH_RATE) ** (np.arange(days + 1) / DAYS_IN_YEAR)
    transferred = is_transferred * surviving[days] + daily.transferred[:days] @ surviving[:days][::-1]
    ended = daily.back_at_work[:days].sum() + daily.died[:days].sum()
    rises = rises_by(terms, days_so_far + days + 1) - rises_by(terms, days_so_far + 1)
    return ClaimState(max(1 - ended - transferred, 0), transferred, (1 + terms.indexation) ** rises)


def days_not_on_file(terms):
    """By the days that they have lasted, the claims not yet on file, if one began each year. The delay is geometric."""
    still_unreported = terms.reporting_days / (1 + terms.reporting_days)
    lasted = range(1, terms.deferred_days + 8 * terms.reporting_days)
    return {days: still_unreported ** max(days - terms.deferred_days, 0) / DAYS_IN_YEAR for days in lasted}


@cache
def claims_not_on_file(segment, shock):
    """By month, the benefits still owed on the claims not yet on file, if one claim of 1 a year began each year.

    Benefit for days that have passed is paid in the first month.
    """
    terms = terms_of(segment)
    so_far = follow_claim(segment, BASE)
    after_transfer = follow_claim(segment, shock, terms.deferred_days, is_transferred=True)
    benefits = np.zeros(MONTHS)
    for days, expected in days_not_on_file(terms).items():
        transferred = so_far.transferred[:days].sum()
        still_open = 1 - so_far.back_at_work[:days].sum() - so_far.died[:days].sum() - transferred
        coming = still_open * more_outlasting(terms, shock, days) * follow_claim(segment, shock, days).paid
        coming += transferred * after_transfer.paid
        benefits += expected * by_month(coming)
        benefits[0] += expected * so_far.paid[:days].sum()
    return benefits
