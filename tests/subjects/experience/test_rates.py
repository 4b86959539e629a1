from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.bands import Bands, group_starts
from orsaflow.subjects.experience import mortality, periods
from orsaflow.subjects.experience.bases import BOOK
from orsaflow.subjects.experience.by_age import rates_by_age
from orsaflow.subjects.experience.cells import AGES, active_cells
from orsaflow.subjects.experience.deferred import deferred_distribution, share_seen
from orsaflow.subjects.experience.graduation import graduate
from orsaflow.subjects.experience.incidence import actuarial, hoem

from harness import outside


def graduated(cells):
    return rates_by_age(cells.assign(segment="a", sex="*"), [])[BOOK]


def test_hoem_divides_by_exposure_and_the_actuarial_estimator_by_half_the_claims_more():
    assert hoem(200, 39_900) == pytest.approx((200 / 39_900, 200**0.5 / 39_900))
    assert actuarial(200, 39_900) == pytest.approx((0.005, 0.0003526684))


@given(st.lists(st.floats(0, 12), min_size=1, max_size=20))
def test_every_merged_group_meets_cochrans_rule_unless_all_together_fail_it(expected):
    sums = np.add.reduceat(expected, group_starts(expected, 5))
    assert len(sums) == 1 or sums.min() >= 5 - 1e-9


def test_bands_merge_with_their_neighbours_only_where_they_must():
    bands = Bands.cut((16, 70), [10, 25, 30, 40, 50, 90])
    assert bands.labels == ["16-24", "25-29", "30-39", "40-49", "50-70"]
    assert bands.merged([1, 4, 9, 6, 2]).labels == ["16-29", "30-39", "40-70"]


def test_graduation_follows_a_hump_and_is_closer_to_the_truth_than_the_crude_rates():
    ages = np.arange(20, 66)
    truth = 0.002 * np.exp(0.05 * (ages - 20)) + 0.004 * np.exp(-(((ages - 31) / 5) ** 2))
    exposure = np.full(len(ages), 20_000.0)
    claims = np.random.default_rng(1).poisson(truth * exposure)
    cells = pd.DataFrame({"first_age": ages, "last_age": ages, "events": claims, "exposure": exposure})
    force = graduated(cells)
    assert np.std(force[ages] / truth) < 0.6 * np.std(claims / exposure / truth)
    assert force[31] > force[39]
    assert (force[:20] == force[20]).all()
    assert (force[65:] == force[65]).all()


def test_graduation_finds_single_ages_within_five_year_classes():
    first = np.arange(20, 65, 5)
    truth = 0.002 * np.exp(0.06 * (AGES - 20))
    claims = [1e5 * truth[age : age + 5].sum() for age in first]
    cells = pd.DataFrame({"first_age": first, "last_age": first + 4, "events": claims, "exposure": 5e5})
    assert graduated(cells)[20:65] == pytest.approx(truth[20:65], rel=0.01)


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 300), st.floats(0.01, 1e6)), min_size=1, max_size=12))
def test_graduation_gives_back_the_claims_of_any_data(cells):
    claims, years = np.array(cells).T
    exposure = np.eye(len(AGES))[20 : 20 + 3 * len(cells) : 3] * years[:, None]
    rates = graduate(claims, exposure)
    assert (rates >= 0).all()
    assert (exposure @ rates).sum() == pytest.approx(claims.sum())


def test_classes_that_overlap_are_joined_and_days_in_claim_are_taken_off():
    cover = pd.DataFrame(
        [(30, 39, 2024, 100.0), (30, 34, 2025, 40.0), (35, 39, 2025, 50.0), (60, 120, 2025, 7.0)],
        columns=["first_age", "last_age", "year", "exposure"],
    )
    in_claim = pd.DataFrame({"age": [36], "year": 2025, "days": 730.5})
    claims = pd.DataFrame({"age": [31, 38, 50, 65], "year": 2025, "events": [1, 2, 4, 8]})
    cells, unmatched = active_cells(cover, in_claim, claims, range(2024, 2026), (16, 70))
    assert cells[["first_age", "last_age", "year", "exposure", "events"]].values.tolist() == [
        [30, 39, 2024, 100, 0],
        [30, 39, 2025, 88, 3],
        [60, 70, 2025, 7, 8],
    ]
    assert unmatched == 4


