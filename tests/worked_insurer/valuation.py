"""The monthly cash flows, the charges and the volumes of contracts and claims, today or at a later year-end."""

from collections import defaultdict
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cache
from math import log
from typing import NamedTuple

import numpy as np

from worked_insurer.claims import (
    BASE,
    DISABLED_DEATH_RATE,
    ClaimFlows,
    Shock,
    claims_not_on_file,
    more_outlasting,
    new_claim,
    open_claim,
)
from worked_insurer.files import (
    CURVE,
    DAYS_IN_YEAR,
    MID_MONTHS,
    MONTH_ENDS,
    MONTHS,
    OPENING_DAY,
    STUDY,
    TREATY,
    day_after,
    months_between,
    rows_of,
    table,
    terms_of,
)

INCIDENCE = table("incidence").set_index(["sex", "age"]).rate.to_dict()
DEATH_RATE = table("mortality").set_index(["sex", "age"]).death_rate.to_dict()
CONTRACTS = rows_of("individuals")
CLAIMS = [claim for claim in rows_of("claims") if claim.outcome in ("ongoing", "transferred")]
MONTH = np.arange(MONTHS)

# The shocks that apply only to a policy whose provisions they raise (Art. 137, 138, 142, 152, 153 and 159).
ON_DEATHS = {"mortality": Shock(mortality=1.15), "longevity": Shock(mortality=0.8)}
ON_LAPSES = {"lapse.up": Shock(lapse=1.5), "lapse.down": Shock(lapse=0.5)}
MODULES = {"life": "life", "health": "health.slt"}
DISABILITY_CHARGE = {"life": "life.disability", "health": "health.slt.disability.income"}


def times_of(kind):
    """A survival benefit is paid as its month ends, and all else in the middle."""
    return MONTH_ENDS if kind == "survival" else MID_MONTHS


@cache
def discount_factors(kind, year):
    return CURVE.seen_from(year).discount(times_of(kind))


def present_value(flows, year=0):
    """At a year-end, of flows that are by month from then."""
    return sum(amounts @ discount_factors(kind, year) for kind, amounts in flows.items())


class Kept(NamedTuple):
    """The shares of the benefits and of the premiums that the insurer keeps. It keeps all its expenses."""

    benefits: float = 1.0
    premiums: float = 1.0

    def of(self, flows):
        shares = {"premium": self.premiums} | dict.fromkeys(BENEFITS, self.benefits)
        return {kind: shares.get(kind, 1) * amounts for kind, amounts in flows.items()}


BENEFITS = ("disability", "death", "survival", "surrender")
GROSS = Kept()
# The reinsurer takes its share of the benefits, and of the premiums with its margin and less its commission.
NET = Kept(1 - TREATY.share, 1 - TREATY.share * (1 + TREATY.margin - TREATY.commission))


@dataclass
class Business:
    """Monthly cash flows by kind, positive when paid out; the loss under each shock; and measures of size."""

    flows: dict = field(default_factory=lambda: defaultdict(lambda: np.zeros(MONTHS)))
    charges: dict = field(default_factory=lambda: defaultdict(float))
    volumes: dict = field(default_factory=lambda: defaultdict(float))


def force(yearly_chance):
    return -log(1 - yearly_chance)


def days_in_claim(claim):
    return (OPENING_DAY - claim.start_date).days


def claim_on(contract):
    return next((claim for claim in CLAIMS if claim.contract_id == contract.contract_id), None)


def incidence_at(sex, age):
    return INCIDENCE[sex, age] * STUDY["experience"]["incidence_multiplier"]


def on_claims(shock):
    """The part of a shock that changes the course of a claim."""
    return replace(shock, lapse=1, catastrophe=0)


class Projection(NamedTuple):
    """The expected events of each month, and the chance that the life is active at the boundary."""

    years_active: np.ndarray
    deaths: np.ndarray
    lapses: np.ndarray
    years_paid: np.ndarray
    onsets: np.ndarray
    active_at_end: float


