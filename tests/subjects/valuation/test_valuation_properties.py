import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.curve import Curve
from orsaflow.subjects.valuation.bulk.batches import columns_of, contract_batches
from orsaflow.subjects.valuation.bulk.totals import CHARGE_KEYS, Totals
from orsaflow.subjects.valuation.model.convolution import summed_over_onsets
from orsaflow.subjects.valuation.model.new_claim import new_claims
from orsaflow.subjects.valuation.model.states import project
from orsaflow.subjects.valuation.settings import Expenses

from valuation_cases import CHANCES, DEFERRED, INCIDENCE, MORTALITY, basis_of, contracts, rich_basis, valuer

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
    parts = Totals.sum(VALUER.contracts(contracts(*part))[0] for part in (rows[:1], rows[1:]))
    whole = valued.charges.set_index(CHARGE_KEYS).amount
    assert parts.charges.set_index(CHARGE_KEYS).amount[whole.index].to_numpy() == pytest.approx(whole, abs=0.01)
    by_module = valued.best_estimate(Curve.flat(0.03)).groupby("module").amount.sum()
    for module in ("life", "health"):
        assert by_module.get(module, 0) == pytest.approx(each[module].sum(), abs=1e-6)


@settings(max_examples=25)
@given(st.integers(0, 1452), st.integers(1, 200), st.floats(0, 27), st.sampled_from([1, 3, 6]))
def test_probabilities_stay_probabilities_at_any_age_and_lapse_rate(age, months, lapse, step):
    basis = basis_of(INCIDENCE, MORTALITY, lapse, CHANCES, DEFERRED, 0.03 + 2 * MORTALITY, step, benefit_months=14)
    steps = -(-months // step)
    book = contracts({"age": age // step * step, "months": steps * step})
    (batch,) = contract_batches(columns_of(book), step).batches
    claims = new_claims(basis.claims, range(121), steps, step)
    projection = project(basis.rates, basis.claims, claims, batch.lives, step)
    assert (np.diff(projection.in_force, axis=0) <= 1e-12).all()
    assert min(flow.min() for flow in projection) >= -1e-9


@settings(max_examples=40)
@given(
    st.lists(st.integers(0, 40), min_size=1, max_size=4),
    st.integers(1, 30),
    st.integers(0, 9),
    st.sampled_from([1, 3, 6]),
)
def test_the_sum_over_onsets_is_the_plain_double_sum(ages, steps, later, step):
    rng, age = np.random.default_rng(0), np.array(ages) * step
    column = (age + np.arange(steps)[:, None] * step) // 12
    onsets, flow = rng.random(column.shape), rng.random((steps + later, column.max() + 1))
    plain = [
        [
            sum(onsets[s, life] * flow[t - s, column[s, life]] for s in range(min(t + 1, steps)))
            for life in range(len(age))
        ]
        for t in range(steps + later)
    ]
    assert summed_over_onsets(onsets, flow, column, age, steps + later, step) == pytest.approx(np.array(plain))


@pytest.mark.parametrize(("step", "tolerance"), [(3, 1e-3), (6, 4e-3)])
def test_a_longer_step_is_close_to_the_monthly_one(step, tolerance):
    """The error is of second order in the step, so twice the step may err four times as much."""
    rng = np.random.default_rng(3)
    rows = zip(rng.integers(50, 110, 200), rng.integers(1, 34, 200), rng.integers(0, 6, 200), strict=True)
    amounts = {"instalment": 4000, "loan_force": 0.03, "disability": 4000, "waived_premium": 900}
    book = contracts(
        *({"age": 6 * age, "months": 6 * term, "duration": 6 * since} | amounts for age, term, since in rows)
    )
    select = {"selection": [0.5, 0.8, 1.0], "lapse_rate": [0.15, 0.1, 0.07]}
    monthly, longer = (valuer(rich_basis(step=each, **select)).contracts(book)[1] for each in (1, step))
    for name in ("life_value", "health_value", "premium_value"):
        assert longer[name].sum() == pytest.approx(monthly[name].sum(), rel=tolerance)
