"""Constant forces give closed forms. The monthly grid is of second order, so they hold to about 1e-4."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm

from orsaflow.core.curve import Curve
from orsaflow.subjects.valuation.model.new_claim import new_claims
from orsaflow.subjects.valuation.model.shocks import with_incidence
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
    (claim,) = new_claims(basis.claims, range(40, 41), 60, 1)
    assert claim.flows.years_paid.sum() * YEAR == pytest.approx(20, rel=1e-9)


def claim(**row):
    return claims(row)


def test_a_transferred_claim_is_a_life_annuity_and_bears_longevity_alone():
    valued, values = valuer(flat_basis(disabled=0.04)).claims(claim(transferred=1, months=180))
    assert values[0] == pytest.approx(1000 * annuity(0.04 + DELTA, 15), rel=1e-5)
    longer = force_of(0.8 * -np.expm1(-0.04))
    assert charge(valued, "health.slt.longevity") == pytest.approx(1000 * annuity(longer + DELTA, 15) - values[0], 1e-3)
    assert charge(valued, "health.slt.mortality") == 0
    assert charge(valued, "health.slt.disability") == 0


def test_a_claim_still_in_its_deferred_period_is_paid_only_after_it():
    basis = flat_basis(recovered=0.01)
    _, values = valuer(basis, rate=0).claims(claim(days_open=20, days_to_wait=70, months=12))
    assert values[0] == pytest.approx(1000 / YEAR * (1 - 0.99 ** (365 - 70)) / 0.01, rel=1e-9)


def test_a_claim_open_beyond_a_certain_exit_still_has_a_finite_value():
    _, values = valuer(flat_basis(recovered=1.0), rate=0).claims(claim(days_open=5000, months=24))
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
    basis = with_incidence(flat_basis(incidence=0.1), np.array([[1.35], [1.25]]))
    book = contracts(*({"age": age, "months": 36, "disability": 1} for age in (400, 407)))
    disabled = lambda t: -np.expm1(-0.135 * min(t, 1) - 0.125 * max(t - 1, 0))  # noqa: E731
    assert valuer(basis, 0).contracts(book)[1].value.to_numpy() == pytest.approx(
        quad(disabled, 0, 3, points=[1])[0], rel=1e-4
    )


@pytest.mark.parametrize("duration", [0, 7, 12, 30, 200])
def test_rates_by_policy_year_change_on_each_anniversary_and_the_last_applies_from_then_on(duration):
    lapses, mortality = [0.2, 0.1, 0.05, 0.03], [0.004, 0.007, 0.01]
    basis = basis_of(0, np.array(mortality)[:, None], 0, [(0, 120, 1, 0, 0, 0)], lapse_rate=lapses)
    book = contracts({"age": 487, "duration": duration, "months": 60, "death": 1e5, "premium": 900})

    def by_policy_year(lapse_factor):
        """The sum of each policy year's closed form."""
        value, discounted_survival = 0.0, 1.0
        for year in range(duration // 12, (duration + 59) // 12 + 1):
            length = (min(12 * year + 12, duration + 60) - max(12 * year, duration)) / 12
            dying = mortality[min(year, 2)]
            total = dying + force_of(lapse_factor * lapses[min(year, 3)]) + DELTA
            value += discounted_survival * (1e5 * dying - 900) * annuity(total, length)
            discounted_survival *= np.exp(-total * length)
        return value

    valued, each = valuer(basis).contracts(book)
    assert each.value[0] == pytest.approx(by_policy_year(1), abs=0.1)
    for scenario, factor in {"up": 1.5, "down": 0.5}.items():
        rise = max(by_policy_year(factor) - by_policy_year(1), 0)
        assert charge(valued, "life.lapse", scenario) == pytest.approx(rise, abs=0.1)


def test_a_lapse_rate_falls_by_twenty_points_at_most():
    book = contracts({"age": 480, "months": 24, "death": 1e4})
    valued, each = valuer(flat_basis(mortality=0.01, lapse_rate=0.6)).contracts(book)
    after = 100 * annuity(0.01 + force_of(0.4) + DELTA, 2)
    assert charge(valued, "life.lapse", "down") == pytest.approx(after - each.value[0], rel=2e-3)


def test_a_mass_lapse_pays_the_surrender_value_and_frees_the_provision():
    book = contracts({"age": 480, "months": 120, "survival": 1e4, "surrender": 9000, "surrender_share": 1.0})
    valued, each = valuer(flat_basis()).contracts(book)
    assert each.value[0] == pytest.approx(1e4 / 1.03**10, rel=1e-6)
    assert charge(valued, "life.lapse", "mass") == pytest.approx(0.4 * (9000 - 1e4 / 1.03**10), rel=1e-5)


def test_a_surrender_value_moves_in_a_straight_line():
    book = contracts({"age": 480, "months": 120, "survival": 1e4, "surrender": 3000, "surrender_share": 0.8})
    parts = valuer(flat_basis(lapse=0.1)).contracts(book)[0].best_estimate(Curve.flat(0.03)).set_index("kind").amount
    exact = quad(lambda t: (3000 + 500 * t) * 0.1 * np.exp(-(0.1 + DELTA) * t), 0, 10)[0]
    assert parts["surrender"] == pytest.approx(exact, rel=2e-5)


def test_the_revision_shock_raises_a_claim_and_its_handling_by_four_per_cent():
    basis = flat_basis(disabled=0.04, revisable=True, expenses=Expenses(of_benefits=0.05))
    valued, _ = valuer(basis).claims(claim(transferred=1, months=180))
    assert charge(valued, "health.slt.revision") == pytest.approx(0.04 * 1050 * annuity(0.04 + DELTA, 15), rel=1e-5)


def test_capital_at_risk_is_the_dearer_of_death_and_disability_less_the_best_estimate():
    basis = flat_basis(mortality=0.01, disabled=0.04, recovered=0.002)
    cover = {"age": 480, "months": 120, "disability": 1000}
    _, each = valuer(basis).contracts(
        contracts(cover | {"death": 5e4}, cover | {"death": 10}, cover | {"survival": 1e5})
    )
    new_claim = 1000 * annuity(0.002 * YEAR + DELTA, 10) / 1.03 ** (1 / 24)  # it begins in mid-month
    assert each.capital_at_risk.to_numpy() == pytest.approx([5e4 - each.value[0], new_claim - each.value[1], 0], 1e-3)
    assert each.disability_permanent.to_numpy() == pytest.approx(1000 * annuity(0.04 + DELTA, 10), rel=1e-5)


def test_contracts_share_a_response_only_if_the_same_shocks_raise_their_provisions():
    life = {"age": 480, "months": 120}
    rows = [{"death": 1e4}, {"death": 3e4}, {"survival": 1e4}, {"death": 1e4, "premium": 900}, {"premium": 900}]
    _, each = valuer(flat_basis(mortality=0.01, lapse=0.05)).contracts(contracts(*(life | row for row in rows)))
    raised = [int(response).bit_count() for response in each.response]
    assert raised == [3, 3, 2, 4, 4]  # such as mortality, a fall in lapses and the catastrophe, for the first
    assert each.response.duplicated().tolist() == [False, True, False, False, True]


def test_the_split_charges_are_those_of_the_contracts_with_both_kinds_of_cover():
    life = {"age": 480, "months": 120}
    both, others = life | {"death": 1e4, "disability": 500}, [life | {"death": 5e4}, life | {"disability": 900}]
    value = valuer(flat_basis(incidence=0.05, mortality=0.01, recovered=0.004)).contracts
    charges = value(contracts(both, *others))[0].charges.query("business == 'split' and module == 'life.mortality'")
    assert charges.amount.item() == pytest.approx(charge(value(contracts(both))[0], "life.mortality"))
