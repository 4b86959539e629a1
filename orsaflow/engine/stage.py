"""How a stage is declared, and how stages are joined into a DAG."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Any

from orsaflow.core.errors import InputError

if TYPE_CHECKING:
    from orsaflow.engine.context import Context
    from orsaflow.store.home import Store
    from orsaflow.study.model import Study


@dataclass(frozen=True)
class Earlier:
    """Some tables of another run, as the files that hold them. Those files never change."""

    run: str
    valuation_date: str
    sources: list[tuple[Path, list[str]]] = field(default_factory=list)

    def recipe(self) -> list[Any]:
        """What a fingerprint needs of it. A stage file's name is its own fingerprint."""
        return [self.run, self.valuation_date, [[path.name, tables] for path, tables in self.sources]]


@dataclass(frozen=True)
class Stage:
    """One step of the run.

    `settings` are the dotted keys of the study that it reads; reading any other fails, so its fingerprint cannot miss
    one. `files` lists the files that it reads. `lacks` names what the study must add for it to run, or gives None.
    `code` names the modules or packages that it loads by name, which its imports do not show. A stage that `checks`
    can refuse the input, and does little else, so `orsaflow check --quick` runs it too.

    A stage that `gates` holds back every stage listed after it, other than checks, and blocks them if it fails. It is
    in none of their fingerprints. `earlier` finds the tables of another run that it reads, which are in its own.
    """

    name: str
    about: str
    compute: Callable[[Context], None]
    settings: Sequence[str] = ()
    files: Callable[[Study], list[Path]] | None = None
    lacks: Callable[[Study], str | None] | None = None
    code: Sequence[str] = ()
    checks: bool = False
    gates: bool = False
    earlier: Callable[[Study, Store], Earlier | None] | None = None
    part_of: str = ""

    @property
    def subject(self) -> str:
        """The name of the file that declares it, unless it is `part_of` another file's subject."""
        return self.part_of or self.compute.__module__.rpartition(".")[2]


def stage(
    *settings: str,
    files: Callable[[Study], list[Path]] | None = None,
    lacks: Callable[[Study], str | None] | None = None,
    code: Sequence[str] = (),
    checks: bool = False,
    gates: bool = False,
    earlier: Callable[[Study, Store], Earlier | None] | None = None,
    part_of: str = "",
) -> Callable[[Callable[[Context], None]], Stage]:
    """Declare a function as a stage that reads these settings. Its docstring's first line describes it to users."""

    def declare(compute: Callable[[Context], None]) -> Stage:
        about = (compute.__doc__ or "").split("\n")[0]
        return Stage(compute.__name__, about, compute, settings, files, lacks, code, checks, gates, earlier, part_of)

    return declare


@dataclass(frozen=True, eq=False)
class Node:
    """A stage with its upstream stages: it needs all of `required` and one of `any_of`, and can use `optional`."""

    stage: Stage
    required: Sequence[Node]
    any_of: Sequence[Node]
    optional: Sequence[Node]

    @property
    def name(self) -> str:
        """The stage's name."""
        return self.stage.name

    @property
    def upstream(self) -> list[Node]:
        """The stages whose tables it may read."""
        return list(dict.fromkeys([*self.required, *self.any_of, *self.optional]))


class Dag:
    """Stages in an order in which they can run."""

    def __init__(self) -> None:
        self.nodes: dict[str, Node] = {}

    def add(self, stage: Stage, *required: Node, any_of: Sequence[Node] = (), optional: Sequence[Node] = ()) -> Node:
        """Add a stage after its upstream stages."""
        if stage.name in self.nodes:
            raise ValueError(f"two stages are named {stage.name}")
        self.nodes[stage.name] = Node(stage, required, any_of, optional)
        return self.nodes[stage.name]

    def __getitem__(self, name: str) -> Node:
        return self.nodes[name]

    def named(self, names: str) -> list[Node]:
        """The stages with these names, which spaces separate."""
        return [self.nodes[name] for name in names.split()]

    def gates(self) -> dict[str, list[str]]:
        """For each stage, the gates that must end before it starts."""
        found: dict[str, list[str]] = {}
        passed: list[str] = []
        for name, node in self.nodes.items():
            found[name] = [] if node.stage.checks else list(passed)
            if node.stage.gates:
                passed.append(name)
        return found

    def require(self, name: str | None) -> None:
        """Refuse a name, typed by the user, that no stage has."""
        if name is not None and name not in self.nodes:
            hint = "".join(f" Did you mean {near}?" for near in get_close_matches(name, self.nodes, 1))
            raise InputError(f"There is no stage {name!r}.{hint} The stages are: {', '.join(self.nodes)}.")

    def up_to(self, *names: str) -> Dag:
        """These stages and all that they depend on."""
        wanted = set(names)
        for node in reversed(self.nodes.values()):
            if node.name in wanted:
                wanted.update(parent.name for parent in node.upstream)
        part = Dag()
        part.nodes = {name: node for name, node in self.nodes.items() if name in wanted}
        return part

    def onward_from(self, name: str) -> set[str]:
        """A stage and all that depend on it."""
        reached = {name}
        for node in self.nodes.values():
            if any(parent.name in reached for parent in node.upstream):
                reached.add(node.name)
        return reached
