"""What a stage is given: its settings, its upstream tables, and the means to write its own."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeVar, cast, overload

import duckdb

from orsaflow.core.messages import BoardNote, Note
from orsaflow.core.sql import connect_within, identifier
from orsaflow.engine.threads import on_one_thread
from orsaflow.store.tables import Tables, catalog_of, write_table

if TYPE_CHECKING:
    import pandas as pd

    from orsaflow.engine.stage import Earlier
    from orsaflow.study.model import Study

OUTPUT = "output"
_TABLE_NAME = re.compile(r'\b(?:FROM|JOIN|PIVOT)\s+"?(\w+)', re.IGNORECASE)
Level = Literal["fallback", "warning", "info"]
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
Sources = list[tuple[Path, list[str]]]
Chunk = TypeVar("Chunk")
Part = TypeVar("Part")


class _Declared:
    """A view of the study that shows only the declared settings."""

    def __init__(self, block: Any, declared: Sequence[str], prefix: str = "") -> None:
        self._block, self._declared, self._prefix = block, declared, prefix

    def __getattr__(self, name: str) -> Any:
        key = self._prefix + name
        value = self._block.get(name) if isinstance(self._block, dict) else getattr(self._block, name)
        if key in self._declared:
            return value
        if any(declared.startswith(f"{key}.") for declared in self._declared):
            return None if value is None else _Declared(value, self._declared, f"{key}.")
        raise LookupError(f"the stage reads the setting {key} without declaring it")

    __getitem__ = __getattr__


class GroupedFiles(list[Path]):
    """A stage's files, in order, with the `groups` that name them, such as the blocks of an input."""

    def __init__(self, groups: Mapping[str, Sequence[Path]]) -> None:
        super().__init__(path for paths in groups.values() for path in paths)
        self.groups = groups


class Context(Tables):
    """A stage's own connection, with its direct upstream stages' tables as views and its draft attached as `output`.

    `files` are the files that the stage declared. `scratch` is a private folder, deleted when the stage ends.
    `parents` tells which of the `upstream` files each upstream stage gave. `earlier` is the other run that the stage
    declared, if there is one.
    """

    def __init__(
        self,
        db: duckdb.DuckDBPyConnection,
        upstream: Iterable[tuple[Path, Iterable[str]]],
        study: Study,
        settings: Sequence[str],
        files: list[Path],
        scratch: Path,
        mapper: Mapper,
        parents: Mapping[str, Sources] | None = None,
        earlier: Earlier | None = None,
    ) -> None:
        super().__init__(db, upstream)
        self.parents = dict(parents or {})
        self.earlier = earlier
        self._whole_study = study
        self.study = cast("Study", _Declared(study, settings))
        self.files = files
        self.scratch = scratch
        self.written: dict[str, int] = {}
        self.borrows: dict[str, str] = {}
        self.notes: dict[tuple[Level, Note], float | None] = {}
        self.refusal: str | None = None
        self._mapper = mapper

    def write(self, table: str, source: pd.DataFrame | str) -> None:
        """Store a frame or a query's result. The stage can then read it as `output.<table>`."""
        self.written[table] = write_table(self.db, OUTPUT, table, source)

    def write_view(self, name: str, select: Callable[[str], str], over: str) -> None:
        """Store a query of an upstream table, and not its result, where a copy would be large.

        `select` is given the table's full name. The view stays valid, as the upstream file never changes.
        """
        (path,) = self._files[over]
        view = f"{OUTPUT}.{identifier(name)}"
        self.db.execute(f"CREATE VIEW {view} AS {select(f'{catalog_of(path)}.main.{identifier(over)}')}")
        self.written[name] = self.value(f"SELECT count(*) FROM {view}")
        self.borrows[name] = path.stem

    @overload
    def note(self, level: Level, *messages: Note) -> None: ...

    @overload
    def note(self, level: Level, *messages: BoardNote, cost: float | None) -> None: ...

    def note(self, level: Level, *messages: Note, cost: float | None = None) -> None:
        """Tell the report's reader of a fallback, a warning or a remark. Never quote a row about a person.

        `cost` is the amount at stake, by which the report ranks its warnings. The board reads the costliest.
        """
        self.notes |= {(level, message): None if cost is None else abs(float(cost)) for message in messages}

    def refuse(self, message: str) -> None:
        """Fail the run as bad input, but keep this stage's tables, so that the user can see what was wrong."""
        self.refusal = message

    def reread(self, table: str, select: Callable[[str], str]) -> None:
        """See an upstream table through a query from now on. `select` is given the table's full name."""
        (path,) = self._files[table]
        stored = f"{catalog_of(path)}.main.{identifier(table)}"
        self.db.execute(f"CREATE OR REPLACE VIEW {identifier(table)} AS {select(stored)}")

    @contextmanager
    def nested(self, upstream: Sources, settings: Sequence[str], changes: Mapping[str, Any]) -> Iterator[Context]:
        """A context on a connection of its own, without an output, whose study has some top-level keys changed."""
        study = self._whole_study.model_copy(update=changes)
        with connect_within(study.resources.memory_limit, study.resources.threads, self.scratch / "nested") as db:
            yield Context(db, upstream, study, settings, [], self.scratch, self._mapper)

    def tables_read(self) -> set[str]:
        """The tables that the stage's queries have named, from DuckDB's log of them. This is for lineage alone.

        DuckDB's `get_table_names` cannot serve: it refuses a query with a parameter, a USING join or a PIVOT.
        """
        queries = self.db.execute("SELECT message FROM duckdb_logs WHERE type = 'QueryLog'").fetchall()
        return set[str]().union(*(_TABLE_NAME.findall(query) for (query,) in queries))

    def map(self, function: Callable[[Chunk], Part], chunks: Iterable[Chunk]) -> list[Part]:
        """Apply a picklable function to each chunk, on the cluster if there is one. Results keep their order."""
        return list(self._mapper(partial(on_one_thread, function), chunks))
