"""Run records: what each run did, kept as JSON in the run's folder."""

from __future__ import annotations

import getpass
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, Literal

from filelock import FileLock, Timeout

from orsaflow.core.errors import InputError, StoreError
from orsaflow.core.sql import connect
from orsaflow.store import dictionary
from orsaflow.store.files import patiently, sha256, signature, write_whole
from orsaflow.store.home import FORMAT, Store, require_known_format
from orsaflow.store.stage_files import is_whole
from orsaflow.store.tables import Tables

Kind = Literal["run", "check", "what-if"]


@dataclass
class StageRecord:
    """One stage of a run. A `blocked` stage did not start, because one before it failed.

    `reads` gives the tables that it read from each upstream stage, and `tables` the rows of each that it wrote.
    `borrows` gives, for a table that is a view, the fingerprint of the stage file that it reads. `aside` is that of its
    error, and is never saved.
    """

    name: str
    state: Literal["computed", "reused", "skipped", "failed", "blocked"]
    fingerprint: str = ""
    seconds: float = 0.0
    upstream: list[str] = field(default_factory=list)
    reads: dict[str, list[str]] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    tables: dict[str, int] = field(default_factory=dict)
    borrows: dict[str, str] = field(default_factory=dict)
    message: str = ""
    bad_input: bool = False
    differences: list[str] | None = None
    subject: str = ""
    aside: str = field(default="", repr=False)

    @property
    def done(self) -> bool:
        """Whether later stages can use its tables."""
        return self.state in ("computed", "reused")

    def sources(self, store: Store, *only: str) -> list[tuple[Path, list[str]]]:
        """The files to open for its tables, or for those of them named, with the tables that each gives."""
        names = [name for name in self.tables if not only or name in only]
        files = [(store.stage_file(self.borrows[name]), list[str]()) for name in names if name in self.borrows]
        return [*files, (store.stage_file(self.fingerprint), names)] if names else []


@dataclass
class RunRecord:
    """One run. It is `interrupted` when its process ended without closing the record.

    `published` has the hash of each file in its folder. A `pruned` run has those files, and no longer its stage files.
    `overrides` are the settings that the command line changed; format 1 did not record them. `explanation` is why its
    figures moved since its comparative.
    """

    id: str
    state: Literal["running", "completed", "failed", "interrupted"]
    started: str
    user: str
    study: str
    valuation_date: str
    settings: dict[str, Any]
    versions: dict[str, str]
    kind: Kind = "run"
    finished: str | None = None
    error: str = ""
    bad_input: bool = False
    flow_run: str | None = None
    warnings: list[str] = field(default_factory=list)
    stages: dict[str, StageRecord] = field(default_factory=dict)
    published: dict[str, str] = field(default_factory=dict)
    pruned: bool = False
    overrides: list[str] = field(default_factory=list)
    explanation: dict[str, Any] | None = None
    format: int = FORMAT

    @property
    def aside(self) -> str:
        """What the terminal alone may add to `error`."""
        return "\n".join(stage.aside for stage in self.stages.values() if stage.aside)

    @property
    def start_time(self) -> datetime:
        """When it started."""
        return datetime.fromisoformat(self.started)


def account() -> str:
    """The account under which this process runs."""
    with suppress(KeyError, OSError):
        return getpass.getuser()
    return "unknown"


def save_run(store: Store, run: RunRecord) -> None:
    """Write the record as it stands."""
    text = json.dumps(run, default=lambda record: {key: value for key, value in vars(record).items() if key != "aside"})
    write_whole(store.runs / run.id / "run.json", text)


def run_lock(folder: Path) -> FileLock:
    """The lock that a run holds while it lives. The system frees it however the process ends."""
    return FileLock(folder / ".lock", mode=0o600, thread_local=False)


