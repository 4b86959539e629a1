"""What is expected of a life from each of several later dates, if a shock strikes on that date.

Up to a date the life follows the best estimate, which says how likely it is then to be active or in each claim. From
the date on it follows the shocked basis. The recursion of `states` is linear, so it is solved here for all the dates at
once. With y the years active in each step, as a row,

    y = y0 + (y i) R S        and so        y = y0 (I - i R S)⁻¹

where y0 are the years active before any further claim, i is incidence, R[s, r] the chance that a claim of step s
returns in step r, and S[r, t] the years active in step t of one that returns in step r, until it next leaves.

Arrays here are by life, then by date or by step of onset, and then by step.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from orsaflow.subjects.valuation.model.arrays import AGES, Array, Integers, by_year
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.claim_cohorts import (
    Carried,
    Courses,
    NewClaimTables,
    Outcomes,
    courses_of_open_claims,
)
from orsaflow.subjects.valuation.model.states import Lives, forces_of, spared_by_catastrophe, time_active

_ALL_BUT_NONE = 1 - 1e-9  # the largest mass lapse that leaves a life to follow


class Events(NamedTuple):
    """What is expected of a contract in each step after a date. The names are those of `LifeProjection`."""

    in_force: Array
    years_active: Array
    years_in_force: Array
    onsets: Array
    deaths: Array
    lapses: Array
    mass_lapses: Array


@dataclass(frozen=True, eq=False)
class Timeline:
    """Some lives, which are as described `start` months from today, and the `dates` on which they are valued.

    Dates are in steps from that start, and the first is 0. Each life's incidence and active mortality are the basis's
    times its own levels.
    """

    lives: Lives
    start: int
    dates: Integers
    step: int
    incidence_level: Array | float = 1.0
    mortality_level: Array | float = 1.0

    @cached_property
    def steps(self) -> int:
        """To the furthest boundary."""
        return max(int(self.lives.months.max()) // self.step, 1)

    @cached_property
    def claim_steps(self) -> int:
        """To the furthest end of cover, and past the last date."""
        return max(int(self.lives.claim_months.max()) // self.step, self.steps, int(self.dates[-1])) + 1

    @cached_property
    def month(self) -> Integers:
        """The months from today to the opening of each step."""
        return self.start + np.arange(self.steps) * self.step

    @cached_property
    def contract_dates(self) -> Integers:
        """The dates on which a contract may still be in force. Only claims go on after them."""
        return self.dates[self.dates <= self.steps]

    @cached_property
    def both_states(self) -> Integers:
        """Those dates twice: for the contracts whose life is then active, and for those whose life is in claim."""
        return np.tile(self.contract_dates, 2)

    @cached_property
    def under_cover(self) -> Array:
        """[life, step]"""
        return (np.arange(self.steps) * self.step < self.lives.months[:, None]).astype(float)

    @cached_property
    def since_date(self) -> Integers:
        """[date, step]: the steps since each date, which are negative before it."""
        return np.arange(self.claim_steps) - self.dates[:, None]

    @cached_property
    def ahead(self) -> Array:
        """[date, step]: 1 from the date on."""
        return (self.since_date >= 0).astype(float)

    @cached_property
    def ahead_of_contract(self) -> Array:
        """The same for the contract's dates and steps."""
        return self.ahead[: len(self.contract_dates), : self.steps]


@dataclass(frozen=True, eq=False)
class LifeClaims:
    """The claims that may begin on some lives in each step, and their claims of today, on one basis."""

    tables: NewClaimTables
    row: Integers
    new: Courses
    today: Courses | None

    @classmethod
    def of(cls, basis: Basis, tables: NewClaimTables, timeline: Timeline) -> LifeClaims:
        """From the basis's tables."""
        lives = timeline.lives
        age = (lives.age[:, None] + timeline.month - timeline.start) // 12
        row = tables.row(timeline.month, lives.risk_class[:, None], age)
        today = None
        if lives.claims:
            today = courses_of_open_claims(basis.claims, lives.claims, timeline.steps + 1, timeline.step)
            today = today.after_none(len(lives.age) - len(lives.claims.age))
        return cls(tables, row, tables.by_onset(row, timeline.claim_steps), today)


