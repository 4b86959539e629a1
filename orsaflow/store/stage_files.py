"""Stage files: written once, sealed by their hash, and from then on only read.

A file cannot hold its own hash, so an empty `<fingerprint>.<hash>.seal` stands beside it. The seal is made before the
file gets its name. A file is therefore whole exactly when a seal has its hash, whoever won a race to write it.
"""

import json
import os
import threading
from functools import cache
from pathlib import Path
from typing import Any

import duckdb

from orsaflow.sql import connect, literal
from orsaflow.store.files import flush, sha256
from orsaflow.store.home import require_known_format

# Opening a connection costs more than reading a manifest, so one is kept, and used by one thread at a time.
_ONE_READER = threading.Lock()
_reader = cache(connect)


def _seal(path: Path, digest: str) -> Path:
    return path.with_name(f"{path.stem}.{digest}.seal")


def is_whole(path: Path) -> bool:
    """Whether the file exists and has the bytes that it was written with."""
    return path.is_file() and _seal(path, sha256(path)).exists()


def install(draft: Path, path: Path) -> None:
    """Give a finished draft its name, unless a whole file already has it."""
    flush(draft)
    draft.chmod(0o400)
    _seal(path, sha256(draft)).touch(mode=0o600)
    flush(path.parent)
    try:
        os.link(draft, path)
    except OSError:  # the name is taken, or the file system has no hard links
        if not is_whole(path):
            draft.replace(path)
    flush(path.parent)


def write_manifest(db: duckdb.DuckDBPyConnection, catalog: str, manifest: dict[str, Any]) -> None:
    """Put the manifest into an attached draft."""
    db.execute(f"CREATE TABLE {catalog}._manifest AS SELECT ?::VARCHAR AS manifest", [json.dumps(manifest)])


def read_manifest(path: Path) -> dict[str, Any]:
    """What a stage file holds, and what it was made from."""
    with _ONE_READER:
        db = _reader()
        db.execute(f"ATTACH {literal(path)} AS stage (READ_ONLY)")
        try:
            manifest: dict[str, Any] = json.loads(db.execute("FROM stage._manifest").fetchall()[0][0])
        finally:
            db.execute("DETACH stage")
    require_known_format(manifest["format"], path)
    return manifest
