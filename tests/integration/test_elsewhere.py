"""On a Dask cluster, and installed outside the checkout."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from orsaflow.sample.write import write_sample
from orsaflow.store.home import Store
from orsaflow.store.runs import find_run

from command_cases import exported, orsaflow, results, small_study
from harness import ROOT
from served_cases import serving

pytestmark = pytest.mark.integration


def test_two_dask_workers_give_the_figures_of_a_local_run(tmp_path):
    study = write_sample(tmp_path / "study", contracts=40_000)
    orsaflow("run", study, "--home", tmp_path / "local")
    orsaflow("run", study, "--home", tmp_path / "dask", "--set", "resources.dask=2")
    local, cluster = (results(Store.at(tmp_path / name)) for name in ("local", "dask"))
    assert {"trend_var", "pmi_capital", "projection"} <= local.keys()
    assert [name for name in local if cluster[name] != local[name]] == []


def tool(*command, cwd=None):
    """Run an installer, which unlike the product may use the package index."""
    subprocess.run(["env", "-u", "PYTHONPATH", *map(str, command)], check=True, cwd=cwd)


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """The working tree's files, as a repository of their own."""
    folder = tmp_path_factory.mktemp("clone")
    listed = subprocess.check_output(["git", "ls-files", "-co", "--exclude-standard"], cwd=ROOT, text=True).splitlines()
    for name in listed:
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    tool("git", "init", "-q", cwd=folder)
    tool("git", "add", "-A", cwd=folder)
    tool("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-qm", "Test", cwd=folder)
    return folder


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_and_serves_outside_the_checkout(clone, tmp_path, source):
    uv = [sys.executable, "-m", "uv", "--quiet"]
    wanted = f"git+{clone.as_uri()}"
    if source == "wheel":
        tool(*uv, "build", "--wheel", "--out-dir", tmp_path, clone)
        (wanted,) = tmp_path.glob("*.whl")
        packed = {name.removeprefix("orsaflow/") for name in zipfile.ZipFile(wanted).namelist()}
        for top in ("orsaflow", "flows", "tasks", "data", "expectations"):
            files = {str(path.relative_to(clone)) for path in (clone / top).rglob("*") if path.is_file()}
            assert {name.removeprefix("orsaflow/") for name in files} <= packed
    python = tmp_path / "env" / "bin" / "python"
    tool(*uv, "venv", "--python", sys.executable, python.parents[1])
    tool(*uv, "pip", "install", "--compile-bytecode", "--python", python, "-c", ROOT / "constraints.txt", wanted)
    home = tmp_path / "orsa"
    with serving(small_study(tmp_path / "study"), home, python=python) as served:
        assert served.ended(served.launch(valuation_date="2025-12-31"))[0]["type"] == "COMPLETED"
        study = [] if source == "wheel" else [served.study]
        done = orsaflow("run", *study, python=python, cwd=tmp_path)
    assert Path(done.stdout.splitlines()[-1].removeprefix("Report: ")).is_file()
    assert find_run(Store.at(home)).state == "completed"
    assert exported("scr", home)
