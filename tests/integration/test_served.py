"""The schedule, retries and lineage, against a real server and worker."""

import os
import signal
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import psutil
import pytest

from orsaflow.operations.server import free_port
from orsaflow.store.home import Store
from orsaflow.store.runs import find_run

from command_cases import environment, eventually, orsaflow, small_study, spoil
from harness import ROOT
from served_cases import serving

pytestmark = pytest.mark.integration


def prefect(served, *arguments, cwd=None):
    variables = environment(
        PREFECT_API_URL=f"{served.url}/api", PREFECT_HOME=str(served.home / "cli"), DO_NOT_TRACK="1"
    )
    command = [sys.executable, "-P", "-m", "prefect", "--no-prompt", *arguments]
    done = subprocess.run(command, env=variables, cwd=cwd, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr


def test_serve_prints_its_address_and_deploys_one_run_at_a_time_each_quarter(served):
    assert f"Prefect UI: {served.url}\nNext run: " in served.printed
    assert "-15 06:00 Europe/Brussels, valuing " in served.printed
    deployment = served.deployment
    assert deployment["global_concurrency_limit"]["limit"] == 1
    assert [entry["schedule"]["cron"] for entry in deployment["schedules"]] == ["0 6 15 1,4,7,10 *"]
    assert "already being served" in orsaflow("serve", served.study, "--home", served.home, status=2).stderr


@pytest.fixture(scope="module")
def retried(served):
    """A run scheduled for just after midnight in Brussels on 1 January, started late; it fails, and is retried."""
    mend = spoil(served.study.parent / "claims.csv")
    flow_run = served.launch(scheduled="2025-12-31T23:30:00Z")
    failed = served.ended(flow_run)
    mend()
    prefect(served, "flow-run", "retry", flow_run)
    return failed, served.ended(flow_run, attempts=2)


def test_a_failed_run_names_its_cause_and_bad_data_is_not_retried(served, retried):
    (state, record), _ = retried
    assert state["type"] == "FAILED"
    assert state["message"].startswith("validate_claims: ")
    assert "claims.csv" in state["message"]
    failed = [task for task in served.of_run("task_runs", record.flow_run) if task["state_type"] == "FAILED"]
    assert [(task["name"], task["run_count"]) for task in failed] == [("validate_claims", 1)]


def test_a_retry_resumes_at_the_failed_stage_and_values_the_same_quarter(retried):
    (_, failed), (state, record) = retried
    assert state["type"] == "COMPLETED"
    assert (record.stages["exposure"].state, record.stages["validate_claims"].state) == ("reused", "computed")
    assert failed.valuation_date == record.valuation_date == "2025-12-31"


@pytest.fixture(scope="module")
def by_hand(served, retried):
    orsaflow("run", served.study, "--home", served.home, "--set", "curve=0.03")
    return find_run(Store.at(served.home))


def test_the_graph_of_a_run_made_by_hand_is_the_stores_lineage(served, by_hand):
    nodes = dict(served.api(f"flow_runs/{by_hand.flow_run}/graph-v2")["nodes"])
    drawn = {node["label"]: sorted(nodes[edge["id"]]["label"] for edge in node["parents"]) for node in nodes.values()}
    upstream = {name: sorted(stage.upstream) for name, stage in by_hand.stages.items() if stage.fingerprint}
    assert drawn == upstream
    states = {task["name"]: task["state_name"] for task in served.of_run("task_runs", by_hand.flow_run)}
    assert (states["continuance"], states["valuation"]) == ("Cached", "Completed")


def test_each_stage_and_the_run_publish_artifacts_with_no_row_about_a_person(served, by_hand):
    artifacts = {artifact["key"]: artifact["data"] for artifact in served.of_run("artifacts", by_hand.flow_run)}
    stages = {f"stage-{name}".replace("_", "-") for name, stage in by_hand.stages.items() if stage.fingerprint}
    assert list(artifacts)[:6] == ["00-summary", "01-lineage", "02-scr", "03-charts", "04-checks", "10-inputs"]
    assert {key for key in artifacts if key.startswith("stage-")} == stages
    assert all(text in artifacts["00-summary"] for text in ("Basic SCR", f"{by_hand.id}/report.html", "curve=0.03"))
    assert 6 <= artifacts["01-lineage"].count(":::") <= 12
    exposure = by_hand.stages["exposure"]
    for expected in ("Reused", exposure.fingerprint, f"| exposure | {exposure.tables['exposure']:,} |"):
        assert expected in artifacts["stage-exposure"]
    assert "| exposure | individuals |" in next(page for key, page in artifacts.items() if key.endswith("-experience"))
    assert "valuation: Finished in state Completed()" in [line["message"] for line in served.of_logs(by_hand.flow_run)]
    header, *rows = (served.study.parent / "claims.csv").read_text().splitlines()
    births = {row.split(",")[header.split(",").index("birth_date")] for row in rows}
    shown = str(artifacts) + str(served.api("logs/filter", {}))
    assert not [day for day in births if len(day) == 10 and day < "2010" and day in shown]


def test_a_killed_run_does_not_show_as_running(served):
    command = [
        sys.executable,
        "-P",
        "-m",
        "orsaflow",
        "run",
        served.study,
        "--home",
        served.home,
        "--set",
        "first_year=2015",
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment()) as process:
        next(line for line in process.stderr if "ingest_claims" in line)
        process.kill()
    record = find_run(Store.at(served.home))
    assert record.state == "interrupted"
    assert served.ended(record.flow_run)[0]["type"] == "CRASHED"


def test_a_plain_prefect_deploy_gives_a_deployment_that_runs(served, retried):
    prefect(served, "deploy", "--param", f"study={served.study}", "--param", f"home={served.home}", cwd=ROOT)
    assert served.deployment["global_concurrency_limit"]["limit"] == 1
    assert served.deployment["schedules"][0]["schedule"]["timezone"] == "Europe/Brussels"
    state, record = served.ended(served.launch(scheduled="2026-01-15T05:00:00Z"))
    assert (state["type"], record.valuation_date) == ("COMPLETED", "2025-12-31")


def test_a_deployments_overrides_are_on_its_record(served, retried):
    _, record = served.ended(served.launch(valuation_date="2025-12-31", overrides=["report.title=Trial"]))
    assert record.overrides == ["report.title=Trial"]


def test_a_backfill_runs_each_quarter_and_warns_of_an_unchanged_base(served):
    done = orsaflow("backfill", served.study, "2025Q2", "2025Q3", "--home", served.home)
    assert done.stdout.count("Report: ") == 2
    assert done.stderr.count("The claims base is unchanged since the run valued at 2025-06-30") == 1
    assert find_run(Store.at(served.home)).valuation_date == "2025-09-30"


def test_a_schedule_fires_on_that_quarters_file_and_ctrl_c_stops_everything(tmp_path):
    study = small_study(tmp_path / "study")
    study.write_text(
        "inputs: {classes: 'classes-{year}Q{quarter}.csv'}\nschedule: {cron: '* * * * *', timezone: UTC}\n"
    )
    today = datetime.now(UTC).date()
    for day in (today - timedelta(days=days) for days in range(0, 200, 50)):
        (study.parent / f"classes-{day.year}Q{(day.month + 2) // 3}.csv").write_text("age,year,exposure\n40,2020,10\n")
    with serving(study, tmp_path / "orsa") as served:
        done = {"flow_runs": {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}}
        fired = eventually(lambda: served.api("flow_runs/filter", done))[0]
        assert (fired["auto_scheduled"], fired["state_type"]) == (True, "COMPLETED")
        record = served.record(fired["id"])
        valued = datetime.fromisoformat(record.valuation_date).date()
        assert 0 < (datetime.fromisoformat(fired["expected_start_time"]).date() - valued).days <= 92
        assert f"classes-{valued.year}Q{valued.month // 3}.csv" in str(record.stages["ingest_classes"].files)
        family = psutil.Process(served.process.pid).children(recursive=True)
        os.kill(served.process.pid, signal.SIGINT)
        assert served.process.wait(90) == 0
        eventually(lambda: not [p for p in family if p.is_running() and p.status() != psutil.STATUS_ZOMBIE], 20)
        assert free_port(int(served.url.rpartition(":")[2]))
