import pandas as pd
import pytest

from orsaflow.inputs.validation.suites import suite

from harness import run_stages, write_study

YEARS = range(2021, 2026)


def agreeing():
    """1,200 lives born on 1 January 1980 and covered from 2021, of whom 20 die at the close of each year."""
    exits = [f"{year}-12-31" for year in YEARS for _ in range(20)] + [None] * 1100
    life = {"birth_date": "1980-01-01", "segment": "loans"}
    individuals = pd.DataFrame({**life, "start_date": "2021-01-01", "exit_date": exits}).assign(
        contract_id=range(1200), exit_reason=lambda rows: rows.exit_date.notna().map({True: "died"})
    )
    onsets = pd.DataFrame({**life, "cover": "disability", "start_date": [f"{y}-01-15" for y in YEARS] * 100})
    onsets = onsets.assign(end_date=onsets.start_date, outcome="recovered")
    deaths = pd.DataFrame({**life, "cover": "death", "start_date": exits[:100]})
    classes = pd.DataFrame(
        {"year": YEARS, "age": range(41, 46), "exposure": range(1200, 1100, -20), "segment": "loans"}
    )
    return {"claims": pd.concat([onsets, deaths], ignore_index=True), "classes": classes, "individuals": individuals}


def reconciled(folder, bases, **settings):
    complete = {"complete_from": {"claims": 2021, "individuals": 2021}}
    study = write_study(folder, bases, **({"experience": complete} | settings))
    ran = run_stages(study, folder / "store", "reconcile")
    checks = ran.table("quality").query("input == 'reconciliation'").set_index("expectation")
    return ran, checks, checks[checks.rows_failed > 0].first_lines.to_dict()


def spoilt():
    """One fault for each of most checks, each in a year of its own where that is possible."""
    bases = agreeing()
    claims, classes = bases["claims"], bases["classes"].set_index("year")
    claims.loc[0, "segment"] = "boats"
    claims.loc[5, ["start_date", "end_date"]] = "2020-06-01"
    claims = claims.drop(claims.index[claims.start_date == "2022-12-31"][:2])
    classes.loc[2023, "exposure"] += 70
    classes.loc[2024, "age"] += 1
    classes.loc[2020] = [40, 500, "loans"]
    return bases | {"claims": claims[~claims.start_date.str.startswith("2025")], "classes": classes.reset_index()}


def thin():
    """Classes in thousands that stop early, and no individuals."""
    bases = agreeing()
    return {"claims": bases["claims"], "classes": bases["classes"].assign(exposure=1.2).iloc[:4]}


def survivors():
    return {"individuals": agreeing()["individuals"].iloc[100:]}


FAULTS = {
    spoilt: {
        "claims_are_in_covered_segments": "2021",
        "claims_begin_in_first_year": "2020",
        "deaths_agree": "2022, 2025",
        "exposures_agree": "2023",
        "ages_agree": "2024",
        "individuals_reach_back": "2020",
        "exposure_has_claims": "2025",
        "claims_are_steady": "2025",
    },
    thin: {"claims_fewer_than_exposure": "2021, 2022, 2023, 2024", "claims_have_exposure": "2025"},
    survivors: {"individuals_record_exits": "2021, 2022, 2023, 2024, 2025"},
}


def test_bases_that_agree_pass_and_are_set_side_by_side(tmp_path):
    ran, _, failures = reconciled(tmp_path, agreeing())
    assert failures == {}
    year = ran.table("reconciliation").set_index("year").loc[2024]
    assert (year.claims, year.death_claims, year.death_exits, year.class_exposure) == (100, 20, 20, 1140)
    assert year.individual_exposure == pytest.approx(1140 * 366 / 365.25)
    assert year.individual_mean_age == year.class_mean_age == 44


@pytest.mark.parametrize("bases", FAULTS)
def test_a_disagreement_names_its_years_and_does_not_stop_the_run(bases, tmp_path):
    ran, checks, failures = reconciled(tmp_path, bases())
    assert failures == FAULTS[bases]
    assert all(checks.rule[name].rstrip(".") in ran.notes() for name in failures)


def test_every_check_has_bases_that_fail_it():
    assert {name for faults in FAULTS.values() for name in faults} == {r.name for r in suite("reconciliation").rules}


def test_a_check_with_nothing_to_compare_is_not_reported_as_passed(tmp_path):
    ran, checks, _ = reconciled(tmp_path, {"claims": agreeing()["claims"]})
    assert set(checks.index) == {"claims_are_steady", "claims_begin_in_first_year"}
    assert ran.table("reconciliation").class_exposure.isna().all()


def test_a_year_that_is_not_over_is_not_compared_with_whole_ones(tmp_path):
    assert reconciled(tmp_path, agreeing(), valuation_date="2025-03-31")[2] == {}


def test_no_claims_at_all_leaves_nothing_to_reconcile(tmp_path):
    ran, checks, _ = reconciled(tmp_path, {"claims": "birth_date,start_date\n"})
    assert checks.empty and ran.table("reconciliation").empty


def test_the_sample_reconciles_exactly_where_its_bases_are_complete(run_sample):
    ran = run_sample("reconcile")
    years = ran.table("reconciliation").query("individuals_complete")
    assert years.year.tolist() == list(YEARS)
    assert years.individual_exposure.to_numpy() == pytest.approx(years.class_exposure.to_numpy(), abs=0.01)
    assert years.death_claims.tolist() == years.death_exits.tolist()
    failed = ran.table("quality").query("input == 'reconciliation' and rows_failed > 0")
    assert failed.expectation.tolist() == ["individuals_reach_back"]
