"""The copy of the sample that `orsaflow run` keeps in the store."""

from pathlib import Path

from filelock import FileLock

from orsaflow.core.errors import InputError
from orsaflow.engine.fingerprint import code_in_use
from orsaflow.store.files import write_whole
from orsaflow.store.home import Store


def stored_sample(store: Store) -> Path:
    """The sample's study file. It is written again when orsaflow has changed, or a file of it is gone."""
    folder = store.home / "sample"
    if any(folder.glob("*")) and not (folder / ".lock").exists():
        raise InputError(f"{folder} holds files that the sample would overwrite. Name a study, or use another --home.")
    folder.mkdir(mode=0o700, exist_ok=True)
    marker = folder / ".written"

    def state() -> str:
        return " ".join([code_in_use()["code"], *sorted(path.name for path in folder.glob("[!.]*"))])

    with FileLock(folder / ".lock", mode=0o600):
        if not marker.exists() or marker.read_text() != state():
            from orsaflow.sample.write import write_sample

            marker.unlink(missing_ok=True)
            write_sample(folder)
            write_whole(marker, state())
    return folder / "study.yaml"
