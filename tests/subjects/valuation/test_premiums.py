"""Premiums as they are sold: closed forms, the checks of the terms, and what the rows say of them."""

import re
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from orsaflow.core.errors import InputError
from orsaflow.subjects.valuation.assumptions import ProductTerms
from orsaflow.subjects.valuation.model.policy import annuity_certain
from orsaflow.subjects.valuation.premium_patterns import premium_pattern
from orsaflow.subjects.valuation.settings import Expenses, Product, Valuation

from harness import run_stages, write_study
from valuation_cases import charge, contracts, flat_basis, valuer

pytestmark = pytest.mark.xdist_group("premiums")
PAYER = {"age": 485, "premium": 1200.0, "price_age": 39}


def premiums_by_month(row, **terms):
    totals, _ = valuer(flat_basis(**terms)).contracts(contracts(PAYER | row))
    return -sum(flow for key, flow in totals.payments.items() if key[-1] == "premium")


def test_the_price_moves_geometrically_between_the_tables_ages_on_each_anniversary():
    terms = {"premium_follows": "age", "premium_by_age": {38: 50, 42: 800}}
    assert premiums_by_month({"months": 20, "anniversary": 3}, **terms) == pytest.approx(
        [100] * 3 + [200] * 12 + [400] * 5, rel=1e-5
    )


def test_an_instalment_pays_to_the_next_due_date_or_to_the_end_of_the_contract():
    paid = premiums_by_month({"months": 20, "anniversary": 3, "months_paid": 3}, premium_frequency=1)
    assert paid == pytest.approx([0] * 3 + [1200] + [0] * 11 + [500] + [0] * 4, abs=1e-2)
    assert premiums_by_month({"months": 2, "anniversary": 3, "months_paid": 3}, premium_frequency=1) == pytest.approx(
        [0, 0], abs=1e-2
    )


def test_without_interest_paying_in_advance_moves_the_value_by_the_unearned_premium_alone():
    book = contracts(PAYER | {"months": 40, "anniversary": 7, "months_paid": 7, "waived_premium": 600.0})
    terms = {"incidence": 0.2, "recovered": 0.01, "lapse": 0.3, "mortality": 0.05}
    evenly = valuer(flat_basis(**terms), rate=0.0).contracts(book)[1]
    in_advance = valuer(flat_basis(**terms, premium_frequency=1), rate=0.0).contracts(book)[1]
    assert in_advance.unearned_premium[0] == pytest.approx(1800 * 7 / 12)
    assert in_advance.value[0] - evenly.value[0] == pytest.approx(1800 * 7 / 12)
    assert in_advance.premium_value[0] == pytest.approx(evenly.premium_value[0])


def test_a_mass_lapse_refunds_the_unearned_premium_less_its_commission_and_a_death_refunds_it_too():
    book = contracts(PAYER | {"months": 9, "anniversary": 9, "months_paid": 9, "death": 5000.0})
    basis = flat_basis(premium_frequency=1, expenses=Expenses(of_premiums=0.1))
    totals, each = valuer(basis, rate=0.0).contracts(book)
    assert charge(totals, "life.lapse", "mass") == pytest.approx(0.4 * 900 * 0.9, rel=1e-5)
    assert each.capital_at_risk[0] == pytest.approx(5900)


def test_a_premium_on_the_balance_of_a_loan_without_interest_is_worth_half_a_level_one():
    assert premiums_by_month({"months": 120, "on_balance": 1.0}).sum() == pytest.approx(6000, rel=1e-4)


@pytest.mark.parametrize(
    "terms",
    [
        {"renewal_date": "31-12"},
        {"renewal_date": "2025-01-01"},
        {"premium_frequency": 5},
        {"premium_by_age": {40: 1}},
        {"premium_by_age": {20: 0, 60: 1}},
        {"cover_growth": 2.5},
    ],
)
def test_an_impossible_term_is_refused(terms):
    with pytest.raises(ValidationError):
        Product(**terms)


def test_a_premium_by_age_needs_its_prices_which_a_product_may_inherit():
    by_age = {"a": Product(premium_follows="age")}
    with pytest.raises(InputError, match=r"Give products\.a\.premium_by_age"):
        ProductTerms(Valuation(), by_age)
    assert ProductTerms(Valuation(premium_by_age={60: 2, 20: 1}), by_age).of("a") in {
        Valuation(premium_follows="age", premium_by_age={20: 1, 60: 2})
    }


LIVES = """\
segment,birth_date,start_date,maturity_date,annual_premium,death_benefit,loan_rate
term,1985-06-01,2020-03-01,2040-02-29,300,50000,
loan,1985-06-01,2020-03-01,2040-02-29,300,50000,0.03
"""


