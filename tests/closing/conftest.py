"""A small insurer whose files can be cut at any date, and a desk at which its quarters are closed."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from orsaflow.cli import app
from orsaflow.closing.finish import finish
from orsaflow.engine.run import DirectRunner, drive, recorded_run
from orsaflow.flows.dag import quarterly_dag
from orsaflow.store.home import Store
from orsaflow.study.load import load_study

from harness import write_study

SETTINGS = {
    "curve": 0.02,
    "position": {"assets": 9e6, "market": 4e5, "default": 1e5},
    "plan": {"years": 2},
    "stresses": {"defaults": False, "reverse": False},
    "futures": {"paths": 0},
    "report": {"signatories": ["Actuary", "Chair"]},
}


def _days(values):
    return pd.to_timedelta(np.round(values), "D")


def _book(size=1500):
    random = np.random.default_rng(3)
    start = pd.Timestamp("2019-01-01") + _days(random.uniform(0, 2700, size))
    contracts = pd.DataFrame(
        {
            "contract_id": [f"P{number}" for number in range(size)],
            "birth_date": start - _days(random.uniform(25, 50, size) * 365.25),
            "start_date": start,
            "maturity_date": start + _days(np.full(size, 12 * 365.25)),
            "exit_date": start + _days(1 + random.exponential(4000, size)),
            "exit_reason": random.choice(["lapsed", "died"], size, p=[0.9, 0.1]),
            "annual_premium": 900,
            "disability_benefit": 9000,
        }
    )
    onset = start + _days(1 + random.exponential(3000, size))
    claims = pd.DataFrame(
        {
            "birth_date": contracts.birth_date,
            "start_date": onset,
            "end_date": onset + _days(1 + random.exponential(300, size)),
            "outcome": "recovered",
            "annual_benefit": 9000,
            "cover_end_date": contracts.maturity_date,
        }
    )
    return contracts, claims[claims.end_date < np.minimum(contracts.exit_date, contracts.maturity_date)]


def files_at(day):
    """The individuals and the claims as they were known on a day."""
    contracts, claims = (rows[rows.start_date <= day].copy() for rows in _book())
    contracts.loc[contracts.exit_date > day, ["exit_date", "exit_reason"]] = None
    claims.loc[claims.end_date > day, ["end_date", "outcome"]] = None, "ongoing"
    return {"individuals": contracts, "claims": claims}


@dataclass
class Desk:
    folder: Path
    store: Store
    files_at = staticmethod(files_at)

    def write(self, day="2025-12-31", files=None, **settings):
        """The study and its files, over any earlier ones."""
        return write_study(self.folder, files or files_at(day), **SETTINGS | {"valuation_date": day} | settings)

    def run(self, *overrides, publish=False, up_to=("position",)):
        study, dag = load_study(self.folder / "study.yaml", overrides=overrides), quarterly_dag()
        with recorded_run(study, self.store) as run:
            drive(dag if publish else dag.up_to(*up_to), study, self.store, run, DirectRunner(study, self.store))
            assert not run.error
            if publish:
                finish(self.store, run, study, dag)
        return run

    def command(self, *words):
        done = CliRunner().invoke(app, [*map(str, words), "--home", str(self.store.home)], catch_exceptions=False)
        return json.loads(done.stdout) if "--json" in words else done.stdout


@pytest.fixture(scope="session")
def known_stages(tmp_path_factory):
    return tmp_path_factory.mktemp("stages")


@pytest.fixture
def desk(tmp_path, known_stages):
    """Each test has a store of its own, which starts with the stage files of the tests before it."""
    store = Store.at(tmp_path / "orsa").create()
    _link(known_stages, store.stages)
    yield Desk(tmp_path / "study", store)
    _link(store.stages, known_stages)


def _link(source, target):
    for path in source.iterdir():
        if not (target / path.name).exists():
            (target / path.name).hardlink_to(path)
