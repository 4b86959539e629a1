"""Whole commands, in elapsed seconds: the sample, twelve million contracts, a repeat, a what-if and the readers."""

import os
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from statistics import mean, median

from measure import BUILD, Row, middle_turn, python_command, slower

from orsaflow.store.home import Store
from orsaflow.store.runs import find_run

LARGE = 12_000_000
TURNS = 3

EMPTY_FLOW = """
import sys
from orsaflow.cli import leave
from orsaflow.operations.server import any_server
from orsaflow.store.home import Store

with any_server(Store.at(sys.argv[1]).create()) as wait_for_server:
    from prefect import flow

    wait_for_server()
    flow(lambda: None, name="empty")()
leave(0)
"""
# As Prefect does it unaided: it imports itself, and only then starts a temporary server.
STOCK_FLOW = """
import os, sys
from orsaflow.operations.server import NOTHING_LEAVES

os.environ.update(NOTHING_LEAVES, PREFECT_HOME=sys.argv[1], PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS="180")
os.makedirs(sys.argv[1], exist_ok=True)
from prefect import flow

flow(lambda: None, name="empty")()
"""
# The planted bad rows are passed over, as DuckDB would otherwise stop at them or read their columns as text.
LOAD = """
import sys, duckdb, pathlib
with duckdb.connect(sys.argv[2]) as db:
    for path in pathlib.Path(sys.argv[1]).glob("*.csv"):
        db.execute(f"CREATE TABLE {path.stem} AS FROM read_csv(?, ignore_errors = true)", [str(path)])
"""


def orsaflow(*arguments: object, watch_memory: bool = False) -> tuple[float, float]:
    return python_command("-m", "orsaflow", *arguments, watch_memory=watch_memory)


def profiled_run(title: str, home: Path, *arguments: object, watch_memory: bool = False) -> tuple[float, float]:
    """Run a study, and say on standard error where the time went."""
    before = os.times()
    elapsed, memory = orsaflow("run", *arguments, "--home", home, watch_memory=watch_memory)
    busy, run = sum(os.times()[2:4]) - sum(before[2:4]), find_run(Store.at(home))
    inside = (datetime.fromisoformat(run.finished) - run.start_time).total_seconds()
    seconds = Counter({stage.name: stage.seconds for stage in run.stages.values()})
    slowest = ", ".join(f"{name} {time:.1f}" for name, time in seconds.most_common(12) if time >= 0.1)
    print(
        f"{title}: {elapsed:.1f} s, and {busy:.1f} of processor time. Starting and stopping {elapsed - inside:.1f}; "
        f"stages, two at a time, {seconds.total():.1f} ({slowest})",
        file=sys.stderr,
    )
    return elapsed, memory


def empty_flows(home: Path) -> tuple[float, float]:
    return python_command("-c", EMPTY_FLOW, home)[0], python_command("-c", STOCK_FLOW, home / "stock")[0]


def against_empty_flows(work: str, turns: list[tuple[float, ...]], target: float) -> Iterator[Row]:
    ours, same, stock = zip(*turns, strict=True)
    yield middle_turn(work, "an empty Prefect flow, started the same way", ours, same, target)
    yield middle_turn(work, "an empty flow, started as Prefect does", ours, stock, None)


def small(folder: Path) -> Iterator[Row]:
    turns = [
        (profiled_run("Sample", folder / f"sample{n}")[0], *empty_flows(folder / f"empty{n}")) for n in range(TURNS)
    ]
    yield from against_empty_flows("The sample run, empty store", turns, 2.5)
    for command in (["--help"], ["runs"], ["show"], ["export", "scr"]):
        turns = [
            (orsaflow("--home", folder / "sample0", *command)[0], python_command("-c", "import duckdb, pandas")[0])
            for _ in range(5)
        ]
        yield middle_turn(f"`{' '.join(command)}`", "importing DuckDB and pandas", *zip(*turns, strict=True), 1.5)


def large(folder: Path) -> Iterator[Row]:
    tenth, whole, home = folder / "tenth", folder / "whole", folder / "store"
    orsaflow("init", tenth, "--contracts", LARGE // 10)
    orsaflow("init", whole, "--contracts", LARGE)
    study, turns = whole / "study.yaml", []
    loads = [python_command("-c", LOAD, whole, folder / "loaded.duckdb")[0]]
    for n in range(TURNS):
        shutil.rmtree(home, ignore_errors=True)
        turns.append(profiled_run("12 million", home, study, watch_memory=True))
        loads.append(python_command("-c", LOAD, whole, folder / f"loaded{n}.duckdb")[0])
    firsts, memories = zip(*turns, strict=True)
    first, work = median(firsts), "The whole run, 12 million contracts, empty store"
    yield middle_turn(work, "DuckDB loading the same files", firsts, list(map(mean, pairwise(loads))), 5)
    yield Row(work, "memory of all its processes", max(memories), "GB", 3, at_most=True)
    smaller, _ = orsaflow("run", tenth / "study.yaml", "--home", folder / "tenth-store", watch_memory=True)
    yield slower(work, "the same at 1.2 million", first, smaller, 10)
    turns = [(profiled_run("Repeated", home, study)[0], *empty_flows(folder / "empty0")) for _ in range(5)]
    yield from against_empty_flows("A repeated run, 12 million", turns, 1.5)
    what_if, _ = profiled_run("Appetite", home, study, "--set", "appetite.ratio=1.6")
    yield slower("A run with another risk appetite, 12 million", "the whole run", what_if, first, 0.2)
    shutil.rmtree(home)
    tight, memory = profiled_run("500 MB", home, study, "--set", "resources.memory_limit=500MB", watch_memory=True)
    yield slower(
        "The whole run with DuckDB held to 500 MB", "the default", tight, first, None, f"{memory:.1f} GB in all"
    )


def rows() -> Iterator[Row]:
    BUILD.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=BUILD) as folder:
        yield from small(Path(folder))
        yield from large(Path(folder))
