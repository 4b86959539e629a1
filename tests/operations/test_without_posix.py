"""What Windows lacks, simulated: a Unicode output, and process groups."""

import os
import subprocess
import sys

import psutil
import pytest

from orsaflow.engine.stage import stage
from orsaflow.operations.children import Child, descendants

from command_cases import environment, eventually
from engine_cases import run_small, small_dag

HELPER = """
import os, subprocess, sys, time
del os.killpg
from orsaflow.operations.children import follow_parent

ready = follow_parent()
subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"], start_new_session=True)
ready("")
time.sleep(60)
"""


@stage()
def loss(ctx):
    """Give a negative headline figure."""
    figure = "1 AS rank, 'Surplus Δ' AS label, NULL AS view, -1234 AS value, 'money' AS unit, NULL AS caveat"
    ctx.write("headline", f"SELECT {figure}")


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_negative_figure_prints_in_a_legacy_code_page(tmp_path, encoding):
    run_small(tmp_path, 0.5, dag=small_dag(loss))
    command = [sys.executable, "-P", "-m", "orsaflow", "show", "--home", tmp_path / "orsa"]
    assert rb"Surplus \u0394    -1,234" in subprocess.check_output(command, env=environment(PYTHONIOENCODING=encoding))


@pytest.mark.parametrize("killed", [False, True])
def test_a_childs_own_children_end_with_it_whatever_their_group(tmp_path, monkeypatch, killed):
    (tmp_path / "helper.py").write_text(HELPER)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    others = descendants(os.getpid())
    with Child("helper", [], tmp_path / "log") as child:
        child.wait_until_ready("The helper")
        family = descendants(os.getpid()) - others
        assert child.is_alive() and len(family) == 2
        if killed:
            next(process for process in family if process.ppid() == os.getpid()).kill()
            eventually(lambda: not child.is_alive(), 10)
    eventually(lambda: not [p for p in family if p.is_running() and p.status() != psutil.STATUS_ZOMBIE], 10)
