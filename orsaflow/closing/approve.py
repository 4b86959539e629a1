"""Record an approval or its withdrawal, and issue the approved copy of the report."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import Literal

from orsaflow.core.errors import InputError, StoreError
from orsaflow.core.formats import listing
from orsaflow.report.approved import COPIES, issue
from orsaflow.store import approvals
from orsaflow.store.approvals import Approval
from orsaflow.store.files import remove, sha256
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, account, altered_files, starting_lock


def approve(store: Store, run: RunRecord, by: str, role: str, reason: str = "") -> None:
    """Add an approval, unless the same one stands. The last signatory's issues the approved copy."""
    record = _record("approve", run, by, role, reason)
    with starting_lock(store):
        if altered := altered_files(store, run):
            raise StoreError(f"{altered[0]} is missing, or has changed since it was published. Run the study again.")
        approvals.records(store, run)  # nothing is added after a record that was changed
        store.create()
        is_new = (record.by, record.role) not in {(other.by, other.role) for other in approvals.approvals(store, run)}
        if is_new:
            approvals.add_record(store, run, replace(record, published=run.published))
        copy = approvals.issued_copy(store, run)
        if approvals.is_approved(store, run) and (is_new or not copy or altered_files(store, run, copy)):
            issued = {path.name: sha256(path) for path in issue(store, run, approvals.approvals(store, run))}
            approvals.add_record(store, run, replace(record, action="issue", published=issued, reason=""))


def withdraw(store: Store, run: RunRecord, by: str, role: str, reason: str = "") -> None:
    """Add a record that withdraws a role's approval, and take the approved copy away."""
    record = _record("withdraw", run, by, role, reason)
    with starting_lock(store):
        if record.role not in approvals.signed_roles(store, run):
            raise InputError(f"Run {run.id} has no approval as {record.role} to withdraw.")
        for name in COPIES:
            remove(store.runs / run.id / name)
        approvals.add_record(store, run, record)


def _record(action: Literal["approve", "withdraw"], run: RunRecord, by: str, role: str, reason: str) -> Approval:
    if (run.kind, run.state) != ("run", "completed"):
        what = run.state if run.kind == "run" else f"a {run.kind}"
        raise InputError(f"{run.id} is {what}, and only a completed run can be approved. `orsaflow runs` lists them.")
    name, roles = " ".join(by.split()), {role.strip().casefold(): role for role in approvals.signatories(run)}
    if not name or len(name) > 120 or not name.isprintable():
        raise InputError("--by: give the person's name, in at most 120 characters.")
    if role.strip().casefold() not in roles:
        known = listing((f'"{role}"' for role in roles.values()), "or") if roles else "one, in a new run"
        raise InputError(f"--role: {role!r} is not in the report.signatories of run {run.id}. Give {known}.")
    now = datetime.now(UTC).isoformat(timespec="seconds")
    return Approval(action, run.id, name, roles[role.strip().casefold()], now, account(), reason=reason)
