"""Where a run's tables came from."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from difflib import get_close_matches

from orsaflow.core.errors import InputError
from orsaflow.store import dictionary
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, StageRecord, find_run, open_tables
from orsaflow.store.tables import Tables


def writers(run: RunRecord, table: str) -> list[StageRecord]:
    """The stages that wrote a table. If none did, the error says why."""
    if found := [stage for stage in run.stages.values() if table in stage.tables]:
        return found
    if table not in dictionary.tables():
        raise InputError(unknown(table, "table"))
    raise InputError(
        f"Run {run.id} has no table {table}; `orsaflow show {run.id}` says which stages did not run, and why."
    )


def unknown(name: str, what: str, others: Iterable[str] = ()) -> str:
    """Say that there is no such name, and give the nearest few."""
    names = list(dict.fromkeys([*dictionary.tables(), *others]))
    holding = sorted((other for other in names if name.lower() in other), key=len)
    nearest, *near = [*dict.fromkeys(get_close_matches(name.lower(), names, 2) + holding)][:4] or [""]
    hint = f"Did you mean {nearest}?" if nearest else "The manual's page of tables lists them all."
    return f"There is no {what} {name!r}. {hint}" + (f" Also near: {', '.join(near)}." if near else "")


def open_table(store: Store, table: str, run: str | None) -> AbstractContextManager[Tables]:
    """One table that a user has asked for, checked against its hash."""
    record = find_run(store, run, with_table=table)
    writers(record, table)
    return open_tables(store, record, table, insist=True)


def ancestry(run: RunRecord, stages: Iterable[StageRecord]) -> list[StageRecord]:
    """These stages and all those before them, nearest first."""
    found = {stage.name: stage for stage in stages}
    queue = list(found.values())
    for stage in queue:
        queue += [found.setdefault(name, run.stages[name]) for name in stage.upstream if name not in found]
    return queue
