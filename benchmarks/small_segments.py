"""The valuation stage on 500 nearly empty segments, against the same contracts in five."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from measure import Row, run_stages, slower, timed

from orsaflow.engine.execute import execute
from orsaflow.flows.dag import quarterly_dag
from orsaflow.sample.contracts import SAMPLE
from orsaflow.sample.trial import write_book
from orsaflow.store.runs import open_tables

CONTRACTS = 20_000
SEGMENTS = 500
ON_TABLES = [f"experience.{rates}=table" for rates in ("mortality", "incidence", "continuance")]


def seconds(study_path: Path, *overrides: str) -> float:
    """The processor time of the valuation, run once more after the stages that it needs."""
    study, store, run = run_stages(study_path, "valuation", overrides=overrides)
    stage = quarterly_dag()["valuation"].stage
    upstream = [run.stages[name] for name in run.stages["valuation"].upstream]
    return timed(lambda: execute(stage, study, store, upstream, recompute=True), repeats=1)[0]


def write_tables(study_path: Path) -> list[str]:
    """Write the whole book's estimated rates as tables, and give the settings that put every segment on them."""
    _, store, run = run_stages(study_path, "mortality", "incidence", "continuance")
    settings = [*ON_TABLES, "valuation.lapse_rate=0.05", "experience.reporting_days=10"]
    with open_tables(store, run) as tables:
        for rates in ("mortality", "incidence", "continuance"):
            rows: pd.DataFrame = tables.query(f"FROM {rates}_bases WHERE segment IS NULL")
            path = study_path.with_name(f"{rates}.csv")
            rows.to_csv(path, index=False)
            settings.append(f"inputs.{rates}_table={path}")
    return settings


def rows() -> Iterator[Row]:
    many_products = [SAMPLE[n % len(SAMPLE)]._replace(name=f"scheme {n}") for n in range(SEGMENTS)]
    work = f"Valuing {CONTRACTS:,} contracts in {SEGMENTS} segments"
    with tempfile.TemporaryDirectory() as folder:
        many = write_book(Path(folder, "many"), many_products, CONTRACTS, seed=1)
        few = write_book(Path(folder, "few"), SAMPLE, CONTRACTS, seed=1)
        on_tables = write_tables(few)
        yield slower(f"{work}, on one set of tables", "five", seconds(many, *on_tables), seconds(few, *on_tables), None)
        yield slower(f"{work}, each on its own estimated rates", "five", seconds(many), seconds(few), None)
