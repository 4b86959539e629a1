"""Where a life will be in each step of time: a semi-Markov model, as recovery depends on the time in claim.

    active --> in claim --> transferred
      |  ^-------'  |            |
      |             v            v
      +-> lapsed   dead <--------+        (an active life may also die)

The forces of incidence i, mortality μ and lapse w depend on the attained age and on the policy year. Let f be the
force of leaving the active state, and R(d) the chance that a claim returns to it d steps after its onset. Then

    returns(t)      = Σ over s < t of onsets(s) R(t - s)
    years_active(t) = active(t) stayer(f) + returns(t) arrival(f)
    onsets(t)       = years_active(t) i
    active(t + 1)   = active(t) + returns(t) - years_active(t) f

Benefits and deaths in claim are the same sum as `returns`, with another flow of a claim in place of R. A claim's flows
depend on the age at onset, so the sums are laid out by attained age, like a life table, and then read off by time.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from orsaflow.subjects.valuation.model.arrays import Array, Integers, accumulated, by_year, chance, force, whole_steps
from orsaflow.subjects.valuation.model.basis import ActiveRates, Basis, ClaimBasis
from orsaflow.subjects.valuation.model.claim_flows import ClaimFlows
from orsaflow.subjects.valuation.model.new_claim import NewClaim
from orsaflow.subjects.valuation.model.open_claim import OpenClaims, open_claim_flows


@dataclass(frozen=True, eq=False)
class Lives:
    """The state of some insured lives today, and how far to follow them. All are in months."""

    age: Integers
    duration: Integers
    """The time since the contract was issued."""
    months: Integers
    """The time to the contract's boundary, at which its premiums and its cover stop."""
    claim_months: Integers
    """The time for which a claim that has begun by then can be paid."""
    claims: OpenClaims | None = None
    """The claims of the lives that are not active today. Those lives come last."""

    @property
    def count(self) -> int:
        """The number of lives."""
        return len(self.age)

    @property
    def active_count(self) -> int:
        """The number that are active today."""
        return self.count - (len(self.claims.age) if self.claims else 0)


class Projection(NamedTuple):
    """What is expected of a life in each step. Nothing but `years_paid` goes on after the contract's boundary."""

    active: Array
    """The chance of being active as the step opens."""
    in_force: Array
    """The chance that the contract is in force as the step opens. It has one more row, for the end of the last."""
    years_active: Array
    years_in_force: Array
    onsets: Array
    """New claims, as incidence counts them."""
    years_paid: Array
    """Years of benefit on the new claims."""
    deaths: Array
    """Deaths in any state, while the contract is in force."""
    lapses: Array


class _ActiveState(NamedTuple):
    """By attained age. `onsets` has an array for each period in which a claim may begin."""

    active: Array
    years_active: Array
    mass_lapses: Array
    onsets: list[Array]


