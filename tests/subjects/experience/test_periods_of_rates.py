"""Rates of exit for a week, a quarter or a year compound, each from the start of its own step."""

import numpy as np
import pandas as pd
import pytest
import yaml

from orsaflow.subjects.experience.invalidity import invalidity_forces
from orsaflow.subjects.experience.tables import compounded, continuance_rates

from file_cases import answered, questions, read_text, refusal
from harness import run_stages

CLAIMS = "birth_date,start_date,outcome,annual_benefit,cover_end_date\n1985-06-30,2025-12-01,ongoing,12000,2035-11-30\n"
YEARLY = [0.3, 0.15, 0.08, 0.05]
WIDE = "Age,Year 1,Year 2,Year 3,Year 4\n40,0.3,0.15,0.08,0.05\n"
BY_YEAR = {"defaults": {"rate_period": "year"}}


def long(header, durations, rates=YEARLY):
    return f"age,{header}\n" + "".join(f"40,{time},{rate}\n" for time, rate in zip(durations, rates, strict=True))


MONTHLY = long("month,exit_rate", [0, 12, 24, 36], [1 - (1 - rate) ** (1 / 12) for rate in YEARLY])


@pytest.fixture
def value(tmp_path):
    def value(table, **settings):
        (tmp_path / "claims.csv").write_text(CLAIMS)
        (tmp_path / "table.csv").write_text(table)
        study = {
            "valuation_date": "2025-12-31",
            "curve": 0.025,
            "inputs": {"claims": "claims.csv", "continuance_table": {"file": "table.csv", **settings}},
            "experience": {"continuance": "table", "deferred_days": 0},
        }
        (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
        return run_stages(tmp_path / "study.yaml", tmp_path / "store", "valuation")

    return value


def test_yearly_rates_value_a_claim_as_their_monthly_equivalents_do(value):
    settings = {"wide": "exit_rate"} | answered(refusal("continuance_table", WIDE, wide="exit_rate"))
    amounts = [ran.table("best_estimate").amount.sum() for ran in (value(MONTHLY), value(WIDE, **settings))]
    assert amounts == pytest.approx([57_861] * 2, abs=0.5)


def test_a_row_for_each_year_is_warned_of_only_if_its_rates_look_yearly(value):
    def levels(table, **settings):
        notes = value(table, **settings).table("notes")
        return notes.level[notes.message.str.contains("a row for each year")].tolist()

    yearly = long("month,exit_rate", [0, 12, 24, 36])
    assert [levels(MONTHLY), levels(yearly), levels(yearly, **BY_YEAR)] == [["info"], ["warning"], []]


def test_a_table_with_its_durations_down_values_a_claim_as_its_long_form_does(value):
    table = "Duration \\ Age,30,40,50\n1,0.2,0.15,0.1\n6,0.08,0.06,0.04\n13,0.03,0.02,0.015\n25,0.01,0.008,0.005\n"
    assert value(table, wide="exit_rate").table("best_estimate").amount.sum() == pytest.approx(24_988, abs=0.5)


def frame(name, text, **settings):
    rows = pd.DataFrame(read_text(name, text, reviewed=True, **settings).rows)
    assert rows.unreadable.isna().all()
    numbers = rows.columns.intersection(["month", "day", "duration", "survivors", *rows.filter(like="_rate")])
    return rows.astype(dict.fromkeys(numbers, float)).rename(columns={"age": "first_age", "age_to": "last_age"})


def still_open(text, days, **settings):
    """The share of the claims at 40 that outlast each of these days."""
    rows = frame("continuance_table", text, **settings)
    exits = continuance_rates(compounded(rows, "day" if rows.month.isna().all() else "month"), np.zeros(121))
    staying = 1 - exits.of(None, None)[exits.bands.index(40)].sum(axis=1)
    return np.cumprod(staying[np.searchsorted(exits.edges, np.arange(max(days)), side="right") - 1])[np.array(days) - 1]


@pytest.mark.parametrize(
    ("text", "stated"),
    [
        (long("duration_years,termination_rate", [1, 2, 3, 4]), {}),
        (long("duration_years,termination_rate", [0, 1, 2, 3]), {}),
        (long("month,exit_rate", ["Year 1", "Year 2", "Year 3", "Year 4+"]), {}),
        (long("month,exit_rate", ["1Y", "2Y", "3Y", "4Y"]), {}),
        (long("month,Annual exit rate", [1, 13, 25, 37]), {"columns": {"exit_rate": "Annual exit rate"}}),
        ("Rates per year\n" + long("month,exit_rate", [12, 24, 36, 48]), {}),
        (WIDE.replace("Year 4", "Year 4+"), {"wide": "exit_rate"}),
        (WIDE, {"wide": "exit_rate", "scale": {"month": 12, "exit_rate": 0.0833}}),
        (long("month,exit_rate", [0, 12, 24, 36], [30, 15, 8, 5]), {"scale": {"exit_rate": 0.01 / 12}}),
    ],
    ids=range(9),
)
def test_yearly_rates_are_asked_about_and_then_hold_for_their_own_years(text, stated):
    settings = stated | answered(refusal("continuance_table", text, **stated))
    assert still_open(text, [1461], **settings) == pytest.approx(0.7 * 0.85 * 0.92 * 0.95)


def test_monthly_rates_by_year_of_claim_start_with_their_year():
    text = long("duration_years,exit_rate", [1, 2], [0.1, 0.02])
    settings = answered(refusal("continuance_table", text), 1)
    assert still_open(text, [487], **settings) == pytest.approx(0.9**12 * 0.98**4)


@pytest.mark.parametrize("stated", [{}, {"columns": {"day": "Duration (weeks)"}}])
def test_weekly_rates(stated):
    text = long("Duration (weeks),recovery_rate", [1, 2, 3], [0.3, 0.15, 0.08])
    settings = stated | answered(refusal("continuance_table", text, **stated))
    assert still_open(text, [7, 14, 28], **settings) == pytest.approx([0.7, 0.7 * 0.85, 0.7 * 0.85 * 0.92**2])


def test_weeks_then_months_then_years():
    text = "Age,Week 1,Week 2,Month 17,Year 5\n40,0.01,0.02,0.03,0.2\n"
    settings = answered(refusal("continuance_table", text, wide="exit_rate"))
    by_weeks = 0.99 * 0.98 ** (480 / 7)  # month 17 begins after 487 days
    by_months = by_weeks * 0.97**32
    found = still_open(text, [487, 1461, 2922], wide="exit_rate", **settings)
    assert found == pytest.approx([by_weeks, by_months, by_months * 0.8**4])


def test_a_file_may_give_each_rate_s_period():
    text = "age,month,exit_rate,rate_period\n40,0,0.1,month\n40,16,0.2,Year\n"
    assert still_open(text, [487 + 1461]) == pytest.approx(0.9**16 * 0.8**4)


def test_the_causes_compound_together_and_keep_their_shares():
    rows = frame("continuance_table", "age,month,recovery_rate,death_rate\n40,0,0.6,0.15\n", **BY_YEAR)
    monthly = compounded(rows, "month").iloc[0]
    assert (1 - monthly.recovery_rate - monthly.death_rate) ** 12 == pytest.approx(0.25)
    assert monthly.recovery_rate / monthly.death_rate == pytest.approx(4)


def test_monthly_rates_of_exit_from_invalidity():
    text = "age,duration,exit rate per month\n40,1,0.01\n40,2,0.02\n"
    stated = {"columns": {"exit_rate": "exit rate per month"}}
    (offered,) = questions(refusal("invalidity_table", text, **stated))
    (forces,) = invalidity_forces(compounded(frame("invalidity_table", text, **stated, **offered[0]), "year")).values()
    assert np.exp(-forces[40, :2]) == pytest.approx([0.99**12, 0.98**12])


def test_survivors_and_monthly_rates_by_month_ask_nothing_of_periods():
    assert read_text("continuance_table", "age,Year 0,Year 1\n40,10,9\n", scale={"month": 12})["month"] == [0, 12]
    text = "Monthly rates of exit\n" + long("month,exit_rate", [1, 2, 3, 4])
    assert read_text("continuance_table", text)["month"] == [1, 2, 3, 4]
