"""Run one stage, or reuse its stored result."""

from __future__ import annotations

import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from orsaflow.core.errors import InputError, NotEnoughDataError
from orsaflow.core.messages import Note, figures_to_json
from orsaflow.core.sql import connect_within, literal
from orsaflow.engine.context import OUTPUT, Context, GroupedFiles, Mapper
from orsaflow.engine.fingerprint import code_recipe, fingerprint, settings_read
from orsaflow.engine.stage import Earlier, Stage
from orsaflow.engine.threads import on_one_thread
from orsaflow.store import stage_files
from orsaflow.store.differences import differences
from orsaflow.store.files import sha256, signature
from orsaflow.store.home import FORMAT, Store
from orsaflow.store.runs import StageRecord

if TYPE_CHECKING:
    from orsaflow.study.model import Study


def execute(
    stage: Stage,
    study: Study,
    store: Store,
    upstream: Sequence[StageRecord],
    recompute: bool = False,
    mapper: Mapper = map,
    stored_only: bool = False,
) -> StageRecord:
    """The stage's result for this study.

    With `recompute`, a stored result is computed again and compared. With `stored_only`, a stage that would have to be
    computed is given as blocked.
    """
    started = time.perf_counter()
    files = stage.files(study) if stage.files else []
    before = list(map(signature, files))
    hashes = {str(path): _hash_input(path) for path in files}
    recipe = {
        "format": FORMAT,
        "stage": stage.name,
        "settings": settings_read(study, stage.settings),
        # A stage may tell its files by their places, so a file that is named twice counts twice.
        "files": [[_name(path), hashes[str(path)]] for path in files],
        "upstream": {parent.name: parent.fingerprint for parent in upstream},
        "code": code_recipe(stage, study),
    }
    if isinstance(files, GroupedFiles):
        recipe["files in each group"] = [len(paths) for paths in files.groups.values()]
    earlier = stage.earlier(study, store) if stage.earlier else None
    if earlier:
        recipe["earlier"] = earlier.recipe()
    path = store.stage_file(fingerprint(recipe))
    stored = stage_files.is_whole(path)
    if stored_only and not stored:
        return StageRecord(stage.name, "blocked")
    changes = None
    if recompute or not stored:
        with store.workspace() as scratch:
            draft = _compute(stage, study, store, upstream, files, earlier, recipe, scratch, mapper)
            if list(map(signature, files)) != before:
                names = ", ".join(map(str, files))
                raise InputError(f"{names} changed while it was read. Run again once it is completely written.")
            if stored:
                changes = differences(path, draft)
            else:
                stage_files.install(draft, path)
    manifest = stage_files.read_manifest(path)
    record = StageRecord(
        name=stage.name,
        state="reused" if stored and not recompute else "computed",
        fingerprint=path.stem,
        seconds=round(time.perf_counter() - started, 3),
        upstream=[parent.name for parent in upstream],
        reads=manifest["reads"],
        settings=manifest["settings"],
        files=hashes,
        tables=manifest["tables"],
        borrows=manifest["borrows"],
        differences=changes,
    )
    if manifest["refusal"]:
        record.state, record.message, record.bad_input = "failed", manifest["refusal"], True
    elif manifest["skipped"]:
        record.state, record.message = "skipped", manifest["skipped"]
    return record


def _compute(
    stage: Stage,
    study: Study,
    store: Store,
    upstream: Sequence[StageRecord],
    files: list[Path],
    earlier: Earlier | None,
    recipe: dict[str, Any],
    scratch: Path,
    mapper: Mapper,
) -> Path:
    import pandas as pd

    draft = scratch / "draft.duckdb"
    with connect_within(study.resources.memory_limit, study.resources.threads, scratch / "spill") as db:
        db.execute(f"ATTACH {literal(draft)} AS {OUTPUT} (BLOCK_SIZE {_block_size(upstream, files)})")
        parents = {parent.name: parent.sources(store) for parent in upstream}
        sources = [source for own in parents.values() for source in own]
        context = Context(db, sources, study, stage.settings, files, scratch, mapper, parents, earlier)
        db.execute("CALL enable_logging('QueryLog', storage = 'memory')")
        skipped = None
        try:
            on_one_thread(stage.compute, context)
        except NotEnoughDataError as reason:
            skipped = str(reason)
        if context.notes:
            rows = [_note_row(stage, level, note, cost) for (level, note), cost in context.notes.items()]
            context.write("notes", pd.DataFrame(rows).astype({"cost": float}))
        read = context.tables_read()
        reads = {parent.name: [name for name in parent.tables if name in read] for parent in upstream}
        outcome = {
            "reads": reads,
            "tables": context.written,
            "borrows": context.borrows,
            "refusal": context.refusal,
            "skipped": skipped,
        }
        stage_files.write_manifest(db, OUTPUT, recipe | outcome)
        db.execute(f"CHECKPOINT {OUTPUT}")
        db.execute(f"DETACH {OUTPUT}")
    return draft


def _block_size(upstream: Sequence[StageRecord], files: Sequence[Path]) -> int:
    """A file takes several blocks however little it holds, so only a stage with much to read gets large ones."""
    rows = max((count for parent in upstream for count in parent.tables.values()), default=0)
    return 2**18 if rows > 10**6 or sum(path.stat().st_size for path in files) > 10**7 else 2**14


def _name(path: Path) -> str:
    """A file's name, after any folders such as segment=loans, which are read as columns."""
    return "/".join([*(part for part in path.parent.parts if "=" in part), path.name])


def _hash_input(path: Path) -> str:
    try:
        return sha256(path)
    except PermissionError:
        raise InputError(f"{path} may not be read. Close any program that holds it, or change its rights.") from None


def _note_row(stage: Stage, level: str, note: Note, cost: float | None) -> dict[str, object]:
    return {
        "stage": stage.name,
        "level": level,
        "message": str(note),
        "cost": cost,
        "code": note.code,
        "figures": figures_to_json(note.figures),
        "headline": note.headline,
    }
