from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.curve import Curve
from orsaflow.subjects.valuation.policies import Contracts
from orsaflow.subjects.valuation.projection import project
from orsaflow.subjects.valuation.settings import Expenses
from orsaflow.subjects.valuation.valued import CHARGE_KEYS, Valued

from valuation_cases import contracts, rich_basis, valuer

EXPENSES = Expenses(per_contract=30, of_premiums=0.1, of_benefits=0.04)
VALUER = valuer(rich_basis(), expenses=EXPENSES)
amount = st.sampled_from([0.0, 1.0, 750.0, 40_000.0])
contract = st.fixed_dictionaries(
    {"age": st.integers(400, 600), "months": st.integers(0, 60), "loan_force": st.floats(-0.01, 0.2)}
    | dict.fromkeys(["waived_premium", "premium", "disability", "death", "instalment", "survival"], amount)
)


@settings(max_examples=25)
@given(st.lists(contract, min_size=2, max_size=4))
def test_a_book_is_the_sum_of_its_parts_and_of_its_cash_flows(rows):
    valued, each = VALUER.contracts(contracts(*rows))
    parts = Valued.total(VALUER.contracts(contracts(*part))[0] for part in (rows[:1], rows[1:]))
    whole = valued.charges.set_index(CHARGE_KEYS).amount
    assert parts.charges.set_index(CHARGE_KEYS).amount[whole.index].to_numpy() == pytest.approx(whole, abs=0.01)
    by_module = valued.best_estimate(Curve.flat(0.03)).groupby("module").amount.sum()
    for module in ("life", "health"):
        assert by_module.get(module, 0) == pytest.approx(each[module].sum(), abs=1e-6)


@settings(max_examples=25)
@given(st.integers(0, 1452), st.integers(1, 200), st.floats(0, 27), st.sampled_from([1, 3, 6]))
def test_probabilities_stay_probabilities_at_any_age_and_lapse_rate(age, months, lapse, step):
    basis = replace(rich_basis(benefit_months=14), lapse=np.array([lapse]))
    projection = project([basis], Contracts(contracts({"age": age, "months": months}), step).lives)
    assert (np.diff(projection.in_force, axis=0) <= 1e-12).all()
    assert min(flow.min() for flow in projection) >= -1e-9


@pytest.fixture(scope="module")
def book():
    rng, size = np.random.default_rng(3), 3000
    frame = contracts({}).loc[[0] * size].reset_index(drop=True)
    frame = frame.assign(age=rng.integers(300, 660, size), months=rng.integers(1, 200, size))
    frame = frame.assign(instalment=rng.gamma(3, 1500, size), loan_force=rng.uniform(0.01, 0.05, size))
    return frame.assign(disability=frame.instalment, waived_premium=frame.instalment * rng.uniform(0.1, 0.8, size))


@pytest.mark.parametrize("months", [1, 3])
def test_projecting_from_spaced_ages_or_by_quarter_is_within_a_thousandth_of_every_age_by_month(book, months):
    exact = VALUER.inner.contracts(Contracts(book, most_ages=1000))[1]
    found = valuer(rich_basis(), expenses=EXPENSES, months=months).contracts(book)[1]
    for name in ("life_value", "health_value", "premium_value"):
        assert found[name].sum() == pytest.approx(exact[name].sum(), rel=1e-3)
        assert np.median(np.abs(found[name] / exact[name] - 1)) < 2e-3
