"""A book on tables, and the same book some years later if all goes exactly as expected. Nothing here imports orsaflow.

Lives are followed month by month, in fractions. A claim is one that outlasts its deferred period, and until then its
contract seems to be active, as it would in a real extract.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

YEARS = 3
MONTHS = 12 * YEARS
DAYS_IN_YEAR = 365.25
DAYS_IN_MONTH = DAYS_IN_YEAR / 12
OPENING_DAY = pd.Timestamp("2026-01-01")
A_DAY = pd.Timedelta(days=1)

SPOT_RATES = {1: 0.012, 2: 0.016, 5: 0.024, 10: 0.03, 20: 0.034, 150: 0.035}
DEFERRED_DAYS = 91
# From a day of the claim on, the daily chances of recovery, death and transfer.
CONTINUANCE = {1: (0.004, 0.00005, 0.0002), 366: (0.001, 0.00006, 0.0007)}
DISABLED_DEATH_RATE = 0.03
EXPENSES = {"per_contract": 40, "inflation": 0.025, "of_premiums": 0.07, "of_benefits": 0.04}
PRODUCTS = {
    "income": {"lapse_rate": 0.05, "indexation": 0.02, "premium_waiver": True},
    "group": {"lapse_rate": 0.1, "indexation": 0.0, "premium_waiver": False, "boundary": "renewal"},
    "loans": {"lapse_rate": 0.07, "indexation": 0.0, "premium_waiver": False},
}
LOAN_RATE = 0.035
QUOTA_SHARE = {"kind": "quota_share", "share": 0.35, "commission": 0.22, "margin": 0.03, "credit_step": 3}
NEW_BUSINESS = [1.2, 0.9, 1.4]
ACQUISITION_COST = 0.4
OPENING_ASSETS = 50e6

MEDICAL_INFLATION = 0.03
MEDICAL_INDEXING = 0.025
MEDICAL_LAPSE_RATE = 0.04
MEDICAL_EXPENSES = {"per_policy": 30, "premium_share": 0.06, "inflation": 0.025}


def discount(years):
    """With a constant forward rate between maturities."""
    maturities = np.array([0, *SPOT_RATES])
    return np.exp(np.interp(years, maturities, -maturities * np.log1p([0, *SPOT_RATES.values()])))


def incidence(sex, age):
    return (0.009 if sex == "male" else 0.012) * 1.045 ** (age - 40)


def death_rate(sex, age):
    return min((0.0013 if sex == "male" else 0.0008) * 1.095 ** (age - 40), 1)


def group_price(age):
    """For each 1 of benefit. It is level from the age of the oldest members on."""
    return 0.034 * 1.025 ** (min(age, 58) - 40)


def medical_cost(age):
    return 600 * 1.025 ** (age - 40)


def day(month):
    """The first day of a month, counted from the valuation date."""
    return OPENING_DAY + pd.DateOffset(months=month)


# The book on the valuation date. Dates are in months from it.


@dataclass(frozen=True)
class Contracts:
    segment: str
    sex: str
    count: float
    born: int
    starts: int
    ends: int
    premium: float
    benefit: float = 0.0
    loan: float = 0.0

    def age(self, month):
        return (month - self.born) // 12

    def loan_balance(self, month):
        def annuity(months):
            return 1 - (1 + LOAN_RATE) ** (-months / 12)

        return self.loan * annuity(self.ends - month) / annuity(self.ends - self.starts)

    def premium_in(self, month):
        """A group contract is priced anew at each renewal. The year that opens with the valuation date is priced."""
        if self.segment != "group":
            return self.premium
        renewals = (month - self.starts) // 12 - max(-self.starts, 0) // 12
        age_when_priced = self.age(max(self.starts, 0))
        return self.premium * group_price(age_when_priced + renewals) / group_price(age_when_priced)


@dataclass(frozen=True)
class Claim:
    """`began` is in days from the valuation date, and `benefit` is what it pays then."""

    segment: str
    sex: str
    born: int
    ends: int
    began: int
    benefit: float
    is_transferred: bool = False


@dataclass(frozen=True)
class MedicalPolicies:
    count: float
    age: int
    starts: int
    premium: float


def todays_contracts():
    """Each product has six ages. The two youngest have contracts of the last twelve months too."""
    for number, age in enumerate(range(33, 59, 5)):
        sex = ("male", "female")[number % 2]
        born = -12 * age - 6
        retires = born + 12 * 65
        for starts, share in [(-60 - 3 * number, 1), *[(-3 - 6 * number, 0.3)] * (number < 2)]:
            premium = (900 + 45 * (age - 33)) * (1, 0.7, 1.3)[number % 3]
            yield Contracts("income", sex, 1500 * share, born, starts, retires, premium, benefit=18_000)
            yield Contracts("group", sex, 1000 * share, born, starts, retires, 15_000 * group_price(age), 15_000)
            premium = 330 * 1.07 ** (age - 33)
            yield Contracts("loans", sex, 2000 * share, born, starts, starts + 240, premium, loan=180_000)


def todays_claims():
    for number, age in enumerate(range(38, 62, 2)):
        segment = ("income", "income", "group")[number % 3]
        born = -12 * age - number
        began = -120 - 30 * number**2
        yield Claim(segment, ("male", "female")[number % 2], born, born + 12 * 65, began, 300_000, number % 4 == 3)


CONTRACTS = list(todays_contracts())
CLAIMS = list(todays_claims())
MEDICAL = [
    *(MedicalPolicies(700, age, -96, 1150 * 1.013 ** (age - 40)) for age in (30, 42, 54, 66, 78)),
    *(MedicalPolicies(120, age, -6, 1500 * 1.013 ** (age - 40)) for age in (28, 40)),
]


# Three years in its life


class Course(NamedTuple):
    """After each number of days, of a claim with a benefit of 1 a year at first. The last three are totals so far."""

    open: np.ndarray
    transferred: np.ndarray
    benefit: np.ndarray
    recovered: np.ndarray
    died: np.ndarray
    paid: np.ndarray


@cache
def course_of_claim(segment, days_so_far=0, is_transferred=False):
    def rises(day_of_claim):
        return max(day_of_claim - DEFERRED_DAYS - 1, 0) // DAYS_IN_YEAR

    disabled_death = 1 - (1 - DISABLED_DEATH_RATE) ** (1 / DAYS_IN_YEAR)
    still_open = float(not is_transferred)
    transferred = float(is_transferred)
    recovered = died = paid = 0.0
    days = []
    for coming in range(days_so_far + 1, days_so_far + round(DAYS_IN_YEAR * (YEARS + 0.5))):
        benefit = (1 + PRODUCTS[segment]["indexation"]) ** (rises(coming) - rises(days_so_far + 1))
        days.append((still_open, transferred, benefit, recovered, died, paid))
        if coming > DEFERRED_DAYS:
            recovery, death, transfer = CONTINUANCE[366 if coming >= 366 else 1]
            paid += (still_open + transferred) * benefit / DAYS_IN_YEAR
            recovered += still_open * recovery
            died += still_open * death + transferred * disabled_death
            transferred += still_open * transfer - transferred * disabled_death
            still_open *= 1 - recovery - death - transfer
    return Course(*np.transpose(days))


def days_in(months):
    return np.rint(np.maximum(months, 0) * DAYS_IN_MONTH).astype(int)


def by_month(so_far, onset):
    """From totals by day, the amounts in each month, where the first day begins at an `onset` in months."""
    return np.diff(so_far[days_in(np.arange(MONTHS + 1) - onset)])


class AgedBook:
    """The `contracts`, `claims` and `medical` policies after three years, and the gross `cash` on the way.

    `on_claim` has the contracts whose life is in claim, one to a row, each with a claim that says only that.
    `cash` is by kind and half month, and positive when it comes in.

    A run takes every medical policy at its anniversary. So for an extract, half of a year's new ones are sold as it
    opens and half as it ends. The plan sells them in mid-year, and `medical_sold_at=[0.5]` gives its cash.
    """

    def __init__(self, medical_sold_at=(0, 1)):
        self.medical_sold_at = medical_sold_at
        self.contracts = []
        self.on_claim = []
        self.claims = []
        self.medical = []
        self.cash = defaultdict(lambda: np.zeros(2 * MONTHS + 1))
        for claim in CLAIMS:
            self.age_claim(claim, course_of_claim(claim.segment, -claim.began, claim.is_transferred), onset=0)
        for contracts in CONTRACTS:
            self.age_contracts(contracts)
            self.age_unreported(contracts)
        for policies in MEDICAL:
            self.age_medical(policies, first_year=0)
        for year, multiple in enumerate(NEW_BUSINESS):
            self.write(year, multiple)

    def write(self, year, multiple):
        """Sell the contracts of the last twelve months again, in mid-year and at the same premiums."""
        starts = 12 * year + 6
        recent = [sold for sold in [*CONTRACTS, *MEDICAL] if sold.starts >= -12]
        tariff = {Contracts: 1.0, MedicalPolicies: (1 + MEDICAL_INFLATION) ** (starts / 12)}
        premiums_sold = multiple * sum(sold.count * sold.premium * tariff[type(sold)] for sold in recent)
        self.cash["expenses"][2 * starts] -= ACQUISITION_COST * premiums_sold
        for sold in recent:
            if isinstance(sold, Contracts):
                later = starts - sold.starts
                dates = {"born": sold.born + later, "starts": starts, "ends": sold.ends + later}
                self.age_contracts(replace(sold, count=multiple * sold.count, **dates))
                continue
            # The plan's new policies have the costs of their own date, and premiums that have risen with those.
            for first_year in np.add(year, self.medical_sold_at):
                policies = replace(
                    sold,
                    count=multiple * sold.count / len(self.medical_sold_at),
                    starts=min(round(12 * first_year), MONTHS - 1),
                    premium=sold.premium * (1 + MEDICAL_INFLATION) ** first_year,
                )
                self.age_medical(policies, first_year)

    def age_claim(self, claim, course, onset):
        """Pay a claim from its `onset` in months, or from today. It leaves an open claim and a transferred one."""
        paid = claim.benefit * by_month(course.paid, onset)
        self.cash["benefits"][1::2] -= paid
        self.cash["expenses"][1::2] -= EXPENSES["of_benefits"] * paid
        days = days_in(MONTHS - onset)
        if days_in(MONTHS) - claim.began <= DEFERRED_DAYS:
            return
        for is_transferred, chance in ((False, course.open[days]), (True, course.transferred[days])):
            if benefit := claim.benefit * course.benefit[days] * chance:
                self.claims.append(replace(claim, benefit=benefit, is_transferred=is_transferred))

    def age_onsets(self, contracts, count, month):
        """The claims that begin in the middle of a month."""
        began = round((month + 0.5) * DAYS_IN_MONTH)
        claim = Claim(
            contracts.segment, contracts.sex, contracts.born, contracts.ends, began, count * contracts.benefit
        )
        self.age_claim(claim, course_of_claim(contracts.segment), month + 0.5)
        return claim

    def age_unreported(self, contracts):
        """Those of the last three months are still in their deferred period today."""
        for month in range(max(contracts.starts, -3), 0):
            lapsed_since = (1 - PRODUCTS[contracts.segment]["lapse_rate"]) ** ((month + 0.5) / 12)
            onsets = contracts.count * lapsed_since * incidence(contracts.sex, contracts.age(month)) / 12
            self.age_onsets(contracts, onsets, month)

    def age_contracts(self, contracts):
        terms = PRODUCTS[contracts.segment]
        course = course_of_claim(contracts.segment)
        lapse = -np.log(1 - terms["lapse_rate"])
        active = in_force = contracts.count
        returning, dying_in_claim = np.zeros((2, MONTHS))
        lives_on_file = []
        for month in range(max(contracts.starts, 0), MONTHS):
            falling_ill = incidence(contracts.sex, contracts.age(month))
            mortality = -np.log(1 - death_rate(contracts.sex, contracts.age(month)))
            leaving = falling_ill + mortality + lapse
            years_active = (active + returning[month] / 2) / (12 + leaving / 2)
            active += returning[month] - leaving * years_active

            onsets = falling_ill * years_active
            returning += onsets * by_month(course.recovered, month + 0.5)
            dying_in_claim += onsets * by_month(course.died, month + 0.5)
            claim = self.age_onsets(contracts, onsets, month)
            if (days := days_in(MONTHS - month - 0.5)) > DEFERRED_DAYS:
                lives_on_file.append((claim, onsets * course.open[days], onsets * course.transferred[days]))

            deaths = mortality * years_active + dying_in_claim[month]
            gone = deaths + lapse * years_active
            years_in_force = (in_force - gone / 2) / 12
            in_force -= gone

            premiums = contracts.premium_in(month) * (years_active if terms["premium_waiver"] else years_in_force)
            overheads = EXPENSES["per_contract"] * (1 + EXPENSES["inflation"]) ** ((month + 0.5) / 12) * years_in_force
            self.cash["premiums"][2 * month + 1] += premiums
            self.cash["benefits"][2 * month + 1] -= deaths * contracts.loan_balance(month + 0.5)
            self.cash["expenses"][2 * month + 1] -= overheads + EXPENSES["of_premiums"] * premiums

        later = replace(contracts, premium=contracts.premium_in(MONTHS))
        in_claim = self.put_on_claim(later, lives_on_file)
        self.contracts.append(replace(later, count=in_force - in_claim))

    def put_on_claim(self, contracts, lives_on_file):
        """Give the number of lives that are put in claim. A claim can name only a row of one contract.

        So the lives are rounded to whole ones, spread evenly over the claims. The fraction left stays with the active.
        """
        claims, still_open, transferred = zip(*lives_on_file, strict=True)
        states = [replace(claim, benefit=0, is_transferred=state) for state in (False, True) for claim in claims]
        lives_so_far = np.cumsum([*still_open, *transferred])
        whole_lives = np.searchsorted(lives_so_far, np.arange(0.5, lives_so_far[-1]))
        self.on_claim += [(replace(contracts, count=1), states[place]) for place in whole_lives]
        return len(whole_lives)

    def age_medical(self, policies, first_year):
        """Premiums and expenses fall as each year opens, and the claims as it ends."""
        for year in np.arange(first_year, YEARS):
            opens = round(24 * year)
            premiums = policies.count * policies.premium
            overheads = policies.count * MEDICAL_EXPENSES["per_policy"] * (1 + MEDICAL_EXPENSES["inflation"]) ** year
            cost = medical_cost(policies.age) * (1 + MEDICAL_INFLATION) ** (year + 1)
            self.cash["premiums"][opens] += premiums
            self.cash["expenses"][opens] -= overheads + MEDICAL_EXPENSES["premium_share"] * premiums
            if year + 1 <= YEARS:
                self.cash["benefits"][opens + 24] -= policies.count * cost
            staying = policies.count * (1 - death_rate("male", policies.age)) * (1 - MEDICAL_LAPSE_RATE)
            premium = policies.premium * (1 + MEDICAL_INDEXING)
            policies = replace(policies, count=staying, age=policies.age + 1, premium=premium)
        self.medical.append(policies)

    def cash_of_last_year(self):
        """On the year-end that opens it, the medical claims are the earlier year's."""
        return {kind: amounts[-24 if kind == "benefits" else -25 :].sum() for kind, amounts in self.cash.items()}

    def assets(self):
        """Today's, and the cash net of the quota share, with interest at the forward rates."""
        share = QUOTA_SHARE["share"]
        premiums_kept = 1 - share * (1 + QUOTA_SHARE["margin"] - QUOTA_SHARE["commission"])
        net = premiums_kept * self.cash["premiums"] + (1 - share) * self.cash["benefits"] + self.cash["expenses"]
        return (OPENING_ASSETS + net @ discount(np.arange(len(net)) / 24)) / discount(YEARS)


