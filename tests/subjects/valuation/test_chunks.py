"""A large book is read in batches and valued in chunks, and neither may change it."""

import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import RegularGridInterpolator

from orsaflow.core.numbering import numbered
from orsaflow.subjects.valuation.lookup import Lookup
from orsaflow.subjects.valuation.queries import contracts
from orsaflow.subjects.valuation.queries.shelves import Shelves

from harness import run_stages, write_study

BATCH = st.lists(
    st.tuples(st.sampled_from([0, 1, 300]), st.integers(0, 7), st.sampled_from([0.0, 0.0, 1.5])), min_size=1
)


@settings(max_examples=60)
@given(st.lists(BATCH, min_size=1, max_size=4), st.integers(1, 6), st.integers(1, 9))
def test_shelves_give_back_what_a_stable_sort_does(batches, size, width):
    rows = pd.DataFrame([row for batch in batches for row in batch], columns=["shelf", "age", "amount"]).reset_index()
    with tempfile.TemporaryDirectory() as folder:
        shelves = Shelves(Path(folder) / "rows", "age", width)
        for _, batch in rows.groupby(np.repeat(range(len(batches)), list(map(len, batches)))):
            put = shelves.put(batch.shelf.to_numpy(), {name: batch[name].to_numpy() for name in batch})
            assert {shelf: len(part["age"]) for shelf, part in put.items()} == batch.shelf.value_counts().to_dict()
        chunks = [pd.DataFrame(chunk) for chunk in shelves.chunks(range(301), size)]
    assert {len(chunk) for chunk in chunks[:-1]} <= {size}
    assert pd.concat(chunks).to_numpy().tolist() == rows.sort_values(["shelf", "age", "index"]).to_numpy().tolist()


def test_the_bytes_of_one_type_are_never_read_as_another(tmp_path):
    shelves = Shelves(tmp_path / "rows", "age", 10)
    for kind in (float, int):
        shelves.put(0, {"age": np.arange(5), "amount": np.arange(5, dtype=kind)})
    with pytest.raises(TypeError, match="amount"):
        list(shelves.chunks([0], 10))


def test_a_scratch_file_that_was_cut_short_is_an_error(tmp_path):
    shelves = Shelves(tmp_path / "rows", "age", 10)
    shelves.put(0, {"age": np.arange(5), "amount": np.arange(5.0)})
    os.truncate(tmp_path / "rows", 70)
    with pytest.raises(OSError, match="cut short"):
        list(shelves.chunks([0], 10))


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 12), st.integers(0, 6), st.floats(-5, 5)), min_size=1, max_size=30))
def test_policies_that_are_alike_are_looked_up_as_scipy_interpolates_each(policies):
    months, ages, amounts = map(np.array, zip(*policies, strict=True))
    table = np.random.default_rng(0).normal(size=(5, 4, 2))
    exact = RegularGridInterpolator((range(0, 13, 3), range(0, 7, 2)), table)((months, ages)).T * amounts
    for alike in (None, numbered(months, ages)):
        where = Lookup((months / 3, 5), (ages / 2, 4), alike=alike)
        assert where.values(amounts, table) == pytest.approx(exact, abs=1e-12)
        assert np.tensordot(where.by_term(amounts), table) == pytest.approx(exact.sum(axis=1), abs=1e-11)


def test_the_sample_has_the_same_value_in_many_batches_and_chunks(run_sample, sample_study, tmp_path, monkeypatch):
    whole = run_sample("valuation")
    monkeypatch.setattr(contracts, "_VECTORS_READ", 5)
    monkeypatch.setattr(contracts, "_ROWS_IN_CHUNK", 6_000)
    for name, stage in whole.run.stages.items():
        for path in whole.store.stages.glob(f"{stage.fingerprint}.*") if name != "valuation" else ():
            (tmp_path / "stages").mkdir(exist_ok=True)
            (tmp_path / "stages" / path.name).hardlink_to(path)
    cut = run_stages(sample_study, tmp_path, "valuation")
    assert cut.states()["valuation"] == "computed"
    assert cut.table("contract_values").row.equals(whole.table("contract_values").row)
    # Each chunk is projected from ages of its own, between which its contracts are interpolated.
    for table in ("best_estimate", "charges", "volumes"):
        found, expected = (
            ran.table(table).set_index(list(ran.table(table).columns[:-1])).amount for ran in (cut, whole)
        )
        assert found.to_dict() == pytest.approx(expected.to_dict(), rel=1e-3, abs=1e-5 * expected.abs().max())
    assert not cut.table("best_estimate").equals(whole.table("best_estimate"))


def test_renewable_contracts_whose_cover_all_ends_within_the_year_are_valued(tmp_path):
    lives = "birth_date,start_date,maturity_date,annual_premium,death_benefit\n"
    inputs = {
        "individuals": lives + "1980-01-01,2020-07-01,2026-06-30,150,10000\n",
        "mortality_table": pd.DataFrame({"age": range(121), "q": 0.01}),
    }
    study = write_study(tmp_path, inputs, curve=0.02, valuation={"boundary": "renewal"})
    force = -np.log(0.99)
    exact = (10_000 * force - 150) * (1 - (0.99 / 1.02) ** 0.5) / (force + np.log(1.02))
    found = run_stages(study, tmp_path / "orsa", "valuation").table("best_estimate").amount.sum()
    assert found == pytest.approx(exact, rel=1e-5)
