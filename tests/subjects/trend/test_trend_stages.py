"""The trend stages as a user meets them: from files to tables, notes and reasons for skipping."""

import re

import numpy as np
import pandas as pd
import pytest

from orsaflow.document.charts import house_style
from orsaflow.sample import truth
from orsaflow.store.runs import open_tables
from orsaflow.subjects.trend import sections
from orsaflow.subjects.trend.capital import LinearLoss

from harness import outside, run_stages, write_study
from trend_cases import SIGMA, exact_walk, reference_book, transitions_frame

PANELS = transitions_frame(exact_walk(12))
QUICK = {"method": "lee_carter", "paths": 500, "min_events": 0}


def run(folder, inputs, stage="trend_capital", trend=QUICK, **settings):
    return run_stages(write_study(folder, inputs, trend=trend, **settings), folder / "store", stage)


def text(ran, parts=(sections.fits, sections.dynamics, sections.reserves, sections.capital)):
    with open_tables(ran.store, ran.run) as tables, house_style():
        return " ".join(getattr(block, "text", "") for part in parts for block in part.blocks(tables))


CONTRACTS = (
    "birth_date,start_date,maturity_date,annual_premium,disability_benefit,death_benefit,loan_rate\n"
    "1985-07-01,2020-01-01,2035-12-31,100,6000,,\n1975-07-01,2021-01-01,2030-12-31,300,,50000,0.03\n"
)


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    """A file whose trends are exactly the reference basis, with no noise to take out, and two contracts."""
    inputs = {"transitions": PANELS, "individuals": CONTRACTS}
    return run(tmp_path_factory.mktemp("reference"), inputs, trend=QUICK | {"walk": "paper"})


def test_with_many_events_the_walk_without_noise_gives_the_papers_capital_and_correlation(reference, tmp_path):
    ran = run(tmp_path, {"transitions": transitions_frame(exact_walk(12), exposure=1e9), "individuals": CONTRACTS})
    paper, offered = reference.table("trend_var"), ran.table("trend_dependence").iloc[0]
    assert ran.table("trend_var").asymptotic.tolist() == pytest.approx(paper.asymptotic.tolist(), rel=0.002)
    assert offered.correlation == offered.implied == pytest.approx(paper.correlation.iloc[-1], abs=0.005)


def test_with_few_events_the_noise_is_taken_out_and_the_prescribed_correlation_kept(tmp_path):
    thin = transitions_frame(exact_walk(12), exposure=3000, seed=1)
    inputs, settings = {"transitions": thin, "individuals": CONTRACTS}, QUICK | {"min_events": 5}
    ran = run(tmp_path, inputs, trend=settings, valuation={"benefit_months": 24})
    assert "Trend risk leaves out the limit on a claim's length" in ran.notes()
    walks = ran.table("trend_state_space").set_index("transition")
    assert walks.rate_volatility["active_disabled"] < 0.8 * walks.paper_rate_volatility["active_disabled"]
    assert ran.table("trend_dependence").correlation[0] == 0.25
    assert "too few to show a correlation" in text(ran, [sections.capital])


def test_a_file_with_the_reference_trends_gives_the_reference_figures(reference):
    book, premiums = reference_book()
    losses = [LinearLoss(slope, SIGMA) for slope in book.sensitivities()]
    var = reference.table("trend_var")
    assert var["product"].tolist() == [*"abcdefg", "portfolio"]
    assert reference.table("trend_products").premium[:7].tolist() == pytest.approx(premiums, rel=1e-9)
    assert var.asymptotic[:7].tolist() == pytest.approx([loss.asymptotic_var for loss in losses], rel=1e-9)
    assert var.correlation[:7].tolist() == pytest.approx([loss.implied_correlation for loss in losses], rel=1e-9)
    assert var.monte_carlo.tolist() == pytest.approx(var.design_point.tolist(), rel=0.06)
    one_year = reference.table("trend_var_one_year").asymptotic[:7].tolist()
    assert one_year == pytest.approx([LinearLoss(loss.sensitivities[:1], SIGMA).asymptotic_var for loss in losses])


def test_the_prescribed_correlation_follows_each_products_character(reference):
    qis5 = reference.table("trend_qis5").set_index("product")
    assert qis5.prescribed[list("abcefg")].tolist() == [0, 0, 0.25, 0, 0.25, 0.25]
    c = qis5.loc["c"]
    assert c.total**2 == pytest.approx(c.mortality**2 + c.disability**2 + 0.5 * c.mortality * c.disability)


