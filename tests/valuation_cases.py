"""A small valuation basis, and a plain day-by-day simulation of it that shares no code with the valuation."""

from datetime import date

import numpy as np
import pandas as pd

from orsaflow.actuarial.solvency.curve import Curve
from orsaflow.actuarial.valuation.basis import Basis, Expenses
from orsaflow.actuarial.valuation.book import Valuer
from orsaflow.actuarial.valuation.continuance import Continuance
from orsaflow.actuarial.valuation.scenarios import Scenarios
from orsaflow.rules import rule_set

RULES = rule_set(date(2025, 12, 31))
AGES = np.arange(121)
YEAR = 365.25
NO_EXPENSES = Expenses()


def continuance(rows, deferred=None, years=70):
    """`rows` are (first_age, last_age, day, recovered, died, transferred); `deferred` maps days to shares."""
    chances = pd.DataFrame(rows, columns=["first_age", "last_age", "day", "recovered", "died", "transferred"])
    deferred = deferred or {0: 1.0}
    return Continuance.from_frames(chances, pd.DataFrame({"days": deferred.keys(), "share": deferred.values()}), years)


def flat_basis(incidence=0.0, mortality=0.0, disabled=0.0, lapse=0.0, recovered=0.0, transferred=0.0):
    flat = np.ones(121)
    claims = continuance([(0, 120, 1, recovered, 0, transferred)])
    return Basis(incidence * flat, incidence * flat, mortality * flat, disabled * flat, lapse, claims)


CHANCES = [
    (0, 44, 1, 0.04, 0.0002, 0.0),
    (0, 44, 61, 0.006, 0.0002, 0.0003),
    (0, 44, 366, 0.001, 0.0001, 0.002),
    (45, 120, 1, 0.02, 0.0003, 0.0),
    (45, 120, 61, 0.003, 0.0003, 0.0005),
    (45, 120, 366, 0.0005, 0.0002, 0.003),
]
DEFERRED = {0: 0.2, 30: 0.5, 90: 0.3}


def rich_basis():
    """Rates high enough for every path to matter."""
    incidence = 0.15 * 1.04 ** (AGES - 40)
    mortality = np.minimum(0.01 * 1.08 ** (AGES - 40), 1)
    return Basis(incidence, incidence, mortality, 0.03 + 2 * mortality, 0.07, continuance(CHANCES, DEFERRED))


def valuer(basis, rate=0.03, expenses=NO_EXPENSES, **options):
    return Valuer(Scenarios(basis, RULES, **options), Curve.flat(rate), expenses)


def contracts(*rows):
    amounts = ["waived_premium", "premium", "disability", "death", "instalment", "survival", "loan_force"]
    return pd.DataFrame([dict.fromkeys(amounts, 0.0) | {"contracts": 1.0} | row for row in rows])


def charge(valued, module, scenario=None, view="standard"):
    rows = valued.charges[(valued.charges.module == module) & (valued.charges.view == view)]
    return (rows if scenario is None else rows[rows.scenario == scenario]).amount.item()


ACTIVE, IN_CLAIM, TRANSFERRED, GONE = range(4)


def simulate(basis, contract, rate, expenses, lives, seed, first_year=1.0, claim=None):
    """Each simulated life's present value of outgo less premiums. `claim` is (onset age, days open)."""
    rng = np.random.default_rng(seed)
    days = round(contract["months"] / 12 * YEAR)
    table = np.zeros((121, days + 4000, 3))
    for first, last, day, *chances in CHANCES:
        table[first : last + 1, day:] = chances
    table = table.cumsum(axis=2)
    state, value = np.full(lives, IN_CLAIM if claim else ACTIVE), np.zeros(lives)
    onset_age, open_days = (np.full(lives, x) for x in claim or (0, 0))
    deferred = np.zeros(lives, int)
    for day in range(days):
        time = (day + 0.5) / YEAR
        age, discount = int(contract["age"] / 12 + time), (1 + rate) ** -time
        draw = rng.random(lives)
        active, sick, transferred = state == ACTIVE, state == IN_CLAIM, state == TRANSFERRED
        open_days[sick] += 1
        sick &= open_days > deferred  # a claim that is counted is one that outlasts its deferred period
        premium = (contract["waived_premium"] * active + contract["premium"] * (state != GONE)) / YEAR
        benefit = contract["disability"] * (sick | transferred) / YEAR
        overhead = expenses.per_contract * (1 + expenses.inflation) ** time * (state != GONE) / YEAR
        forces = [basis.incidence[age] * (first_year if time < 1 else 1), basis.mortality[age], basis.lapse]
        event = np.where(active, np.searchsorted(np.cumsum(forces) / YEAR, draw), 3)
        ending = np.full(lives, 3)
        ending[sick] = (draw[sick, None] >= table[onset_age[sick], open_days[sick]]).sum(axis=1)
        dies = (event == 1) | (ending == 1) | (transferred & (draw < basis.disabled_mortality[age] / YEAR))
        left, force = contract["months"] / 12 - time, contract["loan_force"]
        due = contract["death"] + (contract["instalment"] * (1 - np.exp(-force * left)) / force if force else 0)
        outgo = benefit * (1 + expenses.of_benefits) + overhead + dies * due
        value += discount * (outgo - premium * (1 - expenses.of_premiums))
        falls = event == 0
        onset_age[falls], open_days[falls] = age, rng.integers(2, size=falls.sum())  # onset is at midday on average
        deferred[falls] = rng.choice(list(DEFERRED), falls.sum(), p=list(DEFERRED.values()))
        state[falls], state[ending == 0], state[ending == 2] = IN_CLAIM, ACTIVE, TRANSFERRED
        state[dies | (event == 2)] = GONE
    return value + (state != GONE) * contract["survival"] * (1 + rate) ** -(contract["months"] / 12)