class Inflow(NamedTuple):
    """The contracts in force on each date: those `active`, and those `in_claim` with what their claims will bring."""

    active: Array
    in_claim: Array
    returns: Array
    deaths: Array
    terminations: Array


class Chain:
    """How some lives move between being active and in claim, on one basis."""

    def __init__(self, basis: Basis, claims: LifeClaims, timeline: Timeline) -> None:
        self.basis = basis
        self.claims = claims
        self._timeline = timeline
        steps = timeline.steps
        forces = forces_of(timeline.lives, basis.rates, steps * basis.step, step=1, start=timeline.start)

        def under_cover(force: Array) -> Array:
            """Its mean over each step's months, as a policy year may turn inside a step."""
            by_month = np.broadcast_to(force, forces.age.shape).reshape(steps, basis.step, -1)
            return np.asarray(by_month.mean(axis=1).T * timeline.under_cover)

        self._age = forces.age[:: basis.step].T
        self._incidence = under_cover(forces.incidence * timeline.incidence_level)
        self._mortality = under_cover(forces.mortality * timeline.mortality_level)
        self._lapse = under_cover(forces.lapse)
        at_new_year = timeline.month % 12 == 0
        self._mass_lapse = (
            np.minimum(by_year(basis.rates.mass_lapse, timeline.month // 12), _ALL_BUT_NONE) * at_new_year
        )

        returns = claims.new.outcomes.returns[:, :, :steps]
        self._later_returns = np.triu(returns, 1)
        self._outlasts_its_step = claims.tables.begin[claims.row] - np.diagonal(returns, axis1=1, axis2=2)
        leaving = self._leaving = np.maximum(
            self._mortality + self._lapse + self._incidence * self._outlasts_its_step, 1e-6
        )
        self._stayer, self._arrival = time_active(leaving, basis.step)

        # [life, k, t]: the years active in step t, without a break, of one who is active as step k opens.
        log_kept = np.log1p(-self._mass_lapse)
        log_staying = np.cumsum(log_kept - leaving * (basis.step / 12), axis=1)
        log_staying = np.hstack([np.zeros((len(leaving), 1)), log_staying])
        log_unbroken = (log_staying[:, :-1] + log_kept)[:, None, :] - log_staying[:, :, None]
        is_later = np.triu(np.ones((steps + 1, steps)))
        self._from_opening = np.exp(np.minimum(log_unbroken, 0)) * is_later * self._stayer[:, None, :]

        self._from_return = (1 - self._arrival * leaving)[:, :, None] * self._from_opening[:, 1:]
        self._from_return[:, np.arange(steps), np.arange(steps)] = self._arrival
        self._next_spell = self._incidence[:, :, None] * (self._later_returns @ self._from_return)

    def _with_later_spells(self, first_spell: Array) -> Array:
        """y0 (I - i R S)⁻¹"""
        if not self._incidence.any():
            return first_spell
        solve = scipy.linalg.blas.dtrsm
        solved = [
            solve(1.0, matrix.T, years.T, lower=True, diag=True).T
            for matrix, years in zip(-self._next_spell, first_spell, strict=True)
        ]
        return np.stack(solved)

    def follow(self, inflow: Inflow, dates: Integers, first_year_rise: Array | None = None) -> Events:
        """What becomes of the contracts of some dates.

        `first_year_rise` is a further rise in incidence, by age, for twelve months from the date. Each further onset
        takes a life from the active ones until it returns.
        """
        steps = self._timeline.steps
        since_date = np.arange(steps + 1) - dates[:, None]
        first_spell = inflow.active[:, :, None] * self._from_opening[:, dates] + inflow.returns @ self._from_return
        years_active = self._with_later_spells(first_spell)
        incidence = self._incidence[:, None, :]
        other_returns = inflow.returns
        if first_year_rise is not None:
            in_first_year = since_date[:, :-1] * self.basis.step < 12
            further = incidence * first_year_rise[np.minimum(self._age, AGES - 1)][:, None, :] * in_first_year
            more_onsets = years_active * further
            net_returns = more_onsets @ self._later_returns - more_onsets * self._outlasts_its_step[:, None, :]
            years_active = years_active + self._with_later_spells(net_returns @ self._from_return)
            other_returns = other_returns + net_returns
            incidence = incidence + further

        under_cover = self._timeline.under_cover[:, None, :]
        outcomes = self.claims.new.outcomes
        years_active = years_active * under_cover
        onsets = years_active * incidence
        deaths_in_claim = inflow.deaths + onsets @ outcomes.deaths[:, :, :steps]
        deaths = years_active * self._mortality[:, None, :] + deaths_in_claim * under_cover
        terminations = (inflow.terminations + onsets @ outcomes.terminations[:, :, :steps]) * under_cover
        mass_lapses = np.zeros(())
        if self._mass_lapse.any():
            active = self._active(years_active, other_returns) + inflow.active[:, :, None] * (since_date[:, :-1] == 0)
            mass_lapses = active * self._mass_lapse * under_cover
        lapses = years_active * self._lapse[:, None, :] + mass_lapses

        in_force = np.zeros((*deaths.shape[:2], steps + 1))
        in_force[:, :, 1:] = -np.cumsum(deaths + lapses + terminations, axis=2)
        in_force += (inflow.active + inflow.in_claim)[:, :, None] * (since_date >= 0)
        is_ahead = (since_date[:, :-1] >= 0) * under_cover
        years_in_force = (in_force[:, :, :-1] - mass_lapses + in_force[:, :, 1:]) * is_ahead * (self.basis.step / 24)
        return Events(in_force, years_active, years_in_force, onsets, deaths, lapses, mass_lapses)

    def _active(self, years_active: Array, other_returns: Array) -> Array:
        """The chance of being active as each step opens, for those who were followed in the step before."""
        returns = other_returns + (years_active * self._incidence[:, None, :]) @ self._later_returns
        staying = (years_active - returns * self._arrival[:, None, :]) / self._stayer[:, None, :]
        active = np.zeros(years_active.shape)
        active[:, :, 1:] = (staying + returns - years_active * self._leaving[:, None, :])[:, :, :-1]
        return active

    def from_start(self) -> tuple[Events, Array]:
        """The events from the first date alone, and the chance of being active as each step opens."""
        timeline = self._timeline
        in_claim = np.zeros((len(timeline.lives.age), 1))
        in_claim[timeline.lives.in_claim] = 1.0
        outcomes = [np.zeros((len(in_claim), 1, timeline.steps))] * 3
        if self.claims.today:
            _, *outcomes = (flow[:, None, :-1] for flow in self.claims.today.outcomes)
        inflow = Inflow(1 - in_claim, in_claim, *outcomes)
        events = self.follow(inflow, timeline.dates[:1])
        active = self._active(events.years_active, inflow.returns)[:, 0]
        active[:, 0] = inflow.active[:, 0]
        return events, active * timeline.under_cover


@dataclass(frozen=True, eq=False)
class Outlook:
    """What is expected from each date on: of the `contracts`, on the timeline's `both_states`, and of the claims that
    have `begun` between the start and the date, as weights on the courses of the `claims`."""

    contracts: Events
    begun: Carried
    claims: Courses

    def years_paid_on_begun(self, benefit: Array, ahead: Array) -> Array:
        """For a `benefit` that depends on the step of onset."""
        return _brought(self.begun.times(benefit[:, :, None]), self.claims, "years_paid") * ahead

    def years_paid_after(self, benefit: Array) -> Array:
        """On the claims that begin after each date."""
        return np.asarray((self.contracts.onsets * benefit[:, None, :]) @ self.claims.outcomes.years_paid)


def _brought(weights: Carried, claims: Courses, outcome: str, steps: int | None = None) -> Array:
    """One of the `Outcomes` in each step, summed over the steps of onset with the weights of each date."""
    flow = weights.on_all.swapaxes(1, 2) @ getattr(claims.outcomes, outcome)[:, :, :steps]
    if weights.on_transferred is not None and claims.after_transfer:
        flow += weights.on_transferred.swapaxes(1, 2) @ getattr(claims.after_transfer.outcomes, outcome)[:, :, :steps]
    return np.asarray(flow)


class Expected:
    """Some lives on the best estimate: their `events` from the start, and the states that each date finds them in."""

    def __init__(self, chain: Chain, timeline: Timeline) -> None:
        self.chain = chain
        self._timeline = timeline
        self.events, active = chain.from_start()
        dates = timeline.contract_dates
        self._active = np.hstack([active, np.zeros((len(active), 1))])[:, dates]
        self._in_claim = self.events.in_force[:, 0, dates] - self._active
        self._in_claim *= dates * timeline.step < timeline.lives.months[:, None]
        self._since_onset = timeline.dates - np.arange(timeline.steps)[:, None]
        self._begun = self.events.onsets[:, 0, :, None] * (self._since_onset > 0)

    def outlook(self, shocked: Chain, first_year_rise: Array | None = None) -> Outlook:
        """If the lives move by another chain from each date on."""
        timeline = self._timeline
        dates = timeline.contract_dates
        claims = shocked.claims
        of_contracts = Carried.over(self.chain.claims.new, claims.new, dates).times(self._begun[:, :, : len(dates)])
        brought = [
            (_brought(of_contracts, claims.new, outcome, timeline.steps) + self._of_todays_claim(claims, outcome))
            * timeline.ahead_of_contract
            for outcome in Outcomes._fields[1:]
        ]
        nobody = np.zeros_like(self._active)
        none_if_active = (np.concatenate([np.zeros_like(flow), flow], axis=1) for flow in brought)
        inflow = Inflow(np.hstack([self._active, nobody]), np.hstack([nobody, self._in_claim]), *none_if_active)
        contracts = shocked.follow(inflow, timeline.both_states, first_year_rise)

        is_disability_shock = first_year_rise is not None
        ratio = self._ratio_under_fewer_recoveries(claims) if is_disability_shock else None
        begun = Carried.over(self.chain.claims.new, claims.new, timeline.dates, ratio).times(self._begun)
        return Outlook(contracts, begun, claims.new)

    def _ratio_under_fewer_recoveries(self, shocked: LifeClaims) -> Array:
        """O / O' for the benefits of the claims that have begun."""
        expected = self.chain.claims
        ratio = Carried.ratio(expected.new, shocked.new, self._timeline.dates)
        early = shocked.tables.early_ratio(expected.tables)
        onset, date = np.nonzero((self._since_onset >= 1) & (self._since_onset <= early.shape[1]))
        ratio[:, onset, date] = early[shocked.row[:, onset], self._since_onset[onset, date] - 1]
        return ratio

    def _of_todays_claim(self, claims: LifeClaims, outcome: str) -> Array | float:
        if not (claims.today and self.chain.claims.today):
            return 0.0
        weights = Carried.over(self.chain.claims.today, claims.today, self._timeline.contract_dates)
        flow = weights.on_all[:, :, None] * getattr(claims.today.outcomes, outcome)[:, None, :-1]
        if weights.on_transferred is not None and claims.today.after_transfer:
            after = getattr(claims.today.after_transfer.outcomes, outcome)
            flow += weights.on_transferred[:, :, None] * after[:, None, :-1]
        return np.asarray(flow)


def spared_since_date(basis: Basis, timeline: Timeline) -> Array:
    """[life, date, step]: the share that the basis's catastrophe on each date has spared as each step opens."""
    spared = spared_by_catastrophe(basis, timeline.lives, timeline.claim_steps)
    spared = np.broadcast_to(spared, (len(spared), len(timeline.lives.age))).T
    since_date = np.arange(timeline.claim_steps + 1) - timeline.both_states[:, None]
    return np.asarray(spared[:, np.maximum(since_date, 0)])


def struck_since_date(events: Events, spared: Array, step: int) -> Events:
    """The events of the contracts after that catastrophe."""
    spared = spared[:, :, : events.in_force.shape[2]]
    midway = (spared[:, :, :-1] + spared[:, :, 1:]) / 2
    killed = -np.diff(spared, axis=2) * events.years_in_force * (12 / step)
    return events._replace(
        in_force=events.in_force * spared,
        years_active=events.years_active * midway,
        years_in_force=events.years_in_force * midway,
        onsets=events.onsets * midway,
        deaths=events.deaths * midway + killed,
        lapses=events.lapses * midway,
    )
