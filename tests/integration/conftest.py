"""A real server and worker on loopback, started by `orsaflow serve`."""

import pytest

from command_cases import small_study
from served_cases import serving


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    with serving(small_study(folder / "study"), folder / "orsa") as server:
        yield server