# The extracts and the study


def contract_row(contracts, contract_id):
    return {
        "contract_id": contract_id,
        "segment": contracts.segment,
        "sex": contracts.sex,
        "count": contracts.count,
        "birth_date": day(contracts.born),
        "start_date": day(contracts.starts),
        "maturity_date": day(contracts.ends) - A_DAY,
        "annual_premium": contracts.premium,
        "disability_benefit": contracts.benefit or None,
        "death_benefit": contracts.loan or None,
        "loan_rate": LOAN_RATE if contracts.loan else None,
    }


def claim_row(claim, valuation_date, contract_id=None):
    began = OPENING_DAY + claim.began * A_DAY
    return {
        "contract_id": contract_id,
        "segment": claim.segment,
        "sex": claim.sex,
        "birth_date": day(claim.born),
        "start_date": began,
        "entry_date": began + DEFERRED_DAYS * A_DAY,
        "end_date": valuation_date if claim.is_transferred else None,
        "outcome": "transferred" if claim.is_transferred else "ongoing",
        "annual_benefit": claim.benefit,
        "cover_end_date": day(claim.ends) - A_DAY,
    }


def tables(year):
    """The bases, with the medical costs of a year-end."""
    lives = [(sex, age) for sex in ("male", "female") for age in range(25, 80)]
    medical_ages = np.arange(20, 106)
    return {
        "incidence_table": pd.DataFrame([(*life, incidence(*life)) for life in lives], columns=["sex", "age", "rate"]),
        "mortality_table": pd.DataFrame(
            [(*life, death_rate(*life), DISABLED_DEATH_RATE) for life in lives],
            columns=["sex", "age", "death_rate", "disabled_death_rate"],
        ),
        "continuance_table": pd.DataFrame(
            [(45, first_day, *chances) for first_day, chances in CONTINUANCE.items()],
            columns=["age", "day", "recovery_rate", "death_rate", "transfer_rate"],
        ),
        "medical_basis": pd.DataFrame(
            {
                "age": medical_ages,
                "cost": medical_cost(medical_ages) * (1 + MEDICAL_INFLATION) ** year,
                "death_rate": [*(death_rate("male", age) for age in medical_ages[:-1]), 1],
                "lapse_rate": MEDICAL_LAPSE_RATE,
            }
        ),
    }


