from datetime import UTC, date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from orsaflow.core.errors import InputError
from orsaflow.core.quarters import previous_quarter_end, quarter_ends, quarter_valued
from orsaflow.study.load import load_study

from harness import write_study


@pytest.mark.parametrize(
    ("zone", "expected"), [("Europe/Brussels", date(2026, 3, 31)), ("Europe/London", date(2025, 12, 31))]
)
def test_the_quarter_is_taken_in_the_schedules_zone(zone, expected):
    assert quarter_valued(datetime(2026, 3, 31, 22, 30, tzinfo=UTC), zone) == expected


@given(st.dates(date(1990, 1, 1), date(2100, 1, 1)))
def test_the_previous_quarter_end_is_the_latest_one_before_the_day(day):
    ends = [date(year, *end) for year in (day.year - 1, day.year) for end in ((3, 31), (6, 30), (9, 30), (12, 31))]
    assert previous_quarter_end(day) == max(end for end in ends if end < day)


def test_a_range_of_quarters_crosses_the_year():
    assert quarter_ends("2024q4", "2025-Q2") == [date(2024, 12, 31), date(2025, 3, 31), date(2025, 6, 30)]
    for first, last in (("2025Q5", "2025Q4"), ("2025Q2", "2025Q1")):
        with pytest.raises(InputError, match=first):
            quarter_ends(first, last)


def test_a_path_follows_the_valuation_date(tmp_path):
    study = load_study(write_study(tmp_path), date(2025, 6, 30))
    (tmp_path / "2025Q2 2025-06-30 [x].csv").touch()
    assert study.locate("{year}Q{quarter} {valuation_date} [x].csv", "") == [tmp_path / "2025Q2 2025-06-30 [x].csv"]
    with pytest.raises(InputError, match=r"inputs\.claims: there is no file .*Q2\.csv"):
        study.locate("Q{quarter}.csv", "inputs.claims")


NOT_PREFECTS = ["quarterly", "0 0 30 2 *", "0 6 LW * *", "0 6 * * 5L", "R 6 * * *"]


@pytest.mark.parametrize("setting", [*(f"schedule.cron={cron}" for cron in NOT_PREFECTS), "schedule.timezone=Paris"])
def test_a_schedule_that_cannot_fire_is_refused(tmp_path, setting):
    with pytest.raises(InputError, match=setting.partition("=")[0]):
        load_study(write_study(tmp_path), overrides=[setting])
