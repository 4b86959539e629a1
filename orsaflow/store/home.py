"""The store's folder, and the version of its format."""

import json
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from orsaflow.core.errors import InputError, StoreError
from orsaflow.store.files import remove, write_whole

FORMAT = 2
_STAGE_FILE = re.compile(r"[0-9a-f]{32}\.(duckdb|[0-9a-f]+\.seal)")
_WORKSPACE = re.compile(r"orsaflow-[0-9a-f]{12}|dask-scratch-space")


def require_known_format(version: int, what: Path) -> None:
    """Refuse what a later release wrote."""
    if version > FORMAT:
        raise StoreError(
            f"{what} is in store format {version}, and this orsaflow reads up to format {FORMAT}. Upgrade orsaflow."
        )


@dataclass(frozen=True)
class Store:
    """A store on disk."""

    home: Path

    @classmethod
    def at(cls, home: str | Path | None = None) -> "Store":
        """The store in `home`, else in ORSAFLOW_HOME, else in ./orsa. Nothing is created."""
        store = cls(Path(home or os.environ.get("ORSAFLOW_HOME") or "orsa").expanduser().absolute())
        require_known_format(store._format(), store.home)
        return store

    def _format(self) -> int:
        """The latest format written here; 0 if the folder is no store."""
        if not self.marker.is_file():
            return 0
        try:
            return int(json.loads(self.marker.read_text(encoding="utf-8"))["format"])
        except (ValueError, KeyError, TypeError):
            raise StoreError(
                f"{self.marker} is damaged, or is not orsaflow's. If this folder is a store, delete that file: "
                "the next run writes it again. Otherwise use another --home."
            ) from None

    def create(self) -> "Store":
        """Make the folders, for their owner alone."""
        if "?" in str(self.home):
            raise InputError(f"DuckDB cannot write under a path with a question mark: {self.home}. Use another --home.")
        folders = (self.stages, self.runs, self.scratch, self.prefect)
        taken = next((path for folder in folders for path in folder.glob("*")), None)
        if taken and not self.marker.exists() and not self._lost_its_marker():
            raise InputError(
                f"{self.home} is not a store, and orsaflow did not write {taken}. Nothing was changed. "
                "Give a new or empty folder with --home."
            )
        self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
        if self._format() < FORMAT:
            write_whole(self.marker, json.dumps({"format": FORMAT}))
        for folder in folders:
            folder.mkdir(mode=0o700, exist_ok=True)
        return self

    def _lost_its_marker(self) -> bool:
        return bool(self.stage_files()) or any(self.runs.glob("????????-??????-*/run.json"))

    def existing(self) -> "Store":
        """Refuse a folder that no run has made a store."""
        if not self.marker.is_file():
            raise InputError(f"There is no store in {self.home}. Give its folder with --home.")
        return self

    def stage_files(self) -> list[Path]:
        """The stage files and their seals, without anything that a user has put beside them."""
        return sorted(path for path in self.stages.glob("*") if _STAGE_FILE.fullmatch(path.name) and path.is_file())

    @contextmanager
    def workspace(self) -> Iterator[Path]:
        """A private folder in `scratch`, deleted when the block ends."""
        folder = self.scratch / f"orsaflow-{secrets.token_hex(6)}"
        folder.mkdir(mode=0o700)
        try:
            yield folder
        finally:
            with suppress(OSError):  # `prune` takes what is left
                remove(folder)

    def workspaces(self) -> list[Path]:
        """The folders in `scratch` that orsaflow made. Those of format 1 are known by the draft in them."""
        folders = (path for path in self.scratch.glob("*") if path.is_dir() and not path.is_symlink())
        return [path for path in folders if _WORKSPACE.fullmatch(path.name) or (path / "draft.duckdb").is_file()]

    @property
    def marker(self) -> Path:
        """The file that makes the folder a store, and gives its format."""
        return self.home / "store.json"

    @property
    def stages(self) -> Path:
        """One DuckDB file for each stage result."""
        return self.home / "stages"

    @property
    def runs(self) -> Path:
        """One folder for each run: its record, and what it published."""
        return self.home / "runs"

    @property
    def scratch(self) -> Path:
        """Unfinished stage files, and what DuckDB spills."""
        return self.home / "scratch"

    @property
    def prefect(self) -> Path:
        """Prefect's own database and logs. No figure depends on them."""
        return self.home / "prefect"

    def stage_file(self, fingerprint: str) -> Path:
        """Where the result with this fingerprint is, or would be."""
        return self.stages / f"{fingerprint}.duckdb"
