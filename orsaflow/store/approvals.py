"""Who has approved a run: records in its folder that are added to, and never rewritten.

Each record is named after its number and its own hash, and holds the name of the one before, so that an edit or a gap
shows. This is a record and not authentication: whoever can write to the store can add to it under any name.
"""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from orsaflow.core.errors import StoreError
from orsaflow.store.files import write_whole
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, altered_files


@dataclass(frozen=True)
class Approval:
    """One record. `published` binds the hashes of what the run published or, for `issue`, of the approved copy.

    `user` is the account that made the record.
    """

    action: Literal["approve", "withdraw", "issue"]
    run: str
    by: str
    role: str
    at: str
    user: str
    published: dict[str, str] = field(default_factory=dict)
    reason: str = ""


def _files(store: Store, run: RunRecord) -> list[Path]:
    return sorted((store.runs / run.id / "approvals").glob("[0-9]*-*.json"))


def _name(number: int, content: bytes) -> str:
    return f"{number:04d}-{hashlib.sha256(content).hexdigest()[:16]}.json"


def records(store: Store, run: RunRecord) -> list[Approval]:
    """Every record of a run, oldest first."""
    found, previous = [], ""
    for number, path in enumerate(_files(store, run), 1):
        content = path.read_bytes()
        fields = json.loads(content) if path.name == _name(number, content) else {}
        if (fields.pop("previous", None), fields.get("run")) != (previous, run.id):
            raise StoreError(f"{path}: this approval record, or one before it, was changed or removed. Restore it.")
        found.append(Approval(**fields))
        previous = path.name
    return found


def add_record(store: Store, run: RunRecord, record: Approval) -> None:
    """Add a record after the others. The caller holds the store's lock."""
    earlier, folder = _files(store, run), store.runs / run.id / "approvals"
    content = json.dumps(vars(record) | {"previous": earlier[-1].name if earlier else ""}, indent=1).encode()
    path = folder / _name(len(earlier) + 1, content)
    folder.mkdir(mode=0o700, exist_ok=True)
    write_whole(path, content)
    path.chmod(0o400)


def _not_withdrawn(history: list[Approval]) -> list[Approval]:
    standing: list[Approval] = []
    for record in history:
        if record.action == "approve":
            standing.append(record)
        elif record.action == "withdraw":
            standing = [approval for approval in standing if approval.role != record.role]
    return standing


def approvals(store: Store, run: RunRecord) -> list[Approval]:
    """The approvals that stand: not withdrawn, their records whole, and the files that they bind unchanged."""
    try:
        standing = [record for record in _not_withdrawn(records(store, run)) if record.published == run.published]
    except StoreError:
        return []
    return [] if standing and altered_files(store, run) else standing


def signatories(run: RunRecord) -> list[str]:
    """The roles whose approval the run's study asks for."""
    return list(run.settings.get("report", {}).get("signatories", ()))


def awaited(store: Store, run: RunRecord) -> list[str]:
    """The roles that have not approved."""
    given = {approval.role for approval in approvals(store, run)}
    return [role for role in signatories(run) if role not in given]


def is_approved(store: Store, run: RunRecord) -> bool:
    """Whether every signatory has approved."""
    return bool(signatories(run)) and not awaited(store, run)


def signed_roles(store: Store, run: RunRecord) -> set[str]:
    """The roles that have approved and not withdrawn, whatever has become of the files since."""
    return {record.role for record in _not_withdrawn(records(store, run))}


def issued_copy(store: Store, run: RunRecord) -> dict[str, str]:
    """The hashes of the approved copy's files; none if it was not issued, or an approval was withdrawn since."""
    latest = [record for record in records(store, run) if record.action != "approve"][-1:]
    return latest[0].published if latest and latest[0].action == "issue" else {}


def problems(store: Store, run: RunRecord) -> list[str]:
    """What is wrong with a run's approvals."""
    try:
        signed, copy = _not_withdrawn(records(store, run)), issued_copy(store, run)
    except StoreError as error:
        return [str(error)]
    standing = approvals(store, run)
    void = "The approval of run {0.run} by {0.by} ({0.role}) is void: what it bound has changed."
    return [void.format(record) for record in signed if record not in standing] + [
        f"{path} is missing, or has changed since it was issued." for path in altered_files(store, run, copy)
    ]
