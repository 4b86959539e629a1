"""What the benchmarks share: timing, peers in environments of their own, and the rows of the table."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, takewhile
from pathlib import Path
from typing import Any

import psutil

from orsaflow.engine.run import DirectRunner, drive, recorded_run
from orsaflow.flows.dag import quarterly_dag
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord
from orsaflow.study.load import load_study
from orsaflow.study.model import Study

_NOT_PASSED_ON = ("PREFECT_", "ORSAFLOW_", "PYTHONDONTWRITEBYTECODE", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")
BUILD = Path(__file__).parents[1] / "build"


@dataclass
class Row:
    """One comparison. `value` must be at least `target`, or with `at_most` no more than it."""

    work: str
    against: str
    value: float
    unit: str
    target: float | None
    at_most: bool = False
    detail: str = ""

    def __str__(self) -> str:
        value = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
        target = "none"
        if self.target is not None:
            met = self.value <= self.target if self.at_most else self.value >= self.target
            target = f"{'at most' if self.at_most else 'at least'} {self.target:,g}{'' if met else ': **missed**'}"
        return f"| {self.work} | {self.against} | {value} {self.unit} | {target} | {self.detail} |"


def faster(work: str, peer: str, ours: float, theirs: float, target: float, remark: str = "") -> Row:
    """How many times faster we are."""
    return Row(work, peer, theirs / ours, "times faster", target, False, _detail(ours, theirs, remark))


def slower(work: str, floor: str, ours: float, theirs: float, target: float | None, remark: str = "") -> Row:
    """How many times a baseline's time we take."""
    return Row(work, floor, ours / theirs, "times as long", target, True, _detail(ours, theirs, remark))


def middle_turn(work: str, floor: str, ours: Sequence[float], theirs: Sequence[float], target: float | None) -> Row:
    """The turn with the median ratio. The least time of each side would pair times taken under different loads."""
    turns = sorted(zip(ours, theirs, strict=True), key=lambda turn: turn[0] / turn[1])
    least, most = (a / b for a, b in (turns[0], turns[-1]))
    return slower(work, floor, *turns[len(turns) // 2], target, f"{least:.3g} to {most:.3g} in {len(turns)} turns")


def _detail(ours: float, theirs: float, remark: str) -> str:
    def seconds(value: float) -> str:
        return f"{value * 1e6:.3g} µs" if value < 1e-3 else f"{value * 1e3:.3g} ms" if value < 1 else f"{value:.3g} s"

    return f"{seconds(ours)} against {seconds(theirs)}" + (f"; {remark}" if remark else "")


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The least processor time of some calls, over all threads, and the result."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        result = work()
        times.append(time.process_time() - started)
    return min(times), result


def run_stages(path: Path, *stages: str, overrides: Sequence[str] = ()) -> tuple[Study, Store, RunRecord]:
    """Run some stages of a study without Prefect, in a store beside it."""
    study, store = load_study(path, overrides=overrides), Store.at(path.with_name("orsa"))
    with recorded_run(study, store) as run:
        drive(quarterly_dag().up_to(*stages), study, store, run, DirectRunner(study, store))
    if run.error:
        raise SystemExit(run.error)
    return study, store, run


def python_command(*arguments: object, watch_memory: bool = False) -> tuple[float, float]:
    """Run Python. Give the seconds elapsed and, if asked, the peak resident GB of it and all its children."""
    variables = {name: value for name, value in os.environ.items() if not name.startswith(_NOT_PASSED_ON)}
    started, peak, family = time.perf_counter(), 0, []
    command = [sys.executable, "-P", *map(str, arguments)]
    with subprocess.Popen(command, env=variables, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        for tick in takewhile(lambda _: watch_memory and process.poll() is None, count()):
            with suppress(psutil.NoSuchProcess):
                if tick % 10 == 0:  # finding children reads every process, and would take a part of a core
                    family = [parent := psutil.Process(process.pid), *parent.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.1)
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} failed")
    return time.perf_counter() - started, peak / 1e9


def python_of_version(version: str) -> Path:
    """A Python such as 3.12: the one on the PATH, or else conda-forge's, which micromamba installs on first use."""
    found = shutil.which(f"python{version}")
    # A version manager's shim is on the PATH even where it has no such Python to run.
    if found and subprocess.run([found, "--version"], capture_output=True, check=False).returncode == 0:
        return Path(found)
    folder = BUILD / "peers" / f"python{version}"
    python = folder / "python.exe" if os.name == "nt" else folder / "bin" / "python"
    if not python.exists():
        if not shutil.which("micromamba"):
            raise SystemExit(f"This benchmark needs python{version} on the PATH, or micromamba to install it.")
        create = ["micromamba", "create", "--yes", "--quiet", "--prefix", str(folder)]
        subprocess.run([*create, "--override-channels", "--channel", "conda-forge", f"python={version}"], check=True)
    return python


def peer_python(*requirements: str, base: Path | str = sys.executable) -> Path:
    """The Python of an environment that has these packages, made on first use from the Python `base`."""
    folder = BUILD / "peers" / requirements[0].partition("=")[0]
    python, uv = folder / ("Scripts" if os.name == "nt" else "bin") / "python", [sys.executable, "-m", "uv", "--quiet"]
    if not folder.exists():
        subprocess.run([*uv, "venv", "--python", base, folder], check=True)
    subprocess.run([*uv, "pip", "install", "--python", python, *requirements], check=True)
    return python
