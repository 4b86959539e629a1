from collections import Counter
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.day_count import age_last_birthday, exposure_by_age_and_year
from orsaflow.core.sql import connect

DB = connect().execute("SET threads = 1")
day = date.fromisoformat


def exposure(spells, since=None, until=date(2025, 12, 31)):
    DB.execute("CREATE OR REPLACE TABLE spells (birth_date DATE, opens DATE, closes DATE)")
    DB.executemany("INSERT INTO spells VALUES (?, ?, ?)", spells)
    rows = DB.execute(exposure_by_age_and_year("spells", "opens", "closes", since, until)).fetchall()
    return {(age, year): days for age, year, days in rows}


@pytest.mark.parametrize(
    ("birth", "on", "age"),
    [
        ("1980-06-15", "2020-06-14", 39),
        ("1980-06-15", "2020-06-15", 40),
        ("1980-02-29", "2021-02-28", 40),
        ("1980-02-29", "2021-03-01", 41),
        ("1980-02-29", "2024-02-29", 44),
        ("1981-03-01", "2024-02-29", 42),
    ],
)
def test_age_changes_on_the_birthday(birth, on, age):
    assert DB.execute("SELECT " + age_last_birthday(f"DATE '{birth}'", f"DATE '{on}'")).fetchone() == (age,)


def test_a_29_february_birthday_falls_on_1_march_in_other_years():
    found = exposure([(day("1980-02-29"), day("2023-01-01"), day("2024-12-31"))])
    assert found == {(42, 2023): 59, (43, 2023): 306, (43, 2024): 59, (44, 2024): 307}


def test_a_start_on_29_february_counts_that_day():
    assert exposure([(day("1980-03-01"), day("2024-02-29"), day("2024-03-02"))]) == {(43, 2024): 1, (44, 2024): 2}


def test_a_same_day_spell_lasts_one_day():
    assert exposure([(day("1980-12-31"), day("2024-12-31"), day("2024-12-31"))]) == {(44, 2024): 1}


def test_a_start_on_the_valuation_date_counts_that_day():
    assert exposure([(day("1980-06-01"), day("2025-12-31"), None)]) == {(45, 2025): 1}


def test_nothing_counts_outside_the_period():
    spells = [(day("1980-01-01"), day("2010-05-05"), day("5009-01-01")), (day("1980-01-01"), day("2025-04-01"), None)]
    assert exposure(spells, day("2025-01-01"), day("2025-03-31")) == {(45, 2025): 90}


BIRTHS = st.dates(day("1896-01-01"), day("1990-12-31")) | st.sampled_from(
    [day(text) for text in ("1980-02-29", "1900-03-01", "1981-02-28", "1981-03-01", "1980-01-01", "1980-12-31")]
)
DAYS = st.dates(day("1998-01-01"), day("2005-12-31"))
UNTIL = DAYS | st.just(day("2004-12-31"))


@settings(max_examples=25)
@given(st.lists(st.tuples(BIRTHS, DAYS, st.none() | DAYS), min_size=1, max_size=6), st.none() | DAYS, UNTIL)
def test_exposure_equals_a_count_of_the_days_one_by_one(spells, since, until):
    counted = Counter()
    for birth, opens, closes in spells:
        today = max(opens, since or opens)
        while today <= min(closes or until, until):
            counted[today.year - birth.year - ((today.month, today.day) < (birth.month, birth.day)), today.year] += 1
            today += timedelta(days=1)
    assert exposure(spells, since, until) == counted
