"""What differs between two runs, and how the SCR moved. It needs neither Prefect, pandas nor matplotlib."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, open_tables
from orsaflow.store.tables import Tables
from orsaflow.subjects.modules import Movement, bridge


@dataclass(frozen=True)
class Change:
    """A setting or a version in each run; None where a run has none."""

    key: str
    before: Any
    after: Any


@dataclass(frozen=True)
class InputChange:
    """An input, judged by its content alone, with the names of its files in each run."""

    input: str
    state: Literal["changed", "unchanged", "added", "removed"]
    before: list[str]
    after: list[str]


@dataclass(frozen=True)
class Figures:
    """A run's SCR by view and module, what that lacks, and its own funds and ratio by view where it has them."""

    run: str
    valuation_date: str
    scr: dict[str, dict[str, float]] = field(default_factory=dict)
    lacks: str | None = None
    own_funds: dict[str, float] = field(default_factory=dict)
    ratio: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Comparison:
    """Two runs. `bridges` has each view's movement in the SCR, and is empty unless both runs have an SCR."""

    before: Figures
    after: Figures
    inputs: list[InputChange]
    settings: list[Change]
    versions: list[Change]
    bridges: dict[str, list[Movement]]


def compare(store: Store, run_a: RunRecord, run_b: RunRecord, detailed: bool = False) -> Comparison:
    """From `run_a` to `run_b`. The bridges are by main module, or by sub-module if `detailed`."""
    before, after = figures_of(store, run_a), figures_of(store, run_b)
    settings = _changes(flatten(run_a.settings), flatten(run_b.settings))
    versions = _changes(run_a.versions, run_b.versions)
    bridges = {view: bridge(before.scr[view], after.scr[view], detailed) for view in after.scr if view in before.scr}
    return Comparison(before, after, _input_changes(run_a, run_b), settings, versions, bridges)


def flatten(settings: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings under their dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        flat |= flatten(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return flat


def _changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[Change]:
    keys = {**before, **after}
    return [Change(key, before.get(key), after.get(key)) for key in keys if before.get(key) != after.get(key)]


def _input_changes(run_a: RunRecord, run_b: RunRecord) -> list[InputChange]:
    before, after = (
        {stage.name.removeprefix("ingest_"): stage.files for stage in run.stages.values() if stage.files}
        for run in (run_a, run_b)
    )
    changes = []
    for name in before | after:
        old, new = before.get(name, {}), after.get(name, {})
        same = sorted(old.values()) == sorted(new.values())
        state: Any = "added" if not old else "removed" if not new else "unchanged" if same else "changed"
        changes.append(InputChange(name, state, [Path(path).name for path in old], [Path(path).name for path in new]))
    return changes


def figures_of(store: Store, run: RunRecord) -> Figures:
    """What a comparison needs of one run."""
    with open_tables(store, run, "scr", "position") as tables:
        return _figures(tables, run)


def _figures(tables: Tables, run: RunRecord) -> Figures:
    if not tables.has("scr"):
        return Figures(run.id, run.valuation_date)
    lacks = tables.value("SELECT lacks FROM scr WHERE view = 'standard' AND module = 'scr'")
    figures = Figures(run.id, run.valuation_date, lacks=lacks)
    for view, module, amount in tables.db.execute("SELECT view, module, amount FROM scr").fetchall():
        figures.scr.setdefault(view, {})[module] = amount
    if tables.has("position"):
        funded = tables.db.execute("SELECT view, own_funds, ratio FROM position WHERE ratio IS NOT NULL")
        for view, own_funds, ratio in funded.fetchall():
            figures.own_funds[view], figures.ratio[view] = own_funds, ratio
    return figures
