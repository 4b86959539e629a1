"""Which rows are valued and on what terms, through the stages."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from orsaflow.actuarial.valuation import in_force
from orsaflow.actuarial.valuation.continuance import Continuance
from orsaflow.actuarial.valuation.portfolio import survival_since_transfer
from orsaflow.sample import truth
from orsaflow.sql import connect
from orsaflow.store.runs import open_tables

from harness import run_stages, write_study

DAY = date(2025, 3, 31)
CONTRACT = {
    "birth_date": "1985-04-01",
    "start_date": "2020-04-01",
    **dict.fromkeys(["exit_date", "maturity_date"]),
    **dict.fromkeys(["annual_premium", "disability_benefit", "death_benefit", "survival_benefit", "loan_rate"], np.nan),
}
CLAIM = {
    "birth_date": "1985-04-01",
    "start_date": "2025-03-01",
    "entry_date": "2025-03-01",
    **dict.fromkeys(["end_date", "cover_end_date"]),
    **{"outcome": "ongoing", "cover": "disability", "annual_benefit": 1.0, "file": "claims.csv"},
}


def select(table, template, query, *rows):
    frame = pd.DataFrame([template | row | {"row": n, "line": n} for n, row in enumerate(rows)])
    dates = ", ".join(f"{name}::VARCHAR::DATE AS {name}" for name in frame if name.endswith("_date"))
    with connect() as db:
        db.register("frame", frame)
        db.execute(f"CREATE TABLE {table} AS SELECT * REPLACE ({dates}) FROM frame")
        return db.sql(query).df()


def contracts(*rows, day=DAY, **options):
    return select("individuals", CONTRACT, in_force.contracts(day, 65, True, **options), *rows)


def claims(*rows, transfers=True):
    return select("claims", CLAIM, in_force.claims(DAY, 65, transfers), *rows)


def test_ages_and_terms_at_a_valuation_on_31_march():
    found = contracts({}, {"maturity_date": "2030-03-31"}, {"maturity_date": "5009-01-01"}, {"exit_date": "2025-03-31"})
    assert found[["age", "months"]].to_numpy().tolist() == [[480, 300], [480, 60], [480, 121 * 12 - 480]]


def test_cover_of_a_life_born_on_29_february_ends_on_28_february():
    leapling = {"birth_date": "1960-02-29"}
    assert [contracts(leapling, day=date(2025, 2, day)).over[0] for day in (27, 28)] == [False, True]


@pytest.mark.parametrize("rate", [0.0, 0.05])
def test_a_loan_is_repaid_by_its_instalments(rate):
    loan = {"maturity_date": "2040-03-31", "death_benefit": 100_000.0, "loan_rate": rate}
    found = contracts(loan).iloc[0]
    balance = 100_000.0
    for _ in range(240):
        balance = balance * (1 + rate) ** (1 / 12) - found.instalment / 12 * (1 + rate) ** (1 / 24)
    assert (found.death, balance) == (0, pytest.approx(0, abs=1))


def test_new_business_is_the_last_twelve_months_as_at_its_start():
    found = contracts({"start_date": "2024-03-31"}, {"start_date": "2024-04-01", "exit_date": "2024-06-01"}, new=True)
    assert found[["row", "age", "months"]].to_numpy().tolist() == [[1, 468, 312]]


def test_the_claims_in_payment_are_the_open_ones_and_past_transfers():
    rows = [
        {"start_date": "2025-03-31", "entry_date": "2025-03-31"},
        {"end_date": "2025-03-31"},
        {"entry_date": "2025-05-30"},
        {"end_date": "2025-03-10", "outcome": "transferred"},
        {"end_date": "2025-03-30"},
        {"end_date": "2025-03-31", "outcome": "recovered"},
        {"cover_end_date": "2025-03-31"},
        {"cover": "death", "outcome": None},
    ]
    assert claims(*rows)[["days", "waiting", "onset_age"]].to_numpy().tolist() == [
        [1, 0, 39],
        [31, 0, 39],
        [31, 59, 39],
        [-1, 0, 0],
    ]
    assert claims(*rows, transfers=False).row.tolist() == [0, 1, 2]


def test_a_past_transfer_counts_for_its_chance_of_having_survived():
    forces = np.where(np.arange(121) < 50, 0.02, 0.05)
    rows = pd.DataFrame({"age": [624, 624], "transfer_age": [570.0, np.nan]})
    assert survival_since_transfer(rows, forces) == pytest.approx([np.exp(-2.5 * 0.02 - 2 * 0.05), 1])


@pytest.fixture(scope="module")
def sample(run_sample):
    return run_sample("recovery_step")


def test_the_policies_values_add_up_to_the_best_estimate(sample):
    totals = sample.table("best_estimate").groupby(["business", "module"]).amount.sum()
    each = sample.table("contract_values")
    assert [each.life.sum(), each.health.sum()] == pytest.approx(totals["contracts"][["life", "health"]].tolist())
    assert sample.table("claim_values").health.sum() == pytest.approx(totals["claims", "health"])


def test_the_expected_days_of_benefit_are_those_observed_in_the_sample(sample):
    """Each claim is compared over the days that it could have shown: up to its end of cover or the valuation date."""
    basis = Continuance.from_frames(sample.table("continuance_basis"), sample.table("deferred_basis"), 24)
    assert basis.deferred_days.tolist() == [truth.DEFERRED_DAYS]
    with open_tables(sample.store, sample.run, "claims") as tables:
        seen = tables.query(
            """SELECT date_sub('year', birth_date, start_date) AS age, least(end_date, last) - entry_date + 1 AS days,
                last - start_date + 1 AS horizon
            FROM (SELECT *, least(cover_end_date, DATE '2025-12-31') AS last FROM claims)
            WHERE cover = 'disability' AND entry_date <= last"""
        )
    # On average, calendar month m ends m + 1/2 months after an onset in month 0.
    expected = basis.new_claim.paid.cumsum(axis=0) * 365.25
    ends = (np.arange(len(expected)) + 0.5) * 365.25 / 12
    bands = seen.groupby(basis.band_of_age[seen.age])
    gap = pd.concat(rows.days - np.interp(rows.horizon, ends, expected[:, band]) for band, rows in bands)
    assert gap.sem() < 0.015 * seen.days.mean()
    assert gap.mean() == pytest.approx(0, abs=3 * gap.sem())


def test_the_monthly_step_costs_more_than_the_yearly_and_is_the_one_charged(sample):
    steps, charges = sample.table("recovery_step").set_index("step"), sample.table("charges")
    assert steps.amount["month"] == charges.query("view == 'standard' and scenario == 'income'").amount.sum()
    assert steps.amount["month"] > steps.amount["year"] > 0


def test_the_other_steps_figures_are_those_of_a_study_on_that_step(sample, run_sample):
    charges = run_sample("valuation", overrides=["shocks.step=year"]).table("charges")
    exact = charges.query("scenario == 'income'").groupby("view").amount.sum()
    shown = sample.table("recovery_step").set_index("step").loc["year"]
    assert [shown.amount, shown.usp] == pytest.approx([exact["standard"], exact["usp"]], rel=0.005)


LIVES = "birth_date,start_date,maturity_date,annual_premium,death_benefit,disability_benefit\n"
TABLE = pd.DataFrame({"age": range(121), "q": 0.01})


def test_a_death_book_is_valued_without_claims_and_says_what_it_assumed(tmp_path):
    inputs = {"individuals": LIVES + "1980-01-01,2020-01-01,2035-12-31,150,10000,\n", "mortality_table": TABLE}
    ran = run_stages(write_study(tmp_path, inputs, curve=0.02), tmp_path / "orsa", "valuation")
    force = -np.log(0.99)
    exact = (10_000 * force - 150) * (1 - (0.99 / 1.02) ** 10) / (force + np.log(1.02))
    assert ran.table("best_estimate").amount.sum() == pytest.approx(exact, rel=1e-5)
    assert "valuation.expenses is not set" in ran.notes()
    assert "records no lapse" in ran.notes()


def test_disability_cover_is_never_valued_at_zero_for_want_of_a_claims_base(tmp_path):
    inputs = {"individuals": LIVES + "1980-01-01,2020-01-01,2035-12-31,150,,6000\n"}
    stage = run_stages(write_study(tmp_path, inputs, curve=0.02), tmp_path / "orsa", "valuation").run.stages[
        "valuation"
    ]
    assert (stage.state, "no claims experience" in stage.message) == ("skipped", True)


def test_a_claims_base_with_no_claim_gives_no_disability_charge(tmp_path):
    inputs = {
        "individuals": LIVES + "1980-01-01,2020-01-01,2035-12-31,150,,6000\n",
        "claims": "birth_date,start_date\n",
    }
    ran = run_stages(write_study(tmp_path, inputs, curve=0.02), tmp_path / "orsa", "scr")
    scr = ran.table("scr").query("view == 'standard'").set_index("module").amount
    assert scr["health.slt.disability"] == 0
    assert scr["health.slt.lapse"] == pytest.approx(-0.4 * ran.table("best_estimate").amount.sum())
