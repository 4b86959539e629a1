"""A small valuation basis, and a plain day-by-day simulation of it that shares no code with the valuation."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.rules import rule_set
from orsaflow.subjects.experience.bases import GroupBasis
from orsaflow.subjects.valuation.bulk.batches import AMOUNTS, PREMIUM_DATES, claim_batches, columns_of, contract_batches
from orsaflow.subjects.valuation.bulk.claims import value_claims
from orsaflow.subjects.valuation.bulk.contracts import value_contracts
from orsaflow.subjects.valuation.bulk.grid import nodes_of
from orsaflow.subjects.valuation.bulk.shocked import ShockedBasis
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.shocks import Calibration
from orsaflow.subjects.valuation.settings import Expenses, Valuation

RULES = rule_set(date(2025, 12, 31))
AGES = np.arange(121)
YEAR = 365.25
NO_EXPENSES = Expenses()
LONGEST = 372  # months


def adopted_rates(incidence, mortality, lapse, rows, deferred=None, disabled=0.0):
    """One risk class. `incidence` and `mortality` are forces: one number, one for each age, or rows by policy year.

    `rows` are (first_age, last_age, day, recovered, died, transferred), and `deferred` maps days to shares.
    """
    chances = pd.DataFrame(rows, columns=["first_age", "last_age", "day", "recovered", "died", "transferred"])
    days, shares = zip(*(deferred or {0: 1.0}).items(), strict=True)
    incidence, mortality = (forces * np.ones((1, 121)) for forces in (incidence, mortality))
    return GroupBasis(
        incidence=incidence[-1],
        active=mortality[-1],
        disabled=disabled * np.ones(121),
        lapse=lapse,
        continuance=chances,
        deferred=pd.DataFrame({"days": days, "share": shares, "period_days": days}),
        delay=pd.DataFrame({"days": [0], "share": [1.0]}),
        keys={},
        incidence_by_policy_year=incidence,
        active_by_policy_year=mortality,
    )


def basis_of(incidence, mortality, lapse, rows, deferred=None, disabled=0.0, step=1, **terms):
    rates = adopted_rates(incidence, mortality, lapse, rows, deferred, disabled)
    return Basis.of([rates], Valuation(**terms), LONGEST, step)


def flat_basis(incidence=0.0, mortality=0.0, disabled=0.0, lapse=0.0, recovered=0.0, transferred=0.0, **terms):
    return basis_of(incidence, mortality, lapse, [(0, 120, 1, recovered, 0, transferred)], disabled=disabled, **terms)


CHANCES = [
    (0, 44, 1, 0.04, 0.0002, 0.0),
    (0, 44, 61, 0.006, 0.0002, 0.0003),
    (0, 44, 366, 0.001, 0.0001, 0.002),
    (45, 120, 1, 0.02, 0.0003, 0.0),
    (45, 120, 61, 0.003, 0.0003, 0.0005),
    (45, 120, 366, 0.0005, 0.0002, 0.003),
]
DEFERRED = {0: 0.2, 30: 0.5, 90: 0.3}


INCIDENCE = 0.15 * 1.04 ** (AGES - 40)
MORTALITY = np.minimum(0.01 * 1.08 ** (AGES - 40), 1)


def rich_basis(selection=(1.0,), **terms):
    """Rates high enough for every path to matter. `selection` multiplies incidence and mortality by policy year."""
    incidence, mortality = (np.outer(selection, forces) for forces in (INCIDENCE, MORTALITY))
    return basis_of(incidence, mortality, 0.07, CHANCES, DEFERRED, 0.03 + 2 * MORTALITY, **terms)


@dataclass
class Valuer:
    """Values frames in bulk, under every shock."""

    basis: Basis
    calibration: Calibration
    curve: Curve

    def shocked(self, frame):
        ages = range(frame.age.min() // 12, min((frame.age + frame.claim_months).max() // 12 + 1, 121))
        return ShockedBasis(self.basis, self.calibration, ages, max(frame.claim_months.max() // self.basis.step, 1))

    def contracts(self, frame, in_claim=None):
        rows = columns_of(frame)
        nodes = nodes_of(rows, 12 * self.basis.rates.select_years)
        batches = contract_batches(rows, self.basis.step, None if in_claim is None else columns_of(in_claim), nodes)
        totals, each = value_contracts(batches, self.shocked(frame), self.curve)
        return totals, pd.DataFrame(each)

    def claims(self, frame):
        return value_claims(claim_batches(columns_of(frame), self.basis.step), self.shocked(frame), self.curve)


def valuer(basis, rate=0.03, expenses=None, step="month", own=None):
    if expenses:
        basis = replace(basis, terms=basis.terms.model_copy(update={"expenses": expenses}))
    return Valuer(basis, Calibration(RULES, step, own or {}), rate if isinstance(rate, Curve) else Curve.flat(rate))


def contracts(*rows):
    usual = dict.fromkeys([*AMOUNTS, "loan_force", "surrender_share", "on_balance"], 0.0) | {
        "contracts": 1.0,
        "claimant": -1,
    }
    usual |= {"treaty": "", "business": "contracts", "risk_class": 0, "duration": 0} | dict.fromkeys(PREMIUM_DATES, 0)
    return pd.DataFrame([usual | {"claim_months": row.get("months")} | row for row in rows])


def claims(*rows):
    usual = {"risk_class": 0, "age": 600, "onset_age": 49, "days_open": 200, "transferred": 0, "disability": 1000.0}
    usual |= {"days_to_wait": 0, "wait": 0, "period_days": 0, "treaty": "", "business": "claims"}
    usual |= {"months_transferred": 0, "uncapped": 0}
    return pd.DataFrame([usual | {"claim_months": row.get("months")} | row for row in rows])


def charge(valued, module, scenario=None, view="standard"):
    rows = valued.charges.query("module == @module and view == @view and business != 'split'")
    return (rows if scenario is None else rows[rows.scenario == scenario]).amount.item()


ACTIVE, IN_CLAIM, TRANSFERRED, GONE = range(4)


def premium_calendar(terms, contract, days, boundary):
    """Each day's premium for 1 of today's yearly premium, and the days on which an instalment is due."""
    time = (np.arange(days) + 0.5) / YEAR
    rate = (1 + terms.cover_growth) ** time * (np.arange(days) < boundary) / YEAR
    if terms.premium_follows == "age":
        ages = contract["price_age"] + np.append(0, np.ceil(time - contract["anniversary"] / 12))
        price = np.exp(np.interp(ages, list(terms.premium_by_age), np.log(list(terms.premium_by_age.values()))))
        rate *= price[1:] / price[0]
    if contract["on_balance"]:
        owed = 1 - np.exp(-contract["loan_force"] * (contract["claim_months"] / 12 - np.append(0, time)))
        rate *= owed[1:] / owed[0]
    due_months = range(contract["months_paid"], contract["months"], 12 // (terms.premium_frequency or 1))
    return rate, {round(month / 12 * YEAR) for month in due_months}


def simulate(basis, contract, rate, lives, seed, paths=None, claim=None):
    """Each simulated life's present value of outgo less premiums, and of the benefits of the claim it starts in.

    `claim` is (onset age, days open, days deferred). `paths` has a scenario's changes by year.
    """
    rng, terms, expenses = np.random.default_rng(seed), basis.terms, basis.terms.expenses
    days, boundary = (round(contract[name] / 12 * YEAR) for name in ("claim_months", "months"))
    table = np.zeros((121, days + 4000, 3))
    for first, last, day, *chances in CHANCES:
        table[first : last + 1, day:] = chances
    cap = round(terms.benefit_months * YEAR / 12) if terms.benefit_months else np.inf
    state, (value, of_claim) = np.full(lives, IN_CLAIM if claim else ACTIVE), np.zeros((2, lives))
    onset_age, open_days, deferred = (np.full(lives, x) for x in claim or (0, 0, 0))
    first_claim, in_force, level, prices = state == IN_CLAIM, np.ones(lives, bool), np.ones(lives), 1.0
    rate_by_day, due_days = premium_calendar(terms, contract, days, boundary)
    yearly_premium = contract["waived_premium"] + contract["premium"]
    for day in range(days):
        time = (day + 0.5) / YEAR
        age, discount, bound = int(contract["age"] / 12 + time), (1 + rate) ** -time, day < boundary
        change = defaultdict(float, {risk: path[min(int(time), len(path) - 1)] for risk, path in (paths or {}).items()})
        draw = rng.random(lives)
        cover = (1 + terms.cover_growth) ** time
        held = in_force.copy()
        struck = (state == ACTIVE) & (rng.random(lives) < change["mass_lapse"]) if day % YEAR < 1 else False
        state[struck], in_force[struck] = GONE, False
        active, sick, transferred = state == ACTIVE, state == IN_CLAIM, state == TRANSFERRED
        open_days[sick | transferred] += 1
        paid_days = open_days - deferred
        sick &= paid_days > 0  # a claim that is counted is one that outlasts its deferred period
        if terms.indexation:
            level[(sick | transferred) & (paid_days > 2) & ((paid_days - 1) % YEAR < 1)] *= (
                1 + terms.indexation + change["inflation"]
            )
        paying = (sick | transferred & terms.paid_after_transfer) & (paid_days <= cap)
        benefit = contract["disability"] * level * paying * (1 + expenses.of_benefits) / YEAR
        premium = (contract["waived_premium"] * active + contract["premium"] * in_force) * rate_by_day[day]
        prices *= (1 + expenses.inflation + change["inflation"]) ** (1 / YEAR)
        policy_year = int(contract["duration"] / 12 + time)
        incidence, mortality, lapse = (
            table.forces[0, 0, min(policy_year, table.forces.shape[2] - 1), min(age, table.forces.shape[3] - 1)]
            for table in (basis.rates.incidence, basis.rates.mortality, basis.rates.lapse)
        )
        forces = [incidence * bound * (1 + change["incidence"]), mortality, lapse]
        event = np.where(active, np.searchsorted(np.cumsum(forces) / YEAR, draw), 3)
        chances = table[onset_age[sick], open_days[sick]]
        chances[:, 0] = 1 - (1 - (1 + change["recovery"]) * (1 - (1 - chances[:, 0]) ** 30.4375)) ** (1 / 30.4375)
        ending = np.full(lives, 3)
        ending[sick] = (draw[sick, None] >= chances.cumsum(axis=1)).sum(axis=1)
        capped = sick & (ending == 3) & (paid_days >= cap)
        dies = (
            (event == 1) | (ending == 1) | (transferred & (draw < basis.claims.today.disabled_mortality[0, age] / YEAR))
        )
        left, force = contract["claim_months"] / 12 - time, contract["loan_force"]
        due = contract["death"] + (contract["instalment"] * (1 - np.exp(-force * left)) / force if force else 0)
        last = contract["survival"] * contract["surrender_share"]
        surrender = contract["surrender"] + (last - contract["surrender"]) * (day + 0.5) / days
        outgo = in_force * expenses.per_contract * prices / YEAR
        outgo += cover * (in_force * dies * due + ((event == 2) | struck) * surrender)
        value += discount * (benefit * ~first_claim + bound * outgo)
        of_claim += discount * benefit * first_claim
        falls = event == 0
        onset_age[falls], open_days[falls] = age, rng.integers(2, size=falls.sum())  # onset is at midday on average
        deferred[falls] = rng.choice(list(DEFERRED), falls.sum(), p=list(DEFERRED.values()))
        first_claim[falls], level[falls] = False, cover
        state[falls], state[(ending == 0) | capped], state[ending == 2] = IN_CLAIM, ACTIVE, TRANSFERRED
        state[dies | (event == 2) | (capped & (terms.after_benefit_months == "ends"))] = GONE
        in_force &= (state != GONE) & ~((state == TRANSFERRED) & terms.transfer_ends_contract)
        if terms.premium_frequency:
            next_due = min((due for due in due_days if due > day), default=days)
            rest = yearly_premium * rate_by_day[day + 1 : next_due].sum()
            whole_day = yearly_premium * rate_by_day[day]
            instalment = held * (day in due_days) * (whole_day + rest)
            premium = instalment - (held * whole_day - premium) - (held & ~in_force) * rest
        value -= discount * premium * (1 - expenses.of_premiums)
    at_maturity = ((1 + terms.cover_growth) / (1 + rate)) ** (contract["months"] / 12)
    return value + in_force * contract["survival"] * at_maturity, of_claim
