"""Hashing, and writes that a crash cannot leave half done."""

import hashlib
import os
import time
import uuid
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar

_SETTLED_NANOSECONDS = 2 * 10**9
_WAITS = (0.01, 0.05, 0.2, 1.0, 2.0)
Result = TypeVar("Result")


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


def patiently(action: Callable[[], Result]) -> Result:
    """Try for three seconds: Windows will not replace a file that is being read, nor read one being replaced."""
    for wait in _WAITS:
        try:
            return action()
        except PermissionError:
            time.sleep(wait)
    return action()


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace a file in one step, readable by its owner alone."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}")
    try:
        draft.touch(mode=0o600)
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        flush(draft)
        patiently(lambda: draft.replace(path))
    finally:
        draft.unlink(missing_ok=True)


def remove(path: Path) -> None:
    """Delete a file or a folder, without following links. Windows deletes nothing that is read-only."""
    if path.is_dir() and not path.is_symlink():
        for child in path.iterdir():
            remove(child)
        path.rmdir()
        return
    try:
        path.unlink(missing_ok=True)
    except PermissionError:
        path.chmod(0o600)
        path.unlink()
