"""One store, taken through a failed run, a mended one and a repeat, with no server started by hand."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import duckdb
import pytest

from orsaflow.store.approvals import Approval, add_record, signatories
from orsaflow.store.files import sha256
from orsaflow.store.home import Store
from orsaflow.store.runs import find_run, save_run

from command_cases import exported, orsaflow, small_study, spoil
from engine_cases import run_small

pytestmark = [pytest.mark.integration, pytest.mark.prefect, pytest.mark.xdist_group("commands")]


def shown(home, *run):
    record = json.loads(orsaflow("show", *run, "--json", "--home", home).stdout)
    return record, {stage["name"]: stage["state"] for stage in record["stages"]}


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    folder = tmp_path_factory.mktemp("commands")
    study, home = small_study(folder / "study"), folder / "orsa"
    mend = spoil(study.parent / "claims.csv")
    failed = orsaflow("run", study, "--home", home, status=2)
    failed_id, quarantine = shown(home)[0]["id"], exported("quarantine", home)
    mend()
    mended = orsaflow("run", study, ORSAFLOW_HOME=str(home))
    return SimpleNamespace(**locals())


def test_bad_input_exits_with_2_and_names_the_cause(history):
    assert re.search(r"Error: validate_claims: .*more than the tolerance", history.failed.stderr)
    assert 'before the birth" (claims.csv, lines 2, 12,' in history.failed.stderr
    assert "Report:" not in history.failed.stdout
    assert {"input": "claims", "line": "2"}.items() <= history.quarantine[0].items()


def test_the_branches_that_did_not_fail_finish_and_are_reused_once_the_file_is_mended(history):
    before, after = shown(history.home, history.failed_id)[1], shown(history.home)[1]
    assert (before["validate_claims"], before["exposure"], before["scr"]) == ("failed", "computed", "blocked")
    reused = {name for name, state in after.items() if state == "reused"}
    of_settings_alone = {"own_risk_names", "odds_appetite"}
    assert reused == {"ingest_individuals", "validate_individuals", "exposure", "curve", *of_settings_alone}


def test_the_terminal_shows_progress_then_the_figures_and_the_report(history):
    ours = re.compile(r"Starting Prefect|Run \S+, valued at 2025-12-31|  \w+ +(computed|reused|skipped).*|Skipped, .*")
    assert [line for line in history.mended.stderr.splitlines() if not ours.fullmatch(line)] == []
    bscr = next(row for row in exported("scr", history.home) if (row["view"], row["module"]) == ("standard", "bscr"))
    assert f"{float(bscr['amount']):,.0f}" in history.mended.stdout
    assert "market" in history.mended.stdout  # a total that lacks a module says so
    assert Path(history.mended.stdout.splitlines()[-1].removeprefix("Report: ")).is_file()


def test_the_terminal_counts_warnings_as_the_report_does(history):
    (counted,) = re.findall(r"The report has (\d+ warnings)\.", history.mended.stdout)
    assert counted in Path(history.mended.stdout.splitlines()[-1].removeprefix("Report: ")).read_text()


def test_runs_gives_approvals_and_overrides(history):
    home = shutil.copytree(history.home, history.folder / "approved")
    store, run = Store.at(home), find_run(Store.at(home))
    run.overrides = ["seed=1"]
    save_run(store, run)
    role, *others = signatories(run)
    add_record(store, run, Approval("approve", run.id, "A. Name", role, run.finished, "account", run.published))
    first, *_, last = json.loads(orsaflow("runs", "--json", "--home", home).stdout)
    assert (first["approved"], first["overrides"], last["overrides"]) == ([], [], ["seed=1"])
    assert [(approval["by"], approval["role"]) for approval in last["approved"]] == [("A. Name", role)]
    assert re.search(rf"1 of {1 + len(others)} .* seed=1", orsaflow("runs", "--home", home).stdout)


def test_runs_lists_both(history):
    listed = json.loads(orsaflow("--home", history.home, "runs", "--json").stdout)
    assert [run["state"] for run in listed[:2]] == ["failed", "completed"]
    assert history.failed_id in orsaflow("runs", "--home", history.home).stdout


def test_export_is_at_full_precision_and_an_open_database_blocks_nothing(history):
    results = Path(shown(history.home)[0]["report"]).with_name("results.duckdb")
    with duckdb.connect(shutil.copy(results, history.folder)) as copy, duckdb.connect(results):
        stored = [amount for (amount,) in copy.execute("SELECT amount FROM scr").fetchall()]
        assert [float(row["amount"]) for row in exported("scr", history.home)] == stored
        again = orsaflow("run", history.study, "--home", history.home, "--from", "scr")
    assert "No difference." in again.stdout
    states = shown(history.home)[1]
    assert (states["valuation"], states["scr"]) == ("reused", "computed")


def test_lineage_reaches_the_files_their_hashes_and_the_settings(history):
    text = orsaflow("lineage", "claim_days", "--home", history.home).stdout
    assert f"claims.csv  sha256 {sha256(history.study.parent / 'claims.csv')}" in text
    assert "valuation_date: 2025-12-31" in text
    assert "individuals.csv" not in text


def test_a_pruned_run_is_still_read_from_what_it_published(history):
    home = history.folder / "copy"
    shutil.copytree(history.home, home)
    assert "whole" in orsaflow("verify", "--home", home).stdout
    run = shown(home)[0]["id"]
    figures = exported("scr", home)
    for path in (home / "stages").iterdir():
        path.unlink()
    assert exported("scr", home, "--run", run) == figures
    assert "is missing" in orsaflow("verify", "--home", home, status=1).stderr
    assert "rebuild" in orsaflow("export", "quarantine", "--home", home, status=1).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["export", "src"], "Did you mean scr?"),
        (["export", "scr", "--run", "1999"], "No runs match"),
        (["export", "pmi_capital"], "did not run"),
        (["run", "absent.yaml"], "absent.yaml"),
        (["run", "--from", "valuaton"], "Did you mean valuation?"),
        (["backfill", "study.yaml", "2025Q1", "2999Q1"], "has not ended"),
    ],
)
def test_a_mistyped_command_exits_with_2(history, arguments, message):
    assert message in orsaflow(*arguments, "--home", history.home, status=2).stderr


@pytest.mark.parametrize("arguments", [["--help"], ["runs"], ["show"], ["export", "scr"], ["lineage", "scr"]])
def test_commands_that_only_read_import_no_heavy_library(history, arguments):
    imported = orsaflow("--home", history.home, *arguments, PYTHONPROFILEIMPORTTIME="1").stderr
    assert "| orsaflow.cli" in re.sub(r"\| +", "| ", imported)
    assert not re.findall(r"\| +(prefect|great_expectations|statsmodels|matplotlib|scipy)$", imported, re.MULTILINE)


def test_building_the_dag_imports_no_heavy_library():
    code = "import sys; from orsaflow.flows.dag import quarterly_dag; quarterly_dag(); print(*sys.modules)"
    modules = set(subprocess.check_output([sys.executable, "-P", "-c", code], text=True).split())
    assert not modules & {"prefect", "great_expectations", "statsmodels", "matplotlib", "scipy.stats", "scipy.special"}


def test_text_that_looks_like_a_formula_is_exported_as_text(tmp_path):
    run_small(tmp_path, 0.5)
    assert exported("volumes", tmp_path / "orsa")[0]["business"] == "'=1+1"


def test_init_writes_a_study_that_checks_and_never_overwrites_one(tmp_path):
    orsaflow("init", tmp_path / "new", "--contracts", 5000)
    assert "not an empty folder" in orsaflow("init", tmp_path / "new", status=2).stderr
    checked = orsaflow("check", "--quick", tmp_path / "new" / "study.yaml", "--home", tmp_path / "orsa").stdout
    assert "quarantined" in checked
    assert "The inputs can be run." in checked
    assert exported("quarantine", tmp_path / "orsa")
