"""Run some stages of the DAG again inside another stage, on altered inputs and settings, and keep nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from orsaflow.core.errors import InputError, NotEnoughDataError
from orsaflow.core.sql import literal
from orsaflow.engine.context import OUTPUT, Context, Sources
from orsaflow.engine.stage import Node
from orsaflow.store.tables import Tables

Views = Mapping[str, Callable[[str], str]]


@dataclass(frozen=True)
class Rehearsal:
    """Some stages that read no file, in an order in which they can run.

    The stage that rehearses them must follow their `inputs`, and declare their `settings` and `code`. Its fingerprint
    then covers all that they depend on.
    """

    nodes: Sequence[Node]

    @property
    def inputs(self) -> list[Node]:
        """The other stages whose tables they read."""
        parents = dict.fromkeys(parent for node in self.nodes for parent in node.upstream)
        return [parent for parent in parents if parent not in self.nodes]

    @property
    def settings(self) -> list[str]:
        """The keys of the study that they read."""
        return list(dict.fromkeys(key for node in self.nodes for key in node.stage.settings))

    @property
    def code(self) -> list[str]:
        """The modules that declare them, and those that they load by name."""
        return sorted({name for node in self.nodes for name in (node.stage.compute.__module__, *node.stage.code)})

    @contextmanager
    def tables(self, ctx: Context, changes: Mapping[str, Any], views: Views) -> Iterator[Tables]:
        """What they write when the study has these `changes`, and some of the inputs' tables are seen through `views`.

        A stage that did not run in earnest, or that refuses the altered data, is left out with those that need it.
        Their notes are discarded.
        """
        done = {node.name: ctx.parents[node.name] for node in self.inputs if node.name in ctx.parents}
        written: Sources = []
        for node in self.nodes:
            if node.name in ctx.parents and _can_start(node, done):
                upstream = [source for parent in node.upstream for source in done.get(parent.name, [])]
                if result := _rehearse(ctx, node, upstream, changes, views):
                    done[node.name] = result
                    written += result
        with ctx.nested(written, (), changes) as tables:
            yield tables


def _can_start(node: Node, done: Mapping[str, Sources]) -> bool:
    has_one = not node.any_of or any(parent.name in done for parent in node.any_of)
    return has_one and all(parent.name in done for parent in node.required)


def _rehearse(ctx: Context, node: Node, upstream: Sources, changes: Mapping[str, Any], views: Views) -> Sources | None:
    path = ctx.scratch / f"rehearsed_{node.name}.duckdb"
    with ctx.nested(upstream, node.stage.settings, changes) as inner:
        for table, select in views.items():
            if inner.has(table):
                inner.reread(table, select)
        inner.db.execute(f"ATTACH {literal(path)} AS {OUTPUT} (BLOCK_SIZE {2**14})")
        try:
            node.stage.compute(inner)
        except (NotEnoughDataError, InputError):
            return None
        inner.db.execute(f"DETACH {OUTPUT}")
    return None if inner.refusal else [(path, list(inner.written))]
