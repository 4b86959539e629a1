"""An insurer small enough to work by hand. Its businesses are models whose every figure is a short sum."""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.rules import rule_sets
from orsaflow.core.settings import Rules
from orsaflow.subjects.business import KINDS, Scenario
from orsaflow.subjects.cash_flows import HEADINGS, CashFlowKind, Heading, Payments, merged, scaled
from orsaflow.subjects.cessions import cessions
from orsaflow.subjects.modules import INCOME
from orsaflow.subjects.nslt import NsltLine
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.outlook.projection import project
from orsaflow.subjects.outlook.revaluation import Revaluations, borne, name_of, on_obligations, sales_of
from orsaflow.subjects.outlook.reverse import Search, Trial
from orsaflow.subjects.outlook.scenarios import scenario
from orsaflow.subjects.outlook.settings import Plan, Stress
from orsaflow.subjects.outlook.stress import StressTester
from orsaflow.subjects.pmi.business import PmiModel
from orsaflow.subjects.pmi.cover import Renewals
from orsaflow.subjects.pmi.payments import LONGEST
from orsaflow.subjects.pmi.products import Balances, Months, YearlyProduct
from orsaflow.subjects.run_off import YEARS, Cohort, Decisions, Model, RunOff, Volumes, by_year_end
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.position import Cover
from orsaflow.subjects.solvency.settings import Position, Treaty
from orsaflow.subjects.solvency.valuer import Valuer
from orsaflow.subjects.treaties import Programme, ceded, gross_and_ceded_losses

from asset_cases import held

DAY = date(2025, 12, 31)
FLAT = Curve.flat(0.02)
ZERO = Curve.flat(0)
SLOPED = Curve(np.array([1.0, 5.0, 20.0]), np.array([-0.005, 0.01, 0.03]))
MASS_LAPSE = "health.slt.lapse.mass"
PREMIUM = CashFlowKind.PREMIUM
DISABILITY = CashFlowKind.DISABILITY
NONE_BOUND = Renewals("01-01", notice_days=0)
A_YEAR_BOUND = Renewals("01-01")


def to_come(flows, curve):
    """At each year-end, the value of what is still to be paid. A benefit due on that day has been paid."""
    values = np.zeros(len(YEARS))
    for kind, (times, amounts) in flows.items():
        later = times > YEARS[:, None] if HEADINGS[kind] is Heading.BENEFITS else times >= YEARS[:, None]
        values += later @ (amounts * curve.discount(times))
    return values / curve.discount(YEARS)


@dataclass(frozen=True, kw_only=True)
class Toy:
    """A business of one policy, on which the income shock adds `shock` to the benefits.

    If it `lapses`, it also bears a mass lapse of 40%. Its treaties cover all years of occurrence.
    """

    name: str
    premium: float = 0.0
    benefit: float = 0.0
    shock: float = 0.0
    lapses: bool = False
    programme: Programme = field(default_factory=lambda: Programme(DAY))
    risks = frozenset({"rates"})
    looks_ahead = False

    def planned(self, scenario, curve, sales):
        return []

    def run_offs(self, flows, curve, volumes, cohort):
        """The gross business, and then each treaty's part."""
        sides = {None: flows}
        sizes = {None: volumes}
        for treaty, taken in self._taken().items():
            sides[treaty] = self._ceded(self.programme.treaties[treaty], taken, flows, curve)
            sizes[treaty] = volumes.times(taken[DISABILITY])

        def losses(rise_of, loss_of):
            rises = {side: to_come(rise_of(paid), curve) * (cohort.bound <= YEARS) for side, paid in sides.items()}
            return gross_and_ceded_losses(rises.pop(None), rises, loss_of)

        shocks = {}
        if self.shock:
            shocks[INCOME] = losses(lambda paid: {DISABILITY: paid[DISABILITY].scaled(self.shock)}, lambda rise: rise)
        if self.lapses:
            shocks[MASS_LAPSE] = losses(lambda paid: scaled(paid, -0.4), lambda rise: np.maximum(rise, 0))
        return [
            RunOff(self.name, paid, {shock: loss[side] for shock, loss in shocks.items()}, sizes[side], side, cohort)
            for side, paid in sides.items()
        ]

    def _taken(self):
        """Each treaty's share of the premium and of the benefit."""
        if not self.programme.treaties:
            return {}
        gross = {PREMIUM: self.premium or 1.0, DISABILITY: self.benefit or 1.0}
        row = pd.DataFrame([{"segment": "toy", "premium": gross[PREMIUM], "disability": gross[DISABILITY]}])
        by_row = {
            treaty: {kind: float(part[kind.value].iloc[0]) for kind in gross}
            for treaty, part in cessions(self.programme, row, KINDS[self.name].incurred)
        }
        parts = self.programme.parts(self.name, gross, by_row)
        return {treaty: {kind: part[kind] / gross[kind] for kind in gross} for treaty, part in parts.items()}

    @staticmethod
    def _ceded(treaty, taken, flows, curve):
        excess_rate = 0.0
        if treaty.kind == "excess" and PREMIUM in flows:
            excess_rate = taken[DISABILITY] * flows[DISABILITY].value(curve) / -flows[PREMIUM].value(curve)
        return merged(
            {ceded_kind: paid.scaled(weight)}
            for kind, paid in flows.items()
            for ceded_kind, weight in ceded(treaty, kind, taken[kind], excess_rate).items()
        )


