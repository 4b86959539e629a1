"""A real server and worker on loopback, started by `orsaflow serve`, in processes that cannot reach further."""

from pathlib import Path

import pytest

from command_cases import small_study
from served_cases import serving


@pytest.fixture(scope="session", autouse=True)
def outside_log(tmp_path_factory):
    log = tmp_path_factory.mktemp("offline") / "outside.log"
    log.touch()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(Path(__file__).parent / "offline"))
        patch.setenv("OUTSIDE_LOG", str(log))
        yield log


@pytest.fixture(autouse=True)
def nothing_leaves_the_machine(outside_log):
    yield
    attempts = outside_log.read_text()
    outside_log.write_text("")
    assert not attempts


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    with serving(small_study(folder / "study"), folder / "orsa") as server:
        yield server
