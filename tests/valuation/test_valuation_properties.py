import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.actuarial.solvency.curve import Curve
from orsaflow.actuarial.valuation.basis import Expenses, Stress
from orsaflow.actuarial.valuation.grouped import GroupedBook, group_claims, group_contracts
from orsaflow.actuarial.valuation.projection import project_contracts
from orsaflow.actuarial.valuation.valued import CHARGE_KEYS, Valued

from valuation_cases import contracts, rich_basis, valuer

EXPENSES = Expenses(30, 0.02, 0.1, 0.04)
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
    by_module = valued.best_estimate(VALUER.curve).groupby("module").amount.sum()
    for module in ("life", "health"):
        assert by_module.get(module, 0) == pytest.approx(each[module].sum(), abs=1e-6)


@settings(max_examples=25)
@given(st.integers(0, 1452), st.integers(1, 200), st.floats(0, 1))
def test_probabilities_stay_probabilities_at_any_age_and_lapse_rate(age, months, lapse):
    projection = project_contracts(rich_basis().with_lapse_rate(lapse), np.array([age]), months)
    assert (np.diff(projection.in_force, axis=0) <= 0).all()
    assert projection.in_force[-1, 0] >= -1e-9
    assert min(projection.active.min(), projection.paid.min(), projection.deaths.min()) >= -1e-15


@pytest.fixture(scope="module")
def books():
    rng, size = np.random.default_rng(3), 3000
    frame = contracts({}).loc[[0] * size].reset_index(drop=True)
    frame = frame.assign(age=rng.integers(300, 660, size), months=rng.integers(1, 200, size))
    frame = frame.assign(instalment=rng.gamma(3, 1500, size), loan_force=rng.uniform(0.01, 0.05, size))
    frame = frame.assign(disability=frame.instalment, waived_premium=frame.instalment * rng.uniform(0.1, 0.8, size))
    claims = pd.DataFrame({"onset_age": rng.integers(25, 60, 400), "days": rng.integers(-500, 1500, 400).clip(-1)})
    claims = claims.assign(age=claims.onset_age * 12 + 6 + claims.days // 30, waiting=0, disability=5000.0)
    claims = claims.assign(months=rng.integers(1, 200, 400))

    def exact(value):
        return Valued.total([value.contracts(frame)[0], value.claims(claims)[0]])

    points = group_contracts(frame.join(VALUER.contracts(frame)[1]))
    return exact, GroupedBook(VALUER, exact(VALUER), points, group_claims(claims), points.iloc[:0])


def test_no_stress_gives_the_exact_figures(books):
    _, book = books
    again = book.revalue(Stress(), Curve.flat(0.03))
    assert again.charges.amount.tolist() == book.exact.charges.amount.tolist()


@pytest.mark.parametrize(
    ("stress", "rate"),
    [(Stress(incidence=0.3), 0.03), (Stress(recovery=-0.3), 0.03), (Stress(mortality=0.3), 0.03), (Stress(), 0.01)],
)
def test_model_points_give_the_change_that_revaluing_every_policy_would(books, stress, rate):
    exact, book = books
    curve = Curve.flat(rate)
    truth, grouped = exact(valuer(stress.applied_to(rich_basis()), rate, EXPENSES)), book.revalue(stress, curve)
    before = book.exact.best_estimate(VALUER.curve).amount.sum()
    change = [valued.best_estimate(curve).amount.sum() - before for valued in (grouped, truth)]
    assert change[0] == pytest.approx(change[1], rel=0.02)
    assert grouped.charges.amount.sum() == pytest.approx(truth.charges.amount.sum(), rel=0.01)
