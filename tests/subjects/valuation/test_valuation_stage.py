"""Which rows are valued and on what terms, through the stages."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from orsaflow.core.errors import InputError
from orsaflow.core.sql import connect
from orsaflow.sample import truth
from orsaflow.study.load import load_study
from orsaflow.subjects.valuation.assumptions import ProductTerms
from orsaflow.subjects.valuation.bulk.batches import columns_of, open_claims_of
from orsaflow.subjects.valuation.model.open_claim import chance_of_benefit
from orsaflow.subjects.valuation.queries import in_force, on_file
from orsaflow.subjects.valuation.settings import Product, Valuation

import valuation_cases
from harness import run_stages, write_study

DAY = date(2025, 3, 31)
CONTRACT = {
    "birth_date": "1985-04-01",
    "start_date": "2020-04-01",
    **dict.fromkeys(["exit_date", "maturity_date"]),
    **{"segment": "a", "sex": "male", "count": np.nan, "surrender_value": np.nan},
    **dict.fromkeys(["annual_premium", "disability_benefit", "death_benefit", "survival_benefit", "loan_rate"], np.nan),
}
CLAIM = {
    "birth_date": "1985-04-01",
    "start_date": "2025-03-01",
    "entry_date": "2025-03-01",
    **dict.fromkeys(["end_date", "cover_end_date"]),
    **{"outcome": "ongoing", "cover": "disability", "annual_benefit": 1.0, "file": "claims.csv"},
    **{"segment": "a", "sex": "male", "contract_id": "1"},
}


def select(table, template, query, *rows):
    frame = pd.DataFrame([template | row | {"row": n, "line": n} for n, row in enumerate(rows)])
    dates = ", ".join(f"{name}::VARCHAR::DATE AS {name}" for name in frame if name.endswith("_date"))
    with connect() as db:
        db.register("frame", frame)
        db.execute(f"CREATE TABLE {table} AS SELECT * REPLACE ({dates}) FROM frame")
        return db.sql(query).df()


def contracts(*rows, day=DAY, new=False, **terms):
    query = in_force.contracts(day, ProductTerms(Valuation(), {"a": Product(**terms)}), new)
    return select("individuals", CONTRACT, query, *rows)


def claims(*rows, **terms):
    query = on_file.claims(DAY, ProductTerms(Valuation(**terms)))
    return select("claims", CLAIM, f"FROM ({query}) WHERE valued ORDER BY row", *rows)


def test_a_renewable_contract_runs_to_the_eve_of_its_next_anniversary_and_its_claims_to_the_end_of_cover():
    rows = [{"start_date": day} for day in ("2020-04-01", "2020-03-31", "2020-10-01", "2025-03-31")]
    found = contracts(
        *rows,
        {"segment": "b"},
        {"start_date": "2020-01-01", "maturity_date": "2025-06-30"},
        boundary="renewal",
        cover_end_age=60,
    )
    assert found.months.tolist() == [12, 12, 6, 12, 300, 3]
    assert found.claim_months.tolist() == [240] * 4 + [300, 3]
    assert contracts({"start_date": "2025-01-01"}, new=True, boundary="renewal").months[0] == 12


def test_a_renewal_within_the_days_of_notice_is_bound():
    def months(start, notice_days, **terms):
        return contracts({"start_date": start}, boundary="renewal", notice_days=notice_days, **terms).months[0]

    assert [months("2020-04-01", days) for days in (0, 1)] == [0, 12]
    assert [months("2020-06-01", days) for days in (61, 62)] == [2, 14]
    assert [months("2020-10-17", days, renewal_date="06-01") for days in (61, 62)] == [2, 14]
    assert [months("2025-03-15", days, new=True, renewal_date="05-15") for days in (61, 62)] == [2, 14]


def test_the_price_and_the_instalments_count_from_the_anniversary():
    terms = {"premium_follows": "age", "premium_by_age": {20: 1, 70: 9}, "premium_frequency": 4}
    rows = [{"start_date": day} for day in ("2020-04-01", "2020-03-31", "2020-12-01", "2020-07-01")]
    columns = ["anniversary", "months_paid", "price_age"]
    assert contracts(*rows, **terms)[columns].to_numpy().tolist() == [[0, 0, 39], [12, 3, 39], [8, 2, 39], [3, 0, 39]]
    assert contracts(*rows, renewal_date="03-01", **terms)[columns].to_numpy().tolist() == [[11, 2, 39]] * 4
    assert contracts({"segment": "b"}, **terms)[columns].to_numpy().tolist() == [[0, 0, 0]]
    assert contracts({"start_date": "2024-12-01"}, new=True, **terms)[columns].to_numpy().tolist() == [[12, 0, 39]]


def test_new_business_starts_at_the_premium_that_it_had_then():
    row = {"start_date": "2024-10-01", "annual_premium": 95.0}
    loan = row | {"maturity_date": "2034-09-30", "loan_rate": 0.0}
    assert contracts(loan, new=True, premium_follows="loan_balance").premium[0] == pytest.approx(100, rel=1e-3)
    by_age = {"premium_follows": "age", "premium_by_age": {38: 1, 39: 1.25}, "new": True}
    assert contracts(row, **by_age).premium[0] == 95
    assert contracts(row, renewal_date="01-01", **by_age).premium[0] == pytest.approx(76)


def test_a_surrender_value_is_the_rows_own_or_a_share_of_what_has_accrued():
    saving = {"maturity_date": "2030-03-31", "survival_benefit": 1000.0, "count": 3}
    found = contracts(saving, saving | {"surrender_value": 70.0}, saving | {"segment": "b"}, surrender_share=0.9)
    assert found.surrender.tolist() == pytest.approx([1350, 210, 0], rel=1e-3)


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
    assert claims(*rows)[["days_open", "days_to_wait", "onset_age"]].to_numpy().tolist() == [
        [1, 0, 39],
        [31, 0, 39],
        [31, 59, 39],
        [0, 0, 0],
    ]
    assert claims(*rows, transfers_reserved_elsewhere=True).row.tolist() == [0, 1, 2]


def test_a_past_transfer_counts_for_its_chance_of_having_survived():
    forces = np.where(np.arange(121) < 50, 0.02, 0.05)
    basis = valuation_cases.flat_basis(disabled=forces).claims
    state = open_claims_of(columns_of(valuation_cases.claims(*[{"age": 624, "transferred": 1}] * 2)))
    found = chance_of_benefit(basis, state, np.zeros(2, int), np.array([570.0, np.nan]))
    assert found == pytest.approx([np.exp(-2.5 * 0.02 - 2 * 0.05), 1])


@pytest.fixture(scope="module")
def sample(run_sample):
    return run_sample("recovery_step")


def test_the_policies_values_add_up_to_the_best_estimate(sample):
    totals = sample.table("best_estimate").groupby(["business", "module"]).amount.sum()
    each = sample.table("contract_values")
    assert [each.life.sum(), each.health.sum()] == pytest.approx(totals["contracts"][["life", "health"]].tolist())
    assert sample.table("claim_values").health.sum() == pytest.approx(totals["claims", "health"])


def test_the_samples_rising_incidence_is_brought_most_of_the_way_to_the_valuation_date(sample):
    years = sample.table("yearly_experience").query("risk == 'incidence' and year >= 2021")
    true_lag = np.exp(truth.period_index("active_disabled", range(2021, 2026))).mean()
    assert true_lag < 0.94
    assert years.actual.sum() / years.expected.sum() == pytest.approx(true_lag, abs=0.04)


def test_the_monthly_step_costs_more_than_the_yearly_and_is_the_one_charged(sample):
    steps, charges = sample.table("recovery_step").set_index("step"), sample.table("charges")
    charged = charges.query("view == 'standard' and scenario == 'income'").amount.sum()
    assert steps.amount["month"] == pytest.approx(charged, rel=1e-14)  # the two sums are in different orders
    assert steps.amount["month"] > steps.amount["year"] > 0


@pytest.mark.integration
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


@pytest.mark.parametrize(("rates", "message"), [([], "first policy year"), ([0.1, 5], "less than 1")])
def test_a_list_of_lapse_rates_needs_one_rate_and_each_must_be_a_chance(tmp_path, rates, message):
    with pytest.raises(InputError, match=message) as refusal:
        load_study(write_study(tmp_path, valuation={"lapse_rate": rates}))
    assert "at least 1 item" not in str(refusal.value)
