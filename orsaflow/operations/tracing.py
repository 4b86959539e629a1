"""Follow a table or a figure of a run down to its parts, its basis, its settings and its files."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from orsaflow.core.errors import InputError
from orsaflow.store import dictionary
from orsaflow.store.home import Store
from orsaflow.store.lineage import ancestry, unknown, writers
from orsaflow.store.runs import RunRecord, StageRecord, open_tables
from orsaflow.store.tables import Tables
from orsaflow.subjects.modules import MODULES

_OF_POSITION = {"ratio": "SCR ratio", "own_funds": "Eligible own funds", "mcr": "Minimum capital requirement"}
_CHARGES = """SELECT module || if(scenario = 'shock', '', '.' || scenario), business, amount FROM charges
    WHERE view = 'standard' AND amount <> 0"""
_PROVISIONS = {
    "contracts": "Best estimate of the contracts in force",
    "claims": "Best estimate of the claims in payment",
    "unreported": "Best estimate of the claims not yet on file (IBNR)",
    "medical": "Best estimate of the lifelong medical policies",
    "pmi": "Best estimate of the PMI business",
}
_PROVISION_PARTS = "SELECT module || '.' || kind, amount FROM best_estimate WHERE business = ?"
_WITH_METHODS = (
    "quality",
    "experience",
    "shocks",
    "valuation",
    "trend",
    "medical",
    "pmi",
    "assets",
    "solvency",
    "outlook",
    "futures",
)
_SOURCES = {"supplied": "supplied by the study", "missing": "missing, counted as 0"}


@dataclass
class Part:
    """A figure, in the standard view, with those that make it up."""

    name: str
    label: str
    value: float | None
    parts: list[Part] = field(default_factory=list)

    def walk(self) -> Iterator[Part]:
        """Itself and all beneath it."""
        yield self
        for part in self.parts:
            yield from part.walk()


@dataclass
class Trace:
    """Where something came from. `origins` are the stages that computed it, and `stages` those with all before them."""

    table: str
    figure: Part | None
    origins: list[StageRecord]
    stages: list[StageRecord]

    def basis(self) -> dict[str, list[str]]:
        """The tables that its origins read from each earlier stage, but for the inputs themselves."""
        found: dict[str, list[str]] = {}
        for origin in self.origins:
            for name, tables in origin.reads.items():
                if tables and not name.startswith(("ingest_", "validate_")):
                    found[name] = list(dict.fromkeys([*found.get(name, []), *tables]))
        return found

    def methods(self) -> list[str]:
        """The pages of the manual that describe what its origins compute."""
        subjects = dict.fromkeys(origin.subject for origin in self.origins)
        return [f"docs/methods/{subject}.md" for subject in subjects if subject in _WITH_METHODS]


def table_of(name: str) -> str:
    """The table that holds a figure; a table's own name."""
    if name in dictionary.tables():
        return name
    if name in _PROVISIONS:
        return "best_estimate"
    return "scr" if name in MODULES else "position" if name in _OF_POSITION else name


def trace(store: Store, run: RunRecord, name: str) -> Trace:
    """Trace a table, a provision, a module of the SCR, or a figure of the position."""
    table = table_of(name)
    if name in _PROVISIONS and (provision := _provision(store, run, name)):
        return provision
    if name in _PROVISIONS and table != name:
        raise InputError(f"Run {run.id} has no provision {name}. `orsaflow show {run.id}` says why.")
    if table not in dictionary.tables() and not any(table in stage.tables for stage in run.stages.values()):
        raise InputError(unknown(name, "table or figure", [*MODULES, *_OF_POSITION, *_PROVISIONS]))
    origins, figure = writers(run, table), None
    with open_tables(store, run, "scr", "charges", "position", "balance_sheet") as tables:
        if table == "scr":
            figure = _module(tables, name, run)
        elif name in _OF_POSITION:
            figure = _of_position(tables, name, run)
    if figure and table == "scr" and name != "scr":
        return Trace(table, figure, *_behind_module(store, run, figure, origins))
    return Trace(table, figure, origins, ancestry(run, origins))


def _provision(store: Store, run: RunRecord, business: str) -> Trace | None:
    """A business's provision before reinsurance, by module and kind of cash flow; None if the run has not valued it."""
    table = "best_estimate"
    origins = []
    parts: dict[str, float] = {}
    for stage in (stage for stage in run.stages.values() if table in stage.tables):
        with open_tables(store, replace(run, stages={stage.name: stage}), table) as own:
            if rows := own.db.execute(_PROVISION_PARTS, [business]).fetchall():
                origins.append(stage)
                parts |= dict(rows)  # a pruned run gives the same published rows for each stage
    if not origins:
        return None
    figure = Part(business, _PROVISIONS[business], sum(parts.values()))
    figure.parts = [Part(name, "Present value", amount) for name, amount in parts.items() if len(parts) > 1]
    return Trace(table_of(business), figure, origins, ancestry(run, origins))


