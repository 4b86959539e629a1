"""The charges and volumes at later year-ends, by brute force: who is then in each state, under every shock again.

Each year-end is valued as today is. A contract's life is active, in an open claim or transferred, and the benefits of
the claims that have begun by then stand apart from the contract.
"""

from collections import defaultdict
from copy import copy
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from worked_insurer.claims import BASE, ClaimFlows, days_not_on_file, more_outlasting, open_claim, state_after
from worked_insurer.files import DAYS_IN_MONTH, MONTHS, OPENING_DAY, STUDY, YEARS, months_between, terms_of
from worked_insurer.valuation import (
    CLAIMS,
    CONTRACTS,
    GROSS,
    MONTH,
    NET,
    POLICIES,
    Claims,
    Contract,
    Policy,
    add,
    as_published,
    benefit_today,
    days_in_claim,
    months_covered,
    recent_onsets,
    todays_obligations,
)

OPEN = 0
TRANSFERRED = 1
# From this month of a claim on, no rate changes and every cap is past. Only its indexation still marks the months.
SETTLED = 26
RECENT = [row for row in CONTRACTS if months_between(row.start_date, OPENING_DAY) <= 12]


def by_year_end():
    return [defaultdict(float) for _ in range(YEARS)]


@dataclass
class RunOff:
    """Gross cash flows by month from today, and for each year-end the losses and the gross volumes."""

    flows: dict = field(default_factory=lambda: defaultdict(lambda: np.zeros(MONTHS)))
    gross_losses: list = field(default_factory=by_year_end)
    net_losses: list = field(default_factory=by_year_end)
    volumes: list = field(default_factory=by_year_end)

    def add_flows(self, count, obligation, first_month=0):
        for kind, amounts in as_published(obligation.flows(BASE)).items():
            self.flows[kind][first_month:] += count * amounts[: MONTHS - first_month]

    def add_figures(self, count, obligation, year):
        add(self.gross_losses[year], obligation.charges(year, GROSS), count)
        add(self.net_losses[year], obligation.charges(year, NET), count)
        add(self.volumes[year], obligation.volumes(year), count)


def total(run_offs):
    whole = RunOff()
    for part in run_offs:
        add(whole.flows, part.flows)
        for year in range(YEARS):
            add(whole.gross_losses[year], part.gross_losses[year])
            add(whole.net_losses[year], part.net_losses[year])
            add(whole.volumes[year], part.volumes[year])
    return whole


# Claims at a later date


def what_is_left(segment, shock, state, days):
    """[state, flow, month]: the rest of a claim that has lasted some days, times the chance of each state."""
    left = []
    for chance, is_transferred in ((state.open, False), (state.transferred, True)):
        rest = open_claim(segment, shock, days, is_transferred)
        paid = rest.paid * state.level * more_outlasting(terms_of(segment), shock, days)
        left.append(chance * np.array(rest._replace(paid=paid)))
    return np.array(left)


def days_since(months):
    """Since the middle of the month that ended so many months ago."""
    return round((months + 0.5) * DAYS_IN_MONTH)


@cache
def left_by_onset(segment, shock):
    """[months since the month of onset, state, flow, month]"""
    left = []
    for months in range(MONTHS):
        like_month = min(months, SETTLED + (months - SETTLED) % 12)
        left.append(what_is_left(segment, shock, state_after(segment, days_since(months)), days_since(like_month)))
    return np.array(left)


@cache
def chances_by_onset(segment):
    """[months since the month of onset, state]"""
    states = [state_after(segment, days_since(months)) for months in range(MONTHS)]
    return np.array([(state.open, state.transferred) for state in states])


def state_of(claim, months):
    """That of a claim on file, some months from today."""
    days = round(months * DAYS_IN_MONTH)
    return state_after(claim.segment, days, days_in_claim(claim), claim.outcome == "transferred")


def left_of(claim, shock, months):
    days = days_in_claim(claim) + round(months * DAYS_IN_MONTH)
    return what_is_left(claim.segment, shock, state_of(claim, months), days)


def benefits_of(segment, benefit, months_of_cover, left_under):
    """The claims that pay a benefit for what is left of them under each shock."""

    def benefits_under(shock):
        return benefit * ClaimFlows(*left_under(shock).sum(axis=0)).paid * (months_of_cover > MONTH)

    return Claims(terms_of(segment), benefits_under)


