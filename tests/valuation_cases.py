"""A small valuation basis, and a plain day-by-day simulation of it that shares no code with the valuation."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.rules import rule_set
from orsaflow.subjects.valuation.basis import Basis, cap_in_days
from orsaflow.subjects.valuation.book import Valuer
from orsaflow.subjects.valuation.continuance import NO_CAP, Continuance, Waits
from orsaflow.subjects.valuation.policies import AMOUNTS, Claims, Contracts
from orsaflow.subjects.valuation.scenarios import Scenarios
from orsaflow.subjects.valuation.settings import Expenses, Valuation

RULES = rule_set(date(2025, 12, 31))
AGES = np.arange(121)
YEAR = 365.25
NO_EXPENSES = Expenses()


def continuance(rows, deferred=None, years=70, disabled=0.0, cap=NO_CAP):
    """`rows` are (first_age, last_age, day, recovered, died, transferred); `deferred` maps days to shares."""
    chances = pd.DataFrame(rows, columns=["first_age", "last_age", "day", "recovered", "died", "transferred"])
    days, shares = map(np.array, zip(*(deferred or {0: 1.0}).items(), strict=True))
    return Continuance.from_frame(chances, Waits(days, shares, days), disabled * np.ones(121), AGES[10:80], years, cap)


def basis_of(incidence, mortality, lapse, rows, deferred=None, disabled=0.0, **terms):
    terms, flat = Valuation(**terms), np.ones((1, 121))
    claims = continuance(rows, deferred, 40, disabled, cap_in_days(terms))
    return Basis(terms, incidence * flat, mortality * flat, np.array([lapse]), (claims,))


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


def rich_basis(**terms):
    """Rates high enough for every path to matter."""
    incidence = 0.15 * 1.04 ** (AGES - 40)
    mortality = np.minimum(0.01 * 1.08 ** (AGES - 40), 1)
    return basis_of(incidence, mortality, 0.07, CHANCES, DEFERRED, 0.03 + 2 * mortality, **terms)


@dataclass
class OnFrames:
    """A valuer that takes and gives frames."""

    inner: Valuer

    def contracts(self, frame, in_claim=None):
        states = None if in_claim is None else Claims(in_claim).states
        renewable = self.inner.basis.terms.boundary == "renewal"
        valued, each = self.inner.contracts(Contracts(frame, self.inner.step, renewable, states))
        return valued, pd.DataFrame(each)

    def claims(self, frame):
        return self.inner.claims(Claims(frame, self.inner.step))


def valuer(basis, rate=0.03, expenses=None, months=1, **options):
    if expenses:
        basis = replace(basis, terms=basis.terms.model_copy(update={"expenses": expenses}))
    return OnFrames(Valuer(Scenarios(basis, RULES, **options), Curve.flat(rate), months))


def contracts(*rows):
    usual = dict.fromkeys([*AMOUNTS, "loan_force", "surrender_share"], 0.0) | {"contracts": 1.0, "claimant": -1}
    usual |= {"treaty": "", "business": "contracts"}
    return pd.DataFrame([usual | {"claim_months": row.get("months")} | row for row in rows])


def claims(*rows):
    usual = {"age": 600, "onset_age": 49, "days": 200, "waiting": 0, "deferred": 0, "period": 0, "moved": 0}
    return pd.DataFrame([usual | {"disability": 1000.0, "treaty": "", "business": "claims"} | row for row in rows])


def charge(valued, module, scenario=None, view="standard"):
    rows = valued.charges[(valued.charges.module == module) & (valued.charges.view == view)]
    return (rows if scenario is None else rows[rows.scenario == scenario]).amount.item()


ACTIVE, IN_CLAIM, TRANSFERRED, GONE = range(4)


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
    for day in range(days):
        time = (day + 0.5) / YEAR
        age, discount, bound = int(contract["age"] / 12 + time), (1 + rate) ** -time, day < boundary
        change = defaultdict(float, {risk: path[min(int(time), len(path) - 1)] for risk, path in (paths or {}).items()})
        draw = rng.random(lives)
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
        premium = (contract["waived_premium"] * active + contract["premium"] * in_force) / YEAR
        prices *= (1 + expenses.inflation + change["inflation"]) ** (1 / YEAR)
        forces = [basis.incidence[0, age] * bound * (1 + change["incidence"]), basis.mortality[0, age], basis.lapse[0]]
        event = np.where(active, np.searchsorted(np.cumsum(forces) / YEAR, draw), 3)
        chances = table[onset_age[sick], open_days[sick]]
        chances[:, 0] = 1 - (1 - (1 + change["recovery"]) * (1 - (1 - chances[:, 0]) ** 30.4375)) ** (1 / 30.4375)
        ending = np.full(lives, 3)
        ending[sick] = (draw[sick, None] >= chances.cumsum(axis=1)).sum(axis=1)
        capped = sick & (ending == 3) & (paid_days >= cap)
        dies = (event == 1) | (ending == 1) | (transferred & (draw < basis.claims[0].disabled_mortality[age] / YEAR))
        left, force = contract["claim_months"] / 12 - time, contract["loan_force"]
        due = contract["death"] + (contract["instalment"] * (1 - np.exp(-force * left)) / force if force else 0)
        last = contract["survival"] * contract["surrender_share"]
        surrender = contract["surrender"] + (last - contract["surrender"]) * (day + 0.5) / boundary
        outgo = in_force * (expenses.per_contract * prices / YEAR + dies * due) + ((event == 2) | struck) * surrender
        value += discount * (benefit * ~first_claim + bound * (outgo - premium * (1 - expenses.of_premiums)))
        of_claim += discount * benefit * first_claim
        falls = event == 0
        onset_age[falls], open_days[falls] = age, rng.integers(2, size=falls.sum())  # onset is at midday on average
        deferred[falls] = rng.choice(list(DEFERRED), falls.sum(), p=list(DEFERRED.values()))
        first_claim[falls], level[falls] = False, 1
        state[falls], state[(ending == 0) | capped], state[ending == 2] = IN_CLAIM, ACTIVE, TRANSFERRED
        state[dies | (event == 2) | (capped & (terms.after_benefit_months == "ends"))] = GONE
        in_force &= (state != GONE) & ~((state == TRANSFERRED) & terms.transfer_ends_contract)
    return value + in_force * contract["survival"] * (1 + rate) ** -(contract["months"] / 12), of_claim