class Policy:
    """One of the contracts that a row stands for, as at the start of a day, and bound for some more `renewals`.

    `prices` is the level of its overheads against today's.
    """

    def __init__(self, row, day, renewals=0):
        self.row = row
        self.terms = terms_of(row.segment)
        self.age_in_months = months_between(row.birth_date, day)
        self.months_elapsed = months_between(row.start_date, day)
        self.months_of_cover = months_between(day, day_after(row.maturity_date))
        self.months_to_boundary = self.months_of_cover
        if self.terms.boundary == "renewal":
            self.months_to_boundary = 12 - self.months_elapsed % 12 + 12 * renewals
        self.disability_benefit = row.disability_benefit or 0
        self.stated_surrender_value = row.surrender_value
        self.claim = claim_on(row)
        self.prices = 1.0

    def after(self, months):
        """The same contract so many months later."""
        later = copy(self)
        later.age_in_months += months
        later.months_elapsed += months
        later.months_of_cover -= months
        later.months_to_boundary -= months
        later.stated_surrender_value = self.surrender_value(months / 12)
        later.prices *= (1 + self.terms.expenses.inflation) ** (months / 12)
        return later

    def age(self, month):
        return (self.age_in_months + month) // 12

    def sum_on_death(self, years):
        """Level, or the balance of a loan: the value of the instalments that are left, as a share of all of them."""
        if self.row.loan_rate is None:
            return (self.row.death_benefit or 0) * np.ones_like(years)
        v = 1 / (1 + self.row.loan_rate)
        whole_term = (self.months_elapsed + self.months_of_cover) / 12
        term_left = self.months_of_cover / 12 - years
        return self.row.death_benefit * (1 - v**term_left) / (1 - v**whole_term)

    def surrender_value(self, years):
        """A straight line from today's value to the product's share of the survival benefit at maturity."""
        if self.row.survival_benefit is None:
            return 0 * years
        at_maturity = self.terms.surrender_share * self.row.survival_benefit
        accrued = at_maturity * self.months_elapsed / (self.months_elapsed + self.months_of_cover)
        today = self.stated_surrender_value or accrued
        return today + (at_maturity - today) * years / (self.months_of_cover / 12)

    def todays_claim(self, shock):
        """What becomes of the claim that its life is in, if there is one."""
        return self.claim and open_claim(self.row.segment, shock, days_in_claim(self.claim))

    def project(self, shock, claim=None):
        """By month, a life that is active at first, or else is in a `claim`, whose benefits are among the claims'."""
        one_claim = new_claim(self.row.segment, on_claims(shock))
        outlasting = more_outlasting(self.terms, shock)
        lapse = force(self.terms.lapse_rate * shock.lapse)
        active = 0.0 if claim else 1.0
        claim = claim or ClaimFlows(*np.zeros((4, MONTHS)))

        years_active, onsets, deaths = np.zeros((3, MONTHS))
        for month in range(self.months_to_boundary):
            incidence = incidence_at(self.row.sex, self.age(month)) * outlasting
            if shock.disability:
                incidence *= 1.35 if month < 12 else 1.25
            mortality = force(DEATH_RATE[self.row.sex, self.age(month)] * shock.mortality)

            # The trapezium rule: the years spent active are the mean of the month's two ends, over 12.
            leaving = incidence + mortality + lapse
            returning = claim.back_at_work[month] + onsets[:month] @ one_claim.back_at_work[month:0:-1]
            years = (active + returning / 2) / (12 + leaving / 2)
            active += returning - leaving * years

            years_active[month] = years
            onsets[month] = incidence * years
            deaths[month] = mortality * years
        deaths += claim.died + np.convolve(onsets, one_claim.died)[:MONTHS]
        years_paid = np.convolve(onsets, one_claim.paid)[:MONTHS]
        return Projection(years_active, deaths, lapse * years_active, years_paid, onsets, active)

    def cash_flows(self, shock, claim=None):
        """The cash flows by kind, with the three kinds of expense apart."""
        years_active, deaths, lapses, years_paid, *_ = self.project(shock, claim)
        in_force_at_end = 1 - np.cumsum(deaths + lapses)
        years_in_force = (in_force_at_end + (deaths + lapses) / 2) / 12

        if shock.catastrophe:  # a further cause of death in every state, for twelve months (Art. 143)
            death_rate = DEATH_RATE[self.row.sex, self.age(0)]
            further = force(death_rate + shock.catastrophe) - force(death_rate)
            spared = np.exp(-further * np.minimum(MID_MONTHS, 1))
            deaths = spared * (deaths + further * years_in_force * (MONTH < 12))
            years_active = spared * years_active
            years_in_force = spared * years_in_force
            lapses = spared * lapses
            in_force_at_end = in_force_at_end * np.exp(-further * np.minimum(MONTH_ENDS, 1))

        within_boundary = self.months_to_boundary > MONTH
        is_waived = self.disability_benefit and self.terms.premium_waiver
        premiums = self.row.annual_premium * (years_active if is_waived else years_in_force) * within_boundary
        benefits = self.disability_benefit * years_paid * (self.months_of_cover > MONTH)
        expenses = self.terms.expenses
        overheads = self.prices * expenses.per_contract * (1 + expenses.inflation) ** MID_MONTHS
        return {
            "premium": -premiums,
            "disability": benefits,
            "death": deaths * self.sum_on_death(MID_MONTHS) * within_boundary,
            "survival": (self.row.survival_benefit or 0) * in_force_at_end * (self.months_of_cover - 1 == MONTH),
            "surrender": lapses * self.surrender_value(MID_MONTHS),
            "overheads": overheads * years_in_force * within_boundary,
            "commission": expenses.of_premiums * premiums,
            "handling": expenses.of_benefits * benefits,
        }

    def value_of_claim(self, claim, year):
        """The value of the disability benefit if the life were in this claim."""
        benefits = self.disability_benefit * claim.paid * (self.months_of_cover > MONTH)
        return present_value({"disability": benefits}, year)


