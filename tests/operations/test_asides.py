"""An unknown code is shown on the terminal, and nowhere else."""

import subprocess
import sys

import pytest

from command_cases import environment, orsaflow
from harness import write_study

REFUSING = """
from orsaflow.cli import main
from orsaflow.core.errors import InputError
from orsaflow.store import stage_files

def refuse(*paths):
    raise InputError("line 2: an unknown code", aside="The code is " + "XQZ7"[::-1])

stage_files.install = refuse
main()
"""


@pytest.mark.integration
def test_an_aside_is_printed_and_is_in_no_file_of_the_store_or_of_prefect(tmp_path):
    home = tmp_path / "orsa"
    command = [sys.executable, "-P", "-c", REFUSING, "run", write_study(tmp_path, curve=0.02), "--home", home]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (2, "The code is 7ZQX")
    files = {path.name: path.read_bytes() for path in home.rglob("*") if path.is_file()}
    assert b"an unknown code" in files["run.json"]
    assert any(b"an unknown code" in content for name, content in files.items() if name.startswith("prefect.db"))
    assert [name for name, content in files.items() if b"7ZQX" in content] == []
    assert '"aside"' not in orsaflow("show", "--json", "--home", home).stdout