def inputs(year, contracts, claims, medical, assets, on_claim=()):
    """The extracts of a year-end. All the assets are at one bank, so the interest charge is that on the provisions."""
    valuation_date = day(12 * year) - A_DAY
    contract_rows = [contract_row(each, f"A{number}") for number, each in enumerate(contracts)]
    claim_rows = [claim_row(claim, valuation_date) for claim in claims]
    for number, (contract, claim) in enumerate(on_claim):
        contract_rows.append(contract_row(contract, f"D{number}"))
        claim_rows.append(claim_row(claim, valuation_date, f"D{number}"))
    return tables(year) | {
        "individuals": pd.DataFrame(contract_rows),
        "claims": pd.DataFrame(claim_rows).rename_axis("claim_id").reset_index(),
        "medical_policies": pd.DataFrame(
            [(each.count, each.age, day(each.starts), each.premium) for each in medical],
            columns=["policies", "age", "start_date", "annual_premium"],
        ),
        "assets": f"asset_id,kind,market_value,currency,issuer,credit_step\nB,cash,{assets},EUR,Bank,1\n",
    }


def curve(year):
    """The one that today's implies for a year-end."""
    terms = np.arange(1, 151 - year)
    return pd.DataFrame({"maturity": terms, "rate": (discount(year) / discount(year + terms)) ** (1 / terms) - 1})