def starting_lock(store: Store) -> FileLock:
    """The lock that keeps a run from starting while the store is pruned."""
    return FileLock(store.home / ".lock", mode=0o600)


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
        fields = json.loads(patiently(path.read_bytes))
        require_known_format(fields["format"], path)
        return RunRecord(**fields | {"stages": {name: StageRecord(**s) for name, s in fields["stages"].items()}})
    except (ValueError, KeyError, TypeError):
        raise StoreError(f"{path} is damaged. Restore it, or move its folder out of the store.") from None


def run_ids(store: Store) -> list[str]:
    """Every run, oldest first."""
    return sorted(path.parent.name for path in store.runs.glob("*/run.json"))


def all_runs(store: Store, on_damage: Callable[[str], None] = lambda message: None) -> list[RunRecord]:
    """Every record that can be read, oldest first. One that cannot must not hide the others."""
    found = []
    for run_id in run_ids(store):
        try:
            found.append(load_run(store, run_id))
        except StoreError as error:
            on_damage(str(error))
    return found


def completed_runs(store: Store) -> list[RunRecord]:
    """The runs that published, oldest first. Callers share them, and must not change them.

    Unlike `all_runs`, this does not wait on a live run's lock.
    """
    found = []
    for path in (store.runs / run_id / "run.json" for run_id in run_ids(store)):
        with suppress(StoreError):
            found.append(_parsed_once(path, patiently(partial(signature, path))))
    return [run for run in found if (run.kind, run.state) == ("run", "completed")]


@lru_cache(maxsize=1000)
def _parsed_once(path: Path, state: tuple[int, ...]) -> RunRecord:
    return _parse(path)


def altered_files(store: Store, run: RunRecord, hashes: dict[str, str] | None = None) -> list[Path]:
    """The files that a run published, or else those in `hashes`, that are missing or have changed since."""
    files = {
        store.runs / run.id / name: digest for name, digest in (run.published if hashes is None else hashes).items()
    }
    return [path for path, digest in files.items() if not path.is_file() or sha256(path) != digest]


def find_run(store: Store, name: str | None = None, with_table: str | None = None) -> RunRecord:
    """The run with this identifier, or with a start or end of it that no other has; by default the latest.

    A check counts as the latest only if it has `with_table`, or there is no run. A what-if never does.
    """
    ids = run_ids(store)
    if not ids:
        raise InputError(f"There is no run in {store.home}. Run `orsaflow run`, or give the store with --home.")
    if name is None or name == "latest":
        check = None
        for run in (load_run(store, run_id) for run_id in reversed(ids)):
            if run.kind == "run" or (run.kind == "check" and any(with_table in s.tables for s in run.stages.values())):
                return run
            check = check or (run if run.kind == "check" else None)
        if check is None:
            raise InputError(f"There are only what-ifs in {store.home}. Name one, or run `orsaflow run`.")
        return check
    matches = [run_id for run_id in ids if run_id.startswith(name) or run_id.endswith(name)]
    if len(matches) != 1:
        raise InputError(f"{len(matches) or 'No'} runs match {name!r}. `orsaflow runs` lists them.")
    return load_run(store, matches[0])


@contextmanager
def open_tables(store: Store, run: RunRecord, *only: str, insist: bool = False) -> Iterator[Tables]:
    """A run's tables, whether it finished or not. Naming the ones wanted saves opening the other stage files.

    Where a stage file is gone or damaged, what the run published stands in. A pruned run's other tables are then
    absent, which is an error with `insist`.
    """
    files = [source for stage in run.stages.values() for source in stage.sources(store, *only)]
    if not all(is_whole(path) for path, _ in files):
        wanted, described = {name for _, names in files for name in names}, dictionary.tables()
        public = {name for name in wanted if run.published and not (name in described and described[name].private)}
        if public != wanted and (insist or not run.pruned):
            raise StoreError(
                f"A stage file of run {run.id} is missing, damaged or pruned. Run the study to rebuild it."
            )
        files = [(store.runs / run.id / "results.duckdb", sorted(public))] if public else []
    with connect() as db:
        yield Tables(db, files)