def checked(folder, **settings):
    study = write_study(folder, {"individuals": LIVES}, valuation_date=date(2025, 12, 31), **settings)
    return run_stages(study, folder.parent / "premium-checks", "terms", may_fail=True)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"premium_follows": "loan_balance"}, r"no loan_rate on 1 contract in force \(the first is on line 2"),
        ({"cover_growth": 0.02}, r"a loan_rate on 1 contract in force \(the first is on line 3"),
        ({"premium_follows": "age", "premium_by_age": {40: 1, 53: 2}}, "a price at age 35 or below"),
        ({"premium_follows": "age", "premium_by_age": {39: 1, 52: 2}}, "a price at age 55 or above"),
    ],
)
def test_terms_that_a_contract_cannot_have_are_refused(tmp_path, terms, message):
    assert re.search(message, checked(tmp_path, valuation=terms).run.error)


def test_a_term_that_changes_nothing_gets_a_warning(tmp_path):
    products = {
        "term": {"premium_follows": "age", "premium_by_age": {39: 1, 53: 2}, "renewal_date": "03-01"},
        "loan": {"renewal_date": "01-01", "premium_by_age": {39: 1, 53: 2}},
    }
    notes = checked(tmp_path, valuation={"notice_days": 60}, products=products).notes()
    for idle in ("valuation.notice_days", "products.loan.renewal_date", "products.loan.premium_by_age"):
        assert f"{idle} changes nothing" in notes
    assert notes.count("changes nothing") == 3
    assert "products.term.renewal_date sets only the dates of the premiums" in notes


def priced_rows(by_attained_age=False, on_balance=False, older_tariffs=0.0, seed=1, size=600):
    """Loans, with a noise of 20% on each premium."""
    random = np.random.default_rng(seed)
    issue_age = random.uniform(25, 50, size)
    term = random.uniform(8, 25, size)
    duration = term * random.uniform(0, 0.95, size)
    loan = random.lognormal(11.5, 0.5, size)
    owed = annuity_certain(term - duration, 0.03) / annuity_certain(term, 0.03)
    age_priced = issue_age + (np.floor(duration) if by_attained_age else term / 3)
    premium = (
        0.003 * loan * 1.07 ** (age_priced - 40) * (1 + older_tariffs) ** duration * random.lognormal(0, 0.2, size)
    )
    months = {"age": issue_age + duration, "duration": duration, "claim_months": term - duration}
    return pd.DataFrame({name: np.rint(12 * years) for name, years in months.items()}).assign(
        **dict.fromkeys(["waived_premium", "disability", "death", "survival", "forgone"], 0.0),
        premium=premium * owed**on_balance,
        instalment=loan / annuity_certain(term, 0.03),
        loan_force=0.03,
        is_loan=True,
        contracts=1.0,
        sex="male",
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("on_balance", [False, True])
def test_the_rows_tell_what_their_premiums_follow(seed, on_balance):
    by_age = premium_pattern(priced_rows(True, on_balance, seed=seed))
    assert by_age == (pytest.approx(0.07, abs=0.012), on_balance)
    for older_tariffs in (-0.02, 0.0, 0.02):
        assert premium_pattern(priced_rows(False, on_balance, older_tariffs, seed)) == (None, on_balance)


@pytest.mark.integration
def test_the_warning_gives_what_stating_the_term_would_change(tmp_path):
    rows = priced_rows(size=240)
    rows.loc[:79, "premium"] = priced_rows(on_balance=True, size=240).premium
    rows.loc[80:159, "premium"] = priced_rows(by_attained_age=True, size=240).premium

    def from_today(months):
        return pd.Timestamp("2025-12-31") + pd.to_timedelta(np.rint(months * 30.4375), "D")

    individuals = pd.DataFrame(
        {
            "segment": np.repeat(["balance", "age", "level"], 80),
            "birth_date": from_today(-rows.age),
            "start_date": from_today(-rows.duration),
            "maturity_date": from_today(rows.claim_months),
            "annual_premium": rows.premium,
            "death_benefit": rows.instalment * annuity_certain((rows.duration + rows.claim_months) / 12, 0.03),
            "loan_rate": 0.03,
        }
    )
    inputs = {"individuals": individuals, "mortality_table": "age,death_rate\n18,0.001\n90,0.05\n"}
    settings = {"curve": 0.02, "experience": {"mortality": "table"}, "valuation": {"lapse_rate": 0.05}}
    stated = {
        "balance": {"premium_follows": "loan_balance"},
        "age": {"premium_follows": "age", "premium_by_age": {20: 1, 80: 1.07**60}},
    }
    level, true = (
        run_stages(write_study(tmp_path / name, inputs, products=products, **settings), tmp_path / "orsa", "valuation")
        for name, products in (("level", {}), ("true", stated))
    )
    error = level.table("model_points").query("business == 'contracts'").groupby("segment").value.sum()
    error -= true.table("model_points").query("business == 'contracts'").groupby("segment").value.sum()
    notes = level.table("notes")
    warnings = notes[notes.message.str.contains("valued as level")]
    assert len(warnings) == 2
    for segment, side in (("balance", "too low"), ("age", "too high")):
        (note,) = warnings[warnings.message.str.contains(f"products.{segment}.premium_follows")].itertuples()
        assert side in note.message
        assert note.cost == pytest.approx(abs(error[segment]), rel=0.01 if segment == "balance" else 0.25)
    assert "valued as level" not in true.notes()
