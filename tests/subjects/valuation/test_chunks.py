"""A large book is read in batches and valued in chunks, and neither may change it."""

import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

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


@pytest.mark.integration
def test_the_sample_has_the_same_value_in_many_batches_and_chunks(run_sample, sample_study, tmp_path, monkeypatch):
    whole = run_sample("valuation")
    monkeypatch.setattr(contracts, "_VECTORS_READ", 5)
    monkeypatch.setattr(contracts, "_ROWS_IN_CHUNK", 20_000)
    for name, stage in whole.run.stages.items():
        for path in whole.store.stages.glob(f"{stage.fingerprint}.*") if name != "valuation" else ():
            (tmp_path / "stages").mkdir(exist_ok=True)
            (tmp_path / "stages" / path.name).hardlink_to(path)
    cut = run_stages(sample_study, tmp_path, "valuation")
    assert cut.states()["valuation"] == "computed"
    pd.testing.assert_frame_equal(cut.table("contract_values"), whole.table("contract_values"), rtol=1e-5, atol=0.01)
    for table in ("best_estimate", "charges", "volumes"):
        pd.testing.assert_frame_equal(cut.table(table), whole.table(table), rtol=1e-5)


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