class _Calendar:
    """The steps of attained age (rows) that some lives (columns) pass through, and the dates on which they do."""

    def __init__(self, lives: Lives, step: int) -> None:
        first_age = (lives.age + step // 2) // step
        self.steps = max(int(whole_steps(lives.months, step).max()), 1)
        self.claim_steps = max(int(whole_steps(lives.claim_months, step).max()), 1)
        self.first_row = first_age - first_age.min()
        self.rows = int((self.first_row + np.maximum(whole_steps(lives.months, step), 1)).max())
        self.claim_rows = int((self.first_row + np.maximum(whole_steps(lives.claim_months, step), 1)).max())

        row = np.arange(self.rows)[:, None]
        self.age = (first_age.min() + row) * step // 12
        self.month = (row - self.first_row) * step  # negative before today
        self.year = self.month // 12
        self.policy_year = (lives.duration + self.month + step // 2) // 12
        self._lives = np.arange(lives.count)

    def by_time(self, by_age: Array, steps: int) -> Array:
        """Values by attained age, as values by step from today."""
        row = np.minimum(self.first_row + np.arange(steps)[:, None], len(by_age) - 1)
        return by_age[row, self._lives]

    def by_age(self, by_time: Array, first_life: int) -> Array:
        """Values of the last lives by step from today, as values of all lives by attained age."""
        row = self.first_row[first_life:] + np.arange(len(by_time))[:, None]
        by_age = np.zeros((row.max() + self.rows, len(self._lives)))
        by_age[row, self._lives[first_life:]] = by_time
        return by_age[: self.rows]


def project(
    rates: ActiveRates, claims: ClaimBasis, new_claims: Sequence[NewClaim], lives: Lives, step: int
) -> Projection:
    """Follow some lives. `new_claims` has the claim that begins in each period of `claims`."""
    terms = claims.terms
    calendar = _Calendar(lives, step)
    steps = calendar.steps
    incidence = rates.incidence.at(calendar.year, calendar.policy_year, calendar.age)
    mortality = rates.mortality.at(calendar.year, calendar.policy_year, calendar.age)
    lapse = rates.lapse.at(calendar.year, calendar.policy_year, calendar.age)

    # A life that is in claim today has that claim's flows too.
    returns_of_open_claim = np.zeros(calendar.month.shape)
    deaths_of_open_claim = np.zeros((steps, lives.count))
    terminations_of_open_claim = np.zeros((steps, lives.count))
    if lives.claims:
        open_claim = open_claim_flows(claims, lives.claims, steps, step)
        returns_of_open_claim = calendar.by_age(open_claim.returns(terms), lives.active_count)
        deaths_of_open_claim[:, lives.active_count :] = open_claim.insured_deaths(terms)
        terminations_of_open_claim[:, lives.active_count :] = open_claim.terminations(terms)

    # The force of leaving leaves out the claims that return within the step of their onset.
    leaving = mortality + lapse
    causes = []
    for period, claim in enumerate(new_claims if incidence.any() else ()):
        column = claim.column(calendar.age[:, 0])
        returns = claim.flows.returns(terms)[:, column]
        in_period = claims.period_of(calendar.year) == period if len(new_claims) > 1 else 1.0
        leaving = leaving + incidence * in_period * (claim.begin[column] - returns[0])[:, None]
        causes.append(_Onsets(incidence * in_period, _by_age_reached(returns, calendar.rows)))

    entering = 1.0 * ((calendar.month == 0) & (np.arange(lives.count) < lives.active_count))
    mass_lapse = np.zeros((calendar.rows, 1))
    if rates.mass_lapse.any():
        mass_lapse = by_year(rates.mass_lapse, calendar.year) * (calendar.month % 12 == 0)
    state = _follow_active(entering, returns_of_open_claim, causes, leaving * (step / 12), mass_lapse, step)
    onsets = [each * (calendar.month < lives.months) for each in state.onsets]

    def of_new_claims(flow_of: Callable[[ClaimFlows], Array], rows: int) -> Array:
        """Σ over s <= t of onsets(s) flow(t - s)."""
        total = np.zeros((rows, lives.count))
        for claim, begun in zip(new_claims, onsets, strict=False):
            if (flow := flow_of(claim.flows)).any():
                total += _by_age_reached(flow[:, claim.column(calendar.age[:, 0])], rows).T @ begun
        return total

    deaths_in_new_claims = of_new_claims(lambda flows: flows.insured_deaths(terms), calendar.rows)
    terminations_by_new_claims = of_new_claims(lambda flows: flows.terminations(terms), calendar.rows)
    years_paid = of_new_claims(lambda flows: flows.years_paid, calendar.claim_rows)

    # From here on, rows are steps from today.
    months = np.arange(steps + 1)[:, None] * step
    under_cover = months[:-1] < lives.months

    def by_time(by_age: Array) -> Array:
        return calendar.by_time(by_age, steps) * under_cover

    mass_lapses = by_time(state.mass_lapses)
    lapses = by_time(state.years_active * lapse) + mass_lapses
    deaths = by_time(state.years_active * mortality + deaths_in_new_claims) + deaths_of_open_claim * under_cover
    terminations = by_time(terminations_by_new_claims) + terminations_of_open_claim * under_cover
    in_force = 1 - accumulated(deaths + lapses + terminations)
    return Projection(
        active=by_time(state.active),
        in_force=in_force,
        years_active=by_time(state.years_active),
        years_in_force=(in_force[:-1] - mass_lapses + in_force[1:]) * under_cover * (step / 24),
        onsets=by_time(state.years_active * incidence),
        years_paid=calendar.by_time(years_paid, calendar.claim_steps),
        deaths=deaths,
        lapses=lapses,
    )


class _Onsets(NamedTuple):
    """For one period's claims: their `incidence` by attained age, and R by age at onset (rows) and age reached."""

    incidence: Array
    returns: Array


def _follow_active(
    entering: Array, other_returns: Array, causes: Sequence[_Onsets], hazard: Array, mass_lapse: Array, step: int
) -> _ActiveState:
    """The recursion at the head of this file. `hazard` is f times the years in a step.

    A life that is active as a step opens spends `stayer` years of it active. One that returns at a random moment of
    the step spends `arrival` years.
    """
    years_in_step = step / 12
    hazard = np.maximum(hazard, 1e-7)
    stayer = years_in_step * -np.expm1(-hazard) / hazard
    arrival = (years_in_step - stayer) / hazard
    leaving = hazard / years_in_step

    active = np.zeros(entering.shape)
    years_active = np.zeros(entering.shape)
    mass_lapses = np.zeros(entering.shape)
    onsets = [np.zeros(entering.shape) for _ in causes]
    has_mass_lapse = mass_lapse.any()
    carried = np.zeros(entering.shape[1])
    for now in range(len(entering)):
        opening = active[now] = carried + entering[now]
        if has_mass_lapse:
            mass_lapses[now] = opening * mass_lapse[now]
            opening = opening - mass_lapses[now]
        returns = other_returns[now]
        for cause, begun in zip(causes, onsets, strict=True):
            returns = returns + cause.returns[:now, now] @ begun[:now]
        years = years_active[now] = opening * stayer[now] + returns * arrival[now]
        for cause, begun in zip(causes, onsets, strict=True):
            begun[now] = years * cause.incidence[now]
        carried = opening + returns - years * leaving[now]
    return _ActiveState(active, years_active, mass_lapses, onsets)


def _by_age_reached(flow: Array, ages_reached: int) -> Array:
    """A flow by step since onset (rows) and age at onset, laid out by age at onset (rows) and age reached.

    Each row starts one column later than the row above it, as the lines of a Lexis diagram do.
    """
    onsets = flow.shape[1]
    lasts = min(len(flow), ages_reached)
    padded = np.zeros((onsets, onsets + ages_reached))
    padded[:, onsets : onsets + lasts] = flow[:lasts].T
    onset = np.arange(onsets)
    return sliding_window_view(padded, ages_reached, axis=1)[onset, onsets - onset]


def struck(projection: Projection, basis: Basis, lives: Lives) -> Projection:
    """The projection after the basis's catastrophe, which adds a force of death in every state for twelve months."""
    if not basis.catastrophe:
        return projection
    mortality = basis.rates.mortality.at(0, lives.duration // 12, lives.age // 12)
    extra_force = force(chance(mortality) + basis.catastrophe) - mortality
    years = np.arange(len(projection.years_paid) + 1)[:, None] * basis.step / 12
    spared = np.exp(-extra_force * np.minimum(years, 1))
    spared_midway = (spared[:-1] + spared[1:]) / 2

    steps = len(projection.deaths)
    killed = -np.diff(spared[: steps + 1], axis=0) * projection.years_in_force * (12 / basis.step)
    return Projection(
        active=projection.active * spared[:steps],
        in_force=projection.in_force * spared[: steps + 1],
        years_active=projection.years_active * spared_midway[:steps],
        years_in_force=projection.years_in_force * spared_midway[:steps],
        onsets=projection.onsets * spared_midway[:steps],
        years_paid=projection.years_paid * spared_midway,
        deaths=projection.deaths * spared_midway[:steps] + killed,
        lapses=projection.lapses * spared_midway[:steps],
    )
