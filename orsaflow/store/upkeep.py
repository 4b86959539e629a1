"""Check the store, and free what no kept run needs."""

from dataclasses import dataclass, field

from orsaflow.core.errors import StoreError
from orsaflow.store import approvals, stage_files
from orsaflow.store.files import remove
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
    """Hash every stage file and published file, see that each run has all of its own, and check its approvals."""
    verdict, needed = Verdict(), dict[str, str]()
    for run_id in run_ids(store.existing()):
        try:
            run = load_run(store, run_id)
        except StoreError as error:
            verdict.problems.append(str(error))
            continue
        needed |= {key: f"stage {name} of run {run.id}" for key, name in _needs(run).items()}
        verdict.checked += len(run.published)
        verdict.problems += approvals.problems(store, run)
        for path in altered_files(store, run):
            verdict.problems.append(f"{path} is missing, or has changed since it was published.")
    for key in sorted(needed.keys() | {path.stem for path in store.stage_files() if path.suffix == ".duckdb"}):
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
    of them, and any that someone has approved. The others keep their record and what they published.
    """
    with starting_lock(store.existing()):
        runs = [load_run(store, run_id) for run_id in run_ids(store)]
        if live := [run.id for run in runs if run.state == "running"]:
            raise StoreError(f"Run {live[0]} is running. Prune when it has finished.")
        completed = [run.id for run in runs if run.state == "completed" and run.kind == "run"]
        first_kept = completed[-keep:][0] if keep and completed else ""
        kept = {run.id for run in runs if run.id >= first_kept or approvals.signed_roles(store, run)}
        needed = {key for run in runs if run.id in kept for key in _needs(run)}
        unused = [path for path in store.stage_files() if path.name.partition(".")[0] not in needed]
        leftovers = store.workspaces()
        inside = [path for folder in leftovers for path in folder.rglob("*")]
        files = [path for path in unused + inside if path.is_file() and path.suffix != ".seal"]
        freed = len(files), sum(path.stat().st_size for path in files)
        if not dry_run:
            for run in runs:
                if run.id not in kept and not run.pruned:
                    run.pruned = True
                    save_run(store, run)
            for path in unused + leftovers:
                remove(path)
        return freed
