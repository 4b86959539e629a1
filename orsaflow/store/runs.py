"""Run records: what each run did, kept as JSON in the run's folder."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from filelock import FileLock, Timeout

from orsaflow.errors import InputError, StoreError
from orsaflow.sql import connect
from orsaflow.store.files import write_whole
from orsaflow.store.home import FORMAT, Store, require_known_format
from orsaflow.store.tables import Tables


@dataclass
class StageRecord:
    """One stage of a run. A `blocked` stage did not start, because one before it failed."""

    name: str
    state: Literal["computed", "reused", "skipped", "failed", "blocked"]
    fingerprint: str = ""
    seconds: float = 0.0
    upstream: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    tables: dict[str, int] = field(default_factory=dict)
    message: str = ""
    bad_input: bool = False
    differences: list[str] | None = None

    @property
    def done(self) -> bool:
        """Whether later stages can use its tables."""
        return self.state in ("computed", "reused")


@dataclass
class RunRecord:
    """One run. It is `interrupted` when its process ended without closing the record."""

    id: str
    state: Literal["running", "completed", "failed", "interrupted"]
    started: str
    user: str
    study: str
    valuation_date: str
    settings: dict[str, Any]
    versions: dict[str, str]
    finished: str | None = None
    error: str = ""
    bad_input: bool = False
    flow_run: str | None = None
    warnings: list[str] = field(default_factory=list)
    stages: dict[str, StageRecord] = field(default_factory=dict)
    format: int = FORMAT


def save_run(store: Store, run: RunRecord) -> None:
    """Write the record as it stands."""
    write_whole(store.runs / run.id / "run.json", json.dumps(asdict(run), indent=1))


def run_lock(folder: Path) -> FileLock:
    """The lock that a run holds while it lives. The system frees it however the process ends."""
    return FileLock(folder / ".lock", mode=0o600, thread_local=False)


def _is_alive(folder: Path) -> bool:
    try:
        with run_lock(folder).acquire(timeout=0.05):
            return False
    except Timeout:
        return True


def load_run(store: Store, run_id: str) -> RunRecord:
    """The record of one run."""
    path = store.runs / run_id / "run.json"
    run = _parse(path)
    if run.state == "running" and not _is_alive(path.parent):
        run = _parse(path)  # it may have finished meanwhile
        if run.state == "running":
            run.state = "interrupted"
    return run


def _parse(path: Path) -> RunRecord:
    try:
        fields = json.loads(path.read_text(encoding="utf-8"))
        require_known_format(fields["format"], path)
        return RunRecord(**fields | {"stages": {name: StageRecord(**s) for name, s in fields["stages"].items()}})
    except (ValueError, KeyError, TypeError):
        raise StoreError(f"{path} is damaged. Restore it, or move its folder out of the store.") from None


def run_ids(store: Store) -> list[str]:
    """Every run, oldest first."""
    return sorted(path.parent.name for path in store.runs.glob("*/run.json"))


def find_run(store: Store, name: str | None = None) -> RunRecord:
    """The run with this identifier, or a start or end of it that only one run has; by default the latest."""
    ids = run_ids(store)
    if not ids:
        raise InputError(f"There is no run in {store.home}. Run `orsaflow run`, or give the store with --home.")
    if name is None or name == "latest":
        return load_run(store, ids[-1])
    matches = [run_id for run_id in ids if run_id.startswith(name) or run_id.endswith(name)]
    if len(matches) != 1:
        raise InputError(f"{len(matches) or 'No'} runs match {name!r}. `orsaflow runs` lists them.")
    return load_run(store, matches[0])


@contextmanager
def open_tables(store: Store, run: RunRecord, *only: str) -> Iterator[Tables]:
    """A run's tables, whether it finished or not. Naming the ones wanted saves opening the other stage files."""
    files = [
        (store.stage_file(stage.fingerprint), names)
        for stage in run.stages.values()
        if (names := [name for name in stage.tables if not only or name in only])
    ]
    with connect() as db:
        yield Tables(db, files)