@dataclass(frozen=True, kw_only=True)
class Contracts(Toy):
    """Ten years of premiums of 120 in advance and of benefits of 100 in arrears. The shock adds 30% to benefits.

    If it `writes`, one more such contract stands for a year's sales, in the middle of the year.
    """

    name: str = "contracts"
    premium: float = 120.0
    benefit: float = 100.0
    shock: float = 0.3
    writes: bool = False

    @property
    def risks(self):
        of_sales = {"price", "new_business"} if self.writes else set()
        return frozenset({"incidence", "mass_lapse", "rates", *of_sales})

    def in_force(self, scenario, curve):
        staying = np.cumprod(1 - scenario.path("mass_lapse", 10))
        return self._cohort(staying, scenario.path("incidence", 10), curve, Cohort())

    def planned(self, scenario, curve, sales):
        decisions = Decisions.for_segment(scenario, "toy")
        parts = []
        for year in range(1, sales.years + 1) if self.writes else ():
            later = scenario.from_year(year - 1)
            sold = sales.multiple("toy", year) * decisions.sales(year)
            priced = replace(self, premium=self.premium * decisions.price_level(year))
            staying = sold * np.cumprod(np.append(1, 1 - later.path("mass_lapse", 10)[1:]))
            gross, *treaties = priced._cohort(staying, later.path("incidence", 10), curve, Cohort(year, year))
            parts += [replace(gross, premiums_sold=sold * priced.premium), *treaties]
        return parts

    def _cohort(self, staying, incidence, curve, cohort):
        starts = np.arange(10.0) + (cohort.written - 0.5 if cohort.written else 0)
        flows = {
            PREMIUM: Payments(starts, -self.premium * staying),
            DISABILITY: Payments(starts + 1, self.benefit * (1 + incidence) * staying),
        }
        insured = by_year_end(staying, cohort.bound)
        volumes = Volumes(annual_premium=self.premium * insured, disability_one_year=self.benefit * insured)
        return self.run_offs(flows, curve, volumes, cohort)


@dataclass(frozen=True, kw_only=True)
class Claims(Toy):
    """Benefits of 50 for four years. The shock adds 10%."""

    name: str = "claims"
    benefit: float = 50.0
    shock: float = 0.1

    def in_force(self, scenario, curve):
        flows = {DISABILITY: Payments(np.arange(1.0, 5), np.full(4, self.benefit))}
        return self.run_offs(flows, curve, Volumes(), Cohort())


@dataclass(frozen=True, kw_only=True)
class OnePayment(Toy):
    """An `amount` of some `kind` that is `due` in so many years, and bears no shock."""

    kind: CashFlowKind
    due: float
    amount: float

    def in_force(self, scenario, curve):
        flows = {self.kind: Payments(np.array([self.due]), np.array([self.amount]))}
        return self.run_offs(flows, curve, Volumes(), Cohort())


def yearly_product(sizes=(1, 1.5, 2), premium=1000, claims=700, expenses=280, renewals=NONE_BOUND, **terms):
    """Each year from year 0 has its size times these amounts and 10 lives, evenly by month.

    A fifth of a year's premiums is outstanding, in today's claims provision of 200 and at each later year-end: every
    month's claims are paid after the same delay. By default no cover is bound.
    """
    by_month = np.repeat([sizes[0], *sizes], 12) / 12
    nil = 0 * by_month
    months = Months(premium * by_month, premium * by_month, nil, claims * by_month, expenses * by_month, *[nil] * 5)
    delay = 12 * 200 / claims
    defaults = {
        "segment": "medical cover",
        "line": NsltLine.MEDICAL,
        "months": months._replace(lives=120 * by_month),
        "balances": Balances(claims_provision=200 * sizes[0]),
        "pattern": np.clip(delay - np.arange(np.ceil(delay) + 1), 0, 1),
        "past_claims": np.full(LONGEST, claims * sizes[0] / 12),
    }
    return YearlyProduct(renewals=renewals, **defaults | terms)


def pmi(*sizes, products=None, day=DAY, **figures):
    """The model of one such product, or of some `products`."""
    products = products or [yearly_product(*sizes, **figures)]
    return PmiModel(products, Programme(day), rule_sets()["current"].health_nslt)


