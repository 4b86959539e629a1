import os
import shutil

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from harness import run_stages

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def session_folder(tmp_path_factory):
    """One folder for the whole test run, shared by its workers."""
    folder = tmp_path_factory.getbasetemp()
    return folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder


@pytest.fixture(scope="session")
def sample_study(session_folder):
    """The path of the sample's study file."""
    from orsaflow.sample.write import write_sample

    study = session_folder / "sample" / "study.yaml"
    with FileLock(session_folder / "sample.lock"):
        if not study.exists():
            write_sample(study.parent)
    return study


@pytest.fixture(scope="session")
def run_sample(sample_study, session_folder):
    """Run stages of the sample in one store, so that each is computed once for all tests."""

    def run(*stages, **options):
        return run_stages(sample_study, session_folder / "sample-store", *stages, **options)

    return run


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium."""
    from playwright.sync_api import sync_playwright

    from orsaflow.report.preview import BROWSER_FLAGS

    executable = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if executable is None:
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=executable, args=BROWSER_FLAGS)
