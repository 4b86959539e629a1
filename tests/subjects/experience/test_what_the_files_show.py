"""One simulated insurer with selection, early lapses, a trend, a pandemic and partial benefits, through the stages."""

import re

import numpy as np
import pandas as pd
import pytest

from orsaflow.report.preview import preview
from orsaflow.sample import truth
from orsaflow.sample.bases import Extract
from orsaflow.sample.books import FALLING_LAPSES, FIRST_YEAR, PLAIN, RAMP, WHOLE_HISTORY, YOUNG
from orsaflow.sample.contracts import PANDEMIC_YEAR
from orsaflow.sample.trial import write_book
from orsaflow.store.runs import open_tables
from orsaflow.subjects.experience.queries.bases import read_bases

from harness import run_stages, write_study

pytestmark = pytest.mark.xdist_group("what_the_files_show")
PRODUCT = PLAIN._replace(
    incidence=4, selection=RAMP, early_lapses=FALLING_LAPSES, lapse=0.035, past_rise=0.04, pandemic=1.8, partial=0.4
)


def runner(folder, product, contracts, extract=WHOLE_HISTORY):
    study = write_book(folder, [product], contracts, 1, extract)
    return lambda *stages, overrides=(): run_stages(study, folder / "orsa", *stages, overrides=overrides)


def basis_of(ran):
    with open_tables(ran.store, ran.run) as tables:
        return read_bases(tables).of(None, None)


def incidence_over_truth(basis, product):
    ages = np.arange(30, 58)
    return basis.incidence[ages].sum() / (product.incidence * truth.incidence(ages, 2025)).sum()


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return runner(tmp_path_factory.mktemp("insurer"), PRODUCT, 40_000)


@pytest.fixture(scope="module")
def ran(run):
    return run("incidence", "lapses", "mortality")


def test_the_ultimate_incidence_is_that_of_the_valuation_date(ran):
    assert incidence_over_truth(basis_of(ran), PRODUCT) == pytest.approx(1, abs=0.06)


def test_incidence_and_lapses_follow_the_policy_year(ran):
    basis = basis_of(ran)
    selection = basis.incidence_by_policy_year[:5, 45] / basis.incidence[45]
    assert selection == pytest.approx(RAMP, rel=0.12)
    true_lapses = PRODUCT.lapse * np.array([*FALLING_LAPSES, 1, 1, 1])
    assert basis.lapse_by_policy_year.take(range(10), mode="clip") == pytest.approx(true_lapses, rel=0.1)


def test_the_degree_of_benefit_is_that_of_the_claims_and_raises_no_warning_about_their_size(ran):
    claims = ran.table("claims").query("cover == 'disability'").merge(ran.table("individuals"), on="contract_id")
    true = (claims.annual_benefit / claims.disability_benefit).mean()
    assert true < 0.9
    assert ran.table("degree_of_benefit").query("segment == 'plain'").degree.item() == pytest.approx(true, abs=0.02)
    assert "on average than the rates lead one to expect" not in ran.notes()
    assert "relapses" not in ran.notes()


def test_actual_against_expected_is_shown_by_policy_year_and_by_year(ran, tmp_path):
    rows = ran.table("actual_expected").query("dimension in ('policy_year', 'year')")
    assert len(rows.groupby(["risk", "dimension"])) == 6
    assert str(PANDEMIC_YEAR) not in set(rows.label)
    assert ((rows.actual - rows.expected).abs() < 4 * np.sqrt(rows.expected)).all()
    page = preview(ran.store, ran.run, "experience", tmp_path / "page.html").read_text()
    assert "Lapses, actual against expected" in page
    assert "rates by policy year, at the same attained age" in page


def test_a_pandemic_that_is_not_excluded_is_named_with_what_it_adds(run):
    left_in = run("incidence", "mortality", overrides=["experience.exclude_years=[]"])
    choices = left_in.table("basis_choices").set_index("name")
    assert re.match(rf"New claims in {PANDEMIC_YEAR} were [6-9]\d% more", choices.statement[f"year {PANDEMIC_YEAR}"])
    shift = left_in.table("basis_shifts").query(f"name == 'year {PANDEMIC_YEAR}'")["shift"].iloc[0]
    left_out = run("incidence", "mortality", overrides=["experience.level_years=4"])
    with_it, without = (each.table("yearly_experience").expected.iloc[-1] for each in (left_in, left_out))
    added = with_it / without
    assert added > 1.05
    assert np.exp(-shift) == pytest.approx(added, abs=0.01)


