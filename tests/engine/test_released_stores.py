"""What a release stored opens in every later one. stores/ has a small store of each format, never to be rewritten."""

import tarfile
from pathlib import Path

import pytest

import orsaflow
from orsaflow.store import approvals, upkeep
from orsaflow.store.home import FORMAT, Store
from orsaflow.store.runs import find_run


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_released_store_opens_whole(tmp_path, version):
    with tarfile.open(Path(__file__).parent / "stores" / f"format-{version}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    store = Store.at(tmp_path)
    run = find_run(store)
    assert (run.state, upkeep.verify(store).problems) == ("completed", [])
    for name in {name for stage in run.stages.values() for name in stage.tables}:
        rows = sum(stage.tables.get(name, 0) for stage in run.stages.values())
        assert len(orsaflow.read_table(name, home=tmp_path)) == rows
    assert orsaflow.read_table("classes", home=tmp_path).exposure.tolist() == [10.5, 12]


def test_an_approval_of_format_2_still_stands(tmp_path):
    with tarfile.open(Path(__file__).parent / "stores" / "format-2.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    store = Store.at(tmp_path)
    (record,) = approvals.approvals(store, find_run(store))
    assert (record.by, record.role) == ("A name", "Actuary")
