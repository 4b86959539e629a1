"""A book with many features at once, through the stages, against its true values."""

import pytest

from orsaflow.sample.books import BOOKS
from orsaflow.sample.futures import true_values
from orsaflow.sample.trial import estimates, write_book
from orsaflow.store.runs import open_tables

from harness import run_stages


@pytest.mark.integration
def test_a_mixture_is_valued_near_its_truth(tmp_path):
    products, contracts, extract, _ = BOOKS["mixed protection"]
    ran = run_stages(write_book(tmp_path, products, contracts, 1, extract), tmp_path / "orsa", "valuation")
    with open_tables(ran.store, ran.run) as tables:
        ours = estimates(tables)
    truth = true_values(products, contracts, 1, extract, paths=200_000)

    assert ours["disability"] + ours["death"] == pytest.approx(truth["disability"] + truth["death"], rel=0.05)
    assert ours["claims"] + ours["unreported"] == pytest.approx(truth["claims"] + truth["unreported"], rel=0.05)
    assert ours["premiums"] == pytest.approx(truth["premiums"], rel=0.03)
    assert ours["net"] == pytest.approx(truth["net"], abs=0.04 * truth["premiums"])
    assert ours["charge"] == pytest.approx(truth["charge"], rel=0.07)
