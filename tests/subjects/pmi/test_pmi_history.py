"""Laying out the accounts and plan, and calibrating on them."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from orsaflow.core.errors import InputError, NotEnoughDataError
from orsaflow.core.rules import rule_sets
from orsaflow.subjects.pmi import calibration
from orsaflow.subjects.pmi.book import rolling_years
from orsaflow.subjects.pmi.months import monthly_book
from orsaflow.subjects.pmi.periods import FIGURES

from harness import outside

USP = rule_sets()["current"].usp
YEAR_END = date(2025, 12, 31)


def years(premiums, business="group", **columns):
    rows = pd.DataFrame({"year": list(premiums), "business": business, "premium": list(premiums.values())})
    given = {"claims": 0.8 * rows.premium, "expenses": 0.1 * rows.premium, "lives": 10.0} | columns
    rows = rows.assign(segment=business, **given)
    return rows.reindex(columns=["year", "segment", "business", *FIGURES, "catastrophe_claims"])


def premiums(accounts, plan, day=YEAR_END, horizon=2):
    book = monthly_book(years(accounts), None if plan is None else years(plan), day, horizon)
    rows = rolling_years(book.months, day)
    return dict(zip(rows.year, rows.premium.round(9), strict=True)), " ".join(book.notes)


def test_at_a_year_end_the_periods_are_the_calendar_years_to_the_end_of_the_plan():
    found, notes = premiums({2022: 70, 2023: 80, 2024: 90, 2025: 100}, {2025: 1, 2026: 110, 2027: 120, 2028: 130})
    assert found == {-2: 80, -1: 90, 0: 100, 1: 110, 2: 120, 3: 130}
    assert "repeated" not in notes


def test_within_a_year_each_period_straddles_two_and_the_unfinished_accounts_are_not_used():
    found, notes = premiums({2025: 400, 2026: 1}, {2026: 800, 2027: 1600}, date(2026, 3, 31), horizon=1)
    assert found == pytest.approx({0: 300 + 200, 1: 600 + 400})
    assert "accounts of 2026 are not used" in notes
    assert "lack the months from January 2026 to the valuation date" in notes


@pytest.mark.parametrize(
    ("plan", "expected", "note"),
    [
        (None, [100, 100, 100], "no PMI plan for 2026 and 2027"),
        ({}, [100, 100, 100], "no PMI plan for 2026 and 2027"),
        ({2026: 110}, [100, 110, 110], "figures of 2026 are repeated"),
        ({2027: 140}, [100, 120, 140], "give 2026: the figures are interpolated"),
    ],
)
def test_a_missing_year_is_filled_and_noted(plan, expected, note):
    found, notes = premiums({2025: 100}, plan)
    assert list(found.values()) == expected
    assert note in notes


def test_the_plan_stands_in_for_accounts_that_are_not_closed_yet():
    found, notes = premiums({2024: 90}, {2025: 100, 2026: 110, 2027: 120})
    assert found[0] == 100
    assert "the plan stands in for 2025" in notes


def test_a_business_that_vanishes_is_refused():
    accounts = pd.concat([years({2025: 100}), years({2025: 50}, "individual")])
    with pytest.raises(InputError, match=r"inputs\.pmi_plan: 2026 has no row for individual"):
        monthly_book(accounts, years({2026: 100}), YEAR_END, 1)


def test_accounts_that_all_end_after_the_valuation_date_are_not_enough():
    with pytest.raises(NotEnoughDataError, match="no year up to 2025"):
        premiums({2026: 100}, None)


def test_a_shift_to_dearer_business_or_a_catastrophe_is_not_claims_inflation():
    group = years({2024: 1, 2025: 1}, claims=[1000, 605], lives=[10, 5], catastrophe_claims=[0, 55])
    individual = years({2024: 1, 2025: 1}, "individual", claims=[3000, 4950], lives=[10, 15])
    assert calibration.cost_growth(pd.concat([group, individual])).to_dict() == pytest.approx({2025: np.log(1.1)})


def test_an_excluded_year_takes_out_the_changes_into_and_out_of_it():
    accounts = years(dict.fromkeys(range(2018, 2024), 100))
    assert list(calibration.cost_growth(accounts, [2020]).index) == [2019, 2022, 2023]


def test_a_short_history_is_blended_with_the_papers_volatility():
    growth = pd.Series([0.01, 0.07, 0.01, 0.07])
    assert calibration.claims_volatility(growth[:3], USP).used == pytest.approx(0.05 / 2.5758293)
    assert calibration.claims_volatility(growth, USP).used == pytest.approx(
        0.34 * 0.0012**0.5 + 0.66 * 0.05 / 2.5758293
    )


def test_the_interval_covers_a_known_volatility_95_times_in_100():
    histories = np.random.default_rng(1).normal(0.04, 0.03, (2000, 10))
    found = [calibration.claims_volatility(pd.Series(growth), USP) for growth in histories]
    assert np.mean([each.lower < 0.03 < each.upper for each in found]) == pytest.approx(0.95, abs=0.015)


def test_the_back_test_accepts_the_true_volatility_and_rejects_half_of_it():
    growth = pd.Series(np.random.default_rng(1).normal(0.04, 0.03, 600))
    right, low = (calibration.back_test(growth, USP, fixed).outside for fixed in (None, 0.015))
    assert right.mean() == pytest.approx(0.1, abs=0.03)
    assert calibration.back_test_p_value(int(low[:30].sum()), 30) < 0.05
    assert calibration.back_test_p_value(2, 3) == pytest.approx(0.028)


def test_the_back_test_never_sees_the_year_that_it_forecasts():
    calm = pd.Series([0.03, 0.05, 0.04, 0.06, 0.04])
    before, after = (calibration.back_test(growth, USP) for growth in (calm, calm.where(calm.index < 4, 0.5)))
    assert before.upper[0] == after.upper[0]
    assert (before.beyond_995[0], after.beyond_995[0]) == (False, True)


@pytest.mark.real
def test_us_hospital_prices_never_rose_above_the_band():
    index = pd.read_csv(outside("real/us_medical_indices.csv")).set_index("Year").CPI_HospitalServices
    tested = calibration.back_test(calibration.cost_growth(years(index.to_dict())), USP)
    assert (len(tested), (tested.actual < tested.lower).sum(), (tested.actual > tested.upper).sum()) == (43, 8, 0)
