"""Dates as databases, SAS and R write them."""

from datetime import date

import duckdb
import pandas as pd
import pyreadstat
import pytest

from orsaflow.inputs.reading import quick
from orsaflow.inputs.reading.dates import read_date

from file_cases import answered, questions, read, read_text, refusal

LIFE = "birth_date,start_date"
ONSET = date(2023, 2, 21)


@pytest.mark.parametrize(
    "text",
    ["21-FEB-2023 12.00.00.000000000 AM", "21-FEB-23 01.30.00.000 PM +01:00", "21-FEB-23 12.00.00 AM EUROPE/PARIS",
     "2023-02-21-00.00.00.000000", "2023-02-21 00:00:00.0000000 +01:00", "2023-02-21 00:00:00 CET", "20230221T000000",
     "Feb 21 2023 12:00:00:000AM", "Tue Feb 21 00:00:00 CET 2023", "2023-02-21T00:00+01:00[Europe/Paris]", "21FEB23",
     "21FEB23:00", "21FEB23:12:00:00 AM", "21FEB2023:00:00:00.000", "21:02:2023", "21 02 2023", "2023:02:21",
     "Tuesday, February 21, 2023", "202302211030", "21.02.2023 10:30 Uhr"],
)  # fmt: skip
def test_a_timestamp_is_its_day(text):
    assert read_date(text).under("day_first") == ONSET


def test_sas_s_julian_dates():
    assert read_text("claims", f"{LIFE}\n1979073,2023052\n")["start_date"] == [ONSET]


def test_every_sas_format_of_a_date_or_a_time(tmp_path):
    days, forms = (ONSET - date(1960, 1, 1)).days, {}
    for form in "DATE9 DDMMYYP10 YYMMDDN8 NLDATE20 WORDDATX18 JULIAN7 E8601DA10 EURDFDD10 MONYY7".split():  # noqa: SIM905
        forms[form] = days
    for form in "DATETIME22.3 DTDATE9 E8601DT19 E8601DN10 NLDATM30 DATEAMPM22 MDYAMPM20 DATE7".split():  # noqa: SIM905
        forms[form] = days * 86_400 + 3_600
    for form, number in forms.items():
        frame = pd.DataFrame({"birth_date": [-400.0], "start_date": [float(number)]})
        pyreadstat.write_xport(frame, str(tmp_path / "a"), variable_format={"start_date": form})
        (row,) = read("claims", tmp_path / "a").rows
        assert (form, row["birth_date"], row["start_date"]) == (form, date(1958, 11, 27), ONSET)


@pytest.mark.parametrize("ticks", [1, 86_400, 86_400_000])
def test_days_or_seconds_from_1970(ticks):
    text = f"{LIFE}\n" + "".join(
        f"{birth * ticks},{start * ticks}\n" for birth, start in [(3359, 19409), (-3082, 20249), (0, 19723)]
    )
    assert answered(refusal("claims", text)) == {"dates": "unix"}
    found = read_text("claims", text, dates="unix")
    assert (found["start_date"][0], found["birth_date"][2]) == (ONSET, date(1970, 1, 1))


@pytest.mark.parametrize(
    ("cells", "what"),
    [("201203 201011 201105", "years and months"), ("32012 112010 52011", "months and years"), ("2012 2010", "years")],
)
def test_digits_that_are_not_a_whole_date(cells, what):
    text = f"{LIFE}\n" + "".join(f"1980-01-01,{cell}\n" for cell in cells.split())
    assert f"hold {what}, not dates" in refusal("claims", text)
    assert len(cells) < 10 or "not dates" in refusal("claims", text, dates="sas")


def test_a_six_digit_date_that_has_lost_its_zero():
    assert read_text("claims", f"{LIFE}\n140379,210223\n221068,10223\n")["start_date"] == [ONSET, date(2023, 2, 1)]


@pytest.mark.parametrize("zone", ["Z", "+00:00", " UTC", ""])
def test_local_midnights_in_utc_are_the_next_day(zone):
    text = f"{LIFE}\n1979-03-13T23:00:00{zone},2023-12-31T23:00:00{zone}\n"
    text += f"1968-10-21T23:00:00{zone},2025-06-09T22:00:00{zone}\n"
    guessed, stated = read_text("claims", text), read_text("claims", text, timezone="Europe/Paris")
    assert guessed["start_date"] == stated["start_date"] == [date(2024, 1, 1), date(2025, 6, 10)]
    assert "local midnights" in guessed.notes
    assert stated.notes == ""


def test_so_are_parquet_s(tmp_path):
    rows = "SELECT DATE '1980-01-01' AS birth_date, TIMESTAMPTZ '2024-01-01 00:00+01' AS start_date"
    duckdb.execute(f"COPY ({rows}) TO '{tmp_path}/a' (FORMAT parquet)")
    assert read("claims", tmp_path / "a")["start_date"] == [date(2024, 1, 1)]


def test_other_times_in_utc_keep_their_day_with_a_warning():
    found = read_text("claims", f"{LIFE}\n1980-01-01,2023-02-21T23:41:07Z\n1980-01-01,2023-02-21T23:00:00+01:00\n")
    assert found["start_date"] == [ONSET, ONSET]
    assert "are in UTC" in found.notes


def test_no_end_that_has_lost_its_century():
    old = f"{LIFE},exit_date\n14-MAR-68,21-FEB-98,31-DEC-99\n25-JUL-71,01-JAN-96,31-DEC-99\n"
    assert read_text("individuals", old + "22-OCT-68,10-JUN-25,31-DEC-99\n")["exit_date"] == [None] * 3
    (offered,) = questions(refusal("individuals", old))
    ends = [read_text("individuals", old, **answer)["exit_date"] for answer in offered]
    assert ends == [[None] * 2, [date(1999, 12, 31)] * 2]
    assert "4712-12-31" in refusal("individuals", f"{LIFE},exit_date\n22-OCT-68,10-JUN-25,31-DEC-12\n")


@pytest.mark.parametrize(
    "last", ["13/02/1980;03/14/2020;;1,5", "13/02/1980;03/04/2020;;1.5", "13/02/1980;3/4/20;31/12/9999;1 200,5"]
)
def test_day_first_dates_and_commas_read_quickly_as_they_do_carefully(monkeypatch, last):
    text = (
        "birth_date;start_date;end_date;annual_benefit\n"
        + "13/02/1980;03/04/2020;31/12/9999;1,234\n01/02/1980;03/04/2020;;2,5\n" * 600
    )
    loads, load = [], quick.load
    monkeypatch.setattr(quick, "load", lambda *given: loads.append(given[2]) or load(*given))
    fast = read_text("claims", text + last)
    monkeypatch.setattr(quick, "style_of", lambda *_: None)
    assert loads == [quick.Style("%d/%m/%Y", ",")]
    assert fast.rows == read_text("claims", text + last).rows
    assert (fast["start_date"][0], fast["annual_benefit"][0]) == (date(2020, 4, 3), 1.234)
