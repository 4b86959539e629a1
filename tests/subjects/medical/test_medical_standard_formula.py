from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.curve import Curve
from orsaflow.core.rules import rule_sets
from orsaflow.subjects.business import Change, Scenario
from orsaflow.subjects.medical.basis import TechnicalBasis
from orsaflow.subjects.medical.business import MedicalModel
from orsaflow.subjects.medical.standard_formula import Book, Terms, value_book
from orsaflow.subjects.treaties import Programme

RULES = rule_sets()["current"]
BASIS = TechnicalBasis(60, np.array([50.0, 90, 200, 400]), np.array([0.1, 0.3, 0.9, 1]), np.array([0.7, 0.1, 0.05, 0]))
OUTLOOK = pd.DataFrame({"cost_index": 1.03 ** np.arange(5), "premium_index": 1.04 ** np.arange(5)})


def book(policies, pass_through=0.0):
    groups = pd.DataFrame(policies, columns=["age", "cover", "premium"]).assign(policies=1)
    return Book.of(groups, BASIS, OUTLOOK, Terms(8, 0.05, 0.02, pass_through))


def provision(age, cover, premium, rate, follow, q=1.0, lapse=lambda w: w, cost=1.0, inflation=0.0, expense=(1, 0)):
    """One policy, year by year."""
    total, in_force = 0.0, 1.0
    for t, row in enumerate(range(age - 60, 4)):
        paid = premium * (1.04 + follow * inflation) ** t
        spent = expense[0] * (8 * (1.02 + expense[1]) ** t + 0.05 * paid)
        claims = cost * cover * BASIS.cost[row] * (1.03 + inflation) ** (t + 1)
        total += in_force * (spent - paid + claims / (1 + rate)) / (1 + rate) ** t
        in_force *= (1 - min(q * BASIS.death_rate[row], 1)) * (1 - lapse(BASIS.lapse_rate[row]))
    return total


@settings(max_examples=50)
@given(
    st.lists(st.tuples(st.integers(60, 63), st.floats(0.5, 2), st.floats(0, 500)), min_size=1, max_size=5),
    st.floats(-0.01, 0.05),
    st.floats(0, 1.5),
)
def test_each_charge_is_that_of_the_articles_applied_policy_by_policy(policies, rate, follow):
    def values(**shock):
        return np.array([provision(*policy, rate, follow, **shock) for policy in policies])

    base = values()
    expected = {
        "medical_up": values(cost=1.05, inflation=0.01) - base,
        "medical_down": values(cost=0.95, inflation=-0.01) - base,
        "mortality": np.maximum(values(q=1.15) - base, 0),
        "longevity": np.maximum(values(q=0.8) - base, 0),
        "expense": values(expense=(1.1, 0.01)) - base,
        "lapse_up": np.maximum(values(lapse=lambda w: min(1.5 * w, 1)) - base, 0),
        "lapse_down": np.maximum(values(lapse=lambda w: w - min(0.5 * w, 0.2)) - base, 0),
        "lapse_mass": 0.4 * np.maximum(-base, 0),
    }
    valued = value_book(book(policies, follow), Curve.flat(rate), RULES)
    assert valued.losses == pytest.approx({name: loss.sum() for name, loss in expected.items()}, abs=1e-8)
    flows = valued.cash_flows()
    assert flows.amount @ (1 + rate) ** -flows.time == pytest.approx(base.sum(), abs=1e-8)
    assert valued.best_estimate().amount.sum() == pytest.approx(base.sum(), abs=1e-8)


def test_a_stress_moves_the_best_estimate():
    stress = Scenario.of(medical_inflation=0.02, mortality=-0.1, lapse=0.2)
    valued = value_book(book([(60, 1, 100)], 0.5).under(stress), Curve.flat(0.02), RULES)
    stressed = provision(60, 1, 100, 0.02, 0.5, q=0.9, lapse=lambda w: 1.2 * w, inflation=0.02)
    assert sum(valued.values.values()) == pytest.approx(stressed)


def test_the_slt_charge_takes_the_worst_scenarios_under_the_square_root():
    valued = value_book(book([(61, 1, 50)]), Curve.flat(0.02), RULES)
    medical, longevity, expense, lapse = (
        valued.losses[k] for k in ("medical_up", "longevity", "expense", "lapse_down")
    )
    squares = medical**2 + longevity**2 + expense**2 + lapse**2
    products = medical * expense + expense * lapse + 0.5 * longevity * (expense + lapse)
    assert valued.slt_health(RULES) == pytest.approx(np.sqrt(squares + products))


def test_an_empty_book_has_no_charge():
    assert set(value_book(book([]), Curve.flat(0.02), RULES).summary(RULES).values()) == {0}


PATHS = st.lists(st.floats(0, 0.6), min_size=1, max_size=4)
RISKS = ("medical_inflation", "medical_claims", "inflation", "mortality", "lapse", "mass_lapse")


@settings(max_examples=30)
@given(st.fixed_dictionaries(dict.fromkeys(RISKS, PATHS)))
def test_each_path_strikes_its_own_year(paths):
    total, in_force, premium, prices, expense = 0.0, 1.0, 100.0, 1.0, 8.0
    for t in range(4):
        now = {risk: path[min(t, len(path) - 1)] for risk, path in paths.items()}
        in_force *= 1 - now["mass_lapse"]
        prices *= 1.03 + now["medical_inflation"]
        claims = BASIS.cost[t] * prices * (1 + now["medical_claims"])
        total += in_force * (expense - 0.95 * premium + claims / 1.02) / 1.02**t
        death, lapse = BASIS.death_rate[t] * (1 + now["mortality"]), BASIS.lapse_rate[t] * (1 + now["lapse"])
        in_force *= (1 - min(death, 1)) * (1 - min(lapse, 1))
        premium, expense = premium * (1.04 + 0.5 * now["medical_inflation"]), expense * (1.02 + now["inflation"])
    policy, curve = book([(60, 1, 100)], 0.5), Curve.flat(0.02)
    (stressed,) = MedicalModel(policy, policy, RULES, Programme(date(2025, 12, 31))).in_force(
        Scenario.of(**paths), curve
    )
    assert stressed.best_estimate(curve) == pytest.approx(total)


def test_another_segments_change_leaves_the_policies_alone():
    policy, curve = book([(60, 1, 100)]), Curve.flat(0.02)
    other = Scenario((Change("lapse", (0.5,), "mortgage"),))
    stressed = value_book(policy.under(other), curve, RULES)
    assert stressed.values == pytest.approx(value_book(policy, curve, RULES).values)
