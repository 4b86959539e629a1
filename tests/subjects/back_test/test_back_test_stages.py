"""The back-test on simulated histories, with a planted change and without."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from orsaflow.flows.dag import quarterly_dag

from back_test_cases import LAPSE, entering_at_last_payment, entering_late, history, incidence
from harness import outside, run_stages, write_study


def back_tested(folder, inputs, *overrides, **settings):
    ran = run_stages(write_study(folder, inputs, **settings), folder / "orsa", "back_test", overrides=overrides)
    return ran, ran.table("back_test").set_index("test")


def warnings(ran):
    return ran.table("notes").query("stage == 'back_test' and level == 'warning'")


def test_a_sound_book_passes_every_test_though_its_claims_enter_late(tmp_path):
    book = history(1)
    book["claims"] = entering_late(book["claims"], 1)
    ran, rows = back_tested(tmp_path, book)
    assert list(rows.index) == ["new_claims", "claim_days", "lapses", "deaths", "long_claims"]
    assert not rows.significant.any() and not rows.entry_depends_on_exit.any()
    assert warnings(ran).empty
    assert "past_forecasts" not in set(ran.table("notes").stage)

    claims, lives = (book[name].replace("", "2025-12-31") for name in ("claims", "individuals"))
    then_open = claims[(claims.entry_date <= "2023-12-31") & (claims.end_date > "2023-12-31")]
    days = (pd.to_datetime(then_open.end_date) - pd.Timestamp("2023-12-31")).dt.days
    length = (pd.to_datetime(claims.end_date) - pd.to_datetime(claims.start_date)).dt.days + 1
    assert rows.actual.claim_days == days.sum()
    assert rows.actual.new_claims == (claims.start_date >= "2024").sum()
    assert rows.actual.lapses == ((lives.exit_reason == "lapsed") & (lives.exit_date >= "2024")).sum()
    assert (
        rows.actual.long_claims
        == ((length > 365) & (claims.start_date >= str(rows.first_day.long_claims.date()))).sum()
    )
    assert ran.table("claim_cohorts").counted.sum() == rows.actual.long_claims


@pytest.mark.integration
@pytest.mark.parametrize("seed", [2, 3])
def test_a_sound_book_raises_no_warning_in_the_middle_of_a_year(tmp_path, seed):
    _, rows = back_tested(tmp_path, history(seed), valuation_date="2025-06-30")
    assert len(rows) == 5 and not rows.significant.any()


def test_planted_changes_are_found_sized_and_set_beside_the_scr(tmp_path):
    book = history(2, jump=1.5, slowing=0.5)
    stated = 1 - np.exp(-LAPSE / 1.25)
    ran, rows = back_tested(tmp_path, book, curve=0.02, valuation={"lapse_rate": [float(stated)] * 2})
    assert list(rows.index[rows.significant]) == ["new_claims", "claim_days", "lapses"]
    assert rows.gap.new_claims == pytest.approx(0.5, abs=0.15)  # two standard errors
    assert rows.gap.lapses == pytest.approx(0.25, abs=0.06)
    assert rows.forecast.new_claims < rows.todays_forecast.new_claims
    assert list(rows.large[["new_claims", "claim_days", "deaths"]]) == [True, True, False]

    benefits = ran.table("best_estimate").query("kind == 'disability'").set_index("business").amount
    assert rows.cost.new_claims == pytest.approx(rows.gap.new_claims * benefits.drop("claims").sum())
    assert rows.cost.claim_days == pytest.approx(rows.gap.claim_days * benefits.sum())
    assert list(warnings(ran).cost) == pytest.approx(list(rows.cost.dropna().abs()))
    assert "entry_date" not in " ".join(warnings(ran).message)

    faster = float(1 - (1 - stated) ** (1 + rows.gap.lapses))
    study, home = tmp_path / "study.yaml", tmp_path / "orsa"
    revalued = run_stages(study, home, "valuation", overrides=[f"valuation.lapse_rate={faster}"])
    change = revalued.table("best_estimate").amount.sum() - ran.table("best_estimate").amount.sum()
    assert rows.cost.lapses == pytest.approx(change, rel=0.4)  # the shocks are twice as large, and not linear
    assert run_stages(study, home, "past_forecasts", overrides=["curve=0.03"]).states()["past_forecasts"] == "reused"


def test_entry_dates_that_depend_on_the_exit_are_named_and_sized_without_a_valuation(tmp_path):
    ran, rows = back_tested(tmp_path, {"claims": entering_at_last_payment(history(3)["claims"], 3)})
    assert list(rows.index) == ["claim_days", "long_claims"]
    assert rows.significant.all() and rows.entry_depends_on_exit.all() and not rows.large.any()
    ((message, cost),) = warnings(ran)[["message", "cost"]].to_numpy()
    assert "set entry_date: null" in message
    assert cost == pytest.approx((rows.actual.claim_days - rows.forecast.claim_days) * 12_000 / 365.25)


@pytest.mark.integration
def test_a_rise_in_transfers_is_a_warning(tmp_path):
    claims = history(9, contracts=40_000)["claims"]
    share = np.where(claims.end_date >= "2024", 0.3, 0.1) * (claims.outcome == "recovered")
    claims.loc[np.random.default_rng(9).random(len(claims)) < share, "outcome"] = "transferred"
    ran, rows = back_tested(tmp_path, {"claims": claims})
    assert list(rows.index[rows.significant]) == ["transfers"]
    assert rows.gap.transfers + 1 == pytest.approx(3, rel=0.25)  # three standard errors
    assert list(warnings(ran).cost) == pytest.approx([(rows.actual.transfers - rows.forecast.transfers) * 12_000])


@pytest.mark.integration
def test_an_excluded_year_is_no_gap(tmp_path):
    book = history(4, jump=2, until=-365)
    _, rows = back_tested(tmp_path, book, valuation_date="2024-12-31")
    assert rows.significant.new_claims
    _, rows = back_tested(tmp_path, book, valuation_date="2024-12-31", experience={"exclude_years": [2024]})
    assert not rows.significant.any()
    assert rows.last_day.new_claims.date() == date(2023, 12, 31)


@pytest.mark.integration
def test_a_stated_select_table_is_tested_by_policy_year(tmp_path):
    ages = np.arange(20, 66)
    years = [
        pd.DataFrame({"age": ages, "policy_year": year, "rate": share * incidence(ages + 0.5)})
        for year, share in ((1, 0.2), (2, 1))
    ]
    book = history(5, contracts=200_000, years=4, first_year=0.2) | {"incidence_table": pd.concat(years)}
    _, rows = back_tested(tmp_path, book, experience={"incidence": "table"})
    assert abs(rows.gap.new_claims) < 0.05  # over three standard errors
    _, rows = back_tested(tmp_path, book, experience={"incidence": "table", "incidence_multiplier": 0.85})
    assert rows.significant.new_claims


@pytest.mark.integration
def test_the_earlier_basis_is_that_of_a_run_on_the_files_as_they_then_were(tmp_path):
    book = history(6, jump=1.5)
    book["claims"]["report_date"] = pd.to_datetime(book["claims"].entry_date) + pd.Timedelta(days=45)
    ran, _ = back_tested(tmp_path / "now", book)
    then = run_stages(write_study(tmp_path / "then", book, valuation_date="2023-12-31"), tmp_path, "continuance")
    table = then.table("continuance_bases")
    stated, rows = back_tested(
        tmp_path / "stated", book | {"continuance_table": table}, experience={"continuance": "table"}
    )
    earlier = ran.table("back_test").set_index("test").forecast.claim_days
    assert earlier == pytest.approx(rows.todays_forecast.claim_days, rel=1e-6)
    assert stated.table("past_forecasts").set_index("test").fit_variance.claim_days == 0


@pytest.mark.integration
def test_new_claims_are_tested_against_the_classes_in_whole_years(tmp_path):
    book = history(7, jump=1.6)
    cover = run_stages(write_study(tmp_path / "lives", book), tmp_path, "exposure").table("exposure")
    classes = cover.assign(exposure=cover.pop("days") / 365.25)
    _, rows = back_tested(tmp_path, {"claims": book["claims"], "classes": classes}, valuation_date="2025-09-30")
    assert rows.last_day.new_claims.date() == date(2024, 12, 31)
    assert rows.significant.new_claims and rows.gap.new_claims == pytest.approx(0.6, abs=0.2)


def test_a_history_of_one_year_is_skipped_with_the_reason(tmp_path):
    study = write_study(tmp_path, {"individuals": history(8, contracts=300, years=0.9)["individuals"]})
    ran = run_stages(study, tmp_path / "orsa", "back_test")
    assert ran.states()["back_test"] == "skipped"
    assert "too short for a back-test" in ran.run.stages["past_forecasts"].message


def test_no_figure_waits_for_the_back_test_and_the_refit_waits_for_no_figure():
    dag = quarterly_dag()
    assert dag.onward_from("past_forecasts") == {"past_forecasts", "back_test", "report", "report_back_test"}
    assert not dag["past_forecasts"].stage.checks and not dag["back_test"].stage.checks
    above = dag.up_to("past_forecasts").nodes
    assert {node.stage.subject for node in above.values()} == {"inputs", "experience", "back_test"}
    assert "curve" not in above


@pytest.mark.real
@pytest.mark.integration
def test_on_the_french_claims_the_warning_names_the_entry_and_without_that_column_there_is_none(tmp_path):
    study = outside("real/fr_claims.yaml")
    ran = run_stages(study, tmp_path, "back_test")
    days = ran.table("back_test").set_index("test").loc["claim_days"]
    assert days.actual == pytest.approx(5.76e6, abs=5e3) and days.gap > 2
    assert ["entry_date" in message for message in warnings(ran).message] == [True]
    assert warnings(run_stages(study, tmp_path, "back_test", overrides=["inputs.claims.columns.entry_date=null"])).empty