def test_the_tables_of_states_start_active_and_end_with_the_survival_benefit(reference):
    states = reference.table("trend_states").set_index(["product", "year", "state"])
    assert states.loc["e", 0, "active"].tolist() == pytest.approx([1, 0], abs=1e-8)
    assert states.reserve["e", 30, "disabled"] == 10_000
    at_risk = reference.table("trend_sums_at_risk").set_index(["product", "year", "transition"]).amount
    assert at_risk["g", 10, "active_dead"] == pytest.approx(10_000 - states.reserve["g", 10, "active"])


def test_contracts_are_valued_without_claims_or_a_curve_and_the_fallbacks_are_noted(reference):
    assert reference.states()["valuation"] == "skipped"
    cover = reference.table("trend_cover").set_index(["age", "year"])
    assert cover.loc[40.5, 9][["active", "disabled"]].tolist() == pytest.approx([-100, 6000])
    assert cover.disabled[40.5, 10] == 0
    assert cover.death[50.5, 0] == pytest.approx(50_000 * (1 - 1.03**-4.5) / (1 - 1.03**-10), rel=1e-3)
    assert "discounted at 2.25%" in reference.notes()
    assert "cost the portfolio" in text(reference, [sections.reserves, sections.capital])


def test_the_fan_is_the_random_walks_normal_law(reference):
    fan = reference.table("trend_forecast").set_index(["transition", "year", "probability"]).rate["active_disabled"]
    assert np.log(fan[2029, 0.5] / fan[2025, 0.5]) == pytest.approx(4 * 0.15 * -0.072526)
    assert np.log(fan[2029, 0.995] / fan[2029, 0.5]) == pytest.approx(2.5758293 * 2 * 0.15 * np.sqrt(SIGMA[0, 0]))


@pytest.mark.real
def test_one_transition_alone_is_fitted_and_the_rest_says_what_it_lacks(tmp_path):
    ran = run_stages(outside("real/ew_men.yaml"), tmp_path, "trend_capital")
    fits = ran.table("trend_fit").set_index("method")
    assert fits.deviance[["poisson", "lee_carter"]].tolist() == pytest.approx([8818.8859125, 10725.259832], rel=1e-9)
    assert fits.explained["lee_carter"] == pytest.approx(0.90868593679, rel=1e-9)
    assert ran.states()["trend_capital"] == "skipped"
    assert "No trend is fitted for disabled_active" in ran.run.stages["trend_reserves"].message
    assert "active mortality by −1." in text(ran)


def test_too_few_shared_years_keep_the_fits_and_say_so(tmp_path):
    ran = run(tmp_path, {"transitions": PANELS[(PANELS.transition != "disabled_dead") | (PANELS.year > 2016)]})
    assert len(ran.table("trend_fit")) == 12
    assert "share 9 years" in ran.run.stages["trend_dynamics"].message
    assert ran.states()["trend_capital"] == "skipped"


def test_a_half_reported_last_year_and_noise_in_the_shared_years_alone_are_warned_of(tmp_path):
    rows = transitions_frame(exact_walk(24) * [0, 1, 1, 1], ages=range(40, 44))
    rows = rows.query("transition == 'active_disabled' or (transition == 'disabled_dead' and year > 2013)")
    onsets = rows.transition == "active_disabled"
    factor = np.where(onsets, 1 + 0.1 * (rows.year < 2012) * (rows.year % 2), 1 - 0.5 * (rows.year == 2025))
    ran = run(tmp_path, {"transitions": rows.assign(events=rows.events * factor)}, "trend_dynamics")
    assert re.search(r"disabled_dead moves by −49% in 2025, .* not all reported", ran.notes())
    assert "volatility of active_disabled: in the years that the transitions share" in ran.notes()
    assert ran.table("trend_walk").noisy.tolist() == [True, False]


def test_a_fit_that_does_not_converge_is_never_used(tmp_path):
    silent = (PANELS.transition == "disabled_dead") & (PANELS.age == 33)
    ran = run(
        tmp_path, {"transitions": PANELS.assign(events=PANELS.events * ~silent)}, trend=QUICK | {"method": "poisson"}
    )
    assert ran.table("trend_gaps")[["transition", "method"]].values.tolist() == [["disabled_dead", "poisson"]]
    assert "no event at age 33" in ran.run.stages["trend_reserves"].message


def test_a_panel_with_next_to_no_events_is_refused(tmp_path):
    rows = PANELS[PANELS.transition == "disabled_dead"].assign(events=0.05, exposure=2)
    reason = run(tmp_path, {"transitions": rows}, "trend_fit", trend={}).run.stages["trend_fit"].message
    assert "ages 21 to 64 together have 2.2 events a year from 2014 to 2025" in reason


