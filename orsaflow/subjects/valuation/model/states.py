"""Where a life will be in each step of time: a semi-Markov model, as recovery depends on the time in claim.

    active --> in claim --> transferred
      |  ^-------'  |            |
      |             v            v
      +-> lapsed   dead <--------+        (an active life may also die)

The forces of incidence i, mortality μ and lapse w depend on the attained age and on the policy year, and incidence
may have a trend. Let f be the force of leaving the active state, and R(d) the chance that a claim returns to it d steps
after its onset. Then

    returns(t)      = Σ over s < t of onsets(s) R(t - s)
    years_active(t) = active(t) stayer(f) + returns(t) arrival(f)
    onsets(t)       = years_active(t) i
    active(t + 1)   = active(t) + returns(t) - years_active(t) f

Benefits and deaths in claim are the same sum as `returns`, with another flow of a claim in place of R.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from orsaflow.subjects.valuation.model.arrays import Array, Integers, accumulated, by_year, chance, force
from orsaflow.subjects.valuation.model.basis import Basis, ClaimBasis
from orsaflow.subjects.valuation.model.claim_flows import ClaimFlows
from orsaflow.subjects.valuation.model.convolution import summed_over_onsets
from orsaflow.subjects.valuation.model.new_claim import NewClaim
from orsaflow.subjects.valuation.model.open_claim import OpenClaims, open_claim_flows
from orsaflow.subjects.valuation.model.premiums import PremiumDates, cover_level
from orsaflow.subjects.valuation.model.rates import ActiveRates


@dataclass(frozen=True, eq=False)
class Lives:
    """The state of some insured lives today, and how far to follow them. Times are in months, and are whole steps."""

    risk_class: Integers
    age: Integers
    duration: Integers
    """The time since the contract was issued."""
    months: Integers
    """The time to the contract's boundary, at which its premiums and its cover stop."""
    claim_months: Integers
    """The time for which a claim that has begun by then can be paid."""
    claims: OpenClaims | None = None
    """The claims of the lives that are not active today. Those lives come last."""
    dates: PremiumDates = field(default_factory=PremiumDates)
    """They bear on the premiums, and on none of the chances."""

    @property
    def in_claim(self) -> slice:
        """The columns of the lives that are not active today."""
        return slice(len(self.age) - (len(self.claims.age) if self.claims else 0), None)


class Forces(NamedTuple):
    """A life's attained `age` and its `policy_year`, from 0, and its yearly forces while active, in each step."""

    age: Integers
    policy_year: Integers
    incidence: Array
    mortality: Array
    lapse: Array


def forces_of(lives: Lives, rates: ActiveRates, steps: int, step: int, start: int = 0) -> Forces:
    """The rates that some lives meet, if they are as described `start` months from today."""
    month = np.arange(steps)[:, None] * step
    year = (start + month) // 12
    age = (lives.age + month) // 12
    policy_year = (lives.duration + month) // 12
    return Forces(
        age,
        policy_year,
        incidence=rates.incidence_at(lives.risk_class, year, policy_year, age),
        mortality=rates.mortality.at(lives.risk_class, year, policy_year, age),
        lapse=rates.lapse.at(lives.risk_class, year, policy_year, age),
    )


class LifeProjection(NamedTuple):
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
    """Years of today's full benefit on the new claims. A year at half the benefit counts as half."""
    deaths: Array
    """Deaths in any state, while the contract is in force."""
    lapses: Array


