"""An insurer small enough to work by hand, and a model that values it again."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.settings import Rules
from orsaflow.subjects.business import Business, with_plan
from orsaflow.subjects.modules import INCOME, PREMIUM_RESERVE
from orsaflow.subjects.outlook.course import Course
from orsaflow.subjects.outlook.projection import project
from orsaflow.subjects.outlook.revaluation import Revaluations, borne, multiples, tasks, value
from orsaflow.subjects.outlook.scenarios import scenario
from orsaflow.subjects.outlook.settings import Plan, Stress
from orsaflow.subjects.outlook.stress import StressTester
from orsaflow.subjects.pmi.business import PmiModel
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.settings import Position, Treaty

from asset_cases import held

FLAT, ZERO = Curve.flat(0.02), Curve.flat(0)
SLOPED = Curve(np.array([1.0, 5.0, 20.0]), np.array([-0.005, 0.01, 0.03]))
YEARS = np.arange(10.0)


def contracts(curve, incidence=0.0, staying=1.0):
    """Ten years of premiums of 120 in advance and of benefits of 100 in arrears. The shock adds 30% to benefits."""
    benefits = np.full(10, 100.0) * (1 + incidence) * staying
    flows = {"premium": (YEARS, np.full(10, -120.0) * staying), "disability": (YEARS + 1, benefits)}
    return Business("contracts", {INCOME: 0.3 * benefits @ curve.discount(YEARS + 1)}, flows, {"annual_premium": 120})


def claims(curve):
    """Benefits of 50 for four years. The shock adds 10%."""
    due, benefits = np.arange(1.0, 5), np.full(4, 50.0)
    return Business("claims", {INCOME: 0.1 * benefits @ curve.discount(due)}, {"disability": (due, benefits)})


class Contracts:
    risks = frozenset({"incidence", "mass_lapse", "rates"})

    def in_force(self, scenario, curve):
        return [contracts(curve, scenario.path("incidence", 10), np.cumprod(1 - scenario.path("mass_lapse", 10)))]

    new_business = in_force


def pmi():
    volumes = {"annual_premium": 1000, "prior_premium": 1000, "net_premium": 1000, "expected_claims": 700}
    volumes |= {"provisions": 200, "net_provisions": 200, "expected_profit": 30}
    size = np.array([1, 1.5, 2])
    plan = {"premium": 1000, "net_premium": 1000, "provisions": 200, "net_provisions": 200, "profit": 20}
    plan |= {"premium_reserve": 150, "lapse": 0, "net_claims": 700, "fixed_expenses": 0}
    outlook = pd.DataFrame({"year": [0, 1, 2]} | {name: amount * size for name, amount in plan.items()})
    return with_plan(Business("pmi", {PREMIUM_RESERVE: 150}, {}, volumes), outlook)


def insurer(curve=FLAT, book=None, writes=False, rules="current", day=date(2025, 12, 31), portfolio=None, **position):
    position = Position(**{"assets": None if portfolio else 600} | position)
    new, book = [[contracts(curve)]] if writes else [], [contracts(curve)] if book is None else book
    assets = portfolio.value if position.assets is None else position.assets
    return Insurer(day, book, new, assets, curve, curve, position, Rules(set=rules, absolute_mcr=0), portfolio)


def reinsured(company, **treaties):
    return replace(company, treaties={name: Treaty(**{"credit_step": 2} | terms) for name, terms in treaties.items()})


def quota_share(share, **terms):
    return {"kind": "quota_share", "share": share} | terms


def planned(company, **plan):
    return list(project(Course(company), Plan(**plan)))


def wealth(year):
    return year.solvency.basic_own_funds + year.solvency.liabilities.risk_margin


def under(company, margin=0.0, **changes):
    """A tester that has valued a stress, and that stress."""
    changed = scenario(Stress(**changes))
    models = [PmiModel(part) if part.name == "pmi" else Contracts() for part in company.gross if part.name != "claims"]
    wanted = tasks([changed], borne(models)) + multiples([changed], borne(models))
    values = {task.key: value(models, company.curve, task) for task in wanted}
    terms = Treaty(kind="quota_share", share=0, margin=margin, credit_step=0)
    return StressTester(company, Revaluations(borne(models), values), terms), changed


def struck(company, margin=0.0, **changes):
    tester, changed = under(company, margin, **changes)
    return tester.course(changed).opening()


def stressed_plan(company, changes, actions=None, **plan):
    tester, changed = under(company, **changes)
    return tester.project(changed, Plan(**plan), actions)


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
