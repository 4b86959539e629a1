"""Compute the position from a mixture of two runs: some inputs and settings of each, read from the store alone."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from orsaflow.closing.standard_view import left_out, result
from orsaflow.core.curve import Curve
from orsaflow.core.errors import OrsaflowError
from orsaflow.core.sql import connect, identifier, literal
from orsaflow.engine.context import Context
from orsaflow.engine.execute import execute
from orsaflow.engine.readiness import Ended, obstacle, usable_upstream
from orsaflow.engine.stage import Dag, Node, Stage
from orsaflow.inputs.layouts import layouts
from orsaflow.inputs.reading.read import all_columns, create_table
from orsaflow.store.home import Store
from orsaflow.store.runs import StageRecord
from orsaflow.store.stage_files import is_whole
from orsaflow.store.tables import Tables, catalog_of
from orsaflow.study.model import Study

Key = tuple[str, ...]
ABSENT: Any = object()
# The inputs whose rows are contracts, each with the column that identifies one.
CONTRACTS = {"individuals": "contract_id", "medical_policies": "policy_id"}
_OF_CONTRACTS = ("claims", "annuities")  # the inputs whose rows may name a contract
_OF_ASSETS = {"assets", "validate_assets", "validate_funds"}  # subjects and stages


class ReplayError(OrsaflowError):
    """A mixture is no valid study, has lost a stage, or gives no SCR."""


@dataclass(frozen=True)
class Mixture:
    """`settings` are a study's, as JSON. `read` has the result of each stage that reads files, from either run.

    `earlier` are the earlier run's results. With `old_basis` its estimated rates stand, and with `written_by`, its
    date, the contracts that it did not hold are left out. With `assets_at`, the list of assets keeps that date.
    The curve is the one that it implies for `curve_years` later, and the subjects `without` are left out.
    """

    settings: Mapping[str, Any]
    read: Mapping[str, StageRecord]
    old_basis: bool = False
    written_by: str | None = None
    assets_at: str | None = None
    earlier: Mapping[str, StageRecord] = field(default_factory=dict)
    curve_years: float = 0.0
    without: tuple[str, ...] = ()

    def with_setting(self, key: Key, value: Any) -> "Mixture":
        """With one setting changed, or taken out."""
        return replace(self, settings=_put(self.settings, key, value))


def _put(block: Mapping[str, Any], key: Key, value: Any) -> dict[str, Any]:
    changed = dict(block) | {key[0]: _put(block.get(key[0]) or {}, key[1:], value) if key[1:] else value}
    return {name: part for name, part in changed.items() if part is not ABSENT}


def setting(block: Any, key: Key) -> Any:
    """The value at a key, or ABSENT."""
    for part in key:
        block = block.get(part, ABSENT) if isinstance(block, dict) else ABSENT
    return block


def changed_keys(before: Any, after: Any, key: Key = ()) -> list[Key]:
    """The settings that differ. A block that only one side has is one change."""
    if isinstance(before, dict) and isinstance(after, dict):
        parts = ((name, before.get(name, ABSENT), after.get(name, ABSENT)) for name in before | after)
        return [found for name, old, new in parts for found in changed_keys(old, new, (*key, name))]
    return [] if before == after else [key]


def study_of(settings: Mapping[str, Any]) -> Study:
    """The study that a run recorded."""
    try:
        return Study.model_validate(settings)
    except ValidationError as error:
        raise ReplayError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None


def stored(store: Store, record: StageRecord) -> StageRecord:
    """The record, if its result is still in the store, whole."""
    if not all(is_whole(path) for path, _ in record.sources(store)):
        raise ReplayError("stages that they need have been pruned")
    return record


def replay(dag: Dag, store: Store, mixture: Mixture, *wanted: str) -> Ended:
    """Take a mixture to some stages, or to its position. Fingerprints spare those that the last change left alone."""
    study, ended = study_of(mixture.settings), dict[str, StageRecord]()
    for name, node in dag.up_to(*wanted or ["position"]).nodes.items():
        # Each run has passed the checks of quality, which a mixture need not.
        if node.stage.subject in ("quality", *mixture.without):
            ended[name] = left_out(name)
        elif mixture.old_basis and node.stage.subject == "experience" and name in mixture.earlier:
            ended[name] = stored(store, mixture.earlier[name])
        else:
            ended[name] = obstacle(node, study, ended) or _result(node, study, store, mixture, ended)
        if ended[name].state == "failed":
            raise ReplayError(ended[name].message)
        if name == "curve" and mixture.curve_years and ended[name].done:
            ended[name] = _forward(ended[name], mixture.curve_years, study, store)
    if "position" in ended and not ended["position"].done:
        raise ReplayError(f"the position {ended['position'].message}")
    return ended


def _result(node: Node, study: Study, store: Store, mixture: Mixture, ended: Ended) -> StageRecord:
    record, name = mixture.read.get(node.name), node.name.removeprefix("ingest_")
    if record is None or not record.files:
        if mixture.assets_at and {node.name, node.stage.subject} & _OF_ASSETS:
            study = study.model_copy(update={"valuation_date": date.fromisoformat(mixture.assets_at)})
        return result(node, study, store, usable_upstream(node, ended))
    stored(store, record)
    if name in layouts() and _missing_columns(store, record, name):
        record = execute(_conformed(name), study, store, [record])
    if name in (*CONTRACTS, *_OF_CONTRACTS):
        return _without_new_contracts(name, record, study, store, mixture)
    return record


def _missing_columns(store: Store, record: StageRecord, name: str) -> bool:
    with connect() as db:
        found = Tables(db, record.sources(store)).db.table(f"{name}_read").columns
        return bool(all_columns(layouts()[name]).keys() - set(map(identifier, found)))


def _conformed(name: str) -> Stage:
    def conform(ctx: Context) -> None:
        create_table(ctx.db, "no_rows", layouts()[name])
        ctx.write(f"{name}_read", f"FROM no_rows UNION ALL BY NAME FROM {name}_read")

    return Stage(f"ingest_{name}", "Add the columns that an earlier release did not read.", conform)


def _with_key(record: StageRecord, key: object) -> StageRecord:
    """An upstream stage that gives no table, and only puts its fingerprint and a key into another's."""
    return replace(record, name=str(key), tables={})