def _module(tables: Tables, name: str, run: RunRecord) -> Part:
    query = "SELECT module, parent, label, amount, source FROM scr WHERE view = 'standard'"
    rows = {module: rest for module, *rest in tables.db.execute(query).fetchall()}
    if name not in rows:
        raise InputError(f"The standard view of run {run.id} has no {name}. `orsaflow export scr` lists its modules.")
    charges = tables.db.execute(_CHARGES).fetchall() if tables.has("charges") else []

    def part(module: str) -> Part:
        _, label, amount, source = rows[module]
        found = Part(module, f"{label} ({_SOURCES[source]})" if source in _SOURCES else label, amount)
        below = [child for child, row in rows.items() if row[0] == module and (row[2] or row[3] != "none")]
        if source == "supplied":
            return found
        if below:
            found.parts = list(map(part, below))
            steps = any(child in MODULES and MODULES[child].scenario for child in below)
            return found if steps else _with_rest(found, "Diversification")
        found.parts = [
            Part(business, "Loss before reinsurance", loss) for of, business, loss in charges if of == module
        ]
        return _with_rest(found, "Reinsurance, adjustments and the floor at zero")

    return part(name)


def _with_rest(whole: Part, label: str) -> Part:
    rest = (whole.value or 0) - sum(part.value or 0 for part in whole.parts)
    return replace(whole, parts=[*whole.parts, Part("", label, rest)]) if whole.parts and abs(rest) > 0.5 else whole


def _of_position(tables: Tables, name: str, run: RunRecord) -> Part:
    figure = Part(name, _OF_POSITION[name], tables.value(f"SELECT {name} FROM position WHERE view = 'standard'"))
    if name == "ratio":
        figure.parts = [_of_position(tables, "own_funds", run), replace(_module(tables, "scr", run), parts=[])]
    elif name == "own_funds":
        figure.parts = [
            Part(*row) for row in tables.db.execute("SELECT item, label, amount FROM balance_sheet").fetchall()
        ]
    else:
        linear, floor = tables.db.execute("SELECT linear_mcr, absolute_mcr FROM position LIMIT 1").fetchall()[0]
        figure.parts = [Part("linear_mcr", "Before its floors and cap", linear), Part("absolute_mcr", "Floor", floor)]
    return figure


def _behind_module(
    store: Store, run: RunRecord, figure: Part, scr: list[StageRecord]
) -> tuple[list[StageRecord], list[StageRecord]]:
    """The stages that charged an underwriting module. Any other may rest on all that the SCR does."""
    modules = {part.name for part in figure.walk()}
    if figure.label.endswith(f"({_SOURCES['supplied']})"):
        return [], [replace(stage, settings=_under(stage.settings, "position")) for stage in scr]
    if not figure.name.startswith(("life", "health")) or run.pruned:
        return scr, ancestry(run, scr)
    origins = []
    for stage in (stage for stage in run.stages.values() if "charges" in stage.tables):
        with open_tables(store, replace(run, stages={stage.name: stage}), "charges") as own:
            if modules & {module for module, *_ in own.db.execute(_CHARGES).fetchall()}:
                origins.append(stage)
    netting = [replace(stage, settings=_under(stage.settings, "rules", "reinsurance", "adjustments")) for stage in scr]
    return origins, netting + ancestry(run, origins)


def _under(settings: dict[str, Any], *blocks: str) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if key.partition(".")[0] in blocks}


def stated_settings(stages: Sequence[StageRecord]) -> dict[str, Any]:
    """The settings that these stages read, by dotted key, without those at today's defaults."""
    from orsaflow.study.model import Study

    defaults = dict(_flat("", Study.model_construct(valuation_date=date.min).model_dump(mode="json")))
    found = {
        key: value for stage in stages for name, block in stage.settings.items() for key, value in _flat(name, block)
    }
    return {
        key: value
        for key, value in sorted(found.items())
        if value not in (None, [], defaults.get(key)) and not (key.startswith("inputs.") and key.endswith(".file"))
    }


def _flat(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = dict(enumerate(value, 1))
    if not isinstance(value, dict):
        yield key, value
        return
    for name, inner in value.items():
        yield from _flat(f"{key}.{name}".lstrip("."), inner)
