"""The monthly cash flows, the charges and the volumes of the contracts and the claims."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache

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


def present_value(flows):
    return sum(amounts @ CURVE.discount(times_of(kind)) for kind, amounts in flows.items())


@dataclass
class Business:
    """Monthly cash flows by kind, positive when paid out; the loss under each shock; and measures of size."""

    flows: dict = field(default_factory=lambda: defaultdict(lambda: np.zeros(MONTHS)))
    charges: dict = field(default_factory=lambda: defaultdict(float))
    volumes: dict = field(default_factory=lambda: defaultdict(float))

    def add_flows(self, flows):
        for kind, amounts in flows.items():
            self.flows[kind] += amounts


def force(yearly_chance):
    return -np.log(1 - yearly_chance)


def days_in_claim(claim):
    return (OPENING_DAY - claim.start_date).days


def claim_on(contract):
    return next((claim for claim in CLAIMS if claim.contract_id == contract.contract_id), None)


def incidence_at(sex, age):
    return INCIDENCE[sex, age] * STUDY["experience"]["incidence_multiplier"]


class Policy:
    """One of the contracts that a row stands for, as at the start of a day."""

    def __init__(self, row, day):
        self.row = row
        self.terms = terms_of(row.segment)
        self.age_in_months = months_between(row.birth_date, day)
        self.months_elapsed = months_between(row.start_date, day)
        self.months_of_cover = months_between(day, day_after(row.maturity_date))
        self.months_to_boundary = self.months_of_cover
        if self.terms.boundary == "renewal":
            self.months_to_boundary = 12 - self.months_elapsed % 12
        self.disability_benefit = row.disability_benefit or 0
        self.claim = claim_on(row)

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
        today = self.row.surrender_value or accrued
        return today + (at_maturity - today) * years / (self.months_of_cover / 12)

    def project(self, shock):
        """By month: the years spent active, the deaths, the lapses, and the years of benefit on new claims."""
        one_claim = new_claim(self.row.segment, shock)
        from_claims = ClaimFlows(*np.zeros((4, MONTHS)))
        active = 1.0
        if self.claim:
            todays = open_claim(self.row.segment, shock, days_in_claim(self.claim))
            from_claims = todays._replace(paid=np.zeros(MONTHS))  # its benefits are among the claims'
            active = 0.0

        years_active, deaths, lapses = np.zeros((3, MONTHS))
        for month in range(self.months_to_boundary):
            incidence = incidence_at(self.row.sex, self.age(month)) * more_outlasting(self.terms, shock)
            if shock.disability:
                incidence *= 1.35 if month < 12 else 1.25
            mortality = force(DEATH_RATE[self.row.sex, self.age(month)] * shock.mortality)
            lapse = force(self.terms.lapse_rate * shock.lapse)

            # The trapezium rule: the years spent active are the mean of the month's two ends, over 12.
            leaving = incidence + mortality + lapse
            returning = from_claims.back_at_work[month]
            years_active[month] = (active + returning / 2) / (12 + leaving / 2)
            active += returning - leaving * years_active[month]

            deaths[month] = mortality * years_active[month]
            lapses[month] = lapse * years_active[month]
            for total, of_one in zip(from_claims, one_claim, strict=True):
                total[month:] += incidence * years_active[month] * of_one[: MONTHS - month]
        return years_active, deaths + from_claims.died, lapses, from_claims.paid

    def cash_flows(self, shock):
        """The cash flows by kind, with the three kinds of expense apart."""
        years_active, deaths, lapses, years_paid = self.project(shock)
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
        return {
            "premium": -premiums,
            "disability": benefits,
            "death": deaths * self.sum_on_death(MID_MONTHS) * within_boundary,
            "survival": (self.row.survival_benefit or 0) * in_force_at_end * (self.months_of_cover - 1 == MONTH),
            "surrender": lapses * self.surrender_value(MID_MONTHS),
            "overheads": expenses.per_contract
            * (1 + expenses.inflation) ** MID_MONTHS
            * years_in_force
            * within_boundary,
            "commission": expenses.of_premiums * premiums,
            "handling": expenses.of_benefits * benefits,
        }

    def value_of_claim(self, claim):
        """The value of the disability benefit if the life were in this claim."""
        return present_value({"disability": self.disability_benefit * claim.paid * (self.months_of_cover > MONTH)})


EXPENSES = ("overheads", "commission", "handling")
OWN_KINDS = {"life": ("death", "survival"), "health": ("disability", "handling")}
SHARED_KINDS = ("premium", "surrender", "overheads", "commission")


def as_published(flows):
    """With the expenses as one kind."""
    others = {kind: amounts for kind, amounts in flows.items() if kind not in EXPENSES}
    return others | {"expense": sum(flows.get(kind, 0) for kind in EXPENSES)}


def expense_charge(flows, terms):
    """10% more of every expense, and a point more of inflation on all but commission (Art. 140 and 157)."""
    inflation = terms.expenses.inflation
    faster = ((1 + inflation + 0.01) / (1 + inflation)) ** MID_MONTHS
    inflating = flows.get("overheads", 0) + flows.get("handling", 0)
    return present_value({"expense": inflating * (1.1 * faster - 1) + 0.1 * flows.get("commission", 0)})


def revision_charge(flows):
    """4% more of the disability benefits, and so of their handling (Art. 158)."""
    return 0.04 * present_value({kind: flows[kind] for kind in OWN_KINDS["health"]})


def charges_of_policy(policy, module, share):
    """One module's losses. It has its own benefits, and a share of the premiums, overheads and surrenders."""

    def part(shock):
        flows = policy.cash_flows(shock)
        return {kind: flows[kind] for kind in OWN_KINDS[module]} | {kind: share * flows[kind] for kind in SHARED_KINDS}

    base = part(BASE)
    provision = present_value(base)

    def rise(shock):
        return present_value(part(shock)) - provision

    prefix = MODULES[module]
    charges = {f"{prefix}.{risk}": max(rise(shock), 0) for risk, shock in (ON_DEATHS | ON_LAPSES).items()}
    charges[f"{prefix}.lapse.mass"] = 0.4 * max(share * policy.surrender_value(0) - provision, 0)
    charges[f"{prefix}.expense"] = expense_charge(base, policy.terms)
    charges[DISABILITY_CHARGE[module]] = rise(Shock(disability=module))
    if module == "life":
        charges["life.cat"] = max(rise(Shock(catastrophe=0.0015)), 0)
    else:
        charges["health.slt.revision"] = revision_charge(base)
    return charges


