"""What becomes of one claim, on its product's terms: of a new one, and of one that is open today.

Benefit is paid from day e + 1, where e is the claim's wait, to day e + cap at most, and rises on each anniversary of
day e + 1. A transferred life is paid in the same way until it dies. Time moves in steps of some whole months.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from orsaflow.core.day_count import DAYS_IN_MONTH, DAYS_IN_YEAR
from orsaflow.subjects.valuation.basis import Basis
from orsaflow.subjects.valuation.continuance import AGES, Array, Continuance, Integers, accumulated, month_ends

_LEAST_LOG = -600.0


class ClaimFlows(NamedTuple):
    """By step (rows): the years of benefit `paid`, at the level of today or of the first day; the chances of being
    `back` at work, of having `died` under cover, and that the contract has `ended` otherwise."""

    paid: Array
    back: Array
    died: Array
    ended: Array


@dataclass(frozen=True, eq=False)
class ClaimStates:
    """Claims, each with its `age` in months, its `onset_age` in years and the `days` since onset.

    Benefit starts after `deferred` days, of which `period` are a true deferred period. The claim is known to stay open
    for `waiting` more days. One that has `moved` is already transferred.
    """

    age: Integers
    onset_age: Integers
    days: Integers
    waiting: Integers
    deferred: Integers
    period: Integers
    moved: Integers


def _outcomes(
    basis: Basis, recovered: Array, died: Array, moved: Array, died_later: Array, capped: Array
) -> list[Array]:
    """The chances `back`, `died` and `ended`, on the product's terms."""
    moved_out, capped_out = basis.terms.transfer_ends_contract, basis.terms.after_benefit_months == "ends"
    return [
        recovered + capped * (not capped_out),
        died + died_later * (not moved_out),
        moved * moved_out + capped * capped_out,
    ]


def _mean_level(rises: Array, paid_days: Integers) -> Array:
    """The mean level of a benefit between some numbers of days paid (last axis), if it rises on each anniversary."""
    totals = accumulated(np.append(1, np.cumprod(1 + rises)) * DAYS_IN_YEAR)
    total = np.interp(paid_days, np.arange(len(totals)) * DAYS_IN_YEAR, totals)
    return np.diff(total) / np.maximum(np.diff(paid_days), 1e-9)


def _as_met(basis: Basis, period: int) -> tuple[Continuance, Array, float]:
    """For an onset in the middle of a period: the continuance that it meets, the daily force of death after a transfer,
    and its time in years."""
    claims = basis.claims[period]
    onset = np.mean(basis.periods[period : period + 2]).item()
    years = (claims.days[:-1] + claims.days[1:]) / (2 * DAYS_IN_YEAR)
    met, age = basis.period_of(onset + years), np.minimum(claims.ages[:, None] + (0.5 + years).astype(int), AGES - 1)
    after_transfer = np.stack([each.disabled_mortality for each in basis.claims])[met, age] / DAYS_IN_YEAR
    if period + 1 < len(basis.claims):
        spliced = {
            cause: np.choose(met, [getattr(each, cause) for each in basis.claims]) for cause in ("recovered", "died")
        }
        claims = replace(claims, recovered=spliced["recovered"], died=spliced["died"])
    return claims, after_transfer, onset


