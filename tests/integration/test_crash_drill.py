"""Kill runs at seeded random moments. `make drill` sets DRILL_KILLS to 50."""

import os
import random
import subprocess
import sys
import time

import pytest

from orsaflow.store import stage_files, upkeep
from orsaflow.store.home import Store
from orsaflow.store.runs import all_runs, find_run

from command_cases import environment, eventually, orsaflow, results
from harness import run_stages

pytestmark = pytest.mark.integration


def test_no_kill_loses_anything(served):
    store, dice = Store.at(served.home), random.Random(50)
    command = [sys.executable, "-P", "-m", "orsaflow", "run", served.study, "--home", served.home]

    def run(kill_after=None):
        """Seconds from the first stage's end to the process's."""
        with subprocess.Popen(
            command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True, env=environment()
        ) as p:
            next(line for line in p.stderr if line.startswith("Run "))
            started = time.monotonic()
            try:
                assert p.wait(kill_after) == 0
            except subprocess.TimeoutExpired:
                p.kill()
        return time.monotonic() - started

    length, first = run(), find_run(store)
    undisturbed, kills = results(store), 0
    while kills < int(os.environ.get("DRILL_KILLS", "3")):
        for path in store.stages.glob("*.duckdb"):  # so that there is work to interrupt
            path.unlink()
        run(kill_after=dice.uniform(0, length))
        kills += find_run(store).state == "interrupted"
        assert "running" not in {record.state for record in all_runs(store)}
        assert all(map(stage_files.is_whole, store.stages.glob("*.duckdb")))
        run_stages(served.study, served.home)
        assert results(store) == undisturbed
        assert results(store, first.id) == undisturbed
        assert upkeep.verify(store).problems == []
    orsaflow("run", served.study, "--home", served.home)
    assert results(store) == undisturbed
    running = {"flow_runs": {"state": {"type": {"any_": ["RUNNING"]}}}}
    eventually(lambda: not served.api("flow_runs/filter", running), 30)
