"""The claims that are not yet on file, against counting them day by day."""

import numpy as np
import pandas as pd
import pytest

from orsaflow.subjects.valuation.model.basis import Waits
from orsaflow.subjects.valuation.model.unreported import Unfiled, late_claims, unfiled, yearly_onsets

from harness import run_stages, write_study
from valuation_cases import CHANCES, YEAR, basis_of

WAIT = Waits(np.array([90]), np.array([1.0]), np.array([60]))


def test_a_fixed_delay_hides_each_day_of_the_wait_and_of_the_delay_in_parts_of_the_stated_sizes():
    claims = unfiled(WAIT, pd.DataFrame({"days": [100], "share": [1.0]}))
    assert claims.years * YEAR == pytest.approx([30, 30, 30, 40, 30, 20, 10])
    assert claims.days_open == pytest.approx([15.5, 45.5, 75.5, 110.5, 145.5, 170.5, 185.5], abs=0.501)
    assert (set(claims.wait), set(claims.period_days)) == ({90}, {60})


def test_claims_that_are_reported_inside_their_wait_are_hidden_only_until_then():
    claims = unfiled(WAIT, pd.DataFrame({"days": [-60, 20], "share": [0.75, 0.25]}))
    assert claims.years.sum() * YEAR == pytest.approx(0.75 * 30 + 0.25 * 110)


def test_a_late_report_is_owed_its_days_of_benefit_and_may_have_ended_since():
    basis = basis_of(0, 0, 0, [(0, 120, 1, 0.01, 0, 0)], {90: 1.0}, indexation=0.05).claims
    claims = Unfiled(np.array([40, 150, 500]), np.full(3, 90), np.full(3, 90), np.ones(3))
    late = late_claims(basis, np.zeros(3, int), np.full(3, 480.0), claims)
    days_due = np.array([0, 60, 410])
    assert late.state.days_to_wait.tolist() == [50, 0, 0]
    assert late.state.onset_age.tolist() == [39, 39, 38]
    assert late.benefit_if_open == pytest.approx(0.99**days_due * [1, 1, 1.05])
    assert late.arrears * YEAR == pytest.approx((1 - 0.99**days_due) / 0.01)


def test_onsets_are_those_of_the_policy_year_then_and_count_only_since_issue():
    rates = basis_of(np.array([[0.01], [0.03]]), 0, 0, CHANCES).rates
    on_file_after_100_days = np.zeros(100)
    found = yearly_onsets(rates, 0, on_file_after_100_days, np.full(4, 480), np.array([25, 300, 380, 900]))
    assert found == pytest.approx([0.01 / 4, 0.01, 0.01, 0.03])


def test_a_steady_book_has_the_onsets_of_one_deferred_period_off_its_file(tmp_path):
    ages = np.arange(18, 91)
    inputs = {
        "individuals": "birth_date,start_date,count,disability_benefit\n1980-07-01,2015-01-01,5000,12000\n",
        "incidence_table": pd.DataFrame({"age": ages, "rate": 0.02}),
        "mortality_table": pd.DataFrame({"age": ages, "death_rate": 0.004}),
        "continuance_table": "age,day,recovery_rate\n45,1,0.005\n45,400,0.005\n",
    }
    on_tables = dict.fromkeys(["incidence", "continuance", "mortality"], "table")
    experience = on_tables | {"deferred_days": 180, "reporting_days": 0}
    study = write_study(tmp_path, inputs, curve=0.02, experience=experience, valuation={"lapse_rate": 0.1})
    volumes = run_stages(study, tmp_path / "orsa", "valuation").table("volumes").query("business == 'unreported'")
    lives_then = 5000 * (0.9 * 0.996) ** -(90 / YEAR)
    claims = lives_then * 0.02 * 180 / YEAR
    expected = {"count": claims, "annual_benefit": 12_000 * claims, "arrears": 0}
    assert volumes.set_index("measure").amount.to_dict() == pytest.approx(expected, rel=1e-4)


def test_onsets_are_those_of_the_age_then():
    rates = basis_of(np.arange(121) / 1000, 0, 0, CHANCES).rates
    on_file_after_a_year = np.zeros(365)
    found = yearly_onsets(rates, 0, on_file_after_a_year, np.array([483, 489]), np.full(2, 900))
    assert found == pytest.approx([0.039, 0.040])