EXPENSES = ("overheads", "commission", "handling")
OWN_KINDS = {"life": ("death", "survival"), "health": ("disability", "handling")}
SHARED_KINDS = ("premium", "surrender", "overheads", "commission")


def as_published(flows):
    """With the expenses as one kind."""
    others = {kind: amounts for kind, amounts in flows.items() if kind not in EXPENSES}
    return others | {"expense": sum(flows.get(kind, 0) for kind in EXPENSES)}


def expense_charge(flows, terms, year):
    """10% more of every expense, and a point more of inflation on all but commission (Art. 140 and 157)."""
    inflation = terms.expenses.inflation
    faster = ((1 + inflation + 0.01) / (1 + inflation)) ** MID_MONTHS
    inflating = flows.get("overheads", 0) + flows.get("handling", 0)
    return present_value({"expense": inflating * (1.1 * faster - 1) + 0.1 * flows.get("commission", 0)}, year)


def revision_charge(flows, year):
    """4% more of the disability benefits, and so of their handling (Art. 158)."""
    return 0.04 * present_value({kind: flows[kind] for kind in OWN_KINDS["health"]}, year)


class Contract:
    """A policy whose life is active, or is in the claim that `claim_under` gives for each shock."""

    def __init__(self, policy, claim_under=None):
        self.policy = policy
        self.flows = cache(lambda shock: policy.cash_flows(shock, claim_under and claim_under(on_claims(shock))))

    def charges(self, year=0, kept=GROSS):
        """Its losses at a year-end. It is shared between the modules as the value of its gross benefits then is."""
        flows = self.flows(BASE)
        benefits = {
            "life": present_value({kind: flows[kind] for kind in ("death", "survival")}, year),
            "health": present_value({"disability": flows["disability"]}, year),
        }
        if not any(benefits.values()):  # a life that is disabled for good can begin no claim
            benefits["health"] = 1
        charges = {}
        for module, value in benefits.items():
            if value:
                charges |= self.charges_in(module, value / sum(benefits.values()), year, kept)
        return charges

    def charges_in(self, module, share, year, kept):
        """One module's losses. It has its own benefits, and a share of the premiums, overheads and surrenders."""

        def part(shock):
            flows = self.flows(shock)
            own = {kind: flows[kind] for kind in OWN_KINDS[module]}
            return kept.of(own | {kind: share * flows[kind] for kind in SHARED_KINDS})

        base = part(BASE)
        provision = present_value(base, year)

        def rise(shock):
            return present_value(part(shock), year) - provision

        prefix = MODULES[module]
        charges = {f"{prefix}.{risk}": max(rise(shock), 0) for risk, shock in (ON_DEATHS | ON_LAPSES).items()}
        on_surrender = kept.benefits * share * self.policy.surrender_value(0)
        charges[f"{prefix}.lapse.mass"] = 0.4 * max(on_surrender - provision, 0)
        charges[f"{prefix}.expense"] = expense_charge(base, self.policy.terms, year)
        charges[DISABILITY_CHARGE[module]] = rise(Shock(disability=module))
        if module == "life":
            charges["life.cat"] = max(rise(Shock(catastrophe=0.0015)), 0)
        else:
            charges["health.slt.revision"] = revision_charge(base, year)
        return charges

    def volumes(self, year=0):
        """The capital at risk is what a death or a disability that day would cost, beyond the provision (Art. 251)."""
        policy = self.policy
        segment = policy.row.segment
        worst_event = max(policy.sum_on_death(0.0), policy.value_of_claim(new_claim(segment, BASE), year))
        for_good = open_claim(segment, BASE, policy.terms.deferred_days, is_transferred=True)
        return {
            "capital_at_risk": max(worst_event - present_value(self.flows(BASE), year), 0),
            "annual_premium": policy.row.annual_premium,
            "disability_one_year": policy.disability_benefit,
            "disability_permanent": policy.value_of_claim(for_good, year),
        }