def test_long_deferred_periods_are_not_understated_for_being_hidden_at_the_valuation_date():
    claims = pd.DataFrame([(days, elapsed, 10) for days in (30, 365) for elapsed in range(days, 730)])
    claims.columns = ["deferred", "elapsed", "claims"]
    assert (claims.deferred == 365).mean() < 0.35
    assert deferred_distribution(claims).to_dict() == pytest.approx({30: 0.5, 365: 0.5})


def test_a_deferred_period_hides_the_last_days_of_exposure():
    years, ninety = range(2023, 2026), np.eye(91)[90]
    assert share_seen(ninety, years, date(2025, 12, 31)) == pytest.approx([1, 1, 275 / 365])
    assert share_seen(ninety, years, date(2025, 1, 31)) == pytest.approx([1, 307 / 366, 0])


@pytest.mark.parametrize(
    ("day", "lag", "year"),
    [("2025-12-31", 0, 2025), ("2025-12-30", 0, 2024), ("2025-03-31", 0, 2024), ("2025-03-31", 3, 2024),
     ("2025-03-31", 4, 2023), ("2025-12-31", 1, 2024)],
)  # fmt: skip
def test_a_time_series_ends_with_the_last_whole_year_outside_the_lag(day, lag, year):
    assert periods.last_whole_year(date.fromisoformat(day), lag) == year


@pytest.mark.parametrize(
    ("events", "silent"),
    [
        ([0, 0, 0, 90, 100, 110], 3),
        ([1, 0, 2, 90, 100, 110], 3),
        ([10, 20, 40, 80, 160, 320], 0),
        ([100, 100, 0, 100, 100, 100], 0),
        ([0, 0, 0, 2, 1, 3], 0),
    ],
    ids=["a gap", "strays", "growth", "one empty year", "too few to tell"],
)
def test_leading_years_are_silent_only_where_their_events_are_plainly_missing(events, silent):
    assert periods.silent_years(np.array(events, dtype=float), np.ones(6)) == silent


def test_a_year_whose_records_begin_in_july_is_not_complete():
    exposure = pd.Series(1.0, index=range(2015, 2026))
    events = pd.DataFrame({"count": [500, 1000, 1000], "first_day": [182, 1, 1]}, index=[2023, 2024, 2025])
    assert periods.first_recorded_year(events, exposure) == 2024
    assert periods.first_recorded_year(events.assign(first_day=182), exposure) == 2023


def test_survivors_and_death_rates_give_the_same_forces():
    survivors = pd.Series({40: 1000.0, 41: 990.0, 42: 495.0, 43: 0.0, 44: 0.0})
    expected = {40: -np.log(0.99), 41: np.log(2), 42: mortality.GREATEST_FORCE}
    assert mortality.forces_from_survivors(survivors).to_dict() == pytest.approx(expected)
    assert mortality.forces_from_rates(pd.Series({40: 0.01, 41: 0.5, 42: 1.0})).to_dict() == pytest.approx(expected)


def test_mortality_that_falls_with_age_is_noticed():
    assert mortality.age_of_decline(mortality.makeham()) is None
    assert mortality.age_of_decline(mortality.makeham() * np.where(AGES > 55, 0.5, 1)) == 55


@pytest.mark.real
def test_the_built_in_law_is_near_the_mean_of_the_french_tables_at_working_ages():
    tables = pd.read_csv(outside("real/fr_life_tables.csv"), index_col="age")
    mean = (mortality.forces_from_survivors(tables.lx_TH0002) + mortality.forces_from_survivors(tables.lx_TF0002)) / 2
    ratio = mortality.makeham()[20:66] / mean.loc[20:65]
    assert ratio.between(1 / 1.5, 1.5).all()
