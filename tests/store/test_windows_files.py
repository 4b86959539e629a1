"""Windows's rules for files, simulated: nothing read-only is deleted or replaced, nor anything that is being read."""

import os
import stat
from pathlib import Path

import pytest

from orsaflow.store import upkeep
from orsaflow.store.files import write_whole

from engine_cases import COMPUTED, run_small


@pytest.fixture(params=["links", "no links"])
def windows(monkeypatch, request):
    def guarded(real, which):
        def call(*paths, **options):
            if Path(paths[which]).is_file() and not Path(paths[which]).stat().st_mode & stat.S_IWUSR:
                raise PermissionError(13, "Access is denied")
            return real(*paths, **options)

        return call

    def no_link(*paths):
        raise OSError("Incorrect function")

    monkeypatch.setattr(os, "unlink", guarded(os.unlink, 0))
    monkeypatch.setattr(os, "replace", guarded(os.replace, 1))
    if request.param == "no links":
        monkeypatch.setattr(os, "link", no_link)


def test_drafts_are_deleted_damage_is_mended_and_prune_works(tmp_path, windows):
    ran = run_small(tmp_path, 0.4)
    path = ran.store.stage_file(ran.run.stages["rates"].fingerprint)
    path.chmod(0o600)
    path.write_bytes(b"damaged")
    path.chmod(0o400)
    run_small(tmp_path)
    assert COMPUTED == ["rates"]
    run_small(tmp_path, 0.5)
    assert list(ran.store.scratch.iterdir()) == []
    assert upkeep.prune(ran.store, keep=1)[0] == 2
    assert upkeep.verify(ran.store).problems == []


def test_a_record_is_replaced_once_its_reader_lets_go(tmp_path, monkeypatch):
    real, busy = os.replace, [True, True]

    def replace(*paths):
        if busy and busy.pop():
            raise PermissionError(13, "The process cannot access the file")
        real(*paths)

    monkeypatch.setattr(os, "replace", replace)
    write_whole(tmp_path / "run.json", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"]


def test_the_store_takes_little_of_a_paths_260_characters(tmp_path):
    home = run_small(tmp_path, 0.4).store.home
    assert max(len(str(path.relative_to(home))) for path in home.rglob("*")) <= 64
