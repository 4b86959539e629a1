"""The store's folder, and the version of its format."""

import json
import os
from dataclasses import dataclass
from pathlib import Path

from orsaflow.errors import InputError, StoreError
from orsaflow.store.files import write_whole

FORMAT = 1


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
        marker = store.home / "store.json"
        if marker.is_file():
            try:
                version = int(json.loads(marker.read_text(encoding="utf-8"))["format"])
            except (ValueError, KeyError, TypeError):
                raise StoreError(f"{marker} is damaged. Delete it; the next run writes it again.") from None
            require_known_format(version, store.home)
        return store

    def create(self) -> "Store":
        """Make the folders, for their owner alone."""
        if "?" in str(self.home):
            raise InputError(f"DuckDB cannot write under a path with a question mark: {self.home}. Use another --home.")
        for folder in (self.home, self.stages, self.runs, self.scratch, self.prefect):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not (self.home / "store.json").exists():
            write_whole(self.home / "store.json", json.dumps({"format": FORMAT}))
        return self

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