def project(
    rates: ActiveRates, claims: ClaimBasis, new_claims: Sequence[NewClaim], lives: Lives, step: int
) -> LifeProjection:
    """Follow some lives. `new_claims` has the claim that begins in each period of `claims`."""
    terms = claims.terms
    steps = max(int(lives.months.max()) // step, 1)
    claim_steps = max(int(lives.claim_months.max()) // step, 1)
    month = np.arange(steps) * step
    period = claims.period_of(month / 12)
    under_cover = month[:, None] < lives.months
    forces = forces_of(lives, rates, steps, step)

    # A life that is in claim today starts with that claim's flows.
    active_today = np.ones(len(lives.age))
    returns = np.zeros(under_cover.shape)
    deaths_in_claim = np.zeros(under_cover.shape)
    terminations = np.zeros(under_cover.shape)
    if lives.claims:
        open_claim = open_claim_flows(claims, lives.claims, steps, step)
        active_today[lives.in_claim] = 0
        returns[:, lives.in_claim] = open_claim.returns(terms)
        deaths_in_claim[:, lives.in_claim] = open_claim.insured_deaths(terms)
        terminations[:, lives.in_claim] = open_claim.terminations(terms)

    mass_lapse = by_year(rates.mass_lapse, month // 12) * (month % 12 == 0)
    claims_to_come = _NewClaims(
        column=new_claims[0].column(lives.risk_class, forces.age),
        period=period,
        begin=np.stack([claim.begin for claim in new_claims]),
        returns=np.stack([claim.flows.returns(terms)[:steps].T for claim in new_claims]),
    )
    active, years_active = _while_active(active_today, forces, mass_lapse, returns, claims_to_come, step)
    active *= under_cover
    years_active *= under_cover
    onsets = years_active * forces.incidence

    def of_new_claims(onsets: Array, flow_of: Callable[[ClaimFlows], Array], steps: int) -> Array:
        """Σ over s <= t of onsets(s) flow(t - s)."""
        total = np.zeros((steps, len(lives.age)))
        for number, claim in enumerate(new_claims):
            begun = onsets * (period == number)[:, None]
            total += summed_over_onsets(begun, flow_of(claim.flows), claims_to_come.column, lives.age, steps, step)
        return total

    deaths_in_claim += of_new_claims(onsets, lambda flows: flows.insured_deaths(terms), steps)
    terminations += of_new_claims(onsets, lambda flows: flows.terminations(terms), steps)
    mass_lapses = active * mass_lapse[:, None]
    lapses = years_active * forces.lapse + mass_lapses
    deaths = years_active * forces.mortality + deaths_in_claim * under_cover
    in_force = 1 - accumulated(deaths + lapses + terminations * under_cover)
    years_in_force = (in_force[:-1] - mass_lapses + in_force[1:]) / 2 * under_cover * (step / 12)
    benefit_at_onset = cover_level(terms, month[:, None] + step / 2) * rates.degree_of_benefit[lives.risk_class]
    years_paid = of_new_claims(onsets * benefit_at_onset, lambda flows: flows.years_paid, claim_steps)
    return LifeProjection(active, in_force, years_active, years_in_force, onsets, years_paid, deaths, lapses)


class _NewClaims(NamedTuple):
    """The `period` and each life's `column` of the claim that begins in each step, and by those two, what it does."""

    column: Integers
    period: Integers
    begin: Array
    returns: Array


def time_active(leaving: Array, step: int) -> tuple[Array, Array]:
    """The years of a step spent active by a `stayer`, who is active as it opens, and by an `arrival`, who returns at a
    random moment of it."""
    years_in_step = step / 12
    stayer = chance(leaving * years_in_step) / leaving
    return stayer, (1 - stayer / years_in_step) / leaving


def _while_active(
    active_today: Array, forces: Forces, mass_lapse: Array, other_returns: Array, claims: _NewClaims, step: int
) -> tuple[Array, Array]:
    """`active` and `years_active`, by the recursion at the head of this file.

    A claim that returns within the step of its onset does not count as leaving.
    """
    can_claim = forces.incidence.any()
    leaving = forces.mortality + forces.lapse
    if can_claim:
        outlasts_its_step = claims.begin - claims.returns[:, :, 0]
        leaving = leaving + forces.incidence * outlasts_its_step[claims.period[:, None], claims.column]
    leaving = np.broadcast_to(np.maximum(leaving, 1e-6), other_returns.shape)
    incidence = np.broadcast_to(forces.incidence, leaving.shape)
    stayer, arrival = time_active(leaving, step)

    steps = len(leaving)
    active = np.empty(leaving.shape)
    years_active = np.empty(leaving.shape)
    returns = other_returns.T.copy()  # a row for each life, to which each step's claims add
    opening = active_today
    for t in range(steps):
        active[t] = opening
        staying = opening * (1 - mass_lapse[t]) if mass_lapse[t] else opening
        years_active[t] = staying * stayer[t] + returns[:, t] * arrival[t]
        opening = staying + returns[:, t] - years_active[t] * leaving[t]
        if can_claim:
            later_returns = claims.returns[claims.period[t], claims.column[t], 1 : steps - t]
            later_returns *= (years_active[t] * incidence[t])[:, None]
            returns[:, t + 1 :] += later_returns
    return active, years_active


def spared_by_catastrophe(basis: Basis, lives: Lives, steps: int) -> Array:
    """The share of lives that the basis's catastrophe has spared as each step opens, and as the last ends.

    It raises the next twelve months' chance of death, by an extra force that acts in every state.
    """
    mortality = forces_of(lives, basis.rates, 1, basis.step).mortality
    extra_force = force(chance(mortality) + basis.catastrophe) - force(chance(mortality))
    years = np.arange(steps + 1)[:, None] * basis.step / 12
    return np.exp(-extra_force * np.minimum(years, 1))


def struck(projection: LifeProjection, basis: Basis, lives: Lives) -> LifeProjection:
    """The projection after the basis's catastrophe, if it has one."""
    if not basis.catastrophe:
        return projection
    spared = spared_by_catastrophe(basis, lives, len(projection.years_paid))
    spared_midway = (spared[:-1] + spared[1:]) / 2

    steps = len(projection.deaths)
    killed = -np.diff(spared[: steps + 1], axis=0) * projection.years_in_force * (12 / basis.step)
    return LifeProjection(
        active=projection.active * spared[:steps],
        in_force=projection.in_force * spared[: steps + 1],
        years_active=projection.years_active * spared_midway[:steps],
        years_in_force=projection.years_in_force * spared_midway[:steps],
        onsets=projection.onsets * spared_midway[:steps],
        years_paid=projection.years_paid * spared_midway,
        deaths=projection.deaths * spared_midway[:steps] + killed,
        lapses=projection.lapses * spared_midway[:steps],
    )