class Claims:
    """A claim, or like claims, whose monthly benefits are a function of the shock."""

    def __init__(self, terms, benefits_under):
        self.terms = terms
        self.benefits_under = cache(benefits_under)

    def flows(self, shock):
        benefits = self.benefits_under(shock)
        return {"disability": benefits, "handling": self.terms.expenses.of_benefits * benefits}

    def charges(self, year=0, kept=GROSS):
        base = kept.of(self.flows(BASE))

        def rise(shock):
            return present_value(kept.of(self.flows(shock)), year) - present_value(base, year)

        charges = {f"health.slt.{risk}": max(rise(shock), 0) for risk, shock in ON_DEATHS.items()}
        charges[DISABILITY_CHARGE["health"]] = rise(Shock(disability="health"))
        charges["health.slt.expense"] = expense_charge(base, self.terms, year)
        charges["health.slt.revision"] = revision_charge(base, year)
        return charges

    def volumes(self, year=0):
        return {}


def add(totals, amounts, count=1):
    for name, amount in amounts.items():
        totals[name] += count * amount


def valued(obligations, year=0, kept=GROSS):
    """Some contracts and claims together, each with its count. Only the charges are on what is `kept`."""
    business = Business()
    for count, obligation in obligations:
        add(business.flows, as_published(obligation.flows(BASE)), count)
        add(business.charges, obligation.charges(year, kept), count)
        add(business.volumes, obligation.volumes(year), count)
    return business


def benefit_today(claim):
    """A transferred life may have died since it was last seen."""
    if claim.outcome != "transferred":
        return claim.annual_benefit
    years_unseen = (OPENING_DAY - day_after(claim.end_date)).days / DAYS_IN_YEAR
    return claim.annual_benefit * (1 - DISABLED_DEATH_RATE) ** years_unseen


def months_covered(claim):
    return months_between(OPENING_DAY, day_after(claim.cover_end_date))


def claim_on_file(claim):
    def benefits_under(shock):
        paid = open_claim(claim.segment, shock, days_in_claim(claim), claim.outcome == "transferred").paid
        return benefit_today(claim) * paid * (months_covered(claim) > MONTH)

    return Claims(terms_of(claim.segment), benefits_under)


def recent_onsets(policy):
    """The yearly rate at which claims have lately begun on a contract that seems to be active."""
    return 0 if policy.claim else incidence_at(policy.row.sex, policy.age(month=-2))


def unreported_claims(policy):
    """The claims of an active contract that have begun and are not yet on file."""

    def benefits_under(shock):
        owed = claims_not_on_file(policy.row.segment, shock) * (policy.months_of_cover > MONTH)
        return recent_onsets(policy) * policy.disability_benefit * owed

    return Claims(policy.terms, benefits_under)


POLICIES = [Policy(row, OPENING_DAY) for row in CONTRACTS]


@cache
def todays_obligations():
    """By business, the contracts or the claims with their counts."""
    return {
        "contracts": [(policy.row.count, Contract(policy, policy.todays_claim)) for policy in POLICIES],
        "claims": [(1, claim_on_file(claim)) for claim in CLAIMS],
        "unreported": [(each.row.count, unreported_claims(each)) for each in POLICIES if each.disability_benefit],
    }


@cache
def in_force():
    """The three businesses, by name."""
    return {name: valued(obligations) for name, obligations in todays_obligations().items()}


def catastrophe_charges(volumes, size=1):
    """Health catastrophe risk, in Belgium (Art. 161 to 163 and Annex XVI). What is only stated follows a `size`."""
    settings = STUDY["pmi"]["catastrophe"]
    (building,) = settings["buildings"]
    permanent = volumes["disability_permanent"]
    on_deaths = 0.1 * settings["accidental_death"] * size
    if_all_were_hurt = on_deaths + 0.035 * permanent + 0.165 * volumes["disability_one_year"]
    each_occupant = 0.035 * building["permanent_disability"] + 0.165 * building["disability_12_months"]
    return {
        "health.cat.mass_accident": 0.0025 * if_all_were_hurt,
        "health.cat.concentration": building["people"] * each_occupant * size,
        "health.cat.pandemic": 0.000075 * permanent,
    }