def premium_and_reserve_risk(premiums, provision):
    """Of medical expense, by Art. 146 to 148."""
    return 3 * np.sqrt((0.05 * premiums) ** 2 + 0.05 * premiums * 0.057 * provision + (0.057 * provision) ** 2)


@dataclass(frozen=True, eq=False)
class SmallInsurer(Insurer):
    """An insurer that keeps its `models`, so that a test can value it again."""

    models: tuple[Model, ...] = ()

    def valuer(self, plan):
        return Valuer(self.models, self.curve, sales_of(plan.years, plan.new_business))

    def planning(self, plan):
        """With the new business of a plan."""
        return replace(self, planned=self.valuer(plan).planned(Scenario()))


def insurer(curve=FLAT, book=None, writes=False, rules="current", day=DAY, portfolio=None, **position):
    """It has assets of 600 and the contracts, unless it is given a `portfolio` or a `book` of other models."""
    position = Position(**{"assets": None if portfolio else 600} | position)
    models = (Contracts(writes=writes),) if book is None else tuple(book)
    assets = portfolio.value if position.assets is None else position.assets
    in_force = Valuer(models, curve).in_force(Scenario())
    rule_choice = Rules(set=rules, absolute_mcr=0)
    return SmallInsurer(day, in_force, [], assets, curve, curve, position, rule_choice, portfolio, models=models)


def reinsured(company, **treaties):
    """With these treaties in place of any others. A reinsurer is of credit step 2 unless its terms give another."""
    treaties = {name: Treaty(**{"credit_step": 2} | terms) for name, terms in treaties.items()}
    models = tuple(replace(model, programme=Programme(company.day, treaties)) for model in company.models)
    in_force = Valuer(models, company.curve).in_force(Scenario())
    return replace(company, in_force=in_force, treaties=treaties, models=models)


def quota_share(share, **terms):
    return {"kind": "quota_share", "share": share} | terms


def owed(position):
    """What each reinsurer owes."""
    return {name: cession.owed for name, cession in position.liabilities.net.cessions.items()}


def planned(company, **plan):
    plan = Plan(**plan)
    return list(project(Course(company.planning(plan)), plan))


def wealth(year):
    return year.solvency.basic_own_funds + year.solvency.liabilities.risk_margin


def stress_tester(company, scenarios, plan=None, margin=0.0, floor=1.0):
    """One that has valued these scenarios. `margin` and `floor` price a cession."""
    plan = plan or Plan()
    risks = borne(company.models)
    parts = (on_obligations(changed, risks) for changed in scenarios)
    values = {name_of(part): company.valuer(plan).whole(part) for part in parts if part.changes}
    terms = Treaty(kind="quota_share", share=0, margin=margin, credit_step=0)
    return StressTester(company.planning(plan), Revaluations(risks, values), Cover(terms, floor), company.valuer(plan))


def under(company, margin=0.0, floor=1.0, plan=None, **changes):
    """A tester that has valued a stress, and that stress."""
    changed = scenario(Stress(**changes))
    return stress_tester(company, [changed], plan, margin, floor), changed


def struck(company, margin=0.0, floor=1.0, **changes):
    tester, changed = under(company, margin, floor, **changes)
    return tester.course(changed).opening()


def stressed_plan(company, changes, actions=None, margin=0.0, floor=1.0, **plan):
    plan = Plan(**plan)
    tester, changed = under(company, margin, floor, plan, **changes)
    return tester.project(changed, plan, actions)


def reverse(company, target, **changes):
    """The reverse stress of an insurer that takes no credit for future profits."""
    tester, changed = under(company, **changes)
    unstressed = Trial(company.today.own_funds, company.today.scr)
    stressed = tester.course(changed).opening()
    tried = {1.0: Trial(stressed.own_funds, stressed.scr)}
    return Search(tester, company.valuer(Plan()), Plan(), changed, unstressed, tried).reverse(target)


def holdings(bond=0, equity=0, cash=0, curve=FLAT, years=10):
    """A state's zero-coupon bond of some nominal at no spread, shares in a bank, and cash."""
    price, due = bond * float(curve.discount(years)), f"{2025 + years}-12-31"
    rows = [
        f"B,government_bond,{price},EUR,State,,0,{bond},0,{due}" * bool(bond),
        f"E,equity_type_1,{equity},EUR,Firm,K64,,,," * bool(equity),
        f"C,cash,{cash},EUR,Bank,K64,2,,," * bool(cash),
    ]
    header = "asset_id,kind,market_value,currency,issuer,sector,credit_step,nominal,coupon,maturity_date"
    return held("\n".join([header, *filter(None, rows)]), curve)
