"""The valuation against a plain simulation of each contract, within three standard errors."""

import numpy as np
import pandas as pd
import pytest

from orsaflow.actuarial.valuation.basis import Expenses

from valuation_cases import contracts, rich_basis, simulate, valuer

EXPENSES = Expenses(per_contract=40, inflation=0.03, of_premiums=0.08, of_benefits=0.05)
BOOK = contracts(
    {"age": 517, "months": 54, "waived_premium": 150, "disability": 6000, "instalment": 5000, "loan_force": 0.04},
    {"age": 700, "months": 30, "premium": 2500, "death": 9000, "survival": 7000},
    {"age": 535, "months": 7, "disability": 12_000},
)


def assert_close(value, paths):
    error = paths.std() / np.sqrt(len(paths))
    assert error < 0.025 * abs(value), "the simulation is too noisy to tell"
    assert value == pytest.approx(paths.mean(), abs=3 * error)


@pytest.mark.parametrize("row", range(len(BOOK)))
@pytest.mark.parametrize("first_year", [1.0, 2.0])
def test_a_contract_is_worth_the_mean_of_its_simulated_lives(row, first_year):
    basis, contract = rich_basis(), BOOK.iloc[row]
    each = valuer(basis.with_incidence(first_year, 1), expenses=EXPENSES).contracts(BOOK)[1]
    lives = int(1_500_000 / contract["months"])
    assert_close(each.life[row] + each.health[row], simulate(basis, contract, 0.03, EXPENSES, lives, row, first_year))


def test_a_claim_in_payment_is_worth_the_mean_of_its_simulated_lives():
    basis = rich_basis().with_incidence(0, 0)
    state = {"age": 545, "months": 48, "disability": 8000.0}
    _, values = valuer(basis).claims(pd.DataFrame([state | {"onset_age": 44, "days": 300, "waiting": 0}]))
    assert_close(values[0], simulate(basis, contracts(state).iloc[0], 0.03, Expenses(), 15_000, 9, claim=(44, 300)))