def value_contracts(policies):
    business = Business()
    for policy in policies:
        count = policy.row.count
        flows = policy.cash_flows(BASE)
        business.add_flows({kind: count * amounts for kind, amounts in as_published(flows).items()})

        life_benefits = present_value({kind: flows[kind] for kind in ("death", "survival")})
        health_benefits = present_value({"disability": flows["disability"]})
        for module, benefits in (("life", life_benefits), ("health", health_benefits)):
            if benefits:
                share = benefits / (life_benefits + health_benefits)
                for name, loss in charges_of_policy(policy, module, share).items():
                    business.charges[name] += count * loss

        # Art. 251: what a death or a disability today would cost, beyond the provision.
        segment = policy.row.segment
        worst_event = max(policy.sum_on_death(0.0), policy.value_of_claim(new_claim(segment, BASE)))
        for_good = open_claim(segment, BASE, policy.terms.deferred_days, is_transferred=True)
        business.volumes["capital_at_risk"] += count * max(worst_event - present_value(flows), 0)
        business.volumes["annual_premium"] += count * policy.row.annual_premium
        business.volumes["disability_one_year"] += count * policy.disability_benefit
        business.volumes["disability_permanent"] += count * policy.value_of_claim(for_good)
    return business


def add_claim(business, terms, benefits_under):
    """Add a claim, or like claims, whose monthly benefits are a function of the shock."""

    def flows(shock):
        benefits = benefits_under(shock)
        return {"disability": benefits, "handling": terms.expenses.of_benefits * benefits}

    base = flows(BASE)
    business.add_flows(as_published(base))
    for risk, shock in ON_DEATHS.items():
        business.charges[f"health.slt.{risk}"] += max(present_value(flows(shock)) - present_value(base), 0)
    shocked = flows(Shock(disability="health"))
    business.charges[DISABILITY_CHARGE["health"]] += present_value(shocked) - present_value(base)
    business.charges["health.slt.expense"] += expense_charge(base, terms)
    business.charges["health.slt.revision"] += revision_charge(base)


def value_claims():
    business = Business()
    for claim in CLAIMS:

        def benefits_under(shock, claim=claim):
            is_transferred = claim.outcome == "transferred"
            years_unseen = (OPENING_DAY - day_after(claim.end_date)).days / DAYS_IN_YEAR if is_transferred else 0
            alive_today = (1 - DISABLED_DEATH_RATE) ** years_unseen
            covered = months_between(OPENING_DAY, day_after(claim.cover_end_date)) > MONTH
            paid = open_claim(claim.segment, shock, days_in_claim(claim), is_transferred).paid
            return claim.annual_benefit * alive_today * paid * covered

        add_claim(business, terms_of(claim.segment), benefits_under)
    return business


def value_unreported(policies):
    """The claims of the active contracts that have begun and are not yet on file."""
    business = Business()
    for policy in policies:
        if policy.claim or not policy.disability_benefit:
            continue

        def benefits_under(shock, policy=policy):
            onsets = policy.row.count * incidence_at(policy.row.sex, policy.age(month=-2))
            owed = claims_not_on_file(policy.row.segment, shock) * (policy.months_of_cover > MONTH)
            return onsets * policy.disability_benefit * owed

        add_claim(business, policy.terms, benefits_under)
    return business


@cache
def in_force():
    """The three businesses, by name."""
    policies = [Policy(row, OPENING_DAY) for row in CONTRACTS]
    return {"contracts": value_contracts(policies), "claims": value_claims(), "unreported": value_unreported(policies)}


@cache
def new_business():
    """The contracts of the last twelve months, each on its first day."""
    recent = [row for row in CONTRACTS if months_between(row.start_date, OPENING_DAY) <= 12]
    return value_contracts([Policy(row, row.start_date) for row in recent])


def catastrophe_charges(volumes):
    """Health catastrophe risk, in Belgium (Art. 161 to 163 and Annex XVI)."""
    settings = STUDY["pmi"]["catastrophe"]
    (building,) = settings["buildings"]
    permanent = volumes["disability_permanent"]
    if_all_were_hurt = 0.1 * settings["accidental_death"] + 0.035 * permanent + 0.165 * volumes["disability_one_year"]
    each_occupant = 0.035 * building["permanent_disability"] + 0.165 * building["disability_12_months"]
    return {
        "health.cat.mass_accident": 0.0025 * if_all_were_hurt,
        "health.cat.concentration": building["people"] * each_occupant,
        "health.cat.pandemic": 0.000075 * permanent,
    }
