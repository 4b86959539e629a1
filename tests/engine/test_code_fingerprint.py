"""A stage is computed again when code or data that it depends on changes, and only then."""

import sys
import threading
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from orsaflow.core import resources
from orsaflow.engine import code
from orsaflow.engine.fingerprint import code_of
from orsaflow.engine.run import DirectRunner, drive, recorded_run
from orsaflow.engine.stage import Dag, Stage
from orsaflow.flows.dag import quarterly_dag
from orsaflow.sample.write import write_sample
from orsaflow.store.home import Store
from orsaflow.study.load import load_study

from engine_cases import COMPUTED, run_small
from harness import run_stages, write_study

CACHED = type(cache(len))


def forget(*modules):
    for module in modules:
        for value in vars(module).values():
            if isinstance(value, CACHED):
                value.cache_clear()


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Add a comment to a source file, as the fingerprint sees it."""
    files = dict(code.sources())
    monkeypatch.setattr(code, "sources", lambda: files)

    def change(name):
        copy = tmp_path / name.replace("/", "-")
        copy.write_text(files[name].read_text("utf-8") + "# changed\n", "utf-8")
        files[name] = copy
        forget(code)

    yield change
    forget(code)


def test_a_change_to_the_engine_recomputes_and_one_to_the_style_sheet_does_not(tmp_path, edit):
    run_small(tmp_path, 0.5)
    edit("document/templates/report.css")
    run_small(tmp_path)
    assert COMPUTED == []
    edit("store/tables.py")
    run_small(tmp_path)
    assert COMPUTED == ["rates", "seeded", "total"]


@pytest.mark.parametrize(
    ("name", "computed"),
    [
        ("subjects/valuation/model/states.py", set()),
        ("data/rules/solvency2.yaml", set()),
        ("inputs/reading/dates.py", {"ingest_classes", "validate_classes"}),
        ("data/spellings.yaml", {"ingest_classes", "validate_classes"}),
    ],
)
def test_an_input_is_read_again_only_when_the_reader_changes(tmp_path, edit, name, computed):
    study = write_study(tmp_path, {"classes": "year,age,exposure\n2024,40,10\n"})
    run_stages(study, tmp_path / "orsa", "validate_classes")
    edit(name)
    states = run_stages(study, tmp_path / "orsa", "validate_classes").states()
    assert {stage for stage, state in states.items() if state == "computed"} == computed


def test_code_that_is_loaded_by_name_and_not_declared_makes_a_stage_depend_on_everything(tmp_path):
    study, sections = load_study(write_study(tmp_path)), sys.modules["orsaflow.core.resources"]
    plain = Stage("plain", "", sections.folder)
    assert "subjects/modules.py" not in code_of(plain, study)
    assert "subjects/modules.py" in code_of(replace(plain, code=["orsaflow.subjects"]), study)
    loaders = [name for name in code.sources() if name != "engine/code.py" and code._loads_by_name(name)]
    module = "orsaflow." + loaders[0].removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    assert code.covered((module,)) == set(code.sources())


@pytest.mark.integration
def test_every_file_that_a_stage_of_the_sample_executes_or_reads_is_in_its_fingerprint(tmp_path):
    """The oracle is a trace of each stage as it runs. A module's import is not traced, as it gives no result."""
    names, used = {str(path.resolve()): name for name, path in code.sources().items()}, {}
    study, store = load_study(write_sample(tmp_path / "sample", contracts=20_000)), Store.at(tmp_path / "orsa")

    def traced(stage):
        files = used.setdefault(stage.name, set())

        def trace(frame, event, argument):
            source = frame.f_code.co_filename
            if source in names and source not in files and not importing(frame):
                files.add(source)
            if frame.f_code is Path.read_text.__code__ and not importing(frame):
                files.add(str(frame.f_locals["self"].resolve()))

        def compute(ctx):
            forget(resources, sys.modules["orsaflow.core.rules"])
            before = sys.gettrace()
            sys.settrace(trace)
            threading.settrace(trace)
            try:
                stage.compute(ctx)
            finally:
                sys.settrace(before)
                threading.settrace(before)

        return replace(stage, compute=compute)

    dag = Dag()
    dag.nodes = {name: replace(node, stage=traced(node.stage)) for name, node in quarterly_dag().nodes.items()}
    with recorded_run(study, store) as run:
        drive(dag, study, store, run, DirectRunner(study, store))
    assert not run.error
    seen = {stage: {names[file] for file in files if file in names} for stage, files in used.items()}
    assert "subjects/valuation/model/states.py" in seen["valuation"]
    assert "data/rules/solvency2.yaml" in seen["scr"]
    missed = {stage: files - code_of(quarterly_dag()[stage].stage, study) for stage, files in seen.items()}
    assert {stage: files for stage, files in missed.items() if files} == {}


def importing(frame):
    while frame and frame.f_code.co_name != "_find_and_load":
        frame = frame.f_back
    return frame is not None
