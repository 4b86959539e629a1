"""The portfolio in the Markov engine, against the main valuation where recovery does not depend on time in claim."""

import numpy as np
import pytest

from orsaflow.core.curve import Curve
from orsaflow.subjects.trend.book import Outlook
from orsaflow.subjects.trend.portfolio import portfolio_book, yearly_cover
from orsaflow.subjects.valuation.settings import Expenses

from trend_cases import reference_outlook
from valuation_cases import AGES, NO_EXPENSES, YEAR, basis_of, contracts, valuer

INCIDENCE, MORTALITY = 0.02 * 1.04 ** (AGES - 40), np.minimum(0.002 * 1.09 ** (AGES - 40), 1)
RECOVERY, DEATH_IN_CLAIM, TRANSFER, LAPSE = 0.9, 0.04, 0.15, 0.05
EXPENSES = Expenses(per_contract=30, inflation=0.02, of_premiums=0.1, of_benefits=0.05)


def main_valuation(frame, expenses):
    exits = np.array([RECOVERY, DEATH_IN_CLAIM, TRANSFER])
    daily = exits / exits.sum() * -np.expm1(-exits.sum() / YEAR)
    basis = basis_of(INCIDENCE, MORTALITY, LAPSE, [(0, 120, 1, *daily)], disabled=DEATH_IN_CLAIM)
    each = valuer(basis, 0.03, expenses).contracts(frame)[1]
    return (each.life + each.health).sum()


def markov_book(frame, expenses):
    def outlook(ages, years, lapse):
        attained = np.add.outer(ages, np.arange(years))
        by_age = [np.exp(np.interp(attained, AGES, np.log(rates))) for rates in (INCIDENCE, MORTALITY)]
        forces = np.stack(np.broadcast_arrays(*by_age, RECOVERY, DEATH_IN_CLAIM), axis=-1)
        return Outlook(forces, np.ones_like(forces), TRANSFER, lapse)

    return portfolio_book(yearly_cover(frame, Curve.flat(0.03), expenses, LAPSE), outlook)


AMOUNTS = pytest.mark.parametrize(
    "amounts",
    [
        {"disability": 6000},
        {"death": 50_000},
        {"survival": 20_000},
        {"waived_premium": 400},
        {"premium": 400},
    ],
    ids=lambda amounts: next(iter(amounts)),
)


@AMOUNTS
def test_whole_years_of_level_cover_agree_with_the_main_valuation(amounts):
    """What is left is the main valuation's daily clock: it pays a claim's last day in full."""
    frame = contracts(*({"age": 12 * age, "months": 12 * term} | amounts for age, term in [(30, 30), (45, 5), (58, 7)]))
    assert markov_book(frame, NO_EXPENSES).value[0] == pytest.approx(main_valuation(frame, NO_EXPENSES), rel=2e-3)


@pytest.mark.parametrize(
    "amounts",
    [{"disability": 6000}, {"instalment": 6000, "loan_force": 0.04}, {"survival": 20_000}, {"waived_premium": 400}],
    ids=lambda amounts: next(iter(amounts)),
)
def test_a_book_of_any_ages_and_terms_agrees_with_the_main_valuation(amounts):
    """Yearly steps average each year's amounts, and its rates across a birthday."""
    rng = np.random.default_rng(0)
    frame = contracts(
        *({"age": 12 * rng.integers(20, 55) + 6, "months": rng.integers(1, 240)} | amounts for _ in range(60))
    )
    assert markov_book(frame, EXPENSES).value[0] == pytest.approx(main_valuation(frame, EXPENSES), rel=5e-3)


def test_cohorts_that_run_off_at_different_times_add_up_in_every_scenario():
    rows = [
        {"age": 12 * age, "months": months, "disability": 1000, "survival": 500}
        for age, months in [(30, 7), (40, 100), (50, 48)]
    ]
    surprises = np.random.default_rng(0).normal(0, 0.5, (5, 9, 4))

    def book(*rows):
        cover = yearly_cover(contracts(*rows), Curve.flat(0.02), NO_EXPENSES, 0.05)
        return portfolio_book(
            cover, lambda ages, years, lapse: reference_outlook(ages, years, transfer=0.1, lapse=lapse)
        )

    whole = book(*rows)
    assert whole.values(surprises) == pytest.approx(sum(book(row).values(surprises) for row in rows), rel=1e-11)
    by_thiele = whole.model(surprises[0]).present_value(whole.payments, "active").sum()
    assert whole.values(surprises)[0, 0] == pytest.approx(by_thiele, rel=1e-11)
