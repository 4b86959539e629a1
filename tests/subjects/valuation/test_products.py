"""Simulated insurers with several products, through the stages, against their true values."""

import pandas as pd
import pytest

from orsaflow.sample.contracts import Cover
from orsaflow.sample.futures import true_values
from orsaflow.sample.trial import estimates, write_book
from orsaflow.store.runs import open_tables

from harness import run_stages

pytestmark = pytest.mark.xdist_group("products")
PRODUCTS = [
    Cover("capped", deferred_days=30, benefit_months=36, incidence=4, recovery=0.7, capital=20_000, trend=False),
    Cover("indexed", deferred_days=365, indexation=0.04, reporting_days=120, trend=False),
    Cover("yearly", deferred_days=30, renewable=True, incidence=3, trend=False),
]
CONTRACTS, SEED = 120_000, 1


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    study = write_book(tmp_path_factory.mktemp("products"), PRODUCTS, CONTRACTS, SEED)
    return lambda *stages, overrides=(): run_stages(study, study.with_name("orsa"), *stages, overrides=overrides)


def values(ran):
    return ran.table("best_estimate").groupby(["business", "kind"]).amount.sum()


@pytest.mark.integration
def test_each_value_and_the_charge_are_near_their_truth(run):
    ran, truth = run("valuation"), true_values(PRODUCTS, CONTRACTS, SEED, paths=200_000)
    with open_tables(ran.store, ran.run) as tables:
        ours = estimates(tables)
    for figure, tolerance in {"disability": 0.06, "claims": 0.05, "unreported": 0.2, "charge": 0.08}.items():
        assert ours[figure] == pytest.approx(truth[figure], rel=tolerance), figure


def test_steady_incidence_is_given_no_trend(run):
    assert "trend" not in set(run("incidence").table("basis_choices").query("risk == 'incidence'").name)


@pytest.mark.integration
def test_the_segments_add_up_to_the_book(run):
    ran = run("segments")
    by_segment, whole = ran.table("segments"), ran.table("best_estimate")
    assert set(by_segment.segment) == {product.name for product in PRODUCTS}
    pd.testing.assert_series_equal(
        by_segment.groupby("business").best_estimate.sum(), whole.groupby("business").amount.sum(), check_names=False
    )


def test_terms_that_the_claims_bear_out_give_no_warning(run):
    assert "Check products" not in run("terms").notes()


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ("products.capped.benefit_months=null", "reach 36 months of benefit stop there, and no limit is stated"),
        ("products.yearly.benefit_months=12", "last beyond the limit of 12 months"),
        ("products.yearly.deferred_days=90", "most claims enter about 30 days after onset"),
        ("products.indexed.indexation=0", "have risen by 4"),
    ],
)
def test_terms_that_the_claims_contradict_give_a_warning(run, change, warning):
    notes = run("terms", overrides=[change]).notes()
    assert warning in notes
    assert f"Check {change.partition('=')[0]}." in notes


@pytest.mark.integration
def test_a_claimants_contract_has_fewer_new_claims_than_if_it_were_active(run):
    linked = run("valuation")
    unlinked = run("valuation", overrides=["inputs.claims={file: claims.csv, columns: {contract_id: null}}"])
    assert "name no contract" in unlinked.notes()
    assert "name no contract" not in linked.notes()
    assert values(linked)["claims", "disability"] == pytest.approx(values(unlinked)["claims", "disability"], rel=1e-6)
    assert 0.8 < values(linked)["contracts", "disability"] / values(unlinked)["contracts", "disability"] < 0.995


def test_transferred_claims_whose_benefit_stopped_rising_give_a_warning(run):
    lower = "inputs.claims={file: claims.csv, scale: {annual_benefit: 0.9}}"
    assert "transferred claims lacks the latest rises" in run("terms", overrides=[lower]).notes()
