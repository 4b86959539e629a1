"""Validation of the individual base against a plain copy of its table: `python benchmarks/quality.py [CONTRACTS]`."""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from orsaflow.engine.execute import execute
from orsaflow.inputs.validation import gx
from orsaflow.sample.write import write_sample
from orsaflow.sql import connect, literal
from orsaflow.store.home import Store
from orsaflow.store.runs import StageRecord
from orsaflow.study.load import load_study
from orsaflow.tasks.ingest import ingest
from orsaflow.tasks.validate import validate


def _ingest(folder: Path) -> StageRecord:
    return execute(ingest("individuals"), load_study(folder / "study.yaml"), Store.at(folder / "store"), [])


def _validate(folder: Path, read: StageRecord) -> int:
    record = execute(validate("individuals"), load_study(folder / "study.yaml"), Store.at(folder / "store"), [read])
    return record.tables["individuals"]


def _copy(folder: Path, read: StageRecord) -> None:
    with connect() as db:
        db.execute(f"""
            ATTACH {literal(Store.at(folder / "store").stage_file(read.fingerprint))} AS source (READ_ONLY);
            ATTACH {literal(folder / "copy.duckdb")} AS target;
            CREATE TABLE target.individuals AS FROM source.individuals_read;
            CHECKPOINT target""")


def _measured(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float, float]:
    if work is _validate:
        gx.load()
    started = time.process_time()
    result = work(*arguments)
    return result, time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def _step(label: str, work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """Do some work in a process of its own, so that the peak memory is its own too."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        result, seconds, gigabytes = pool.submit(_measured, work, *arguments).result()
    print(f"{label:<22}{seconds:7.1f} CPU s {gigabytes:6.2f} GB", flush=True)
    return result, seconds


def main(contracts: int = 1_200_000) -> None:
    """Print each step's cost, without the import of Great Expectations, and the ratio."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        Store.at(folder / "store").create()
        _step("Write the sample", write_sample, folder, contracts)
        read, _ = _step("Read the individuals", _ingest, folder)
        _, copying = _step("Copy their table", _copy, folder, read)
        kept, validating = _step("Validate them", _validate, folder, read)
    print(f"Validation keeps {kept:,} of {contracts:,} rows in {validating / copying:.2f} times a copy's CPU time")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