def new_claim(basis: Basis, period: int, step: int) -> ClaimFlows:
    """By step (rows) and row of continuance, the claims that incidence counts as one, if they start at a random moment
    of step 0. Incidence counts only claims that outlast their wait e, so each goes on as S(d) / S(e).

    Axes: `row` of age at onset, `wait`, and `span` of days.
    """
    claims, after_transfer, onset = _as_met(basis, period)
    days, width, waits = claims.days, np.diff(claims.days), claims.waits.days
    # [row, wait] @ [wait, span]: the weight of the claims that are in payment in each span, and of their benefit.
    weight = claims.outlasting / np.maximum(claims.survival[:, np.searchsorted(days, waits)], 1e-200)
    paid_days = days - waits[:, None]
    begun = paid_days[:, :-1] >= 0
    level = paying = 1.0 * (begun & (paid_days[:, 1:] <= claims.cap))
    if basis.terms.indexation:
        level = paying * _mean_level(
            basis.indexation(claims.months // 12 + int(onset) + 2)[int(onset) + 1 :], paid_days
        )
    exposed = claims.open_days * (weight @ paying)
    recovered, died, moved = (exposed * claims.chances(cause) for cause in ("recovered", "died", "transferred"))
    capped = claims.survival[:, 1:] * (weight @ (paid_days[:, 1:] == claims.cap))

    # The mean of an exponential law cut at the span's end places the open days; an exit comes half a day later.
    x = np.clip(claims.force * width, 1e-4, 500)
    into = width * (1 / x - 1 / np.expm1(x))
    spared = np.exp(np.maximum(-accumulated(after_transfer * width), _LEAST_LOG))
    disabled = spared * accumulated(moved / (spared[:, :-1] * np.exp(-after_transfer * into)))
    disabled_days = (disabled[:, :-1] + disabled[:, 1:]) * width / 2 + moved * (width / 2 - into - 0.5)
    share = claims.waits.share
    paid_later = disabled_days * (share @ level) / np.maximum(share @ begun, 1e-300) * basis.terms.paid_after_transfer

    # What happens t steps after onset falls in step floor(t) with chance 1 - frac(t), and otherwise in the next.
    edges = np.searchsorted(days, month_ends(claims.months)[::step])
    opened = days[:-1] - np.arange(len(edges) - 1).repeat(np.diff(edges)) * step * DAYS_IN_MONTH

    # [flow, row, span], with the mean day of each within its span
    flows = np.stack(
        [claims.open_days * (weight @ level), recovered, died, moved, paid_later, moved - np.diff(disabled), capped]
    )
    timed = flows * opened
    timed[:4] += flows[:4] * (into + np.array([0, 0.5, 0.5, 0.5])[:, None, None])
    timed[4:] += flows[4:] * (width * np.array([0.5, 0.5, 1])[:, None, None])
    total, later = (np.add.reduceat(part, edges[:-1], axis=2) for part in (flows, timed / (step * DAYS_IN_MONTH)))
    total -= later
    total[..., 1:] += later[..., :-1]
    paid, recovered, died, moved, paid_later, died_later, capped = total.swapaxes(1, 2)
    return ClaimFlows((paid + paid_later) / DAYS_IN_YEAR, *_outcomes(basis, recovered, died, moved, died_later, capped))


def new_claims(basis: Basis, step: int) -> list[ClaimFlows]:
    """The same for each period of a scenario's path in which a claim may begin."""
    return basis.of_claims(step, lambda: [new_claim(basis, period, step) for period in range(len(basis.periods))])


def open_claims(basis: Basis, states: ClaimStates, steps: int, step: int) -> ClaimFlows:
    """By step (rows) and claim, what becomes of claims that are open or transferred today."""
    paid, survival, disabled, (moved, recovered, died) = _followed(basis, states, steps, step, "recovered", "died")
    past_cap = states.days + month_ends(steps * step)[step::step, None] >= states.deferred + basis.claims[0].cap
    capped, died_later = survival[1:] * np.diff(past_cap, axis=0, prepend=False), moved - np.diff(disabled, axis=0)
    moved[0] += states.moved
    return ClaimFlows(paid, *_outcomes(basis, recovered, died, moved, died_later, capped))


def paid_on(basis: Basis, states: ClaimStates, steps: int, step: int) -> Array:
    """Their years of benefit alone."""
    return _followed(basis, states, steps, step)[0]


def _followed(
    basis: Basis, states: ClaimStates, steps: int, step: int, *others: str
) -> tuple[Array, Array, Array, list[Array]]:
    """The years paid in each step; the chances of being in claim, and alive after a transfer, as it opens; and those of
    a transfer and of these other causes within it."""
    first = basis.claims[0]
    rows, ends = first.row_of(states.onset_age), month_ends(steps * step)[::step, None]
    last_day, known_open = states.deferred + first.cap, states.days + states.waiting
    edges = np.clip(states.days + ends, known_open, np.maximum(last_day, known_open))  # [step, claim], in days of claim
    causes = ("open", "transferred", *others)
    flows, survival = [np.zeros((steps, len(rows))) for _ in causes], np.zeros(edges.shape)
    survival[0] = first.more_outlasting(rows, states.days, states.period) * (states.moved == 0)
    cuts = np.minimum(np.array([*basis.periods, AGES]) * 12 // step, steps)
    for claims, low, high in zip(basis.claims, cuts, cuts[1:], strict=False):
        if low < high and survival[low].any():
            staying, *found = claims.between(rows, edges[low : high + 1], *causes)
            for flow, part in zip(flows, found, strict=True):
                np.multiply(part, survival[low], out=flow[low:high])
            np.multiply(staying, survival[low].copy(), out=survival[low : high + 1])
    paid, moved = flows[:2]

    disabled = np.zeros(edges.shape)
    if moved.any() or states.moved.any():
        months, (ages, of_claim) = np.arange(steps)[:, None] * step, np.unique(states.age, return_inverse=True)
        forces = np.stack([claims.disabled_mortality for claims in basis.claims]) * (step / 12)
        force = forces[basis.period_of(months / 12), np.minimum((ages + months + step // 2) // 12, AGES - 1)]
        spared = np.exp(np.maximum(-accumulated(force, 0), _LEAST_LOG))
        midway = (np.sqrt(spared[:-1]) * np.sqrt(spared[1:])).take(of_claim, axis=1)
        before = accumulated(moved / midway, 0)
        before += states.moved
        disabled = spared.take(of_claim, axis=1) * before if others else disabled
        if basis.terms.paid_after_transfer:
            midway *= before[:-1] + before[1:]
            midway *= np.diff(edges, axis=0) * (step * DAYS_IN_MONTH / 2 / np.diff(ends, axis=0))
            paid += midway
    if basis.terms.indexation:
        since = np.maximum(states.days - states.deferred - 1, 0) // DAYS_IN_YEAR * DAYS_IN_YEAR
        paid *= _mean_level(basis.indexation(steps * step // 12 + 2), (edges - states.deferred - since).T).T
    paid /= DAYS_IN_YEAR
    return paid, survival, disabled, flows[1:]
