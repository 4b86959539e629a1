"""Where a run's tables came from."""

from contextlib import AbstractContextManager
from difflib import get_close_matches

from orsaflow.errors import InputError
from orsaflow.store import dictionary
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, StageRecord, find_run, open_tables
from orsaflow.store.tables import Tables


def writers(run: RunRecord, table: str) -> list[StageRecord]:
    """The stages that wrote a table. If none did, the error says why."""
    if found := [stage for stage in run.stages.values() if table in stage.tables]:
        return found
    present = sorted({name for stage in run.stages.values() for name in stage.tables})
    if table in dictionary.tables():
        why = f"Run {run.id} has no table {table}; `orsaflow show {run.id}` says which stages did not run, and why."
    else:
        why = f"There is no table {table!r}."
        why += "".join(f" Did you mean {name}?" for name in get_close_matches(table, dictionary.tables(), 1))
    raise InputError(f"{why} The run has: {', '.join(present) or 'none'}.")


def open_table(store: Store, table: str, run: str | None) -> AbstractContextManager[Tables]:
    """One table that a user has asked for, checked against its hash."""
    record = find_run(store, run, with_table=table)
    writers(record, table)
    return open_tables(store, record, table, insist=True)


def ancestry(run: RunRecord, table: str) -> list[StageRecord]:
    """The stages that wrote a table and all those before them, nearest first."""
    found = {stage.name: stage for stage in writers(run, table)}
    queue = list(found.values())
    for stage in queue:
        queue += [found.setdefault(name, run.stages[name]) for name in stage.upstream if name not in found]
    return queue


def diagram(run: RunRecord) -> str:
    """A Mermaid chart: a box for each stage with its tables, and on each arrow the tables that pass along it.

    The report, which reads nearly every table, is left out. All names are ours, so none needs escaping.
    """
    stages = [stage for stage in run.stages.values() if stage.fingerprint and stage.name != "report"]
    lines = ["flowchart LR"]
    for stage in stages:
        tables = "".join(f"<br/>{name}: {rows:,}" for name, rows in stage.tables.items() if name != "notes")
        lines.append(f'  s_{stage.name}["<b>{stage.name}</b>{tables}"]')
        for parent in stage.upstream:
            label = "<br/>".join(stage.reads.get(parent, []))
            lines.append(f"  s_{parent} -->" + (f'|"{label}"|' if label else "") + f" s_{stage.name}")
    return "\n".join(lines)
