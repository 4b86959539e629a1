"""Medical premiums that follow attained age, against geometric series and against pay-as-you-go cover."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from orsaflow.core.curve import Curve
from orsaflow.core.rules import rule_sets
from orsaflow.study.load import load_study
from orsaflow.subjects.business import Change, Scenario
from orsaflow.subjects.medical.age_rating import observed_prices
from orsaflow.subjects.medical.basis import TechnicalBasis
from orsaflow.subjects.medical.index_scr import portfolio_scr, scr_by_entry_age
from orsaflow.subjects.medical.indexing import Contracts, proportional_increase
from orsaflow.subjects.medical.indices import IndexationClause, IndexModel
from orsaflow.subjects.medical.settings import Medical
from orsaflow.subjects.medical.standard_formula import Book, Terms, value_book

from harness import run_stages, write_study

AGES = np.arange(40, 81)
FLAT = TechnicalBasis(40, np.full(41, 100.0), np.append(np.full(40, 0.02), 1), np.full(41, 0.05))
STAYING = 0.98 * 0.95
RULES = rule_sets()["current"]


def series(ratio, terms):
    return (1 - ratio**terms) / (1 - ratio)


def test_prices_are_geometric_between_their_ages_and_level_outside():
    prices = FLAT.priced_by_age({60: 8, 50: 2}).relative_premium
    assert prices[FLAT.rows([40, 50, 55, 60, 80])] == pytest.approx([2, 2, 4, 8, 8])


@settings(max_examples=25)
@given(st.integers(40, 80), st.floats(-0.02, 0.04), st.floats(0.02, 0.05))
def test_the_premiums_their_shocks_and_their_stresses_are_geometric_series(age, rise, rate):
    basis = FLAT.priced_by_age({40: 3, 80: 3 * (1 + rise) ** 40})
    policy = pd.DataFrame({"age": [age], "policies": 1, "cover": 0, "premium": 200})
    outlook = pd.DataFrame({"cost_index": 1.0, "premium_index": 1.01 ** np.arange(42)})
    book = Book.of(policy, basis, outlook, Terms(expense_share=0.1))

    def premiums(staying):
        return 200 * series(staying * (1 + rise) * 1.01 / (1 + rate), 81 - age)

    valued = value_book(book, Curve.flat(rate), RULES)
    assert valued.values["premium"] == pytest.approx(-premiums(STAYING))
    assert valued.values["expense"] == pytest.approx(0.1 * premiums(STAYING))
    assert valued.losses["lapse_mass"] == pytest.approx(0.4 * 0.9 * premiums(STAYING))
    assert valued.losses["lapse_up"] == pytest.approx(0.9 * (premiums(STAYING) - premiums(0.98 * 0.925)), abs=1e-9)
    stressed = value_book(book.under(Scenario((Change("lapse", (1.0,)),))), Curve.flat(rate), RULES)
    assert stressed.values["premium"] == pytest.approx(-premiums(0.98 * 0.9))


def test_the_index_scr_is_that_of_a_normal_loss_on_rising_premiums():
    """With one index, passed on in full and at no interest, option 1's loss is linear in the year's one shock."""
    basis = FLAT.priced_by_age({40: 1, 80: 1.03**40})
    model = IndexModel(0, 0.04, 0, 0.04, 1, clause=IndexationClause(factor=1))
    policy = pd.DataFrame({"age": [50], "cover": 1, "premium": 40})
    ours = portfolio_scr(basis, np.ones(42), model, policy).iloc[0]
    be0 = 100 * series(STAYING, 31) - 40 * series(STAYING * 1.03, 31)
    be1 = 100 * series(STAYING, 30) - 40 * 1.03 * series(STAYING * 1.03, 30)
    assert (ours.be0, ours.be1) == pytest.approx((be0, be1), rel=1e-5)
    assert ours.scr == pytest.approx((be1 + 100) * (1 + 2.575829 * 0.04) - 40 - be0, rel=1e-3)
    new = scr_by_entry_age(basis, np.ones(42), model, 0.0, [50]).iloc[0]
    assert new.premium == pytest.approx(100 * series(STAYING, 31) / series(STAYING * 1.03, 31))


def test_prices_that_follow_the_cost_build_no_reserve_and_others_stay_in_balance():
    cost = 100 * 1.04 ** (AGES - 40)
    basis = TechnicalBasis(40, cost, FLAT.death_rate, FLAT.lapse_rate)
    as_you_go = Contracts.priced(basis.priced_by_age({40: 1, 80: 1.04**40}), 0.02, 0.03)
    years = as_you_go.reserves(40, proportional_increase(0))
    assert years.premium.to_numpy() == pytest.approx(cost * 1.03 ** (AGES - 40))
    assert years.reserve.to_numpy() == pytest.approx(0, abs=1e-8)

    partly = Contracts.priced(basis.priced_by_age({40: 1, 60: 1.5}), 0.02, 0.03)
    years = partly.reserves(40, proportional_increase(partly.fair_alpha({40: 1})))
    assert years.retrospective.to_numpy() == pytest.approx(years.prospective.to_numpy(), abs=1e-6)
    added = (years.reserve - years.prospective) * (STAYING / 1.02) ** years.year
    assert added.sum() == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    "stated",
    [
        {"premium_follows": "age"},
        {"premium_follows": "level", "premium_by_age": {30: 1, 60: 2}},
        {"premium_by_age": {30: 1, 60: 0}},
        {"premium_by_age": {30: 1}},
    ],
)
def test_terms_that_make_no_tariff_are_refused(stated):
    with pytest.raises(ValidationError, match="premium_by_age"):
        Medical(**stated)


@pytest.mark.parametrize(
    ("by_entry_age", "by_years", "found"), [(0.03, 0.03, True), (0.03, 0, False), (0.03, 0.01, False), (0, 0, False)]
)
def test_only_premiums_by_attained_age_are_taken_for_it(by_entry_age, by_years, found):
    cells = pd.DataFrame([(age, years, 5) for age in range(20, 60) for years in range(15)])
    cells.columns = ["entry_age", "years", "policies"]
    noise = np.random.default_rng(1).normal(0, 0.1, len(cells))
    cells["log_premium"] = by_entry_age * cells.entry_age + by_years * cells.years + noise
    assert (observed_prices(cells) is not None) == found
    assert observed_prices(cells[cells.years == 0]) is None


def test_a_silent_study_is_warned_of_what_stating_the_prices_changes(tmp_path):
    rows = [
        (f"{2025 - age}-03-01", f"{2025 - years}-06-01", 50 * 1.03 ** (age - 40))
        for age in range(45, 81)
        for years in range(4)
    ]
    policies = pd.DataFrame(rows, columns=["birth_date", "start_date", "annual_premium"])
    inputs = {"medical_basis": FLAT.to_frame().iloc[:, :4], "medical_policies": policies}

    def run(**medical):
        study = write_study(tmp_path, inputs, curve=0.02, medical=medical)
        ran = run_stages(study, tmp_path / "orsa", "medical_standard")
        notes = ran.table("notes")
        return ran.table("best_estimate").set_index("kind").amount, notes[notes.message.str.contains("premium_by_age")]

    level, warnings = run()
    by_age, no_warnings = run(premium_follows="age", premium_by_age={40: 1, 80: 1.03**40})
    expected = sum(4 * 50 * 1.03 ** (age - 40) * series(STAYING * 1.03 / 1.02, 81 - age) for age in range(45, 81))
    assert by_age.premium == pytest.approx(-expected)
    assert warnings.cost.tolist() == pytest.approx([level.sum() - by_age.sum()], rel=1e-5)
    assert no_warnings.empty
    assert run(premium_follows="level")[1].empty
    assert run(premium_by_age={40: 1, 60: 2})[1].level.tolist() == ["warning"]


def test_the_prices_may_be_stated_where_any_other_products_are(tmp_path):
    prices = {"premium_follows": "age", "premium_by_age": {30: 1, 60: 2.5}}

    def study(*inputs, **settings):
        return load_study(write_study(tmp_path, dict.fromkeys(["medical_basis", *inputs], "age\n"), **settings))

    as_product = study("individuals", products={"medical": prices})
    assert as_product.medical.premium_by_age == {30: 1, 60: 2.5}
    assert as_product.products == {}
    assert study(valuation=prices).medical.premium_by_age == {30: 1, 60: 2.5}
    assert study("individuals", valuation=prices).medical.premium_by_age is None
