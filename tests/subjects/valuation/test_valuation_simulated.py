"""The valuation against a plain simulation of each contract, within three standard errors."""

import numpy as np
import pytest

from orsaflow.subjects.business import Scenario
from orsaflow.subjects.valuation.model.stresses import stressed
from orsaflow.subjects.valuation.settings import Expenses

from valuation_cases import claims, contracts, rich_basis, simulate, valuer

EXPENSES = Expenses(per_contract=400, inflation=0.03, of_premiums=0.08, of_benefits=0.05)
LOAN = {"age": 517, "months": 42, "waived_premium": 150, "disability": 6000, "instalment": 5000, "loan_force": 0.04}
INCOME = {"age": 560, "months": 40, "disability": 6000}
SAVINGS = {"age": 700, "months": 30, "premium": 1500, "death": 9000, "survival": 7000}
SURRENDERED = SAVINGS | {"surrender": 3000, "surrender_share": 0.9}
SELECT = {"selection": [0.3, 0.6, 1.0], "lapse_rate": [0.4, 0.25, 0.15, 0.05]}
# Premiums so large that they decide the value.
PAYING = {"waived_premium": 9000, "premium": 3000, "anniversary": 5, "price_age": 46, "duration": 7}
AS_SOLD = {"premium_follows": "age", "premium_by_age": {40: 1, 47: 2, 50: 4}, "cover_growth": 0.15} | SELECT
CASES = {
    "yearly premiums by age, on growing cover": (
        INCOME | PAYING | {"months_paid": 5, "months": 34, "death": 30_000, "survival": 3000, "surrender": 2000},
        AS_SOLD | {"premium_frequency": 1, "indexation": 0.05},
        {"mass_lapse": [0.2, 0.1, 0]},
    ),
    "quarterly premiums by age, to a renewal that is bound": (
        INCOME | PAYING | {"months_paid": 2, "months": 17, "claim_months": 30},
        AS_SOLD | {"premium_frequency": 4, "boundary": "renewal"},
        {},
    ),
    "half-yearly premiums on a loan's balance": (
        LOAN | PAYING | {"months_paid": 5, "months": 27, "on_balance": 1},
        {"premium_follows": "loan_balance", "premium_frequency": 2},
        {},
    ),
    "growing cover": (INCOME | {"months": 24, "death": 30_000}, {"cover_growth": 0.25}, {}),
    "a loan": (LOAN, {}, {}),
    "savings": (SAVINGS, {}, {}),
    "a few months": ({"age": 535, "months": 7, "disability": 12_000}, {}, {}),
    "a cap": (INCOME, {"benefit_months": 5}, {}),
    "a cap that ends the contract": (SAVINGS, {"benefit_months": 1, "after_benefit_months": "ends"}, {}),
    "indexation": (INCOME, {"indexation": 0.25}, {}),
    "renewal": (LOAN | {"age": 560, "months": 8, "claim_months": 30}, {"boundary": "renewal"}, {}),
    "a transfer that ends the contract": (SAVINGS, {"transfer_ends_contract": True}, {}),
    "no benefit after a transfer": (INCOME, {"paid_after_transfer": False}, {}),
    "surrenders and a mass lapse": (SURRENDERED, {}, {"mass_lapse": [0.1, 0.4, 0]}),
    "selection, and early lapses": (LOAN | {"duration": 5}, SELECT, {}),
    "selection that wears off": (INCOME | {"duration": 17}, SELECT, {"incidence": [0.5, 0]}),
    "a pandemic": (INCOME, {}, {"incidence": [1, 0.2, 0], "recovery": [-0.6, -0.2, 0]}),
    "inflation": (INCOME, {"indexation": 0.02}, {"inflation": [0, 0.3, 0.2, 0]}),
}


def assert_close(value, paths):
    error = paths.std() / np.sqrt(len(paths))
    assert error < 0.025 * abs(value), "the simulation is too noisy to tell"
    assert value == pytest.approx(paths.mean(), abs=3 * error)


@pytest.mark.parametrize("case", CASES)
def test_a_contract_is_worth_the_mean_of_its_simulated_lives(case):
    row, terms, paths = CASES[case]
    basis, book = rich_basis(expenses=EXPENSES, **terms), contracts(row)
    each = valuer(stressed(basis, Scenario.of(**paths))).contracts(book)[1]
    assert_close(
        each.value[0],
        simulate(basis, book.iloc[0], 0.03, 600_000 // row.get("claim_months", row["months"]), 1, paths)[0],
    )


@pytest.mark.parametrize(
    ("terms", "paths"), [({}, {}), ({"benefit_months": 20, "indexation": 0.2}, {"recovery": [-0.5, 0.5, 0]})]
)
def test_a_claim_and_what_follows_it_are_worth_the_means_of_their_simulated_lives(terms, paths):
    basis, row = rich_basis(**terms), {"age": 545, "months": 40, "disability": 8000.0}
    claim = claims(row | {"onset_age": 44, "days_open": 150, "wait": 30})
    book, value = (
        contracts(row | {"claimant": 0, "death": 9000, "waived_premium": 200}),
        valuer(stressed(basis, Scenario.of(**paths))),
    )
    after, of_claim = simulate(basis, book.iloc[0], 0.03, 15_000, 9, paths, claim=(44, 150, 30))
    assert_close(value.claims(claim)[1][0], of_claim)
    assert_close(value.contracts(book, claim)[1].value[0], after)