def settings(year):
    """The study of a year-end, with the expenses at its prices."""

    def at_prices(expenses, amount):
        return expenses | {amount: expenses[amount] * (1 + expenses["inflation"]) ** year}

    index = {"delta_c": MEDICAL_INFLATION, "delta_m": MEDICAL_INDEXING, "sigma_c": 0, "sigma_m": 0, "rho": 0}
    return {
        "valuation_date": str((day(12 * year) - A_DAY).date()),
        "curve": "curve.csv",
        "rules": {"set": "current"},
        "experience": {
            **dict.fromkeys(("incidence", "continuance", "mortality"), "table"),
            "deferred_days": DEFERRED_DAYS,
            "reporting_days": 0,
        },
        "valuation": {"expenses": at_prices(EXPENSES, "per_contract")},
        "products": PRODUCTS,
        "medical": {
            "index": index | {"form": "geometric"},
            "clause": {"factor": 1, "margin": 0},
            "expenses": at_prices(MEDICAL_EXPENSES, "per_policy"),
        },
        "pmi": {"catastrophe": {"countries": "BE"}},
        "reinsurance": {"quota": QUOTA_SHARE},
        "plan": {"years": YEARS, "new_business": NEW_BUSINESS, "acquisition_cost": ACQUISITION_COST},
    }
