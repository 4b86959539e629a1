"""Run a study's stages without Prefect, and read their tables."""

import os
from dataclasses import dataclass
from pathlib import Path

import pytest
import yaml

from orsaflow.engine.run import DirectRunner, drive, recorded_run
from orsaflow.flows.dag import quarterly_dag
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, open_tables
from orsaflow.study.load import load_study

ROOT = Path(__file__).parents[1]


def outside(name):
    """A file of public data in ORSAFLOW_PUBLIC_DATA, or else beside the checkout; the test skips without it."""
    path = Path(os.environ.get("ORSAFLOW_PUBLIC_DATA", ROOT.parent / "shared")) / name
    if not path.exists():
        pytest.skip(f"{name} is not distributed with the project")
    return path


@dataclass
class Ran:
    store: Store
    run: RunRecord

    def table(self, name):
        with open_tables(self.store, self.run, name) as tables:
            return tables.frame(name)

    def notes(self):
        written = any("notes" in stage.tables for stage in self.run.stages.values())
        return "\n".join(self.table("notes").message) if written else ""

    def states(self):
        return {name: stage.state for name, stage in self.run.stages.items()}


def run_stages(study_path, home, *stages, overrides=(), may_fail=False):
    """Run these stages and what they depend on; all stages if none is named."""
    study, store = load_study(study_path, overrides=overrides), Store.at(home)
    dag = quarterly_dag().up_to(*stages) if stages else quarterly_dag()
    with recorded_run(study, store) as run:
        drive(dag, study, store, run, DirectRunner(study, store))
    assert may_fail or not run.error, run.error
    return Ran(store, run)


def write_study(folder, inputs=None, **settings):
    """A study in `folder`. Each input is CSV text or a frame."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in (inputs or {}).items():
        (folder / f"{name}.csv").write_text(rows if isinstance(rows, str) else rows.to_csv(index=False))
    files = {name: f"{name}.csv" for name in inputs or {}}
    (folder / "study.yaml").write_text(yaml.safe_dump({"valuation_date": "2025-12-31", "inputs": files} | settings))
    return folder / "study.yaml"
