"""Compute the position from a mixture of two runs: some inputs and settings of each, read from the store alone."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from pydantic import ValidationError

from orsaflow.closing.standard_view import left_out, result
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
from orsaflow.store.tables import Tables
from orsaflow.study.model import Study

Key = tuple[str, ...]
ABSENT: Any = object()
# The inputs whose rows are contracts, each with the column that identifies one.
CONTRACTS = {"individuals": "contract_id", "medical_policies": "policy_id"}
_OF_ASSETS = {"assets", "validate_assets", "validate_funds"}  # subjects and stages


class ReplayError(OrsaflowError):
    """A mixture is no valid study, has lost a stage, or gives no SCR."""


@dataclass(frozen=True)
class Mixture:
    """`settings` are a study's, as JSON. `read` has the result of each stage that reads files, from either run.

    `earlier` are the earlier run's results. With `old_basis` its estimated rates stand, and with `written_by`, its
    date, the contracts that it did not hold are left out. With `assets_at`, the list of assets keeps that date.
    """

    settings: Mapping[str, Any]
    read: Mapping[str, StageRecord]
    old_basis: bool = False
    written_by: str | None = None
    assets_at: str | None = None
    earlier: Mapping[str, StageRecord] = field(default_factory=dict)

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


def replay(dag: Dag, store: Store, mixture: Mixture) -> Ended:
    """Take a mixture to its position. Fingerprints spare every stage that the last change left alone."""
    study, ended = study_of(mixture.settings), dict[str, StageRecord]()
    for name, node in dag.up_to("position").nodes.items():
        if node.stage.subject == "quality":  # each run has passed these checks, which a mixture need not
            ended[name] = left_out(name)
        elif mixture.old_basis and node.stage.subject == "experience" and name in mixture.earlier:
            ended[name] = stored(store, mixture.earlier[name])
        else:
            ended[name] = obstacle(node, study, ended) or _result(node, study, store, mixture, ended)
        if ended[name].state == "failed":
            raise ReplayError(ended[name].message)
    if not ended["position"].done:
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
    if mixture.written_by and name in CONTRACTS and node.name in mixture.earlier:
        earlier = stored(store, mixture.earlier[node.name])
        stage = _written_by(name, mixture.written_by, store, earlier)
        kept = execute(stage, study, store, [record, replace(earlier, name=mixture.written_by, tables={})])
        record = kept if kept.tables[f"{name}_read"] < record.tables[f"{name}_read"] else record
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


def _written_by(name: str, day: str, store: Store, earlier: StageRecord) -> Stage:
    table, key = f"{name}_read", identifier(CONTRACTS[name])

    def leave_out(ctx: Context) -> None:
        ctx.db.execute(f"ATTACH {literal(store.stage_file(earlier.fingerprint))} AS earlier (READ_ONLY)")
        identified = ctx.value(f"SELECT count({key}) FROM earlier.{table}")
        known = f"AND ({key} IS NULL OR {key} IN (SELECT {key} FROM earlier.{table}))" if identified else ""
        ctx.write(table, f"FROM {table} WHERE coalesce(start_date <= {literal(day)}::DATE, true) {known} ORDER BY row")

    return Stage(f"ingest_{name}", "Leave out the contracts that an earlier run did not hold.", leave_out)
