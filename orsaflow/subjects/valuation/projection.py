"""The semi-Markov projection: where a life will be in each step of time, if its cover lasts that long.

    active --> in claim --> transferred
      |  ^-------'  |            |
      |             v            v
      +-> lapsed   dead <--------+        (an active life may also die)

Let p(t) be the chance of being active as step t opens, A(t) the years spent active in it, and N(t) its new claims.
With i the force of incidence, f that of leaving the active state, and R(d) the chance that a claim ends in a return
to work d steps after its onset:

    back(t)  = sum over s < t of N(s) R(t - s)
    A(t)     = p(t) stayer(f) + back(t) arrival(f)
    N(t)     = A(t) i
    p(t + 1) = p(t) + back(t) - A(t) f

Benefits and deaths in claim are the same sum as `back`, with another flow of a claim in place of R. R depends on the
age at onset, so the sums run along attained age, where one matrix serves every life. Cover's end does not change these
chances, so one projection from each starting state serves every term.

Axes: `basis` (the base and each shock), `life` (a starting state), `now` and `onset` (attained age in steps), `period`
(of a scenario's path, in which a claim began) and `step` (time from today).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orsaflow.subjects.valuation.basis import Basis, by_year
from orsaflow.subjects.valuation.claims import ClaimStates, new_claims, open_claims
from orsaflow.subjects.valuation.continuance import AGES, Array, Integers, accumulated

_BLOCK = 16  # steps whose returns from earlier claims come from one product of matrices


@dataclass(frozen=True, eq=False)
class Lives:
    """The starting states: active lives at `ages` in months, then `claimants`. They are followed for `steps` of `step`
    months, and not beyond the age `oldest`.

    With `boundaries`, in steps, no claim begins after the boundary, and claims are followed for `claim_steps`.
    """

    ages: Integers
    claimants: ClaimStates | None
    step: int
    steps: int
    oldest: int
    boundaries: Integers | None = None
    claim_steps: int = 0

    @property
    def all_ages(self) -> Integers:
        """The age of every starting state."""
        return np.append(self.ages, self.claimants.age) if self.claimants else self.ages


class Projection(NamedTuple):
    """By step, life and basis: years spent `active`, `covered` in any state and being `paid` on new claims; `deaths`
    and `lapses`; and, with one more step, the chance of being `in_force` as each opens.

    Where there are boundaries, `paid` has an axis for them after that of lives.
    """

    active: Array
    covered: Array
    paid: Array
    deaths: Array
    lapses: Array
    in_force: Array

    def only(self, bases: Sequence[int]) -> Projection:
        """Some of its bases."""
        return Projection(*(flow.take(bases, axis=-1) for flow in self))

    def changes(self, bases: Sequence[int]) -> Projection:
        """The first basis, and then how each of these differs from it."""
        found = self.only([0, *bases])
        for flow in found:
            flow[..., 1:] -= flow[..., :1]
        return found

    def and_catastrophe(self, extra: Array, step: int) -> Projection:
        """With one more basis: the first, and a further force of mortality in every state for twelve months."""
        active, covered, paid, deaths, lapses, in_force = (flow[..., 0] for flow in self)
        spared = np.exp(-extra * np.minimum(np.arange(len(in_force)) * step / 12, 1)[:, None])
        midway = (spared[:-1] + spared[1:]) / 2
        deaths = deaths * midway - np.diff(spared, axis=0) * covered * 12 / step
        struck = active * midway, covered * midway, paid, deaths, lapses * midway, in_force * spared
        return Projection(*(np.concatenate([a, b[..., None]], axis=-1) for a, b in zip(self, struck, strict=True)))


def project(bases: Sequence[Basis], lives: Lives) -> Projection:
    """Project lives on some bases that share their terms and periods."""
    step, steps, first = lives.step, lives.steps, bases[0]
    start = (lives.all_ages + step // 2) // step
    attained = np.arange(start.min(), max(-(-lives.oldest // step), start.max()) + 1)
    start, size, age = start - start.min(), len(attained), np.minimum(attained * step // 12, AGES - 1)
    new = [new_claims(basis, step) for basis in bases]
    row = first.claims[0].row_of(age)
    # [basis, flow, period, step, row], with a last step of zeros for a `now` before the onset.
    claim = np.array([[[flow[:steps] for flow in each] for each in periods] for periods in new])
    claim = np.pad(claim.swapaxes(1, 2), [(0, 0)] * 3 + [(0, 1), (0, 0)])
    lag = np.arange(size) - np.arange(size)[:, None]
    lag = np.where((lag >= 0) & (lag < steps), lag, steps)[:, None] + (steps + 1) * np.arange(claim.shape[2])[:, None]
    cell = (lag * claim.shape[-1] + row[:, None, None]).reshape(-1, size)  # [onset and period, now]
    paid, back, died, ended = claim.reshape(len(bases), 4, -1).swapaxes(0, 1)

    # [basis, year, now]
    years = max(
        1 + first.periods[-1],
        len(first.mass_lapse),
        *(len(r) for b in bases for r in (b.incidence, b.mortality, b.lapse)),
    )
    incidence, mortality = (
        np.array([by_year(getattr(b, r), years)[:, age] for b in bases]) for r in ("incidence", "mortality")
    )
    lapse = np.array([by_year(basis.lapse, years) for basis in bases])[..., None]
    outlasting = np.array([basis.claims[0].outlasting.sum(axis=1)[row] for basis in bases])[:, None]
    # A claim that ends in a return to work within its first step never leaves the active state, as far as ends tell.
    at_once = claim[:, 1, :, 0][:, first.period_of(np.arange(years))][..., row]
    leaving = incidence * (outlasting - at_once) + mortality + lapse

    # [now, life], and the cells of these that are [step, life]
    elapsed = np.arange(size)[:, None] - start
    year = np.clip(elapsed * step // 12, 0, years - 1)
    timed = np.minimum(start + np.arange(steps)[:, None], size - 1) * len(start) + np.arange(len(start))
    opening = np.zeros((len(bases), 4, steps, len(start)))  # the flows of claims that are open today
    if lives.claimants:
        followed = {b.claims: b for b in bases}
        flows = {key: open_claims(b, lives.claimants, steps, step) for key, b in followed.items()}
        opening[..., len(lives.ages) :] = [flows[basis.claims] for basis in bases]
    arriving = np.zeros((len(bases), size, len(start)))
    inside = start + np.arange(steps)[:, None] < size
    arriving.reshape(len(bases), -1)[:, timed[inside]] = opening[:, 1][:, inside]
    rates = np.stack([incidence, leaving, *_time_spent(leaving, step)]).reshape(4, len(bases), -1)
    rates = rates.take(year * size + np.arange(size)[:, None], axis=2)
    rates[2:] *= elapsed >= 0
    mass = first.mass_lapse[np.minimum(year, len(first.mass_lapse) - 1)] * (
        (elapsed >= 0) & (elapsed * step == 12 * year)
    )
    in_period = first.period_of(year)[:, None] == np.arange(len(first.periods))[:, None]
    share = np.tile(1.0 * (np.arange(len(start)) < len(lives.ages)), (len(bases), 1))
    active, onsets, struck = _recursion(share, rates, back.take(cell, axis=1), arriving, in_period, mass)

    def by_step(values: Array) -> Array:
        return values.reshape(len(bases), -1).take(timed, axis=1)

    def of_new_claims(flow: Array) -> Array:
        if not flow.any():
            return np.zeros((len(bases), *timed.shape))
        return by_step(np.array([each.take(cell).T @ began for each, began in zip(flow, onsets, strict=True)]))

    # From here on [basis, step, life].
    active, struck, year = by_step(active), by_step(struck), year.take(timed)
    deaths = active * mortality.reshape(len(bases), -1).take(year * size + timed // len(start), axis=1)
    deaths += of_new_claims(died) + opening[:, 2]
    lapses = active * lapse[..., 0].take(year, axis=1) + struck
    in_force = 1 - accumulated(deaths + lapses + of_new_claims(ended) + opening[:, 3], 1)
    covered = (in_force[:, :-1] - struck + in_force[:, 1:]) * (step / 24)
    if lives.boundaries is None:
        benefits = of_new_claims(paid)
    else:
        began = by_step(onsets.reshape(len(bases), size, -1, len(start)).sum(axis=2))
        flows_of = np.array([periods[0].paid[: lives.claim_steps] for periods in new])
        benefits = _begun_by(lives.boundaries, began, flows_of, row[timed // len(start)])
    found = active, covered, benefits, deaths, lapses, in_force
    return Projection(*(np.ascontiguousarray(np.moveaxis(flow, 0, -1)) for flow in found))


def _time_spent(force: Array, step: int) -> tuple[Array, Array]:
    """Years of a step spent in a state left at this force: by a life there at the start, and by one that arrives."""
    x = np.maximum(force * step / 12, 1e-7)
    stayer = -np.expm1(-x) / x
    return stayer * step / 12, (1 - stayer) / x * step / 12


def _recursion(
    share: Array, rates: Array, returns: Array, arriving: Array, in_period: Array, mass: Array
) -> tuple[Array, Array, Array]:
    """A, N and the mass lapses, from p(0) as `share` [basis, life] and R as `returns` [basis, onset and period, now].

    The `rates` i, f, stayer and arrival, and the returns `arriving` from today's claims, are [basis, now, life].
    """
    incidence, leaving, stayer, arrival = rates.swapaxes(1, 2)
    (size, periods, lives), returns = in_period.shape, returns.swapaxes(1, 2)
    active, struck = np.zeros((2, *arriving.shape))
    onsets, strikes = np.zeros((len(share), size * periods, lives)), np.count_nonzero(mass, axis=1).tolist()
    for low in range(0, size, _BLOCK):
        block, before = slice(low, low + _BLOCK), low * periods
        earlier = arriving[:, block] + returns[:, block, :before] @ onsets[:, :before]
        for now in range(low, min(low + _BLOCK, size)):
            recent = slice(before, now * periods)
            back = earlier[:, now - low] + (returns[:, now : now + 1, recent] @ onsets[:, recent])[:, 0]
            if strikes[now]:
                struck[:, now] = share * mass[now]
                share -= struck[:, now]
            active[:, now] = years = share * stayer[now] + back * arrival[now]
            onsets[:, recent.stop : recent.stop + periods] = (years * incidence[now])[:, None] * in_period[now]
            share += back - years * leaving[now]
    return active, onsets, struck


def _begun_by(boundaries: Integers, onsets: Array, paid: Array, rows: Integers) -> Array:
    """[basis, step, life, boundary]: what is paid on the claims that begin before each boundary.

    `onsets` are [basis, step, life], `paid` is a new claim's [basis, step, row], and `rows` are [step, life].
    """
    total, found = np.zeros((*paid.shape[:2], onsets.shape[2])), []
    for low, high in zip(np.append(0, boundaries), boundaries, strict=False):
        for began in range(low, min(high, len(rows), paid.shape[1])):
            total[:, began:] += onsets[:, began, None] * paid[:, : paid.shape[1] - began].take(rows[began], axis=2)
        found.append(total.copy())
    return np.stack(found, axis=-1)