def test_bands_with_an_open_top_unequal_years_and_no_recovery_reach_the_capital(tmp_path):
    rows = transitions_frame(exact_walk(16), last_year=2024, exposure=1e7, seed=1, ages=range(20, 70))
    band = (rows.age // 5 * 5).clip(upper=60).map(lambda age: f"{age}-{age + 4}" if age < 60 else "60+")
    rows = rows.assign(age=band).groupby(["transition", "age", "year"], as_index=False).sum()
    rows.loc[rows.transition == "disabled_active", "events"] = 0
    rows = rows[(rows.transition != "active_dead") | rows.year.between(2011, 2022)]
    ran = run(tmp_path, {"transitions": rows}, trend={"paths": 500})
    assert ran.table("trend_ages").band.iloc[-1] == "60+"
    assert ran.table("trend_walk")[["first_year", "last_year"]].drop_duplicates().values.tolist() == [[2011, 2022]]
    scr = ran.table("trend_scr").query("product == 'a' and horizon == 'run_off'").set_index("risk").amount
    assert scr["disabled_active"] == 0 < scr["active_disabled"] == pytest.approx(scr["disability"])
    assert "takes disability to be permanent" in ran.notes()
    assert "active_dead end with 2022" in ran.notes()
    assert "Across seven model products" in text(ran)


def test_panels_from_a_few_claims_worked_out_day_by_day(tmp_path):
    claims = """birth_date,start_date,entry_date,end_date,outcome,cover
1980-07-01,2023-06-01,2023-06-11,2023-07-10,recovered,disability
1980-07-01,2023-12-22,2023-12-22,2024-01-05,died,disability
1980-07-01,2024-01-05,,,,death
1970-01-01,2024-03-01,,,,death
1970-01-01,2025-02-01,2025-02-01,2025-02-10,transferred,disability
"""
    classes = pd.DataFrame(
        [(age, year, 100) for age in ("40-49", "50+") for year in (2023, 2024, 2025)],
        columns=["age", "year", "exposure"],
    )
    ran = run(tmp_path, {"claims": claims, "classes": classes}, "transition_panels", first_year=2023)
    cells = ran.table("transition_panels").set_index(["transition", "age", "year"])
    assert cells.events[cells.events > 0].to_dict() == {
        ("active_dead", 50, 2024): 1,
        ("active_disabled", 40, 2023): 2,
        ("active_disabled", 50, 2025): 1,
        ("disabled_active", 43, 2023): 1,
        ("disabled_dead", 43, 2024): 1,
        ("disabled_transferred", 55, 2025): 1,
    }
    assert cells.exposure["active_dead", 40, 2023] == pytest.approx(100 - (40 + 10) / 365.25)
    days = (cells.exposure["disabled_active"] * 365.25).round().to_dict()
    assert days == {(42, 2023): 20, (43, 2023): 10 + 10, (43, 2024): 5, (55, 2025): 10}


def test_the_samples_bases_give_back_its_true_rates(run_sample):
    cells = run_sample("transition_panels", overrides=["inputs.transitions=null"]).table("transition_panels")
    laws = {
        "active_disabled": truth.incidence,
        "active_dead": truth.active_mortality,
        "disabled_dead": truth.disabled_mortality,
    }
    for name, law in laws.items():
        rows = cells[cells.transition == name]
        expected = (rows.exposure * law((rows.age + rows.age_to.fillna(rows.age)).astype(float) / 2, rows.year)).sum()
        assert set(rows.source) == {"bases"}
        assert abs(rows.events.sum() - expected) < 3 * np.sqrt(expected)


def test_the_sample_has_a_portfolio_var_and_warns_of_noise_in_its_own_rates_alone(run_sample):
    ran = run_sample("trend_capital")
    sources = ran.table("transition_panels").groupby("transition").source.first()
    assert (
        sources[["active_disabled", "active_dead", "disabled_active", "disabled_dead"]].tolist()
        == ["bases", "file"] * 2
    )
    portfolio = ran.table("trend_var").iloc[-1]
    assert 0 < ran.table("trend_var_one_year").monte_carlo.iloc[-1] < portfolio.lower < portfolio.upper
    assert portfolio.design_point == pytest.approx(portfolio.monte_carlo, rel=0.05)
    assert "dominate the volatility of active_disabled" in ran.notes()
    assert "dominate the volatility of active_dead" not in ran.notes()
    assert "sampling noise" in ran.table("model_doubts").doubt.item()
    walks, offered = ran.table("trend_state_space"), ran.table("trend_dependence").iloc[0]
    assert (walks.rate_volatility < walks.paper_rate_volatility)[walks.transition == "active_disabled"].all()
    assert offered.correlation == (offered.implied if not walks.thin.any() else 0.25)
    assert "far more than in other years" not in ran.notes()
    assert "leave out 2003-2005" in ran.notes()