def claim_after(claim, months):
    months_left = months_covered(claim) - months
    return benefits_of(claim.segment, benefit_today(claim), months_left, lambda shock: left_of(claim, shock, months))


def unreported_after(policy, months):
    """The claims of a contract that are not on file today."""
    segment = policy.row.segment
    onsets = np.zeros(MONTHS)
    for days, expected in days_not_on_file(policy.terms).items():
        onsets[months + int(days / DAYS_IN_MONTH)] += expected * recent_onsets(policy)

    def left_under(shock):
        return np.tensordot(onsets, left_by_onset(segment, shock), 1)

    return benefits_of(segment, policy.disability_benefit, policy.months_of_cover - months, left_under)


# Contracts at a later date


def policy_after(policy, months):
    """What one contract has become: each contract and claim that it may then be, with its chance."""
    segment = policy.row.segment
    until_then = copy(policy)
    until_then.months_to_boundary = min(months, policy.months_to_boundary)
    past = until_then.project(BASE, policy.todays_claim(BASE))
    onsets = past.onsets[:months][::-1]

    @cache
    def begun_since(shock):
        return np.tensordot(onsets, left_by_onset(segment, shock)[:months], 1)

    later = policy.after(months)
    if policy.disability_benefit:
        yield 1, benefits_of(segment, policy.disability_benefit, later.months_of_cover, begun_since)
    if later.months_to_boundary <= 0:
        return

    yield past.active_at_end, Contract(later)
    chances = onsets @ chances_by_onset(segment)[:months]
    if policy.claim:
        chances += state_of(policy.claim, months)[:2]
    for state in (OPEN, TRANSFERRED):

        def claim_under(shock, state=state):
            left = begun_since(shock) + (left_of(policy.claim, shock, months) if policy.claim else 0)
            return ClaimFlows(*left[state] / chances[state])

        yield chances[state], Contract(later, claim_under)


def of_policy(policy, count, first_month=0):
    """The run-off of some contracts that are as `policy` in a month of the plan."""
    run_off = RunOff()
    at_first = Contract(policy, policy.todays_claim)
    run_off.add_flows(count, at_first, first_month)
    for year in range(YEARS):
        months = 12 * year - first_month
        if months == 0:
            run_off.add_figures(count, at_first, year)
        elif 0 < months < policy.months_of_cover:
            for chance, obligation in policy_after(policy, months):
                run_off.add_figures(count * chance, obligation, year)
    return run_off


# The whole business


def planned(setting, year):
    """A yearly setting, whose last number applies from then on."""
    figures = STUDY["plan"][setting]
    return figures[min(year, len(figures)) - 1]


@cache
def contracts_in_force(boundary, renewals=0):
    """Those whose products have one kind of boundary. The group product has one age, and so renews at one price."""
    rows = [row for row in CONTRACTS if terms_of(row.segment).boundary == boundary]
    return total(of_policy(Policy(row, OPENING_DAY, renewals), row.count) for row in rows)


@cache
def new_contracts(year):
    """Those of the last twelve months are written again in mid-year, with the overheads of that date."""
    first_month = 12 * year - 6
    run_offs = []
    for row in RECENT:
        policy = Policy(row, row.start_date)
        policy.prices = (1 + policy.terms.expenses.inflation) ** (first_month / 12)
        run_offs.append(of_policy(policy, planned("new_business", year) * row.count, first_month))
    return total(run_offs)


@cache
def incurred(business):
    """Today's `claims` on file, or the `unreported` ones."""
    run_off = RunOff()
    for count, claims in todays_obligations()[business]:
        run_off.add_flows(count, claims)
        run_off.add_figures(count, claims, 0)
    for year in range(1, YEARS - 1):
        if business == "claims":
            later = [(1, claim_after(claim, 12 * year)) for claim in CLAIMS]
        else:
            later = [
                (each.row.count, unreported_after(each, 12 * year)) for each in POLICIES if each.disability_benefit
            ]
        for count, claims in later:
            run_off.add_figures(count, claims, year)
    return run_off


class FromTheFiles:
    """The insurer's business, as the plan takes it."""

    def bound_by(self, year):
        return [*self.todays_renewed(year), *(new_contracts(each) for each in range(1, year + 1))]

    def todays_renewed(self, year):
        contracts = [contracts_in_force("maturity"), contracts_in_force("renewal", year)]
        return [*contracts, incurred("claims"), incurred("unreported")]

    def premiums_sold(self, year):
        return planned("new_business", year) * sum(row.count * row.annual_premium for row in RECENT)
