"""Which failures a task retries by itself."""

import errno
import subprocess
import sys

import duckdb
import pytest

from orsaflow.core.errors import InputError
from orsaflow.flows.attempt import may_pass

from command_cases import environment
from harness import write_study


@pytest.mark.parametrize(
    ("error", "expected"),
    [
        (OSError(errno.ESTALE, "Stale file handle"), True),
        (duckdb.IOException("Could not read from file: Input/output error"), True),
        (OSError(errno.ENOSPC, "No space left on device"), False),
        (duckdb.IOException("Could not write file: No space left on device"), False),
        (InputError("bad row"), False),
        (ZeroDivisionError(), False),
    ],
)
def test_only_errors_of_input_and_output_may_pass(error, expected):
    assert may_pass(error) is expected


@pytest.mark.integration
def test_a_drive_that_fails_once_does_not_fail_the_run(tmp_path):
    code = """
from orsaflow.cli import main
from orsaflow.store import stage_files

install, failures = stage_files.install, [OSError(116, "Stale file handle")]

def flaky(*paths):
    if failures:
        print("failing once")
        raise failures.pop()
    install(*paths)

stage_files.install = flaky
main()
"""
    study = write_study(tmp_path, curve=0.02)
    command = [sys.executable, "-P", "-c", code, "run", study, "--home", tmp_path / "orsa"]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True)
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, "failing once")
