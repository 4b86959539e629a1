"""Small studies whose right answers can be worked out by hand, and the French bases."""

import re

import numpy as np
import pandas as pd
import pytest

from orsaflow.report.preview import preview

from harness import outside, run_stages, write_study

EVERYTHING = ("usp", "continuance", "mortality", "lapses")
COUNTS = [41, 44, 43, 47, 52, 50, 49, 54, 57, 55, 58, 63]
HEADER = "birth_date,start_date,entry_date,end_date,outcome\n"


def run(folder, inputs, *stages, may_fail=False, **settings):
    """Run stages, and see that the report's sections can be written from whatever they give."""
    ran = run_stages(write_study(folder, inputs, **settings), folder / "store", *stages, may_fail=may_fail)
    if "usp" in stages:
        for name in ("experience", "shocks"):
            page = preview(ran.store, ran.run, name, folder / "page.html").read_text()
            assert not re.search(r"\b(nan|None|inf)\b", page)
    return ran


def one_day_claims(counts, age=42, last_year=2025):
    """These numbers of claims in the years up to `last_year`, spread over each year."""
    starts = [
        pd.Timestamp(year, 1, 1) + pd.Timedelta(days=360 * k // count)
        for year, count in enumerate(counts, last_year + 1 - len(counts))
        for k in range(count)
    ]
    births = [f"{day.year - age}-01-01" for day in starts]
    return pd.DataFrame({"birth_date": births, "start_date": starts, "end_date": starts, "outcome": "recovered"})


def classes(counts, age=42, last_year=2025):
    """Exposure that leaves 10,000 active years beside these one-day claims."""
    years = range(last_year + 1 - len(counts), last_year + 1)
    return pd.DataFrame({"age": age, "year": years, "exposure": 10_000 + np.array(counts) / 365.25})


def first_year_shocks(ran, band="all"):
    return ran.table("usp").query("risk == 'incidence_first_year' and band == @band").set_index("model")


def test_the_reference_series_goes_from_the_bases_to_the_blended_shock(tmp_path):
    inputs = {"claims": one_day_claims(COUNTS), "classes": classes(COUNTS)}
    ran = run(tmp_path, inputs, "usp", experience={"estimator": "hoem"})
    specific = 2.5758293 * np.hypot(sum(COUNTS[-5:]) ** -0.5, 0.047230154) + 0.019389792
    z = np.sqrt(sum(COUNTS) / 7372.107)
    shock = first_year_shocks(ran).loc["ar1"]
    assert [shock.specific, shock.credibility, shock.shock] == pytest.approx(
        [specific, z, z * specific + (1 - z) * 0.35]
    )
    # The level of the last five years is brought on by 2.5 years, at a trend that is shrunk from the fitted one.
    slope = np.polyfit(range(len(COUNTS)), np.log(COUNTS), 1)[0]
    rise = ran.table("incidence_basis").rate.to_numpy() / (sum(COUNTS[-5:]) / 50_000)
    assert (np.exp(2.5 * slope / 2) < rise).all()
    assert (rise < np.exp(2.5 * slope)).all()

    choices = {"credibility": "history", "model": "lognormal", "quantile": "student"}
    ran = run(tmp_path, inputs, "usp", experience={"estimator": "hoem"}, shocks=choices)
    student = ran.table("process_error").query("risk == 'incidence' and model == 'lognormal'").specific_student.iloc[0]
    assert ran.table("adopted_shocks").shock[0] == pytest.approx(0.95 * student + 0.05 * 0.35)


def test_claims_on_a_birthday_on_the_valuation_date_and_of_one_day(tmp_path):
    claims = HEADER + (
        "1995-06-15,2025-06-15,,2025-06-15,recovered\n"  # 30 on the day, and it lasts one day
        "1995-06-15,2025-06-14,,2025-06-23,recovered\n"  # still 29; ten days
        "1996-02-29,2025-12-31,,,ongoing\n"  # at risk on day 1 only
        "1995-01-01,2025-12-22,,2026-01-05,recovered\n"  # the end is not known yet
        "1995-01-01,2026-01-01,,,ongoing\n"  # nor is this claim
    )
    cover = "age,year,exposure\n29,2025,100\n30,2025,100\n"
    ran = run(tmp_path, {"claims": claims, "classes": cover}, *EVERYTHING)
    curves = ran.table("continuance").set_index(["band", "day"])[["at_risk", "survival"]]
    assert dict(zip(curves.index, curves.values.tolist(), strict=True)) == {
        ("25-29", 10): [1, 0],
        ("30-34", 1): [2, 1 / 2],
        ("all", 1): [4, 3 / 4],
        ("all", 10): [2, 3 / 8],
    }
    (incidence,) = ran.table("incidence").itertuples()
    assert (incidence.claims, incidence.exposure) == (4, pytest.approx(200 - 22 / 365.25))


@pytest.mark.parametrize("fault", ["repeated contract identifier", "claim before birth"])
def test_an_impossible_row_counts_for_nothing(tmp_path, fault):
    contracts = "contract_id,birth_date,start_date\nA,1980-01-01,2025-01-01\n"
    claims = HEADER + "1980-01-01,2025-03-01,,2025-03-10,recovered\n"
    if fault == "claim before birth":
        claims += "2025-06-01,2025-03-01,,2025-03-05,recovered\n"
    else:
        contracts += "A,1980-01-01,2025-01-01\n"
    ran = run(tmp_path, {"claims": claims, "individuals": contracts}, "incidence", quality={"tolerance": 0.5})
    assert ran.table("exposure").values.tolist() == [[45, 2025, 365]]
    assert ran.table("incidence").hoem.tolist() == pytest.approx([365.25 / 355])


def test_no_claims_at_all_gives_no_incidence_and_the_standard_shocks(tmp_path):
    ran = run(
        tmp_path, {"claims": HEADER, "individuals": "birth_date,start_date\n1980-02-29,2020-02-29\n"}, *EVERYTHING
    )
    assert (ran.table("incidence_basis").rate == 0).all()
    assert ran.table("continuance").empty
    assert ran.table("adopted_shocks").empty
    assert set(ran.table("usp").shock) == {0.35, 0.25}
    assert ran.table("deferred_basis").values.tolist() == [[0, 1]]
    assert ran.table("mortality_basis").active[45] == pytest.approx(0.0005 + 0.00003 * np.exp(0.095 * 45.5))
    assert "incidence is zero" in ran.notes()
    assert "built-in Makeham law" in ran.notes()


def test_a_band_with_a_year_without_claims_uses_ar1_and_one_without_exposure_skips_that_year(tmp_path):
    gap = [20, 25, 0, 22, 28, 24, 30, 26]
    claims = pd.concat([one_day_claims(gap, 27), one_day_claims(COUNTS[:8], 42)])
    cover = pd.concat([classes(gap, 27), classes(COUNTS[:8], 42).query("year != 2020")])
    ran = run(tmp_path, {"claims": claims, "classes": cover}, "usp")
    assert first_year_shocks(ran, "16-29").source.to_dict() == {"ar1": "ar1", "lognormal": "ar1"}
    fit = ran.table("process_error").query("risk == 'incidence' and band == '30-70' and model == 'lognormal'").iloc[0]
    rates = np.array(COUNTS[:8]) / (10_000 + np.array(COUNTS[:8]) / 2)
    assert (fit.years, fit.intercept) == (7, pytest.approx(np.diff(np.log(rates))[[0, 3, 4, 5, 6]].mean()))
    assert "a year's rate is zero" in ran.notes()
    assert "no active exposure: 43" in ran.notes()
    assert "Under 10 years" in ran.notes()


def test_two_years_of_history_give_exactly_the_standard_shocks(tmp_path):
    inputs = {"claims": one_day_claims([50, 60]), "classes": classes([50, 60])}
    ran = run(tmp_path, inputs, "usp", shocks={"credibility": "limited_fluctuation"})
    usp = ran.table("usp")
    assert usp.groupby("risk").shock.unique().map(list).to_dict() == {
        "incidence_first_year": [0.35],
        "incidence_later": [0.25],
        "recovery": [0.2],
    }
    assert (usp.credibility == 0).all()
    assert "needs 3 consecutive years" in ran.notes()


def test_a_shock_past_all_recoveries_and_a_single_band_under_buhlmann_straub_are_noted(tmp_path):
    claims = one_day_claims([100] * 6)
    recovers = claims.groupby(claims.start_date.dt.year).cumcount() < np.repeat([20, 1, 18, 2, 15, 1], 100)
    claims = claims.assign(outcome=np.where(recovers, "recovered", "expired"))
    claims["end_date"] += pd.to_timedelta(np.where(recovers, 0, 199), "D")
    ran = run(
        tmp_path,
        {"claims": claims},
        "usp",
        shocks={"credibility": "limited_fluctuation", "model": "lognormal", "full_credibility_margin": 0.5},
    )
    (shock,) = ran.table("usp").query("adopted and band != 'all'").itertuples()
    assert (shock.shocked, shock.credibility) == ("recovery", 1)
    assert shock.shock > 1
    assert "is clipped" in ran.notes()

    ran = run(tmp_path, {"claims": claims}, "credibility", shocks={"credibility": "buhlmann_straub"})
    assert ran.table("credibility").credibility.to_numpy() == pytest.approx(np.sqrt(57 / 7372.107))
    assert "needs two bands" in ran.notes()


def contracts(count, since=2015, **columns):
    return pd.DataFrame({"birth_date": ["1980-01-01"] * count, "start_date": f"{since}-01-01"} | columns)


def test_on_31_march_the_quarter_counts_in_the_level_but_not_in_the_history(tmp_path):
    claims = pd.concat([one_day_claims([40], age=year - 1980, last_year=year) for year in range(2022, 2026)])
    inputs = {"claims": claims, "individuals": contracts(1000, 2022)}
    ran = run(tmp_path, inputs, "incidence", valuation_date="2025-03-31", first_year=2022)
    assert ran.table("exposure").days.tolist() == [365_000, 365_000, 366_000, 90_000]
    assert ran.table("rate_history").year.max() == 2024
    level = ran.table("band_rates").iloc[-1]
    assert (level.events, level.exposure) == (130, pytest.approx((1_186_000 - 130) / 365.25))

    lag = {"reporting_lag_months": 6}
    ran = run(tmp_path, inputs, "incidence", valuation_date="2025-03-31", first_year=2022, experience=lag)
    assert (ran.table("rate_history").year.max(), ran.table("band_rates").events.iloc[-1]) == (2023, 80)


def test_old_claims_are_not_divided_by_the_exposure_of_a_recent_extract(tmp_path):
    exits = pd.date_range("2023-01-01", "2025-12-30", periods=300).date
    individuals = pd.concat([contracts(1000), contracts(300, exit_date=exits, exit_reason="lapsed")])
    claims = pd.concat([one_day_claims([30], age=year - 1980, last_year=year) for year in range(2015, 2026)])
    ran = run(tmp_path, {"claims": claims, "individuals": individuals}, "incidence", "lapses")
    assert ran.table("rate_history").year.unique().tolist() == [2023, 2024, 2025]
    assert ran.table("lapse_basis").rate[0] == pytest.approx(300 / 3450, rel=1e-3)

    ran = run(tmp_path, {"claims": claims, "individuals": contracts(1000)}, "incidence")
    assert ran.table("incidence").claims.sum() == 30
    assert "only contracts still in force" in ran.notes()


def test_contracts_without_disability_cover_do_not_dilute_incidence(tmp_path):
    individuals = contracts(300, 2025, death_benefit=[1000, 1000, None] * 100, disability_benefit=[500, 0, None] * 100)
    ran = run(tmp_path, {"claims": one_day_claims([10], 45), "individuals": individuals}, "incidence")
    assert ran.table("exposure").days.sum() == 300 * 365
    assert ran.table("incidence").exposure.sum() == pytest.approx((200 * 365 - 10) / 365.25)


def test_a_stated_deferred_period_counts_only_the_claims_that_outlast_it(tmp_path):
    claims = HEADER + "1983-01-01,2025-01-01,,2025-01-30,recovered\n1983-01-01,2025-01-01,,2025-01-31,recovered\n"
    inputs = {"claims": claims, "classes": "age,year,exposure\n40-44,2025,100\n"}
    ran = run(tmp_path, inputs, "incidence", "continuance", experience={"deferred_days": 30})
    assert ran.table("incidence").hoem[0] == pytest.approx(1 / ((100 - 61 / 365.25) * 335 / 365))
    assert ran.table("deferred_basis").values.tolist() == [[30, 1]]


def test_claims_open_when_an_extract_begins_are_observed_only_from_then(tmp_path):
    rng = np.random.default_rng(5)
    start = pd.Timestamp("2015-01-01") + pd.to_timedelta(rng.integers(4000, size=6000), "D")
    end = start + pd.to_timedelta(rng.geometric(1 / 700, 6000) - 1, "D")
    claims = pd.DataFrame({"birth_date": "1980-01-01", "start_date": start, "end_date": end, "outcome": "recovered"})
    ran = run(tmp_path, {"claims": claims[end >= "2023-01-01"]}, "continuance")
    point = ran.table("continuance").query("band == 'all' and day <= 700").iloc[-1]
    assert point.survival == pytest.approx((1 - 1 / 700) ** 700, abs=3 * point.std_error)
    assert "observed from 1 January 2023" in ran.notes()


def test_mortality_comes_from_the_exits_then_the_table_and_the_disabled_from_a_multiple(tmp_path):
    individuals = pd.concat([contracts(940, 2025), contracts(60, 2025, exit_date="2025-12-31", exit_reason="died")])
    inputs = {"individuals": individuals, "mortality_table": "age,survivors\n45,1000\n46,990\n47,970\n"}
    basis = run(tmp_path, inputs, "mortality").table("mortality_basis")
    assert [basis.active[45], basis.disabled[45]] == pytest.approx(np.array([1, 3]) * 60 / (365_000 / 365.25))

    inputs["mortality_table"] = "age,death_rate,disabled_death_rate\n45,0.01,0.1\n46,0.02,\n"
    ran = run(tmp_path, inputs, "mortality", experience={"min_deaths": 100})
    basis = ran.table("mortality_basis")
    assert [*basis.active[45:47], basis.disabled[45]] == pytest.approx(-np.log([0.99, 0.98, 0.9]))
    assert "give 60 such deaths, and 100 are needed" in ran.notes()


def test_asking_for_a_mortality_table_without_giving_one_is_bad_input(tmp_path):
    ran = run(tmp_path, {"individuals": contracts(1)}, "mortality", may_fail=True, experience={"mortality": "table"})
    assert ran.run.stages["mortality"].bad_input
    assert "inputs.mortality_table" in ran.run.error


def test_bases_that_share_no_year_give_no_incidence(tmp_path):
    ran = run(tmp_path, {"claims": one_day_claims([50, 60]), "classes": classes([0, 0], last_year=2020)}, "incidence")
    assert ran.states()["incidence"] == "skipped"
    assert "share no complete year" in ran.run.stages["incidence"].message


@pytest.mark.real
def test_the_french_claims_give_the_continuance_curve_of_r_survival(tmp_path):
    expected = pd.read_csv(outside("reference/fr_continuance.csv"), index_col="day")
    ran = run_stages(outside("real/fr_claims.yaml"), tmp_path, "continuance")
    assert ran.run.stages["validate_claims"].tables["claims"] == 560_549
    curve = ran.table("continuance").query("band == 'all'").set_index("day").loc[expected.index]
    assert curve.at_risk.tolist() == expected.at_risk.tolist()
    for column in ("survival", "std_error"):
        assert curve[column].to_numpy() == pytest.approx(expected[column].to_numpy(), rel=1e-9, abs=0)


@pytest.mark.real
def test_the_french_contracts_give_the_exposure_of_r_survival(tmp_path):
    ran = run_stages(outside("real/fr_contracts.yaml"), tmp_path, "exposure")
    days = ran.table("exposure").groupby("year").days.sum().to_dict()
    expected = [175889599, 188686691, 189609046, 201143871, 219959817, 230508126]
    assert days == pytest.approx(dict(enumerate(expected, 2003)), rel=1e-5)


def test_continuance_from_a_year_takes_the_claims_open_then_as_late_entrants(tmp_path):
    spells = [("2023-05-01", "2023-05-02"), ("2023-12-29", "2024-01-02"), ("2024-03-01", "2024-03-04")]
    claims = HEADER + "".join(f"1980-01-01,{start},,{end},recovered\n" for start, end in spells)
    ran = run(tmp_path, {"claims": claims}, "continuance", "recovery", experience={"continuance_from": 2024})
    curve = ran.table("continuance").query("band == 'all'")
    assert curve[["day", "at_risk", "survival"]].to_numpy().tolist() == [[4, 2, 0.5], [5, 1, 0]]
    assert set(ran.table("band_rates").events) == {2}
    late = run(tmp_path, {"claims": claims}, "continuance", may_fail=True, experience={"continuance_from": 2026})
    assert late.run.bad_input


def test_an_entry_years_after_onset_is_not_taken_for_a_deferred_period_in_silence(tmp_path):
    claims = HEADER + "1980-01-01,2022-01-01,2024-01-01,2024-02-01,recovered\n"
    ran = run(tmp_path, {"claims": claims}, "continuance", first_year=2022)
    assert "100% of claims enter the base over a year after onset" in ran.notes()
