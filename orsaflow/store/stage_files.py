"""Stage files: written once, sealed by their hash, and from then on only read.

A file cannot hold its own hash, so an empty `<fingerprint>.<start of the hash>.seal` stands beside it. The seal is
made before the file gets its name. A file is therefore whole exactly when a seal has its hash, whoever won a race to
write it.
"""

import json
import os
import threading
from functools import cache
from pathlib import Path
from typing import Any

import duckdb

from orsaflow.core.sql import connect, literal
from orsaflow.store.files import flush, remove, sha256, signature
from orsaflow.store.home import require_known_format

# Opening a connection costs more than reading a manifest, so one is kept, and used by one thread at a time.
_ONE_READER = threading.Lock()
_reader = cache(connect)
_SEAL_DIGITS = 16  # format 1 had all 64, which left little of the 260 characters that Windows allows a path


def _seal(path: Path, digest: str) -> Path:
    return path.with_name(f"{path.stem}.{digest}.seal")


def is_whole(path: Path) -> bool:
    """Whether the file exists and has the bytes that it was written with."""
    if not path.is_file():
        return False
    digest = sha256(path)
    return _seal(path, digest[:_SEAL_DIGITS]).exists() or _seal(path, digest).exists()


def install(draft: Path, path: Path) -> None:
    """Give a finished draft its name, unless a whole file already has it."""
    flush(draft)
    _seal(path, sha256(draft)[:_SEAL_DIGITS]).touch(mode=0o600)
    flush(path.parent)
    try:
        os.link(draft, path)
        draft.unlink()
    except OSError:  # the name is taken, or the file system has no hard links
        if is_whole(path):
            return
        remove(path)
        draft.replace(path)
    path.chmod(0o400)  # last, as Windows neither deletes nor replaces a draft that is read-only
    flush(path.parent)


def write_manifest(db: duckdb.DuckDBPyConnection, catalog: str, manifest: dict[str, Any]) -> None:
    """Put the manifest into an attached draft."""
    db.execute(f"CREATE TABLE {catalog}._manifest AS SELECT ?::VARCHAR AS manifest", [json.dumps(manifest)])


def read_manifest(path: Path) -> dict[str, Any]:
    """What a stage file holds, and what it was made from."""
    manifest: dict[str, Any] = json.loads(_manifest_text(path, signature(path)))
    require_known_format(manifest["format"], path)
    return manifest


@cache
def _manifest_text(path: Path, state: tuple[int, ...]) -> str:
    with _ONE_READER:
        db = _reader()
        db.execute(f"ATTACH {literal(path)} AS stage (READ_ONLY)")
        try:
            return str(db.execute("FROM stage._manifest").fetchall()[0][0])
        finally:
            db.execute("DETACH stage")
