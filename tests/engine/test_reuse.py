import re
import shutil

import numpy as np
import pandas as pd
import pytest

from orsaflow.core.errors import InputError
from orsaflow.core.sql import connect
from orsaflow.engine.run import explain
from orsaflow.engine.stage import Stage, stage
from orsaflow.store.runs import find_run

from engine_cases import COMPUTED, run_small, small_dag
from harness import run_stages, write_study


def test_a_second_run_computes_nothing_even_from_another_folder(tmp_path):
    (tmp_path / "a").mkdir()
    first = run_small(tmp_path / "a", 0.5)
    assert first.table("volumes").amount.tolist() == [1, 1.5]
    shutil.copytree(tmp_path / "a", tmp_path / "b")
    assert set(run_small(tmp_path / "b").states().values()) == {"reused"}
    assert not COMPUTED


@pytest.mark.parametrize(
    ("rate", "override", "computed"),
    [
        (0.7, "seed=3", ["rates", "total"]),
        (0.5, "seed=4", ["seeded", "total"]),
        (0.5, "valuation.lapse_rate=0.1", ["total"]),
        (0.5, "valuation.revisable=true", []),
        (0.5, "resources.threads=1", []),
    ],
)
def test_a_change_recomputes_only_what_depends_on_it(tmp_path, rate, override, computed):
    run_small(tmp_path, 0.5)
    run_small(tmp_path, rate, override)
    assert computed == COMPUTED


def test_a_failure_blocks_only_what_follows_it_and_the_mended_run_resumes(tmp_path):
    failed = run_small(tmp_path, "bad")
    assert failed.states() == {"rates": "failed", "seeded": "computed", "total": "blocked"}
    record = find_run(failed.store)
    assert (record.state, record.bad_input, record.error) == ("failed", True, "rates: rate.txt, line 1: not a number")
    assert run_small(tmp_path, 0.5).states() == {"rates": "computed", "seeded": "reused", "total": "computed"}


def test_a_stage_without_enough_data_is_skipped_with_its_reason_each_time(tmp_path):
    for _ in range(2):
        stages = run_small(tmp_path, "thin").run.stages
        assert (stages["rates"].state, stages["rates"].message) == ("skipped", "too few rates")
        assert (stages["total"].state, stages["total"].message) == ("skipped", "needs enough data for rates")


def test_a_skipped_stage_names_the_input_that_would_enable_it(tmp_path):
    stages = run_stages(write_study(tmp_path), tmp_path / "orsa", "valuation").run.stages
    assert stages["exposure"].message == "needs inputs.individuals"
    ways = re.sub(r" \(.*?\)", "", stages["valuation"].message)
    assert ways == "needs curve and inputs.claims, or curve and inputs.individuals, or curve and inputs.annuities"


def test_a_setting_that_is_not_declared_cannot_be_read(tmp_path):
    sly = stage("valuation.lapse_rate")(lambda ctx: ctx.study.valuation.revisable)
    with pytest.raises(LookupError, match=r"valuation\.revisable"):
        run_small(tmp_path, 0.5, dag=small_dag(sly))


@pytest.mark.parametrize(
    ("frame", "fault"),
    [
        ({"maturity": [1], "rate": [np.nan]}, "rate is empty or NaN"),
        ({"maturity": [1], "rate": [np.inf]}, "rate is not finite"),
        ({"maturity": [1, 1], "rate": [0, 0]}, "a key is repeated"),
        ({"maturity": [1]}, "the dictionary lists"),
    ],
)
def test_a_table_that_breaks_the_dictionary_is_never_stored(tmp_path, frame, fault):
    faulty = Stage("faulty", "", lambda ctx: ctx.write("curve", pd.DataFrame(frame)))
    with pytest.raises(ValueError, match=fault):
        run_small(tmp_path, 0.5, dag=small_dag(faulty))
    assert len(list((tmp_path / "orsa" / "stages").glob("*.duckdb"))) == 3


def test_recomputing_reports_a_difference_and_leaves_the_stored_result(tmp_path):
    draws = iter([0.1, 0.1, 0.2])
    drifting = Stage("drifting", "", lambda ctx: ctx.write("curve", f"SELECT 1 AS maturity, {next(draws)} AS rate"))
    dag = small_dag(drifting)
    run_small(tmp_path, 0.5, dag=dag)
    found = {n: s.differences for n, s in run_small(tmp_path, dag=dag, recompute_from="rates").run.stages.items()}
    assert found == {"rates": [], "seeded": None, "total": [], "drifting": []}
    again = run_small(tmp_path, dag=dag, recompute_from="drifting")
    assert again.run.stages["drifting"].differences == ["curve.rate: 1 rows differ"]
    assert again.table("curve").rate.iloc[-1] == 0.1


def test_a_stage_records_the_tables_that_it_read(tmp_path):
    assert run_small(tmp_path, 0.5).run.stages["total"].reads == {"rates": ["curve"], "seeded": ["volumes"]}


def test_an_unexpected_error_does_not_quote_a_cell():
    with connect() as db, pytest.raises(Exception, match="Dupont") as caught:
        db.execute("SELECT 'Dupont 1961-02-30'::DATE")
    assert "Dupont" not in explain(caught.value)
    assert "Conversion" in explain(caught.value)


def test_an_aside_is_in_the_live_record_and_in_no_file(tmp_path):
    def refuse(ctx):
        raise InputError("rate.txt, line 1: an unknown code", aside="The code is XQZ7.")

    ran = run_small(tmp_path, 0.5, dag=small_dag(Stage("refusing", "", refuse)))
    assert ran.run.aside == "The code is XQZ7."
    assert "XQZ7" not in repr(ran.run)
    assert not [path for path in ran.store.home.rglob("*") if path.is_file() and b"XQZ7" in path.read_bytes()]
