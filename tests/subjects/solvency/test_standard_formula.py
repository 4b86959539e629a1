import math
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from orsaflow.core.rules import rule_set, rule_sets
from orsaflow.core.settings import Rules
from orsaflow.subjects.modules import INCOME, MEDICAL, MODULES, bridge, charge_name, undivided
from orsaflow.subjects.solvency.capital import (
    Tiers,
    eligible_for_mcr,
    eligible_for_scr,
    linear_non_life_mcr,
    minimum_capital,
)
from orsaflow.subjects.solvency.standard_formula import (
    Supplied,
    euler_allocation,
    market_risk,
    solvency_capital,
    underwriting,
)

RULES, NEW = rule_sets()["current"], rule_sets()["2027"]
PARENTS = {module.parent for module in MODULES.values()}
SHOCKS = [name for name in MODULES if name.startswith(("life.", "health.")) and name not in PARENTS]
money = st.integers(0, 10**9).map(float)
losses = st.dictionaries(st.sampled_from(SHOCKS), st.integers(-(10**8), 10**9).map(float))


def capital(shocks, market=5e7):
    supplied = Supplied({"total": market}, 1e7, 2e7, 1e6, tax_share=0.2, tax_limit=3e7)
    return solvency_capital(shocks | {"earned_premium": 1e8, "prior_earned_premium": 1e8}, supplied, RULES)


@pytest.mark.parametrize("rules", [RULES, NEW], ids=["current", "2027"])
def test_every_matrix_is_a_correlation_matrix(rules):
    for _, correlation in rules.correlations:
        matrix = np.array(correlation.matrix)
        assert np.array_equal(matrix, matrix.T)
        assert np.all(np.diag(matrix) == 1)
        assert np.linalg.eigvalsh(matrix).min() > 0


def test_the_rules_change_on_30_january_2027_unless_the_study_chooses():
    assert [rule_set(day).name for day in (date(2008, 12, 31), date(2027, 1, 29), date(2027, 1, 30))] == [
        "current",
        "current",
        "2027",
    ]
    assert rule_set(date(2025, 12, 31), Rules(set=2027)).name == "2027"
    assert rule_set(date(2030, 12, 31), Rules(set="current")).name == "current"


def test_a_gain_is_no_charge_and_lapse_is_its_worst_scenario():
    amounts = underwriting(
        {"life.mortality": -5, "life.lapse.up": 3, "life.lapse.down": 7, "life.lapse.mass": 6}, RULES
    )
    assert (amounts["life.mortality"], amounts["life.lapse"], amounts["life"]) == (0, 7, 7)


def test_health_disability_adds_income_protection_to_the_worse_medical_scenario():
    shocks = {INCOME: 10, f"{MEDICAL}_up": -4, f"{MEDICAL}_down": 3}
    assert underwriting(shocks, RULES)["health.slt.disability"] == 13
    assert underwriting(shocks | {INCOME: -10}, RULES)["health.slt.disability"] == 3


@pytest.mark.parametrize(("module", "scenario"), [("life.lapse", "shock"), ("life", "shock"), ("life.cat", "up")])
def test_a_charge_with_no_place_in_the_formula_is_refused(module, scenario):
    with pytest.raises(ValueError, match="no scenario"):
        charge_name(module, scenario)


def test_interest_and_spread_are_less_correlated_from_2027_where_the_fall_binds():
    fall, rise = {"interest_down": 3, "interest_up": 1, "spread": 4}, {"interest_up": 3, "spread": 4}
    assert market_risk(fall, RULES) == pytest.approx(math.sqrt(25 + 12))
    assert market_risk(fall, NEW) == pytest.approx(math.sqrt(25 + 6))
    assert market_risk(rise, RULES) == market_risk(rise, NEW) == 5


@given(losses, money)
def test_the_allocation_sums_to_the_total(shocks, market):
    amounts = capital(shocks, market)
    allocated = euler_allocation(amounts, RULES)
    assert sum(allocated[name] for name in undivided(amounts)) == pytest.approx(amounts["scr"], rel=1e-12)


@pytest.mark.parametrize("shock", ["life.longevity", "health.slt.expense", "health.cat.pandemic", "health.nslt.lapse"])
def test_an_allocation_is_the_charge_times_the_derivative(shock):
    shocks = dict(zip(SHOCKS, np.random.default_rng(1).uniform(1e7, 1e8, len(SHOCKS)), strict=True))
    up, down = (capital(shocks | {shock: shocks[shock] * (1 + step)})["bscr"] for step in (1e-5, -1e-5))
    assert euler_allocation(capital(shocks), RULES)[shock] == pytest.approx((up - down) / 2e-5, rel=1e-6)


@given(losses, losses, st.booleans())
def test_the_bridge_sums_to_the_movement(old, new, detailed):
    before, after = capital(old), capital(new)
    *lines, total = bridge(before, after, detailed)
    assert total.change == after["scr"] - before["scr"]
    assert sum(line.change for line in lines) == pytest.approx(total.change, abs=1e-5)
    assert lines[-1].module == "diversification"
    assert max(lines[-1].before, lines[-1].after) < 0


@pytest.mark.parametrize(("linear", "floor", "mcr"), [(10, 0, 25), (30, 0, 30), (60, 0, 45), (60, 50, 50)])
def test_the_mcr_keeps_to_its_corridor_and_then_its_floor(linear, floor, mcr):
    assert minimum_capital(linear, 100, floor, RULES) == mcr


def test_the_medical_expense_mcr_factor_rises_in_2027():
    segments = {"medical_expense": (1000, 2000), "income_protection": (-50, 0)}
    assert [linear_non_life_mcr(segments, rules) for rules in (RULES, NEW)] == pytest.approx([141, 148])


def test_tier_limits_on_a_worked_case():
    funds = Tiers(unrestricted_tier1=80, restricted_tier1=30, tier2=25, ancillary=5, tier3=20)
    assert eligible_for_scr(funds, 100, RULES) == pytest.approx((80, 20, 35, 5, 10))
    assert eligible_for_mcr(funds, 40, RULES) == pytest.approx((80, 20, 8, 0, 0))


@given(st.integers(-(10**9), 10**9), money, money, money, money, money)
def test_eligible_funds_keep_every_limit(unrestricted, restricted, tier2, ancillary, tier3, scr):
    funds = Tiers(unrestricted, restricted, tier2, ancillary, tier3)
    eligible = eligible_for_scr(funds, scr, RULES)
    assert sum(eligible) <= sum(funds) + 1e-5
    assert min(eligible[1:]) >= 0
    assert eligible.tier3 <= 0.15 * scr
    assert sum(eligible[2:]) <= 0.5 * scr + 1e-5
    assert eligible.restricted_tier1 <= 0.2 * max(unrestricted + eligible.restricted_tier1, 0) + 1e-5
