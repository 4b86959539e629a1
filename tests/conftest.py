import os
import shutil

import duckdb
import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from orsaflow.inputs.validation import gx

from harness import run_stages

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The sample's tests go to one worker, as a second would only wait for the same stages."""
    for item in items:
        if "run_sample" in item.fixturenames and not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group("sample"))


@pytest.fixture(scope="session", autouse=True)
def clean_inputs_are_counted_once():
    """Where no row fails, Great Expectations is given the same table each time, and takes a second over it."""
    count_failures = gx.count_failures
    when_clean = {}

    def counted(suite, database):
        with duckdb.connect(database, read_only=True) as db:
            flags = db.execute(f"FROM {gx.FLAGS} LIMIT 2").fetchall()
        if len(flags) > 1 or suite.name == "toy":  # the runner's own tests always reach it
            return count_failures(suite, database)
        key = suite.name, tuple(rule.name for rule in suite.rules), flags[0]
        if key not in when_clean:
            when_clean[key] = count_failures(suite, database)
        return when_clean[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gx, "count_failures", counted)
        yield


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
