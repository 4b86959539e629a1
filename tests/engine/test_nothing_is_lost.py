import json
import os
import stat
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from orsaflow.core.errors import StoreError
from orsaflow.core.sql import connect
from orsaflow.engine.run import recorded_run
from orsaflow.engine.stage import Stage
from orsaflow.store import upkeep
from orsaflow.store.home import FORMAT, Store
from orsaflow.store.runs import all_runs, find_run
from orsaflow.store.tables import Tables
from orsaflow.study.load import load_study

from engine_cases import COMPUTED, rates, run_small, small_dag
from harness import ROOT

pytestmark = pytest.mark.skipif(os.name == "nt", reason="uses POSIX signals, limits and rights")


def stage_file(ran, name):
    return ran.store.stage_file(ran.run.stages[name].fingerprint)


def elsewhere(folder, before=""):
    """Start the small run in another process, after some lines of Python."""
    code = f"import engine_cases\n{before}\nexit(bool(engine_cases.run_small({str(folder)!r}).run.error))"
    return subprocess.Popen([sys.executable, "-c", code], cwd=ROOT / "tests", stderr=subprocess.DEVNULL)


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize("harm", [Path.unlink, flip_a_byte, lambda path: path.write_bytes(path.read_bytes()[:5000])])
def test_a_lost_or_damaged_stage_file_is_found_and_rebuilt(tmp_path, harm):
    ran = run_small(tmp_path, 0.5)
    assert not upkeep.verify(ran.store).problems
    stage_file(ran, "rates").chmod(0o600)
    harm(stage_file(ran, "rates"))
    (problem,) = upkeep.verify(ran.store).problems
    assert "stage rates" in problem
    run_small(tmp_path)
    assert COMPUTED == ["rates"]
    assert not upkeep.verify(ran.store).problems
    assert set(ran.table("curve").rate) == {0.5}


def test_an_input_that_changes_while_it_is_read_is_refused_and_not_stored(tmp_path):
    def meddle(ctx):
        ctx.files[0].write_text("0.6")
        rates.compute(ctx)

    ran = run_small(tmp_path, 0.5, dag=small_dag(Stage("meddle", "", meddle, files=rates.files)))
    assert "changed while it was read" in ran.run.error
    assert len(list(ran.store.stages.glob("*.duckdb"))) == 3


@pytest.mark.parametrize("limit", [100, 5_000, 300_000])
def test_after_a_full_disk_the_next_run_is_right(tmp_path, limit):
    run_small(tmp_path, 0.4)
    (tmp_path / "rate.txt").write_text("0.5")
    assert elsewhere(tmp_path, f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({limit},) * 2)").wait()
    ran = run_small(tmp_path)
    assert ran.table("volumes").amount.tolist() == [1, 1.5]
    assert not upkeep.verify(ran.store).problems
    assert "running" not in {run.state for run in all_runs(ran.store)}


@pytest.mark.parametrize("call", ["os.fsync", "os.link", "os.rmdir"])
def test_a_run_killed_as_it_writes_is_not_running_and_loses_nothing(tmp_path, call):
    store = run_small(tmp_path, 0.4).store
    (tmp_path / "rate.txt").write_text("0.5")
    die = f"""
import os
real = {call}
{call} = lambda *a, **k: os.kill(os.getpid(), 9) if engine_cases.COMPUTED else real(*a, **k)"""
    assert elsewhere(tmp_path, die).wait() == -9
    assert find_run(store).state == "interrupted"
    assert run_small(tmp_path).table("volumes").amount.tolist() == [1, 1.5]
    assert not upkeep.verify(store).problems
    upkeep.prune(store)
    assert not list(store.scratch.iterdir())


def test_runs_at_once_on_an_empty_store_all_finish(tmp_path):
    (tmp_path / "rate.txt").write_text("0.5")
    (tmp_path / "study.yaml").write_text("valuation_date: 2025-12-31\nseed: 3\n")
    assert [process.wait() for process in [elsewhere(tmp_path) for _ in range(3)]] == [0, 0, 0]
    ran = run_small(tmp_path)
    assert (COMPUTED, upkeep.verify(ran.store).problems) == ([], [])


def test_prune_keeps_all_that_a_kept_run_needs(tmp_path):
    old, kept, failed = (run_small(tmp_path, rate) for rate in (0.4, 0.5, "bad"))
    assert upkeep.prune(old.store) == (0, 0)
    assert upkeep.prune(old.store, keep=1, dry_run=True)[0] == 2
    assert stage_file(old, "rates").exists()
    assert upkeep.prune(old.store, keep=1)[0] == 2
    assert not stage_file(old, "rates").exists()
    assert [run.pruned for run in all_runs(old.store)] == [True, False, False]
    assert (kept.table("volumes").amount.tolist(), len(failed.table("volumes"))) == ([1, 1.5], 1)
    assert not upkeep.verify(old.store).problems


def test_prune_waits_for_a_running_run(tmp_path):
    store = run_small(tmp_path, 0.5).store
    with recorded_run(load_study(tmp_path / "study.yaml"), store), pytest.raises(StoreError, match="is running"):
        upkeep.prune(store)


def test_a_damaged_record_hides_no_other_run_and_stops_prune(tmp_path):
    first, second = run_small(tmp_path, 0.4), run_small(tmp_path, 0.5)
    (first.store.runs / first.run.id / "run.json").write_text("{")
    assert [run.id for run in all_runs(first.store)] == [second.run.id]
    with pytest.raises(StoreError, match="damaged"):
        upkeep.prune(first.store)


def test_a_store_of_a_newer_format_is_refused_by_name(tmp_path):
    (tmp_path / "store.json").write_text(json.dumps({"format": FORMAT + 1}))
    with pytest.raises(StoreError, match=f"store format {FORMAT + 1}"):
        Store.at(tmp_path)


def test_the_store_is_its_owners_alone_and_stage_files_are_read_only(tmp_path):
    ran = run_small(tmp_path, 0.5)
    assert {stat.S_IMODE(path.stat().st_mode) & 0o077 for path in [ran.store.home, *ran.store.home.rglob("*")]} == {0}
    assert stat.S_IMODE(stage_file(ran, "rates").stat().st_mode) == 0o400


def test_a_stage_file_is_attached_without_the_clause_that_can_hang(tmp_path):
    """Whether DuckDB hangs depends on where it allocates an instance, so the test reads the statements."""
    path, db = tmp_path / "a.duckdb", connect()
    duckdb.connect(path).execute("CREATE TABLE t AS SELECT 7; CREATE TABLE u AS SELECT 8").close()
    db.execute("CALL enable_logging('QueryLog')")
    assert Tables(db, [(path, ["t"]), (path, ["u"])]).value("FROM t, u SELECT t.*") == 7
    (statement,) = db.execute("SELECT message FROM duckdb_logs WHERE message LIKE 'ATTACH%'").fetchall()
    assert "IF NOT EXISTS" not in statement[0]
