"""One product is simulated from the sample's true rates, so each estimate should lie within a few errors of them."""

import numpy as np
import pandas as pd
import pytest

from orsaflow.report.preview import preview
from orsaflow.sample import truth
from orsaflow.sample.bases import write_bases
from orsaflow.sample.contracts import SAMPLE
from orsaflow.sample.write import DEFAULT_CONTRACTS

from harness import run_stages, write_study

pytestmark = pytest.mark.xdist_group("one_product")
PRODUCT = SAMPLE[0]._replace(reporting_days=0)


@pytest.fixture(scope="module")
def run_book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one_product")
    study = write_study(folder, first_year=truth.FIRST_YEAR["claims"])
    files = write_bases(folder, DEFAULT_CONTRACTS, 1, products=[PRODUCT])
    named = [f"inputs.{name}={file}" for name, file in files.items()]
    return lambda *stages, overrides=(): run_stages(study, folder / "orsa", *stages, overrides=[*named, *overrides])


@pytest.fixture(scope="module")
def ran(run_book):
    return run_book("usp", "continuance", "mortality", "lapses")


def assert_standard_normal(scores):
    scores = np.asarray(scores, dtype=float)
    assert np.abs(scores).max() < 4
    assert abs(scores.mean()) < 3 / np.sqrt(len(scores))
    assert abs((scores**2).mean() - 1) < 3 * np.sqrt(2 / len(scores))


def mean_force(force, exposure, first_age, last_age):
    cells = exposure[exposure.age.between(first_age, last_age)]
    return np.average(force(cells.age, cells.year), weights=cells.days)


def test_each_base_is_used_from_the_year_in_which_it_is_complete(ran):
    assert ran.table("observed_years").set_index("input").first_year.to_dict() == truth.FIRST_YEAR


def test_incidence_by_age(ran):
    ages, exposure = ran.table("incidence"), ran.table("exposure").query("year >= 2021")
    true = np.array([mean_force(truth.incidence, exposure, *pair) for pair in ages[["first_age", "last_age"]].values])
    assert_standard_normal((ages.hoem - true) / np.sqrt(true / ages.exposure))
    assert np.average(np.abs(ages.graduated / true - 1), weights=ages.claims) < 3 / np.sqrt(ages.claims.sum())


def test_incidence_in_each_band_and_year_including_the_last(ran):
    history = ran.table("rate_history").query("risk == 'incidence' and band != 'all'")
    exposure = ran.table("classes").rename(columns={"exposure": "days"})
    true = [
        mean_force(truth.incidence, exposure[exposure.year == row.year], *map(int, row.band.split("-")))
        for row in history.itertuples()
    ]
    expected = true * history.exposure
    assert history.year.unique().tolist() == list(range(2010, 2026))
    assert_standard_normal((history.events - expected) / np.sqrt(expected))
    last = history.year == 2025
    assert abs(history.events[last].sum() - expected[last].sum()) < 3 * np.sqrt(expected[last].sum())


def test_mortality_of_active_lives_lapses_and_the_deferred_period(ran):
    deaths = ran.table("mortality").query("lives == 'active' and expected > 5")
    exposure = ran.table("exposure").query("year >= 2021")
    true = [mean_force(truth.active_mortality, exposure, age, age) for age in deaths.first_age] * deaths.exposure
    assert_standard_normal((deaths.deaths - true) / np.sqrt(true))
    assert deaths.expected.sum() == pytest.approx(true.sum(), abs=3 * np.sqrt(true.sum()))

    (lapses,) = ran.table("lapse_basis").itertuples()
    assert lapses.rate == pytest.approx(PRODUCT.lapse, rel=3 / np.sqrt(lapses.lapses))
    assert ran.table("deferred_basis").values.tolist() == [[PRODUCT.deferred_days, 1]]