def test_a_future_trend_reaches_the_basis_and_leaves_todays_rates(ran, run):
    rising = run("incidence", "mortality", overrides=["experience.incidence_trend=[0.1, 0.1, 0]"])
    assert basis_of(rising).incidence_trend == (0.1, 0.1, 0)
    assert basis_of(rising).incidence == pytest.approx(basis_of(ran).incidence)
    assert "Incidence changes by +21% over the next ten years" in rising.notes()


def test_an_extract_of_contracts_in_force_gets_its_lapses_and_its_past_exposure_from_the_claims(tmp_path):
    product = PLAIN._replace(incidence=4, lapse=0.1)
    ran = runner(tmp_path, product, 30_000, Extract(FIRST_YEAR, in_force_only=True))("incidence", "lapses", "mortality")
    assert basis_of(ran).lapse == pytest.approx(product.lapse, rel=0.15)
    assert incidence_over_truth(basis_of(ran), product) == pytest.approx(1, abs=0.08)


def test_an_extract_of_open_claims_is_refused_unless_there_is_a_table(tmp_path):
    claims = pd.DataFrame({"birth_date": "1980-01-01", "start_date": pd.date_range("2022", periods=40, freq="30D")})
    inputs = {"claims": claims.assign(annual_benefit=1000)}
    ran = run_stages(write_study(tmp_path, inputs, curve=0.02), tmp_path / "orsa", "valuation")
    assert ran.states()["valuation"] == "skipped"
    assert "extract of open claims, from which continuance cannot" in ran.run.stages["continuance"].message

    inputs["continuance_table"] = "age,month,exit_rate\n45,1,0.05\n"
    ran = run_stages(write_study(tmp_path, inputs, curve=0.0), tmp_path / "orsa", "valuation")
    paid = ran.table("best_estimate").query("business == 'claims'").amount.sum()
    assert paid == pytest.approx(40 * 1000 / (12 * -np.log(0.95)), rel=0.01)


@pytest.mark.integration
def test_a_young_book_is_told_what_lies_beyond_its_history_and_how_sure_its_figures_are(tmp_path):
    run = runner(tmp_path, YOUNG._replace(incidence=3, selection=RAMP), 20_000)
    ran = run("ratio_error", overrides=["position.assets=60000000"])
    effects = ran.table("assumption_effects").query("risk == 'incidence'").set_index("choice").change
    assert effects["beyond the policy years of the book"] < 0
    assert re.search(r"Few new claims are observed after policy year \d.*would be about .* lower", ran.notes())

    estimate, low, high = ran.table("estimation_error").set_index("figure").loc["best_estimate"]
    assert estimate == pytest.approx(ran.table("best_estimate").amount.sum())
    # The cost is convex in the logarithm of a rate, so the straight-line error lies between the interval's two sides.
    assert estimate - low < 1.96 * np.linalg.norm(ran.table("rate_errors").change) < high - estimate
    (ratio,) = ran.table("ratio_error").itertuples()
    assert ratio.low < ratio.estimate < ratio.high

    # What one standard error of incidence is worth, against a whole run with that much more of it.
    error = ran.table("rate_errors").set_index("risk").loc["incidence"]
    more = run("valuation", overrides=[f"experience.incidence_multiplier={np.exp(error.std_error)}"])
    assert more.table("best_estimate").amount.sum() - estimate == pytest.approx(error.change, rel=0.1)

    unlinked = run("estimation_error", overrides=["inputs.claims={file: claims.csv, columns: {contract_id: null}}"])
    (warning,) = unlinked.table("notes").query("message.str.contains('too few claims name a contract')").itertuples()
    assert warning.level == "warning"
    assert warning.cost > 0.1 * unlinked.table("estimation_error").set_index("figure").estimate["benefits"]
