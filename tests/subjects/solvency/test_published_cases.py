"""Figures of Solvency and Financial Condition Reports for 2024, in thousands of euros, and synthetic cases.

F1 to F8 are Intesa Sanpaolo Assicurazioni Group's, F9 to F13 Groupama Assicurazioni's, F14 Vittoria Assicurazioni's
and F15 CNP Vita Assicura's. Filings round their inputs, so a difference of 2 is allowed.
"""

import numpy as np
import pytest

from orsaflow.core.curve import Curve
from orsaflow.core.rules import RiskMargin, rule_sets
from orsaflow.subjects.solvency.capital import cost_of_capital, linear_life_mcr, minimum_capital
from orsaflow.subjects.solvency.standard_formula import (
    Supplied,
    market_risk,
    operational_on_premiums,
    operational_on_provisions,
    operational_risk,
    solvency_capital,
    underwriting,
)

RULES = rule_sets()["current"]
LIFE_TECHNIQUE = ["mortality", "longevity", "disability", "expense", "revision", "lapse.mass"]
SHOCKS = {
    "life": [f"life.{risk}" for risk in [*LIFE_TECHNIQUE, "cat"]],
    "health.slt": [f"health.slt.{risk}".replace("disability", "disability.income") for risk in LIFE_TECHNIQUE],
    "health.cat": ["health.cat.mass_accident", "health.cat.concentration", "health.cat.pandemic"],
    "health.nslt": ["health.nslt.premium_reserve", "health.nslt.lapse"],
    "health": ["health.nslt.lapse", "health.slt.expense", "health.cat.pandemic"],
}


def published(amount):
    return pytest.approx(amount, abs=2)


def module(name, charges):
    return underwriting(dict(zip(SHOCKS[name], charges, strict=True)), RULES)[name]


def whole(market, default, life, health, non_life, operational=0, absorbed=0):
    """The SCR of a filing that gives main modules: each is entered as its only sub-module."""
    supplied = Supplied({"total": market}, default, non_life, tax_share=1, tax_limit=absorbed)
    volumes = {"best_estimate": operational / 0.0045}
    return solvency_capital({"life.expense": life, "health.slt.expense": health} | volumes, supplied, RULES)


@pytest.mark.parametrize(
    ("name", "charges", "total"),
    [
        pytest.param("health.cat", [2027.6, 3214.4, 2119.5], 4351.5, id="F1"),
        pytest.param("health.nslt", [288156.0, 58517.0], 294037.6, id="F2"),
        pytest.param("health", [294037.6, 0, 4351.5], 295155.5, id="F3"),
        pytest.param("life", [210090.6, 96006.6, 0, 408499.7, 0, 2503567.1, 80834.6], 2795732.4, id="F4"),
        pytest.param("health", [47984, 0, 2754], 48746, id="F9"),
        pytest.param("life", [51184, 14735, 985, 75968, 0, 441940, 10450], 496048, id="F15"),
    ],
)
def test_underwriting_modules(name, charges, total):
    assert module(name, charges) == published(total)


def test_f5_market_where_the_rise_in_rates_binds():
    names = ["interest_up", "equity", "property", "spread", "concentration", "currency"]
    charges = [369010.3, 940314.2, 133041.8, 1357962.0, 249953.5, 540870.4]
    assert market_risk(dict(zip(names, charges, strict=True)), RULES) == published(2505619.6)


@pytest.mark.parametrize(
    ("modules", "bscr"),
    [
        pytest.param([2505619.6, 457857.5, 2795732.4, 295155.5, 278991.8], 4529037.7, id="F6"),
        pytest.param([5161386, 457857, 5614782, 295156, 278992], 8831924, id="F7"),
        pytest.param([249791, 46156, 50376, 48746, 278151], 464808, id="F10"),
        pytest.param([547945, 63173, 167506, 19387, 310005], 780594, id="F14"),
    ],
)
def test_basic_scr(modules, bscr):
    assert whole(*modules)["bscr"] == published(bscr)


@pytest.mark.parametrize(
    ("modules", "operational", "absorbed", "scr"),
    [
        pytest.param([5161386, 457857, 5614782, 295156, 278992], 546040, 4302887 + 1213102, 3861976, id="F8"),
        pytest.param([249791, 46156, 50376, 48746, 278151], 58031, 8899 + 69933, 444007, id="F11"),
    ],
)
def test_scr(modules, operational, absorbed, scr):
    assert whole(*modules, operational, absorbed)["scr"] == published(scr)


def test_f12_linear_life_mcr():
    linear = linear_life_mcr(
        RULES, guaranteed=1723055, discretionary=29941, unit_linked=667941, other_life=0, capital_at_risk=6687313
    )
    assert linear == published(71553)


def test_f13_mcr_at_its_cap():
    assert minimum_capital(307272, 444007, 8000, RULES) == published(199803)


def test_s1_slt_health():
    assert module("health.slt", [10, 20, 100, 30, 15, 40]) == pytest.approx(138.834434, abs=5e-7)


@pytest.mark.parametrize(
    ("rules", "margin"),
    [
        (RULES.risk_margin, 63.125986),
        (rule_sets()["2027"].risk_margin, 38.474356),
        (RiskMargin(article="UK life", cost_of_capital=0.04, decay=0.9, least_weight=0.25), 23.678949),
    ],
    ids=["current", "2027", "uk"],
)
def test_s3_risk_margin(rules, margin):
    assert cost_of_capital(100 - 4 * np.arange(25), Curve.flat(0.025), rules).sum() == pytest.approx(margin, abs=5e-7)


def test_s5_operational_risk():
    volumes = {"earned_premium": 1000, "prior_earned_premium": 700, "nslt_annual_premium": 500}
    volumes |= {"nslt_prior_premium": 450, "best_estimate": 5000, "nslt_provisions": 800}
    assert operational_on_premiums(volumes, RULES) == pytest.approx(61.4)
    assert operational_on_provisions(volumes, RULES) == pytest.approx(46.5)
    assert operational_risk(400, volumes, RULES) == pytest.approx(61.4)
    assert operational_risk(100, volumes, RULES) == pytest.approx(30)
