"""The second process in which stages run."""

import os
import subprocess
import sys
import threading
from contextlib import closing, suppress
from functools import partial

import psutil
import pytest

from orsaflow.flows.helper import Helper
from orsaflow.store.home import Store
from orsaflow.store.runs import find_run

from command_cases import environment, eventually, orsaflow, results, small_study
from harness import run_stages


def ready(*prepare):
    helper = Helper(*prepare)
    eventually(lambda: helper.is_ready, 60)
    return closing(helper)


def test_it_does_jobs_in_another_process_and_says_when_it_has_died(tmp_path):
    with ready((tmp_path / "prepared").touch) as helper:
        assert (tmp_path / "prepared").exists()
        assert helper.do(partial(bytes, 10**6)) == bytes(10**6)
        pid = helper.do(os.getpid)
        assert pid != os.getpid()
        psutil.Process(pid).kill()
        with pytest.raises(EOFError):
            helper.do(os.getpid)
        assert not helper.is_ready


def test_closing_it_ends_a_query_and_removes_the_draft(tmp_path):
    store = Store.at(tmp_path).create()
    endless = """
from orsaflow.core.sql import connect
with store.workspace() as scratch, connect() as db:
    (scratch / "busy").touch()
    db.execute("SELECT sum(hash(range)) FROM range(1e15::BIGINT)").fetchall()
"""

    def wait():
        with suppress(EOFError):
            helper.do(partial(exec, endless, {"store": store}))

    with ready() as helper:
        pid = helper.do(os.getpid)
        threading.Thread(target=wait, daemon=True).start()
        eventually(lambda: list(store.scratch.glob("*/busy")), 60)
    assert (psutil.pid_exists(pid), store.workspaces()) == (False, [])


# The command line, whose helper is killed in its third stage.
PROGRAM = """
import psutil
from orsaflow.cli import main
from orsaflow.operations.children import Child

tell, stages = Child.tell, []
def fatal(child, job):
    tell(child, job)
    stages.extend([job.name] if hasattr(job, "name") else [])
    if len(stages) == 3:
        print("killed", flush=True)
        child._process.kill()

Child.tell = fatal
main()
"""


@pytest.mark.integration
@pytest.mark.skipif(psutil.cpu_count() < 2, reason="one core has no helper")
def test_the_figures_are_the_same_with_it_without_it_and_if_it_is_killed(tmp_path):
    study = small_study(tmp_path / "study")
    alone = run_stages(study, tmp_path / "one")
    orsaflow("run", study, "--home", tmp_path / "two")
    command = [sys.executable, "-P", "-c", PROGRAM, "run", study, "--home", tmp_path / "killed"]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, timeout=600)
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, "killed")
    two, killed = Store.at(tmp_path / "two"), Store.at(tmp_path / "killed")
    assert list(find_run(two).stages) == list(alone.run.stages)
    assert results(killed) == results(two) == results(alone.store)
