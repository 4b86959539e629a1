"""The runner, on suites and tables made here."""

import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.core.sql import connect
from orsaflow.inputs.layouts import Column, Layout
from orsaflow.inputs.validation import findings, gx
from orsaflow.inputs.validation.screening import Screening
from orsaflow.inputs.validation.suites import parse

LAYOUT = Layout("toy", "a toy", {"key": Column("integer", "Key"), "size": Column("integer", "Size", required=True)})
RULES = {
    "relevance": {"early": {"expect": "Early.", "holds": "size <= $limit", "severity": "out_of_period"}},
    "accuracy": {
        "positive": {"expect": "Positive.", "column": "size", "between": [1, None], "remedy": "Raise it."},
        "once": {"expect": "Once.", "unique": ["key"], "remedy": "Remove it."},
        "odd": {
            "expect": "Odd.",
            "holds": "size % 2 = 1",
            "severity": "warning",
            "then": {"size": "size + 1"},
            "effect": "Rounded up.",
        },
    },
}


def screened(folder, rows, rules=RULES):
    """Rows are (key, size, unreadable), or a query for them."""
    db = connect()
    if not isinstance(rows, str):
        db.register("given", pd.DataFrame(rows, columns=["key", "size", "unreadable"], dtype=object))
        rows = "SELECT row_number() OVER () AS row, * FROM given"
    db.execute(f"""CREATE TABLE toy AS SELECT row, 'toy.csv' AS file, row + 1 AS line,
        key::BIGINT AS key, size::BIGINT AS size, unreadable::VARCHAR AS unreadable FROM ({rows})""")
    return db, Screening(db, "toy", parse("toy", rules, LAYOUT), SimpleNamespace(limit=5), Path(folder))


def counts(screening):
    return {result.rule.name: result.rows_failed for result in screening.results if result.rows_failed}


ROW = st.tuples(st.none() | st.integers(0, 5), st.none() | st.integers(0, 7), st.sampled_from([None] * 5 + ["Bad."]))


@pytest.fixture(params=["named", "in a mask"])
def rows_set_aside(request, monkeypatch):
    monkeypatch.setattr("orsaflow.inputs.validation.screening._MOST_NAMED", 40 * (request.param == "named"))


@settings(max_examples=8)
@given(st.lists(ROW, min_size=8, max_size=40))
def test_every_row_meets_the_fate_that_a_plain_loop_gives_it(rows_set_aside, rows):
    kept, quarantined, late, seen, failures = [], [], 0, set(), []
    for line, (key, size, unreadable) in enumerate(rows, 2):
        if unreadable or not size:
            quarantined.append(
                (line, "cells_are_readable" if unreadable else "positive" if size == 0 else "size_is_filled")
            )
        elif size > 5:
            late += 1
        elif key in seen:
            quarantined.append((line, "once"))
        else:
            seen |= {key} - {None}
            kept.append((line, size | 1))
            failures += ["odd"] * (size % 2 == 0)
    failures += [rule for _, rule in quarantined] + ["early"] * late

    with tempfile.TemporaryDirectory() as folder:
        db, screening = screened(folder, rows)
    assert db.sql(f"SELECT line, size FROM ({screening.kept('toy')})").fetchall() == kept
    assert db.sql(f"SELECT line, expectation FROM ({screening.quarantine()})").fetchall() == quarantined
    assert counts(screening) == {rule: failures.count(rule) for rule in failures}
    assert (screening.rows_read, screening.rows_out_of_period) == (len(rows), late)
    assert screening.rows_quarantined == len(quarantined)


def test_a_table_that_is_read_in_parallel_keeps_its_order(tmp_path):
    rows = "SELECT range AS row, range AS key, sign(range % 1000) AS size, NULL AS unreadable FROM range(400000)"
    db, screening = screened(tmp_path, rows)
    db.execute(f"CREATE TABLE kept AS {screening.kept('toy')}")
    assert db.sql("SELECT row FROM kept").fetchnumpy()["row"].tolist() == [n for n in range(400_000) if n % 1000]


def test_repeats_are_all_found_when_the_hashes_are_sorted_in_parts(tmp_path, monkeypatch):
    monkeypatch.setattr("orsaflow.inputs.validation.screening._HASHES_AT_ONCE", 100)
    rows = "SELECT range AS row, range % 700 AS key, 1 AS size, NULL AS unreadable FROM range(1000)"
    db, screening = screened(tmp_path, rows)
    assert db.sql(screening.kept("toy")).fetchnumpy()["row"].tolist() == list(range(700))


def test_one_bad_row_stops_a_strict_input_whatever_the_tolerance_but_a_warning_does_not(tmp_path_factory):
    def refusal(rows):
        _, screening = screened(tmp_path_factory.mktemp("strict"), rows, RULES | {"any_failure_stops": True})
        return findings.refusal(screening, tolerance=1)

    assert refusal([(1, 2, None)]) is None
    assert '"Positive" (toy.csv, line 3; column size). Raise it.' in refusal([(1, 1, None), (2, 0, None)])
    assert "size is not a number." in refusal([(1, 1, None), (2, None, "size is not a number")])
    assert "no row to use" in refusal([])


def test_suites_can_run_in_threads(tmp_path_factory):
    folders = [tmp_path_factory.mktemp("thread") for _ in range(3)]
    with ThreadPoolExecutor(3) as pool:
        screenings = pool.map(lambda n: screened(folders[n], [(None, 0, None)] * (n + 1))[1], range(3))
    assert [counts(screening) for screening in screenings] == [{"positive": n} for n in (1, 2, 3)]


def test_a_folder_with_awkward_characters_is_only_a_folder(tmp_path):
    folder = tmp_path / "l'été ${HOME} 100% a=b#c"
    folder.mkdir()
    assert counts(screened(folder, [(1, 0, None)])[1]) == {"positive": 1}


def test_the_patch_of_great_expectations_is_still_needed_and_its_errors_are_not_taken_for_results(
    tmp_path, monkeypatch
):
    engine = gx.load().execution_engine.SqlAlchemyExecutionEngine
    monkeypatch.setattr(engine, "execute_query", engine.execute_query.replaces)
    with pytest.raises(RuntimeError, match="Great Expectations could not check toy"):
        screened(tmp_path, [(1, 1, None)])


def test_telemetry_is_off_even_if_the_environment_asks_for_it(monkeypatch):
    monkeypatch.setenv("GX_ANALYTICS_ENABLED", "true")
    gx.load.cache_clear()
    gx.load()
    assert os.environ["GX_ANALYTICS_ENABLED"] == "false"


@pytest.mark.parametrize(
    ("rule", "complaint"),
    [
        ({"remedy": "R."}, "exactly one"),
        ({"remedy": "R.", "holds": "true", "unique": ["key"]}, "exactly one"),
        ({"remedy": "R.", "filled": True}, "needs a column"),
        ({"holds": "true"}, "needs a remedy"),
        ({"remedy": "R.", "holds": "true", "then": {"size": "1"}, "effect": "E."}, "keeps the row"),
        ({"remedy": "R.", "holds": "true", "severty": "warning"}, "severty"),
    ],
)
def test_a_malformed_rule_is_refused(rule, complaint):
    with pytest.raises(ValueError, match=complaint):
        parse("toy", {"accuracy": {"rule": {"expect": "E.", **rule}}})
