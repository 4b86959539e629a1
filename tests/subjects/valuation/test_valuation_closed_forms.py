"""Constant forces give closed forms. The monthly grid is of second order, so they hold to about 1e-4."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm

from orsaflow.core.curve import Curve
from orsaflow.subjects.valuation.claims import new_claim
from orsaflow.subjects.valuation.settings import Expenses

from valuation_cases import YEAR, basis_of, charge, claims, contracts, flat_basis, valuer

DELTA = np.log(1.03)


def annuity(force, years):
    return -np.expm1(-force * years) / force


def force_of(chance):
    return -np.log1p(-chance)


def test_an_endowment_is_worth_its_closed_form():
    book = contracts({"age": 480, "months": 240, "premium": 500, "death": 10_000, "survival": 8_000})
    valued, each = valuer(flat_basis(mortality=0.01, lapse=0.05)).contracts(book)
    total = 0.06 + DELTA
    parts = valued.best_estimate(Curve.flat(0.03)).set_index("kind").amount
    assert parts["death"] == pytest.approx(100 * annuity(total, 20), rel=1e-5)
    assert parts["premium"] == pytest.approx(-500 * annuity(total, 20), rel=1e-5)
    assert parts["survival"] == pytest.approx(8_000 * np.exp(-20 * total), rel=1e-10)
    assert each.life[0] == pytest.approx(parts.sum())
    assert each.health[0] == 0


def test_loans_at_many_rates_match_their_integrals():
    forces = [0.0, 0.004, 0.0137, 0.052, 0.19]
    book = contracts(*({"age": 400, "months": 300, "instalment": 1000, "loan_force": f} for f in forces))
    _, each = valuer(flat_basis(mortality=0.02)).contracts(book)
    for force, value in zip(forces, each.life, strict=True):
        balance = lambda t, f=force: annuity(f, 25 - t) if f else 25 - t  # noqa: E731
        exact = quad(lambda t, b=balance: 20 * b(t) * np.exp(-(0.02 + DELTA) * t), 0, 25)[0]
        assert value == pytest.approx(exact, rel=2e-5)


def test_recovery_that_ignores_time_in_claim_gives_the_markov_chain():
    recovery = 0.004
    basis = flat_basis(incidence=0.2, mortality=0.02, lapse=0.04, recovered=recovery)
    back = recovery * YEAR  # a claim lasts 1 / recovery days on average
    generator = np.array([[-0.26, 0.2], [back, -back]]) - DELTA * np.eye(2)
    active, sick = np.linalg.solve(generator, expm(10 * generator) - np.eye(2))[0]
    book = contracts({"age": 420, "months": 120, "disability": 1}, {"age": 420, "months": 120, "waived_premium": 1})
    _, each = valuer(basis).contracts(book)
    assert each.health[0] == pytest.approx(sick, rel=3e-4)
    assert each.life[1] == pytest.approx(-active, rel=1e-4)


@pytest.mark.parametrize("deferred", [0, 3, 90])
def test_a_new_claim_is_conditional_on_outlasting_its_deferred_period(deferred):
    basis = basis_of(0, 0, 0, [(0, 120, 1, 0.05, 0, 0)], {deferred: 1.0})
    assert new_claim(basis, 0, 1).paid[:60, 30].sum() * YEAR == pytest.approx(20, rel=1e-9)


def claim(**row):
    return claims(row)


def test_a_transferred_claim_is_a_life_annuity_and_bears_longevity_alone():
    valued, values = valuer(flat_basis(disabled=0.04)).claims(claim(moved=1, months=180))
    assert values[0] == pytest.approx(1000 * annuity(0.04 + DELTA, 15), rel=1e-5)
    longer = force_of(0.8 * -np.expm1(-0.04))
    assert charge(valued, "health.slt.longevity") == pytest.approx(1000 * annuity(longer + DELTA, 15) - values[0], 1e-3)
    assert charge(valued, "health.slt.mortality") == 0
    assert charge(valued, "health.slt.disability") == 0


def test_a_claim_still_in_its_deferred_period_is_paid_only_after_it():
    basis = flat_basis(recovered=0.01)
    _, values = valuer(basis, rate=0).claims(claim(days=20, waiting=70, months=12))
    assert values[0] == pytest.approx(1000 / YEAR * (1 - 0.99 ** (365 - 70)) / 0.01, rel=1e-9)


def test_a_claim_open_beyond_a_certain_exit_still_has_a_finite_value():
    _, values = valuer(flat_basis(recovered=1.0), rate=0).claims(claim(days=5000, months=24))
    assert values[0] == pytest.approx(1000 / YEAR)


def test_each_life_shock_of_a_term_assurance_has_its_closed_form():
    book = contracts({"age": 480, "months": 120, "premium": 400, "death": 20_000})
    expenses = Expenses(per_contract=30, inflation=0.02, of_premiums=0.1)
    valued, each = valuer(flat_basis(mortality=0.01, lapse=0.05), expenses=expenses).contracts(book)
    q, w = -np.expm1(-0.01), -np.expm1(-0.05)

    def reserve(mortality=0.01, lapse=0.05, level=1.0, inflation=0.02, years=10):
        total = mortality + lapse + DELTA
        costs = 30 * annuity(total - np.log1p(inflation), years)
        costs += 40 * annuity(total, years)  # commission does not inflate
        return (20_000 * mortality - 400) * annuity(total, years) + level * costs

    assert each.life[0] == pytest.approx(reserve(), rel=1e-4)
    assert charge(valued, "life.mortality") == pytest.approx(reserve(force_of(1.15 * q)) - reserve(), rel=1e-4)
    assert charge(valued, "life.lapse", "up") == pytest.approx(reserve(lapse=force_of(1.5 * w)) - reserve(), rel=1e-4)
    assert charge(valued, "life.lapse", "mass") == pytest.approx(-0.4 * reserve(), rel=1e-4)
    assert charge(valued, "life.expense") == pytest.approx(reserve(level=1.1, inflation=0.03) - reserve(), rel=1e-4)
    assert charge(valued, "life.longevity") == charge(valued, "life.lapse", "down") == 0
    extra = force_of(q + 0.0015) - 0.01
    catastrophe = reserve(0.01 + extra, years=1) + np.exp(-extra) * (reserve() - reserve(years=1))
    assert charge(valued, "life.cat") == pytest.approx(catastrophe - reserve(), rel=1e-4)


def test_a_gain_on_one_contract_never_offsets_the_loss_on_another():
    assurance, endowment = {"age": 480, "months": 120, "death": 1e4}, {"age": 480, "months": 120, "survival": 1e4}
    value = valuer(flat_basis(mortality=0.01)).contracts
    both = value(contracts(assurance, endowment))[0]
    assert charge(both, "life.mortality") == pytest.approx(charge(value(contracts(assurance))[0], "life.mortality"))
    assert charge(both, "life.longevity") == pytest.approx(charge(value(contracts(endowment))[0], "life.longevity"))
    assert charge(both, "life.longevity") > 0


def test_the_first_year_of_incidence_is_twelve_months():
    basis = flat_basis(incidence=0.1).with_incidence(np.array([[1.35], [1.25]]))
    book = contracts(*({"age": age, "months": 36, "disability": 1} for age in (400, 407)))
    disabled = lambda t: -np.expm1(-0.135 * min(t, 1) - 0.125 * max(t - 1, 0))  # noqa: E731
    assert valuer(basis, 0).contracts(book)[1].value.to_numpy() == pytest.approx(
        quad(disabled, 0, 3, points=[1])[0], rel=1e-4
    )