@pytest.fixture(scope="module")
def days_in_claim(ran):
    """A row for each day observed in the first two years of the claims of ages 30 to 39, with its true chances."""
    claims = ran.table("claims").query("cover == 'disability'")

    def age_on(day, birth):
        return day.dt.year - birth.dt.year - (32 * day.dt.month + day.dt.day < 32 * birth.dt.month + birth.dt.day)

    claims = claims.assign(age=age_on(claims.start_date, claims.birth_date)).query("30 <= age < 40")
    last = (claims.end_date.fillna(pd.Timestamp(truth.VALUATION_DATE)) - claims.start_date).dt.days + 1
    days = claims.loc[
        claims.index.repeat((last.clip(upper=730) - 90).clip(lower=0)), ["age", "start_date", "birth_date"]
    ]
    days["day"] = days.groupby(level=0).cumcount() + 91
    today = days.start_date + pd.to_timedelta(days.day - 1, "D")
    days["year"], days["band"] = today.dt.year, np.where(days.age < 35, "30-34", "35-39")
    days["recovered"] = truth.recovery(days.age, days.day, days.year) / 365.25
    days["died"] = truth.disabled_mortality(age_on(today, days.birth_date), days.year) / 365.25
    days["transferred"] = truth.transfer(days.day) / 365.25
    return days


@pytest.mark.parametrize("band", ["30-34", "35-39"])
def test_continuance(ran, days_in_claim, band):
    causes = ["recovered", "died", "transferred"]
    true = (1 - days_in_claim.query("band == @band").groupby("day")[causes].mean().sum(axis=1)).cumprod()
    curve = ran.table("continuance").query("band == @band").set_index("day").reindex(true.index, method="ffill")
    for day in (120, 183, 365, 730):
        assert curve.survival[day] == pytest.approx(true[day], abs=3 * curve.std_error[day])


def test_non_recovery_in_each_calendar_year(ran, days_in_claim):
    daily = days_in_claim.query("day <= 365").groupby(["band", "year", "day"]).recovered.mean()
    true = np.exp(np.log1p(-daily).groupby(["band", "year"]).mean() * 365 / 12)
    history = ran.table("rate_history").query("risk == 'recovery' and step == 'month'").dropna()
    history = history[history.claim_year == 1].set_index(["band", "year"]).loc[true.index]
    assert_standard_normal((history.rate - true) / history.std_error)


def test_mortality_in_claim(ran):
    deaths = ran.table("mortality").query("lives == 'disabled'")
    claims = ran.table("claims").query("cover == 'disability'")
    years = (claims.end_date.fillna(pd.Timestamp(truth.VALUATION_DATE)) - claims.entry_date).dt.days.clip(lower=0)
    middle = (claims.entry_date + pd.to_timedelta(years / 2, "D")).dt.year
    by_age = [np.average(truth.disabled_mortality(age, middle), weights=years) for age in deaths.first_age]
    true = (by_age * deaths.exposure).sum()
    assert deaths.expected.sum() == pytest.approx(true, abs=3 * np.sqrt(true))


def test_the_adopted_shocks_are_the_blend_of_the_ar1_model_at_every_age(ran):
    usp, adopted = ran.table("usp"), ran.table("adopted_shocks")
    blended = usp.credibility * usp.specific + (1 - usp.credibility) * usp.standard
    assert usp.shock.to_numpy() == pytest.approx(blended.to_numpy())
    assert adopted.shock.tolist() == usp.query("model == 'ar1' and band != 'all'").shock.tolist()
    for _, rows in adopted.groupby(["risk", "claim_year"], dropna=False):
        assert [*rows.first_age, 71] == [16, *(rows.last_age + 1)]


def test_the_other_step_is_what_the_study_would_adopt_and_recomputes_one_stage(ran, run_book):
    yearly = run_book("usp", overrides=["shocks.step=year"])
    pd.testing.assert_frame_equal(yearly.table("adopted_shocks"), ran.table("other_step_shocks"))
    assert yearly.run.stages["process_error"].fingerprint == ran.run.stages["process_error"].fingerprint
    assert set(yearly.table("usp").shocked) == {"incidence", "recovery", "non_recovery"}


def test_the_report_shows_every_chart(ran, tmp_path):
    pages = [preview(ran.store, ran.run, name, tmp_path / "page.html").read_text() for name in ("experience", "shocks")]
    assert [page.count("<figure") for page in pages] == [4, 2]
    assert "against the standard 35%" in pages[1]
