"""The simulator's true values against sums over days, and its files against the features that they should show."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.sample import amounts, truth
from orsaflow.sample.amounts import TODAY
from orsaflow.sample.bases import Extract, population
from orsaflow.sample.books import BOOKS, OTHER_BOOKS, PLAIN, UNCERTAIN_BOOKS, WHOLE_HISTORY
from orsaflow.sample.contracts import sell
from orsaflow.sample.days import age_on, number, year_of
from orsaflow.sample.futures import expected_values
from orsaflow.sample.histories import IN_FORCE, OUTCOMES
from orsaflow.sample.luck import CommonLuck, Draw
from orsaflow.sample.trial import write_book, write_study
from orsaflow.study.load import load_study

YEAR = 365.25
BIRTH, START, MATURITY = (number(date(*day)) for day in [(1980, 2, 1), (2024, 4, 1), (2034, 3, 31)])
DAYS = np.arange(TODAY + 1, MATURITY + 1)
DISCOUNT = 1.02 ** (-(DAYS - TODAY - 0.5) / YEAR)
ANNIVERSARIES = np.array([number(date(year, 4, 1)) for year in range(2025, 2035)])
POLICY_YEAR = np.searchsorted(ANNIVERSARIES, DAYS, side="right")
NO_SPELLS = pd.DataFrame(
    columns=["contract", "onset", "entry", "report", "end", "outcome", "limit", "degree"], dtype=int
)


def values(product, spells=NO_SPELLS, paths=20_000, **columns):
    """The truth of one contract, aged 45, that began on 1 April 2024 for ten years."""
    rng = np.random.default_rng(1)
    life = sell(rng, 1, [product]).assign(birth=BIRTH, start=START, maturity=MATURITY, reason=IN_FORCE)
    life = life.assign(annual_premium=100.0, disability_benefit=1000, death_benefit=5000, **columns)
    life = life if product.renewal_date else life.assign(anniversary_of=START)
    return expected_values([product], life, spells, rng, paths)


def staying(force):
    """The chance that each day opens with no event before it."""
    return np.append(1, np.cumprod(1 - force / YEAR)[:-1])


def test_premiums_deaths_and_expenses_move_with_age_growth_the_loan_and_the_policy_year():
    product = PLAIN._replace(
        premium_follows="age", cover_growth=0.03, lapse=0.04, early_lapses=(1, 5, 0.5, 3), selection=(0.2, 0.4, 0.6)
    )
    mortality = 10 * truth.active_mortality(age_on(BIRTH, DAYS), 2025) * np.r_[0.2, 0.4, 0.6, np.ones(7)][POLICY_YEAR]
    years = staying(mortality + 0.04 * np.r_[1, 5, 0.5, 3, np.ones(6)][POLICY_YEAR]) * DISCOUNT / YEAR
    growth = 1.03 ** ((DAYS - TODAY) / YEAR)
    by_age = (4.3 / 2.4) ** ((POLICY_YEAR - 1) / 10)
    owed = (1 - 1.05 ** ((DAYS - MATURITY - 1) / YEAR)) / (1 - 1.05**-10)

    found = values(product, incidence=0, mortality=10, loan_rate=0.05, paths=60_000)
    assert found["premiums"] == pytest.approx(100 * years @ (growth * by_age), rel=0.01)
    assert found["death"] == pytest.approx(5000 * years @ (mortality * growth * owed), rel=0.01)
    upkeep = 12 * years @ 1.025 ** ((DAYS - TODAY) / YEAR)
    assert found["expenses"] == pytest.approx(upkeep + 0.07 * found["premiums"], rel=0.01)
    on_balance = values(product._replace(premium_follows="loan_balance"), incidence=0, mortality=10, loan_rate=0.05)
    assert on_balance["premiums"] == pytest.approx(100 * years @ (growth * owed / owed[0]), rel=0.01)


def test_a_yearly_premium_is_received_on_each_anniversary_and_refunded_on_a_lapse():
    in_force = staying(np.full(len(DAYS), 0.3))
    received = 100 * (in_force * DISCOUNT) @ np.isin(DAYS, ANNIVERSARIES)
    refunded = 100 * (in_force * DISCOUNT * 0.3 / YEAR) @ (ANNIVERSARIES[POLICY_YEAR] - 1 - DAYS) / YEAR
    found = values(PLAIN._replace(premium_frequency=1, lapse=0.3), incidence=0, mortality=0, paths=100_000)
    assert found["premiums"] == pytest.approx(received - refunded, rel=0.01)


@pytest.mark.parametrize(
    ("terms", "days"),
    [
        ({}, 90),
        ({"notice_days": 90}, 90),
        ({"notice_days": 91}, 90 + 365),
        ({"renewal_date": "01-01"}, 365),
        ({"renewal_date": "01-01", "notice_days": 0}, 0),
        ({"renewal_date": "01-02"}, 1),
    ],
)
def test_a_renewal_within_the_notice_is_bound(terms, days):
    found = values(PLAIN._replace(renewable=True, lapse=1e-6, **terms), incidence=0, mortality=0, paths=2000)
    assert found["premiums"] == pytest.approx(100 * DISCOUNT[:days].sum() / YEAR, rel=1e-3)


@settings(max_examples=20)
@given(st.sampled_from([0, 1, 2, 4, 12]), st.integers(0, 1500))
def test_the_instalments_tile_the_year(frequency, offset):
    first_day = START + offset
    days = first_day + np.arange(365)
    lives = {"anniversary_of": np.full(365, first_day), "premium_frequency": np.full(365, frequency)}
    first, last = amounts.instalment(lives, days)
    assert ((first <= days) & (days <= last)).all()
    assert len(set(first)) == (frequency or 365)
    assert set(first[first > first_day]) <= set(last + 1)


def claim_value(onset, first, recovery_shock=1.0):
    """1 a year from the day `first`: incapacity for at most 730 days, when half are transferred, and then 60%."""
    days = np.arange(first, MATURITY + 1)
    duration = days - onset + 1
    monthly = recovery_shock * -np.expm1(-truth.recovery(age_on(BIRTH, onset), duration, 2025) / 12)
    death, transfer = truth.disabled_mortality(age_on(BIRTH, days), 2025), truth.transfer(duration)
    incapacity = staying(-12 * np.log1p(-monthly) + death + transfer) * (duration <= 730)
    transfers = incapacity * (transfer / YEAR + 0.5 * (duration == 730))
    invalidity = staying(death) * (np.cumsum(transfers / staying(death)) - transfers / staying(death))
    return (incapacity + 0.6 * invalidity) @ 1.02 ** (-(days - TODAY - 0.5) / YEAR) / YEAR


INVALIDITY = PLAIN._replace(incapacity_months=24, transfer_at_limit=0.5, benefit_after_transfer=0.6)


def test_an_open_claim_and_its_shock_follow_incapacity_and_then_invalidity():
    onset = TODAY - 400
    spell = {"contract": 0, "onset": onset, "entry": onset + 30, "report": onset + 30, "end": TODAY, "degree": 0.5}
    spells = pd.DataFrame([spell | {"outcome": OUTCOMES.index("ongoing"), "limit": MATURITY}])
    found = values(INVALIDITY, spells, paths=200_000, reason=0)
    base, shocked = (500 * claim_value(onset, TODAY + 1, shock) for shock in (1, 0.8))
    assert found["claims"] == pytest.approx(base, rel=0.015)
    assert found["charge"] == pytest.approx(1.05 * (shocked - base), rel=0.05)


def test_new_claims_follow_selection_the_trend_and_the_degree_of_benefit():
    """Claims are made so rare that no future has one, so they take nothing from the exposure or the premiums."""
    product = INVALIDITY._replace(selection=(0.3, 0.5, 0.7), future_rises=(0.1, 0.1, 0), partial=0.4, cover_growth=0.03)
    years = (DAYS - TODAY) / YEAR
    level = np.r_[0.3, 0.5, 0.7, np.ones(7)][POLICY_YEAR] * 1.1 ** np.minimum(years, 2) * 1.03**years
    onsets = 1e-6 * truth.incidence(age_on(BIRTH, DAYS), 2025) * level * staying(np.full(len(DAYS), 0.05)) / YEAR
    monthly = DAYS[:-30:30]

    def benefits(recovery_shock):
        costs = [claim_value(onset, onset + 30, recovery_shock) for onset in monthly]
        return 1000 * 0.8 * onsets * np.interp(DAYS, monthly, costs, right=0)

    base, shocked = benefits(1).sum(), benefits(0.8) @ np.where(years < 1, 1.35, 1.25)
    found = values(product, incidence=1e-6, mortality=0, paths=80_000)
    assert found["disability"] == pytest.approx(base, rel=0.02)
    assert found["charge"] == pytest.approx(1.05 * (shocked - base), rel=0.03)


def test_common_random_numbers_are_uniform_and_unrelated():
    who, day = np.divmod(np.arange(100_000), 100)
    numbers = [
        CommonLuck(seed).uniform(draw, who + next_life, day + next_day)
        for seed, draw, next_life, next_day in [
            (5, Draw.WHILE_ACTIVE, 0, 0),
            (6, Draw.WHILE_ACTIVE, 0, 0),
            (5, Draw.WHILE_IN_CLAIM, 0, 0),
            (5, Draw.WHILE_ACTIVE, 1, 0),
            (5, Draw.WHILE_ACTIVE, 0, 1),
        ]
    ]
    assert np.histogram(numbers[0], 10, (0, 1))[0] == pytest.approx(10_000, rel=0.04)
    assert np.corrcoef(numbers) == pytest.approx(np.eye(5), abs=0.012)


def test_the_past_has_the_selection_the_trend_and_the_pandemic():
    product = PLAIN._replace(first_sale=2018, incidence=5, selection=(0.4, 1.6), past_rise=0.08, pandemic=2)
    lives, spells = next(population([product], 20_000, 1, WHOLE_HISTORY))
    first_onset = spells.groupby("contract").onset.min().reindex(lives.index).fillna(lives["last"]).to_numpy(int)

    def cell(who, day):
        return 2 * np.minimum(age_on(lives.start.to_numpy()[who], day), 2) + (year_of(day) == 2022)

    expected = np.zeros(6)
    for day in range(number(date(2018, 1, 4)), TODAY - 2, 7):
        who = np.flatnonzero((lives.start <= day) & (day <= first_onset))
        force = lives.incidence.to_numpy()[who] * truth.incidence(age_on(lives.birth.to_numpy()[who], day), 2025)
        expected += np.bincount(cell(who, np.full(len(who), day)), force * 1.08 ** ((day - TODAY) / YEAR) * 7 / YEAR, 6)
    expected *= np.outer([0.4, 1.6, 1], [1, 2]).ravel()
    first = spells[spells.onset <= TODAY].groupby("contract").onset.min()
    actual = np.bincount(cell(first.index.to_numpy(), first.to_numpy()), minlength=6)
    assert (np.abs(actual - expected) < 3 * np.sqrt(expected)).all()


def test_the_files_give_todays_amounts_and_each_claims_own_benefit(tmp_path):
    product = INVALIDITY._replace(partial=0.4, cover_growth=0.03, incidence=5, pandemic=2, early_lapses=(2,))
    study = yaml.safe_load(write_book(tmp_path, [product], 1900, 1, Extract(2006, in_force_only=True)).read_text())
    assert study["experience"] == {"exclude_years": [2022]}
    assert study["products"]["plain"]["lapse_rate"] == pytest.approx([1 - np.exp(-0.1), 1 - np.exp(-0.05)])
    contracts = pd.read_csv(tmp_path / "individuals.csv")
    assert contracts.exit_date.isna().all()

    claims = pd.read_csv(tmp_path / "claims.csv", parse_dates=["start_date", "end_date"]).query("cover == 'disability'")
    assert (claims.end_date - claims.start_date).dt.days.max() + 1 == 730
    linked = claims.merge(contracts[["contract_id", "disability_benefit"]])
    years_ago = (pd.Timestamp(truth.VALUATION_DATE) - linked.start_date).dt.days / YEAR
    degree = (linked.annual_benefit * 1.03**years_ago / linked.disability_benefit).round(3)
    assert set(degree) == {0.25, 0.5, 0.75, 1}
    assert degree.mean() == pytest.approx(0.8, abs=0.03)


def test_every_books_study_can_be_read(tmp_path):
    for book in (BOOKS | OTHER_BOOKS | UNCERTAIN_BOOKS).values():
        study = load_study(write_study(tmp_path, book.products, book.extract))
        assert set(study.products) == {product.name for product in book.products}
