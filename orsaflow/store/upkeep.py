"""Check the store, and free what no kept run needs."""

import shutil
from dataclasses import dataclass, field
from pathlib import Path

from orsaflow.errors import StoreError
from orsaflow.store import stage_files
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, altered_files, load_run, run_ids, save_run, starting_lock


@dataclass
class Verdict:
    """How many files were checked, and what is wrong with them."""

    checked: int = 0
    problems: list[str] = field(default_factory=list)


def _needs(run: RunRecord) -> dict[str, str]:
    return {} if run.pruned else {stage.fingerprint: stage.name for stage in run.stages.values() if stage.fingerprint}


def verify(store: Store) -> Verdict:
    """Hash every stage file and published file, and see that each run has all of its own."""
    verdict, needed = Verdict(), dict[str, str]()
    for run_id in run_ids(store):
        try:
            run = load_run(store, run_id)
        except StoreError as error:
            verdict.problems.append(str(error))
            continue
        needed |= {key: f"stage {name} of run {run.id}" for key, name in _needs(run).items()}
        verdict.checked += len(run.published)
        for path in altered_files(store, run):
            verdict.problems.append(f"{path} is missing, or has changed since it was published.")
    for key in sorted(needed.keys() | {path.stem for path in store.stages.glob("*.duckdb")}):
        path = store.stage_file(key)
        verdict.checked += 1
        if not stage_files.is_whole(path):
            state = "damaged" if path.exists() else "missing"
            verdict.problems.append(
                f"{path} ({needed.get(key, 'of no run')}) is {state}. Running the same study again rebuilds it."
            )
    return verdict


def prune(store: Store, keep: int | None = None, dry_run: bool = False) -> tuple[int, int]:
    """Delete the stage files that no kept run needs, and what killed runs left. Give the files and bytes freed.

    Without `keep`, every run is kept. With it, the latest `keep` completed runs are, and all that followed the first
    of them. The others keep their record and what they published.
    """
    with starting_lock(store):
        runs = [load_run(store, run_id) for run_id in run_ids(store)]
        if live := [run.id for run in runs if run.state == "running"]:
            raise StoreError(f"Run {live[0]} is running. Prune when it has finished.")
        completed = [run.id for run in runs if run.state == "completed" and run.kind == "run"]
        first_kept = completed[-keep:][0] if keep and completed else ""
        needed = {key for run in runs if run.id >= first_kept for key in _needs(run)}
        unused = [path for path in store.stages.glob("*") if path.name.partition(".")[0] not in needed]
        leftovers = list(store.scratch.glob("*"))
        files = [path for path in (*unused, *store.scratch.rglob("*")) if path.is_file() and path.suffix != ".seal"]
        freed = len(files), sum(path.stat().st_size for path in files)
        if not dry_run:
            for run in runs:
                if run.id < first_kept and not run.pruned:
                    run.pruned = True
                    save_run(store, run)
            for path in sorted(unused) + leftovers:
                _remove(path)
        return freed


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.chmod(0o600)  # Windows does not delete a read-only file
        path.unlink()
