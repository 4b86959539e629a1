"""Hashing, and writes that a crash cannot leave half done."""

import hashlib
import os
import time
import uuid
from functools import cache
from pathlib import Path

_SETTLED_NANOSECONDS = 2 * 10**9


def signature(path: Path) -> tuple[int, ...]:
    """What changes whenever a file is written or replaced."""
    found = path.stat()
    return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns


def sha256(path: Path) -> str:
    """The hash of a file's bytes. A large file is read once in a process, unless it changes."""
    state = signature(path)
    # Times are coarse: a file written a moment ago could change again without changing its signature.
    settled = time.time_ns() - state[-1] > _SETTLED_NANOSECONDS
    return _remembered(path, state) if settled else _read_hash(path)


@cache
def _remembered(path: Path, state: tuple[int, ...]) -> str:
    return _read_hash(path)


def _read_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def flush(path: Path) -> None:
    """Force a file, or a folder's list of names, onto the disk."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace a file in one step, readable by its owner alone."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
    try:
        draft.touch(mode=0o600)
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        flush(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
