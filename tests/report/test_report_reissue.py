"""A repeated run publishes what a first one would, under its own identifier."""

import json
import re

import duckdb
import openpyxl
import pytest

from orsaflow.closing.finish import finish
from orsaflow.engine.run import DirectRunner, drive, recorded_run
from orsaflow.flows.dag import quarterly_dag
from orsaflow.report.publish import same_results
from orsaflow.store.home import Store
from orsaflow.store.runs import altered_files, find_run
from orsaflow.study.load import load_study

from harness import write_study

CLASSES = "age,year,exposure\n40,2024,100\n41,2025,{}\n"


@pytest.fixture
def run(tmp_path):
    """Give a run's folder, the folder that it copied if any, and what it published."""

    def run(exposure=100, **settings):
        study = load_study(write_study(tmp_path, {"classes": CLASSES.format(exposure)}, **settings))
        store = Store.at(tmp_path / "orsa")
        with recorded_run(study, store) as record:
            drive(quarterly_dag(), study, store, record, DirectRunner(study, store))
            copied = same_results(store, record)
            finish(store, record, study)
        folder = store.runs / record.id
        cells = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(folder / "results.xlsx")}
        with duckdb.connect(folder / "results.duckdb", read_only=True) as db:
            described = db.sql("SELECT table_name, comment FROM duckdb_tables() ORDER BY ALL").fetchall()
            tables = {(name, about): db.table(name).fetchall() for name, about in described}
        assert record.id in str(tables)
        assert not copied or (folder / "results.xlsx").read_bytes() == (copied / "results.xlsx").read_bytes()
        page = (folder / "report.html").read_text(encoding="utf-8").partition("<main>")[2]
        chapters, record_of_run, _ = page.partition('<section id="record"')
        assert record_of_run
        return folder, copied, re.sub(r"\d{8}[\w-]+", "a run", str([cells, tables, chapters]))

    return run


def test_a_repeated_run_publishes_the_same_under_its_own_identifier(run):
    first, copied, published = run()
    assert copied is None
    second, *again = run()
    assert again == [first, published]
    assert run()[1:] == (second, published)


def test_nothing_is_copied_after_a_change_of_input_or_of_a_setting_that_no_stage_reads(run):
    run()
    assert run(exposure=200)[1] is None
    _, copied, published = run(report={"title": "Second draft"})
    assert copied is None
    assert "Second draft" in published


@pytest.mark.parametrize("name", ["results.xlsx", "results.duckdb", "templates.csv"])
def test_a_file_that_was_edited_since_is_not_copied(run, name):
    first, _, published = run()
    with (first / name).open("ab") as file:
        file.write(b" ")
    assert run()[1:] == (None, published)


def test_a_run_from_before_the_flat_file_is_whole_and_is_not_copied(run):
    first, _, published = run()
    record = json.loads((first / "run.json").read_text(encoding="utf-8"))
    del record["published"]["templates.csv"]
    (first / "run.json").write_text(json.dumps(record), encoding="utf-8")
    (first / "templates.csv").unlink()
    store = Store.at(first.parents[1])
    assert altered_files(store, find_run(store, first.name)) == []
    second, *again = run()
    assert again == [None, published]
    assert (second / "templates.csv").read_text(encoding="utf-8") == "template,row,column,value\n"
