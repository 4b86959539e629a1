"""The command that compares two runs. It imports neither Prefect nor Great Expectations."""

import json
from dataclasses import asdict
from typing import Annotated, Any

import typer

from orsaflow.cli.common import AsJson, Home, print_json, print_table, printable, say
from orsaflow.core.errors import InputError
from orsaflow.report import compare as comparing
from orsaflow.store.home import Store
from orsaflow.store.runs import find_run

_VIEWS = ("standard", "usp", "own")


def compare(
    before: Annotated[str, typer.Argument(metavar="RUN", help="The earlier run's identifier.")],
    after: Annotated[str, typer.Argument(metavar="[RUN]", help="The later run's; by default the latest.")] = "latest",
    view: Annotated[str, typer.Option(metavar="|".join(_VIEWS), help="The view whose SCR is bridged.")] = "standard",
    detailed: Annotated[bool, typer.Option("--detailed", help="Bridge by sub-module.")] = False,
    as_json: AsJson = False,
    home: Home = None,
) -> None:
    """List the inputs, settings and versions that differ between two runs, and bridge the SCR by module."""
    if view not in _VIEWS:
        raise InputError(f"--view: there is no view {view!r}. Choose one of {', '.join(_VIEWS)}.")
    store = Store.at(home)
    runs = find_run(store, before), find_run(store, after)
    for run in runs:
        if run.state != "completed":
            say(f"Run {run.id} is {run.state}: what it did not read or compute shows as absent.")
    found = comparing.compare(store, *runs, detailed=detailed)
    if as_json:
        bridges = {name: [line._asdict() for line in lines] for name, lines in found.bridges.items()}
        print_json(asdict(found) | {"bridges": bridges})
        return
    for word, run in zip(("Before", "After"), runs, strict=True):
        print(printable(f"{word + ':':8}run {run.id}, {run.study} at {run.valuation_date}"))
    inputs = [
        (change.input, change.state, ", ".join(change.before), ", ".join(change.after))
        for change in found.inputs
        if change.state != "unchanged"
    ]
    _print_changes(["input", "content", "before", "after"], inputs)
    for name, changes in (("setting", found.settings), ("version", found.versions)):
        _print_changes([name, "before", "after"], [(c.key, _shown(c.before), _shown(c.after)) for c in changes])
    _print_bridge(found, view)


def _shown(value: Any) -> str:
    return "-" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _print_changes(header: list[str], rows: list[Any]) -> None:
    print()
    if rows:
        print_table(header, rows)
    else:
        print(f"No {header[0]} differs.")


def _print_bridge(found: comparing.Comparison, view: str) -> None:
    print()
    before, after = found.before, found.after
    if not found.bridges:
        without = " and ".join(dict.fromkeys(side.run for side in (before, after) if not side.scr))
        print(f"There is no bridge, as there is no SCR in {without}.")
        return
    amounts = [(line.label, line.before, line.after) for line in found.bridges[view]]
    funded = view in before.ratio and view in after.ratio
    amounts += [("Eligible own funds", before.own_funds[view], after.own_funds[view])] if funded else []
    rows = [(label, f"{old:z,.0f}", f"{new:z,.0f}", f"{new - old:+z,.0f}") for label, old, new in amounts]
    if funded:
        old, new = 100 * before.ratio[view], 100 * after.ratio[view]
        rows.append(("SCR ratio, %", f"{old:.1f}", f"{new:.1f}", f"{new - old:+z.1f}"))
    print_table([f"{view} view", "before", "after", "change"], rows)
    for side in (before, after):
        if side.lacks:
            print(f"The SCR of run {side.run} lacks {side.lacks}.")
