"""Twelve million contracts in twenty segments, against the same in one."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import BUILD, Row, python_command, slower

from orsaflow.sample.contracts import SAMPLE
from orsaflow.sample.trial import write_book
from orsaflow.store.home import Store
from orsaflow.store.runs import find_run

CONTRACTS, SEGMENTS = 12_000_000, 20
WITHOUT = [f"inputs.{base}={{file: {base}.csv, columns: {{segment: null}}}}" for base in ("claims", "individuals")]
STAGES = """
import pathlib, sys
sys.path.insert(0, sys.argv[1])
from measure import run_stages
run_stages(pathlib.Path(sys.argv[2]), "valuation", overrides=sys.argv[3:])
"""


def valued(study: Path, *overrides: str) -> tuple[float, float]:
    """The seconds of the valuation stage, and the peak GB of all the stages up to it."""
    _, memory = python_command("-c", STAGES, Path(__file__).parent, study, *overrides, watch_memory=True)
    return find_run(Store.at(study.with_name("orsa"))).stages["valuation"].seconds, memory


def rows() -> Iterator[Row]:
    products = [SAMPLE[n % len(SAMPLE)]._replace(name=f"scheme {n}") for n in range(SEGMENTS)]
    BUILD.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=BUILD) as folder:
        study = write_book(Path(folder), products, CONTRACTS, seed=1)
        many, memory = valued(study, "inputs.individuals=individuals.csv")
        one, _ = valued(study, "products={}", *WITHOUT)
    work = "Valuing 12 million contracts in 20 segments"
    yield slower(work, "the same in one segment", many, one, 2)
    yield Row(work, "memory, from reading the files", memory, "GB", 4, at_most=True)