def _held_earlier(ctx: Context, name: str, day: str, earlier: Path) -> str:
    """The condition that an earlier run, of that day, held a contract.

    An identifier that is new does not make a new contract where an earlier one had the same dates: it was renumbered.
    """
    ctx.db.execute(f"ATTACH IF NOT EXISTS {literal(earlier)} AS {catalog_of(earlier)} (READ_ONLY)")
    before = f"{catalog_of(earlier)}.main.{name}_read"
    key = identifier(CONTRACTS[name])
    started = f"coalesce(start_date <= {literal(day)}::DATE, true)"
    if not ctx.value(f"SELECT count({key}) FROM {before}"):
        return started
    dates = "hash(start_date, birth_date)"
    is_known = f"{key} IN (SELECT {key} FROM {before}) OR {dates} IN (SELECT {dates} FROM {before})"
    return f"{started} AND coalesce({key} IS NULL OR {is_known}, false)"


def _without_new_contracts(name: str, record: StageRecord, study: Study, store: Store, mixture: Mixture) -> StageRecord:
    """An input without the contracts that the earlier run did not hold, or without the claims that name those."""
    contracts = name if name in CONTRACTS else "individuals"
    stage = f"ingest_{contracts}"
    if not (mixture.written_by and stage in mixture.read and stage in mixture.earlier and mixture.earlier[stage].done):
        return record
    day = mixture.written_by
    earlier = stored(store, mixture.earlier[stage])
    table = f"{name}_read"

    def leave_out(ctx: Context) -> None:
        kept = _held_earlier(ctx, contracts, day, store.stage_file(earlier.fingerprint))
        if name != contracts:
            new = f"SELECT contract_id FROM (SELECT contract_id, {kept} AS held FROM individuals_read) GROUP BY ALL"
            kept = f"NOT coalesce(contract_id IN ({new} HAVING NOT bool_or(held)), false)"
        ctx.write(table, f"FROM {table} WHERE {kept} ORDER BY row")

    upstream = [record, _with_key(earlier, day)]
    if name != contracts:
        upstream.append(stored(store, mixture.read[stage]))
    purpose = "Leave out the contracts that an earlier run did not hold."
    left = execute(Stage(f"ingest_{name}", purpose, leave_out), study, store, upstream)
    return left if left.tables[table] < record.tables[table] else record


def _forward(record: StageRecord, years: float, study: Study, store: Store) -> StageRecord:
    """The curves that a stage's imply for some years later."""

    def roll(ctx: Context) -> None:
        for table in ("curve", "basic_curve"):
            ctx.write(table, Curve.from_frame(ctx.frame(table)).forward(years).to_frame())

    with connect() as db:
        tables = Tables(db, record.sources(store))
        if all(tables.frame(table)["rate"].nunique() == 1 for table in ("curve", "basic_curve")):
            return record
    return execute(Stage("curve", "Take the forward rates.", roll), study, store, [record, _with_key(record, years)])
