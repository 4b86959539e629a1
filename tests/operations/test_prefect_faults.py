"""Whatever happens to Prefect, the run publishes, ends, and says what happened."""

import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from datetime import UTC, datetime

import pytest

from orsaflow.operations.server_process import set_aside_if_damaged
from orsaflow.store.home import Store
from orsaflow.store.runs import all_runs, find_run
from orsaflow.study.load import load_study

from command_cases import environment, orsaflow
from harness import write_study

pytestmark = pytest.mark.integration

# The command line, with `during` called in the first stage, and a short deadline.
PROGRAM = """
import psutil
from orsaflow.cli import main
from orsaflow.engine.context import Context
from orsaflow.flows import conduct

conduct.PATIENCE, write = {patience}, Context.write
def during(ctx, *table):
    Context.write = write
    {during}
    write(ctx, *table)

Context.write = during
main()
"""


def started(folder, *arguments, during="pass", patience=30, **variables):
    code = PROGRAM.format(during=during, patience=patience)
    command, *more = arguments or ["run"]
    words = [
        sys.executable,
        "-P",
        "-c",
        code,
        command,
        write_study(folder, curve=0.02),
        *more,
        "--home",
        folder / "orsa",
    ]
    return subprocess.Popen(
        words, env=environment(**variables), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


def published(process, folder):
    """Its standard error, once it has ended well, within a time in which Prefect's own retries would not."""
    with process:
        try:
            next(line for line in process.stdout if line.startswith("Report: "))
            _, said = process.communicate(timeout=55)
        finally:
            process.kill()
    assert (process.returncode, "Traceback" in said) == (0, False), said
    assert all((run.state, bool(run.published)) == ("completed", True) for run in all_runs(Store.at(folder / "orsa")))
    return said


def test_a_server_that_is_killed_holds_up_neither_this_quarter_nor_the_next(tmp_path):
    kill = "[child.kill() for child in psutil.Process().children()]"
    said = published(started(tmp_path, "backfill", "2025Q2", "2025Q3", during=kill), tmp_path)
    assert said.count("did not take the whole report") == 1
    assert [run.flow_run is None for run in all_runs(Store.at(tmp_path / "orsa"))] == [False, True]


def test_a_server_that_hangs_is_left_at_the_deadline(tmp_path):
    freeze = "conduct.PATIENCE = 2; [child.suspend() for child in psutil.Process().children()]"
    assert "did not take the whole report" in published(started(tmp_path, during=freeze), tmp_path)


def test_a_damaged_database_is_set_aside_and_a_small_page_is_no_fault(tmp_path):
    database = Store.at(tmp_path / "orsa").create().prefect / "prefect.db"
    database.write_bytes(b"not a database" * 1000)
    small_pages = "active = 'small'\n[profiles.small]\nPREFECT_SERVER_API_DEFAULT_LIMIT = 1"
    database.with_name("profiles.toml").write_text(small_pages)
    said = published(started(tmp_path), tmp_path)
    assert said.count("Warning") == 1 and "prefect.db was damaged" in said
    assert find_run(Store.at(tmp_path / "orsa")).flow_run
    assert set_aside_if_damaged(database) == ""
    whole = database.read_bytes()
    database.write_bytes(whole[:8192] + b"\xff" * (len(whole) - 8192))
    assert "was damaged" in set_aside_if_damaged(database) and not database.exists()


@pytest.mark.parametrize("listens", [False, True])
def test_a_server_that_cannot_be_reached_is_named_and_done_without(tmp_path, listens):
    with socket.socket() as mute:
        mute.bind(("127.0.0.1", 0))
        if listens:
            mute.listen()
        theirs = {
            "PREFECT_API_URL": f"http://127.0.0.1:{mute.getsockname()[1]}/api",
            "PREFECT_HOME": str(tmp_path / "p"),
        }
        said = published(started(tmp_path, patience=3 if listens else 30, **theirs), tmp_path)
    assert "The server in PREFECT_API_URL" in said and "goes on without Prefect" in said


@pytest.mark.parametrize("place", ["prefect.toml", "pyproject.toml", ".env", "variable", "lower case", "profile"])
def test_no_outside_setting_steers_a_server_of_ours(tmp_path, place):
    theirs = tmp_path / "theirs.db"
    url, name = f"sqlite+aiosqlite:///{theirs}", "PREFECT_SERVER_DATABASE_CONNECTION_URL"
    files = {
        "prefect.toml": f"[server.database]\nconnection_url = '{url}'",
        "pyproject.toml": f"[tool.prefect.server.database]\nconnection_url = '{url}'",
        ".env": f"{name}={url}",
        "profile": f"active = 'team'\n[profiles.team]\n{name} = '{url}'",
    }
    variables = {
        "variable": {name: url},
        "lower case": {name.lower(): url},
        "profile": {"PREFECT_PROFILES_PATH": str(tmp_path / "profile")},
    }
    (tmp_path / place).write_text(files.get(place, ""))
    study = write_study(tmp_path, curve=0.02)
    orsaflow("run", study, "--home", "orsa", cwd=tmp_path, **variables.get(place, {}))
    assert not theirs.exists()
    with closing(sqlite3.connect(tmp_path / "orsa" / "prefect" / "prefect.db")) as ours:
        assert ours.execute("SELECT count(*) FROM flow_run").fetchall() == [(1,)]


def test_settings_that_prefect_refuses_do_not_stop_a_run(tmp_path):
    assert "goes on without Prefect" in published(started(tmp_path, PREFECT_CLIENT_MAX_RETRIES="many"), tmp_path)


def test_ctrl_c_stops_the_running_stage_says_so_and_leaves_nothing_behind(tmp_path):
    endless = "print('busy', flush=True); ctx.value('SELECT sum(hash(range)) FROM range(1e15::BIGINT)')"
    with started(tmp_path, during=endless) as process:
        try:
            assert process.stdout.readline() == "busy\n"
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            _, said = process.communicate(timeout=30)
        finally:
            process.kill()
    store = Store.at(tmp_path / "orsa")
    assert (process.returncode, "Stopping" in said, "Traceback" in said) == (130, True, False)
    assert (find_run(store).state, store.workspaces()) == ("interrupted", [])
    assert "Report: " in orsaflow("run", tmp_path / "study.yaml", "--home", store.home).stdout


def test_the_next_run_announced_is_the_one_that_prefect_makes(tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    from orsaflow.operations.schedule import next_run

    study = load_study(write_study(tmp_path), overrides=["schedule.cron=0 6 */2 1,4,7,10 1"])
    assert f"{next_run(study, datetime(2026, 12, 24, tzinfo=UTC)):%Y-%m-%d %H:%M%z}" == "2027-01-01 06:00+0100"
