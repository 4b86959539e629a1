"""No command deletes or adopts what orsaflow did not write."""

import pytest

from orsaflow.core.errors import InputError
from orsaflow.sample.stored import stored_sample
from orsaflow.store import upkeep
from orsaflow.store.home import Store

from command_cases import orsaflow
from engine_cases import run_small

THEIRS = ["stages/plan.docx", "stages/old.duckdb", "scratch/q3/notes.xlsx", "scratch/q3-20250930/a.csv", "runs/a.txt"]


def plant(folder, names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("mine")
    return set(folder.rglob("*"))


@pytest.mark.parametrize("command", ["prune", "verify"])
def test_upkeep_refuses_a_folder_that_is_no_store_and_leaves_it_as_it_was(tmp_path, command):
    before = plant(tmp_path, THEIRS)
    assert "There is no store" in orsaflow(command, "--home", tmp_path, status=2).stderr
    assert set(tmp_path.rglob("*")) == before


@pytest.mark.parametrize("name", [*THEIRS, "prefect/prefect.db"])
def test_a_run_does_not_adopt_a_folder_whose_names_it_needs(tmp_path, name):
    before = plant(tmp_path, [name])
    with pytest.raises(InputError, match="orsaflow did not write"):
        Store.at(tmp_path).create()
    assert set(tmp_path.rglob("*")) == before


def test_a_store_may_share_its_folder_with_a_study(tmp_path):
    plant(tmp_path, ["study.yaml", "extracts/claims.csv"])
    assert Store.at(tmp_path).create().existing()


def test_prune_leaves_what_a_user_put_into_a_store(tmp_path):
    store = run_small(tmp_path, 0.4).store
    run_small(tmp_path, 0.5)
    plant(store.home, [*THEIRS, "scratch/orsaflow-0123456789ab/copy.csv", "scratch/rates-k2j4h5g6/draft.duckdb"])
    (store.scratch / "orsaflow-0123456789ab" / "link").symlink_to(store.scratch / "q3")
    assert upkeep.prune(store, keep=1)[0] == 4
    assert all((store.home / name).exists() for name in THEIRS)
    assert sorted(path.name for path in store.scratch.iterdir()) == ["q3", "q3-20250930"]
    assert upkeep.verify(store).problems == []


def test_a_store_that_lost_its_marker_gets_it_back(tmp_path):
    run_small(tmp_path, 0.4).store.marker.unlink()
    assert set(run_small(tmp_path).states().values()) == {"reused"}


def test_the_stored_sample_overwrites_no_study_of_the_users(tmp_path):
    plant(tmp_path, ["sample/study.yaml"])
    with pytest.raises(InputError, match="would overwrite"):
        stored_sample(Store.at(tmp_path).create())
    assert (tmp_path / "sample" / "study.yaml").read_text() == "mine"
